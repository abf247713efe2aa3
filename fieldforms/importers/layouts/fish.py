"""A row per fish: age, sex and length, with any tags and marks."""

import datetime
import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from django.utils.text import slugify

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.importers import fish_cells as cells
from fieldforms.importers.fish_lengths import length_scale
from fieldforms.importers.form_tables import FormTable, is_export
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, add_layout
from fieldforms.importers.layouts.forms import OTHER_YEARS
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow, FileTable, Row, heading_key
from fieldforms.kinds import Clock, Day, Real, Species, Whole, shown
from fieldforms.models import Season, SiteKind
from fieldforms.models.asl import EVENT, SAMPLING_SITE, SECONDARY_MARKS, Fish
from fieldforms.positions import POSITION_FIELDS, incomplete_position
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.protocol.season import SeasonSettings

T = TypeVar("T")
FIELDS = Fish.form.fields
_MEASURES: dict[str | None, tuple[str, ...]] = {
    None: ("",),
    "mef": ("mef", "metf"),
    "fork": ("fork", "fl"),
    "poh": ("poh",),
    "meh": ("meh",),
}
# What each heading of a length says of its type.
LENGTHS = {
    f"{name}{unit}": length_type
    for length_type, words in _MEASURES.items()
    for word in words
    for name in (f"length{word}", f"{word}length", word or "len")
    for unit in ("", "mm", "cm")
}
# Besides each field's name and label. Where a file has several, the first listed is read.
HEADINGS = {
    "site": ("section", "river section", "tributary", "location", "stream", "reach"),
    "date": ("sample date", "capture date", "date sampled", "day"),
    "species": ("species name", "species code", "species id", "spp", "sp"),
    "gear": ("gear type",),
    "mesh": ("mesh size", "mesh (in)"),
    "fish_number": ("fish #", "fish no", "fish num"),
    "sex": ("sex code", "sex id", "gender"),
    "length": tuple(LENGTHS),
    "condition": ("fish condition",),
    "tag": ("tag no", "tag num", "tag id", "spaghetti tag", "spag tag", "jaw tag"),
    "axillary_clip": ("laa",),
    "upper_punch": ("ulop",),
    "recapture": ("recap", "llop"),
    "adipose_clip": ("ad clip", "adipose"),
    "cinch": ("ad cinch", "cinch no", "cinch strap"),
    "card": ("card no", "card number", "gum card"),
    "column": ("scale #", "scale no", "scale number", "position"),
    "age": ("european age", "age european", "scale age", "total age"),
    "age_error": ("aec", "age error id"),
    "comment": ("comments", "notes", "remarks"),
    "latitude": ("lat",),
    "longitude": ("lon", "long"),
}
SHAPE = Shape(
    [
        *(
            Column(name, (field.label, *HEADINGS.get(name, ())), required=field.required)
            for name, field in FIELDS.items()
        ),
        Column("age fresh", ("age fw", "fw age", "freshwater age"), required=False),
        Column("age salt", ("age sw", "sw age", "saltwater age", "ocean age"), required=False),
        Column("secondary mark", ("secondary marks", "second mark"), required=False),
        Column("year", ("sample year",), required=False),
    ]
)
READ_APART = {"date", "site", "sex", "length", "tag", "age", *POSITION_FIELDS}
# A file often gains these later, when the scales have been read or the GPS downloaded.
ADDED_LATER = {"age", "age_error", "comment", *POSITION_FIELDS}


def read(job: Job) -> Iterator[Proposal]:
    table = job.table(job.files["file"][0], SHAPE)
    if is_export(table):
        exported = FormTable(job, Fish.form)
        job.reshape(table, exported.shape)
        yield from exported.read(table)
        return
    reader = FishReader(job, table)
    by_year: dict[int, list[tuple[Row, Values]]] = defaultdict(list)
    for year, row, values in job.each(table, reader.fish):
        by_year[year].append((row, values))
    if reader.other_years and not by_year:
        years = ", ".join(map(str, sorted(reader.other_years)))
        raise Refused(f"{table.name} has no fish of {reader.year}. Its years are {years}.")
    for year, fish in sorted(by_year.items()):
        season = job.season(year)
        if job.options["create"]:
            counted = Counter(values["species"] for _, values in fish)
            job.list_species(season, [species for species, _ in counted.most_common()])
        yield from _proposals(job, season, fish)


