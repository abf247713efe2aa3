"""A result table, declared once for storage, the API, exports and the data dictionary."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal

Row = dict[str, Any]
Kind = Literal["text", "integer", "number", "date", "boolean"]


@dataclass(frozen=True)
class Column:
    """Any value may be None. A column with `filter` can be filtered on in the API."""

    name: str
    kind: Kind
    label: str
    meaning: str
    unit: str = ""
    filter: bool = False
    # Its names in earlier releases, under which final seasons still hold it.
    was: tuple[str, ...] = field(default=(), kw_only=True)

    def to_json(self, value: Any) -> Any:
        """The stored form: plain Python, ISO dates, and None in place of NaN or infinity."""
        return None if value is None else _AS_STORED[self.kind](value)


_AS_STORED: dict[str, Callable[[Any], Any]] = {
    "text": str,
    "date": lambda value: date.fromisoformat(str(value)[:10]).isoformat(),
    "boolean": bool,
    "integer": lambda value: int(value) if math.isfinite(value) else None,
    # Adding zero turns -0.0 into 0.0.
    "number": lambda value: float(value) + 0.0 if math.isfinite(value) else None,
}


@dataclass(frozen=True)
class Table:
    """`name` is public: it is the API resource and the argument of `upriver export`."""

    name: str
    title: str
    description: str
    columns: tuple[Column, ...]
    # Its names in earlier releases.
    was: tuple[str, ...] = field(default=(), kw_only=True)

    @cached_property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def to_json(self, rows: Iterable[Mapping[str, Any]]) -> list[Row]:
        """Rows as stored. A missing value is None; an undeclared one is a programming error."""
        declared = set(self.names)
        converters = [(column.name, _AS_STORED[column.kind]) for column in self.columns]
        stored = []
        for row in rows:
            if extra := row.keys() - declared:
                raise ValueError(f"Table {self.name} declares no column {sorted(extra)}.")
            stored.append(
                {
                    name: None if (value := row.get(name)) is None else convert(value)
                    for name, convert in converters
                }
            )
        return stored


SPECIES = Column("species", "text", "Species", "The species' code.", filter=True)
DATE = Column("date", "date", "Date", "The day, in the station's time zone.", filter=True)
TRUST = Column("trust", "text", "Trust", "sound, so_far (the run is on), minimum or unreliable.")
TRUST_REASON = Column("trust_reason", "text", "Why", "Why the total is a minimum or unreliable.")
SIZE_CLASS = Column("size_class", "text", "Size class", "all, large, medium or small.", filter=True)


def fish_column(name: str, label: str, meaning: str) -> Column:
    return Column(name, "number", label, meaning, "fish²" if "variance" in name else "fish")
