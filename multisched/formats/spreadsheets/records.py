"""Rows of cells to records with named columns, gathering every fault on the way."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice

from multisched.formats.spreadsheets.grid import Flawed, Grid, require_cells
from multisched.formats.spreadsheets.headers import (
    TEXT_COLUMNS,
    TOP_ROWS,
    Spellings,
    Synonyms,
    fold,
    is_remark,
)
from multisched.formats.spreadsheets.numerals import (
    NOTHING,
    conventions,
    is_number,
    number_in,
    split_unit,
)
from multisched.model import InputError, near_name
from multisched.model.errors import MAX_FAULTS, Hints, abridged

_OPTIONAL = ("point", "finish", "energy")
_EMPTY = frozenset((*NOTHING, "NA", "N/A", "n/a", "none", "None"))


class Complaints:
    """Faults with their places, kept so that one pass can report them all, and notes likewise.

    If it is `forgiving`, the faults of a table's `soft` columns end as warnings, provided that
    nothing else is wrong. `further` gathers the headers of such columns. Notes travel with a
    result, so they name places from `folder` on.
    """

    def __init__(self, folder: os.PathLike[str] | None = None) -> None:
        self._found: dict[str, list[tuple[int, str]]] = {}
        self._notes: dict[str, None] = {}
        self._skipped: dict[str, list[str]] = {}
        self._folder = f"{folder}{os.sep}" if folder else ""
        self._fatal = False
        self.forgiving = False
        self.further: list[str] = []
        self.hint = Hints()

    def __bool__(self) -> bool:
        return self._fatal

    def add(
        self, source: str, cause: str, row: int = 0, column: str | None = None, soft: bool = False
    ) -> None:
        """Note a fault of a file, of one of its rows or of one cell."""
        self._fatal |= not (soft and self.forgiving)
        self._found.setdefault(source, []).append((row, _placed(source, cause, row, column)))

    def include(self, error: InputError) -> None:
        """Note a fault that already names its place."""
        self._fatal, self._found[str(error)] = True, [(0, str(error))]

    def note(self, text: str) -> None:
        """Keep a sentence on what was assumed."""
        self._notes[text] = None

    def warn(self, source: str, cause: str, row: int = 0, column: str | None = None) -> None:
        """Keep a warning of something that may change the answer."""
        self.note(f"Warning: {self.brief(_placed(source, cause, row, column))}")

    def skip(self, source: str, what: str) -> None:
        """Keep the name of a sheet, a column or a row that is not read."""
        self._skipped.setdefault(self.brief(source), []).append(what)

    def brief(self, line: str) -> str:
        """A line that begins with a path, without the folder."""
        return line.removeprefix(self._folder)

    def raise_any(self) -> None:
        """Raise `InputError` with a line per fault, file by file and row by row."""
        if self:
            raise InputError("\n".join(self._lines()))

    def remarks(self) -> list[str]:
        """The forgiven faults, the warnings and notes, and one note of all that was skipped."""
        lines = (self.brief(line) for line in self._lines())
        notes = [
            f"Warning: {x if x.endswith(('.', '?')) else x + '.'} It is not read." for x in lines
        ]
        notes += abridged(sorted(self._notes, key=lambda note: not note.startswith("Warning")))
        parts = []
        for source, names in self._skipped.items():
            more = f" and {len(names) - MAX_FAULTS:,} more" if len(names) > MAX_FAULTS else ""
            shown = ", ".join(abridged(names[:MAX_FAULTS])) + more
            parts.append(f"in {source}, {shown}" if source else shown)
        return [*notes, f"Skipped: {'; '.join(parts)}."] if parts else notes

    def _lines(self) -> list[str]:
        lines = []
        for source, found in self._found.items():
            found.sort(key=lambda fault: fault[0])
            lines += abridged([line for _, line in found], f"{source}: ")
        return lines


def _placed(source: str, cause: str, row: int, column: str | None) -> str:
    place = source + (f", row {row}" if row else "")
    return place + (f', column "{column[:100]}"' if column else "") + f": {cause}"


@dataclass(slots=True)
class Record:
    """One row. A cell that cannot be read is complained of, and gives a harmless stand-in.

    `conventions`, `units`, `typed` and `soft` are those of its `Table`.
    """

    source: str
    row: int
    cells: dict[str, str]
    complaints: Complaints
    conventions: set[str] = field(default_factory=set)
    separator: str = ","
    units: Mapping[str, str] = field(default_factory=dict)
    typed: Mapping[str, str] = field(default_factory=dict)
    soft: Collection[str] = ()
    faulty: tuple[str | None, ...] = ()
    group: str = ""

    def complain(self, column: str | None, cause: str) -> None:
        """Note a fault of a cell, or of the row if it has no such column."""
        self.faulty += (column,)
        self.complaints.add(self.source, cause, self.row, self._header(column), column in self.soft)

    def warn(self, column: str | None, cause: str) -> None:
        """Warn of a cell, or of the row."""
        self.complaints.warn(self.source, cause, self.row, self._header(column))

    def _header(self, column: str | None) -> str | None:
        return self.typed.get(column, column) if column and column in self.cells else None

    def further(self, column: str) -> str:
        """The cell of a further column. A resource of the same name is no such column."""
        return self.cells[column] if column in self.soft else ""

    def filled(self, column: str) -> bool:
        """Whether the table has the column, and the cell holds more than a dash or the like."""
        return self.cells.get(column, "") not in _EMPTY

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
        number = self._number(column, self.cells[column], signed)
        if number != int(number):
            self.complain(column, f'"{self.cells[column]}" is not a whole number')
        return int(number)

    def amount(self, column: str) -> float:
        """The cell's number, which may be fractional."""
        return float(self._number(column, self.cells[column], signed=False))

    def quantity(self, column: str, *, signed: bool = False) -> tuple[Decimal, str]:
        """The cell's number, and the unit beside it, if there is one."""
        number, unit = split_unit(self.cells[column])
        return self._number(column, number, signed), unit

    def _number(self, column: str, cell: str, signed: bool) -> Decimal:
        try:
            number = number_in(cell, self.conventions, self.separator)
        except ValueError as error:
            self.complain(column, cell if isinstance(cell, Flawed) else str(error))
            return Decimal(0)
        if number < 0 and not signed:
            self.complain(column, f'"{cell}" is negative, and must be 0 or more')
            return Decimal(0)
        return number


