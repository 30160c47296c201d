"""A workbook's sheets as rows of text cells."""

import io
import re
import warnings
from bisect import bisect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from multisched.formats.spreadsheets.escapes import unescape
from multisched.formats.spreadsheets.grid import (
    MAX_ROWS,
    CappedRows,
    Dated,
    Flawed,
    Grid,
    Numeral,
    indented,
    require_cells,
    tidy,
)
from multisched.formats.spreadsheets.headers import fold
from multisched.formats.spreadsheets.numerals import AS_DATE
from multisched.formats.text import read_bytes
from multisched.model import InputError

MAX_UNPACKED = 50_000_000
SUFFIXES = (".xlsx", ".xlsm")
_UNSAVED = "is a formula without a saved value. Open the workbook in a spreadsheet and save it."


def sheet_names(path: Path) -> list[str]:
    """The names of the worksheets, in order."""
    with _opened(path) as book:
        return [sheet.title for sheet in book.wb.worksheets]


def read_sheets(
    path: Path, names: Sequence[str], max_rows: int = MAX_ROWS, *, merge: bool = True
) -> dict[str, Grid]:
    """Those of the named sheets that exist, however their names are cased or spaced.

    With `merge`, every cell of a merged range holds the range's value.
    """
    wanted, grids = {fold(name): name for name in names}, dict[str, Grid]()
    with _opened(path) as book:
        for sheet in book.wb.worksheets:
            if name := wanted.get(fold(sheet.title)):
                if name in grids:
                    raise InputError(f'{path}: has two sheets "{name}". Rename one.')
                grids[name] = _grid(path, book, sheet.title, max_rows, merge)
    return grids


@contextmanager
def _opened(path: Path, values: bool = True) -> Iterator[Any]:
    """openpyxl's reader, with the workbook in `wb`: its saved values, or else its formulas."""
    from openpyxl.reader.excel import ExcelReader

    data = io.BytesIO(read_bytes(path))
    try:
        if (size := sum(part.file_size for part in ZipFile(data).infolist())) > MAX_UNPACKED:
            cause = f"unpacks to {size:,} bytes, more than the limit, {MAX_UNPACKED:,}"
            raise InputError(f"{path}: {cause}")
        with warnings.catch_warnings(action="ignore"):  # Of formatting that we do not read.
            book = ExcelReader(data, read_only=True, data_only=values, keep_links=False)
            book.read()
            yield book
    except InputError:
        raise
    except Exception as error:  # A damaged archive can raise almost anything.
        cause = "is not an .xlsx workbook, has a password, or is damaged"
        raise InputError(f"{path}: {cause}") from error


def _grid(path: Path, book: Any, title: str, max_rows: int, merge: bool) -> Grid:
    source = f'{path}, sheet "{title}"'
    part = next(link.target for sheet, link in book.parser.find_sheets() if sheet.name == title)
    xml = book.archive.read(part)
    has_formulas = re.search(rb"<(\w+:)?f[ >/]", xml)
    formulas = _formula_cells(path, title, source) if has_formulas else set()
    rows = CappedRows(source, max_rows)
    for number, row in _rows(book.wb[title], source):
        if cells := _row_texts(number, row, formulas):
            rows.add(number, cells)
    grid = Grid(source, dict(rows))
    if merge:
        _fill_merged(grid, _merged_ranges(xml))
    return grid


def _formula_cells(path: Path, title: str, source: str) -> set[tuple[int, int]]:
    """The row and column of each formula, which takes a second pass over the file."""
    with _opened(path, values=False) as book:
        cells = chain.from_iterable(row for _, row in _rows(book.wb[title], source))
        return {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}


def _row_texts(number: int, row: list[Any], formulas: set[tuple[int, int]]) -> list[str]:
    """The row's cells as text, up to the last that is filled."""
    filled = {}
    for cell in row:
        if cell.value is not None and (text := _text(cell.value, cell.data_type)):
            filled[cell.column] = _with_indent(text, cell) if type(text) is str else text
        elif cell.data_type not in ("s", "str") and (number, cell.column) in formulas:
            filled[cell.column] = Flawed(_UNSAVED)
    return [filled.get(column, "") for column in range(1, max(filled, default=0) + 1)]


def _with_indent(text: str, cell: Any) -> str:
    """A cell is indented by spaces, or by its format, of which one step is like three spaces."""
    steps = 0
    with suppress(IndexError):  # A style that the workbook lacks does no harm to the text.
        steps = int(cell.alignment.indent) if cell.has_style else 0
    return indented(text, str(cell.value), 3 * steps)


def _merged_ranges(xml: bytes) -> list[tuple[int, int, int, int]]:
    """The left, top, right and bottom of each, which openpyxl omits from a streamed sheet."""
    from openpyxl.utils import range_boundaries

    ranges = re.findall(rb"""<(?:\w+:)?mergeCell\s+ref=["']([$\w:]+)""", xml)
    return [range_boundaries(cells.decode()) for cells in ranges]


def _rows(sheet: Any, source: str) -> Iterator[tuple[int, list[Any]]]:
    """Each row's number and the cells that the file has, whatever size the sheet claims."""
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()
    passed = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        passed += len(row)
        require_cells(source, passed // 10)  # Empty cells cost little, but not nothing.
        if number > MAX_ROWS:
            raise InputError(f"{source}: has more rows than the limit, {MAX_ROWS:,}")
        if row:
            yield number, [cell for cell in row if cell is not EMPTY_CELL]


def _text(value: Any, kind: str) -> str:
    """A value as text. `kind` is openpyxl's: "d" for a date, "e" an error and "n" a number."""
    if kind == "d":
        cause = f'"{str(value).removesuffix(" 00:00:00")}" {AS_DATE}'
        if not isinstance(value, date):
            return Flawed(cause)
        dated = Dated(cause)
        dated.day = date(value.year, value.month, value.day)
        return dated
    if kind == "e":
        return Flawed(f"holds the error {value}")
    if kind == "n":
        return Numeral(f"{value:.15g}" if isinstance(value, float) else value)
    return tidy(unescape(str(value)))


def _fill_merged(grid: Grid, ranges: list[tuple[int, int, int, int]]) -> None:
    """Copy each merged range's value to its other cells, in the rows that hold anything."""
    numbers = list(grid.rows)
    width = max(map(len, grid.rows.values()), default=0)
    cells_written = 0
    for left, top, right, bottom in ranges:
        top_row = grid.rows.get(top, [])
        value = top_row[left - 1] if left <= len(top_row) else ""
        if not value:
            continue
        right = min(right, width)
        rows = numbers[bisect(numbers, top) - 1 : bisect(numbers, bottom)]
        cells_written += sum(max(right - left + 1, right - len(grid.rows[row])) for row in rows)
        require_cells(grid.source, cells_written)
        for row in rows:
            cells = grid.rows[row]
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = [value] * (right - left + 1)
