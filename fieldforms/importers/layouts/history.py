"""Past years' daily estimates and daily counts by species, as ADF&G keeps them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from fieldforms.definitions import Field
from fieldforms.errors import Refused
from fieldforms.importers import series
from fieldforms.importers.counts import headings, reading, words
from fieldforms.importers.counts.dating import ColumnYears, dated_by_its_year
from fieldforms.importers.counts.days import Day as CountedDay
from fieldforms.importers.counts.days import DayKey
from fieldforms.importers.counts.rows import FISH, check_title
from fieldforms.importers.counts.words import UNDOCUMENTED
from fieldforms.importers.fish_cells import code
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Proposal, Scope, add_layout
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import ColumnKey, FileTable, Row, column_letter
from fieldforms.importers.vocabulary import words_in
from fieldforms.kinds import Choice, Day, shown
from fieldforms.models.past_series import SeriesKind
from fieldforms.species import CATALOGUE, species_code, species_name

INTERPOLATED = "interpolated"
METHODS = {"v": "visual", "s": "sonar", "0": INTERPOLATED, "n": UNDOCUMENTED}
METHODS |= {name: name for name in (*METHODS.values(), "weir", "video")}
_LETTERS = ("v", "s", "n")
_ADULTS = {"up", "down", "net", words.CALCULATED}
# Where several methods have a day, the first of these stands.
PREFERRED = ("weir", "video", "visual", "sonar", UNDOCUMENTED, INTERPOLATED)
# Lets 29 February be read before its year is known.
LEAP_YEAR = 2000

DATE = Column("date", ("day",))
# ADF&G's table, with a row of years over a pair of columns for each.
ESTIMATES = Shape(
    [
        DATE,
        Column("daily", ("estimate",), repeats=True),
        Column("method", ("code",), required=False),
        Column("year", required=False),
    ]
)
ANY_SHAPE = replace(
    headings.SHAPE,
    columns=[
        replace(column, also=(*column.also, "code")) if column.name == "method" else column
        for column in headings.FISH_COLUMNS
    ],
)
COUNTS = (DATE, Column("year", required=False))


def _years(table: FileTable) -> dict[int, int]:
    """The year over each Daily column; none in a table with a row for each day of each year."""
    columns = table.positions("daily")
    for cells in reversed(table.above):
        over = {index: code(cells[index]) if index < len(cells) else "" for index in columns}
        years = {i: int(text) for i, text in over.items() if re.fullmatch(r"(19|2[01])\d\d", text)}
        if not years:
            continue
        if lacking := [index for index in columns if index not in years]:
            raise Refused(f"{table.name}: column {column_letter(lacking[0])} has no year above it.")
        if twice := [year for year in years.values() if list(years.values()).count(year) > 1]:
            raise Refused(f"{table.name}: the year {twice[0]} stands over two columns.")
        return years
    if len(columns) > 1:
        raise Refused(f"{table.name} has no row of years above its Daily columns.")
    return {}


def _estimate(job: Job, row: Row, column: ColumnKey, beside: ColumnKey) -> list[Any] | None:
    fish, text = row.value(column, FISH), code(row.text(beside) or "").lower()
    if text not in METHODS and (text or fish is not None):
        if re.search("[a-z]", text):
            raise row.bad(f"{shown(text)} is not a method code (v, s, 0 or n).", beside)
        title = "Stray numbers, ignored" if text else "No method code: taken as undocumented"
        job.report.note(title, f"{row.place(beside)} {text}".strip(), WARNING)
    return None if fish is None else [fish, METHODS.get(text, UNDOCUMENTED)]


def _has_years_above(sample: Sample) -> bool:
    table = sample.table(ESTIMATES)
    return table is not None and (len(table.positions("daily")) > 1 or bool(_years(table)))


def read_estimates(job: Job) -> Iterable[Proposal]:
    upload, species = job.files["file"][0], job.options["species"]
    known = reading.species_of_station(job)
    if species and species not in known:
        raise Refused({"species": f"{shown(species)} is not a species of {job.station()}."})
    days = series.Days(job, SeriesKind.DAILY, lambda value: f"{value[0]:g} ({value[1]})")
    if _has_years_above(Sample(upload, job.options, job.hints)):
        _read_pairs(job, job.table(upload, ESTIMATES), days)
    else:
        _read_any_shape(job, job.table(upload, ANY_SHAPE), days)
    days.store()
    return ()


def _read_pairs(job: Job, table: FileTable, days: series.Days) -> None:
    species = job.options["species"]
    if species is None:
        raise Refused({"species": f"Name the species of {table.name} with --species."})
    years, codes = _years(table), table.positions("cum") + table.positions("code")
    check_title(job, table, species)
    calendar = ColumnYears(table)

    def across(row: Row) -> None:
        row.required("date", Day(), LEAP_YEAR)
        cells = {}
        for index, year in years.items():
            if value := _estimate(job, row, index, index + 1 if index + 1 in codes else "method"):
                cells[species, year, calendar.date(row, year)] = value
        days.add(row, cells)

    list(job.each(table, across))


def _read_any_shape(job: Job, table: FileTable, days: series.Days) -> None:
    if "method" not in table.columns and (at := _codes_under_cum(table)) is not None:
        table.columns["method"] = at
    for read in reading.read_tables(job, [table], reading.species_of_station(job)):
        values: dict[tuple[str, int, str], list[tuple[float, str, list[Row]]]] = defaultdict(list)
        counted = reading.days_of(job, read, read.method)
        spans = _spans(counted)
        for key, day in counted.items():
            for species, tally in day.species.items():
                first, last = spans.get((species, key.year), ("", ""))
                if tally.passage is not None and first <= key.date <= last:
                    method = _method(key, day, words.CALCULATED in tally.fish)
                    values[species, key.year, key.date].append(
                        (tally.passage, method, tally.rows or day.rows)
                    )
        for cell, given in values.items():
            _add_day(job, days, cell, given)
        tallies = (tally for day in counted.values() for tally in day.species.values())
        if any(tally.fish.keys() - _ADULTS for tally in tallies):
            item = f"{table.name}: jacks, and fish sampled, removed, dead or below a weir."
            job.report.note("History holds adults' passage alone, and leaves out", item, WARNING)
        if any(key.method is None for key in counted):
            item = f"{table.name}. To name one, add --method."
            job.report.note("No method code: taken as undocumented", item, WARNING)


def _codes_under_cum(table: FileTable) -> int | None:
    """ADF&G heads its codes “Cum”. Elsewhere that is a running total."""
    named = (at for at, heading in enumerate(table.headings) if words_in(heading) == ["cum"])
    coded = (at for at in named if any(row.cells[at].lower() in _LETTERS for row in table.rows))
    return next(coded, None)


def _spans(counted: Mapping[DayKey, CountedDay]) -> dict[tuple[str, int], tuple[str, str]]:
    """The first and last date that each species has a row for, by year."""
    dates = defaultdict(list)
    for key, day in counted.items():
        for species, tally in day.species.items():
            if tally.rows:
                dates[species, key.year].append(key.date)
    return {run: (min(own), max(own)) for run, own in dates.items()}


def _method(key: DayKey, day: CountedDay, is_calculated: bool) -> str:
    """A day that was not counted whole must teach no model, so it goes with the fills."""
    if is_calculated or day.partial or day.hours_lost:
        return INTERPOLATED
    return "visual" if key.method == "tower" else key.method or UNDOCUMENTED


def _add_day(
    job: Job,
    days: series.Days,
    cell: tuple[str, int, str],
    given: list[tuple[float, str, list[Row]]],
) -> None:
    """A weir's fish and its video's are added. Other methods count the same fish again."""
    given.sort(key=lambda each: PREFERRED.index(each[1]))
    used = [each for each in given if each[1] in ("weir", "video")] or given[:1]
    rows = [row for _, _, own in used for row in own]
    if len(given) > 1:
        stands = " and ".join(method for _, method, _ in used)
        item = f"{rows[0].place()}: {cell[0]} on {cell[2]} by {stands}. Choose with --method."
        job.report.note("Days that several methods counted", item, WARNING)
    days.add_sum(rows, cell, [sum(fish for fish, _, _ in used), used[0][1]])


def fit_estimates(sample: Sample) -> LayoutFit | None:
    """Other files of daily counts become seasons, unless their name says that they are history."""
    table = sample.table(ESTIMATES)
    if table and len(table.positions("daily")) > 1:
        return fit_of(table, ESTIMATES, Strength.CERTAIN, "it has a Daily column for each year")
    table = sample.table(ANY_SHAPE)
    if table is None or "count" not in table.columns:
        return None
    has_codes = any((row.text("method") or "").lower() in _LETTERS for row in table.rows)
    if has_codes or _codes_under_cum(table) is not None:
        return fit_of(table, ANY_SHAPE, Strength.CERTAIN, "its days have ADF&G's method codes")
    if _is_named_as_history(sample):
        return fit_of(table, ANY_SHAPE, Strength.CERTAIN, "its name says that it is of past years")
    return None


def _is_named_as_history(sample: Sample) -> bool:
    return not {"history", "historic"}.isdisjoint(words_in(sample.upload.name))


def fit_counts(sample: Sample) -> LayoutFit | None:
    shape = Shape(COUNTS, also_reads=lambda heading: species_code(heading) in CATALOGUE)
    table = sample.table(shape)
    if table and any(map(shape.also_reads, table.headings)) and _is_named_as_history(sample):
        return fit_of(table, shape, Strength.CERTAIN, "it has past years' counts of each species")
    return None


def read_counts(job: Job) -> Iterable[Proposal]:
    known, columns = reading.species_of_station(job), dict[str, int]()
    shape = Shape(COUNTS, also_reads=lambda heading: species_code(heading) in known)
    table, days = job.table(job.files["file"][0], shape), series.Days(job, SeriesKind.COUNTS)
    for index, heading in enumerate(table.headings):
        if (species := species_code(heading)) in columns:
            raise Refused(f"{table.name} has two columns for {species}. Remove one.")
        if species in known:
            columns[species] = index
    if not columns:
        raise Refused(f"{table.name} has no column headed with a species, such as “coho”.")

    def read(row: Row) -> None:
        year, day = dated_by_its_year(row)
        counts = {(name, year, day): row.value(index, FISH) for name, index in columns.items()}
        days.add(row, {cell: count for cell, count in counts.items() if count is not None})

    list(job.each(table, read))
    days.store()
    return ()


add_layout(
    Layout(
        "history",
        "Past daily estimates",
        "Daily passage in past years, for the run-timing model and the forecast.",
        read_estimates,
        files=(FileInput("file", "Estimates", "In any usual shape.", positional=True),),
        options=reading.OPTIONS,
        fit=fit_estimates,
        scope=Scope.STATION,
        order=70,
        template=lambda species: [
            Field("date", "Date", Day(), required=True),
            Field("estimate", "The day's passage", FISH, unit="fish"),
            Field("method", "Method", Choice({name: name.title() for name in METHODS.values()})),
        ],
    )
)
add_layout(
    Layout(
        "species-counts",
        "Past counts by species",
        "Daily counts of each species in past years, which show when each one runs.",
        read_counts,
        files=(FileInput("file", "Counts", "Day, year and each species.", positional=True),),
        scope=Scope.STATION,
        order=71,
        fit=fit_counts,
        template=lambda species: [
            Field("date", "Date", Day(), required=True),
            *(Field(name, f"{species_name(name)} count", FISH, unit="fish") for name in species),
        ],
    )
)
