"""Weir, video and other daily counts, in any usual shape, as seasons' records."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from statistics import median

from fieldforms.definitions import Field
from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.importers.counts import reading, records
from fieldforms.importers.counts.days import HOW_READ, Day, Rows
from fieldforms.importers.counts.headings import SHAPE, read_heading
from fieldforms.importers.counts.rows import FISH
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, add_layout
from fieldforms.importers.layouts.forms import OTHER_YEARS
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow, FileTable
from fieldforms.importers.vocabulary import meaning_of, words_in
from fieldforms.kinds import Choice, Text
from fieldforms.kinds import Day as Date
from fieldforms.models import Season, SiteKind
from fieldforms.models.weir import OTHER, VIDEO, WEIR, WeirCount
from fieldforms.protocol.season import MOST_SPECIES
from fieldforms.species import species_name

# The form's name for each method that a file may name. The rest are other daily counts.
COUNTED_BY = {"weir": WEIR, "visual": WEIR, "video": VIDEO}
HOURS_OF_A_CAMERA = 20
_OF_A_SURVEY = frozenset({"survey", "surveys", "aerial", "redd", "redds", "spawner"})
# By date and the form's method.
SeasonDays = dict[tuple[str, str], Day]


def read(job: Job) -> Iterator[Proposal]:
    tables = [job.table(upload, SHAPE) for upload in job.files["file"]]
    for each in reading.read_tables(job, tables, reading.species_of_station(job)):
        for year, days in _wanted(job, each.name, _by_year(job, each)).items():
            yield from _proposals(job, each, job.season(year), days)


def _by_year(job: Job, read: reading.Reading) -> dict[int, SeasonDays]:
    method = read.method or _likely_method(read)
    if not job.options["method"] and any(count.type.method is None for count in read.counts):
        item = (
            f"{read.name}: its counts are taken to be by {method}. To say otherwise, add --method."
        )
        job.report.note(HOW_READ, item)
    years: dict[int, SeasonDays] = defaultdict(dict)
    for key, day in sorted(reading.days_of(job, read, method).items()):
        slot = key.date, COUNTED_BY.get(key.method or method, OTHER)
        if slot in years[key.year]:
            raise Refused(
                f"{day.rows[0].place()}: {key.date} is counted by {key.method} and by another "
                "method that is stored alike. Choose one with --method."
            )
        years[key.year][slot] = day
    return years


def _likely_method(read: reading.Reading) -> str:
    hours = {count.time.hour for count in read.counts if count.time}
    is_filmed = bool(hours) if read.rows == Rows.FISH else len(hours) >= HOURS_OF_A_CAMERA
    return VIDEO if is_filmed else WEIR


def _wanted(job: Job, name: str, years: dict[int, SeasonDays]) -> dict[int, SeasonDays]:
    year = job.options["year"]
    if year is None or job.options["other_years"] == "import":
        return years
    if year not in years:
        raise Refused(
            f"{name} has no counts of {year}. Its years are {', '.join(map(str, years))}. "
            "To take those into their own seasons, add --other-years import."
        )
    own = {row for day in years[year].values() for row in day.rows}
    rows = (row for days in years.values() for day in days.values() for row in day.rows)
    for row in dict.fromkeys(row for row in rows if row not in own):
        job.report.skip(row, f"not of {year}")
    if others := [str(other) for other in years if other != year]:
        item = f"{name}: {', '.join(others)}. To take them too, add --other-years import."
        job.report.note("Years that were left out", item, WARNING)
    return {year: years[year]}


def _proposals(
    job: Job, read: reading.Reading, season: Season, days: SeasonDays
) -> Iterator[Proposal]:
    has_one = season.station.sites.filter(kind=SiteKind.WEIR).exists()
    site = job.site(season, SiteKind.WEIR, job.options["site"] or (None if has_one else "Weir"))
    if job.may_replace_species(season):
        job.list_species(season, _commonest_first(days))
    stored = {} if season in job.new_seasons else records.stored_days(season, site)
    if read.rows != Rows.DAYS and job.options["stored"] != "replace":
        records.check_is_same_log(read.name, days, stored)
    for (date, method), day in days.items():
        # A zero that was only inferred replaces no count.
        for species in stored.get((date, method), ()):
            if species in day.species and not day.species[species].rows:
                del day.species[species]
        if values := records.values_of(job, day, method):
            place = {"site": site, "date": date, "method": method}
            yield Proposal(season, WeirCount.form, place | values, day.rows)


def _commonest_first(days: SeasonDays) -> list[str]:
    """A season's first species is the one that it is run for."""
    fish = Counter[str]()
    for day in days.values():
        for species, tally in day.species.items():
            fish[species] += round(tally.passage or 0)
    return [species for species, _ in fish.most_common(MOST_SPECIES)]


