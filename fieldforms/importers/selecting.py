"""The options that every layout shares: which rows to take, and what the file does not say."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from shlex import quote
from typing import Any

from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.importers.reader import Shape
from fieldforms.importers.table import FileTable, Row, heading_key
from fieldforms.importers.vocabulary import column_key, meaning_of, species_named
from fieldforms.kinds import shown
from fieldforms.services.past_series import river_key

MOST_VALUES_NAMED = 12
_DITTO = {'"', "''", "〃", "ditto"}


def pairs(option: str, given: Iterable[str], left: str) -> list[tuple[str, str]]:
    if malformed := [pair for pair in given if not pair.partition("=")[0] or "=" not in pair]:
        raise Refused(f"Write --{option} as {left}=VALUE, not {shown(malformed[0])}.")
    return [(name.strip(), value.strip()) for name, value in (p.split("=", 1) for p in given)]


def values_of(table: FileTable, at: int) -> list[str]:
    """A column's values, the commonest first, each in one of its spellings."""
    counted = Counter(row.cells[at] for row in table.rows)
    spellings_by_key: dict[str, str] = {}
    for text, _ in counted.most_common():
        if not spellings.is_missing(text):
            spellings_by_key.setdefault(value_key(text), text)
    return list(spellings_by_key.values())


def listed(values: list[str]) -> str:
    named = ", ".join(value[:40] for value in values[:MOST_VALUES_NAMED])
    more = len(values) - MOST_VALUES_NAMED
    return f"{named} and {more:,} more" if more > 0 else named


def value_key(text: str) -> str:
    """What `--where` compares: neither case, spacing nor a spreadsheet's `.0`."""
    return "" if spellings.is_missing(text) else " ".join(spellings.word(text).split())


def find_heading(table: FileTable, heading: str) -> int | None:
    """By the file's heading, by the layout's name for it, or by its meaning, such as `river`."""
    wanted = column_key(heading)
    found = (
        *(at for at, text in enumerate(table.headings) if column_key(text) == wanted),
        *(at for name, at in table.columns.items() if column_key(name) == wanted),
        *(
            at
            for at, text in enumerate(table.headings)
            if heading_key(meaning_of(text) or "") == wanted
        ),
    )
    return found[0] if wanted and found else None


@dataclass(frozen=True)
class Selection:
    species: str | None = None
    values: Mapping[str, str] = field(default_factory=dict)
    # A row is taken if it has one of the values under each heading.
    where: Mapping[str, list[str]] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    fill_down: tuple[str, ...] = ()
    # The code and name of the station, whose rows are taken from a file of several rivers.
    station: tuple[str, ...] = ()

    @classmethod
    def of(cls, options: Mapping[str, Any], station: Iterable[str] = ()) -> "Selection":
        where = defaultdict(list)
        for heading, value in pairs("where", options.get("where") or [], "HEADING"):
            where[heading].append(value)
        return cls(
            options.get("species"),
            dict(pairs("value", options.get("value") or [], "COLUMN")),
            dict(where),
            tuple(options.get("ignore") or ()),
            tuple(options.get("fill_down") or ()),
            tuple(station),
        )

    @property
    def supplied(self) -> list[str]:
        """The columns that the file need not have."""
        return [*self.values, "species"] if self.species else list(self.values)

    def apply(self, table: FileTable, shape: Shape) -> None:
        table.ignored.update(self._position(table, "ignore", text) for text in self.ignore)
        for heading in self.fill_down:
            _fill_down(table, self._position(table, "fill-down", heading))
        wanted: dict[int, list[str]] = defaultdict(list)
        for heading, values in self.where.items():
            wanted[self._position(table, "where", heading)] += values
        for at, values in wanted.items():
            _keep_values(table, at, values)
        picked = set(wanted)
        self._keep_own_river(table, picked)
        for name, value in self.values.items():
            _supply(table, shape, name, value)
        if self.species:
            self._keep_species(table, shape, self.species, picked)

    def _position(self, table: FileTable, option: str, heading: str) -> int:
        at = find_heading(table, heading)
        if at is None:
            raise Refused(
                f"{table.name} has no column headed {shown(heading)} for --{option}. "
                f"Its headings are: {table.heading_list()}."
            )
        return at

    def _keep_own_river(self, table: FileTable, picked: set[int]) -> None:
        own = set(map(river_key, self.station))
        for at, heading in enumerate(table.headings):
            is_settled = at in picked or at in table.ignored or at in table.columns.values()
            if meaning_of(heading) == "river" and not is_settled:
                rivers = values_of(table, at)
                ours = [river for river in rivers if river_key(river) in own]
                if ours and len(ours) < len(rivers):
                    _keep_values(table, at, [*ours, ""])
                    table.remarks.append(f"Only the rows whose {heading} is {ours[0]} are read.")

    def _keep_species(self, table: FileTable, shape: Shape, code: str, picked: set[int]) -> None:
        at = table.position("species")
        if at is None and not shape.column("species"):
            at = find_heading(table, "species")
        if at is None or at in table.ignored:
            if shape.column("species"):
                table.add_column("species", "species", lambda row: code)
            return

        def species(text: str) -> str | None:
            try:
                return shape.species_of(text)
            except ValueError:
                return None

        named = {row.cells[at]: None for row in table.rows if row.text(at)}
        meant = {text: species(text) for text in named}
        is_renamed = at in picked and len(named) == 1 and not species_named(next(iter(named)))
        if is_renamed or not named:
            # The user has picked the rows of a code that only the project knows, and named it.
            for row in table.rows:
                row.cells[at] = code
        elif code not in meant.values():
            raise Refused(
                f"{table.name} has no rows of {code}. Under {shown(table.headings[at])} it has: "
                f"{listed(values_of(table, at))}. If one of those is {code}, add "
                f"--where {quote(f'{table.headings[at]}=VALUE')}."
            )
        else:
            _keep_one_species(table, at, code, meant)
        table.read.add(at)


