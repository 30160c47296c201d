"""Reading what has begun, in order to plan the rest anew."""

from dataclasses import replace
from pathlib import Path

from srfo.formats.names import meant
from srfo.formats.numerals import NOTHING
from srfo.formats.records import Complaints, Record, table_of
from srfo.formats.sources import single_grid
from srfo.model import Begun, InputError, Portfolio, PortfolioError
from srfo.model.errors import MAX_FAULTS


def read_progress(
    path: str | Path,
    portfolio: Portfolio,
    now: int,
    point: int | None = None,
    *,
    encoding: str | None = None,
) -> Portfolio:
    """The portfolio as it stands at time `now`, given a table of project, activity, mode, start.

    The table is a CSV file, or a workbook's sheet "progress" or else its first. Rows that start
    before `now` stay as they are, and a row without a start has not begun. `point` picks one
    schedule from a table of several, such as a result's schedules.csv.
    """
    path = Path(path).expanduser()
    file = path / "schedules.csv" if path.is_dir() else path
    grid, notes = single_grid(file, "progress", encoding)
    complaints = Complaints()
    table = table_of(grid, Begun._fields, complaints)
    records = _of_point(table.records if table else [], point, grid.source)
    rows, kept = _begun(records, portfolio)
    misread = bool(complaints)
    try:
        portfolio = replace(portfolio, notes=(*portfolio.notes, *notes)) if notes else portfolio
        portfolio = portfolio.replanned(rows, now)
    except PortfolioError as error:
        for fault in error.faults:
            # What was worked out without the misread rows may not be real.
            if fault.begun is not None and not (misread and fault.column == "start"):
                kept[fault.begun].complain(fault.column, fault.message)
            elif not misread:
                complaints.add(grid.source, fault.message)
    complaints.raise_any()
    return portfolio


def _of_point(records: list[Record], point: int | None, source: str) -> list[Record]:
    """The rows of the chosen schedule. A row without a point belongs to any."""
    points = [r.whole("point") if r.cells.get("point") else None for r in records]
    present = sorted({number for number in points if number is not None})
    span = f"{present[0]} to {present[-1]}" if present else ""
    if point is None and len(present) > 1:
        advice = "Name the one that was followed with --progress-point."
        raise InputError(f"{source}: holds points {span}. {advice}")
    if point is not None and present and point not in present:
        raise InputError(f"{source}: has no point {point}, only {span}")
    pairs = zip(records, points, strict=True)
    return [record for record, number in pairs if point is None or number in (None, point)]


def _begun(records: list[Record], portfolio: Portfolio) -> tuple[list[Begun], list[Record]]:
    """The rows that have a start, each with its record."""
    known = {p.name: {a.name: a for a in p.activities} for p in portfolio.projects}
    rows, kept, unknown, project = [], [], 0, ""
    for record in records:
        project = record.cells["project"] = record.cells["project"] or project
        if record.cells["start"] in NOTHING:
            continue
        owner = meant(record.name("project"), known)
        activities = known.get(owner, {})
        name = meant(record.name("activity"), activities)
        modes = [mode.name for mode in activities[name].modes] if name in activities else []
        row = Begun(owner, name, meant(record.name("mode"), modes), record.whole("start"))
        # The model looks for a near name to each unknown one, which a flood would make slow.
        if not (modes or record.faulty) and (unknown := unknown + 1) > MAX_FAULTS:
            record.complain("activity", f'there is no activity "{name}" of project "{owner}"')
        if not record.faulty:
            rows.append(row)
            kept.append(record)
    return rows, kept
