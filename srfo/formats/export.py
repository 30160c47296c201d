"""Writing a portfolio as its tables."""

from collections.abc import Sequence
from pathlib import Path

from srfo.formats.atomic import write_together
from srfo.formats.grid import csv_text, tidy
from srfo.formats.headers import COLUMNS
from srfo.formats.names import listed
from srfo.formats.sources import table_files
from srfo.model import InputError, Portfolio
from srfo.model.amounts import show

Rows = Sequence[Sequence[object]]


def write_portfolio(portfolio: Portfolio, folder: str | Path) -> None:
    """Write the tables as CSV files, replacing all or none.

    calendar.csv is written if there is a calendar, or if an older one must be emptied.
    """
    folder = Path(folder)
    present = table_files(folder) if folder.is_dir() else {}
    files = {}
    for name, (header, rows) in tables_of(portfolio).items():
        # An older file under another spelling is replaced, or there would be two of a table.
        old = [path for path in present.get(name, []) if path.suffix.lower() == ".csv"]
        if rows or name != "calendar" or present.get(name):
            text = csv_text(header, ([_shown(cell) for cell in row] for row in rows))
            files[old[0] if old else folder / f"{name}.csv"] = text
    write_together(files)


def tables_of(portfolio: Portfolio) -> dict[str, tuple[list[str], Rows]]:
    """Each table's header and rows. The headers of duration and energy carry the units."""
    names = list(dict.fromkeys(resource.name for resource in portfolio.resources))
    _require_writable_names(portfolio, names)
    units = {"duration": portfolio.time_unit, "energy": portfolio.energy_unit}
    rows: dict[str, Rows] = {
        "projects": [(project.name, project.release) for project in portfolio.projects],
        "resources": [(r.name, r.kind, r.project, r.capacity) for r in portfolio.resources],
        "activities": [
            (
                *(project, name, ";".join(activity.predecessors)),
                *(mode.name, mode.duration, mode.energy),
                *(mode.demands.get(resource, 0) for resource in names),
            )
            for (project, name), activity in portfolio.activities.items()
            for mode in activity.modes
        ],
        "calendar": [
            (p.resource, p.project, p.start, p.end, p.capacity) for p in portfolio.calendar
        ],
    }
    headers = {
        name: [f"{c} ({units[c]})" if units.get(c) else c for c in columns]
        for name, columns in COLUMNS.items()
    }
    headers["activities"] += names
    return {name: (headers[name], rows[name]) for name in COLUMNS}


def _shown(cell: object) -> object:
    return show(cell) if isinstance(cell, float) else cell


def _require_writable_names(portfolio: Portfolio, resources: list[str]) -> None:
    """Refuse names that would be read back as something else."""
    names = dict.fromkeys([*resources, *(name for key in portfolio.modes for name in key)])
    causes = [f"{n!r} would lose a space or an unseen mark" for n in names if n != tidy(n)]
    for project in portfolio.projects:
        known = {activity.name for activity in project.activities}
        causes += [
            f'predecessors "{";".join(activity.predecessors)}" would read as other activities'
            for activity in project.activities
            if not _reads_back(activity.predecessors, known)
        ]
    causes += [
        f'resource "{name}" has the name of a fixed column'
        for name in resources
        if name in COLUMNS["activities"]
    ]
    if causes:
        raise InputError("\n".join(f"cannot write the tables: {cause}" for cause in causes))


def _reads_back(predecessors: tuple[str, ...], known: set[str]) -> bool:
    try:
        return tuple(listed(";".join(predecessors), known)) == predecessors
    except ValueError:
        return False
