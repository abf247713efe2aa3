"""The one table reader: finds the table in a CSV, TSV or XLSX file, however it was saved."""

from shlex import quote

from fieldforms.errors import Refused
from fieldforms.importers import moments, non_data
from fieldforms.importers.files import MOST_CELLS, Grid, Upload, check_size, decode, read_workbook
from fieldforms.importers.grids import (
    ACCOUNTANTS_ZEROS,
    ROWS_SEARCHED,
    choose_separator,
    join_headings,
    split,
    tidy,
)
from fieldforms.importers.shapes import TIMES, Column, Shape, likely_column
from fieldforms.importers.spellings import is_date
from fieldforms.importers.table import FileTable, Hints, Row, column_letter
from fieldforms.importers.vocabulary import are_species, column_key, species_mentioned
from fieldforms.kinds import shown

__all__ = ["Column", "Shape", "Unmatched", "grid_table", "match_columns", "read_table"]


class Unmatched(Refused):
    """The layout's columns were not found. `rows` are the likeliest headings and what follows."""

    def __init__(self, cause: str, rows: Grid) -> None:
        super().__init__(cause)
        self.rows = rows


def read_table(upload: Upload, shape: Shape, hints: Hints) -> FileTable:
    check_size(upload.name, len(upload.content))
    if upload.is_zip:
        title, sheets = _choose_sheet(upload, shape, hints)
        table = grid_table(f"{upload.name} [{title}]", sheets.pop(title), shape, hints, "")
        if others := [other for other, grid in sheets.items() if any(map(any, grid))]:
            table.remarks.append(f"Its other sheets are not read with it: {', '.join(others)}.")
        return table
    text, western = decode(upload, hints.encoding)
    separator = choose_separator(text, shape.heading_row)
    table = grid_table(upload.name, split(upload.name, text, separator), shape, hints, separator)
    if western:
        table.remarks.append("Read as Windows-1252. If its accents look wrong, name its encoding.")
    return table


def _choose_sheet(upload: Upload, shape: Shape, hints: Hints) -> tuple[str, dict[str, Grid]]:
    sheets = read_workbook(upload, upload.sheet or hints.sheet or "")
    found = {title: shape.columns_found(join_headings(grid)) for title, grid in sheets.items()}
    titles = [title for title, count in found.items() if count is not None]
    if any((found[title] or 0) > 1 for title in titles):
        # A sheet of notes or lists may have one of the headings by chance.
        titles = [title for title in titles if (found[title] or 0) > 1]
    if not any(column.required for column in shape.columns):
        most = max((found[title] or 0 for title in titles), default=0)
        titles = [title for title in titles if 2 * (found[title] or 0) >= most]
    if len(titles) > 1 and shape.is_sheet:
        titles = list(filter(shape.is_sheet, titles)) or titles
    if len(titles) > 1:
        raise Refused(
            f"{upload.name} has such a table on several sheets ({', '.join(titles)}). "
            f"Name one with --sheet, or as {upload.name}#{titles[0]}."
        )
    lenient = shape.excusing(column.name for column in shape.columns)
    nearest = max(sheets, key=lambda title: lenient.columns_found(sheets[title]) or 0)
    return titles[0] if titles else nearest, sheets


def grid_table(name: str, grid: Grid, shape: Shape, hints: Hints, separator: str) -> FileTable:
    grid = join_headings(grid)
    start = shape.heading_row(grid)
    if start is None:
        # These may yet be found by their values.
        start = shape.excusing(["species", "date"]).heading_row(grid)
    if start is None:
        raise _no_headings(name, grid, shape)
    headings = tidy(grid[start])
    if not separator:
        headings += [""] * (max(map(len, grid)) - len(headings))
    width = len(headings)
    if width * len(grid) > MOST_CELLS:
        raise Refused(f"{name} has over {MOST_CELLS:,} cells. Split it up.")
    above = [tidy(cells) for cells in grid[:start]]
    table = FileTable(name, headings, match_columns(name, headings, shape), hints, separator, above)
    table.passed_over["Titles and headings"] = list(range(1, start + 2))
    has_dashes = False
    for line, raw in enumerate(grid[start + 1 :], start + 2):
        if not ACCOUNTANTS_ZEROS.isdisjoint(raw):
            raw, has_dashes = ["0" if cell in ACCOUNTANTS_ZEROS else cell for cell in raw], True
        cells = tidy(raw)
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        if reason := non_data.why_not_data(cells, headings):
            table.passed_over.setdefault(reason, []).append(line)
        elif line == start + 2 and non_data.is_units(cells):
            table.passed_over["Units"] = [line]
            table.units = {at: cell.strip("()[] ").lower() for at, cell in enumerate(cells)}
        elif len(cells) > width and any(cells[width:]):
            extra = shown(next(filter(None, cells[width:])))
            cause = f"{extra} lies past the last heading. Does a value hold a {shown(separator)}?"
            table.broken.append((Row(table, line, cells), cause))
        else:
            table.rows.append(Row(table, line, cells))
    if has_dashes:
        table.remarks.append("The padded dash of the accounting format is read as zero.")
    non_data.drop_tail(table)
    _complete(table, shape)
    return table


