"""Cells that stand for something else: ditto marks, a milestone's duration, yes and no."""

import re
from collections.abc import Collection

from multisched.formats.spreadsheets.headers import fold
from multisched.formats.spreadsheets.records import Record, Table

_DITTO = re.compile(
    r"""(?i)[-–—]? ?(["“”„″〃]{1,2}|''|’’|,,|ditto\.?|dito|dto\.|do\.|idem) ?[-–—]?"""
    r"|-do-|same|(same )?as above|同上|[↑↓]"
)
_MILESTONE = re.compile(r"(start|finish)?milestone|meilenstein|jalon|hito|里程碑|[◆◇♦]")
_YES = ("yes", "y", "true", "1", "1.0", "x", "✓", "✔", "active", "ja", "oui", "sí", "si", "是")
_NO = ("no", "n", "false", "0", "0.0", "inactive", "nein", "non", "否")
_FILLED_DOWN = ("project", "activity", "group")


def is_ditto(cell: str) -> bool:
    """Whether the cell means "the same as above"."""
    return bool(_DITTO.fullmatch(cell))


def yes_or_no(cell: str) -> bool | None:
    """What the cell answers, if it is an answer."""
    word = cell.casefold()
    return word in _YES if word in _YES + _NO else None


def repeat_dittos(table: Table, names: Collection[str] = ()) -> None:
    """Give each ditto mark the cell above it. One of the declared `names` is no such mark."""
    for column in table.columns:
        cells = {record.cells[column] for record in table.records}
        if marks := {cell for cell in cells if is_ditto(cell) and cell not in names}:
            _repeat(table, column, marks)
        if any("\n" in cell for cell in cells):
            _warn_of_swallowed_rows(table, column)


def _repeat(table: Table, column: str, marks: Collection[str]) -> None:
    is_read = column in table.known or column in table.further_columns
    above = ""
    for record in table.records:
        cell = record.cells[column]
        if cell not in marks:
            if cell or column not in _FILLED_DOWN:
                above = cell
        elif above:
            record.cells[column] = above
            if is_read:
                table.complaints.note("A ditto mark is read as the cell above it.")
        elif is_read:
            record.complain(column, "is a ditto mark, but the cell above it is empty")


def _warn_of_swallowed_rows(table: Table, column: str) -> None:
    """In a CSV file typed by hand, two bare ditto marks quote all that lies between them."""
    for record in table.records:
        cell = record.cells[column]
        opens_cell = cell.startswith(record.separator) or cell.endswith(record.separator)
        if opens_cell and "\n" in cell and cell.count(record.separator) >= len(table.columns) - 1:
            cause = "runs over several lines, which are not read as rows."
            record.warn(column, f"{cause} If its quotation marks are ditto marks, write the word.")


def zero_milestones(table: Table) -> None:
    """Give a duration of 0 to each row that calls itself a milestone in place of a duration."""
    for record in table.records:
        cell = record.cells["duration"]
        if record.filled("duration"):
            # A heading "Milestone" may be merged across the row.
            is_milestone = _says_milestone(cell) and cell != record.cells["activity"]
        else:
            is_milestone = _is_marked_as_milestone(record)
        if is_milestone:
            record.cells["duration"] = "0"


def _says_milestone(cell: str) -> bool:
    return not cell.isdigit() and bool(_MILESTONE.fullmatch(fold(cell)))


def _is_marked_as_milestone(record: Record) -> bool:
    """Whether a column "Milestone" says yes, or one such as "Type" says "Milestone"."""
    return bool(record.cells["activity"]) and any(
        _says_milestone(cell) or (_says_milestone(column.rstrip("?")) and yes_or_no(cell))
        for column, cell in record.cells.items()
        if cell and column not in _FILLED_DOWN
    )
