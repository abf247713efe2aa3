"""What a layout declares, and what it hands back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any
from uuid import UUID

from fieldforms.definitions import Field, Form, Values
from fieldforms.discovery import import_modules
from fieldforms.importers import spellings
from fieldforms.importers.fitting import LayoutFit, Sample
from fieldforms.importers.job import Job
from fieldforms.importers.table import ColumnKey, Row
from fieldforms.importers.vocabulary import read_species
from fieldforms.kinds import Choice, Kind, Species, Text
from fieldforms.models import Season
from fieldforms.services.changes import Entry


class Scope(Enum):
    """What the user names. The files themselves tell the rest."""

    SEASON = ("station", "year")
    STATION = ("station",)
    ANY = ()


@dataclass(frozen=True)
class FileInput:
    name: str
    label: str
    help: str = ""
    required: bool = True
    # `FILE` on the command line, in place of `--name FILE`.
    positional: bool = False
    many: bool = False
    # `--name SPECIES=FILE`, once for each species.
    per_species: bool = False


@dataclass(frozen=True)
class Option:
    name: str
    label: str
    kind: Kind[Any]
    help: str = ""
    required: bool = False
    # May be repeated, and gives a list.
    many: bool = False
    # How the command's help shows its value.
    spelled: str = ""

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"


class _SpeciesName(Species):
    def clean(self, raw: object) -> str:
        return read_species(str(raw))


SPECIES = Option(
    "species",
    "Species",
    _SpeciesName(),
    "Names the species of a file that has none, or picks its rows from one that has several.",
)
# These become the job's `Selection`.
SELECTING_OPTIONS = (
    Option(
        "value",
        "Values for every row",
        Text(300),
        "For a column that the file lacks, such as date=2024-07-01.",
        many=True,
        spelled="COLUMN=VALUE",
    ),
    Option(
        "where",
        "Only rows where",
        Text(300),
        "Such as River=Chena.",
        many=True,
        spelled="HEADING=VALUE",
    ),
    Option(
        "ignore",
        "Columns to ignore",
        Text(200),
        "A column that makes no difference to what its rows mean.",
        many=True,
        spelled="HEADING",
    ),
    Option(
        "fill_down",
        "Columns to fill down",
        Text(200),
        "A column in which a blank means the same as above.",
        many=True,
        spelled="HEADING",
    ),
)
# Every layout takes these; they become the reader's `Hints`.
READING_OPTIONS = (
    Option(
        "date_order",
        "Date order",
        Choice(
            {spellings.MONTH_FIRST: "Month first (mdy)", spellings.DAY_FIRST: "Day first (dmy)"}
        ),
        "For dates such as 7/8/25.",
    ),
    Option(
        "decimal",
        "Decimal mark",
        Choice({spellings.POINT: "Point", spellings.COMMA: "Comma"}),
        "For numbers such as 1,005.",
    ),
    Option(
        "length_unit",
        "Unit of lengths",
        Choice({"mm": "Millimetres", "cm": "Centimetres", "in": "Inches"}),
        "For lengths whose heading names none.",
    ),
    Option(
        "age_notation",
        "Ages written as",
        Choice({"european": "European", "total": "Total age", "gilbert-rich": "Gilbert-Rich"}),
        "For ages such as 4 or 52, whose heading does not say.",
    ),
    Option("sheet", "Sheet", Text(), "The sheet to read, in a workbook with several."),
    Option("encoding", "Encoding", Text(30), "Such as cp1251, for text that is not Western."),
)


# One for all, since a file may hold half a million proposals.
_SAME_NAMES: Mapping[str, ColumnKey] = {}


@dataclass(frozen=True, slots=True)
class Proposal:
    """One record as the files have it. A value that is None or left out erases nothing."""

    season: Season
    form: Form
    values: Mapping[str, Any]
    rows: Sequence[Row]
    # What identifies a record of a form with no slot, such as a sample number. Without it a
    # record is known by all its values, and a row that was edited in the file is a new record.
    key: str | None = None
    # The column of the first row that each field came from, where the two names differ.
    columns: Mapping[str, ColumnKey] = field(default_factory=lambda: _SAME_NAMES)
    # The stored record that the row speaks of, where the layout has found it.
    record_id: UUID | None = None
    # That record as it was exported. `values` is then the edit made since, and None does erase.
    base: Entry | None = None
    # The id that the row's record has or is to have, where the layout has worked it out.
    own_id: UUID | None = None


@dataclass(frozen=True)
class Layout:
    name: str
    label: str
    help: str
    read: Callable[[Job], Iterable[Proposal]]
    files: tuple[FileInput, ...]
    options: tuple[Option, ...] = ()
    scope: Scope = Scope.SEASON
    # The command line may leave out `--year`; `options["year"]` is then None.
    year_optional: bool = False
    # Restates a stored record in the files' terms, where a form can say one thing in two ways.
    restate: Callable[[Values], Values] = lambda values: values
    order: int = 50
    # The columns of its blank template, for a season with these species.
    template: Callable[[Sequence[str]], Sequence[Field]] | None = None
    # Made from a form's definition. A layout written under the same name takes its place.
    from_form: bool = False
    # How well a file fits it, for `import auto`. None means not at all.
    fit: Callable[[Sample], LayoutFit | None] = lambda sample: None
    # False where `--species` would mean nothing.
    by_species: bool = True

    @property
    def has_template(self) -> bool:
        return self.template is not None

    @property
    def all_options(self) -> tuple[Option, ...]:
        return (*self.main_options, *SELECTING_OPTIONS, *READING_OPTIONS)

    @property
    def main_options(self) -> tuple[Option, ...]:
        has_own = any(option.name == SPECIES.name for option in self.options)
        return (SPECIES, *self.options) if self.by_species and not has_own else self.options


_LAYOUTS: dict[str, Layout] = {}


def add_layout(layout: Layout) -> None:
    if not (layout.from_form and layout.name in _LAYOUTS):
        _LAYOUTS[layout.name] = layout


def all_layouts() -> dict[str, Layout]:
    import_modules("fieldforms.importers.layouts")
    return dict(sorted(_LAYOUTS.items(), key=lambda item: (item[1].order, item[0])))
