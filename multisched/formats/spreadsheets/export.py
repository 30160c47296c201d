"""Writing a portfolio as its tables: CSV files, or the sheets of a workbook."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from multisched.formats.atomic import write_together, write_whole
from multisched.formats.spreadsheets.clock import Clock, part_name
from multisched.formats.spreadsheets.grid import csv_text, read_csv, tidy
from multisched.formats.spreadsheets.headers import COLUMNS, SIDE_TABLES, TABLES, TEXT_COLUMNS, fold
from multisched.formats.spreadsheets.notation import links_text
from multisched.formats.spreadsheets.records import Complaints
from multisched.formats.spreadsheets.sources import table_files
from multisched.formats.spreadsheets.tables import side_table
from multisched.formats.spreadsheets.units import rate_of
from multisched.model import InputError, Portfolio
from multisched.model.amounts import show
from multisched.model.dates import WEEK

Rows = Sequence[Sequence[object]]
Tables = Mapping[str, tuple[Sequence[str], Rows]]

_ALWAYS = ("projects", "resources", "activities")
# XML cannot hold these, so a workbook spells them as _xHHHH_.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_LONGEST_CELL = 32_767


def write_portfolio(portfolio: Portfolio, folder: str | Path) -> None:
    """Write the tables as CSV files, replacing all or none.

    The calendar, the settings and the holidays are written if there are any, or if an older file
    of them must be emptied.
    """
    folder = Path(folder)
    present = table_files(folder) if folder.is_dir() else {}
    files = {}
    for name, (header, rows) in tables_of(portfolio).items():
        # An older file under another spelling is replaced, or there would be two of a table.
        old = [path for path in present.get(name, []) if path.suffix.lower() == ".csv"]
        if rows or name in _ALWAYS or any(_is_table(name, p) for p in present.get(name, [])):
            text = csv_text(header, ([_shown(cell) for cell in row] for row in rows))
            files[old[0] if old else folder / f"{name}.csv"] = text
    write_together(files)


def write_workbook(portfolio: Portfolio, path: str | Path) -> None:
    """Write the tables as the sheets of one workbook, which `multisched.read` reads back."""
    write_whole(path, workbook_bytes(workbook_of(tables_of(portfolio))))


def tables_of(portfolio: Portfolio) -> dict[str, tuple[list[str], Rows]]:
    """Each table's header and rows. The headers of duration and energy carry the units."""
    names = list(dict.fromkeys(resource.name for resource in portfolio.resources))
    activities, projects, dates = portfolio.activities, portfolio.projects, portfolio.dates
    further = [
        c for c in ("not_before", "group") if any(getattr(a, c) for a in activities.values())
    ]
    due = ["deadline"] if any(project.deadline is not None for project in projects) else []
    links = _writable_links(portfolio, names, further)
    settings = {
        "start": dates and dates.start,
        "workdays": dates and _week(dates.workdays),
        "hours_per_day": portfolio.hours_per_day,
        "site_power": portfolio.site_power or None,
        "power_limit": portfolio.power_limit,
    }
    rows: dict[str, Rows] = {
        "projects": [(p.name, p.release, *(p.deadline for _ in due)) for p in projects],
        "resources": [(r.name, r.kind, r.project, r.capacity) for r in portfolio.resources],
        "activities": [
            (
                *(*key, links[key], mode.name, mode.duration, mode.energy),
                *(getattr(activity, column) or None for column in further),
                *(mode.demands.get(resource, 0) for resource in names),
            )
            for key, activity in activities.items()
            for mode in activity.modes
        ],
        "calendar": [
            (p.resource, p.project, p.start, p.end, p.capacity) for p in portfolio.calendar
        ],
        "settings": [(name, value) for name, value in settings.items() if value is not None],
        "holidays": dates.holidays if dates else [],
    }
    units = _units(portfolio)
    headers = {
        name: [f"{c} ({units[c]})" if units.get(c) else c for c in columns]
        for name, columns in TABLES.items()
    }
    headers["projects"] += due
    headers["activities"] += further + names
    return {name: (headers[name], rows[name]) for name in TABLES}


