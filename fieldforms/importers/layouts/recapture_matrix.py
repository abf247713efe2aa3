"""A stratified experiment as a matrix. Its fish are stored as those of capture histories are."""

from collections.abc import Iterator

from fieldforms.errors import Refused
from fieldforms.importers.fish_cells import code, in_cell
from fieldforms.importers.fish_rows import proposals
from fieldforms.importers.fitting import LayoutFit, Sample, Strength
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Proposal, add_layout
from fieldforms.importers.layouts.capture_histories import COUNT, Capture, captures_of
from fieldforms.importers.same_fish import LIKE_ROWS
from fieldforms.importers.shapes import Column, Shape
from fieldforms.importers.spellings import number_readings
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.vocabulary import column_key, phrases, read_species
from fieldforms.kinds import Text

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
        self.foot, self.label = _foot(table)
        taken = {self.label, *table.columns.values(), *table.ignored}
        free = (at for at in range(table.width) if at not in taken)
        others = [at for at in free if any(number_readings(row.cells[at]) for row in table.rows)]
        totals = [at for at in others if column_key(table.headings[at]) in _labels(_RECAPTURED)]
        self.total = totals[0] if totals else None
        self.strata = {
            at: code(table.headings[at]) for at in others if at not in totals and table.headings[at]
        }
        self.recaptured = dict.fromkeys(self.strata, 0)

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
        for values in captures_of({"species": species, "undated": True}, marked, examined):
            yield from ((self.job.options["year"], row, dict(values)) for _ in range(count))


def _foot(table: FileTable) -> tuple[Row | None, int]:
    """The last row of the fish examined, or of those unmarked, and the column of its label."""
    wanted = _labels(f"{_EXAMINED}, {_UNMARKED}")
    for row in reversed(table.rows):
        for at in (0, 1, table.width - 1):
            if column_key(row.cells[at]) in wanted:
                return row, at
    return None, 0


def read_matrix(job: Job) -> Iterator[Proposal]:
    upload = job.files["file"][0]
    table = job.table(upload, MATRIX)
    if table.broken:
        row, cause = table.broken[0]
        raise row.bad(cause)
    return proposals(job, upload, Matrix(job, table).captures())


def fit_matrix(sample: Sample) -> LayoutFit | None:
    table = sample.table(MATRIX)
    if table is None or _foot(table)[0] is None:
        return None
    why = "it has a column of the fish marked and a row of the fish examined"
    return LayoutFit(Strength.CERTAIN, why, table.width)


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
