"""What an export is, and the list of those installed.

A module in `estimation/exports/catalog/` lists its `EXPORTS`. Each is then `upriver export NAME`,
a download in the API, and an entry on the Export page.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cache, cached_property

from estimation.engine.parts import modules_of
from estimation.engine.results import Results
from estimation.engine.tables import Column
from fieldforms.access import Access
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import Season
from fieldforms.models.stations import PRELIMINARY
from fieldforms.roles import Need

# Past this many saved changes, a file that holds every record takes seconds to write.
LARGE = 5_000


class Shelf(Enum):
    """The parts of the Export page, in order."""

    DATASET = "The whole season"
    REPORTS = "Reports and lists"
    RESULTS = "Result tables"
    RECORDS = "Records"
    REVIEW = "History and set-up"


@dataclass(frozen=True)
class Option:
    """`--name` for the command, and `?name=` for a download. Its value arrives as text."""

    name: str
    help: str


SPECIES = Option("species", "only this species")


@dataclass(frozen=True, eq=False)
class Order:
    """One request for an export. The seasons are one station's, oldest first."""

    export: "Export"
    seasons: Sequence[Season]
    format: str
    # Only options that the export declares, and none that is blank.
    options: Mapping[str, str] = field(default_factory=dict)
    # Who asks, for an export that reaches other stations. The command line reaches them all.
    access: Access | None = None

    @property
    def season(self) -> Season:
        return self.seasons[-1]

    @cached_property
    def every_results(self) -> list[Results]:
        return Results.of_seasons(self.seasons)

    @property
    def results(self) -> Results:
        return self.every_results[-1]

    @property
    def data_status(self) -> str:
        """`preliminary` or `release 2`; of several seasons, `preliminary` or `final`."""
        if not all(season.is_final for season in self.seasons):
            return PRELIMINARY
        return self.season.data_status if len(self.seasons) == 1 else "final"

    def file_name(self, status: str = "") -> str:
        years = dict.fromkeys(str(season.year) for season in (self.seasons[0], self.season))
        parts = (self.season.station.code, *years, self.export.name, status or self.data_status)
        return f"{'-'.join(parts).replace(' ', '-')}.{self.format}"


@dataclass(frozen=True, eq=False)
class Export:
    name: str
    title: str
    description: str
    # The file, in pieces. It raises Refused before it returns, not while it is being read.
    produce: Callable[[Order], Iterable[bytes]]
    # File extensions; the first is the default.
    formats: tuple[str, ...]
    shelf: Shelf = Shelf.REPORTS
    options: tuple[Option, ...] = ()
    need: Need = Need.MANAGE
    many_seasons: bool = False
    # The analyses that must be up to date first. None stands for every fast one.
    analyses: tuple[str, ...] | None = None
    # Whether a page or the API leaves this order to a worker.
    slow: Callable[[Order], bool] = lambda order: False
    # Stored with each release, in every format, and from then on downloaded as stored.
    in_release: bool = False
    # Whether the season has anything for it. If not, it stays off the page and out of a release.
    applies: Callable[[Results], bool] = lambda results: True
    # A table's columns, for the page.
    columns: Callable[[Season], Sequence[Column]] | None = None
    # The route of a page of its own, which the Export page links to.
    page: str = ""
    # False for a CSV file that a program reads, which must never get a byte-order mark.
    marked: bool = True
    order: int = 50
    # What the command says before it writes the file.
    warnings: Callable[[Order], Iterable[str]] = lambda order: ()


def when_large(order: Order) -> bool:
    return sum(season.revision for season in order.seasons) > LARGE


@cache
def exports() -> dict[str, Export]:
    modules = modules_of("exports")
    found: list[Export] = [export for module in modules for export in module.EXPORTS]
    by_name = {export.name: export for export in sorted(found, key=lambda export: export.order)}
    if len(by_name) < len(found):
        raise ValueError("Two exports share a name.")
    return by_name


def find_export(name: str) -> Export:
    if name not in exports():
        raise Refused(f"There is no table {shown(name)} (exports: {', '.join(sorted(exports()))}).")
    return exports()[name]
