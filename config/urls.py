"""Gathers the routes that the modules of each `views` and `api` package declare."""

from importlib.util import find_spec

from django.urls import URLPattern, URLResolver, include, path

from fieldforms.discovery import import_modules

APPS = ("config", "estimation", "fieldforms")


def _routes(package: str, season_prefix: str) -> list[URLPattern | URLResolver]:
    packages = [f"{app}.{package}" for app in APPS if find_spec(f"{app}.{package}")]
    modules = [module for name in packages for module in import_modules(name)]
    in_season = [route for module in modules for route in getattr(module, "season_urls", [])]
    # Routes are tried in turn, and tablets call this one far more often than any other.
    in_season.sort(key=lambda route: route.name != "sync")
    others = [route for module in modules for route in getattr(module, "urlpatterns", [])]
    return [path(season_prefix, include(in_season)), *others]


urlpatterns = [
    path(
        "api/v1/", include((_routes("api", "stations/<slug:station>/seasons/<int:year>/"), "api"))
    ),
    *_routes("views", "stations/<slug:station>/<int:year>/"),
]
handler500 = "config.views.failure.server_error"