def fit(sample: Sample) -> LayoutFit | None:
    table = sample.table(SHAPE)
    if table is None:
        return None
    found = [
        (at, series) for at, text in enumerate(table.headings) if (series := read_heading(text))
    ]
    by_heading = [at for at, series in found if not series.is_bare or series.direction]
    table.read.update(at for at, _ in found)
    has_fish = bool(by_heading) or "count" in table.columns
    strength = _strength(sample, table, has_fish)
    return fit_of(table, SHAPE, strength) if strength else None


def _strength(sample: Sample, table: FileTable, has_fish: bool) -> Strength | None:
    """Never certain of what a tower's or a sonar's sheet might also be."""
    said = set(words_in(" ".join([sample.upload.name, *table.headings])))
    is_titled = reading.titled_method(table) in ("weir", "video")
    if said & _OF_A_SURVEY or said & {"clarity", "frame"}:
        return Strength.POSSIBLE if has_fish and is_titled else None
    if "direction" in table.columns:
        return Strength.CERTAIN
    if not has_fish:
        is_a_log = "time" in table.columns and (is_titled or not said & {"sex", "length", "age"})
        return Strength.LIKELY if is_a_log else None
    if "time" in table.columns:
        has_weir = sample.station and sample.station.sites.filter(kind=SiteKind.WEIR).exists()
        is_one_column = table.source(table.columns["time"]) == table.columns["date"]
        if is_titled:
            return Strength.CERTAIN
        return Strength.LIKELY if has_weir or is_one_column else Strength.POSSIBLE
    if is_titled or said & {"weir", "video"} or _are_daily(table):
        return Strength.LIKELY
    has_places = any(meaning_of(heading) == "river" for heading in table.headings)
    return None if has_places or said & {"live", "dead"} else Strength.POSSIBLE


def _are_daily(table: FileTable) -> bool:
    """Surveys are days apart."""
    dates: set[datetime.date] = set()
    for row in table.rows:
        with suppress(BadRow, Refused):
            if date := row.date("date", spellings.LEAP_YEAR):
                dates.add(date)
    steps = [(later - earlier).days for earlier, later in pairwise(sorted(dates))]
    return not steps or median(steps) == 1


add_layout(
    Layout(
        "counts",
        "Daily counts",
        "Weir, video or other counts by day, hour or fish, in any usual shape.",
        read,
        files=(FileInput("file", "Counts", "One file or several.", positional=True, many=True),),
        options=(
            *reading.OPTIONS,
            Option("site", "Weir", Text(), "If the station has several."),
            Option(
                "stored",
                "Stored days that a log differs from",
                Choice({"ask": "Stop and ask", "replace": "Replace them"}),
            ),
            OTHER_YEARS,
        ),
        year_optional=True,
        order=15,
        fit=fit,
        template=lambda species: [
            Field("date", "Date", Date(), required=True),
            *(Field(name, f"{species_name(name)} count", FISH, unit="fish") for name in species),
            *(WeirCount.form.fields[name] for name in ("fish_tight", "hours_lost", "comment")),
        ],
    )
)
