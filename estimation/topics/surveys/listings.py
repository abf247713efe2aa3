"""The tables of the surveys page."""

from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.surveys.counts import BOAT, PEAKS
from estimation.topics.surveys.findings import findings, mark_of
from estimation.topics.surveys.tables import SERIES
from estimation.web.listing import Listing, Show
from estimation.web.wording import BLANK, YEAR_SOURCES, between, number

CELLS = "estimation/topics/surveys/cells"


def with_listings(results: Results, species: str) -> dict[str, Any]:
    found = findings(results, species)
    peaks = [
        Show("name", template=f"{CELLS}/tributary.html"),
        Show("peak", "Peak"),
        Show("date", style="nowrap"),
        Show("surveys"),
    ]
    boats = [
        Show("first_day", "Survey", template=f"{CELLS}/boat.html"),
        Show("minimum", "Fish"),
        Show("sections", "Miles"),
        Show("missing", "Missing", words=lambda row: row["missing"] or "None"),
    ]
    years = [Show("year"), Show("estimate", template=f"{CELLS}/preferred.html", style="nowrap")]
    if found["factor"]:
        years += [
            Show("lower", "95% interval", words=_interval, style="muted nowrap"),
            Show("index_count", template=f"{CELLS}/index.html", style="nowrap"),
            Show("expanded", words=lambda row: _with_se(row, "expanded"), style="nowrap"),
            Show("measured", words=lambda row: _with_se(row, "measured"), style="nowrap"),
            Show("annual_factor", template=f"{CELLS}/factor.html", style="nowrap"),
            Show("share_seen", percent=True),
        ]
    years.append(
        Show("source", words=lambda row: YEAR_SOURCES.get(row["source"], BLANK), style="nowrap")
    )
    return found | {
        "peak_table": Listing(PEAKS, found["peaks"], peaks),
        "boat_table": Listing(BOAT, found["boats"], boats),
        "year_table": Listing(SERIES, found["series"], years, long=True),
    }


def _interval(row: Row) -> str:
    return (
        between(row["lower"], row["upper"])
        if row["upper"] and row["se"] and not mark_of(row)
        else BLANK
    )


def _with_se(row: Row, name: str) -> str:
    se = row[f"{name}_se"]
    return f"{number(row[name])} ({number(se)})" if se else number(row[name])
