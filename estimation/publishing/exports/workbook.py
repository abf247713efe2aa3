"""The season in one workbook, with the tower's shift-by-period sheets."""

import datetime
from collections.abc import Iterator
from typing import Any

from django.conf import settings

from estimation.publishing.exports.registry import Order, Shelf
from estimation.publishing.exports.tabular import tables_of
from estimation.publishing.exports.writers import Book
from estimation.publishing.package.writing import DATA_MAP, data_map
from fieldforms.importers.layouts.tower import BLANK_IS_ZERO, MISSED
from fieldforms.models import Season, Site, SiteKind
from fieldforms.models.counts import TowerCount, net_passage
from fieldforms.protocol.tower import TowerSettings
from fieldforms.species import species_name
from fieldforms.watching import is_too_short, share_watched

Cells = dict[tuple[datetime.date, int], int | None]
# The others are for the finished dataset.
SET_UP_TABLES = ("flags", "sites", "settings")


def write_workbook(order: Order) -> Iterator[bytes]:
    season, book, mapped = order.season, Book(), []
    book.add_sheet("about", [str(season), season.data_status], _about(season), (40, 90))
    towers = season.station.sites.filter(kind=SiteKind.TOWER)
    counted = [site for site in towers if TowerCount.counting(season).filter(site=site).exists()]
    for number, site in enumerate(counted, 1):
        for title, cells in _grids(season, site).items():
            name = title if len(counted) == 1 else f"{title[:16]} {number} {site.code}"
            _add_grid(book, season, name, cells)
    for export, table, rows in tables_of(order, Shelf.RESULTS, Shelf.RECORDS, Shelf.REVIEW):
        if export.shelf != Shelf.REVIEW or export.name in SET_UP_TABLES:
            book.add_table(table, rows)
            mapped += [list(row.values()) for row in data_map(table.name, table)]
    book.add_sheet("columns", ["sheet", *DATA_MAP.names[1:]], mapped, (22, 24, 10, 28, 10, 80, 60))
    return book.pieces()


def _about(season: Season) -> list[list[Any]]:
    return [
        ["Station", season.station.code],
        ["Season", str(season.year)],
        ["Time zone", season.station.time_zone],
        ["Software", f"Upriver {settings.UPRIVER_VERSION}"],
        ["Blank cells", "Blank is missing, and never zero."],
        ["Tower sheets", "Net counts by shift and period. Clarity -1 is a count that was missed."],
        [None, "Where one species was not counted in clear water, the clarity is left blank,"],
        [None, "so that its blank is not read as zero. The tower-counts sheet has every rating."],
        [None, "A count that was cut short is scaled to its whole period, and rounded."],
        ["Other sheets", "Results, then records. The last sheet says what each column means."],
    ]


def _grids(season: Season, site: Site) -> dict[str, Cells]:
    """Each species' counts and the clarity, such that `import tower` gives the same estimates."""
    records = list(TowerCount.counting(season).filter(site=site).values())
    passages = [net_passage(dict(record)) for record in records]
    species = sorted({code for passage in passages for code in passage})
    tower = TowerSettings.of(season)
    grids: dict[str, Cells] = {title: {} for title in (*map(species_name, species), "Clarity")}
    for record, passage in zip(records, passages, strict=True):
        hour, rating = (record["date"], record["hour"]), record["clarity"]
        too_short = is_too_short(record["minutes_watched"], tower.period_minutes)
        share = 1 if too_short else share_watched(record["minutes_watched"], tower.period_minutes)
        for code in species:
            fish = round(passage[code] / share) if code in passage else None
            grids[species_name(code)][hour] = fish
        if record["missed"] or too_short:
            rating = MISSED
        elif (
            rating in BLANK_IS_ZERO and rating <= tower.max_clarity and len(passage) < len(species)
        ):
            rating = None
        grids["Clarity"][hour] = rating
    return grids


def _add_grid(book: Book, season: Season, title: str, cells: Cells) -> None:
    hours = TowerSettings.of(season).shift_hours
    rows = (
        [
            day,
            shift + 1,
            *(cells.get((day, shift * hours + period)) for period in range(hours)),
            season.data_status,
        ]
        for day in sorted({day for day, _ in cells})
        for shift in range(24 // hours)
    )
    periods = [f"Period {number}" for number in range(1, hours + 1)]
    book.add_sheet(title, ["Day", "Shift", *periods, "Status"], rows, (12, 7, *[9] * hours, 13))
