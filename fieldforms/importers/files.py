"""A user's file as text or as sheets of text cells, within the size limits."""

import codecs
import datetime
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from fieldforms.errors import Refused
from fieldforms.kinds import shown

MEGABYTE = 1024 * 1024
MOST_BYTES = 50 * MEGABYTE
MOST_UNPACKED_BYTES = 500 * MEGABYTE
MOST_CELLS = 50_000_000

Grid = list[list[str]]

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# Formats 9 and 10 are the built-in percentages.
_PERCENT_STYLE = re.compile(rb'numFmtId="(9|10)"|%')
_ASK_ENCODING = "Save it as CSV UTF-8, or name its encoding with --encoding, such as cp1251."
# openpyxl lets through whatever its zip, XML and number parsers raise.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    SyntaxError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
)


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    # What the file was given for, where a layout takes one for each species.
    key: str = ""
    sheet: str = ""
    # Where it lay, on the user's disk or in a zip. A browser does not tell.
    folder: str = ""

    @property
    def is_zip(self) -> bool:
        return self.content.startswith(b"PK\x03\x04")


def check_size(name: str, size: int, most_bytes: int | None = None) -> None:
    limit = most_bytes or MOST_BYTES
    if size > limit:
        raise Refused(f"{name} is over the limit of {limit // MEGABYTE} MB. Split it up.")


def read_path(given: str, key: str = "", most_bytes: int | None = None) -> Upload:
    """Read a file named on the command line; `book.xlsx#Clarity` names one of its sheets."""
    path, sheet = Path(given), ""
    try:
        if "#" in given and not path.exists():
            book, _, sheet = given.rpartition("#")
            path = Path(book)
        with path.open("rb") as file:
            content = file.read((most_bytes or MOST_BYTES) + 1)
    except OSError as error:
        raise Refused(f"{given}: {error.strerror}.") from None
    name = path.name.encode(errors="surrogateescape").decode(errors="replace")
    check_size(name, len(content), most_bytes)
    return Upload(name, content, key, sheet, path.absolute().parent.as_posix())


def open_zip(upload: Upload) -> zipfile.ZipFile:
    """Open a zip or workbook. `zipfile` never unpacks more than the sizes checked here."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(upload.content))
    except _DAMAGE:
        raise Refused(f"{upload.name} is damaged or was cut short. Save it again.") from None
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        limit = MOST_UNPACKED_BYTES // MEGABYTE
        raise Refused(f"{upload.name} unpacks to more than the limit of {limit} MB. Split it up.")
    return archive


def is_workbook(upload: Upload) -> bool:
    if not upload.is_zip:
        return False
    with open_zip(upload) as archive:
        return "[Content_Types].xml" in archive.namelist()


def unpacked_size(upload: Upload) -> int:
    if not upload.is_zip:
        return len(upload.content)
    with open_zip(upload) as archive:
        return sum(member.file_size for member in archive.infolist())


def decode(upload: Upload, encoding: str | None = None) -> tuple[str, bool]:
    """The file's text, and whether any of it was taken to be Windows-1252."""
    content, western = upload.content, False
    if content.startswith(_OLD_EXCEL):
        raise Refused(
            f"{upload.name} is an old (.xls) or password-protected workbook. "
            "Save it as .xlsx, without a password, or as CSV."
        )
    if content.startswith(codecs.BOM_UTF8):
        content, encoding = content.removeprefix(codecs.BOM_UTF8), None
    encoding = _marked_encoding(content) or encoding
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise Refused(f"{shown(encoding)} is not an encoding. Try cp1252 or utf-8.") from None
    except UnicodeError:
        if encoding:
            raise Refused(f"{upload.name} is not {encoding} text. {_ASK_ENCODING}") from None
        text, western = _decode_western(upload.name, content), True
    return text.replace("\x00", "").replace("\ufeff", "").rstrip("\x1a"), western


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", content[1:200:2]), ("utf-16-be", content[:200:2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return None


