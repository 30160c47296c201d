"""Rows of cells to records with named columns, gathering every fault on the way."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from srfo.formats.grid import Grid
from srfo.model import InputError, near_name

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_LARGEST = 10**18


class Complaints:
    """Faults with their places, kept so that one pass can report them all."""

    def __init__(self) -> None:
        self._found: dict[str, list[tuple[int, str]]] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, source: str, cause: str, row: int = 0, column: str | None = None) -> None:
        """Note a fault of a file, of one of its rows or of one cell."""
        place = source + (f", row {row}" if row else "")
        place += f', column "{column}"' if column else ""
        self._found.setdefault(source, []).append((row, f"{place}: {cause}"))

    def include(self, error: InputError) -> None:
        """Note a fault that already names its place."""
        self._found[str(error)] = [(0, str(error))]

    def raise_any(self) -> None:
        """Raise `InputError` with a line per fault, file by file and row by row."""
        if self:
            faults = (sorted(found, key=lambda fault: fault[0]) for found in self._found.values())
            raise InputError("\n".join(line for found in faults for _, line in found))


@dataclass
class Record:
    """One row. A cell that cannot be read is complained of, and gives a harmless stand-in."""

    source: str
    row: int
    cells: dict[str, str]
    complaints: Complaints
    faulty: set[str | None] = field(default_factory=set)

    def complain(self, column: str | None, cause: str) -> None:
        """Note a fault of a cell, or of the row if it has no such column."""
        self.faulty.add(column)
        self.complaints.add(self.source, cause, self.row, column if column in self.cells else None)

    def name(self, column: str) -> str:
        """The cell's text, which may not be empty."""
        if not self.cells[column]:
            self.complain(column, "is empty, and needs a name")
        return self.cells[column]

    def whole(self, column: str, *, signed: bool = False) -> int:
        """The cell's whole number."""
        number = self._number(column, signed)
        if number != int(number):
            self.complain(column, f'"{self.cells[column]}" is not a whole number')
        return int(number)

    def amount(self, column: str) -> float:
        """The cell's number, which may be fractional."""
        return float(self._number(column, signed=False))

    def _number(self, column: str, signed: bool) -> Decimal:
        text = self.cells[column]
        if not _NUMBER.fullmatch(text):
            cause = f'"{text}" is not a number' if text else "is empty, and needs a number"
        elif abs(number := Decimal(text)) > _LARGEST:
            cause = f'"{text}" is too large. Use a larger unit.'
        elif number < 0 and not signed:
            cause = f'"{text}" is negative, and must be 0 or more'
        else:
            return abs(number) if number == 0 else number
        self.complain(column, cause)
        return Decimal(0)


@dataclass(frozen=True)
class Table:
    """The records of a grid whose first row, number `header_row`, names the columns."""

    source: str
    header_row: int
    columns: list[str]
    records: list[Record]


def table_of(grid: Grid, required: Sequence[str], complaints: Complaints) -> Table | None:
    """The grid as records, or None, after complaining, if its header will not do."""
    if not grid.rows:
        complaints.add(grid.source, f"is empty, and needs the columns {', '.join(required)}")
        return None
    (top, header), *body = grid.rows.items()
    columns = [name for name in header if name]
    others = [name for name in columns if name not in required]
    causes = [
        f'has no column "{name}".' + near_name(name, others).replace("Did you mean", "Is it")
        for name in required
        if name not in columns
    ]
    if len(header) == 1 and re.search("[;\t]", header[0]):
        causes = ["the columns must be separated by commas"]
    causes += [f'has two columns "{n}"' for n in dict.fromkeys(columns) if columns.count(n) > 1]
    for cause in causes:
        complaints.add(grid.source, cause, top)
    if causes:
        return None
    records = []
    for row, cells in body:
        named = dict.fromkeys(columns, "")
        for index, cell in enumerate(cells):
            if index < len(header) and header[index]:
                named[header[index]] = cell
            elif cell:
                complaints.add(grid.source, f'cell {index + 1}, "{cell}", has no header', row)
        records.append(Record(grid.source, row, named, complaints))
    return Table(grid.source, top, columns, records)
