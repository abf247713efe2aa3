"""The tables on the page of coded wire tags."""

from typing import Any

from estimation.engine.tables import Row
from estimation.topics.cwt.analysis import BROODS, HEADS, RETURNS
from estimation.topics.cwt.strays import ALL, STRAYS
from estimation.web.listing import Listing, Show
from estimation.web.wording import exact_percent


def listings(found: dict[str, Any]) -> dict[str, Listing]:
    return {
        "brood_table": _broods(found["broods"], found["objective"]),
        "return_table": _returns(found["broods"]),
        "share_table": _shares(found["stray_shares"]),
        "stray_table": _strays(found["strays"]),
    }


def _broods(broods: list[Row], objective: float) -> Listing:
    shown = [
        Show("brood_year", "Brood"),
        Show("theta", places=4, style="strong"),
        Show("theta_se", places=4),
        Show("pooled_theta", places=4, style="muted"),
        Show("inverse", places=2, style="strong"),
        Show("inverse_se", places=2),
        Show("inverse_cv", places=1, percent=True),
        Show("return_years"),
        Show(
            "note",
            f"CV of {exact_percent(objective)} or less",
            template="estimation/topics/cwt/objective.html",
        ),
    ]
    return Listing(BROODS, broods, shown, long=True)


def _returns(broods: list[Row]) -> Listing:
    def name(row: Row) -> str:
        if row["year_examined"] is None:
            return f"{row['brood_year']} total"
        return f"{row['brood_year']}, {row['age'] or 'all'}"

    rows = []
    for brood in broods:
        rows += brood["rows"]
        rows.append(dict.fromkeys(RETURNS.names) | brood | {"theta": brood["pooled_theta"]})
    shown = [
        Show("brood_year", "Brood, age", words=name),
        Show("year_examined", words=lambda row: str(row["year_examined"] or "")),
        Show("examined"),
        Show("clipped"),
        Show("heads"),
        Show("valid_fall", "Fall tags"),
        Show("valid_spring", "Spring tags"),
        Show("valid"),
        Show("valid_share", places=1, percent=True),
        Show("clipped_share", places=1, percent=True),
        Show("theta", places=1, percent=True),
    ]
    return Listing(
        RETURNS,
        rows,
        shown,
        "Returns by brood and age",
        row_style=lambda row: "" if row["year_examined"] else "whole",
        long=True,
    )


def _shares(rows: list[Row]) -> Listing:
    shown = [
        Show("origin", words=lambda row: "All strays" if row["origin"] == ALL else row["origin"]),
        Show("share", places=2, percent=True, style="strong"),
        Show("share_se", places=2, percent=True),
        Show("strays"),
        Show("tags"),
        Show("clipped"),
        Show("examined"),
    ]
    return Listing(STRAYS, rows, shown)


def _strays(heads: list[Row]) -> Listing:
    def released(head: Row) -> str:
        if head["origin"] == "unlisted":
            return "No release has this code"
        return str(head["release_site"] or "Another stock")

    shown = [Show("date"), Show("cinch"), Show("tag_code"), Show("release_site", words=released)]
    return Listing(HEADS, heads, shown, "Strays")
