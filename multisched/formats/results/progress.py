"""Reading what has begun, in order to plan the rest anew."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from multisched.formats.results.folder import written_rows
from multisched.formats.results.timetable import Timetable
from multisched.formats.spreadsheets.grid import Grid, tidy
from multisched.formats.spreadsheets.names import meant
from multisched.formats.spreadsheets.numerals import NOTHING
from multisched.formats.spreadsheets.records import Complaints, Record, Table
from multisched.formats.spreadsheets.sources import single_grid
from multisched.model import Assignment, InputError, Portfolio, PortfolioError
from multisched.model.errors import MAX_FAULTS, abridged

_WRITTEN = ("duration", "predecessors", "resources", "group")
"""What schedule.xlsx has beside the columns that are read."""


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
    before `now` stay as they are, and a row without a start has not begun. A begun row with
    a finish lasts until then. `point` picks one schedule from a table of several, such as a
    result's schedules.csv.
    """
    path = Path(path).expanduser()
    file = path / "schedules.csv" if path.is_dir() else path
    grid, notes = _grid(file, point, encoding)
    complaints = Complaints(file.parent)
    complaints.forgiving = True
    timetable = Timetable(grid, portfolio, complaints)
    records = _of_point(timetable.records, point, grid.source)
    if table := timetable.table:
        table.soft.add("finish")
        _account_for(table)
    rows, kept = _begun(records, timetable, now)
    misread = bool(complaints)
    try:
        notes += [*complaints.remarks(), *timetable.clock.assumed, *overruns(portfolio, rows, now)]
        portfolio = replace(portfolio, notes=(*portfolio.notes, *notes)) if notes else portfolio
        portfolio = portfolio.replanned(rows, now)
    except PortfolioError as error:
        for fault in error.faults:
            # What was worked out without the misread rows may not be real.
            if fault.begun is not None and not (misread and fault.column == "start"):
                column = fault.column if fault.column in kept[0].cells else None
                complaints.add(grid.source, fault.message, kept[fault.begun].row, column)
            elif not misread:
                complaints.add(grid.source, fault.message)
    complaints.raise_any()
    return portfolio


def overruns(portfolio: Portfolio, rows: Iterable[Assignment], now: int) -> list[str]:
    """A note for each begun row that lasts longer or shorter than its mode."""
    return abridged(
        [
            f'"{row.activity}" of "{row.project}" is reported to last {row.finish - row.start}, '
            f"not {mode.duration}."
            for row in rows
            if row.start < now and (mode := portfolio.modes.get(row[:3]))
            if row.finish != row.start + mode.duration
        ]
    )


def _grid(file: Path, point: int | None, encoding: str | None) -> tuple[Grid, list[str]]:
    """The table. Of a result, which may be past any limit, only the point's rows are kept."""
    if not (written := written_rows(file)):
        return single_grid(file, "progress", encoding)
    rows, last = {1: next(written)}, "1"
    for number, cells in enumerate(written, start=2):
        if (last := cells[0]) == str(point or 1):
            rows[number] = [tidy(cell) for cell in cells]
    _require_point(point, range(1, int(last) + 1), str(file))
    return Grid(str(file), rows), []


def _account_for(table: Table) -> None:
    for column in (column for column in table.unread() if column not in _WRITTEN):
        if re.search("start|finish|^end|actual|remain|complet", column.casefold()):
            cause = 'is not read. Progress goes in "start" and "finish".'
            table.complaints.warn(table.source, cause, column=column)
        else:
            table.complaints.skip(table.source, f'column "{column[:100]}"')


def _of_point(records: list[Record], point: int | None, source: str) -> list[Record]:
    """The rows of the chosen schedule. A row without a point belongs to any."""
    points = [r.whole("point") if r.cells.get("point") else None for r in records]
    _require_point(point, sorted({number for number in points if number is not None}), source)
    pairs = zip(records, points, strict=True)
    return [record for record, number in pairs if point is None or number in (None, point)]


def _require_point(point: int | None, present: Sequence[int], source: str) -> None:
    span = f"{present[0]} to {present[-1]}" if present else ""
    if point is None and len(present) > 1:
        advice = "Name the one that was followed with --progress-point."
        raise InputError(f"{source}: holds points {span}. {advice}")
    if point is not None and present and point not in present:
        raise InputError(f"{source}: has no point {point}, only {span}")


def _begun(
    records: list[Record], timetable: Timetable, now: int
) -> tuple[list[Assignment], list[Record]]:
    """The rows that have a start, each with its record."""
    portfolio = timetable.portfolio
    known = {p.name: {a.name: a for a in p.activities} for p in portfolio.projects}
    rows, kept, unknown, project = [], [], 0, ""
    for record in records:
        project = record.cells["project"] = record.cells["project"] or project
        if record.cells["start"] in NOTHING:
            continue
        owner = meant(record.name("project"), known)
        activities = known.get(owner, {})
        name = meant(record.name("activity"), activities)
        modes = {m.name: m.duration for m in activities[name].modes} if name in activities else {}
        key = owner, name, meant(timetable.mode(record, owner, name), modes)
        start = timetable.start(record, key)
        # The model looks for a near name to each unknown one, which a flood would make slow.
        if not (modes or record.faulty) and (unknown := unknown + 1) > MAX_FAULTS:
            record.complain("activity", f'there is no activity "{name}" of project "{owner}"')
        if record.faulty:
            continue
        finish = planned = start + modes.get(key[2], 0)
        if start < now:
            finish = timetable.finish(record, planned)
            if finish < start and not record.faulty:
                record.complain("finish", f'"{name}" cannot finish before it starts')
            finish = planned if record.faulty else finish
        timetable.compare_dates(record, start, finish)
        rows.append(Assignment(*key, start, finish))
        kept.append(record)
    return rows, kept
