"""A file's fish in brief, and whether two files are plainly one, saved again or extended."""

import hashlib
import json
from array import array
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any
from uuid import UUID

from fieldforms.importers import spellings
from fieldforms.models.imports import FishFile
from fieldforms.positions import POSITION_FIELDS

# A file often gains these later, when the scales have been read or the GPS downloaded.
ADDED_LATER = ("age", "age_years", "age_error", "comment", *POSITION_FIELDS)
_NOT_COMPARED = {*ADDED_LATER, "undated"}
# Of a fish with a tag or a card, an age that differs is one that was read again.
_CORRECTED_LATER = ("age", "age_years", "age_error", "comment")
MOST_CANDIDATES = 50
BLANK = 0


def digest(text: str) -> int:
    """Never `BLANK`."""
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest()) | 1


def core_of(values: Mapping[str, Any]) -> int:
    lasting = {
        name: value
        for name, value in values.items()
        if value is not None and name not in _NOT_COMPARED and (value or name != "recapture")
    }
    return digest(json.dumps(lasting, sort_keys=True))


def later_columns(fish: Sequence[Mapping[str, Any]]) -> dict[str, list[int]]:
    def cell(values: Mapping[str, Any], name: str) -> int:
        value = values.get(name)
        if value is None or (
            name in _CORRECTED_LATER and (values.get("tag") or values.get("card"))
        ):
            return BLANK
        return cell_digest(str(value))

    present = [name for name in ADDED_LATER if any(each.get(name) is not None for each in fish)]
    return {f"={name}": [cell(each, name) for each in fish] for name in present}


@lru_cache(maxsize=65536)
def cell_digest(text: str) -> int:
    """The same however a spreadsheet has respelt the cell."""
    if spellings.is_missing(text):
        return BLANK
    if readings := spellings.number_readings(text):
        return digest(f"{next(iter(readings.values())):.12g}")
    if text[:1].isdigit() or text[-1:].isdigit():
        for order in (spellings.MONTH_FIRST, spellings.DAY_FIRST):
            with suppress(ValueError):
                day = spellings.read_date(text, order, spellings.LEAP_YEAR)
                time = spellings.read_time(spellings.time_in(text) or "0:00")
                return digest(f"{sorted((day.month, day.day))} {time}")
        with suppress(ValueError):
            return digest(str(spellings.read_time(text)))
    return digest(" ".join(text.casefold().split()))


@dataclass
class Roster:
    """Each list has an item for each fish, in the file's order."""

    name: str
    # Of the file's bytes and the sheet's title. Empty where the file is not known.
    fingerprint: str
    ids: list[UUID]
    # Digests of what was read of each fish, and of its place in the file.
    cores: Sequence[int]
    places: Sequence[int]
    # Digests of its other cells, read or not, by column.
    extras: Mapping[str, Sequence[int]]

    @classmethod
    def stored(cls, file: FishFile) -> "Roster":
        ids, digests = bytes(file.record_ids), array("Q", bytes(file.digests))
        count = len(ids) // 16
        cores, places, *extras = (digests[at : at + count] for at in range(0, len(digests), count))
        records = [UUID(bytes=ids[at : at + 16]) for at in range(0, len(ids), 16)]
        columns = dict(zip(file.columns, extras, strict=True))
        return cls(file.name, file.fingerprint, records, cores, places, columns)

    def to_store(self, **owner: Any) -> FishFile:
        digests = array("Q")
        for column in (self.cores, self.places, *self.extras.values()):
            digests.extend(column)
        return FishFile(
            name=self.name[:255],
            fingerprint=self.fingerprint,
            columns=list(self.extras),
            record_ids=b"".join(each.bytes for each in self.ids),
            digests=digests.tobytes(),
            **owner,
        )


class Comparison:
    """Some of a new file's fish beside some of an earlier file's. Pairs go from new to earlier."""

    def __init__(self, new: Roster, ours: list[int], earlier: Roster, theirs: list[int]) -> None:
        self.new, self.ours, self.earlier, self.theirs = new, ours, earlier, theirs
        self._shared = [name for name in new.extras if name in earlier.extras]
        # Fish that agree in every cell, and then also those that agree in what is lasting.
        self.agreeing: dict[int, int] = {}
        self.alike: dict[int, int] = {}
        if not {new.cores[at] for at in ours}.isdisjoint(earlier.cores):
            self._pair()

    def _whole(self, roster: Roster, at: int) -> tuple[int, ...]:
        return roster.cores[at], *(roster.extras[name][at] for name in self._shared)

    def _pair(self) -> None:
        exact = defaultdict[tuple[int, ...], deque[int]](deque)
        for at in self.theirs:
            exact[self._whole(self.earlier, at)].append(at)
        self._their_kinds = len(exact)
        for at in self.ours:
            if waiting := exact.get(self._whole(self.new, at)):
                self.agreeing[at] = waiting.popleft()
        rest = defaultdict[int, deque[int]](deque)
        for at in sorted(at for waiting in exact.values() for at in waiting):
            rest[self.earlier.cores[at]].append(at)
        for at in self._unpaired(self.agreeing):
            waiting = rest[self.new.cores[at]]
            for other in islice(waiting, MOST_CANDIDATES):
                if self._differ_only_in_blanks(at, other):
                    self.agreeing[at] = other
                    waiting.remove(other)
                    break
        self.alike = dict(self.agreeing)
        for at in self._unpaired(self.agreeing):
            if waiting := rest[self.new.cores[at]]:
                self.alike[at] = waiting.popleft()

    def _unpaired(self, pairs: Mapping[int, int]) -> Iterable[int]:
        return [at for at in self.ours if at not in pairs]

    def _differ_only_in_blanks(self, ours: int, theirs: int) -> bool:
        cells = zip(self._whole(self.new, ours), self._whole(self.earlier, theirs), strict=True)
        return all(mine == other or BLANK in (mine, other) for mine, other in cells)

    def is_one_file(self) -> bool:
        """The fewer and the plainer the rows, the more exactly the two must agree."""
        if not self.agreeing:
            return False
        ours = [self.new.cores[at] for at in self.ours]
        theirs = [self.earlier.cores[at] for at in self.theirs]
        agreeing, shorter = len(self.agreeing), min(len(ours), len(theirs))
        if agreeing == len(ours) == len(theirs):
            return True
        shares_an_end = ours[:shorter] == theirs[:shorter] or ours[-shorter:] == theirs[-shorter:]
        if agreeing == shorter and shares_an_end:
            return len(ours) > len(theirs) or agreeing >= 3 or self.new.name == self.earlier.name
        kinds = len({self._whole(self.new, at) for at in self.agreeing})
        if kinds >= 20 and agreeing >= 0.95 * shorter:
            return True
        # Where rows seldom repeat within a file, they seldom meet by chance between two.
        if self._their_kinds < 0.8 * len(theirs):
            return False
        is_corrected = kinds >= 3 and agreeing >= 0.75 * len(theirs)
        is_part = kinds >= 5 and agreeing >= 0.75 * len(ours)
        return is_corrected or is_part or (kinds >= 5 and _overlaps(theirs, ours))


def _overlaps(earlier: list[int], later: list[int]) -> bool:
    """Whether one starts with the last five or more of the other, as a later download may."""
    for first, second in ((earlier, later), (later, earlier)):
        tail = first[first.index(second[0]) :] if second[0] in first else []
        if len(tail) >= 5 and tail == second[: len(tail)]:
            return True
    return False