@dataclass
class Table:
    """The records below a grid's header. `columns` maps each name to its unit, if it has one."""

    source: str
    header_row: int
    columns: dict[str, str]
    complaints: Complaints
    known: set[str]
    """The columns that were asked for by name."""
    typed: dict[str, str]
    """The headers that stand for a column of another name, by that name."""
    soft: set[str]
    """The further columns that are read, though they were not asked for by name."""
    records: list[Record] = field(default_factory=list)
    conventions: set[str] = field(default_factory=set)
    """What the numbers show of their decimal mark."""

    @property
    def plain(self) -> set[str]:
        """The known columns that go by their own names."""
        return self.known - self.typed.keys()

    def unread(self) -> list[str]:
        """The other columns that hold anything, except those that say they are remarks."""
        others = (c for c in self.columns if c not in self.known and c not in self.soft)
        return [c for c in others if not is_remark(c) and any(r.filled(c) for r in self.records)]

    def rename(self, header: str, column: str, unit: str) -> None:
        """Read what stands under the header as a further column."""
        del self.columns[header]
        self.columns[column], self.typed[column] = unit, header
        self.soft.add(column)
        for record in self.records:
            record.cells[column] = record.cells.pop(header)

    def skip(self, record: Record, what: str) -> None:
        """Say that a row is not read, and what it is."""
        self.complaints.skip(self.source, f"row {record.row} ({what[:60]})")

    def show_conventions(self) -> None:
        """Learn the decimal mark from the columns of numbers."""
        numeric = self.known.difference(TEXT_COLUMNS) | (self.soft & {"energy"})
        cells = {record.cells[column] for record in self.records for column in numeric}
        self.conventions.update(conventions(split_unit(cell)[0] for cell in cells))


def table_of(
    grid: Grid,
    required: Sequence[str],
    complaints: Complaints,
    optional: Iterable[str] = _OPTIONAL,
    synonyms: Synonyms | None = None,
    strict: bool = True,
) -> Table | None:
    """The grid as records, or None, after complaining, if its header will not do.

    Columns that only `synonyms` name are the table's `soft` ones. If `strict`, a header that
    nearly spells a missing optional column is a fault.
    """
    if not grid.rows:
        complaints.add(grid.source, f"is empty, and needs the columns {', '.join(required)}")
        return None
    known = dict.fromkeys((*required, *optional))
    spell = Spellings(known, synonyms)
    top = header_row(
        grid, [name for name in known if name in (*required, *(synonyms or ()))], spell
    )
    spelt, typed = spell(grid.rows[top])
    header, columns = [name for name, _ in spelt], {name: unit for name, unit in spelt if name}
    others = [name for name in columns if name not in known and name not in typed]
    causes = [
        f'has no column "{name}".' + near_name(name, others).replace("Did you mean", "Is it")
        for name in known
        if name not in columns
        if name in required or (strict and name in (synonyms or ()) and _misspelt(name, others))
    ]
    causes += [f'has two columns "{n}"' for n, c in Counter(header).items() if c > 1 and n in known]
    for cause in causes:
        complaints.add(grid.source, cause, top)
    if causes:
        return None
    ours, soft = known.keys() & columns, typed.keys() - known
    table = Table(grid.source, top, columns, complaints, ours, typed, soft)
    shared = table.conventions, grid.separator, columns, typed, soft
    require_cells(grid.source, len(grid.rows) * len(columns))
    headless = set[int]()
    for row, cells in grid.rows.items():
        if row < top:
            complaints.skip(grid.source, f"row {row} (above the header)")
        if row <= top or cells == grid.rows[top]:
            continue
        named = dict.fromkeys(columns, "")
        named.update(
            (name, cell) for name, cell in zip(header, cells, strict=False) if name and cell
        )
        if index := _stray(header, cells, known):
            complaints.add(grid.source, f'cell {index + 1}, "{cells[index]}", has no header', row)
        if len(cells) > len(header) or "" in header:
            headless.update(i for i, x in enumerate(cells) if x and not any(header[i : i + 1]))
        if any(named[name] for name in ours):
            table.records.append(Record(grid.source, row, named, complaints, *shared))
        elif any(cell and not is_remark(name) for name, cell in named.items()):
            complaints.skip(grid.source, f"row {row}")
    for index in sorted(headless):
        complaints.skip(grid.source, f"column {index + 1} (no header)")
    table.show_conventions()
    return table


def header_row(grid: Grid, names: Collection[str], spell: Spellings) -> int:
    """The first row that names the most of these columns. Rows above it are a title."""

    def named(row: int) -> int:
        return len({name for name, _ in spell(grid.rows[row])[0]}.intersection(names))

    return max(islice(grid.rows, TOP_ROWS), key=named)


def _misspelt(name: str, headers: Iterable[str]) -> bool:
    """Whether a header is so like an optional column's name that it must not go unread."""
    return bool(get_close_matches(name, [fold(header[:60]) for header in headers], cutoff=0.85))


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
