"""One species in one season: what each part of a document is written from."""

from dataclasses import dataclass
from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row, Table
from estimation.installed import why_no_charts
from estimation.web.documents.blocks import Figure
from estimation.web.drawing import FILE_FONT, MUTED, charts
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import Season
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import species_code, species_name

FIGURE_WIDTH = 720
# Datasets that hold a chart's furniture, and so do not make it worth printing.
_FURNITURE = ("frame", "goal", "legend")
# On a page a chart's heading says what its vertical axis is. A figure must say so itself.
_UNITS = {
    **dict.fromkeys(("daily", "cumulative", "net-catch", "boat-miles"), "Fish"),
    **dict.fromkeys(("escapement-by-year", "forecast", "past-years"), "Fish"),
    **dict.fromkeys(("ages", "length-classes"), "Share of the run"),
    "effort": "Hour of the day",
    "net-cpue": "Fish per hour",
    "recapture-lengths": "Cumulative share",
    "eggs": "Eggs",
    "area-under-curve": "Live fish",
    "annual-factors": "Escapement ÷ index",
    "marked-fraction": "Marked fraction",
}


@dataclass(frozen=True)
class Subject:
    results: Results
    species: str

    @property
    def season(self) -> Season:
        return self.results.season

    @property
    def name(self) -> str:
        return species_name(self.species)

    @property
    def is_first(self) -> bool:
        """What is not by species is reported once, under the season's first."""
        return self.species == SeasonSettings.of(self.season).species[0]

    @property
    def where(self) -> str:
        """The end of a caption, which must make sense away from the text."""
        return f"{self.season.station.name}, {self.season.year}"

    def rows(self, table: Table, **wanted: Any) -> list[Row]:
        return self.results.rows(table, species=self.species, **wanted)

    def row(self, table: Table, **wanted: Any) -> Row:
        """The first such row, or an empty one."""
        return next(iter(self.rows(table, **wanted)), {})

    def figure(self, chart: str, caption: str, *, height: int | None = None) -> Figure | None:
        """None where the chart would be empty."""
        if why_no_charts():
            return None
        spec = charts()[chart].spec(self.results, self.species, width=FIGURE_WIDTH)
        if not any(rows for name, rows in spec["datasets"].items() if name not in _FURNITURE):
            return None
        spec["config"] = spec["config"] | {"font": FILE_FONT}
        if chart in _UNITS:
            style = {"anchor": "start", "fontSize": 12, "fontWeight": "normal", "color": MUTED}
            spec["title"] = {"text": _UNITS[chart], **style}
        return Figure(caption, spec | ({"height": height} if height else {}))


def subjects(results: Results, species: str | None = None) -> list[Subject]:
    listed = SeasonSettings.of(results.season).species
    wanted = [each for each in listed if species is None or each == species_code(species)]
    if not wanted:
        known = ", ".join(listed)
        raise Refused(f"{results.season} has no species {shown(species)} (species: {known}).")
    return [Subject(results, each) for each in wanted]