def _complete(table: FileTable, shape: Shape) -> None:
    """Make the columns that the file has in other forms."""
    moments.settle_years(table)
    if any(
        column.name == "date" and not column.chosen and column.only != ()
        for column in shape.columns
    ):
        moments.find_date(table)
    moments.settle_dates(table)
    for column in shape.absent(table):
        if column.name == "species" and column.only != ():
            _find_species(table)
        if column.name in TIMES and column.only != ():
            moments.split_times(table, column.name)
    if lacking := [column.name for column in shape.absent(table) if column.required]:
        titles = " ".join([table.name, *map(" ".join, table.above)])
        raise _lacking(table.name, shape, lacking, [table.headings, *table.top_rows()], titles)


def _find_species(table: FileTable) -> None:
    """Under a heading such as `Fish` or `Salmon`."""
    taken = {at for name, at in table.columns.items() if name not in ("fish_number", "count")}
    for at in range(table.width):
        if at not in taken and are_species({row.cells[at] for row in table.rows[:200]}):
            table.columns = {name: other for name, other in table.columns.items() if other != at}
            table.columns["species"] = at
            return


def match_columns(name: str, headings: list[str], shape: Shape) -> dict[str, int]:
    keys, matched = list(map(column_key, headings)), {}
    for column in shape.columns:
        found = column.find(keys)
        if len(found) > 1 and not column.repeats:
            letters = " and ".join(map(column_letter, found))
            heading = shown(headings[found[0]])
            how = quote(f"{column.name}=column {column_letter(found[0])}")
            raise Refused(
                f"{name}: columns {letters} share the heading {heading}. "
                f"Choose one, as with --column {how}."
            )
        if found:
            matched[column.name] = found[0]
    return matched


def _no_headings(name: str, grid: Grid, shape: Shape) -> Refused:
    top = [cells for cells in map(tidy, grid[:ROWS_SEARCHED]) if any(cells)]
    if not top:
        return Refused(f"{name} is empty.")
    half = max(sum(map(bool, cells)) for cells in top) // 2
    nearest = min(top, key=lambda cells: (len(shape.lacking(cells)), sum(map(bool, cells)) <= half))
    start = top.index(nearest)
    titles = " ".join([name, *(cell for cells in top[:start] for cell in cells)])
    return _lacking(name, shape, shape.lacking(nearest), top[start:], titles)


def _lacking(name: str, shape: Shape, lacking: list[str], rows: Grid, titles: str) -> Refused:
    sought = {column.name: column.chosen or column.name for column in shape.columns}
    headings = " or ".join(shown(sought[column]) for column in lacking)
    cause = f"has no column headed {headings}" if lacking else "lacks this layout's headings"
    reads = f"The nearest row reads: {', '.join(cell[:40] for cell in rows[0][:40] if cell)}."
    advice = (_way_forward(shape, column, rows, titles) for column in lacking)
    return Unmatched(" ".join([f"{name} {cause}.", reads, *advice]), rows)


def _way_forward(shape: Shape, name: str, rows: Grid, titles: str) -> str:
    columns = [column for column in shape.columns if column.name == name]
    for at, heading in enumerate(rows[0]):
        cells = [row[at] for row in rows[1:] if at < len(row) and row[at]]
        has_dates = name in ("date", "day") and cells and all(map(is_date, cells))
        is_free = heading and column_key(heading) not in shape.keys
        if is_free and (has_dates or likely_column(heading, columns)):
            how = f"--column {quote(f'{name}={heading}')}"
            return f"If {shown(heading)} is the {name}, read it with {how}."
    if name == "species":
        mentioned = species_mentioned(titles)
        example = mentioned.pop() if len(mentioned) == 1 else "NAME"
        return f"If all its rows are of one species, name it with --species {example}."
    return (
        f"Name its heading with --column {quote(f'{name}=HEADING')}, "
        f"or give every row the same with --value {quote(f'{name}=VALUE')}."
    )
