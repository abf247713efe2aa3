"""A document as plain text in blocks. Nothing in it is markup, so the writers escape it all."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from estimation.engine.tables import Row
from estimation.installed import why_no_charts
from estimation.web.drawing import Spec
from fieldforms.models import Season

OPEN_NOTE = (
    "The season is still open, and these numbers may change as records arrive or are checked."
)
FINAL_NOTE = "The season has been finalized, and these numbers are from its frozen records."


@dataclass
class Heading:
    kind: ClassVar[str] = "heading"
    text: str
    level: int = 1


@dataclass
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str
    # Set in bold before the text.
    lead: str = ""


@dataclass
class Bullets:
    kind: ClassVar[str] = "bullets"
    items: Sequence[str]


@dataclass(frozen=True)
class Field:
    """A table's column. `cell` words a row's value."""

    label: str
    cell: Callable[[Row], str]
    numeric: bool = True


@dataclass
class Grid:
    kind: ClassVar[str] = "table"
    caption: str
    fields: Sequence[Field]
    rows: Sequence[Row]
    note: str = ""
    is_total: Callable[[Row], bool] = lambda row: False
    number: int = 0

    @property
    def lines(self) -> list[tuple[bool, list[tuple[str, bool]]]]:
        """For each row, whether it is a total, and each cell's text and whether it is a number."""
        return [
            (self.is_total(row), [(each.cell(row), each.numeric) for each in self.fields])
            for row in self.rows
        ]


@dataclass
class Figure:
    kind: ClassVar[str] = "figure"
    caption: str
    spec: Spec
    number: int = 0


Block = Heading | Paragraph | Bullets | Grid | Figure


@dataclass
class Document:
    title: str
    subtitle: str
    # "Preliminary" or the release's name, and a sentence on what that means.
    status: str
    status_note: str
    # A short document has tight spacing and no numbers on its tables and figures.
    short: bool = False
    blocks: list[Block] = field(default_factory=list)

    @classmethod
    def about(cls, season: Season, what: str, subtitle: str, *, short: bool = False) -> Self:
        note = FINAL_NOTE if season.is_final else OPEN_NOTE
        if why_no_charts():
            note += " It has no figures, because the computer that wrote it cannot draw charts."
        title = f"{season.station.name}, {season.year}: {what}"
        return cls(title, subtitle, season.data_status.capitalize(), note, short)

    def add(self, *blocks: Block | None) -> None:
        """Append the blocks that have something to show, numbering tables and figures."""
        for block in filter(_has_content, blocks):
            assert block is not None
            if isinstance(block, Grid | Figure) and not self.short:
                block.number = 1 + sum(each.kind == block.kind for each in self.blocks)
            self.blocks.append(block)

    def say(self, text: str, *exhibits: Grid | Figure | None) -> None:
        """A paragraph that ends by pointing to the tables and figures that follow it."""
        paragraph = Paragraph(text.strip())
        self.add(paragraph, *exhibits)
        cited = [
            _citation(name, [e.number for e in exhibits if isinstance(e, kind) and e.number])
            for name, kind in (("Table", Grid), ("Figure", Figure))
        ]
        if any(cited):
            paragraph.text = (
                f"{paragraph.text.removesuffix('.')} ({'; '.join(filter(None, cited))})."
            )

    @property
    def figures(self) -> list[Figure]:
        return [block for block in self.blocks if isinstance(block, Figure)]


def _has_content(block: Any) -> bool:
    return block is not None and all(getattr(block, n, True) for n in ("rows", "items", "text"))


def _citation(name: str, numbers: list[int]) -> str:
    if len(numbers) < 2:
        return "".join(f"{name} {number}" for number in numbers)
    return f"{name}s {numbers[0]}{' and ' if len(numbers) == 2 else '–'}{numbers[-1]}"


def sentences(parts: Iterable[str | None]) -> str:
    return " ".join(filter(None, parts))
