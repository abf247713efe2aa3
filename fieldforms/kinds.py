"""The kinds of value that form fields and protocol settings hold.

A kind turns what a client sent, as JSON or as text, into its one JSON spelling, or raises
ValueError with a sentence for the user. Missing is always None, and never reaches a kind.
"""

import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from django.db import models

from fieldforms.species import species_code

T = TypeVar("T")
Column = models.Field[Any, Any]

_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def is_blank(raw: object) -> bool:
    return raw is None or (isinstance(raw, str) and not raw.strip())


def shown(raw: object) -> str:
    """A refused value as it appears in a message: short, and safe to encode."""
    text = _CONTROL_CHARACTERS.sub("?", str(raw))
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


class Kind(Generic[T]):
    """`T` is the Python type that the database column holds."""

    name: ClassVar[str]

    def clean(self, raw: object) -> Any:
        raise NotImplementedError

    def column(self, **options: Any) -> Column:
        return models.JSONField(**options)

    def to_python(self, value: Any) -> Any:
        return value

    def to_json(self, stored: Any) -> Any:
        return stored

    def to_text(self, value: Any) -> str:
        """The value as a person would type it; `clean` reads it back."""
        return str(value)

    def describe(self) -> dict[str, Any]:
        """What a client needs in order to offer and check the value."""
        return {"kind": self.name}

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string"}


def _number(raw: object, low: float, high: float) -> float:
    readable = _NUMBER.fullmatch(raw.strip()) if isinstance(raw, str) else True
    if isinstance(raw, bool) or not isinstance(raw, str | int | float) or not readable:
        raise ValueError(f"{shown(raw)} is not a number.")
    number = float(raw) if isinstance(raw, str) else raw
    if not low <= number <= high:
        raise ValueError(f"{shown(raw)} is not between {low:,} and {high:,}.")
    return number


@dataclass(frozen=True)
class Whole(Kind[int]):
    name = "whole"
    low: int
    high: int

    def clean(self, raw: object) -> int:
        number = _number(raw, self.low, self.high)
        if number != math.floor(number):
            raise ValueError(f"{shown(raw)} is not a whole number.")
        return int(number)

    def column(self, **options: Any) -> Column:
        return models.IntegerField(**options)

    def describe(self) -> dict[str, Any]:
        return {"kind": self.name, "min": self.low, "max": self.high}

    def json_schema(self) -> dict[str, Any]:
        return {"type": "integer", "minimum": self.low, "maximum": self.high}


@dataclass(frozen=True)
class Rating(Whole):
    """A whole number on a scale whose steps have names and descriptions."""

    name = "rating"
    steps: tuple[tuple[str, str], ...] = ()

    def describe(self) -> dict[str, Any]:
        choices = [
            {"value": value, "label": label, "help": meaning}
            for value, (label, meaning) in enumerate(self.steps, self.low)
        ]
        return {**super().describe(), "choices": choices}


@dataclass(frozen=True)
class Real(Kind[float]):
    name = "real"
    low: float
    high: float
    # How many a page shows. All are stored.
    decimals: int = 2

    def clean(self, raw: object) -> float:
        return float(_number(raw, self.low, self.high))

    def column(self, **options: Any) -> Column:
        return models.FloatField(**options)

    def to_text(self, value: float) -> str:
        return str(value).removesuffix(".0")

    def describe(self) -> dict[str, Any]:
        return {"kind": self.name, "min": self.low, "max": self.high}

    def json_schema(self) -> dict[str, Any]:
        return {"type": "number", "minimum": self.low, "maximum": self.high}


class StoredAsText(Kind[str]):
    def column(self, **options: Any) -> Column:
        return models.TextField(**options)


@dataclass(frozen=True)
class Text(StoredAsText):
    name = "text"
    max_length: int = 100

    def clean(self, raw: object) -> str:
        if isinstance(raw, bool) or not isinstance(raw, str | int):
            raise ValueError(f"{shown(raw)} is not text.")
        text = str(raw).replace("\r\n", "\n").strip()
        if len(text) > self.max_length:
            raise ValueError(f"{len(text):,} characters is over the limit of {self.max_length:,}.")
        if _CONTROL_CHARACTERS.search(text):
            raise ValueError(f"{shown(raw)} holds a control character.")
        return text

    def describe(self) -> dict[str, Any]:
        return {"kind": self.name, "max_length": self.max_length}

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "maxLength": self.max_length}


@dataclass(frozen=True)
class Note(Text):
    name = "note"
    max_length: int = 1000


