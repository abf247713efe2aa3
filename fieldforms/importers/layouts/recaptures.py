"""Two-event experiments in summary: capture histories, and a stratified matrix of recaptures.

Each capture becomes a fish record. With no tags to go by, a recapture bears the batch mark of the
stratum in which it was marked.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from fieldforms.definitions import Field, Values
from fieldforms.errors import Refused
from fieldforms.importers.fish_cells import code, in_cell
from fieldforms.importers.fish_columns import SHAPE as FISH
from fieldforms.importers.fish_lengths import UnitUnknown, length_scale
from fieldforms.importers.fish_rows import MOST_FISH, FishReader, proposals
from fieldforms.importers.fitting import Fit, Sample, Strength, fit_of
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Proposal, add_layout
from fieldforms.importers.layouts.forms import OTHER_YEARS
from fieldforms.importers.report import WARNING
from fieldforms.importers.same_fish import LIKE_ROWS
from fieldforms.importers.shapes import Column, Shape
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.vocabulary import column_key, phrases, read_species
from fieldforms.kinds import Text, Whole, shown

# The batch mark of an experiment with no strata.
MARKED = "marked"
# A negative frequency is of fish that were not released after their last capture.
FREQUENCY = Whole(-MOST_FISH, MOST_FISH)
COUNT = Whole(0, MOST_FISH)
_ATTRIBUTES = ("species", "year", "sex", "length", "length_type", "length unit", "age", "age_years")
HISTORIES = Shape(
    [
        Column("history", phrases("cap hist, capture history, encounter history, ch, capthist")),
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


def _captures(shared: Values, marked: str | None, examined: str | None) -> list[Values]:
    mark = {} if marked is None else {"batch_mark": (marked or MARKED)[:40]}
    events = (("marking", marked), ("recovery", examined))
    return [
        shared | mark | {"event": event} | ({"site": stratum} if stratum else {})
        for event, stratum in events
        if stratum is not None
    ]


def read_histories(job: Job) -> Iterator[Proposal]:
    upload = job.files["file"][0]
    table = job.table(upload, HISTORIES)
    try:
        length_scale(table, "length")
    except UnitUnknown as doubt:
        # The estimate does not need them, and the same file can bring them later.
        job.report.note("Lengths not read", str(doubt), WARNING)
        del table.columns["length"]
    written = {code(row.text("history") or "") for row in table.rows}
    if any(re.search("[2-9]", text) for text in written if ".." not in text) and "11" in written:
        raise Refused(f"{table.name} has numbered strata. Write its histories as 1..2 and 0..1.")
    reader = FishReader(job, table)

    def captures(row: Row) -> list[Capture]:
        strata = in_cell(row, "history", _strata)
        if strata is None:
            raise row.empty("history")
        count = row.required("frequency", FREQUENCY) if "frequency" in table.columns else 1
        if (found := reader.fish(row)) is None:
            return []
        year, _, shared = found
        records = _captures(shared, *strata)
        if count < 0 and records:
            records[-1]["fate"] = "died"
        return [(year, row, dict(values)) for values in records for _ in range(abs(count))]

    return proposals(job, upload, (each for found in job.each(table, captures) for each in found))


def fit_histories(sample: Sample) -> Fit | None:
    table = sample.table(HISTORIES)
    if table is None:
        return None
    written = [code(text) for row in table.rows if (text := row.text("history"))]
    # `CH` may also head a count of Chinook.
    are_histories = all(re.fullmatch(r"[01]+;?|.+\.\..+|[A-Za-z0]{2}", text) for text in written)
    if not (are_histories and any("0" in text for text in written)):
        return None
    is_doubtful = table.has("ch") and table.has("date")
    return fit_of(table, HISTORIES, Strength.POSSIBLE if is_doubtful else Strength.CERTAIN)


_RELEASED = "marks, released, releases, tagged, tags released, marks released, number marked, n1"
_NEVER_SEEN = "not recovered, unrecovered, never recovered, never seen, not seen, not seen again"
_EXAMINED = "examined, inspected, caught, catch, captured, sampled, checked, n2, c"
_UNMARKED = "unmarked, untagged, not marked, not tagged, u, u2"
_RECAPTURED = "total, recaptured, recaptures, recovered, recoveries, total recaptures, r, m2"


def _labels(words: str) -> set[str]:
    beside = ("{}", "total {}", "number {}", "fish {}", "{} fish")
    return {column_key(each.format(word)) for word in phrases(words) for each in beside}


def _is_matrix_heading(cells: list[str]) -> bool:
    keys = set(map(column_key, cells))
    return len(cells) > 2 and bool(keys & _labels(f"marked, {_RELEASED}, {_NEVER_SEEN}"))


MATRIX = Shape(
    [
        Column("marked", (*_labels(f"marked, {_RELEASED}"),), required=False),
        Column("not recaptured", (*_labels(_NEVER_SEEN),), required=False),
        Column("species"),
    ],
    is_heading=_is_matrix_heading,
)


class Matrix:
    """A row for each marking stratum and a column for each recovery stratum, with their totals."""

    def __init__(self, job: Job, table: FileTable) -> None:
        self.job, self.table = job, table
        free = [
            at for at in range(table.width) if at not in {*table.columns.values(), *table.ignored}
        ]
        self.label, *others = free
        totals = [at for at in others if column_key(table.headings[at]) in _labels(_RECAPTURED)]
        self.total = totals[0] if totals else None
        self.strata = {
            at: code(table.headings[at]) for at in others if at not in totals and table.headings[at]
        }
        self.recaptured = dict.fromkeys(self.strata, 0)
        self.foot = _foot(table, self.label)

    def captures(self) -> Iterator[Capture]:
        """A matrix with a row left out would be wrong, so any bad cell stops the import."""
        if self.foot is None:
            raise Refused(
                f"{self.table.name} needs a row labelled “Examined” or “Unmarked”, with the fish "
                "of each recovery stratum."
            )
        for row in self.table.rows:
            if self._label(row) in _labels(f"{_RECAPTURED}, {_EXAMINED}, {_UNMARKED}") - {
                "c",
                "r",
                "u",
            }:
                if row is not self.foot:
                    self.job.report.skip(row, "totals")
            elif row is not self.foot:
                yield from self._marking_stratum(row)
        for at, stratum in self.strata.items():
            unmarked = self.foot.required(at, COUNT)
            if self._label(self.foot) not in _labels(_UNMARKED):
                unmarked -= self.recaptured[at]
            if unmarked < 0:
                raise self.foot.bad(f"This is fewer than its {self.recaptured[at]} recaptures.", at)
            yield from self._fish(self.foot, unmarked, None, stratum)

    def _label(self, row: Row) -> str:
        return column_key(row.text(self.label) or "")

    def _marking_stratum(self, row: Row) -> Iterator[Capture]:
        stratum = code(row.required(self.label, Text(40)))
        counts = {at: row.value(at, COUNT) or 0 for at in self.strata}
        recaptured = sum(counts.values())
        if self.total is not None and row.value(self.total, COUNT) not in (None, recaptured):
            raise row.bad(f"The row's recaptures add up to {recaptured}.", self.total)
        if "marked" in self.table.columns:
            never_seen = row.required("marked", COUNT) - recaptured
        else:
            never_seen = row.required("not recaptured", COUNT)
        if never_seen < 0:
            raise row.bad(f"This is fewer than the row's {recaptured} recaptures.", "marked")
        yield from self._fish(row, never_seen, stratum, None)
        for at, count in counts.items():
            self.recaptured[at] += count
            yield from self._fish(row, count, stratum, self.strata[at])

    def _fish(
        self, row: Row, count: int, marked: str | None, examined: str | None
    ) -> Iterator[Capture]:
        species = in_cell(self.table.rows[0], "species", read_species)
        for values in _captures({"species": species, "undated": True}, marked, examined):
            yield from ((self.job.options["year"], row, dict(values)) for _ in range(count))


def _foot(table: FileTable, label: int) -> Row | None:
    """The last row that holds the fish examined, or those of them that were unmarked."""
    wanted = _labels(f"{_EXAMINED}, {_UNMARKED}")
    return next((r for r in reversed(table.rows) if column_key(r.cells[label]) in wanted), None)


def read_matrix(job: Job) -> Iterator[Proposal]:
    upload = job.files["file"][0]
    table = job.table(upload, MATRIX)
    if table.broken:
        row, cause = table.broken[0]
        raise row.bad(cause)
    return proposals(job, upload, Matrix(job, table).captures())


def fit_matrix(sample: Sample) -> Fit | None:
    table = sample.table(MATRIX)
    if table is None or not any(_foot(table, at) for at in range(min(table.width, 2))):
        return None
    why = "it has a column of the fish marked and a row of the fish examined"
    return Fit(Strength.CERTAIN, why, table.width)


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
add_layout(
    Layout(
        "recapture-matrix",
        "Recapture matrix",
        "Recaptures by marking and recovery stratum, with the fish marked and examined in each.",
        read_matrix,
        files=(FileInput("file", "Matrix", positional=True),),
        options=(LIKE_ROWS,),
        order=32,
        fit=fit_matrix,
    )
)
