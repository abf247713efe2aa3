"""A cell as a field of any kind, with what a spreadsheet did to it undone where that is certain."""

import math
import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from typing import Any

from django.utils.text import slugify

from fieldforms.definitions import Field
from fieldforms.fish_kinds import LENGTH, SEX, Age, TagCode
from fieldforms.importers import fish_cells, spellings
from fieldforms.importers.fish_lengths import length_scale, whole_length
from fieldforms.importers.grids import tidy
from fieldforms.importers.job import Job
from fieldforms.importers.report import WARNING
from fieldforms.importers.spellings import unguarded
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.vocabulary import read_species
from fieldforms.kinds import (
    AtSite,
    Choice,
    Clock,
    Day,
    Kind,
    Rating,
    Real,
    Species,
    Text,
    Whole,
    shown,
)
from fieldforms.models import Season, Site, SiteKind
from fieldforms.models.cwt import CwtRelease

# Words that only describe a survey or a shift. One that is not known does not cost its row.
DESCRIPTIVE = ("visibility", "weather", "water_level", "tide")
_HOUR = re.compile(r"(\d\d?)\s*([ap])\.?m\.?|(\d\d?)(:?00)?\s*[-–]\s*\d[\d:]*", re.IGNORECASE)
RESTORED = "Tag codes that a spreadsheet had changed, restored"
_AS_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}|\d[-/.]\d\d?[-/.]\d\d|\d\d[-/.]\d[-/.]\d\d"
    r"|\d\d?[- .]+[a-z]{3}([- ]\d+)?|[a-z]{3}[- ]\d+",
    re.IGNORECASE,
)
_DASHES = str.maketrans("\u2010\u2011\u2013\u2014", "----")
_EXPONENT = re.compile(r"\d([.,]\d+)?e\+\d{1,2}", re.IGNORECASE)


def plain_number(text: str) -> str:
    """A code as it was before a spreadsheet wrote it as `1200.0`, `1,200` or `1.20E+3`."""
    text = unicodedata.normalize("NFKC", text) if text.isdigit() else text.translate(_DASHES)
    if _EXPONENT.fullmatch(text):
        digits, _, power = re.sub("[.,]", "", text).lower().partition("e+")
        if not len(digits.rstrip("0")) <= int(power) + 1 <= len(digits):
            raise ValueError(
                f"{shown(text)} is a code that a spreadsheet has rounded. "
                "Format the column as text and type it again."
            )
        return digits[: int(power) + 1]
    return (
        re.sub("[,. ]", "", text) if fish_cells.GROUPED.fullmatch(text) else fish_cells.code(text)
    )


def code_in(row: Row, column: str) -> str | None:
    text = row.text(column)
    try:
        return text and plain_number(text)
    except ValueError as error:
        raise row.bad(str(error), column) from None


def read_hour(text: str) -> int:
    """The hour in which a period starts: `6:00`, `0600`, `6 AM` or `06:00-06:20`."""
    if found := _HOUR.fullmatch(text):
        text = f"{found[1]}:00 {found[2]}m" if found[1] else f"{found[3]}:00"
    return spellings.read_time(text).hour


def tag_code(text: str, released: Collection[str] = ()) -> str:
    """Codes have an even number of digits. One turned into a date must match a single release."""
    if _AS_DATE.fullmatch(text):
        codes = set()
        for order in (spellings.MONTH_FIRST, spellings.DAY_FIRST):
            with suppress(ValueError):
                day = spellings.read_date(text, order, None)
                codes |= {f"{day:%m%d%y}", f"{day:%d%m%y}", f"{day:%y%m%d}"}
        if len(known := codes.intersection(released)) == 1:
            return known.pop()
        perhaps = f", perhaps {' or '.join(sorted(known or codes))}" if codes else ""
        raise ValueError(
            f"{shown(text)} looks like a tag code that a spreadsheet turned into a date{perhaps}. "
            "Format the column as text and type the code again."
        )
    code = plain_number(text)
    return TagCode().clean(f"0{code}" if code.isdigit() and len(code) in (5, 7, 9) else code)


def is_unedited(cell: str, kind: Kind[Any], exported: Any) -> bool:
    """Whether the cell is the exported value, as it was or as a spreadsheet rewrites it."""
    if exported is None:
        return False
    (text,), cell = tidy([kind.to_text(exported)]), cell.replace("\r\n", "\n")
    if text in (cell, unguarded(cell)):
        return True
    if not isinstance(kind, Text | Age | TagCode | Real):
        return False
    if re.fullmatch(r"\d+([-/.]\d+){1,2}", text) and _AS_DATE.fullmatch(cell):
        parts = {int(part) % 100 for part in re.findall(r"\d+", text)}
        with suppress(ValueError):
            day = spellings.read_date(cell, spellings.MONTH_FIRST, 2000)
            return parts <= {day.day, day.month, day.year % 100}
        return parts <= {int(part) % 100 for part in re.findall(r"\d+", cell)}
    if not isinstance(kind, Real) and re.match(r"0\d", cell):
        return False
    was = spellings.number_readings(text).get(spellings.POINT)
    tolerance = 1e-5 if _EXPONENT.fullmatch(cell) else 1e-9 if isinstance(kind, Real) else 0
    readings = spellings.number_readings(cell).values()
    return was is not None and any(math.isclose(was, n, rel_tol=tolerance) for n in readings)


