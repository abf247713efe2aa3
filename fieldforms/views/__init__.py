"""Pages. Each module declares `urlpatterns`, or `season_urls` below a season."""
