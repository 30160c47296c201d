"""Two modes in one row, as the time-cost trade-off is written: "normal" and "crash" columns."""

import re
from dataclasses import replace

from multisched.formats.spreadsheets.column_roles import option
from multisched.formats.spreadsheets.headers import fold, header_readings
from multisched.formats.spreadsheets.records import Record, Table
from multisched.formats.spreadsheets.units import is_energy, unit_in

_CRASH_DURATION = re.compile(r"crash(ed)?(dur(ation|\.)?|time)(in)?(?P<unit>days|hours|weeks)?")
_NORMAL_OF = {"crash duration": "duration", "crash energy": "energy"}


def adopt_crash_columns(table: Table) -> None:
    """Find the crash durations and energies, in a table that does not name its modes."""
    if "mode" in table.columns or table.goes_by_dates:
        return
    for column in table.unread():
        *_, (name, unit) = header_readings(column)
        found = _CRASH_DURATION.fullmatch(fold(name))
        if found and _may_rename(table, column, "crash duration"):
            table.rename(column, "crash duration", unit or found["unit"] or "")
    for column in table.unread() if "crash duration" in table.further_columns else ():
        is_crash = "crash" in fold(column) and not re.search("extra|add|slope", fold(column))
        if is_crash and is_energy(column, "") and _may_rename(table, column, "crash energy"):
            table.rename(column, "crash energy", unit_in(column))


def _may_rename(table: Table, header: str, column: str) -> bool:
    """Whether no other header has the column's name."""
    return header == column or column not in table.columns


def add_crash_modes(table: Table) -> None:
    """Give each row that has a crash duration a second record, for that mode."""
    if not (present := [column for column in _NORMAL_OF if column in table.further_columns]):
        return
    if cause := _why_no_modes(table):
        for column in present:
            table.complaints.warn(table.source, cause, column=table.typed_headers[column])
        return
    rows, table.records = table.records, []
    for record in rows:
        table.records.append(record)
        differs = (
            record.cells[c] != record.cells[_NORMAL_OF[c]] for c in present if record.filled(c)
        )
        if any(differs):
            record.cells["mode"] = "normal"
            table.records.append(_crashed(record, present))
    header = table.typed_headers["crash duration"]
    table.complaints.note(f'"{header}" gives a second mode, "crash", beside the mode "normal".')
    if "energy" not in table.columns:
        _offer_costs(table)


def _why_no_modes(table: Table) -> str:
    if "mode" in table.columns:
        return 'is not read, because the table has a column "mode". Give each mode its own row.'
    needed, read = ["crash duration"], table.known | table.further_columns
    if {"energy", "crash energy"} & read:
        needed += ["energy", "crash energy"]
    if missing := [column for column in needed if column not in read]:
        mend = option("HEADER", missing[0])
        return f'is not read without a column "{missing[0]}". If there is one, give {mend}'
    return ""


def _crashed(record: Record, columns: list[str]) -> Record:
    """The row with its crash cells in place of the normal ones, under their units and headers."""
    cells = record.cells | {"mode": "crash"}
    units, headers = dict(record.units), dict(record.typed_headers)
    for column in columns:
        normal = _NORMAL_OF[column]
        cells[normal], headers[normal] = cells[column], headers[column]
        units[normal] = units[column] or units[normal]
    return replace(record, cells=cells, units=units, typed_headers=headers)


def _offer_costs(table: Table) -> None:
    """Costs decide between such modes, so they may not be skipped as they are elsewhere."""
    costs = [c for c in table.unread() if "cost" in fold(c) and not re.search("per |/|slope", c)]
    crash = [column for column in costs if "crash" in fold(column)]
    normal = [column for column in costs if column not in crash]
    if crash and normal:
        mend = f"{option(normal[0], 'energy')} {option(crash[0], 'crash energy')}"
        cause = (
            f"its costs are not read. To trade time against them in place of energy, give {mend}"
        )
        table.complaints.warn(table.source, cause)
