"""One schedule as a workbook, for those who will do the work."""

import re
from collections.abc import Sequence
from datetime import date
from io import BytesIO
from typing import Any

from multisched.model import Assignment, Portfolio, Schedule
from multisched.model.amounts import show, total

Rows = Sequence[Sequence[object]]

# XML cannot hold these, so a workbook spells them as _xHHHH_.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def schedule_workbook(portfolio: Portfolio, schedule: Schedule, point: int) -> bytes:
    """Sheets of the activities by their starts, of the projects, and of the totals.

    The first sheet also serves as a progress file and as input to `srfo check`.
    """
    from openpyxl import Workbook  # Slow to import, and not needed until a search has ended.

    rows = sorted(schedule.assignments, key=lambda row: (row.start, row.finish))
    energy = {row: portfolio.modes[row[:3]].energy for row in rows}
    dates = portfolio.dates
    dated = ("start_date", "finish_date") if dates else ()
    grouped = ("group",) if any(a.group for a in portfolio.activities.values()) else ()

    def days(start: int, finish: int) -> tuple[date, ...]:
        return dates.span(start, finish) if dates else ()

    activities = [
        (
            *(*row, row.finish - row.start, energy[row], *days(row.start, row.finish)),
            *_needs(portfolio, row),
            *(portfolio.activities[row[:2]].group for _ in grouped),
        )
        for row in rows
    ]
    projects = []
    for project in portfolio.projects:
        own = [row for row in rows if row.project == project.name]
        span = own[0].start, max(row.finish for row in own)
        used = total(energy[row] for row in own)
        projects.append((project.name, project.release, *span, used, *days(*span)))
    site = total([portfolio.site_power * schedule.makespan])
    totals = [
        ("portfolio", portfolio.name),
        ("point", point),
        ("makespan", schedule.makespan, portfolio.time_unit),
        ("energy", schedule.energy, portfolio.energy_unit),
        ("planned at", portfolio.now, portfolio.time_unit),
        *zip(dated, days(rows[0].start, schedule.makespan), strict=True),
        *([("site's share of the energy", site, portfolio.energy_unit)] if site else []),
        *(("note", note) for note in portfolio.notes),
    ]
    book = Workbook()
    book.remove(book.active)
    columns = (*Assignment._fields, "duration", "energy", *dated, "predecessors", "resources")
    _fill(book.create_sheet("schedule"), (*columns, *grouped), activities)
    _fill(
        book.create_sheet("by project"),
        ("project", "release", "start", "finish", "energy", *dated),
        projects,
    )
    _fill(book.create_sheet("totals"), ("quantity", "value", "unit"), totals)
    book.active.auto_filter.ref = book.active.dimensions
    book.save(data := BytesIO())
    return data.getvalue()


def _needs(portfolio: Portfolio, row: Assignment) -> tuple[str, str]:
    """The activity's links, and what its mode holds or spends."""
    links = (
        link.predecessor + ("" if link.plain else f" {link.kind}{link.lag:+}".removesuffix("+0"))
        for link in portfolio.activities[row[:2]].all_links
    )
    demands = portfolio.modes[row[:3]].demands
    return "; ".join(links), "; ".join(f"{name}: {show(n)}" for name, n in demands.items())


def _fill(sheet: Any, header: Sequence[str], rows: Rows) -> None:
    from openpyxl.styles import Font

    for number, row in enumerate([header, *rows], start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(number, column)
            if isinstance(value, str):
                cell.value = _CONTROL.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
                # Text, whatever it looks like, and still text after someone edits the cell.
                cell.data_type, cell.number_format = "s", "@"
            else:
                cell.value = value
    for cells in sheet.columns:
        cells[0].font = Font(bold=True)
        widest = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(widest + 5, 50)
    sheet.freeze_panes = "A2"
