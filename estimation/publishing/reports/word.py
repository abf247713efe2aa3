"""A document as a Word file, with real headings, captions and tables, ready to be edited."""

import io
import re
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from estimation.publishing.reports.pictures import pictures
from estimation.web.documents.blocks import Bullets, Document, Figure, Grid, Heading, Paragraph

FONT = "Calibri"
INK, RIVER = RGBColor(0x1D, 0x2B, 0x32), RGBColor(0x11, 0x69, 0x7A)
PAGE_INCHES = 8.5
# A table starts on the next page rather than leave fewer rows than this behind.
KEPT_ROWS = 5
# In twentieths of a point. Word's own 108 leaves a table of eight columns too little room.
CELL_MARGIN = "55"
# Tables are measured in characters of the wide font that stands in where Calibri is missing.
CHARACTERS_AN_INCH, BOLD_WIDTH, PADDING = 13, 1.1, 2
# A cell as short as a date stays on one line.
SHORT, LONGEST_WORD, LONGEST_LINE = 7, 20, 45
# XML cannot hold these.
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_word(document: Document) -> bytes:
    drawn = iter(pictures([f.spec for f in document.figures], "png"))
    margin = 0.7 if document.short else 1.0
    file, width = _start(document, margin), PAGE_INCHES - 2 * margin
    for block in document.blocks:
        match block:
            case Heading():
                file.add_heading(_clean(block.text), block.level)
            case Paragraph():
                _paragraph(file, block.lead, block.text)
            case Bullets():
                for item in block.items:
                    file.add_paragraph(_clean(item), "List Bullet")
            case Grid():
                _table(file, block, width)
            case Figure():
                _figure(file, block, next(drawn), width)
    content = io.BytesIO()
    file.save(content)
    return content.getvalue()


def _clean(text: str) -> str:
    return _ILLEGAL.sub(" ", text)


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _start(document: Document, margin: float) -> Any:
    file: Any = docx.Document()
    properties = file.core_properties
    properties.title, properties.author, properties.comments = _clean(document.title), "Upriver", ""
    _set_styles(file.styles, 9.5 if document.short else 11)
    page = file.sections[0]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(margin)
    footer = page.footer.paragraphs[0]
    footer.add_run(_clean(f"{document.title} · {document.status} · page "))
    _field(footer, "PAGE", "1")
    file.add_paragraph(_clean(document.title), "Title")
    file.add_paragraph(_clean(document.subtitle), "Subtitle")
    _paragraph(file, f"{document.status}.", document.status_note)
    return file


def _set_styles(styles: Any, size: float) -> None:
    for name in ("Table Text", "Table Number", "Table Note"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    # Size, colour, and the space before and after.
    for name, (points, colour, before, after) in {
        "Normal": (size, INK, 0, size / 2),
        "Title": (size * 1.9, INK, 0, 4),
        "Subtitle": (size, INK, 0, 6),
        "Heading 1": (size * 1.35, RIVER, size * 1.3, 4),
        "Heading 2": (size * 1.1, INK, size, 3),
        "Caption": (size - 1, INK, 8, 4),
        "Footer": (8, INK, 0, 0),
        "Table Text": (9, INK, 1, 1),
        "Table Number": (9, INK, 1, 1),
        "Table Note": (8.5, INK, 2, 6),
    }.items():
        font, layout = styles[name].font, styles[name].paragraph_format
        font.name, font.size, font.color.rgb = FONT, Pt(points), colour
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.0
    styles["Caption"].font.bold = styles["Subtitle"].font.italic = False
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _paragraph(file: Any, lead: str, text: str) -> None:
    paragraph = file.add_paragraph()
    if lead:
        paragraph.add_run(_clean(f"{lead} ")).bold = True
    paragraph.add_run(_clean(text))


def _field(paragraph: Any, instruction: str, shown: str, *, bold: bool = False) -> None:
    run, field = paragraph.add_run(shown), _element("fldSimple", instr=instruction)
    run.bold = bold
    run.element.addprevious(field)
    field.append(run.element)


def _caption(file: Any, block: Grid | Figure) -> Any:
    paragraph, name = file.add_paragraph(style="Caption"), block.kind.capitalize()
    if block.number:
        # A field, so that Word renumbers when the author adds or drops one.
        paragraph.add_run(f"{name} ").bold = True
        _field(paragraph, f"SEQ {name} \\* ARABIC", str(block.number), bold=True)
        paragraph.add_run(". ").bold = True
    paragraph.add_run(_clean(block.caption))
    return paragraph


def _figure(file: Any, figure: Figure, png: bytes, width: float) -> None:
    paragraph = file.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    picture = paragraph.add_run().add_picture(io.BytesIO(png), width=Inches(width))
    picture._inline.docPr.set("descr", _clean(figure.caption))
    _caption(file, figure)


def _table(file: Any, grid: Grid, width: float) -> None:
    if grid.caption:
        _caption(file, grid).paragraph_format.keep_with_next = True
    lines = [(True, [(each.label, each.numeric) for each in grid.fields]), *grid.lines]
    table = file.add_table(0, len(grid.fields))
    table.autofit = False
    margins = _element("tblCellMar")
    margins.extend(_element(side, w=CELL_MARGIN, type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    for column, share in zip(table.columns, _shares(lines, width), strict=True):
        column.width = Inches(width * share)
    # By id: python-docx would search every style for each cell.
    styles = [file.styles[name].style_id for name in ("Table Text", "Table Number")]
    for index, (bold, texts) in enumerate(lines):
        row = table.add_row()
        marks = ("cantSplit", "tblHeader") if index == 0 else ("cantSplit",)
        row._tr.get_or_add_trPr().extend(map(_element, marks))
        edges = ["bottom"] if index == len(lines) - 1 else []
        if index == 0:
            edges = ["top", "bottom"]
        for cell, (text, numeric) in zip(row.cells, texts, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = styles[numeric]
            if index < min(KEPT_ROWS, len(lines) - 1):
                paragraph.paragraph_format.keep_with_next = True
            run = paragraph.add_run(_clean(text))
            if bold:
                run.bold = True
            if edges:
                borders = _element("tcBorders")
                borders.extend(_element(e, val="single", sz="6", color="1D2B32") for e in edges)
                cell._tc.get_or_add_tcPr().append(borders)
    file.add_paragraph(_clean(grid.note), "Table Note")


def _shares(lines: list[tuple[bool, list[tuple[str, bool]]]], width: float) -> list[float]:
    """Each column's part of the width. Phrases wrap before any word or number is broken."""
    least, most = [], []
    for (heading, _), *cells in zip(*(texts for _, texts in lines), strict=True):
        texts = [text for text, _ in cells]
        words = [word for text in texts for word in (text.split() if len(text) > SHORT else [text])]
        longest = max(map(len, [*words, *heading.split()]), default=0)
        least.append(PADDING + BOLD_WIDTH * min(longest, LONGEST_WORD))
        most.append(max(least[-1], PADDING + min(max(map(len, texts)), LONGEST_LINE)))
    spare, wanted = width * CHARACTERS_AN_INCH - sum(least), sum(most) - sum(least)
    given = min(max(spare, 0) / wanted, 1) if wanted else 0
    needs = [low + given * (high - low) for low, high in zip(least, most, strict=True)]
    return [need / sum(needs) for need in needs]
