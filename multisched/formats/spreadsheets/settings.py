"""The tables `settings` and `holidays`, and the clock that they set."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from multisched.formats.spreadsheets.clock import NO_START, Clock, alike, unit_of
from multisched.formats.spreadsheets.datetext import date_in, date_orders, workdays_in
from multisched.formats.spreadsheets.headers import Spellings
from multisched.formats.spreadsheets.numerals import split_unit
from multisched.formats.spreadsheets.records import Complaints, Record, Table
from multisched.model import Dates
from multisched.model.dates import WEEK

SETTINGS = ("start", "workdays", "hours_per_day", "site_power", "power_limit")
_SYNONYMS = {
    "start": "(project)?start(date)?",
    "workdays": "work(ing)?(days|week)",
    "hours_per_day": "(work(ing)?)?hours(per|a|/)day",
    "power_limit": "(max(imum)?|peak)power|powercap",
}
_TIMES = {
    "activities": ("duration",),
    "projects": ("release",),
    "calendar": ("from", "to"),
}
_DATES = {
    "activities": ("not_before",),
    "projects": ("release", "deadline"),
    "calendar": ("from", "to"),
    "holidays": ("from", "to"),
    "settings": ("value",),
}


def settings_of(table: Table | None, complaints: Complaints) -> dict[str, Record]:
    """The row of each setting that has a value."""
    found: dict[str, Record] = {}
    spell = Spellings(SETTINGS, _SYNONYMS)
    for record in table.records if table else ():
        [(name, unit)], _ = spell([record.cells["setting"]])
        if not record.filled("value"):
            continue
        if name not in SETTINGS:
            hint = complaints.hint(name, SETTINGS) or f" They are: {', '.join(SETTINGS)}."
            record.warn("setting", f'"{name}" is not a setting, so it is not read.{hint}')
        elif name in found:
            record.complain("setting", f'"{name}" is already in row {found[name].row}')
        else:
            record.units = {"value": unit or record.cells.get("unit", "")}
            found[name] = record
    return found


def clock_of(
    tables: Mapping[str, Table], settings: Mapping[str, Record], complaints: Complaints
) -> Clock:
    """The clock for these tables: their unit of time, their working week and their start."""
    cells = (
        record.cells[column]
        for title, columns in _DATES.items()
        for column in columns
        if title in tables and column in tables[title].columns
        for record in tables[title].records
    )
    clock = Clock(_time_unit(tables, complaints), orders=date_orders(cells))
    if record := settings.get("hours_per_day"):
        if 0.01 <= (hours := float(record.quantity("value")[0])) <= 24:
            clock.hours_per_day = hours
        elif not record.faulty:
            record.complain("value", "a working day has more than 0 hours, and at most 24")
    week: tuple[str, ...] = WEEK[:5]
    if record := settings.get("workdays"):
        try:
            week = workdays_in(record.text("value"))
        except ValueError as error:
            record.complain("value", str(error))
    clock.days_per_week = len(week)
    holidays = tables["holidays"].records if "holidays" in tables else []
    spans = tuple(filter(None, (_holiday(record, clock) for record in holidays)))
    start = _date(settings["start"], "value", clock) if "start" in settings else None
    if not start and (start := _first_release(tables.get("projects"), clock)):
        clock.assumed[f"The plan starts on the earliest release date, {start}."] = None
    if start:
        clock.dates = Dates(start, week, spans)
        if "workdays" not in settings:
            cause = (
                'Work runs from Monday to Friday. "workdays" in the table "settings" changes that.'
            )
            clock.assumed[cause] = None
    elif spans or "workdays" in settings:
        cause = 'Warning: the working week and the holidays have no effect without "start"'
        clock.assumed[f'{cause} in the table "settings".'] = None
    return clock


def lacks_start(record: Record, column: str, clock: Clock) -> bool:
    """Whether the cell is a date that nothing turns into a time, after warning of that."""
    try:
        day = None if clock.dates else date_in(record.cells[column], clock.orders)
    except ValueError:
        return False
    if day:
        record.warn(column, f'"{day}" {NO_START} Until then it is not read.')
    return bool(day)


def _time_unit(tables: Mapping[str, Table], complaints: Complaints) -> str:
    """The one unit that the headers give to times or, failing that, the durations' cells."""
    first = ""
    for title, columns in _TIMES.items():
        for column in columns:
            if (table := tables.get(title)) and (unit := table.columns.get(column)):
                if unit.casefold() == "date" and column != "duration":
                    table.columns[column] = ""
                    continue
                first = first or unit
                same = unit_of(first).rank is not None and unit_of(first)[::2] == unit_of(unit)[::2]
                if not (same or alike(first, unit)):
                    cause = f'is in "{unit}", but other times are in "{first}". Use one unit.'
                    complaints.add(table.source, cause, table.header_row, column)
                table.columns[column] = first
    if first:
        return first
    cells = {record.cells["duration"] for record in tables["activities"].records}
    units = [unit_of(split_unit(cell)[1]) for cell in sorted(cells) if cell not in ("", "0")]
    ranks = Counter(unit.rank for unit in units if unit.rank is not None)
    if not ranks:
        return ""
    names = ("seconds", "minutes", "hours", "days", "weeks", "months")
    return names[min(ranks)] if ranks[min(ranks)] == len(units) else "days"


def _date(record: Record, column: str, clock: Clock) -> date | None:
    try:
        if day := date_in(record.cells[column], clock.orders):
            return day
        record.complain(column, f'"{record.cells[column]}" is not a date, such as 2027-03-01')
    except ValueError as error:
        record.complain(column, str(error))
    return None


def _holiday(record: Record, clock: Clock) -> tuple[date, date] | None:
    first = _date(record, "from", clock)
    last = _date(record, "to", clock) if record.filled("to") else first
    if first and last and last < first:
        record.complain("to", f"the holiday from {first} ends before it begins, on {last}")
    return (first, last) if first and last and first <= last else None


def _first_release(projects: Table | None, clock: Clock) -> date | None:
    days = []
    for record in projects.records if projects else ():
        try:
            days.append(date_in(record.cells.get("release", ""), clock.orders))
        except ValueError:  # Reading the release reports it.
            continue
    return min(filter(None, days), default=None)
