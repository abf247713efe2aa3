"""The history page: which past years the station has, and where each came from."""

from collections import defaultdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from estimation.engine.tables import Row
from estimation.topics.history import past
from estimation.topics.passage.sources import sources
from estimation.web.pages import chosen_species, has_records
from fieldforms.access import Access, season_page
from fieldforms.models.past_series import PastSeries, SeriesKind
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.season import SeasonSettings
from fieldforms.roles import Need
from fieldforms.services.past_series import rivers_of


@season_page(Need.READ)
def history(request: HttpRequest, access: Access) -> HttpResponse:
    season, species = access.season, chosen_species(request, access.season)
    parts = {
        "days": past.days(season.station),
        "counts": past.counts(season.station),
        "lengths": past.lengths(season),
    }
    own = {name: [p for p in found if p.species == species] for name, found in parts.items()}
    tethered = past.tethered(season.station)
    context = {
        "species": species,
        "all_species": SeasonSettings.of(season).species,
        "years": _years(own),
        "held": {name: len({part.year for part in found}) for name, found in own.items()},
        "files": _files(own, tethered),
        "pairs": len(tethered.values["pairs"]) if tethered else 0,
        "rivers": rivers_of(season),
    }
    return render(request, "estimation/topics/history/page.html", context)


def _years(parts: dict[str, list[past.Part]]) -> list[Row]:
    years: dict[int, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for name, found in parts.items():
        for part in found:
            years[part.year][name] += part.values.values()
            years[part.year]["sources"].append(part.source)
    rows = []
    for year, held in sorted(years.items(), reverse=True):
        observed = [fish for fish, method in held["days"] if method != past.INTERPOLATED]
        lengths = [length for of_sex in held["lengths"] for length in of_sex]
        rows.append(
            {
                "year": year,
                "observed": len(observed),
                "interpolated": len(held["days"]) - len(observed),
                "fish": sum(observed) if observed else None,
                "counted": len(held["counts"]),
                "measured": len(lengths),
                "mean_length": sum(lengths) / len(lengths) if lengths else None,
                "sources": held["sources"],
            }
        )
    return rows


def _files(parts: dict[str, list[past.Part]], tethered: PastSeries | None) -> list[Row]:
    """Each import that still gives something, with the years that it gives."""
    grouped = defaultdict(list)
    for series in (*(part.series for found in parts.values() for part in found), tethered):
        if series:
            grouped[series.kind, series.batch].append(series)
    return [
        {"series": group[0], "years": sorted(series.year for series in group if series.year)}
        for group in grouped.values()
    ]


counted_forms = [form for source in sources() for form in source.forms]
has_past = has_records(*counted_forms, SeriesKind.DAILY.value, SeriesKind.COUNTS.value)
season_urls = [path("history/", history, name="station-history")]
add_tab(Tab(Section.ESTIMATES, "History", "station-history", order=80, shown=has_past))
