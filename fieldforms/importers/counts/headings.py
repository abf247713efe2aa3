"""Finds the columns that hold fish: one, or one for each species, direction or year."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from shlex import quote
from typing import Any

from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.importers.counts import words
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.table import FileTable
from fieldforms.importers.vocabulary import phrases, species_named, words_in
from fieldforms.kinds import shown
from fieldforms.species import species_code


def _optional(name: str, also: str = "", *, offered: bool = True) -> Column:
    return Column(name, phrases(also) if also else (), required=False, offered=offered)


FISH_COLUMNS = (
    Column("date"),
    _optional(
        "count",
        "daily, estimate, number, fish, n, quantity, qty, escapement, net, net fish, fish passed,"
        "daily fish, total fish, total",
    ),
    _optional("species"),
    _optional("year"),
    _optional("time", "hour, hr, start time, start hour, hour of day, hour beginning"),
    _optional("direction"),
    _optional("maturity", "life stage, adult/jack, adult or jack"),
    _optional("method", "count method, counted by, counting method"),
    _optional("count_type", "weir count type, type of count, data type, observation type"),
    _optional("fish_tight", "tight, weir fish tight, video whole", offered=False),
    _optional("hours_lost", "lost hours, hours missed, hours down, downtime hours", offered=False),
    _optional("hours_counted", "hours reviewed, hours recorded, hours of video", offered=False),
)
NOTE_COLUMNS = (
    _optional("water_level", "water level ft, gauge ft, gauge height ft, stage ft", offered=False),
    _optional("temperature", "water temperature, water temp, water temp c, temp c", offered=False),
    _optional("observer", "crew, reviewer, initials", offered=False),
    _optional("comment", offered=False),
)
SHAPE = Shape(
    (*FISH_COLUMNS, *NOTE_COLUMNS), species_of=lambda text: words.species_and_maturity(text)[0]
)

_NO_MEANING = frozenset(
    phrases(
        "count, counts, counted, daily, day, fish, salmon, no, num, number, n, of, per, x, y, yr,"
        "year, passage, passed, estimate, escapement, net, live, on, the, stock"
    )
)
_NOT_A_DAYS_FISH = frozenset(
    phrases(
        "cum, cumul, cumulative, running, season, date, ytd, percent, pct, prop, proportion, avg,"
        "average, mean, goal, length, weight, se, sd, var, variance, cv"
    )
)
# These tell one column of a species from another, so they are no part of its name.
_BESIDE_A_NAME = frozenset(phrases("adult, early, late, spring, summer, fall, winter"))
_YEAR = re.compile(r"(19|20)\d\d")
LONGEST_SPECIES_NAME = 3


@dataclass(frozen=True)
class Series:
    """What a column's heading says of its fish. The row or an option must say the rest."""

    species: str | None = None
    year: int | None = None
    direction: str | None = None
    maturity: str | None = None
    method: str | None = None
    kind: str = words.PASSED
    # Words that tell it from another column of the same fish, such as `60` or `hatchery`.
    rest: tuple[str, ...] = ()

    @property
    def is_bare(self) -> bool:
        return self.species is None and self.year is None


def read_heading(heading: str, listed: Collection[str] = ()) -> Series | None:
    """None for a column of no fish. `listed` are the station's species beyond the known ones."""
    if species_code(heading) in listed:
        return Series(species_code(heading))
    parts = words_in(spellings.word(heading) if heading[:1].isdigit() else heading)
    if "%" in heading or not _NOT_A_DAYS_FISH.isdisjoint(parts):
        return None
    species, parts = _take_species(parts)
    said: dict[str, Any] = {}
    rest = []
    vocabulary: Mapping[str, Mapping[str, str]] = {
        "direction": words.DIRECTIONS,
        "maturity": words.MATURITIES,
        "method": words.METHODS,
        "kind": words.KINDS,
    }
    for word in parts:
        if name := next((name for name, known in vocabulary.items() if word in known), None):
            said[name] = vocabulary[name][word]
        elif _YEAR.fullmatch(word):
            said["year"] = int(word)
        elif word not in _NO_MEANING:
            rest.append(word)
    if not species and (not said or set(rest) - {"total"}):
        return None
    return Series(species, rest=tuple(rest), **said)


def _take_species(parts: list[str]) -> tuple[str | None, list[str]]:
    """The species with the longest name, and the other words."""
    for length in range(LONGEST_SPECIES_NAME, 0, -1):
        for start in range(len(parts) - length + 1):
            name = parts[start : start + length]
            if _BESIDE_A_NAME.isdisjoint(name) and (species := species_named(" ".join(name))):
                return species, parts[:start] + parts[start + length :]
    return None, parts


