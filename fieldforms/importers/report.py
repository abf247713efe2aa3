"""The account of an import: what became of every row, and what the user should know."""

from collections import Counter
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import Any

from fieldforms.errors import Refused
from fieldforms.importers.table import FileTable, Row

MOST_LISTED = 2000
MOST_FILES_LISTED = 20
ERROR, WARNING, INFO = "error", "warning", "info"
BAD_ROWS = "Bad rows"
FOUND = "Layout"
ALREADY_STORED = "Rows taken as already stored"


class Fate(IntEnum):
    """A row that feeds several records takes the highest of their fates."""

    SKIPPED = 0
    UNCHANGED = 1
    ADDED = 2
    CHANGED = 3
    # The file differs from what a person entered, and the person's entry stands.
    KEPT = 4
    BAD = 5


class Report:
    def __init__(self) -> None:
        self.tables: list[FileTable] = []
        self.records: Counter[Fate] = Counter()
        self.flags = 0
        self._fates: dict[Row, Fate] = {}
        self._notes: dict[str, dict[str, Any]] = {}

    def note(self, title: str, item: str, level: str = INFO) -> None:
        """List a cell, row or record under a title."""
        if title not in self._notes:
            self._notes[title] = {"title": title, "level": level, "count": 0, "items": []}
        note = self._notes[title]
        note["count"] += 1
        if level == WARNING and note["level"] == INFO:
            note["level"] = WARNING
        if note["count"] <= MOST_LISTED:
            note["items"].append(item)

    def add_table(self, table: FileTable) -> None:
        self.tables.append(table)
        for remark in table.remarks:
            self.note("How the files were read", f"{table.name}: {remark}", WARNING)
        for row, cause in table.broken:
            self.reject([row], str(row.bad(cause)))

    def settle(self, rows: Iterable[Row], fate: Fate) -> None:
        for row in rows:
            self._fates[row] = max(fate, self._fates.get(row, fate))

    def skip(self, row: Row, why: str, level: str = INFO) -> None:
        self.settle([row], Fate.SKIPPED)
        self.note(f"Skipped: {why}", row.place(), level)

    def reject(self, rows: Iterable[Row], message: str) -> None:
        self.settle(rows, Fate.BAD)
        self.note(BAD_ROWS, message, ERROR)

    def close(self) -> dict[str, Any]:
        """The report as it is stored. Raises Refused if every row was skipped."""
        files = [self._account(table) for table in self.tables]
        if files and all(file["skipped"] == file["rows"] for file in files):
            raise Refused(self._why_nothing())
        if len(files) > MOST_FILES_LISTED:
            totals = {name: sum(file[name] for file in files) for name in list(files[0])[1:]}
            files = [{"name": f"{len(files):,} files"} | totals]
        return {
            "files": files,
            "records": {fate.name.lower(): self.records[fate] for fate in list(Fate)[1:-1]},
            "bad_rows": sum(file["bad"] for file in files),
            "flags": self.flags,
            "notes": sorted(self._notes.values(), key=_precedence),
        }

    def _why_nothing(self) -> str:
        names = ", ".join(table.name for table in self.tables[:3])
        said = (
            f"{note['title']} ({note['count']:,}): {note['items'][0].rstrip('.')}."
            for note in self._notes.values()
            if note["level"] == WARNING or note["title"].startswith("Skipped")
        )
        return " ".join([f"No row of {names} holds anything to import.", *said])

    def _account(self, table: FileTable) -> dict[str, Any]:
        for row in table.rows:
            if row not in self._fates:
                self.skip(row, "nothing to import")
            elif self._fates[row] == Fate.UNCHANGED:
                self.note(ALREADY_STORED, row.place())
        fates = Counter(self._fates[row] for row in table.rows)
        fates[Fate.BAD] += len(table.broken)
        for reason, lines in table.passed_over.items():
            fates[Fate.SKIPPED] += len(lines)
            for line in lines:
                self.note(f"Skipped: {reason[0].lower()}{reason[1:]}", f"{table.name}, row {line}")
        return {"name": table.name, "rows": fates.total()} | {
            fate.name.lower(): fates[fate] for fate in Fate
        }


def _precedence(note: dict[str, Any]) -> int:
    return (ERROR, FOUND, WARNING, INFO).index(FOUND if note["title"] == FOUND else note["level"])


def as_lines(report: dict[str, Any], most_items: int = MOST_LISTED) -> Iterator[str]:
    """A stored report as plain text. Bad rows and layouts are always listed at length."""
    for file in report["files"]:
        fates = ("added", "changed", "unchanged", "kept", "skipped", "bad")
        counts = ", ".join(f"{file[fate]:,} {fate}" for fate in fates if file[fate])
        yield f"{file['name']}: {file['rows']:,} rows ({counts})"
    for note in report["notes"]:
        yield f"{note['title']} ({note['count']:,})"
        items = note["items"][: max(most_items, 50) if _precedence(note) < 2 else most_items]
        yield from (f"  {item}" for item in items)
        if note["count"] > len(items):
            yield f"  and {note['count'] - len(items):,} more"
    counts = ", ".join(f"{count:,} {fate}" for fate, count in report["records"].items())
    yield f"Records: {counts}. New flags: {report['flags']:,}."
