"""A job's files of counts as days, with an account of all that was assumed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from shlex import quote

from fieldforms.errors import Refused
from fieldforms.importers.counts import words
from fieldforms.importers.counts.days import (
    HOW_READ,
    Day,
    DayKey,
    Days,
    Rows,
    absent_dates,
    add_up,
    fill_species,
    kind_of_rows,
    mark_lost_hours,
    without_copies,
    without_repeats,
)
from fieldforms.importers.counts.rows import Count, CountReader, check_is_a_log
from fieldforms.importers.job import Job
from fieldforms.importers.layout import Option
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.vocabulary import words_in
from fieldforms.kinds import Choice, Text, shown
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import CATALOGUE

OPTIONS = (
    Option(
        "method",
        "Counted by",
        Choice({name: name.title() for name in ("weir", "video", "sonar", "tower", "visual")}),
        "Names the method of a file that has none, or picks its counts from one that has several.",
    ),
    Option(
        "series",
        "Which columns",
        Text(60),
        "Where a species has several columns, what tells those to read: 60 for sockeye_60.",
        many=True,
        spelled="WORD",
    ),
    Option(
        "absent",
        "Days with no row",
        Choice({"zero": "Had no fish", "not-counted": "Were not counted"}),
        "By default they had no fish in a log of fish, and were not counted in any other table.",
    ),
    Option(
        "rows",
        "Each row is",
        Choice(
            {Rows.DAYS: "A day's total", Rows.PERIODS: "An hour's", Rows.FISH: "Fish to add up"}
        ),
        "By default it is judged from the file.",
    ),
)
_ROWS_ARE = {
    Rows.DAYS: "each row is a day's total",
    Rows.PERIODS: "each row is a whole period, and they are added up to days",
    Rows.FISH: "its rows are fish, and are added up to days",
}
# These belong to counts of part of each hour, which must be expanded.
_OF_A_SAMPLE = frozenset({"clarity", "minutes", "min", "mins"})
FEWEST_RISES_OF_A_RUNNING_TOTAL = 10


@dataclass
class Reading:
    """Files of one kind, which are read as one."""

    rows: Rows
    # Of the counts that name none, if the options or the files' titles tell.
    method: str | None
    names: list[str] = field(default_factory=list)
    counts: list[Count] = field(default_factory=list)
    # By year, date and method: days on which only species that were not asked for have rows.
    other_days: dict[tuple[int, str, str | None], Row] = field(default_factory=dict)

    @property
    def name(self) -> str:
        more = len(self.names) - 1
        return f"{self.names[0]} and {more} more" if more else self.names[0]


def species_of_station(job: Job) -> set[str]:
    listed = (SeasonSettings.of(season).species for season in job.station().seasons.all())
    return set(CATALOGUE).union(*listed)


def read_tables(job: Job, tables: Iterable[FileTable], listed: Collection[str]) -> list[Reading]:
    """`listed` are the station's species. Each table has `headings.SHAPE`."""
    readings: dict[tuple[Rows, str | None], Reading] = {}
    files: dict[tuple[Rows, str | None], list[list[Count]]] = defaultdict(list)
    for table in tables:
        reader = CountReader(job, table, listed)
        counts = reader.counts()
        if not reader.series:
            check_is_a_log(table, counts)
        counts = _of_one_method(job, table, counts)
        if not counts:
            continue
        rows = Rows(job.options["rows"] or kind_of_rows(counts))
        job.report.note(HOW_READ, f"{table.name}: {_ROWS_ARE[rows]}.")
        _check_whole_periods(table, rows)
        _check_not_cumulative(job, table, counts)
        kind = rows, job.options["method"] or titled_method(table)
        reading = readings.setdefault(kind, Reading(*kind))
        reading.names.append(table.name)
        reading.other_days |= reader.other_days()
        files[kind].append(counts)
    for kind, reading in readings.items():
        counts = [count for own in files[kind] for count in own]
        if reading.rows == Rows.FISH:
            reading.counts = without_copies(job, files[kind])
        elif reading.rows == Rows.DAYS:
            reading.counts = without_repeats(job, [replace(c, time=None) for c in counts])
        else:
            reading.counts = without_repeats(job, counts)
    return [reading for reading in readings.values() if reading.counts]


