"""The first page: a user's rivers as cards or, where they are many, as a table."""

import codecs
from collections import defaultdict
from typing import Any

from django.db.models import Max, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path
from django.utils import timezone

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.models import Result
from estimation.publishing.exports.orders import CONTENT_TYPES
from estimation.publishing.exports.writers import write_csv, write_xlsx
from estimation.publishing.region import table
from estimation.publishing.region.rivers import current_seasons, rivers
from estimation.topics.forecast.outlook import chance
from estimation.web.pages import render_live
from estimation.web.standing import standings
from estimation.web.wording import BLANK, number
from fieldforms.access import season_url, signed_in_user, stations_of
from fieldforms.models import Season, Station

MOST_CARDS, OTHER_YEARS = 8, 5
HEADINGS = (
    ("river", "River"),
    ("", "Species"),
    ("estimate", "Total"),
    ("goal_lower", "Goal"),
    ("chance", "Chance of goal"),
    ("usual", "Usual by then"),
    ("", "Daily passage"),
    ("age_hours", "Data age"),
    ("", "Standing"),
)
WRITERS = {"csv": write_csv, "xlsx": write_xlsx}


def overview(request: HttpRequest) -> HttpResponse:
    stations = stations_of(signed_in_user(request))
    seasons = current_seasons(stations)
    view = request.GET.get("view") or ("table" if len(seasons) > MOST_CARDS else "cards")
    return (_table if view == "table" else _cards)(request, stations, seasons)


def _cards(
    request: HttpRequest, stations: QuerySet[Station], seasons: list[Season]
) -> HttpResponse:
    shown = Results.of_seasons(seasons)

    def context() -> dict[str, Any]:
        others = defaultdict(list)
        earlier = Season.objects.filter(station__in=stations).exclude(
            pk__in=[s.pk for s in seasons]
        )
        for season in earlier.select_related("station"):
            others[season.station_id].append(season)
        cards = [
            {
                "results": results,
                "standings": standings(results),
                "others": others[results.season.station_id][:OTHER_YEARS],
            }
            for results in shown
        ]
        return {"cards": cards, "without_season": stations.filter(seasons=None)}

    return render_live(request, "estimation/publishing/region/cards.html", shown, context)


def _table(
    request: HttpRequest, stations: QuerySet[Station], seasons: list[Season]
) -> HttpResponse:
    sort = request.GET.get("sort", "")

    def context() -> dict[str, Any]:
        rows = [row | _shown(row) for row in table.rows_of(rivers(seasons))]
        return {
            "areas": table.by_area(rows, sort),
            "headings": [_heading(name, label, sort) for name, label in HEADINGS],
            "needing_attention": len({row["station"] for row in rows if row["concerns"]}),
            "sort": sort,
            "without_season": stations.filter(seasons=None),
        }

    # Asking each season whether it is stale would take longer than the page itself.
    computed = Result.objects.filter(season__in=seasons).aggregate(
        good=Max("computed_at"), failed=Max("failed_at")
    )
    # Ages are shown too, so the page is redrawn every ten minutes.
    state = [str(computed), [season.revision for season in seasons], timezone.now().minute // 10]
    return render_live(request, "estimation/publishing/region/table.html", [], context, state)


def _heading(name: str, label: str, sort: str) -> dict[str, str]:
    if name and sort.removeprefix("-") == name:
        rising = sort == name
        order = "ascending" if rising else "descending"
        return {"label": label, "sort": f"-{name}" if rising else name, "order": order}
    return {"label": label, "sort": name}


def _shown(row: Row) -> Row:
    """Worded here, since hundreds of rows are slow through template filters."""
    run, hours = row.get("run"), row["age_hours"]
    link = season_url("dashboard", row["of_river"].season)
    return {
        "link": f"{link}?species={run.species}" if run else link,
        "total": number(row["estimate"]),
        "chance_text": chance(row["chance"]),
        "usual_text": number(row["usual"]),
        "curve": table.sparkline(run.glance.days) if run and run.glance else "",
        "age": BLANK if hours is None else _age(hours),
    }


def _age(hours: float) -> str:
    if hours < 1:
        return "under 1 h"
    return f"{int(hours)} h" if hours < 48 else f"{int(hours / 24):,} days"


def download(request: HttpRequest, kind: str) -> HttpResponse:
    if kind not in WRITERS:
        raise Http404
    rows = list(table.rows_of(rivers(current_seasons(stations_of(signed_in_user(request))))))
    ordered = (row for _, own in table.by_area(rows, request.GET.get("sort", "")) for row in own)
    declared = ({name: row[name] for name in table.REGION.names} for row in ordered)
    content = b"".join(WRITERS[kind](table.REGION, table.REGION.to_json(declared)))
    # Without the mark, Excel takes accents for another encoding.
    if kind == "csv" and not content.isascii():
        content = codecs.BOM_UTF8 + content
    name = f"rivers-{timezone.now():%Y-%m-%d}.{kind}"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return HttpResponse(content, content_type=CONTENT_TYPES[kind], headers=headers)


urlpatterns = [
    path("", overview, name="overview"),
    path("rivers.<slug:kind>", download, name="region-download"),
]
