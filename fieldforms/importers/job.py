"""What a layout works with: its files and options, the report, and the places records go."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from django.utils.text import slugify

from fieldforms.definitions import Form, Values
from fieldforms.errors import Refused
from fieldforms.importers.files import Grid, Upload
from fieldforms.importers.guesses import Found, Guess, guess_columns
from fieldforms.importers.reader import Shape, Unmatched, grid_table, match_columns, read_table
from fieldforms.importers.report import WARNING, Report
from fieldforms.importers.rosters import Roster
from fieldforms.importers.selecting import Selection
from fieldforms.importers.table import BadRow, FileTable, Hints, Row, heading_key
from fieldforms.importers.unread import account_for_columns
from fieldforms.importers.vocabulary import MEANINGS, usual_code
from fieldforms.kinds import shown
from fieldforms.models import Membership, Season, Site, SiteKind, Station
from fieldforms.models.imports import Import
from fieldforms.protocol.season import SeasonSettings
from fieldforms.roles import Role
from fieldforms.services import stations
from fieldforms.services.changes import Actor
from fieldforms.services.protocols import add_species, change_protocol

T = TypeVar("T")
ROWS_BETWEEN_PROGRESS = 2000
TWO_NAMES = "One species under two names, which are estimated apart"
SET_UP = "Set up for this import"
Files = Mapping[str, Sequence[Upload]]


class Reading(NamedTuple):
    """How one table was read."""

    layout: str
    file_name: str
    headings: list[str]
    options: Mapping[str, Any]


class Job:
    """An actor with a user reaches only the stations where that user is a biologist."""

    def __init__(
        self,
        files: Files,
        options: Mapping[str, Any],
        actor: Actor,
        progress: Callable[[int, int], None] = lambda done, total: None,
        begin: Callable[[], None] = lambda: None,
        guessed: Callable[[Guess], None] = lambda guess: None,
        layout: str = "",
    ) -> None:
        self.progress = progress
        # Opens the import's transaction. A layout that writes while it reads calls this first.
        self.begin = begin
        self._tell = guessed
        self.actor = actor
        self.report = Report()
        self.seasons: dict[tuple[str, int], Season] = {}
        self.new_seasons: set[Season] = set()
        # Called with the import, inside its transaction, if it is stored.
        self.after_storing: list[Callable[[Import], None]] = []
        self.readings: list[Reading] = []
        # This import's own files of fish, which later ones in it are compared with.
        self.rosters: dict[Season, list[Roster]] = defaultdict(list)
        # Each form's `Layout.restate`, where files of several layouts are imported together.
        self.restatements: dict[Form, Callable[[Values], Values]] = {}
        self._found: list[Found] = []
        self._shapes: dict[FileTable, Shape] = {}
        self._species_listed: set[Season] = set()
        self._stations: dict[str, Station] = {}
        self._sites: dict[tuple[int, str, str | None], str] = {}
        self._create = bool(options.get("create"))
        self._take(layout, files, options)

    def _take(self, layout: str, files: Files, options: Mapping[str, Any]) -> None:
        self.layout, self.files, self.options = layout, files, options
        self.hints = Hints.of(options)
        self._chosen: Mapping[str, str] = options.get("columns") or {}

    def for_layout(self, layout: str, files: Files, options: Mapping[str, Any]) -> "Job":
        """A part of this job, with the same report and seasons."""
        part = copy(self)
        part._take(layout, files, options)
        return part

    def tell_layouts(self, found: list[Found], candidates: Sequence[Found] = ()) -> None:
        """For the preview: which layout the next files have, or else those that tie."""
        self._found = found
        nothing = Guess(headings=[], also_read=[], columns=[], required=[])
        self._tell({**nothing, "found": found, "candidates": list(candidates)})

    def _guessed(self, guess: Guess) -> None:
        self._tell({**guess, "found": self._found})

    def table(self, upload: Upload, shape: Shape) -> FileTable:
        """Read a file. The report accounts for each of its rows."""
        table = self._table(
            shape, upload.key, lambda sought: read_table(upload, sought, self.hints)
        )
        own = table.headings[: table.width]
        self.readings.append(Reading(self.layout, upload.name, own, self.options))
        return table

    def table_of(self, name: str, grid: Grid, shape: Shape) -> FileTable:
        """The same for cells that a layout has taken from a file of another kind."""
        return self._table(
            shape, "", lambda sought: grid_table(name, grid, sought, self.hints, ",")
        )

    def _table(self, shape: Shape, species: str, read: Callable[[Shape], FileTable]) -> FileTable:
        code = (self.options.get("station") or "").lower()
        names = Station.objects.filter(code=code).values_list("name", flat=True)
        selection = Selection.of(self.options, [code, *names] if code else [])
        selection = replace(selection, species=species or selection.species)
        shape = shape.with_synonyms().excusing(selection.supplied)
        corrected = shape.corrected(self._chosen)
        try:
            table = read(corrected)
        except Unmatched as unmatched:
            self._guessed(guess_columns(shape, corrected, unmatched.rows[0], unmatched.rows[1:]))
            raise
        every = [row.cells for row in table.rows]
        self._guessed(guess_columns(shape, corrected, table.headings[: table.width], every, table))
        if table.rows:
            selection.apply(table, corrected)
        self._shapes[table] = corrected
        return self.add_table(table)

    def reshape(self, table: FileTable, shape: Shape) -> None:
        """Find another shape's columns in a table that has turned out to be of that shape."""
        corrected = shape.corrected(self._chosen)
        self._guessed(guess_columns(shape, corrected, table.headings, table.top_rows()))
        table.columns = match_columns(table.name, table.headings, corrected)
        self._shapes[table] = corrected

    def note_unread(self, table: FileTable, known: Iterable[str] = ()) -> None:
        """Leave the `known` headings off the list of unread columns, which is made by itself."""
        needless = set(map(heading_key, known))
        headings = enumerate(table.headings)
        table.read.update(at for at, text in headings if heading_key(text) in needless)

    def finish_reading(self) -> None:
        """List each table's unread columns, or refuse one that would change its meaning."""
        unshaped = Shape(harmless=MEANINGS)
        tables = {table: self._shapes.get(table, unshaped) for table in self.report.tables}
        account_for_columns(tables, self.report, self.options.get("year"))

    def add_table(self, table: FileTable) -> FileTable:
        if not (table.rows or table.broken):
            raise Refused(f"{table.name} has headings but no rows of data.")
        self.report.add_table(table)
        return table

    def each(self, table: FileTable, read: Callable[[Row], T | None]) -> Iterator[T]:
        """What `read` makes of each row. A row for which it raises BadRow is reported."""
        for done, row in enumerate(table.rows, 1):
            if done % ROWS_BETWEEN_PROGRESS == 0:
                self.progress(done, len(table.rows))
            try:
                result = read(row)
            except BadRow as problem:
                self.report.reject([row], str(problem))
            else:
                if result is not None:
                    yield result

    def station(self, code: str | None = None) -> Station:
        """The station with this code, or else the one that the user named."""
        code = (code or self.options["station"]).lower()
        if code not in self._stations:
            station, user = Station.objects.filter(code=code).first(), self.actor.user
            biologists = Membership.objects.filter(station=station, role=Role.BIOLOGIST)
            if user and not biologists.filter(user=user).exists():
                raise Refused(f"You are not a biologist at a station {shown(code)}.")
            if station is None:
                self.may_create(f"There is no station {shown(code)}.")
                station = stations.create_station(code=code)
                self.report.note(SET_UP, f"The station {code}, with no members yet")
            self._stations[code] = station
        return self._stations[code]

    def season(self, year: int | None = None, station: str | None = None) -> Season:
        """A season; what is not given is what the user named."""
        found, year = self.station(station), self.options["year"] if year is None else year
        if (found.code, year) not in self.seasons:
            season = found.seasons.filter(year=year).first()
            if season is None:
                self.may_create(f"{found} has no {year} season.")
                season = stations.create_season(station=found, year=year)
                self.new_seasons.add(season)
                self.report.note(SET_UP, f"The season {season}")
            self.seasons[found.code, year] = season
        return self.seasons[found.code, year]

    def site(self, season: Season, kind: SiteKind, name: str | None = None) -> str:
        """The code of the site with this code or name, or of the only site of its kind."""
        key = (season.station_id, kind, name)
        if key not in self._sites:
            self._sites[key] = self._find_site(season.station, kind, name).code
        return self._sites[key]

    def list_species(self, season: Season, species: Iterable[str]) -> None:
        """See that the season lists these. A new station's season lists these alone."""
        wanted, listed = list(species), SeasonSettings.of(season).species
        unlisted = [code for code in wanted if code not in listed]
        if wanted and self.may_replace_species(season):
            self.begin()
            self._species_listed.add(season)
            change_protocol(season=season, actor=self.actor, settings={"species": wanted})
        elif unlisted:
            names = ", ".join(listed)
            self.may_create(f"{shown(unlisted[0])} is not a species of {season} ({names}).")
            add_species(season=season, actor=self.actor, species=unlisted)
            self.report.note(SET_UP, f"The species {', '.join(unlisted)} in {season}")
            for own in listed:
                if (usual := usual_code(own)) in unlisted:
                    item = f"{season} lists {own}, and these records are stored as {usual}"
                    self.report.note(TWO_NAMES, item, WARNING)

    def may_replace_species(self, season: Season) -> bool:
        """Whether the season is new, and lists the default species only for want of others."""
        is_chosen = season in self._species_listed or season.protocol.keys() & {"species", "goals"}
        return season in self.new_seasons and not is_chosen

    def _find_site(self, station: Station, kind: SiteKind, name: str | None) -> Site:
        sites, label = list(station.sites.filter(kind=kind)), kind.label.lower()
        if name:
            sites = [site for site in sites if name.lower() in (site.code, site.name.lower())]
        if len(sites) > 1:
            codes = ", ".join(site.code for site in sites)
            raise Refused(f"{station} has more than one {label} ({codes}). Name one with --site.")
        if sites:
            return sites[0]
        self.may_create(f"{station} has no {label}{f' {shown(name)}' if name else ''}.")
        # A name in another script has no letters that a code may hold.
        code = slugify(name or kind.label)[:50] or f"site-{station.sites.count() + 1}"
        if station.sites.filter(code=code).exists():
            # A sonar bank may be called “tower”, after the tower that it stands by.
            code = f"{code[:38]}-{slugify(kind.label)}"
        site = stations.create_site(station=station, kind=kind, code=code, name=name or kind.label)
        self.report.note(SET_UP, f"The site {site.code} at {station}")
        return site

    @property
    def how_to_create(self) -> str:
        return "Tick “Set up what is missing”" if self.actor.user else "Add --create"

    def may_create(self, lack: str) -> None:
        if not self._create:
            raise Refused(f"{lack} {self.how_to_create} to make it.")
        self.begin()
