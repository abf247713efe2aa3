"""Reads a row of a table of fish."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import pairwise
from shlex import quote
from typing import Any

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.fish_kinds import YEAR
from fieldforms.importers import fish_cells as cells
from fieldforms.importers import spellings
from fieldforms.importers.cells import Cells
from fieldforms.importers.files import Upload
from fieldforms.importers.fish_ages import Ages
from fieldforms.importers.fish_cells import in_cell
from fieldforms.importers.fish_columns import FIELDS, MEASURES, species_of_fish
from fieldforms.importers.fish_lengths import LENGTHS, length_scale, scale_of, whole_length
from fieldforms.importers.job import Job
from fieldforms.importers.layout import Proposal
from fieldforms.importers.non_data import NO_FISH
from fieldforms.importers.report import WARNING
from fieldforms.importers.same_fish import Caught, propose_fish
from fieldforms.importers.season_years import SeasonYears
from fieldforms.importers.table import BadRow, FileTable, Row, heading_key
from fieldforms.importers.vocabulary import column_key
from fieldforms.kinds import Clock, Real, Whole, shown
from fieldforms.models import SiteKind
from fieldforms.models.asl import SAMPLING_SITE, SECONDARY_MARKS
from fieldforms.positions import POSITION_FIELDS, incomplete_position
from fieldforms.protocol.sampling import SamplingSettings

READ_APART = {"date", "site", "sex", "length", "tag", "age", *POSITION_FIELDS}
# What a word that is not known is read as, in columns that only describe a fish.
LENIENT = {"gear": "other", "tag_type": "other", "condition": None}
MOST_FISH = 500_000
FREQUENCY = Whole(0, MOST_FISH)
HOW_READ = "How the files were read"
UNDATED = "Fish with a year and no date: used, except where a date is needed"


class FishReader:
    def __init__(self, job: Job, table: FileTable) -> None:
        self.job, self.table, self.year = job, table, job.options["year"]
        self.other_years: set[int] = set()
        self._leave_unread()
        self._check_dates()
        self.years = SeasonYears(job, table)
        self.plain = [name for name in table.columns if name in FIELDS.keys() - READ_APART]
        self.length_type = LENGTHS.get(self._heading("length"))
        self.scale = 1 if "length unit" in table.columns else length_scale(table, "length")
        self.recapture_means_marked = self._recapture_means_marked()
        self._has_positions = bool(table.columns.keys() & set(POSITION_FIELDS))
        self._measures = [name for name in MEASURES if name in table.columns]
        self._ages = cache(Ages(table))
        # A column's cells repeat, and each spelling is read once.
        self._words: dict[str, Callable[[str], Any]] = {
            name: cache(partial(cells.plain, name, FIELDS[name].kind)) for name in self.plain
        } | {"species": cache(species_of_fish)}

    def _leave_unread(self) -> None:
        """Columns that turn out to be of no use, so that they are listed."""
        columns = self.table.columns
        if ("age fresh" in columns) != ("age salt" in columns):
            columns.pop("age fresh", None)
            columns.pop("age salt", None)
        # Beside tags, or away from a recovery, `Marked` may mean a hatchery's clip.
        has_others = columns.keys() & {"tag", "recaptured tag", "recapture", "secondary mark"}
        if "marked" in columns and (has_others or not any(map(self._is_recovery, self.table.rows))):
            del columns["marked"]
        counts = [row.text("frequency") or "" for row in self.table.rows[:200]]
        steps = sum(spellings.is_numbering(pair) for pair in pairwise(counts))
        if self._heading("frequency") == "count" and len(counts) > 2 and 2 * steps > len(counts):
            del columns["frequency"]
        numbers = (row.text("fish_number") for row in self.table.rows[:200])
        if not all(map(spellings.number_readings, filter(None, numbers))):
            del columns["fish_number"]

    def _check_dates(self) -> None:
        """Fish are taken to have no dates only if no column looks like them."""
        table = self.table
        if "date" in table.columns:
            return
        for at, heading in enumerate(table.headings):
            written = [text for row in table.rows[:50] if (text := row.cells[at])]
            dates = [
                t for t in written if not spellings.number_readings(t) and spellings.is_date(t)
            ]
            is_dates = 2 * len(dates) > len(written) or "date" in heading.lower()
            if written and is_dates and at not in {*table.columns.values(), *table.ignored}:
                raise Refused(
                    f"{table.name} has no column headed “date”. If {shown(heading)} is the date, "
                    f"read it with --column {quote(f'date={heading}')}. If the fish have no "
                    f"dates, say so with --ignore {quote(heading)}."
                )
        if not (self.year or "year" in table.columns):
            raise Refused(f"{table.name} has neither dates nor years. Name its season with --year.")

    def fish(self, row: Row) -> tuple[int, Row, Values] | None:
        if self._is_no_fish(row):
            self.job.report.skip(row, "says that there was no fish")
            return None
        year, date = self._when(row)
        if self.year not in (None, year) and self.job.options.get("other_years") != "import":
            self.other_years.add(year)
            self.job.report.skip(row, f"dated {year}, not {self.year}", WARNING)
            return None
        values: Values = {name: self._plain(row, name) for name in self.plain}
        if values["species"] is None:
            raise row.empty("species")
        values["event"] = values.get("event") or self.job.options.get("event") or "sample"
        values |= {"date": date} if date else {"undated": True}
        values |= {"site": in_cell(row, "site", cells.code), "sex": self._sex(row)}
        values["secondary mark"] = in_cell(row, "secondary mark", cells.yes_no)
        for found in (self._length(row), self._age(row), self._tag(row, values["event"])):
            values |= {name: value for name, value in found.items() if values.get(name) is None}
        self._settle_marks(row, values)
        if self._has_positions:
            values |= self._position(row)
        return year, row, {name: value for name, value in values.items() if value is not None}

    def _is_no_fish(self, row: Row) -> bool:
        if any(map(row.text, self._measures)):
            return False
        return (row.text("species") or "").lower() == "none" or any(map(NO_FISH.match, row.cells))

    def _when(self, row: Row) -> tuple[int, str | None]:
        if row.text("date"):
            return self.years.of(row)
        year = row.value("year", YEAR) or ("date" not in self.table.columns and self.year)
        if year:
            return year, None
        if "date" not in self.table.columns:
            raise row.empty("year")
        raise BadRow(f"{row.empty('date')} If only its year is known, add --value year=YYYY.")

    def _heading(self, column: str) -> str:
        at = self.table.position(column)
        return "" if at is None else column_key(self.table.headings[at])

    def _plain(self, row: Row, name: str) -> Any:
        kind = FIELDS[name].kind
        if isinstance(kind, Whole | Real | Clock):
            return row.value(name, kind)
        try:
            return in_cell(row, name, self._words[name])
        except BadRow:
            if name not in LENIENT:
                raise
            self._note(
                "Read as “other”" if LENIENT[name] else "Unknown words, left blank", row, name
            )
            return LENIENT[name]

    def _sex(self, row: Row) -> str | None:
        text = row.text("sex")
        if text is None:
            return None
        word = text.lower() if text.isalpha() else cells.code(text).lower()
        if word not in cells.SEXES and word not in cells.UNKNOWN_SEXES:
            self._note("Sex read as unknown", row, "sex")
        return cells.SEXES.get(word, "unknown")

    def _length(self, row: Row) -> Values:
        if row.text("length") is None:
            return {}
        scale = in_cell(row, "length unit", scale_of) or self.scale
        length = whole_length(row, "length", scale, self.job.report)
        return {} if length is None else {"length": length, "length_type": self.length_type}

    def _age(self, row: Row) -> Values:
        if "age fresh" in self.table.columns:
            fresh, salt = (
                in_cell(row, part, cells.code) or "" for part in ("age fresh", "age salt")
            )
            if fresh.isdigit() and salt.isdigit() and len(row.text("age") or "") <= 1:
                return {"age": f"{fresh}.{salt}"}
        return in_cell(row, "age", self._ages) or {}

    def _tag(self, row: Row, event: str) -> Values:
        """Some sheets have one column for tags that were applied, and one for those found."""
        applied = in_cell(row, "tag", self._tag_cell) or {}
        found = in_cell(row, "recaptured tag", self._tag_cell) or {}
        if "tag" in found or found.get("tag_present"):
            return found | ({"recapture": True} if event == "marking" else {})
        return applied or ({} if event == "marking" else found)

    def _tag_cell(self, text: str) -> Values:
        # Where commas are decimal marks, a spreadsheet writes the tag 1201 as 1.201.
        if self.table.separator == ";" and re.fullmatch(r"[1-9]\d{0,2}\.(?!000)\d{3}", text):
            text = text.replace(".", "")
        return cells.tag(text)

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
        if self._heading("recapture") not in ("recapture", "recap", "recaptured"):
            return False
        recovered = [row for row in self.table.rows if self._is_recovery(row)]
        words = [(heading_key(r.text("tag") or ""), r.text("recapture")) for r in recovered]
        said = [again or "" for tag, again in words if tag.strip("0") and not tag.isalpha()]
        ticked = sum(text.lower() in ("y", "yes", "1", "true", "x") for text in said)
        means = bool(recovered) and (not said or ticked > len(said) / 2)
        if means:
            remark = f"{self.table.name}: at recovery, “recapture” is read as “has a tag or mark”."
            self.job.report.note(HOW_READ, remark, WARNING)
        return means

    def _is_recovery(self, row: Row) -> bool:
        event = heading_key(cells.code(row.text("event") or self.job.options.get("event") or ""))
        return cells.CODES["event"].get(event, event) == "recovery"

    def _settle_marks(self, row: Row, values: Values) -> None:
        is_marked = self.recapture_means_marked and values["event"] == "recovery"
        if is_marked and values.pop("recapture") and not values.get("tag"):
            lost = values.get("tag_present") is False
            values["secondary mark" if lost else "tag_present"] = True
        if values["event"] == "recovery" and in_cell(row, "marked", cells.yes_no):
            values.setdefault("batch_mark", cells.MARKED)
        if "tag" not in values and not any(values.get(mark) for mark in SECONDARY_MARKS):
            words = (heading_key(row.text(column) or "") for column in ("tag", "recaptured tag"))
            if not cells.LOST_TAG.isdisjoint(words):
                values["secondary mark"] = True

    def _note(self, title: str, row: Row, column: str) -> None:
        self.job.report.note(title, f"{row.place(column)}: {shown(row.text(column))}", WARNING)


def proposals(
    job: Job, upload: Upload, read: Iterable[tuple[int, Row, Values]]
) -> Iterator[Proposal]:
    """For one table's fish, each with the year of its season."""
    by_year: dict[int, list[Caught]] = defaultdict(list)
    for count, (year, row, values) in enumerate(read):
        if count == MOST_FISH and "frequency" in row.table.columns:
            raise Refused(f"{row.table.name} stands for over {MOST_FISH:,} fish. Split it up.")
        by_year[year].append((row, values))
    for year, fish in sorted(by_year.items()):
        season, table = job.season(year), fish[0][0].table
        sites = Cells(job, table)
        by_fin = SamplingSettings.of(season).secondary_marks == "fin_clip"
        for row, values in fish:
            if name := values.get("site"):
                try:
                    values["site"] = sites.site(season, SAMPLING_SITE, name, SiteKind.SECTION)
                except ValueError as error:
                    how = "To do without sites, add --column site= with nothing after it."
                    raise Refused(f"{row.place('site')}: {error} {how}") from None
            if (marked := values.pop("secondary mark", None)) is not None:
                for mark in ("fin_clip",) if by_fin else ("axillary_clip", "upper_punch"):
                    values.setdefault(mark, marked)
        if undated := sum("undated" in values for _, values in fish):
            job.report.note(UNDATED, f"{table.name}: {undated:,} of {year}")
        yield from propose_fish(job, upload, season, fish)
    if by_year:
        _warn_of_rivers(job, table)


def _warn_of_rivers(job: Job, table: FileTable) -> None:
    at = table.position("site")
    if at is None or column_key(table.headings[at]) not in ("population", "stream", "streamname"):
        return
    names = sorted({text for row in table.rows if (text := row.text(at))})
    if len(names) > 1:
        how = f"--where {quote(f'{table.headings[at]}={names[0]}')}"
        item = f"{table.name}: {', '.join(names[:12])}. For one alone, import it with {how}."
        job.report.note("Taken as sites of this station, whose fish are pooled", item, WARNING)
