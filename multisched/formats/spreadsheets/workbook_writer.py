"""Tables as the sheets of a workbook. openpyxl is slow to import, so it waits until it is used."""

import io
import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from multisched.formats.spreadsheets.escapes import escape
from multisched.formats.spreadsheets.headers import TEXT_COLUMNS
from multisched.model import InputError

Rows = Sequence[Sequence[object]]
Tables = Mapping[str, tuple[Sequence[str], Rows]]
"""The header and the rows of each table, by its name."""

_LONGEST_CELL = 32_767
_CUT_MARK = " ... (cut: too long for a cell)"
_TEXT_FORMAT = "@"
_NARROWEST, _WIDEST, _MARGIN = 10, 60, 4


def workbook_of(tables: Tables, *, exact: bool = True) -> Any:
    """An openpyxl workbook with a sheet for each table, in which text stays text.

    If it must be `exact`, text that would not read back raises `InputError`. Otherwise text that
    is too long is cut and says so, and a surrogate shows as its code.
    """
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, (header, rows) in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, values in enumerate(zip_longest(header, *rows), start=1):
            _fill_column(sheet, column, values, exact)
            _style_column(sheet, column, values)
    return book


def workbook_bytes(book: Any) -> bytes:
    """The content of the workbook's file."""
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill_column(sheet: Any, column: int, values: Sequence[object], exact: bool) -> None:
    for row, value in enumerate(values, start=1):
        if isinstance(value, str):
            if exact:
                _require_storable(value)
            _put_text(sheet.cell(row, column), value)
        elif value is not None:
            sheet.cell(row, column, value)


def _style_column(sheet: Any, column: int, values: Sequence[object]) -> None:
    from openpyxl.styles import Font, PatternFill

    header = sheet.cell(1, column)
    header.font = Font(bold=True)
    header.fill = PatternFill("solid", fgColor="DDE6F0")
    longest = max(len(str(value or "")) for value in values)
    whole_column = sheet.column_dimensions[header.column_letter]
    whole_column.width = min(max(longest + _MARGIN, _NARROWEST), _WIDEST)
    if header.value in TEXT_COLUMNS:  # Or Excel would make a date out of 1-2, in new rows too.
        whole_column.number_format = _TEXT_FORMAT


def _require_storable(text: str) -> None:
    if re.search("[\ud800-\udfff]", text):
        cause = "holds a surrogate, which is half of a character. Remove it."
        raise InputError(f"cannot write the workbook: {text[:40]!r} {cause}")
    if len(escape(text)) > _LONGEST_CELL:
        cause = f"is longer than a cell may be, {_LONGEST_CELL:,} characters. Write CSV tables."
        raise InputError(f'cannot write the workbook: "{text[:40]}..." {cause}')


def _put_text(cell: Any, text: str) -> None:
    """Make it text, whatever it looks like, and still text after someone edits the cell."""
    cell.number_format = _TEXT_FORMAT
    if not text:
        return
    stored = escape(text)
    if len(stored) > _LONGEST_CELL:
        stored = stored[: _LONGEST_CELL - len(_CUT_MARK)] + _CUT_MARK
    cell.value = stored
    cell.data_type = "s"
