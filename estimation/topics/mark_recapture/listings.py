"""The tables on the mark-recapture page."""

from typing import Any

from estimation.engine.tables import Row
from estimation.topics.mark_recapture.tables import ESTIMATES, STRATA, TESTS
from estimation.web.listing import Listing, Show
from estimation.web.wording import BLANK, between, p_value

COUNTS = (Show("marked"), Show("examined"), Show("recaptured"))
DIFFER = {True: "Yes", False: "No sign", None: BLANK}


def listings(found: dict[str, Any]) -> dict[str, Any]:
    """What to add to `findings.page`."""
    return {
        "estimate_table": _estimates(found["rows"]),
        "selectivity": [
            each | {"table": _tests(each), "strata": _strata(found["strata"], each["subject"])}
            for each in found["selectivity"]
        ],
    }


def _estimates(rows: list[Row]) -> Listing:
    def interval(row: Row) -> str:
        return BLANK if row["lower"] is None else between(row["lower"], row["upper"])

    shown = [
        Show(
            "estimator", template="estimation/topics/mark_recapture/estimator.html", style="wraps"
        ),
        Show("size_class", "Fish", words=lambda row: row["size"].capitalize()),
        Show("estimate", style="strong"),
        Show("se"),
        Show("lower", "95% interval", words=interval),
        Show("bias"),
        Show("bootstrap_se"),
        *COUNTS,
    ]
    return Listing(ESTIMATES, rows, shown, row_style=lambda row: "chosen" if row["chosen"] else "")


def _tests(found: Row) -> Listing:
    shown = [
        Show("test", "Fish compared", words=lambda row: row["label"], style="wraps"),
        Show("statistic", "K-S D" if found["subject"] == "size" else "χ²", places=3),
        Show("p", words=lambda row: p_value(row["p"])),
        Show("rejected", "Differ?", words=lambda row: DIFFER[row["rejected"]], style="nowrap"),
    ]
    return Listing(TESTS, found["tests"], shown, f"Tests of selectivity by {found['subject']}")


def _strata(rows: list[Row], by: str) -> Listing | None:
    own = [row for row in rows if row["stratified_by"] == by]
    name = Show("stratum", words=lambda row: row["stratum"].capitalize())
    shown = [name, Show("estimate"), Show("se"), *COUNTS]
    return Listing(STRATA, own, shown, f"Chapman's estimate by {by}") if own else None
