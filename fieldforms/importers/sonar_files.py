"""Reads recordings from a compiled table, or from ARISFish and Echotastic text files.

The two raw layouts follow other people's readers, and are untested on real exports.
"""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from fieldforms.importers import spellings
from fieldforms.importers.files import Upload, decode
from fieldforms.importers.job import Job
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow, FileTable, Hints, Row, heading_key
from fieldforms.kinds import shown
from fieldforms.models.sonar import LONGEST_TARGET, Target

MM_IN = {"cm": 10, "m": 1000}
DIRECTIONS = {"up": 1, "upstream": 1, "1": 1, "+1": 1, "down": -1, "downstream": -1, "-1": -1}
NO_DIRECTION = "??"
HALF_DAY_MINUTES = 720
COMPILED = Shape(
    [
        Column("date", repeats=True),
        Column("start time", ("start",)),
        Column("end time", ("end",), required=False),
        Column("file name"),
        Column("time", required=False),
        Column("total", required=False),
        Column("dir", ("direction",)),
        Column("length", ("l cm", "length cm")),
    ],
    # Sonar cannot tell species; the column is its program's guess, or a default.
    harmless=("species",),
)
_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)(?:_(\d\d)(\d\d)(\d\d))?")
_LABELLED = re.compile(r"(?:\d+[.:])?\s*([A-Za-z][A-Za-z ]*?)\s*(?:=|:\s)\s*(.*)")


@dataclass
class Recording:
    # With its folders, where they are known.
    path: str
    date: datetime.date
    start: datetime.time | None
    minutes: float | None
    rows: list[Row] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    # Where the sonar saved the recording that was marked.
    source: str = ""
    first_mark: datetime.time | None = None
    # Marks that were not said to go up or down.
    undirected: int = 0

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


def program_of(text: str) -> str | None:
    """The program that wrote a recording's text file."""
    if re.search(r"(?im)^\s*(Total\s+Fish\s*=|\*+\s*Manual\s+Marking)", text[:5000]):
        return "ARISFish"
    return "Echotastic" if re.search(r"(?i)Total\s+Number\s+Of\s+Marks\s*=", text[:5000]) else None


def read_recordings(job: Job, upload: Upload) -> Iterator[Recording]:
    text = "" if upload.is_zip else decode(upload, job.options.get("encoding"))[0]
    if program := program_of(text):
        yield from _raw(job, upload, text, _ArisFish if program == "ARISFish" else _Echotastic)
    else:
        yield from _compiled(job, upload)


def _target(row: Row, unit: str) -> Target:
    text = row.text("dir") or ""
    direction = DIRECTIONS.get(spellings.word(text))
    if direction is None:
        raise row.bad(f"{shown(text)} is neither up nor down.", "dir")
    length = row.number("length")
    if length and not 1 <= length * MM_IN[unit] <= LONGEST_TARGET:
        raise row.bad(f"{length:g} {unit} is no fish's length.", "length")
    return (length * MM_IN[unit] if length else None), direction


def _minutes(start: datetime.time | None, end: datetime.time | None) -> float | None:
    """End times may be on a 12-hour clock with no AM or PM, so whole half days are dropped."""
    if start is None or end is None:
        return None
    began, ended = (t.hour * 60 + t.minute + t.second / 60 for t in (start, end))
    return round((ended - began) % HALF_DAY_MINUTES, 2)


def _stamp(name: str) -> tuple[datetime.date | None, datetime.time | None]:
    """The date and start in a file's name."""
    with suppress(ValueError):
        if found := _STAMP.search(name):
            start = datetime.time.fromisoformat(":".join(found.groups()[1:])) if found[2] else None
            return datetime.date.fromisoformat(found[1]), start
    return None, None


def _compiled(job: Job, upload: Upload) -> Iterator[Recording]:
    table = job.table(upload, COMPILED)
    dates = table.positions("date")
    recordings: dict[tuple[str, datetime.date, datetime.time | None], Recording] = {}
    marks: dict[object, Row] = {}
    # A broken row's cells have shifted, so any of them may be its recording's name.
    spoiled = {cell.replace("\\", "/") for row, _ in table.broken for cell in row.cells}

    def clock(row: Row, column: str) -> datetime.time | None:
        return None if (row.text(column) or "").upper().startswith("NA:") else row.time(column)

    def read(row: Row) -> None:
        path = (row.text("file name") or "").replace("\\", "/")
        if not path:
            raise row.bad("The cell is empty, and the recording's name is required.", "file name")
        named_date, named_start = _stamp(path.rpartition("/")[2])
        written = (row.date(index, job.options["year"]) for index in dates)
        date, start = next(filter(None, written), named_date), clock(row, "start time")
        if date is None:
            raise row.bad("Neither the row nor the recording's name has a date.", "date")
        start = start or named_start
        is_undirected = row.text("dir") == NO_DIRECTION
        is_mark = not is_undirected and (row.text("dir") or row.number("length"))
        target = _target(row, "cm") if is_mark else None
        # A name without a date may come again each day.
        key = (path, named_date or date, start)
        mark = (key, row.text("total"), target)
        is_repeat = mark in marks and not row.differs_from(marks[mark])
        if is_repeat and (row.text("total") or not target):
            job.report.skip(row, "repeats an earlier row", WARNING)
            return
        marks[mark] = row
        if key not in recordings:
            minutes = _minutes(start, clock(row, "end time"))
            first = None if start else clock(row, "time")
            recordings[key] = Recording(path, date, start, minutes, first_mark=first)
        recordings[key].rows.append(row)
        recordings[key].undirected += is_undirected
        recordings[key].targets += [target] if target else []

    def guarded(row: Row) -> None:
        try:
            read(row)
        except BadRow:
            spoiled.add((row.text("file name") or "").replace("\\", "/"))
            raise

    list(job.each(table, guarded))
    for recording in recordings.values():
        # Without its bad row, a recording would pass for one that saw fewer fish.
        if recording.path in spoiled:
            for row in recording.rows:
                job.report.skip(row, "its recording has a bad row", WARNING)
        else:
            yield recording