def _keep_one_species(table: FileTable, at: int, code: str, meant: dict[str, str | None]) -> None:
    is_only = set(meant.values()) == {code}
    others, doubtful = {}, []
    for row in table.rows:
        species = meant.get(row.cells[at])
        if species is None and is_only:
            row.cells[at] = code
        elif species is None:
            doubtful.append(row)
        elif species != code:
            others[row] = f"Of another species ({species})"
    table.pass_over(others)
    table.other_species += others
    for row in doubtful:
        said = (
            f"{shown(row.cells[at])} is no known species" if row.text(at) else "It has no species"
        )
        table.broken.append((row, f"{said}, so it may or may not be {code}."))
    table.remove(doubtful)


def _keep_values(table: FileTable, at: int, values: list[str]) -> None:
    heading = table.headings[at]
    key: Callable[[str], str] = value_key
    if meaning_of(heading) == "species":
        key = _species_key
    present = {row.cells[at] for row in table.rows}
    wanted = set(map(key, values))
    kept = {text for text in present if key(text) in wanted}
    if not kept and meaning_of(heading) == "river":
        kept = {text for text in present if river_key(text) in map(river_key, values)}
    if not kept:
        raise Refused(
            f"No row of {table.name} has {shown(values[0])} under {shown(heading)}. "
            f"It has: {listed(values_of(table, at))}."
        )
    reason = f"Not chosen ({heading[:40]} is not {' or '.join(filter(None, values))[:80]})"
    table.pass_over({row: reason for row in table.rows if row.cells[at] not in kept})
    table.read.add(at)


def _species_key(text: str) -> str:
    return species_named(text) or value_key(text)


def _fill_down(table: FileTable, at: int) -> None:
    above = ""
    for row in table.rows:
        if row.cells[at] and row.cells[at].lower() not in _DITTO:
            above = row.cells[at]
        row.cells[at] = above


def _supply(table: FileTable, shape: Shape, name: str, value: str) -> None:
    column = shape.column(name)
    if column is None:
        raise Refused(f"{shown(name)} is not a column of this layout ({shape.names()}).")
    at = table.position(column.name)
    if at is None:
        table.add_column(column.name, column.name, lambda row: value)
        return
    blank: list[Row] = [row for row in table.rows if row.text(at) is None]
    for row in blank:
        row.cells[at] = value
    if len(blank) < len(table.rows):
        table.remarks.append(
            f"It has its own {column.name}, so {shown(value)} is given only to its "
            f"{len(blank):,} blank cells."
        )
