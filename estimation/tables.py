"""A result table, declared once for storage, the API, exports and the data dictionary."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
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

    def to_json(self, value: Any) -> Any:
        """The stored form: plain Python, ISO dates, and None in place of NaN or infinity."""
        if value is None:
            return None
        if self.kind == "text":
            return str(value)
        if self.kind == "date":
            return date.fromisoformat(str(value)[:10]).isoformat()
        if self.kind == "boolean":
            return bool(value)
        if not math.isfinite(value):
            return None
        # Adding zero turns -0.0 into 0.0.
        return int(value) if self.kind == "integer" else float(value) + 0.0


@dataclass(frozen=True)
class Table:
    """`name` is public: it is the API resource and the argument of `upriver export`."""

    name: str
    title: str
    description: str
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def to_json(self, rows: Iterable[Mapping[str, Any]]) -> list[Row]:
        """Rows as stored. A missing value is None; an undeclared one is a programming error."""
        declared = set(self.names)
        stored = []
        for row in rows:
            if extra := row.keys() - declared:
                raise ValueError(f"Table {self.name} declares no column {sorted(extra)}.")
            stored.append({c.name: c.to_json(row.get(c.name)) for c in self.columns})
        return stored


SPECIES = Column("species", "text", "Species", "The species' code.", filter=True)
DATE = Column("date", "date", "Date", "The day, in the station's time zone.", filter=True)
