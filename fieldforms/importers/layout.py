"""What a layout declares, and what it hands back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any
from uuid import UUID

from fieldforms.definitions import Field, Form, Values
from fieldforms.discovery import import_modules
from fieldforms.importers import spellings
from fieldforms.importers.table import ColumnKey, Row
from fieldforms.kinds import Choice, Kind, Text
from fieldforms.models import Season
from fieldforms.services.changes import Entry

if TYPE_CHECKING:
    from fieldforms.importers.job import Job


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
        Choice({"mm": "Millimetres", "cm": "Centimetres"}),
        "For lengths whose heading names none.",
    ),
    Option("sheet", "Sheet", Text(), "The sheet to read, in a workbook with several."),
    Option("encoding", "Encoding", Text(30), "Such as cp1251, for text that is not Western."),
)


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
    columns: Mapping[str, ColumnKey] = field(default_factory=dict)
    # The stored record that the row speaks of, where the layout has found it.
    record_id: UUID | None = None
    # That record as it was exported. `values` is then the edit made since, and None does erase.
    base: Entry | None = None


@dataclass(frozen=True)
class Layout:
    name: str
    label: str
    help: str
    read: Callable[["Job"], Iterable[Proposal]]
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

    @property
    def has_template(self) -> bool:
        return self.template is not None

    @property
    def all_options(self) -> tuple[Option, ...]:
        return (*self.options, *READING_OPTIONS)


_LAYOUTS: dict[str, Layout] = {}


def add_layout(layout: Layout) -> None:
    if not (layout.from_form and layout.name in _LAYOUTS):
        _LAYOUTS[layout.name] = layout


def all_layouts() -> dict[str, Layout]:
    import_modules("fieldforms.importers.layouts")
    return dict(sorted(_LAYOUTS.items(), key=lambda item: (item[1].order, item[0])))
