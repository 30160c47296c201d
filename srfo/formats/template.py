"""A small example workbook for people to fill with their own projects."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from srfo.formats.atomic import write_whole
from srfo.formats.export import Rows, tables_of
from srfo.formats.headers import TEXT_COLUMNS
from srfo.model import Activity, InputError, Mode, Period, Portfolio, Project, Resource

_GUIDE = (
    ("", "", "Replace the made-up example on the other sheets with your own projects, save, "
     "and run: srfo solve FILE.xlsx --out plan"),
    ("", "", "Times are whole numbers from 0, all in one unit, and never dates. The units in "
     "the headers of duration and energy label the charts: change them to yours."),
    ("projects", "project", "A name. One row for each project."),
    ("projects", "release", "The earliest time at which the project's work may start."),
    ("resources", "resource", "A name. Each resource needs a column of this name in activities."),
    ("resources", "kind", "global: shared by all projects. local: one project's own. "
     "nonrenewable: one project's budget, which is used up."),
    ("resources", "project", "The owner of a local resource or a budget. Empty if global."),
    ("resources", "capacity", "The units that can be in use at once, or the whole budget."),
    ("activities", "project", "The project that the activity belongs to."),
    ("activities", "activity", "A name. One row for each way (mode) to do the activity."),
    ("activities", "predecessors", "The activities of the same project that must finish first, "
     "with ; between them. Needed on the activity's first row only."),
    ("activities", "mode", "A name for this way to do the activity. srfo picks one mode of each."),
    ("activities", "duration", "How long the mode takes. It runs without a break."),
    ("activities", "energy", "The energy that the mode uses over its whole duration."),
    ("activities", "(each resource)", "The units that the mode holds while it runs, or what it "
     "spends of a budget. Empty means 0. A column called notes is yours to use."),
    ("calendar", "resource", "A global or local resource whose capacity changes for a period. "
     "Delete the example rows if nothing changes."),
    ("calendar", "project", "The owner of a local resource. Empty if global."),
    ("calendar", "from", "The time at which the period begins. One resource's periods may not "
     "overlap."),
    ("calendar", "to", "The time at which the usual capacity is back. Empty means never."),
    ("calendar", "capacity", "The capacity during the period. 0 is a shutdown."),
)  # fmt: skip


def write_template(path: str | Path) -> None:
    """Write the example workbook. An existing file is never replaced: it may hold real work."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment

    path = Path(path).expanduser()
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the template is a workbook, so its name must end in .xlsx")
    if os.path.lexists(path):
        raise InputError(f"{path}: already exists, so it stays. Choose another name.")
    book = Workbook()
    guide = book.active
    guide.title = "guide"
    _fill(guide, ("sheet", "column", "meaning"), _GUIDE)
    guide.column_dimensions["C"].width = 90
    for number, row in enumerate(guide.iter_rows(), start=1):
        guide.row_dimensions[number].height = 32 if len(row[2].value) > 85 else 17
        for cell in row:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for name, (header, rows) in tables_of(_example()).items():
        _fill(book.create_sheet(name), header, rows)
    data = io.BytesIO()
    book.save(data)
    write_whole(path, data.getvalue())


def _fill(sheet: Any, header: Sequence[str], rows: Rows) -> None:
    from openpyxl.styles import Font, PatternFill

    for row in (header, *rows):
        sheet.append([None if cell == "" else cell for cell in row])
    sheet.freeze_panes = "A2"
    for cells in sheet.iter_cols():
        top, column = cells[0], sheet.column_dimensions[cells[0].column_letter]
        top.font, top.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
        column.width = max(10, *(len(str(cell.value or "")) + 4 for cell in cells))
        if top.value in TEXT_COLUMNS:  # Or Excel would make a date out of 1-2, in new rows too.
            for target in (column, *cells):
                target.number_format = "@"


def _example() -> Portfolio:
    def activity(name: str, after: str, *modes: tuple[str, int, int, int, int, int]) -> Activity:
        ways = (
            Mode(mode, days, kwh, dict(zip(("crane", "crew", "budget"), needs, strict=True)))
            for mode, days, kwh, *needs in modes
        )
        return Activity(name, tuple(ways), tuple(filter(None, after.split(";"))))

    tower = (
        activity("Excavate", "", ("normal", 6, 900, 0, 2, 10), ("fast", 4, 1150, 0, 4, 16)),
        activity("Frame", "Excavate", ("normal", 10, 1800, 1, 3, 30), ("fast", 6, 2400, 2, 4, 42)),
        activity("Roof", "Frame", ("normal", 5, 500, 1, 2, 12), ("fast", 3, 680, 1, 3, 18)),
        activity("Services", "Frame", ("normal", 7, 350, 0, 2, 14), ("fast", 4, 460, 0, 3, 20)),
        activity("Hand over", "Roof;Services", ("normal", 1, 20, 0, 1, 1)),
    )
    hall = (
        activity("Slab", "", ("normal", 5, 700, 0, 2, 12), ("fast", 3, 920, 1, 3, 17)),
        activity("Steelwork", "Slab", ("normal", 8, 1300, 1, 2, 24), ("fast", 5, 1750, 2, 3, 33)),
        activity("Cladding", "Steelwork", ("normal", 6, 480, 1, 2, 11), ("fast", 4, 610, 1, 3, 15)),
    )
    resources = (
        Resource("crane", "global", 2),
        Resource("crew", "local", 4, "Tower"),
        Resource("crew", "local", 3, "Hall"),
        Resource("budget", "nonrenewable", 90, "Tower"),
        Resource("budget", "nonrenewable", 60, "Hall"),
    )
    return Portfolio(
        (Project("Tower", tower), Project("Hall", hall, 3)),
        resources,
        time_unit="days",
        energy_unit="kWh",
        calendar=(Period("crane", 12, 15, 1), Period("crew", 14, None, 5, "Tower")),
    )