class _Raw:
    """One recording's text file. Its parts are found by their labels, never by line number."""

    unit: str
    total_label: str
    headings: dict[str, str]

    def __init__(self, upload: Upload, text: str, hints: Hints) -> None:
        self.upload, self.labels = upload, dict[str, str]()
        self.table = FileTable(upload.name, [], {}, hints, "\t", [])
        self.marks: list[Row] = []
        for number, line in enumerate(text.splitlines(), 1):
            if self.table.headings and re.match(r"\s*-?\d[\d.,]*\s+-?\d", line):
                cells = self.split(line) + [""] * len(self.table.headings)
                self.marks.append(Row(self.table, number, cells))
            elif labelled := _LABELLED.fullmatch(line[:1000].strip()):
                self.labels.setdefault(heading_key(labelled[1]), labelled[2])
            elif len(columns := self.columns_in(line)) == len(set(self.headings.values())):
                self.table.headings, self.table.columns = self.split(line), columns
        self.table.rows = self.marks or [Row(self.table, 1, [""] * len(self.table.headings))]

    def columns_in(self, line: str) -> dict[str, int]:
        keys = list(map(heading_key, self.split(line)))
        return {name: keys.index(key) for key, name in self.headings.items() if key in keys}

    def split(self, line: str) -> list[str]:
        raise NotImplementedError

    def minutes(self, start: datetime.time | None) -> float | None:
        raise NotImplementedError

    def label(self, *names: str) -> str:
        return next((self.labels[name] for name in names if self.labels.get(name)), "")

    def recording(self) -> Recording:
        """Raises ValueError for the file as a whole, or BadRow."""
        total = self.label(self.total_label)
        directed = [row for row in self.marks if row.text("dir") != NO_DIRECTION]
        if self.total_label not in self.labels:
            # Files that other programs write in this layout start at their marks.
            if not self.table.headings:
                raise ValueError("it has neither a total nor the headings of its marks.")
        elif not total.isdecimal() or int(total) not in (len(self.marks), len(directed)):
            raise ValueError(f"it states {shown(total)} marks, and has {len(self.marks)}.")
        source = self.label("sourcefilename", "filename").replace("\\", "/")
        named = _stamp(self.upload.name if _STAMP.search(self.upload.name) else source)
        day, began = (
            self.label("sourcefiledate", "date"),
            self.label("sourcefilestart", "starttime"),
        )
        order = self.table.hints.date_order or spellings.MONTH_FIRST
        date = spellings.read_date(day, order, None) if day else named[0] or self.first_date()
        if date is None:
            raise ValueError("neither the file nor its name has a date.")
        start = named[1] or (spellings.read_time(began) if began else None)
        path = f"{self.upload.folder}/{self.upload.name}"
        targets = [_target(row, self.unit) for row in directed]
        found = Recording(path, date, start, self.minutes(start), self.table.rows, targets, source)
        found.undirected = len(self.marks) - len(directed)
        return found

    def first_date(self) -> datetime.date | None:
        columns = self.table.positions("date")
        return self.marks[0].date(columns[0]) if self.marks and columns else None


class _ArisFish(_Raw):
    unit, total_label = "cm", "totalfish"
    headings = {"dir": "dir", "lfrm": "length", "lcm": "length"}

    def split(self, line: str) -> list[str]:
        # The columns that are read come before those whose values hold spaces.
        return re.sub(r"\s+\(", "(", line).split()

    def minutes(self, start: datetime.time | None) -> float | None:
        end = self.label("sourcefileend")
        return _minutes(start, spellings.read_time(end)) if end else None


class _Echotastic(_Raw):
    unit, total_label = "m", "totalnumberofmarks"
    headings = {"direction": "dir", "length": "length"}

    def split(self, line: str) -> list[str]:
        line = re.sub(r" ?\(\w+\)", "", line)
        return [cell.strip() for cell in line.split("\t" if "\t" in line else None)]

    def minutes(self, start: datetime.time | None) -> float | None:
        found = re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*(?:min\w*)?", self.label("totaltime"))
        return round(float(found[1].replace(",", ".")), 2) if found else None


def _raw(job: Job, upload: Upload, text: str, layout: type[_Raw]) -> Iterator[Recording]:
    hints = Hints(date_order=job.options.get("date_order"), decimal=job.options.get("decimal"))
    file = layout(upload, text, hints)
    if file.table.has("L(frm)") and not file.table.has("L(cm)"):
        file.table.remarks.append("Its column L(frm) is read as lengths in cm. Check that it is.")
    job.report.add_table(file.table)
    try:
        yield file.recording()
    except BadRow as problem:
        job.report.reject(file.table.rows, str(problem))
    except ValueError as error:
        job.report.reject(file.table.rows, f"{upload.name}: {error}")
