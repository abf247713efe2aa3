"""A two-event experiment as capture histories with their frequencies.

Each capture becomes a fish record. With no tags to go by, a recapture bears the batch mark of the
stratum in which it was marked.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from shlex import quote

from fieldforms.definitions import Field, Values
from fieldforms.errors import Refused
from fieldforms.importers.fish_cells import MARKED, code, in_cell
from fieldforms.importers.fish_columns import SHAPE as FISH
from fieldforms.importers.fish_lengths import UnitUnknown, length_scale
from fieldforms.importers.fish_rows import MOST_FISH, FishReader, proposals
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Proposal, add_layout
from fieldforms.importers.layouts.forms import OTHER_YEARS
from fieldforms.importers.report import WARNING
from fieldforms.importers.same_fish import LIKE_ROWS
from fieldforms.importers.shapes import Column, Shape
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.unread import unread_columns
from fieldforms.importers.vocabulary import phrases
from fieldforms.kinds import Text, Whole, shown

# A negative frequency is of fish that were not released after their last capture.
FREQUENCY = Whole(-MOST_FISH, MOST_FISH)
COUNT = Whole(0, MOST_FISH)
_ATTRIBUTES = ("species", "year", "sex", "length", "length_type", "length unit", "age", "age_years")
HISTORIES = Shape(
    [
        Column(
            "history",
            phrases("cap hist, capture history, encounter history, ch, capthist"),
            required=False,
        ),
        Column("first event", phrases("event 1, occasion 1, t1, sample 1"), required=False),
        Column("second event", phrases("event 2, occasion 2, t2, sample 2"), required=False),
        Column(
            "frequency", phrases("freq, count, n, number, number of fish, fish"), required=False
        ),
        *(column for column in FISH.columns if column.name in _ATTRIBUTES),
    ]
)
Capture = tuple[int, Row, Values]


def _strata(text: str) -> tuple[str | None, str | None]:
    """Where a fish was marked and where it was examined: "" for no stratum, None for not at all."""
    history = re.sub(r"[\s;']", "", code(text))
    if ".." in history:
        parts = history.split("..")
    elif re.fullmatch(r"[01]{1,2}", history):
        # A spreadsheet makes 1 of 01.
        first, second = tuple(history.zfill(2))
        return "" if first == "1" else None, "" if second == "1" else None
    else:
        parts = list(history)
    if len(parts) != 2 or not all(parts):
        raise ValueError(
            f"{shown(text)} is not a history of two events, such as 10, 01, 11 or upper..lower."
        )
    return parts[0] if parts[0].strip("0") else None, parts[1] if parts[1].strip("0") else None


def captures_of(shared: Values, marked: str | None, examined: str | None) -> list[Values]:
    mark = {} if marked is None else {"batch_mark": (marked or MARKED)[:40]}
    events = (("marking", marked), ("recovery", examined))
    return [
        shared | mark | {"event": event} | ({"site": stratum} if stratum else {})
        for event, stratum in events
        if stratum is not None
    ]


def _find_histories(table: FileTable) -> bool:
    """They are in one column, or in a column of 0 and 1 for each event."""
    events = ("first event", "second event")
    has_more = any(table.has(f"{word} 3") for word in ("event", "occasion", "t", "sample"))
    if "history" not in table.columns and table.columns.keys() >= set(events) and not has_more:

        def history(row: Row) -> str:
            return "".join(code(row.text(event) or "0") for event in events)

        table.add_column("history", "history", history, beside=table.columns[events[0]])
    return "history" in table.columns


def read_histories(job: Job) -> Iterator[Proposal]:
    upload = job.files["file"][0]
    table = job.table(upload, HISTORIES)
    if not _find_histories(table):
        raise Refused(
            f"{table.name} has no column headed “history”. Its headings are: "
            f"{table.heading_list()}. Name one with --column history=HEADING."
        )
    try:
        length_scale(table, "length")
    except UnitUnknown as doubt:
        # The estimate does not need them, and the same file can bring them later.
        job.report.note("Lengths not read", str(doubt), WARNING)
        table.ignored.add(table.columns.pop("length"))
    written = {code(row.text("history") or "") for row in table.rows}
    if any(re.search("[2-9]", text) for text in written if ".." not in text) and "11" in written:
        raise Refused(f"{table.name} has numbered strata. Write its histories as 1..2 and 0..1.")
    if "frequency" not in table.columns and len(written) == len(table.rows):
        _ask_for_frequencies(table)
    reader = FishReader(job, table)

    def captures(row: Row) -> list[Capture]:
        strata = in_cell(row, "history", _strata)
        if strata is None:
            raise row.empty("history")
        count = row.required("frequency", FREQUENCY) if "frequency" in table.columns else 1
        if (found := reader.fish(row)) is None:
            return []
        year, _, shared = found
        records = captures_of(shared, *strata)
        if count < 0 and records:
            records[-1]["fate"] = "died"
        return [(year, row, dict(values)) for values in records for _ in range(abs(count))]

    return proposals(job, upload, (each for found in job.each(table, captures) for each in found))


def _ask_for_frequencies(table: FileTable) -> None:
    """A table that has each history once is a summary, if any column could be its counts."""
    for at in unread_columns(table, HISTORIES):
        heading = table.headings[at]
        if (
            heading
            and at not in table.ignored
            and all(row.cells[at].isdigit() for row in table.rows)
        ):
            raise Refused(
                f"{table.name} has no column headed “frequency”. If {shown(heading)} is, read it "
                f"with --column {quote(f'frequency={heading}')}. If each row is one fish, say so "
                f"with --ignore {quote(heading)}."
            )


def fit_histories(sample: Sample) -> LayoutFit | None:
    table = sample.table(HISTORIES)
    if table is None or not _find_histories(table):
        return None
    written = [code(text) for row in table.rows if (text := row.text("history"))]
    # `CH` may also head a count of Chinook.
    are_histories = all(re.fullmatch(r"[01]+;?|.+\.\..+|[A-Za-z0]{2}", text) for text in written)
    if not (are_histories and any("0" in text for text in written)):
        return None
    is_doubtful = table.has("ch") and table.has("date")
    return fit_of(table, HISTORIES, Strength.POSSIBLE if is_doubtful else Strength.CERTAIN)


add_layout(
    Layout(
        "capture-histories",
        "Capture histories",
        "A two-event experiment as histories (10, 01, 11) and their frequencies.",
        read_histories,
        files=(FileInput("file", "Histories", positional=True),),
        options=(replace(OTHER_YEARS, label="Fish of other years"), LIKE_ROWS),
        year_optional=True,
        order=31,
        template=lambda species: [
            Field(
                "history", "History", Text(), required=True, help="10, 01 or 11; or upper..lower."
            ),
            Field("frequency", "Fish with this history", COUNT, required=True),
        ],
        fit=fit_histories,
    )
)
