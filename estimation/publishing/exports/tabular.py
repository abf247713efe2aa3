"""Makes an export of any table: CSV, JSON and XLSX, filtered, for one season or many."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Column, Row, Table
from estimation.publishing.exports.registry import (
    SPECIES,
    Export,
    Option,
    Order,
    Shelf,
    exports,
    when_large,
)
from estimation.publishing.exports.writers import WRITERS
from fieldforms.borrowed import borrowed_by
from fieldforms.errors import Refused
from fieldforms.kinds import Day, Kind, Real, YesNo, shown
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import CATALOGUE, species_code

# Columns and not a title row, so that any CSV reader takes the file as it is.
ORIGIN = (
    Column("station", "text", "Station", "The station's code."),
    Column("season", "integer", "Season", "The season's year."),
    Column("data_status", "text", "Status", "“preliminary”, or the release, such as “release 2”."),
)
DEFAULTS = Column(
    "borrowed_defaults",
    "text",
    "Borrowed defaults",
    "Whose defaults the table rests on. Empty if the season has set its own.",
)
_READERS: dict[str, Kind[Any]] = {
    "date": Day(),
    "boolean": YesNo(),
    "integer": Real(-1e15, 1e15),
    "number": Real(-1e15, 1e15),
}


@dataclass(frozen=True)
class Coded(Column):
    """A column whose values are codes, with what each means."""

    codes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Source:
    """Where a table's rows come from."""

    table: Table
    rows: Callable[[Results, Order], Iterable[Row]]
    # For a table whose columns depend on the order, as those by species do.
    shape: Callable[[Order], Table] | None = None
    # Options that `rows` or `shape` acts on. The rest are matched against the columns.
    options: tuple[Option, ...] = ()

    def read(self, order: Order) -> tuple[Table, Iterator[Row]]:
        """Checks the order at once, and reads the rows only as they are asked for."""
        table = self.shape(order) if self.shape else self.table
        own = {option.name for option in self.options}
        if "species" in order.options:
            chosen_species(order)
        tests = [_test(table, *pair) for pair in order.options.items() if pair[0] not in own]
        added = tuple(column for column in ORIGIN if column.name not in table.names)
        if borrowed_by(table.name):
            added = (DEFAULTS, *added)
        return replace(table, columns=table.columns + added), self._rows(order, tests)

    def _rows(self, order: Order, tests: Sequence[Callable[[Row], bool]]) -> Iterator[Row]:
        for results in order.every_results:
            season = results.season
            origin = {
                "station": season.station.code,
                "season": season.year,
                "data_status": season.data_status,
            }
            if borrowed := borrowed_by(self.table.name):
                origin[DEFAULTS.name] = borrowed.note(season) or None
            for row in self.rows(results, order):
                if all(test(row) for test in tests):
                    yield origin | row

    def __call__(self, order: Order) -> Iterable[bytes]:
        return WRITERS[order.format](*self.read(order))


def table_export(source: Source, shelf: Shelf = Shelf.REPORTS, **details: Any) -> Export:
    """`details` are further fields of the `Export`."""
    table = source.table
    filters = [option for column in table.columns if column.filter for option in _filters(column)]
    defaults: dict[str, Any] = {
        "many_seasons": True,
        "slow": lambda order: (
            order.format == "xlsx" and shelf != Shelf.RESULTS and when_large(order)
        ),
        "columns": lambda season: source.read(Order(export, [season], "csv"))[0].columns,
    }
    export: Export = Export(
        table.name,
        table.title,
        table.description,
        source,
        tuple(WRITERS),
        shelf,
        (*source.options, *filters),
        **defaults | details,
    )
    return export


def chosen_species(order: Order) -> str:
    """The code of the order's `species` option, if any of its seasons knows it."""
    name = order.options["species"]
    known = dict.fromkeys(s for season in order.seasons for s in SeasonSettings.of(season).species)
    # Crews may record any catalogued species, listed for the season or not.
    recordable = CATALOGUE if order.export.shelf == Shelf.RECORDS else ()
    if species_code(name) not in (*known, *recordable):
        raise Refused(f"{order.season} has no species {shown(name)} (species: {', '.join(known)}).")
    return species_code(name)


def _filters(column: Column) -> list[Option]:
    if column.name == "species":
        return [SPECIES]
    same = Option(column.name, f"only rows with this {column.label.lower()}")
    if column.kind != "date":
        return [same]
    return [
        same,
        Option(f"{column.name}_from", "from this day, as YYYY-MM-DD"),
        Option(f"{column.name}_to", "up to and including this day"),
    ]


def _test(table: Table, option: str, text: str) -> Callable[[Row], bool]:
    name, _, end = (option, "", "") if option in table.names else option.rpartition("_")
    kind = table.columns[table.names.index(name)].kind
    if kind == "text":
        wanted = (species_code(text) if name == "species" else text).casefold()
        return lambda row: (row.get(name) or "").casefold() == wanted
    try:
        value = _READERS[kind].clean(text)
    except ValueError as error:
        raise Refused({option: str(error)}) from None
    if end == "from":
        return lambda row: row.get(name) is not None and row[name] >= value
    if end == "to":
        return lambda row: row.get(name) is not None and row[name] <= value
    return lambda row: bool(row.get(name) == value)


def tables_of(order: Order, *shelves: Shelf) -> Iterator[tuple[Export, Table, Iterator[Row]]]:
    """Each table on these shelves that the order's season has a use for, unfiltered."""
    for shelf in shelves:
        for export in exports().values():
            source = export.produce
            if (
                export.shelf == shelf
                and isinstance(source, Source)
                and export.applies(order.results)
            ):
                yield export, *source.read(Order(export, [order.season], "csv"))