def find_series(
    table: FileTable, options: Mapping[str, Any], listed: Collection[str] = ()
) -> dict[int, Series]:
    """By position. Empty for a log in which each row is one fish."""
    count = table.columns.get("count")
    chosen = {SHAPE.column(name) for name in options.get("columns") or {}}
    if count is not None and SHAPE.column("count") in chosen:
        return {count: replace(read_heading(table.headings[count], listed) or Series(), rest=())}
    taken = set(table.columns.values()) - {count} | table.ignored
    found = {
        at: series
        for at, heading in enumerate(table.headings[: table.width])
        if at not in taken and (series := read_heading(heading, listed))
        if not series.is_bare or any(spellings.number_readings(row.cells[at]) for row in table.rows)
    }
    if count is not None and count not in found:
        is_total = words_in(table.headings[count]) == ["total"]
        # Beside a plain count, a column headed “Weir” or “Camera” says which one.
        found = {at: each for at, each in found.items() if each != Series(method=each.method)}
        found[count] = Series(rest=("total",) if is_total else ())
    found = _without_sums(found)
    if species := options.get("species"):
        found = _of_one_species(table, found, species)
    return _one_of_each(table, found, [each.lower() for each in options.get("series") or ()])


def _without_sums(found: dict[int, Series]) -> dict[int, Series]:
    """Beside columns of species or years, one of neither is their total, or is of unknown fish."""
    named = {series.species for series in found.values() if series.species and not series.rest}
    bare = {at: series for at, series in found.items() if series.is_bare}
    has_a_count = any(series == Series() for series in bare.values())
    if not named and has_a_count and all(each.year is None for each in found.values()):
        return bare
    if len(bare) == len(found):
        return found
    kept = {at: series for at, series in found.items() if at not in bare}
    if len({series.species for series in kept.values()}) == 1 and named:
        (species,) = named
        kept |= {
            at: replace(series, species=species)
            for at, series in bare.items()
            if replace(series, rest=()) != Series()
        }
    return kept


def _of_one_species(table: FileTable, found: dict[int, Series], species: str) -> dict[int, Series]:
    own = {at: series for at, series in found.items() if series.species in (None, species)}
    if found and not own:
        others = ", ".join(sorted({series.species or "" for series in found.values()}))
        raise Refused(f"{table.name} has no column of {species}. It has: {others}.")
    return own


def _one_of_each(
    table: FileTable, found: dict[int, Series], wanted: Sequence[str]
) -> dict[int, Series]:
    """Of several columns of the same fish: those that the user names, or else the plain one."""
    named = {at for at, series in found.items() if " ".join(series.rest) in wanted}
    if unknown := set(wanted) - {" ".join(found[at].rest) for at in named}:
        raise Refused(
            f"{table.name} has no column of fish that is told by {shown(min(unknown))}. "
            f"Its headings are: {table.heading_list()}."
        )
    groups = defaultdict(list)
    for at, series in found.items():
        groups[series.species, series.year, series.method, series.kind].append(at)
    kept: list[int] = []
    for group in groups.values():
        plain = [at for at in group if not found[at].rest]
        totals = [at for at in group if found[at].rest == ("total",)]
        picked = [at for at in group if at in named] or plain or totals
        if not picked and not wanted:
            raise _which_columns(table, {at: found[at] for at in group})
        kept += _without_net(picked, found)
    for at in kept:
        if twin := [other for other in kept if other > at and found[other] == found[at]]:
            raise Refused(
                f"{table.name}: {shown(table.headings[at])} and {shown(table.headings[twin[0]])} "
                "seem to hold the same fish. Leave one out with --ignore HEADING, or name the one "
                "to read with --column count=HEADING."
            )
    return {at: _directed(table, at, found, kept) for at in sorted(kept)}


def _without_net(picked: list[int], found: Mapping[int, Series]) -> list[int]:
    """Beside a column of fish up, one with no direction follows from the others."""
    counted_up = {found[at].maturity == words.JACK for at in picked if found[at].direction == "up"}
    has_adults = any(found[at].maturity == words.ADULT for at in picked)
    return [
        at
        for at in picked
        if found[at].direction or (found[at].maturity == words.JACK) not in counted_up
        if found[at].direction or found[at].maturity or not has_adults
    ]


def _directed(table: FileTable, at: int, found: Mapping[int, Series], kept: list[int]) -> Series:
    """Beside a column of fish down, a plain count is of fish up."""
    series = found[at]
    downs = [other for other in kept if found[other] == replace(series, direction="down")]
    if series.direction or not downs:
        return series
    if "net" in words_in(table.headings[at]):
        raise Refused(
            f"{table.name} has a net count and fish down, but no fish up. Read the net count "
            f"alone, with --ignore {quote(table.headings[downs[0]])}."
        )
    return replace(series, direction="up")


def _which_columns(table: FileTable, group: Mapping[int, Series]) -> Refused:
    headings = " and ".join(shown(table.headings[at]) for at in group)
    flags = " or ".join(f"--series {quote(' '.join(series.rest))}" for series in group.values())
    return Refused(
        f"{table.name} has no plain count beside {headings}. Say which to read with {flags}; "
        "give several to add them up. Or name one column with --column count=HEADING."
    )
