"""The Export page, and its files."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path

from estimation.engine.results import Results
from estimation.publishing.exports import serving
from estimation.publishing.exports.orders import NotReady, seasons_in
from estimation.publishing.exports.registry import Export, Shelf, exports
from fieldforms.access import Access, season_page
from fieldforms.errors import Refused
from fieldforms.models import Season, State
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.season import SeasonSettings
from fieldforms.roles import Need
from fieldforms.services.projects import project_of
from fieldforms.species import species_name

FILTERS = ("years", "species", "site", "date_from", "date_to", "state")
# What every kind of project is offered, before and after its own tables.
FIRST, WHOLE = ("report", "season"), ("workbook", "package")


@season_page(Need.MANAGE)
def downloads(request: HttpRequest, access: Access) -> HttpResponse:
    asked = {name: request.GET[name] for name in FILTERS if request.GET.get(name, "").strip()}
    try:
        seasons = seasons_in(access.station, asked.get("years", str(access.season.year)))
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return redirect(access.url("downloads"))
    every = Results.of_seasons(seasons)
    used = [export for export in exports().values() if any(map(export.applies, every))]
    entries = {export.name: _entry(export, access.season, asked) for export in used}
    first = [*FIRST, *project_of(access.station).exports, *WHOLE]
    leading = [entries.pop(name) for name in first if name in entries]
    context = {
        "leading": leading,
        "shelves": [
            (s.value, [e for e in entries.values() if e["export"].shelf == s]) for s in Shelf
        ],
        "asked": asked,
        "species": [(s, species_name(s)) for s in SeasonSettings.of(access.season).species],
        "states": [*State.choices[1:], ("all", "All")],
    }
    return render(request, "estimation/publishing/exports/downloads.html", context)


def _entry(export: Export, season: Season, asked: dict[str, str]) -> dict[str, Any]:
    takes = {option.name for option in export.options} | (
        {"years"} if export.many_seasons else set()
    )
    query = {name: value for name, value in asked.items() if name in takes}
    return {
        "export": export,
        "query": f"?{urlencode(query)}" if query else "",
        "ignored": [name.replace("_", " ") for name in asked if name not in takes],
        "columns": export.columns(season) if export.columns else (),
    }


@season_page(Need.READ)
def download(request: HttpRequest, access: Access, table: str, kind: str) -> HttpResponseBase:
    try:
        return serving.download(access, table, kind, request.GET.dict(), for_excel=True)
    except Refused as refusal:
        waiting = isinstance(refusal, NotReady)
        context = {"refusal": refusal, "waiting": waiting, "export": exports()[table]}
        response = render(
            request,
            "estimation/publishing/exports/no_file.html",
            context,
            status=202 if waiting else 400,
        )
        if waiting:
            response["Refresh"] = "3"
        return response


season_urls = [
    path("exports/", downloads, name="downloads"),
    path("exports/<slug:table>.<slug:kind>", download, name="download"),
]
add_tab(Tab(Section.EXPORT, "Downloads", "downloads", Need.MANAGE, order=10, also=("download",)))
