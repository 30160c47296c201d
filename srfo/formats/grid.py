"""CSV bytes to rows of text cells, and back."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from srfo.model import InputError

# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe leads.
# Text that already has such an apostrophe gets one more, so that reading undoes writing.
_FORMULA = re.compile(r"'*[=+\-@]")


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, by their number in a spreadsheet. `source` names the file."""

    source: str
    rows: dict[int, list[str]]


def read_text(path: Path) -> str:
    """The file as UTF-8, with or without a byte-order mark."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a file")
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: is not UTF-8 text. Save it as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.")
    return text


def read_csv(path: Path) -> Grid:
    """The file's cells, without the spaces around them."""
    reader = csv.reader(io.StringIO(read_text(path), newline=""), strict=True)
    rows, number = {}, 0
    try:
        for number, cells in enumerate(reader, start=1):
            row = [_unguard(cell.strip()) for cell in cells]
            if any(row):
                rows[number] = row
    except csv.Error as error:
        cause = f"is not valid CSV ({error}). Look for a stray quotation mark."
        raise InputError(f"{path}, row {number + 1}: {cause}") from None
    return Grid(str(path), rows)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as CSV in which no name can run as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_guard, header))
    writer.writerows(map(_guard, row) for row in rows)
    return text.getvalue()


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
