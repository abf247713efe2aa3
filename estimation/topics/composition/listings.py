"""The tables on the pages of age, sex, length and eggs."""

from collections.abc import Sequence

from estimation.engine.tables import Row, Table
from estimation.topics.composition import tables
from estimation.topics.composition.dates import span
from estimation.web.listing import Listing, Show
from estimation.web.wording import number

METHODS = {
    "adopted": "The season's estimate",
    "share": "Share of the run",
    "ratio": "Ratio to large fish",
    "mark_recapture": "Mark-recapture",
    "sum": "Sum",
}
IN_RUN = (Show("abundance", "In the run"), Show("abundance_se", "SE", style="muted"))


def _capitalised(name: str, label: str = "") -> Show:
    return Show(name, label, words=lambda row: row[name].capitalize())


def length_span(row: Row) -> str:
    return "All" if row["length_to"] is None else f"{row['length_from']}–{row['length_to']}"


def date_span(row: Row) -> str:
    return span(row["first_day"], row["last_day"])


SEX, AGE = _capitalised("sex"), _capitalised("age")
LENGTHS = Show("length_from", "Length (mm)", words=length_span)
DATES = Show("first_day", "Dates", words=date_span)


def _row_style(row: Row) -> str:
    return "whole" if row.get("age") == "all" else ""


def _in_run(rows: list[Row]) -> Sequence[Show]:
    return IN_RUN if any(row["abundance"] is not None for row in rows) else ()


def shares(table: Table, rows: list[Row], heads: Sequence[Show], label: str = "") -> Listing | None:
    """Groups that `heads` name, with their shares, and their numbers if there is an abundance."""
    shown = [
        *heads,
        Show("fish"),
        Show("proportion", "Share", places=1, percent=True),
        Show("proportion_se", "SE", places=1, percent=True, style="muted"),
        *_in_run(rows),
    ]
    return Listing(table, rows, shown, label, _row_style) if rows else None


def lengths(rows: list[Row]) -> Listing | None:
    def extremes(row: Row) -> str:
        return "–".join(number(end) for end in sorted({row["shortest"], row["longest"]}))

    shown = [
        SEX,
        AGE,
        Show("fish"),
        Show("mean", "Mean (mm)"),
        Show("se", places=1, style="muted"),
        Show("shortest", "Range", words=extremes),
    ]
    return Listing(tables.LENGTH_AT_AGE, rows, shown, row_style=_row_style) if rows else None


def sizes(rows: list[Row]) -> Listing | None:
    def style(row: Row) -> str:
        return "whole" if row["size_class"] == "all" else ""

    shown = [
        _capitalised("size_class", "Size"),
        Show("fish"),
        Show("proportion", "Share", places=1, percent=True),
        *_in_run(rows),
    ]
    if any(row["method"] != "share" for row in rows):
        shown.append(Show("method", "From", words=lambda row: METHODS[row["method"]]))
    return Listing(tables.SIZES, rows, shown, row_style=style) if rows else None


def date_strata(rows: list[Row]) -> Listing | None:
    shown = [
        Show(
            "first_day",
            "Dates",
            template="estimation/topics/composition/stratum.html",
            style="wraps",
        ),
        Show("passage"),
        Show("passage_share", places=1, percent=True, style="strong"),
        Show("sample_share", places=1, percent=True),
        Show("sampled"),
        Show("sexed"),
        Show("aged"),
        Show("measured"),
    ]
    return Listing(tables.DATE_STRATA, rows, shown) if rows else None


def eggs(rows: list[Row]) -> Listing:
    shown = [LENGTHS, Show("fish", "Sampled"), Show("fecundity", "Eggs each")]
    if any(row["eggs"] is not None for row in rows):
        shown += [
            Show("females"),
            Show("females_se", "SE", style="muted"),
            Show("eggs"),
            Show("eggs_se", "SE", style="muted"),
        ]
    return Listing(tables.EGGS, rows, shown, row_style=lambda r: "" if r["length_to"] else "whole")