def _proposals(job: Job, season: Season, fish: list[tuple[Row, Values]]) -> Iterator[Proposal]:
    sites: dict[str, str] = {}
    seen: Counter[str] = Counter()
    by_fin = SamplingSettings.of(season).secondary_marks == "fin_clip"
    for row, values in fish:
        if name := values.get("site"):
            values["site"] = sites[name] = sites.get(name) or _site(job, season, name)
        if (marked := values.pop("secondary mark", None)) is not None:
            for mark in ("fin_clip",) if by_fin else ("axillary_clip", "upper_punch"):
                values.setdefault(mark, marked)
        key = None
        if values.keys() & {"tag", "fish_number", "card"}:
            lasting = {k: v for k, v in values.items() if k not in ADDED_LATER}
            content = json.dumps(lasting, sort_keys=True)
            seen[content] += 1
            key = f"{content}#{seen[content]}"
        yield Proposal(season, Fish.form, values, [row], key)


def _site(job: Job, season: Season, name: str) -> str:
    for site in season.station.sites.filter(kind__in=SAMPLING_SITE.site_kinds):
        names = (site.code, site.name.lower(), site.stream_code.lower())
        if name.lower() in names or slugify(name.replace(".", "-")) == site.code:
            return site.code
    return job.site(season, SiteKind.SECTION, name)


def _cell(row: Row, column: str, read: Callable[[str], T]) -> T | None:
    text = row.text(column)
    try:
        return None if text is None else read(text)
    except ValueError as error:
        raise row.bad(str(error), column) from None


