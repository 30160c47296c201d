"""A workbook's sheets as rows of text cells."""

import io
import re
import warnings
from bisect import bisect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from srfo.formats.grid import MAX_ROWS, CappedRows, Flawed, Grid, Numeral, require_cells, tidy
from srfo.formats.headers import fold
from srfo.formats.numerals import AS_DATE
from srfo.formats.text import read_bytes
from srfo.model import InputError

MAX_UNPACKED = 50_000_000
SUFFIXES = (".xlsx", ".xlsm")
_UNSAVED = "is a formula without a saved value. Open the workbook in a spreadsheet and save it."


def sheet_names(path: Path) -> list[str]:
    """The names of the worksheets, in order."""
    with _opened(path) as book:
        return [sheet.title for sheet in book.worksheets]


def read_sheets(
    path: Path, names: Sequence[str], max_rows: int = MAX_ROWS, *, merge: bool = True
) -> dict[str, Grid]:
    """Those of the named sheets that exist, however their names are cased or spaced.

    With `merge`, every cell of a merged range holds the range's value.
    """
    wanted, grids = {fold(name): name for name in names}, dict[str, Grid]()
    with _opened(path) as book:
        for sheet in book.worksheets:
            if name := wanted.get(fold(sheet.title)):
                if name in grids:
                    raise InputError(f'{path}: has two sheets "{name}". Rename one.')
                grids[name] = _grid(sheet, f'{path}, sheet "{sheet.title}"', max_rows, merge)
    return grids


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from openpyxl import load_workbook

    data = io.BytesIO(read_bytes(path))
    try:
        if (size := sum(part.file_size for part in ZipFile(data).infolist())) > MAX_UNPACKED:
            cause = f"unpacks to {size:,} bytes, more than the limit, {MAX_UNPACKED:,}"
            raise InputError(f"{path}: {cause}")
        with warnings.catch_warnings(action="ignore"):  # Of formatting that we do not read.
            yield load_workbook(data, read_only=True, data_only=True, keep_links=False)
    except InputError:
        raise
    except Exception as error:  # A damaged archive can raise almost anything.
        cause = "is not an .xlsx workbook, has a password, or is damaged"
        raise InputError(f"{path}: {cause}") from error


def _grid(sheet: Any, source: str, max_rows: int, merge: bool) -> Grid:
    # openpyxl's public readers make an object for every cell that a sheet's dimensions or merged
    # ranges claim, and show a formula without a value as empty. Its parser need do neither.
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> tuple[int, str]:
            cell = super().parse_cell(element)
            computed = element.get("t") == "str" or element.find(FORMULA_TAG) is None
            if cell["value"] is None:
                return cell["column"], "" if computed else Flawed(_UNSAVED)
            return cell["column"], _text(cell["value"], cell["data_type"])

    book, rows = sheet.parent, CappedRows(source, max_rows)
    with sheet._get_source() as xml:
        parser = Parser(xml, sheet._shared_strings, True, book.epoch, book._date_formats)
        for number, cells in parser.parse():
            if filled := {column: text for column, text in cells if text}:
                rows.add(number, [filled.get(column + 1, "") for column in range(max(filled))])
    grid = Grid(source, dict(sorted(rows.items())))
    if merge and parser.merged_cells:
        _spread(grid, [merged.bounds for merged in parser.merged_cells.mergeCell])
    return grid


def _text(value: Any, kind: str) -> str:
    if kind == "d":
        return Flawed(f'"{str(value).removesuffix(" 00:00:00")}" {AS_DATE}')
    if kind == "e":
        return Flawed(f"holds the error {value}")
    if kind == "n":
        return Numeral(f"{value:.15g}" if isinstance(value, float) else value)
    # XML cannot hold control characters, so a workbook spells them as _x000D_.
    return tidy(re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), str(value)))


def _spread(grid: Grid, ranges: list[tuple[int, int, int, int]]) -> None:
    """Copy each merged range's value to its other cells, in the rows that hold anything."""
    numbers, width, work = list(grid.rows), max(map(len, grid.rows.values()), default=0), 0
    for left, top, right, bottom in ranges:
        first, right = grid.rows.get(top, []), min(right, width)
        if not any(first[left - 1 : left]):
            continue
        rows = numbers[bisect(numbers, top) - 1 : bisect(numbers, bottom)]
        work += sum(max(right - left + 1, right - len(grid.rows[row])) for row in rows)
        require_cells(grid.source, work)
        for cells in map(grid.rows.__getitem__, rows):
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = [first[left - 1]] * (right - left + 1)
