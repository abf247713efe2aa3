"""The manual. It holds no data, and someone who cannot sign in may need it, so it is open."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from fieldforms.manual import crews, places, reading, searching

MOST_QUERY_LENGTH = 200


def _render(request: HttpRequest, template: str, **context: Any) -> HttpResponse:
    shared = {"contents": reading.contents(), "most_query_length": MOST_QUERY_LENGTH}
    return render(request, f"help/{template}.html", shared | context)


@login_not_required
@require_safe
def index(request: HttpRequest) -> HttpResponse:
    """The contents, a search with `?q=`, or the part about the route named in `?about=`."""
    if place := places.PAGES.get(request.GET.get("about", "")):
        return redirect(reading.address(place))
    if query := request.GET.get("q", "").strip()[:MOST_QUERY_LENGTH]:
        hits = searching.search(query)
        return _render(request, "search", title="Search the manual", query=query, hits=hits)
    return page(request, "")


@login_not_required
@require_safe
def page(request: HttpRequest, name: str) -> HttpResponse:
    if name not in reading.sources():
        raise Http404
    shown = reading.read_page(name)
    for_crews = name in places.CREW_PAGES
    return _render(request, "page", title=shown.title, page=shown, for_crews=for_crews)


@login_not_required
@require_safe
def wall_sheet(request: HttpRequest) -> HttpResponse:
    return _render(request, "sheet", title="At the tower", sections=crews.wall_sheet())


@login_not_required
@require_safe
@cache_control(max_age=3600)
def picture(request: HttpRequest, name: str) -> HttpResponse:
    file = reading.folder() / "images" / f"{name}.png"
    if not file.is_file():
        raise Http404
    return HttpResponse(file.read_bytes(), "image/png")


urlpatterns = [
    path("help/", index, name="help"),
    path("help/wall-sheet/", wall_sheet, name="help-sheet"),
    path("help/images/<slug:name>.png", picture, name="help-picture"),
    path("help/<path:name>/", page, name="help-page"),
]
