"""Pages. Each module has `season_urls` or `urlpatterns`."""