class Cells:
    """Reads one table's cells as fields."""

    def __init__(self, job: Job, table: FileTable) -> None:
        self.job, self.table = job, table
        self._scales: dict[str, float] = {}
        self._listed: dict[AtSite, list[Site]] = {}
        self._sites: dict[tuple[AtSite, str], str] = {}

    @cached_property
    def released(self) -> set[str]:
        releases = CwtRelease.objects.filter(season__station=self.job.station(), state="active")
        return set(releases.values_list("tag_code", flat=True))

    def value(self, row: Row, column: str, field: Field, season: Season) -> Any:
        kind, text = field.kind, row.text(column)
        if text is None:
            return None
        if kind is LENGTH:
            return self._length(row, column)
        if isinstance(kind, Rating):
            return self._rating(row, column, kind)
        if field.name == "hour" and not re.fullmatch(r"-?\d\d?([.,]0+)?", text):
            return fish_cells.in_cell(row, column, read_hour)
        if isinstance(kind, Whole | Real | Day | Clock):
            return row.value(column, kind, season.year, field.unit)
        try:
            return self._word(row, column, field, season, unguarded(text))
        except ValueError as error:
            if field.name not in DESCRIPTIVE or "version" in self.table.columns:
                raise row.bad(str(error), column) from None
            self.job.report.note(
                "Unknown words, left blank", str(row.bad(str(error), column)), WARNING
            )
            return None

    def in_millimetres(self, column: str) -> None:
        self._scales[column] = 1

    def _word(self, row: Row, column: str, field: Field, season: Season, text: str) -> Any:
        kind = field.kind
        if isinstance(kind, AtSite):
            return self.site(season, kind, plain_number(text), SiteKind(kind.site_kinds[0]))
        if isinstance(kind, TagCode):
            code = tag_code(text, self.released)
            if code != re.sub(r"[\s/-]", "", text).upper():
                self.job.report.note(RESTORED, f"{row.place(column)}: {shown(text)} is {code}")
            return code
        if isinstance(kind, Species):
            return read_species(text)
        if isinstance(kind, Age):
            return kind.clean(fish_cells.age(text).get("age", text))
        if kind is SEX and isinstance(kind, Choice):
            word = fish_cells.code(text).lower()
            return fish_cells.SEXES.get(word) or kind.clean(
                "unknown" if word in fish_cells.UNKNOWN_SEXES else text
            )
        if isinstance(kind, Text):
            return kind.clean(plain_number(text) if kind.max_length < 100 else text)
        return fish_cells.plain(field.name, kind, text)

    def _length(self, row: Row, column: str) -> int | None:
        if column not in self._scales:
            self._scales[column] = length_scale(self.table, column)
        return whole_length(row, column, self._scales[column], self.job.report)

    def _rating(self, row: Row, column: str, kind: Rating) -> Any:
        """A rating between two steps, such as 4.5, is taken as the worse."""
        steps, text = [label.lower() for label, _ in kind.steps], (row.text(column) or "").lower()
        if text in steps:
            return kind.low + steps.index(text)
        rating = row.number(column, whole=True)
        if rating is None or rating.is_integer() or not kind.low < rating < kind.high:
            return row.value(column, kind)
        item = f"{row.place(column)}: {rating:g} is {math.ceil(rating)}"
        self.job.report.note("Ratings between two steps, taken as the worse", item, WARNING)
        return math.ceil(rating)

    def sites(self, kind: AtSite) -> list[Site]:
        """The station's sites of these kinds, as they were before the file made any."""
        if kind not in self._listed:
            self._listed[kind] = list(self.job.station().sites.filter(kind__in=kind.site_kinds))
        return self._listed[kind]

    def site(self, season: Season, kind: AtSite, name: str, new_kind: SiteKind) -> str:
        """By code, name or stream code. Raises ValueError."""
        if (kind, name) not in self._sites:
            sites = list(season.station.sites.filter(kind__in=kind.site_kinds))
            found = [site.code for site in sites if site.code == name.lower()] or [
                site.code
                for site in sites
                if name.lower() in (site.name.lower(), site.stream_code.lower())
                or site.code in (slugify(name), slugify(name.replace(".", "-")))
            ]
            if len(found) > 1:
                raise ValueError(f"{shown(name)} could be the site {' or '.join(found)}.")
            if not (found or self.job.options["create"]):
                codes = ", ".join(site.code for site in sites[:20]) or "none has been set up"
                how = self.job.how_to_create
                raise ValueError(
                    f"{shown(name)} is not a site for this column ({codes}). {how} to make it."
                )
            self._sites[kind, name] = found[0] if found else self.job.site(season, new_kind, name)
        return self._sites[kind, name]