def workbook_of(tables: Tables) -> Any:
    """An openpyxl workbook with a sheet for each table, in which text stays text."""
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    for title, (header, rows) in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place, values in enumerate(zip(header, *rows, strict=True), start=1):
            column = sheet.column_dimensions[get_column_letter(place)]
            column.width = min(max(10, *(len(str(value or "")) + 4 for value in values)), 60)
            if values[0] in TEXT_COLUMNS:  # Or Excel would make a date out of 1-2, in new rows too.
                column.number_format = "@"
            # A plan may have hundreds of resources, and is easier to read without their zeros.
            sparse = title == "activities" and place > len(COLUMNS["activities"])
            for number, value in enumerate(values, start=1):
                if isinstance(value, str) and (value or values[0] in TEXT_COLUMNS):
                    _put_text(sheet.cell(number, place), value)
                elif value or (value == 0 and not sparse):
                    sheet.cell(number, place, value)
            top = sheet.cell(1, place)
            top.font, top.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
    return book


def workbook_bytes(book: Any) -> bytes:
    """The content of the workbook's file."""
    book.save(data := io.BytesIO())
    return data.getvalue()


def _put_text(cell: Any, text: str) -> None:
    if len(text) > _LONGEST_CELL:
        cause = f"is longer than a cell may be, {_LONGEST_CELL:,} characters. Write CSV tables."
        raise InputError(f'cannot write the workbook: "{text[:40]}..." {cause}')
    cell.number_format = "@"
    if text:
        cell.value = _CONTROL.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
        cell.data_type = "s"


def _shown(cell: object) -> object:
    return show(cell) if isinstance(cell, float) else cell


def _is_table(name: str, path: Path) -> bool:
    """Whether the file would be read. One of the user's own, under a side table's name, is not."""
    if name in SIDE_TABLES:
        with suppress(InputError):
            return bool(side_table(name, read_csv(path, "latin-1"), Complaints()))
    return name in COLUMNS


def _week(days: tuple[str, ...]) -> str:
    first = WEEK.index(days[0])
    unbroken = len(days) > 2 and days == WEEK[first : first + len(days)]
    return f"{days[0]}-{days[-1]}" if unbroken else ", ".join(days)


def _units(portfolio: Portfolio) -> dict[str, str]:
    """The portfolio's own, unless reading would then count days or energies in another way."""
    time, energy = portfolio.time_unit, portfolio.energy_unit
    if dates := portfolio.dates:
        clock = Clock(time, portfolio.hours_per_day, len(dates.workdays))
        if clock.length("days") != dates.per_day:
            time = part_name(dates.per_day, "days")
    if rate_of(energy)[1]:
        energy += " in total"
    return {"duration": time, "energy": energy}


def _writable_links(
    portfolio: Portfolio, resources: list[str], further: list[str]
) -> dict[tuple[str, str], str | None]:
    """Each activity's cell of predecessors. Names that would read back otherwise are refused."""
    names = dict.fromkeys([*resources, *(name for key in portfolio.modes for name in key)])
    causes = [f"{n!r} would lose a space or an unseen mark" for n in names if n != tidy(n)]
    cells = {}
    for project in portfolio.projects:
        known = {activity.name for activity in project.activities}
        for activity in project.activities:
            cells[project.name, activity.name] = text = links_text(activity.all_links, known)
            if text is None:
                listed = ";".join(activity.predecessors)
                causes.append(f'predecessors "{listed}" would read as other activities')
    causes += [
        f'resource "{name}" has the name of a fixed column'
        for name in resources
        if name in COLUMNS["activities"] or fold(name) in map(fold, further)
    ]
    if causes:
        raise InputError("\n".join(f"cannot write the tables: {cause}" for cause in causes))
    return cells
