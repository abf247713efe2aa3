"""The daily update, as a page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from estimation.engine.results import Results
from estimation.publishing.reports.html import html_context
from estimation.publishing.reports.update import daily_update
from fieldforms.access import Access, season_page
from fieldforms.errors import Refused
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need


@season_page(Need.READ)
def update(request: HttpRequest, access: Access) -> HttpResponse:
    document = daily_update(Results(access.season))
    try:
        context = html_context(document)
    except Refused as refusal:
        # The morning's numbers matter more than their chart.
        document.blocks = [block for block in document.blocks if block.kind != "figure"]
        context = html_context(document) | {"trouble": refusal}
    return render(request, "estimation/publishing/reports/update.html", context)


season_urls = [path("update/", update, name="daily-update")]
add_tab(Tab(Section.DASHBOARD, "Daily update", "daily-update", order=20))
