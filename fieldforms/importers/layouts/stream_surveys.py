"""ADF&G's Southeast escapement survey download: many years and streams, a row per survey."""

import datetime
from collections import Counter
from collections.abc import Iterator

from django.utils.text import slugify

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.fish_kinds import YEAR
from fieldforms.importers.cells import code_in
from fieldforms.importers.fish_cells import code, in_cell
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.job import SET_UP, Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, Scope, add_layout
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import Row
from fieldforms.importers.vocabulary import read_species
from fieldforms.kinds import Choice, Day, Species, Text, shown
from fieldforms.models import SiteKind
from fieldforms.models.surveys import FISH, Survey
from fieldforms.services.stations import create_site

FIELDS = Survey.form.fields
PARTS = ("live", "dead", "mouth", "tidal")
CHOICES = ("method", "tide", "visibility", "water_level")
INCOMPLETE = "1"
_OPTIONAL = {
    "stream name": (),
    "method": ("survey type name", "survey type"),
    "area": ("area surveyed",),
    "crew": ("observer initials", "observer"),
    "usage code": (),
    "usage": ("usage description",),
    "tide": ("tide description",),
    "visibility": ("visibility description",),
    "water_level": ("water level description",),
    "presence": ("fish presence",),
    **{part: (f"{part} count",) for part in PARTS[1:]},
}
SHAPE = Shape(
    [
        Column("year"),
        Column("date", ("day (mm/dd)", "day", "obs date")),
        Column("stream number", ("stream code",)),
        Column("species", ("species name",)),
        Column("live", ("live count",)),
        *(Column(name, also, required=False) for name, also in _OPTIONAL.items()),
    ],
    harmless=("time",),
)


def read(job: Job) -> Iterator[Proposal]:
    table, streams = job.table(job.files["file"][0], SHAPE), Streams(job)

    def survey(row: Row) -> tuple[int, Row, Values] | None:
        if not streams.wanted(row):
            job.report.skip(row, "not one of this station's streams")
            return None
        streams.found = True
        year, values = row.required("year", YEAR), _values(job, row)
        # A spreadsheet gives `7-Jul` the year in which it was opened.
        day = datetime.date.fromisoformat(row.required("date", Day(), year))
        try:
            values["date"] = day.replace(year=year).isoformat()
        except ValueError:
            raise row.bad(f"{year} has no 29 February.", "date") from None
        return year, row, values

    surveys = list(job.each(table, survey))
    if not streams.found:
        raise Refused(
            f"{table.name} has no survey of this station's streams. Give its sites their stream "
            "codes, or name streams with --stream and let the import set them up (--create)."
        )
    # Sites come before seasons, since each new site marks every season as changed.
    for _, row, values in surveys:
        values["site"] = streams.site(row)
    seen: Counter[str] = Counter()
    for year, row, values in sorted(surveys, key=lambda each: each[0]):
        if job.options["create"] and (job.station().code, year) not in job.seasons:
            species = dict.fromkeys(v["species"] for y, _, v in surveys if y == year)
            job.list_species(job.season(year), species)
        key = "|".join(str(values[name]) for name in ("site", "date", "species", "method"))
        seen[key] += 1
        yield Proposal(job.season(year), Survey.form, values, [row], f"{key}#{seen[key]}")


def _values(job: Job, row: Row) -> Values:
    values = {part: row.value(part, FISH) for part in PARTS}
    values |= {name: _choice(job, row, name) for name in CHOICES}
    presence = row.text("presence") or ""
    uncounted = [part for part in PARTS if f"not counted in {part}" in presence.lower()]
    # The download writes 0 for fish that were there but not counted.
    values |= {part: values[part] or None for part in uncounted}
    spoiled = "live" in uncounted or (uncounted and not any(values[part] for part in PARTS))
    remarks = (code_in(row, "usage"), presence if uncounted else None)
    return values | {
        "species": in_cell(row, "species", read_species) or row.required("species", Species()),
        "area": row.text("area"),
        "crew": row.text("crew"),
        "usable": not spoiled and code(row.text("usage code") or "") != INCOMPLETE,
        "comment": ". ".join(filter(None, remarks)) or None,
    }


def _choice(job: Job, row: Row, name: str) -> str | None:
    kind, text = FIELDS[name].kind, (row.text(name) or "").lower().removeprefix("tide ")
    text = "plane" if text == "aerial" else text
    if isinstance(kind, Choice) and text in kind.labels:
        return text
    if text not in ("", "not recorded", "unknown"):
        job.report.note("Unknown words, left blank", f"{row.place(name)}: {shown(text)}", WARNING)
    return None


class Streams:
    """A stream is known by its number: two may share a name."""

    def __init__(self, job: Job) -> None:
        self.job, self.found = job, False
        self.named = {name.strip().lower() for name in job.options["stream"]}
        sites = job.station().sites.filter(kind__in=(SiteKind.TRIBUTARY, SiteKind.SECTION))
        self.codes = {(site.stream_code or site.code).lower(): site.code for site in sites}
        self.unnumbered = {site.name.lower(): site.code for site in sites if not site.stream_code}

    def wanted(self, row: Row) -> bool:
        number, name = (code_in(row, c) or "" for c in ("stream number", "stream name"))
        row.required("stream number", Text(40))
        if self.named and not self.named & {number.lower(), name.lower()}:
            return False
        known = number.lower() in self.codes or name.lower() in self.unnumbered
        return known or bool(self.job.options["create"])

    def site(self, row: Row) -> str:
        number, name = (code_in(row, c) or "" for c in ("stream number", "stream name"))
        if number.lower() not in self.codes:
            # A site without a stream code takes the first stream of its name, and no other.
            self.codes[number.lower()] = self.unnumbered.pop(name.lower(), "") or self._new(
                number, name
            )
        return self.codes[number.lower()]

    def _new(self, number: str, name: str) -> str:
        station = self.job.station()
        self.job.may_create(f"{station} has no site with the stream code {shown(number)}.")
        site = create_site(
            station=station,
            kind=SiteKind.TRIBUTARY,
            code=slugify(number),
            name=name[:100] or number,
            stream_code=number,
        )
        self.job.report.note(SET_UP, f"The site {site.code} ({site.name}) at {station}")
        return site.code


def fit(sample: Sample) -> LayoutFit | None:
    table = sample.table(SHAPE)
    return fit_of(table, SHAPE, Strength.CERTAIN) if table and table.has("stream number") else None


add_layout(
    Layout(
        "stream-surveys",
        "Regional stream surveys",
        "ADF&G's Southeast survey download. Each survey goes to its own year's season.",
        read,
        files=(FileInput("file", "Surveys", positional=True),),
        options=(
            Option(
                "stream",
                "Only these streams",
                Text(),
                "By name or number. Blank takes the station's own, or all if they may be set up.",
                many=True,
            ),
        ),
        scope=Scope.STATION,
        order=40,
        fit=fit,
    )
)
