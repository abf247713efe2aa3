"""Result tables as files."""

import codecs
import io
import time

from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path

from estimation.dispatch import request_recompute
from estimation.exports.results import export_rows
from estimation.exports.writers import FORMATS
from estimation.registry import Analysis, result_tables
from estimation.results import Results
from fieldforms.access import Access, season_page
from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need

WAIT_SECONDS = 3.0


@season_page(Need.MANAGE)
def downloads(request: HttpRequest, access: Access) -> HttpResponse:
    results = Results(access.season)
    tables = [(table, len(results.rows(table))) for _, table in result_tables().values()]
    # The tables that most people come for, then the rest that have rows.
    tables.sort(key=lambda entry: (entry[0].name not in ("daily", "season"), not entry[1]))
    return render(
        request, "estimation/downloads.html", {"tables": tables, "formats": list(FORMATS)}
    )


@season_page(Need.MANAGE)
def download(request: HttpRequest, access: Access, table: str, kind: str) -> HttpResponseBase:
    if table not in result_tables() or kind not in FORMATS:
        raise Http404
    analysis, found = result_tables()[table]
    results, species = _await_worker(access.season, analysis), request.GET.get("species")
    try:
        rows = export_rows(results=results, analysis=analysis, table=found, species=species)
    except Refused as refusal:
        messages.warning(request, str(refusal))
        return redirect(access.url("downloads"))
    content = io.BytesIO()
    # Without the mark, Excel reads a CSV file's accents in the wrong code page.
    content.write(codecs.BOM_UTF8 if kind == "csv" else b"")
    FORMATS[kind].write(found, rows, content)
    content.seek(0)
    name = f"{access.station.code}-{access.season.year}-{table}.{kind}"
    return FileResponse(
        content, as_attachment=True, filename=name, content_type=FORMATS[kind].content_type
    )


def _await_worker(season: Season, analysis: Analysis) -> Results:
    results, deadline = Results(season), time.monotonic() + WAIT_SECONDS
    if analysis.queue == "fast" and results.is_stale(analysis):
        request_recompute(season.pk)
        while results.is_stale(analysis) and time.monotonic() < deadline:
            time.sleep(0.1)
            season.refresh_from_db(fields=["revision", "input_revisions", "protocol"])
            results = Results(season)
    return results


season_urls = [
    path("results/", downloads, name="downloads"),
    path("results/<slug:table>.<slug:kind>", download, name="download"),
]
add_tab(Tab(Section.EXPORT, "Result tables", "downloads", Need.MANAGE, order=10))