class FishReader:
    def __init__(self, job: Job, table: FileTable) -> None:
        self.job, self.table, self.year = job, table, job.options["year"]
        self.other_years: set[int] = set()
        self.plain = [name for name in table.columns if name in FIELDS.keys() - READ_APART]
        named = job.station().seasons.filter(year=self.year or 0).first()
        self.settings = SeasonSettings.read(named.protocol if named else {})
        self.length_type = LENGTHS.get(self._heading("length"))
        self.scale = length_scale(table, "length")
        if not job.options["event"] and "event" not in table.columns:
            job.report.note("No event was named", "The fish are taken as samples only.", WARNING)
        self.recapture_means_marked = self._recapture_means_marked()

    def fish(self, row: Row) -> tuple[int, Row, Values] | None:
        written = row.value("year", Whole(1900, 2200))
        date = row.required("date", Day(), written or self.year)
        year = self._season_year(datetime.date.fromisoformat(date))
        if self.year not in (None, year) and self.job.options["other_years"] != "import":
            self.other_years.add(year)
            self.job.report.skip(row, f"dated {year}, not {self.year}", WARNING)
            return None
        values: Values = {name: self._plain(row, name) for name in self.plain}
        if values["species"] is None:
            row.required("species", Species())
        values["event"] = values.get("event") or self.job.options["event"] or "sample"
        values |= {"date": date, "site": _cell(row, "site", cells.code), "sex": self._sex(row)}
        values["secondary mark"] = _cell(row, "secondary mark", cells.yes_no)
        for found in (self._length(row), self._age(row), _cell(row, "tag", cells.tag) or {}):
            values |= {name: value for name, value in found.items() if values.get(name) is None}
        self._settle_marks(row, values)
        values |= self._position(row)
        return year, row, {name: value for name, value in values.items() if value is not None}

    def _heading(self, column: str) -> str:
        at = self.table.position(column)
        return "" if at is None else heading_key(self.table.headings[at])

    def _season_year(self, date: datetime.date) -> int:
        """A season's own dates may run over New Year."""
        first, last = self.settings.first_day, self.settings.last_day
        return int(self.year) if first and last and first <= date <= last else date.year

    def _plain(self, row: Row, name: str) -> Any:
        kind = FIELDS[name].kind
        if isinstance(kind, Whole | Real | Clock):
            return row.value(name, kind)
        if name not in ("gear", "tag_type"):
            return _cell(row, name, partial(cells.plain, name, kind))
        text = row.text(name)
        try:
            return text and cells.plain(name, kind, text)
        except ValueError:
            self._note("Read as “other”", row, name)
            return "other"

    def _sex(self, row: Row) -> str | None:
        text = _cell(row, "sex", cells.code)
        if text and text.lower() not in {*cells.SEXES, *cells.UNKNOWN_SEXES}:
            self._note("Sex read as unknown", row, "sex")
        return text and cells.SEXES.get(text.lower(), "unknown")

    def _length(self, row: Row) -> Values:
        length = row.number("length", whole=self.scale == 1)
        if length is None:
            return {}
        if length in (0, -1):
            self._note("Length read as not measured", row, "length")
            return {}
        millimetres = round(length * self.scale, 6)
        if not millimetres.is_integer():
            self._note("Length rounded to the millimetre", row, "length")
        return {"length": round(millimetres), "length_type": self.length_type}

    def _age(self, row: Row) -> Values:
        fresh, salt = (_cell(row, part, cells.code) or "" for part in ("age fresh", "age salt"))
        if fresh.isdigit() and salt.isdigit() and len(row.text("age") or "") <= 1:
            return {"age": f"{fresh}.{salt}"}
        return _cell(row, "age", cells.age) or {}

    def _position(self, row: Row) -> Values:
        """A position that cannot be read does not cost the file its fish."""
        title = "Position left blank"
        try:
            position = {name: row.value(name, FIELDS[name].kind) for name in POSITION_FIELDS}
        except BadRow as error:
            self.job.report.note(title, str(error), WARNING)
            return {}
        # A receiver with no fix writes 0, 0.
        if incomplete_position(position) or position["latitude"] == position["longitude"] == 0:
            cause = "this is not a latitude with its longitude."
            self.job.report.note(title, f"{row.place('latitude')}: {cause}", WARNING)
            return {}
        return position

    def _recapture_means_marked(self) -> bool:
        """A recovery sheet's “recapture” often means a marked fish, and not one seen twice."""
        if self._heading("recapture") not in ("recapture", "recap"):
            return False
        words = [(heading_key(r.text("tag") or ""), r.text("recapture")) for r in self.table.rows]
        said = [again or "" for tag, again in words if tag.strip("0") and not tag.isalpha()]
        ticked = sum(text.lower() in ("y", "yes", "1", "true", "x") for text in said)
        means = self.job.options["event"] == "recovery" and (not said or ticked > len(said) / 2)
        if means:
            remark = f"{self.table.name}: “recapture” is read as “has a tag or mark”."
            self.job.report.note("How the files were read", remark, WARNING)
        return means

    def _settle_marks(self, row: Row, values: Values) -> None:
        if self.recapture_means_marked and values.pop("recapture") and not values.get("tag"):
            lost = values.get("tag_present") is False
            values["secondary mark" if lost else "tag_present"] = True
        marked = any(values.get(mark) for mark in SECONDARY_MARKS)
        if not marked and heading_key(row.text("tag") or "") in cells.LOST_TAG:
            values["secondary mark"] = True

    def _note(self, title: str, row: Row, column: str) -> None:
        self.job.report.note(title, f"{row.place(column)}: {shown(row.text(column))}", WARNING)


add_layout(
    Layout(
        "fish",
        "Fish",
        "A row per fish: age, sex, length, tags and marks. Only date and species are required.",
        read,
        files=(FileInput("file", "Fish", positional=True),),
        options=(
            Option("event", "Event", EVENT, "For rows that have no event of their own."),
            replace(OTHER_YEARS, label="Fish of other years"),
        ),
        year_optional=True,
        order=30,
        template=lambda species: [
            replace(field, required=True) if name == "date" else field
            for name, field in FIELDS.items()
            if name != "undated"
        ],
    )
)