@dataclass(frozen=True)
class Choice(StoredAsText):
    """One of a list of codes. Its label is accepted too, in any letter case."""

    name = "choice"
    labels: Mapping[str, str]

    def clean(self, raw: object) -> str:
        text = str(raw).strip().lower()
        for code, label in self.labels.items():
            if text in (code.lower(), label.lower()):
                return code
        raise ValueError(f"{shown(raw)} is not one of: {', '.join(self.labels)}.")

    def describe(self) -> dict[str, Any]:
        choices = [{"value": code, "label": label} for code, label in self.labels.items()]
        return {"kind": self.name, "choices": choices}

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "enum": list(self.labels)}


class YesNo(Kind[bool]):
    name = "yes_no"

    def clean(self, raw: object) -> bool:
        text = str(raw).strip().lower()
        if text in ("true", "yes", "y", "1", "on"):
            return True
        if text in ("false", "no", "n", "0", "off"):
            return False
        raise ValueError(f"{shown(raw)} is neither true nor false.")

    def column(self, **options: Any) -> Column:
        return models.BooleanField(**options)

    def to_text(self, value: bool) -> str:
        return "true" if value else "false"

    def json_schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


class Day(Kind[datetime.date]):
    """A date at the station. It has no zone, so no clock can move it."""

    name = "date"

    def clean(self, raw: object) -> str:
        try:
            day = datetime.date.fromisoformat(str(raw).strip())
        except ValueError:
            raise ValueError(f"{shown(raw)} is not a date; write it as YYYY-MM-DD.") from None
        if not 1900 <= day.year <= 2200:
            raise ValueError(f"{shown(raw)} is not between 1900 and 2200.")
        return day.isoformat()

    def column(self, **options: Any) -> Column:
        return models.DateField(**options)

    def to_python(self, value: str) -> datetime.date:
        return datetime.date.fromisoformat(value)

    def to_json(self, stored: datetime.date) -> str:
        return stored.isoformat()

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "format": "date"}


class Clock(Kind[datetime.time]):
    """A time of day at the station: `09:40`, or `09:40:15` where seconds matter."""

    name = "time"

    def clean(self, raw: object) -> str:
        parts = re.fullmatch(r"([01]?\d|2[0-3]):?([0-5]\d)(?::([0-5]\d))?", str(raw).strip())
        if not parts:
            raise ValueError(f"{shown(raw)} is not a time; write it as HH:MM, 00:00 to 23:59.")
        return self.to_json(datetime.time(int(parts[1]), int(parts[2]), int(parts[3] or 0)))

    def column(self, **options: Any) -> Column:
        return models.TimeField(**options)

    def to_python(self, value: str) -> datetime.time:
        return datetime.time.fromisoformat(value)

    def to_json(self, stored: datetime.time) -> str:
        return stored.isoformat("seconds" if stored.second else "minutes")

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": r"^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?$"}


class Species(StoredAsText):
    name = "species"

    def clean(self, raw: object) -> str:
        code = species_code(str(raw))
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,29}", code):
            raise ValueError(f"{shown(raw)} is not a species; use a short name such as coho.")
        return code


@dataclass(frozen=True)
class BySpecies(Kind[dict[str, int]]):
    """A count for each species. A species left out is blank, which is not zero."""

    name = "by_species"
    count: Whole | Real

    def clean(self, raw: object) -> dict[str, float | None]:
        if not isinstance(raw, Mapping):
            raise ValueError('Give a count for each species, such as {"coho": 3}.')
        counts: dict[str, float | None] = {}
        for key, count in raw.items():
            species = Species().clean(key)
            if species in counts:
                raise ValueError(f"{species} is given twice.")
            try:
                counts[species] = None if is_blank(count) else self.count.clean(count)
            except ValueError as error:
                raise ValueError(f"{species}: {error}") from None
        return counts

    def to_text(self, value: Mapping[str, int]) -> str:
        return ", ".join(f"{species} {count}" for species, count in sorted(value.items()))

    def describe(self) -> dict[str, Any]:
        return {**self.count.describe(), "kind": self.name}

    def json_schema(self) -> dict[str, Any]:
        count = {**self.count.json_schema(), "nullable": True}
        return {"type": "object", "additionalProperties": count}


class AtSite(Kind[Any]):
    """One of the station's sites, of the given kinds, named by its code."""

    name = "site"

    def __init__(self, *site_kinds: str) -> None:
        self.site_kinds = site_kinds

    def clean(self, raw: object) -> str:
        return Text().clean(raw).lower()

    def column(self, **options: Any) -> Column:
        return models.ForeignKey(
            "fieldforms.Site", models.PROTECT, related_name="+", db_index=False, **options
        )

    def describe(self) -> dict[str, Any]:
        return {"kind": self.name, "site_kinds": [str(kind) for kind in self.site_kinds]}
