"""Printable blank forms, for the day that a tablet goes in the river."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from fieldforms.access import Access, season_page
from fieldforms.definitions import FORMS
from fieldforms.display import Cell, Display
from fieldforms.kinds import Choice, Note, Rating, YesNo
from fieldforms.models import Season
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.protocol.tower import TowerSettings
from fieldforms.roles import Need
from fieldforms.sheets import Sheet, all_sheets

BLANK_ROWS = 20


def _options(cell: Cell) -> str:
    if isinstance(cell.kind, Rating):
        return ", ".join(
            f"{n} {step[0].lower()}" for n, step in enumerate(cell.kind.steps, cell.kind.low)
        )
    if isinstance(cell.kind, Choice):
        return " · ".join(cell.kind.labels.values())
    return "Y · N" if isinstance(cell.kind, YesNo) else ""


def _lines(cells: list[Cell]) -> list[dict[str, Any]]:
    return [{"cell": c, "options": _options(c), "long": isinstance(c.kind, Note)} for c in cells]


def _blocks(sheet: Sheet, season: Season) -> list[list[str]]:
    """The first cell of each row, in a block for each shift where the form has shifts."""
    if "hour" in sheet.columns:
        length = TowerSettings.of(season).shift_hours if sheet.shift_form else 24
        return [
            [f"{h:02}:00" for h in range(start, start + length)] for start in range(0, 24, length)
        ]
    if "mile" in sheet.columns:
        return [[str(mile + 1) for mile in range(SamplingSettings.of(season).boat_survey_miles)]]
    return [[""] * BLANK_ROWS] if sheet.columns else []


@season_page(Need.READ)
def blank(request: HttpRequest, access: Access, slug: str) -> HttpResponse:
    sheet = all_sheets().get(slug)
    if sheet is None:
        raise Http404
    display, fields = Display(access.season), FORMS[sheet.form].fields
    columns = display.cells(fields[name] for name in sheet.columns)
    if sheet.shift_form:
        columns.sort(
            key=lambda c: (
                c.name != "hour",
                not c.species,
                c.species and display.species.index(c.species),
            )
        )
    per_shift = FORMS[sheet.shift_form].fields if sheet.shift_form else {}
    context = {
        "sheet": sheet,
        "head": _lines(display.cells(fields[name] for name in sheet.head)),
        "per_shift": _lines(
            display.cells(
                f for n, f in per_shift.items() if n not in (*sheet.head, "shift", "comment")
            )
        ),
        "columns": columns,
        "blocks": _blocks(sheet, access.season),
        "key": [line for line in _lines(columns) if line["options"] not in ("", "Y · N")],
    }
    return render(request, "records/blank.html", context)


season_urls = [path("blanks/<slug:slug>/", blank, name="blank")]
