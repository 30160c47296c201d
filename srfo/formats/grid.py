"""CSV bytes to rows of text cells, and back."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from srfo.formats.headers import COLUMNS, TOP_ROWS, fold
from srfo.model import InputError

MAX_BYTES = 50_000_000
MAX_ROWS = 1_048_576
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000
SAVE_AS_UTF8 = 'Save it as UTF-8 (in Excel, as "CSV UTF-8") or as an .xlsx workbook.'

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe leads.
# Text that already has such an apostrophe gets one more, so that reading undoes writing.
_FORMULA = re.compile(r"'*[=+\-@]")


class Numeral(str):
    """A cell that a workbook holds as a number, so that its point is surely a decimal point."""


class Flawed(str):
    """A cell that cannot be used. Its text says why."""


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, by their number in a spreadsheet. `source` names the file."""

    source: str
    rows: dict[int, list[str]]
    separator: str = ","


def read_bytes(path: Path) -> bytes:
    """The file's content, unless it is past the limit."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(f"{path}: has {size:,} bytes, more than the limit, {MAX_BYTES:,}")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def unicode_form(data: bytes) -> str | None:
    """The form of Unicode that the bytes are in, or None if they need a code page."""
    for mark, form in _MARKS.items():
        if data.startswith(mark):
            return form
    if b"\0" in (head := data[:2000]):
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "utf-8" if data.startswith(codecs.BOM_UTF8) else None
    return "utf-8"


def read_text(path: Path, code_page: str | None = None) -> str:
    """The file as Unicode text or, failing that, as text in the given code page."""
    data = read_bytes(path)
    encoding = unicode_form(data) or code_page or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"is not {encoding.upper()} text"
        if not (code_page or unicode_form(data)):
            cause += ", and its code page cannot be told for sure"
        raise InputError(f"{path}, line {line}: {cause}. {SAVE_AS_UTF8}") from None
    except (LookupError, UnicodeError):
        raise InputError(f'{path}: cannot be read in an encoding called "{encoding}"') from None
    if "\0" in text:
        raise InputError(f"{path}: is not text. {SAVE_AS_UTF8}")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def read_csv(path: Path, code_page: str | None = None, max_rows: int = MAX_ROWS) -> Grid:
    """The file's cells, without the spaces around them."""
    text = read_text(path, code_page)
    declared = re.match(r'"?sep=([,;\t|])"?[,;\t ]*(?=[\r\n])', text, re.IGNORECASE)
    separator = declared[1] if declared else _separator(text)
    lines = io.StringIO(text[declared.end() if declared else 0 :], newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows, number, width = {}, 0, 0
    try:
        for number, cells in enumerate(reader, start=1):
            if number > MAX_ROWS:
                raise InputError(f"{path}: has more rows than the limit, {MAX_ROWS:,}")
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                width = max(width, len(cells))
                require_size(str(path), len(rows) + 1, width, max_rows)
                rows[number] = [_unguard(cell.strip()) for cell in cells]
    except csv.Error as error:
        cause = f"is not valid CSV ({error}). Look for a stray quotation mark."
        raise InputError(f"{path}, row {number + 1}: {cause}") from None
    return Grid(str(path), rows, separator)


def require_size(source: str, rows: int, columns: int, max_rows: int) -> None:
    """Raise `InputError` if a table of this shape is past a limit."""
    if rows > max_rows:
        raise InputError(f"{source}: has more rows than the limit, {max_rows:,}")
    if columns > MAX_COLUMNS:
        raise InputError(f"{source}: has more columns than the limit, {MAX_COLUMNS:,}")
    if rows * columns > MAX_CELLS:
        raise InputError(f"{source}: has more cells than the limit, {MAX_CELLS:,}")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as CSV in which no name can run as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_guard, header))
    writer.writerows(map(_guard, row) for row in rows)
    return text.getvalue()


def _separator(text: str) -> str:
    """The one that cuts a line into the most column names. Counting would trip on "1,5;2,5"."""
    lines = [line[:2000] for line in text[:100_000].splitlines() if line.strip(",;\t ")]
    known = {"point", "makespan", "start"}.union(*COLUMNS.values())

    def names(line: str, separator: str) -> int:
        cells = line.split(separator)
        found = {fold(re.split(r"[(\[]", cell)[0].strip('" ')) for cell in cells}
        return len(known & found) if len(cells) > 1 else 0

    return max(",;\t|", key=lambda s: max((names(x, s) for x in lines[:TOP_ROWS]), default=0))


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