def _decode_western(name: str, content: bytes) -> str:
    """Western text has an accent here and there; a run of such bytes is another script."""
    if b"\x00" in content[:2000] or content.startswith(b"%PDF"):
        raise Refused(f"{name} is not a table. Give a CSV, TSV or XLSX file.")
    text = content.decode("utf-8", "surrogateescape")

    def western(found: re.Match[str]) -> str:
        letters = found[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
        beside = (
            text[max(found.start() - 1, 0) : found.start()] + text[found.end() : found.end() + 1]
        )
        if len(letters) > 2 or "\ufffd" in letters or not beside.isascii():
            line = text.count("\n", 0, found.start()) + 1
            cause = "the text's encoding is neither UTF-8 nor Western Windows."
            raise Refused(f"{name}, row {line}: {cause} {_ASK_ENCODING}")
        return letters

    return re.sub("[\udc80-\udcff]+", western, text)


def read_workbook(upload: Upload, only: str = "", most_rows: int | None = None) -> dict[str, Grid]:
    """The visible sheets, or the one named. Dates and times come out in ISO spelling."""
    archive = open_zip(upload)
    try:
        with archive, warnings.catch_warnings(action="ignore"):
            return _read_sheets(upload, only, _has_percentages(archive), most_rows)
    except _DAMAGE:
        raise Refused(f"{upload.name} cannot be read as an XLSX workbook. Save it again.") from None


def _has_percentages(archive: zipfile.ZipFile) -> bool:
    """Reading each cell's format is slow, so it is done only where the styles call for it."""
    styles = (archive.read(name) for name in archive.namelist() if name.endswith("styles.xml"))
    return any(map(_PERCENT_STYLE.search, styles))


def _read_sheets(
    upload: Upload, only: str, percentages: bool, most_rows: int | None
) -> dict[str, Grid]:
    with closing(_load(upload, results=False)) as book:
        if only:
            sheets = [s for s in book.worksheets if s.title.strip().lower() == only.strip().lower()]
        else:
            sheets = [s for s in book.worksheets if s.sheet_state == "visible"]
        if not sheets:
            names = ", ".join(book.sheetnames)
            raise Refused(f"{upload.name} has no sheet {shown(only)} (sheets: {names}).")
        grids = {
            sheet.title: [
                list(map(_cell_text, row)) for row in islice(_rows(upload, sheet, True), most_rows)
            ]
            for sheet in sheets
        }
    for title, grid in grids.items():
        if percentages or any(cell.startswith("=") for row in grid for cell in row):
            _fill_results(upload, title, grid)
    return grids


def _fill_results(upload: Upload, title: str, grid: Grid) -> None:
    """A formula that was never calculated stays as its text, so that it cannot pass for blank."""
    with closing(_load(upload, results=True)) as book:
        for texts, cells in zip(grid, _rows(upload, book[title], False), strict=False):
            for index, cell in enumerate(cells):
                if _is_percentage(cell):
                    texts[index] = f"{_cell_text(cell.value * 100)}%"
                elif cell.value is not None or cell.data_type == "str":
                    texts[index] = _cell_text(cell.value)


def _is_percentage(cell: Any) -> bool:
    """A cell that shows 92% holds 0.92. A sign in quotes or after a backslash is only text."""
    is_number = cell.data_type == "n" and cell.value is not None
    return is_number and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)


def _load(upload: Upload, *, results: bool) -> Any:
    import openpyxl  # Slow to import, and most files are CSV.

    content = io.BytesIO(upload.content)
    return openpyxl.load_workbook(content, read_only=True, data_only=results, keep_links=False)


def _rows(upload: Upload, sheet: Any, values_only: bool) -> Iterator[tuple[Any, ...]]:
    # Some programs state the wrong extent, which would cut the sheet short.
    sheet.reset_dimensions()
    cells = 0
    for row in sheet.iter_rows(values_only=values_only):
        cells += len(row) + 1
        if cells > MOST_CELLS:
            raise Refused(f"{upload.name} has a sheet of over {MOST_CELLS:,} cells. Split it up.")
        yield row


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is the noise of its arithmetic.
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)
