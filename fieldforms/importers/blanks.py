"""Blank templates to fill in and import."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from fieldforms.definitions import Field
from fieldforms.importers.layout import Layout
from fieldforms.importers.table import column_letter
from fieldforms.kinds import AtSite, Choice, Clock, Day, Kind, Real, Whole, YesNo

_HOLDS = {
    "date": "A date, best as YYYY-MM-DD",
    "time": "A time, as HH:MM",
    "yes_no": "yes or no",
    "species": "A species' name or ADF&G code",
    "site": "A site's code or name",
    "age": "European notation, such as 1.3",
    "tag_code": "Such as 04-38-03 or 043803",
}
_HEADING_FILL = "DCEBEE"


def _fields(layout: Layout, species: Sequence[str]) -> Sequence[Field]:
    return layout.template(species) if layout.template else ()


def blank_csv(layout: Layout, species: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerow(field.name for field in _fields(layout, species))
    return text.getvalue().encode("utf-8-sig")


def blank_workbook(layout: Layout, species: Sequence[str]) -> bytes:
    """A sheet to fill in, whose codes are typed as text, and a sheet that explains it."""
    # Slow to import, and most commands need none of it.
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    book, fields = Workbook(), _fields(layout, species)
    sheet, guide = book.worksheets[0], book.create_sheet("Columns")
    sheet.title = "Data"
    sheet.append([field.name for field in fields])
    guide.append(["Column", "Meaning", "Required", "Holds", "Unit", "Notes"])
    for index, field in enumerate(fields):
        letter, kind = column_letter(index), field.kind
        sheet.column_dimensions[letter].width = max(12, len(field.name) + 3)
        sheet.column_dimensions[letter].number_format = _number_format(kind)
        if isinstance(kind, Choice | YesNo):
            codes = ",".join(kind.labels if isinstance(kind, Choice) else ("yes", "no"))
            sheet.add_data_validation(
                DataValidation("list", formula1=f'"{codes}"', sqref=f"{letter}2:{letter}10000")
            )
        needed = "if there are several" if isinstance(kind, AtSite) else "yes"
        required = needed if field.required else ""
        guide.append([field.name, field.label, required, _holds(kind), field.unit, field.help])
    for index, width in enumerate((24, 32, 18, 48, 10, 64)):
        guide.column_dimensions[column_letter(index)].width = width
    for cells in guide.iter_rows():
        for cell in cells:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for each in (sheet, guide):
        each.freeze_panes = "A2"
        for cell in each[1]:
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor=_HEADING_FILL)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _number_format(kind: Kind[Any]) -> str:
    if isinstance(kind, Day | Clock):
        return "yyyy-mm-dd" if isinstance(kind, Day) else "hh:mm"
    return "General" if isinstance(kind, Whole | Real) else "@"


def _holds(kind: Kind[Any]) -> str:
    if isinstance(kind, Whole | Real):
        number = "A whole number" if isinstance(kind, Whole) else "A number"
        return f"{number} from {kind.low:,} to {kind.high:,}"
    if isinstance(kind, Choice):
        return ", ".join(
            code if code == label.lower() else f"{code} ({label})"
            for code, label in kind.labels.items()
        )
    return _HOLDS.get(kind.name, "Text")
