"""Reads a day's entries out of its messages' numbers. static/tablet/relay/packing.js packs them."""

import zlib
from collections.abc import Callable, Collection
from itertools import accumulate
from typing import Any, TypeVar

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.relay import layout
from fieldforms.relay.messages import GROUP_BITS

T = TypeVar("T")
GARBLED = "Its checks pass, but it is not a day as a tablet writes one."
LONGEST_NUMBER_BITS = 40
MINUTES_A_DAY = 24 * 60


def unpack(numbers: list[int], sites: Collection[str]) -> list[tuple[layout.Section, Values]]:
    """Each entry's columns. `sites` has the codes of the station's sites."""
    reader = _Reader(numbers, sites)
    try:
        return [(section, row) for section in layout.SECTIONS for row in reader.section(section)]
    except IndexError:
        raise Refused(GARBLED) from None


def _signed(number: int) -> int:
    return -(number + 1) // 2 if number % 2 else number // 2


def _time(number: int) -> str:
    seconds, minutes = divmod(number, MINUTES_A_DAY)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


class _Reader:
    def __init__(self, numbers: list[int], sites: Collection[str]) -> None:
        self._bits = "".join(f"{number:0{GROUP_BITS}b}" for number in numbers)
        self._at = 0
        self._sites = sites

    def section(self, section: layout.Section) -> list[Values]:
        rows: list[Values] = [{} for _ in range(self._count())]
        if not rows:
            return rows
        counts_species = any(kind.endswith("_each") for kind in section.columns.values())
        species = self._list(self._word) if counts_species else []
        for name, kind in (section.columns | layout.EDITING).items():
            if kind.endswith("_each"):
                each = {
                    code: self._column(kind.removesuffix("_each"), len(rows)) for code in species
                }
                for at, row in enumerate(rows):
                    row[name] = {code: counts[at] for code, counts in each.items()}
            else:
                for row, value in zip(rows, self._column(kind, len(rows)), strict=True):
                    row[name] = value
        return rows

    def _fixed(self, width: int) -> int:
        self._at += width
        if self._at > len(self._bits):
            raise Refused(GARBLED)
        return int(self._bits[self._at - width : self._at] or "0", 2)

    def _number(self, order: int = 0) -> int:
        """An exponential Golomb code."""
        width = order
        while not self._fixed(1):
            width += 1
        if width > LONGEST_NUMBER_BITS:
            raise Refused(GARBLED)
        return (1 << width) + self._fixed(width) - (1 << order)

    def _count(self) -> int:
        count = self._number()
        if count > layout.MOST_ENTRIES:
            raise Refused(GARBLED)
        return count

    def _list(self, read: Callable[[], T]) -> list[T]:
        return [read() for _ in range(self._count())]

    def _run(self, left: int) -> int:
        length = self._number()
        if length > left:
            raise Refused(GARBLED)
        return length or left

    def _flags(self, count: int) -> list[bool]:
        flags: list[bool] = []
        flag = bool(self._fixed(1))
        while len(flags) < count:
            flags += [flag] * self._run(count - len(flags))
            flag = not flag
        return flags

    def _numbers(self, count: int) -> list[int]:
        if count == 1:
            return [self._number()]
        if self._fixed(1):
            order = self._fixed(layout.CODING_BITS)
            return [self._number(order) for _ in range(count)]
        numbers: list[int] = []
        while len(numbers) < count:
            numbers += [self._number()] * self._run(count - len(numbers))
        return numbers

    def _spelled(self, alphabet: str) -> str:
        width = len(alphabet).bit_length()
        return "".join(self._list(lambda: alphabet[self._fixed(width)]))

    def _word(self) -> str:
        number = self._number()
        return layout.WORDS[number - 1] if number else self._spelled(layout.LETTERS)

    def _site(self) -> str:
        mark = self._fixed(layout.SITE_BITS)
        found = [c for c in self._sites if zlib.crc32(c.encode()) % 2**layout.SITE_BITS == mark]
        if not found:
            raise Refused("It names a site that this station does not have.")
        if len(found) > 1:
            raise Refused(f"A message cannot tell the sites {' and '.join(found)} apart.")
        return found[0]

    def _named(self, read: Callable[[], str], count: int) -> list[str]:
        names = self._list(read)
        return names * count if len(names) == 1 else [names[at] for at in self._numbers(count)]

    def _column(self, kind: str, count: int) -> list[Any]:
        if kind == "yes_no":
            return self._flags(count)
        filled = self._flags(count)
        values = iter(self._values(kind, sum(filled)) if any(filled) else ())
        return [next(values) if is_filled else None for is_filled in filled]

    def _values(self, kind: str, count: int) -> list[Any]:
        match kind:
            case "site":
                return self._named(self._site, count)
            case "word":
                return self._named(self._word, count)
            case "real":
                return self._named(lambda: self._spelled(layout.DIGITS), count)
            case "id":
                return [f"{self._fixed(layout.ID_BITS):06x}" for _ in range(count)]
            case "signed":
                return [_signed(number) for number in self._numbers(count)]
            case "rising":
                steps = (_signed(number) + 1 for number in self._numbers(count))
                return [total - 1 for total in accumulate(steps)]
            case "time":
                return [_time(number) for number in self._numbers(count)]
            case _:
                return self._numbers(count)
