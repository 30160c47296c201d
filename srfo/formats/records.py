"""Rows of cells to records with named columns, gathering every fault on the way."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice

from srfo.formats.grid import Flawed, Grid, require_cells
from srfo.formats.headers import TEXT_COLUMNS, TOP_ROWS, Spellings
from srfo.formats.numerals import conventions, is_number, number_in
from srfo.model import InputError, near_name
from srfo.model.errors import Hints, abridged

_OPTIONAL = ("point", "finish", "energy")


class Complaints:
    """Faults with their places, kept so that one pass can report them all."""

    def __init__(self) -> None:
        self._found: dict[str, list[tuple[int, str]]] = {}
        self.hint = Hints()

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, source: str, cause: str, row: int = 0, column: str | None = None) -> None:
        """Note a fault of a file, of one of its rows or of one cell."""
        place = source + (f", row {row}" if row else "")
        place += f', column "{column[:100]}"' if column else ""
        self._found.setdefault(source, []).append((row, f"{place}: {cause}"))

    def include(self, error: InputError) -> None:
        """Note a fault that already names its place."""
        self._found[str(error)] = [(0, str(error))]

    def raise_any(self) -> None:
        """Raise `InputError` with a line per fault, file by file and row by row."""
        lines = []
        for source, found in self._found.items():
            found.sort(key=lambda fault: fault[0])
            lines += abridged([line for _, line in found], f"{source}: ")
        if lines:
            raise InputError("\n".join(lines))


@dataclass(slots=True)
class Record:
    """One row. A cell that cannot be read is complained of, and gives a harmless stand-in."""

    source: str
    row: int
    cells: dict[str, str]
    complaints: Complaints
    conventions: set[str] = field(default_factory=set)
    separator: str = ","
    faulty: tuple[str | None, ...] = ()

    def complain(self, column: str | None, cause: str) -> None:
        """Note a fault of a cell, or of the row if it has no such column."""
        self.faulty += (column,)
        self.complaints.add(self.source, cause, self.row, column if column in self.cells else None)

    def text(self, column: str) -> str:
        """The cell's text. It is empty if the table has no such column."""
        cell = self.cells.get(column, "")
        if isinstance(cell, Flawed):
            self.complain(column, cell)
            return ""
        return str(cell)

    def name(self, column: str) -> str:
        """The cell's text, which may not be empty."""
        if not self.cells[column]:
            self.complain(column, "is empty, and needs a name")
        return self.text(column)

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
        cell = self.cells[column]
        try:
            number = number_in(cell, self.conventions, self.separator)
        except ValueError as error:
            self.complain(column, cell if isinstance(cell, Flawed) else str(error))
            return Decimal(0)
        if number < 0 and not signed:
            self.complain(column, f'"{cell}" is negative, and must be 0 or more')
            return Decimal(0)
        return number


@dataclass(frozen=True)
class Table:
    """The records below a grid's header. `columns` maps each name to its unit, if it has one."""

    source: str
    header_row: int
    columns: dict[str, str]
    records: list[Record]
    conventions: set[str]
    """What the numbers show of their decimal mark. The records share this set."""

    def fill_down(self) -> None:
        """Give the project and the activity of the row above to rows that leave them out."""
        above = {"project": "", "activity": ""}
        for cells in (record.cells for record in self.records):
            cells["project"] = cells["project"] or above["project"]
            if cells["project"] == above["project"]:
                cells["activity"] = cells["activity"] or above["activity"]
            above = cells


def table_of(
    grid: Grid, required: Sequence[str], complaints: Complaints, optional: Iterable[str] = _OPTIONAL
) -> Table | None:
    """The grid as records, or None, after complaining, if its header will not do."""
    if not grid.rows:
        complaints.add(grid.source, f"is empty, and needs the columns {', '.join(required)}")
        return None
    known = dict.fromkeys((*required, *optional))
    spell = Spellings(known)
    top = _header_row(grid, required)
    spelt = [spell(str(cell)) for cell in grid.rows[top]]
    header, columns = [name for name, _ in spelt], {name: unit for name, unit in spelt if name}
    others = [name for name in columns if name not in known]
    causes = [
        f'has no column "{name}".' + near_name(name, others).replace("Did you mean", "Is it")
        for name in required
        if name not in columns
    ]
    causes += [f'has two columns "{n}"' for n, c in Counter(header).items() if c > 1 and n in known]
    for cause in causes:
        complaints.add(grid.source, cause, top)
    if causes:
        return None
    table = Table(grid.source, top, columns, [], set())
    ours = [name for name in columns if name in known]
    require_cells(grid.source, len(grid.rows) * len(columns))
    for row, cells in grid.rows.items():
        if row <= top or cells == grid.rows[top]:
            continue
        named = dict.fromkeys(columns, "")
        named.update(
            (name, cell) for name, cell in zip(header, cells, strict=False) if name and cell
        )
        if index := _stray(header, cells, known):
            complaints.add(grid.source, f'cell {index + 1}, "{cells[index]}", has no header', row)
        if any(named[name] for name in ours):
            record = Record(grid.source, row, named, complaints, table.conventions, grid.separator)
            table.records.append(record)
    numeric = [name for name in ours if name not in TEXT_COLUMNS]
    table.conventions.update(conventions(r.cells[c] for r in table.records for c in numeric))
    return table


def _stray(header: list[str], cells: list[str], known: Collection[str]) -> int | None:
    """The index of a cell without a header, unless it is a remark or numbers the rows."""
    last = len(header) - 1
    # An unquoted separator pushes a number under a last column of notes, and the note past it.
    pushed = len(cells) > len(header) and header[last] not in known and is_number(cells[last])
    for index in range(next(i for i, name in enumerate(header) if name), len(cells)):
        headless = cells[index] and (index > last or not header[index])
        if headless and (pushed or is_number(cells[index])):
            return index
    return None


def _header_row(grid: Grid, required: Sequence[str]) -> int:
    """The first row that names the most of these columns. Rows above it are a title."""
    spell = Spellings(required)

    def named(row: int) -> int:
        return len({spell(cell)[0] for cell in grid.rows[row]}.intersection(required))

    return max(islice(grid.rows, TOP_ROWS), key=named)
