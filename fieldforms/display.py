"""Records in words, for pages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fieldforms.definitions import Derived, Field, Form, Values
from fieldforms.kinds import AtSite, BySpecies, Choice, Kind, Real, Species, Whole, YesNo
from fieldforms.models import Season
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import VOIDED, Entry
from fieldforms.species import species_name


@dataclass(frozen=True)
class Cell:
    """One value of a record: a field, or one species of a count."""

    name: str
    label: str
    kind: Kind[Any]
    unit: str = ""
    species: str | None = None

    @property
    def key(self) -> str:
        return f"{self.name}.{self.species}" if self.species else self.name

    @property
    def numeric(self) -> bool:
        return isinstance(self.kind, Whole | Real)

    def read(self, values: Values) -> Any:
        value = values.get(self.name)
        return (value or {}).get(self.species) if self.species else value


VOIDED_CELL = Cell(VOIDED, "Voided", YesNo())


class Display:
    """Spells a season's values, with the names of its sites and the order of its species."""

    def __init__(self, season: Season) -> None:
        self.season = season
        self.species = SeasonSettings.of(season).species

    @cached_property
    def site_names(self) -> dict[str, str]:
        return dict(self.season.station.sites.values_list("code", "name"))

    def cells(
        self, fields: Iterable[Field | Derived], records: Sequence[Values] = ()
    ) -> list[Cell]:
        """A count gets a cell for each of the season's species, and for any other in `records`."""
        cells = []
        for field in fields:
            if isinstance(field.kind, BySpecies):
                seen = sorted({code for values in records for code in values.get(field.name) or ()})
                cells += [
                    Cell(
                        field.name,
                        f"{species_name(code)}: {field.label}",
                        field.kind.count,
                        field.unit,
                        code,
                    )
                    for code in dict.fromkeys([*self.species, *seen])
                ]
            else:
                cells.append(Cell(field.name, field.label, field.kind, field.unit))
        return cells

    def text(self, cell: Cell, values: Values) -> str:
        value, kind = cell.read(values), cell.kind
        if value is None:
            return ""
        if cell.name == "hour":
            return f"{value:02}:00"
        if isinstance(kind, AtSite):
            return self.site_names.get(value) or str(value)
        if isinstance(kind, Choice):
            return kind.labels.get(value) or str(value)
        if isinstance(kind, YesNo):
            return "Yes" if value else "No"
        if isinstance(kind, Species):
            return species_name(value)
        return kind.to_text(round(value, kind.decimals) if isinstance(kind, Real) else value)

    def title(self, form: Form, values: Values) -> str:
        """What tells the record from others, such as `Tower, 2025-07-14, 03:00`."""
        names = form.slot or ("site", "date", "species", "fish_number", "tag", "cinch")
        cells = self.cells(form.fields[name] for name in names if name in form.fields)
        unlabelled = {"site", "date", "hour", "species", "start_time"}
        return ", ".join(
            text if cell.name in unlabelled else f"{cell.label.lower()} {text}"
            for cell in cells
            if (text := self.text(cell, values))
        )

    def table(self, form: Form, entries: Sequence[Entry]) -> dict[str, Any]:
        """Columns and rows for a list, without the columns in which these records say nothing."""
        records = [entry.values | form.derive(entry.values, self.season) for entry in entries]
        blank = form.blank()
        cells = [
            cell
            for cell in self.cells([*form.fields.values(), *form.derived], records)
            if any(cell.read(values) not in (None, cell.read(blank)) for values in records)
        ]
        rows = [
            (entry, [(cell, self.text(cell, values)) for cell in cells])
            for entry, values in zip(entries, records, strict=True)
        ]
        return {"form": form, "columns": cells, "rows": rows}

    def compare(self, form: Form, old: Values, new: Values) -> list[dict[str, Any]]:
        """The cells in which either has a value, side by side."""
        rows = []
        for cell in [*self.cells(form.fields.values(), [old, new]), VOIDED_CELL]:
            differs = cell.read(old) != cell.read(new)
            if differs or (cell.read(old) is not None and cell.read(old) is not False):
                texts = {"old": self.text(cell, old), "new": self.text(cell, new)}
                rows.append({"label": cell.label, "differs": differs, **texts})
        return rows
