"""The page of lists for the labs and the coastwide database."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from estimation.publishing.labs import lists, rmis, rmis_format, submission
from estimation.web.pages import has_records
from fieldforms.access import Access, season_page
from fieldforms.fish_kinds import RMIS_LENGTH_TYPES, serial_key
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.rmis import RmisSettings
from fieldforms.roles import Need

LISTED_PROBLEMS = 200


@season_page(Need.MANAGE)
def labs(request: HttpRequest, access: Access) -> HttpResponse:
    season = access.season
    heads, scales = lists.heads(season), lists.scale_rows(season)
    rows, own_problems = rmis.recoveries(season, heads, season.station.now().date())
    whole = submission.gather(season, access, rmis_format.CURRENT)
    problems = whole.problems if whole.agency else own_problems
    context = {
        "heads": len(heads),
        "heads_waiting": sum(lists.awaits_lab(head.row) for head in heads),
        "scales": len(scales),
        "scales_waiting": sum(map(lists.awaits_lab, scales)),
        "cards": len({(row["species"], serial_key(row["card"])) for row in scales}),
        "recoveries": len(rows),
        "own_file_ready": bool(rows) and not own_problems,
        "submission": whole,
        "warnings": list(submission.warnings(whole)),
        "problem_count": len(problems),
        "problems": problems[:LISTED_PROBLEMS],
        "lengths_left_out": sum(
            head.row["length_type"] not in (None, *RMIS_LENGTH_TYPES) for head in heads
        ),
        "codes": RmisSettings.of(season),
    }
    return render(request, "estimation/publishing/labs/page.html", context)


season_urls = [path("labs/", labs, name="labs")]
has_samples = has_records("fish", "cwt_head", "cwt_recovery")
add_tab(Tab(Section.EXPORT, "Heads and scales", "labs", Need.MANAGE, 40, shown=has_samples))
