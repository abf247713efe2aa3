"""Gathers the routes that the modules of pages and of the API declare."""

from types import ModuleType

from django.urls import URLPattern, URLResolver, include, path

from estimation.engine.parts import modules_of
from fieldforms.discovery import import_modules


def _routes(modules: list[ModuleType], season_prefix: str) -> list[URLPattern | URLResolver]:
    in_season = [route for module in modules for route in getattr(module, "season_urls", [])]
    # Routes are tried in turn, and tablets call this one far more often than any other.
    in_season.sort(key=lambda route: route.name != "sync")
    others = [route for module in modules for route in getattr(module, "urlpatterns", [])]
    return [path(season_prefix, include(in_season)), *others]


_api = [*modules_of("api"), *import_modules("fieldforms.api")]
_pages = [
    *import_modules("config.views"),
    *modules_of("pages"),
    *import_modules("fieldforms.views"),
]
urlpatterns = [
    path("api/v1/", include((_routes(_api, "stations/<slug:station>/seasons/<int:year>/"), "api"))),
    *_routes(_pages, "stations/<slug:station>/<int:year>/"),
]
handler500 = "config.views.failure.server_error"