def titled_method(table: FileTable) -> str | None:
    """A video at a weir is a video."""
    titles = words_in(" ".join([table.name, *(cell for cells in table.above for cell in cells)]))
    named = (word for word in ("video", "camera", "weir", "sonar") if word in titles)
    return next((words.METHODS[word] for word in named), None)


def _of_one_method(job: Job, table: FileTable, counts: list[Count]) -> list[Count]:
    wanted = job.options["method"]
    kept = [count for count in counts if count.type.method in (None, wanted) or not wanted]
    if counts and not kept:
        methods = ", ".join(sorted({count.type.method or "" for count in counts}))
        raise Refused(f"{table.name} has no counts by {wanted}. It has: {methods}.")
    for row in sorted({c.row for c in counts} - {c.row for c in kept}, key=lambda row: row.line):
        job.report.skip(row, f"not counted by {wanted}")
    return kept


def _check_whole_periods(table: FileTable, rows: Rows) -> None:
    for at, heading in enumerate(table.headings if rows == Rows.PERIODS else ()):
        if at not in table.ignored and not _OF_A_SAMPLE.isdisjoint(words_in(heading)):
            raise Refused(
                f"{table.name} has the column {shown(heading)}, so its counts may be of part of "
                "each hour. Import those as tower-counts, which expands them. If every fish was "
                f"counted, add --ignore {quote(heading)}."
            )


def _check_not_cumulative(job: Job, table: FileTable, counts: Sequence[Count]) -> None:
    series: dict[tuple[str, int, object], list[float]] = {}
    for count in sorted(counts, key=lambda count: count.date):
        if count.fish is not None:
            series.setdefault((count.species, count.year, count.column), []).append(count.fish)
    for (species, year, _), fish in series.items():
        steps = [later - earlier for earlier, later in pairwise(fish)]
        if sum(step > 0 for step in steps) >= FEWEST_RISES_OF_A_RUNNING_TOTAL and min(steps) >= 0:
            item = f"{table.name}: {species} in {year} never fall from one row to the next."
            job.report.note("Are these running totals? They are read as new fish", item, WARNING)


def _settle_blanks(days: Days, counts: Sequence[Count]) -> None:
    """In a log, a blank beside another species' number is zero. A row of blanks is a lapse."""
    with_fish = {count.row for count in counts if count.fish is not None}
    for day in days.values():
        day.partial |= not with_fish.issuperset(day.rows)
        if not with_fish.isdisjoint(day.rows):
            for tally in day.species.values():
                tally.fish = tally.fish or {"net": 0}


def days_of(job: Job, reading: Reading, method: str | None) -> Days:
    """`method` serves the counts that name none."""
    is_a_log = reading.rows != Rows.DAYS and all(count.fish != 0 for count in reading.counts)
    absent_is_zero = job.options["absent"] == "zero" if job.options["absent"] else is_a_log
    days = add_up(reading.counts, method)
    if reading.rows == Rows.PERIODS:
        mark_lost_hours(job, days, reading.counts, absent_is_zero=absent_is_zero)
    elif reading.rows == Rows.FISH:
        _settle_blanks(days, reading.counts)
    dated = {(key.year, key.date) for key in days}
    years = {key.year for key in days}
    for (year, date, counted_by), row in reading.other_days.items():
        is_chosen = job.options["method"] in (None, counted_by or method)
        if year in years and (year, date) not in dated and is_chosen:
            days[DayKey(year, date, counted_by or method)] = Day([row], is_absent=True)
    absent = dict(absent_dates(days))
    if absent_is_zero:
        days |= {key: Day(before.rows[-1:], is_absent=True) for key, before in absent.items()}
    fill_species(job, reading.name, days, absent_is_zero=absent_is_zero)
    if absent:
        by_year = Counter(key.year for key in absent)
        each = ", ".join(f"{number:,} in {year}" for year, number in sorted(by_year.items()))
        taken, other = ("zero", "not-counted") if absent_is_zero else ("not counted", "zero")
        item = f"{reading.name}: {each}. If that is wrong, add --absent {other}."
        job.report.note(f"Days with no row, taken as {taken}", item, WARNING)
    return days
