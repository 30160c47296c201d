"""Building a portfolio from its tables: projects, resources, activities and calendar."""

import re
from collections.abc import Mapping
from typing import cast

from srfo.formats.energy import with_energies
from srfo.formats.grid import Grid, Numeral
from srfo.formats.headers import COLUMNS, fold, is_remark
from srfo.formats.names import AS_NUMBER, listed, meant
from srfo.formats.numerals import NOTHING, is_number
from srfo.formats.records import Complaints, Record, Table, table_of
from srfo.model import (
    Activity,
    Fault,
    Kind,
    Mode,
    Period,
    Portfolio,
    PortfolioError,
    Project,
    Resource,
)
from srfo.model.errors import MAX_FAULTS, abridged

_KINDS = {
    "global": "global",
    "shared": "global",
    "local": "local",
    "nonrenewable": "nonrenewable",
    "nonrenewables": "nonrenewable",
    "nonrenewableresource": "nonrenewable",
    "consumable": "nonrenewable",
    "notrenewable": "nonrenewable",
    "budget": "nonrenewable",
}
_OPTIONAL = {"activities": "energy", "calendar": "project"}
_TABLE_OF = {None: "projects", "project": "projects", "resource": "resources", "from": "calendar"}
"""Where a fault of the whole portfolio belongs, by its column."""
_TIMES = (
    ("activities", "duration"),
    ("projects", "release"),
    ("calendar", "from"),
    ("calendar", "to"),
)


def portfolio_of(
    grids: Mapping[str, Grid], complaints: Complaints, name: str, notes: list[str], energy_seed: int
) -> Portfolio:
    """The portfolio in these tables. `complaints` already holds those that could not be read."""
    unread = bool(complaints)
    tables: dict[str, Table] = {}
    for title, columns in COLUMNS.items():
        if title not in grids or (title == "calendar" and not grids[title].rows):
            continue
        required, optional = [c for c in columns if c != _OPTIONAL.get(title)], list(columns)
        if title == "activities" and "resources" in tables:
            optional += [record.cells["resource"] for record in tables["resources"].records]
        if table := table_of(grids[title], required, complaints, optional):
            tables[title] = table
        else:
            unread = True
    if unread:
        complaints.raise_any()
    # A short table may not show its decimal mark, but its companions were saved alike.
    shown = set[str]().union(*(table.conventions for table in tables.values()))
    for title, table in tables.items():
        if not table.conventions and grids[title].separator == grids["activities"].separator:
            table.conventions.update(shown)
    portfolio = _Reader(tables, complaints).portfolio(name, notes)
    if "energy" in tables["activities"].columns:
        return portfolio
    return with_energies(portfolio, energy_seed)


class _Reader:
    """Builds the portfolio, and remembers each name's row to place the model's faults."""

    def __init__(self, tables: Mapping[str, Table], complaints: Complaints) -> None:
        self.tables = tables
        self.complaints = complaints
        self.project_rows: dict[str, Record] = {}
        self.resource_rows: dict[tuple[str | None, str], Record] = {}
        self.mode_rows: dict[tuple[str, str], dict[str, Record]] = {}
        self.period_rows: list[Record] = []

    def portfolio(self, name: str, notes: list[str]) -> Portfolio:
        self.tables["activities"].fill_down()
        _drop_decimals(self.tables["projects"], "project")
        _drop_decimals(self.tables["activities"], "activity", "mode")
        releases = self._releases()
        resources = tuple(self._resources())
        activities = self._activities(self._modes(self._demand_columns()))
        calendar = tuple(self._calendar())
        projects = tuple(Project(p, tuple(activities.get(p, ())), r) for p, r in releases.items())
        units = self._time_unit(), self.tables["activities"].columns.get("energy", "")
        notes = [*notes, *self._lookalikes()]
        misread = bool(self.complaints)
        try:
            portfolio = Portfolio(
                projects, resources, name, *units, tuple(notes), calendar=calendar
            )
        except PortfolioError as error:
            # A wrongly declared resource is one fault, not one for each mode that needs it.
            misdeclared = {fault.resource for fault in error.faults if fault.resource}
            for fault in error.faults:
                if not (fault.mode and fault.column in misdeclared):
                    self._place(fault, misread)
        self.complaints.raise_any()
        return portfolio

    def _time_unit(self) -> str:
        """The one unit that the headers give to times. "d", "day" and "Days" are the same."""
        first = ""
        for title, column in _TIMES:
            if (table := self.tables.get(title)) and (unit := table.columns[column]):
                first = first or unit
                short, long = sorted((re.sub(r"\Bs$", "", fold(u)) for u in (first, unit)), key=len)
                if not re.match(".*".join(map(re.escape, short[:4])), long[:30]):
                    cause = f'is in "{unit}", but other times are in "{first}". Use one unit.'
                    self.complaints.add(table.source, cause, table.header_row, column)
        return first

    def _releases(self) -> dict[str, int]:
        releases = {}
        for record in self.tables["projects"].records:
            name, release = record.name("project"), record.whole("release")
            if first := self.project_rows.get(name):
                record.complain("project", f'project "{name}" is already in row {first.row}')
            elif name:
                self.project_rows[name], releases[name] = record, release
        return releases

    def _owner(self, record: Record) -> str | None:
        name = meant(record.text("project"), self.project_rows)
        return None if name in NOTHING and name not in self.project_rows else name

    def _resources(self) -> list[Resource]:
        resources = []
        for record in self.tables["resources"].records:
            name, project, kind = record.name("resource"), self._owner(record), record.text("kind")
            kind, capacity = _KINDS.get(fold(kind), kind), record.amount("capacity")
            if name in COLUMNS["activities"]:
                cause = f'"{name}" is a fixed column of the activities. Rename the resource.'
                record.complain("resource", cause)
            elif first := self.resource_rows.get((project, name)):
                record.complain("resource", f'resource "{name}" is already in row {first.row}')
            elif name:
                self.resource_rows[project, name] = record
                resources.append(Resource(name, cast(Kind, kind), capacity, project))
        return resources

    def _calendar(self) -> list[Period]:
        periods, declared, strays = [], {name for _, name in self.resource_rows}, 0
        for record in self.tables["calendar"].records if "calendar" in self.tables else ():
            name, project = record.name("resource"), self._owner(record)
            start, end = record.whole("from"), record.whole("to") if record.cells["to"] else None
            period = Period(name, start, end, record.amount("capacity"), project)
            if name and name not in declared:
                hint = self.complaints.hint(name, declared)
                record.complain("resource", f'"{name}" is not one of the resources.{hint}')
            # The model looks for the right owner of each, which a flood would make slow.
            elif (project, name) not in self.resource_rows and (strays := strays + 1) > MAX_FAULTS:
                record.complain("project", f'is not the owner of "{name}"')
            if not record.faulty:
                periods.append(period)
                self.period_rows.append(record)
        return periods

    def _demand_columns(self) -> list[str]:
        """The resources' columns. Another of numbers is refused: it may be a misspelt one."""
        table, hint = self.tables["activities"], self.complaints.hint
        declared = {name: record for (_, name), record in self.resource_rows.items()}
        absent = dict.fromkeys(name for name in (*declared, "energy") if name not in table.columns)
        strays = []
        for column in table.columns:
            if column in declared or column in COLUMNS["activities"] or is_remark(column):
                continue
            cells = [r.cells[column] for r in table.records if r.cells[column] not in NOTHING]
            if cells and 2 * sum(map(is_number, cells)) >= len(cells):
                strays.append(column)
                advice = hint(column, absent) or ' Declare it, or name the column "notes".'
                cause = f'"{column}" holds numbers, but is not one of the resources.{advice}'
                self.complaints.add(table.source, cause, table.header_row, column)
        for name, record in declared.items():
            if name in absent and not hint(name, strays):
                cause = f'resource "{name}" has no column in {table.source}'
                self.complaints.add(record.source, cause, record.row, "resource")
        return [column for column in table.columns if column in declared]

    def _modes(self, demand_columns: list[str]) -> dict[tuple[str, str], list[Mode]]:
        found: dict[tuple[str, str], list[Mode]] = {}
        for record in self.tables["activities"].records:
            project = meant(record.name("project"), self.project_rows)
            name, cells = record.name("activity"), record.cells
            mode = Mode(
                record.name("mode"),
                record.whole("duration"),
                record.amount("energy") if "energy" in cells else 0.0,
                {c: record.amount(c) for c in demand_columns if cells[c] not in NOTHING},
            )
            if project and project not in self.project_rows:
                hint = self.complaints.hint(project, self.project_rows)
                record.complain("project", f'"{project}" is not one of the projects.{hint}')
            if project not in self.project_rows or not name:
                continue
            rows = self.mode_rows.setdefault((project, name), {})
            if mode.name not in rows:
                rows[mode.name] = record
                found.setdefault((project, name), []).append(mode)
            elif mode.name:
                cause = f'mode "{mode.name}" of activity "{name}" is already in row'
                cause += f" {rows[mode.name].row}"
                if isinstance(cells["activity"], Numeral) and "." in name:
                    cause += f". Excel makes {name} out of {name}0. {AS_NUMBER}"
                record.complain("mode", cause)
        return found

    def _activities(self, modes: dict[tuple[str, str], list[Mode]]) -> dict[str, list[Activity]]:
        names: dict[str, set[str]] = {}
        for project, name in modes:
            names.setdefault(project, set()).add(name)
        activities: dict[str, list[Activity]] = {}
        for (project, name), options in modes.items():
            first, *later = self.mode_rows[project, name].values()
            before = _predecessors(first, names[project])
            for record in later:
                if record.cells["predecessors"] == first.cells["predecessors"]:
                    continue
                again = _predecessors(record, names[project])
                if again and set(again) != set(before) and names[project].issuperset(before):
                    cause = f'activity "{name}" has other predecessors in its first row'
                    record.complain("predecessors", f"{cause}, {first.row}")
            activities.setdefault(project, []).append(Activity(name, tuple(options), before))
        return activities

    def _lookalikes(self) -> list[str]:
        """Notes of activities that may be one, whose name was typed in two ways."""
        first: dict[tuple[str, ...], str] = {}
        notes = []
        for (project, name), rows in self.mode_rows.items():
            other = first.setdefault((project, *name.casefold().split()), name)
            if other != name and rows.keys().isdisjoint(self.mode_rows[project, other]):
                notes.append(f'"{other}" and "{name}" of "{project}" are read as two activities.')
        return abridged(notes)

    def _place(self, fault: Fault, misread: bool) -> None:
        """Report a fault of the model at its cell, unless it only echoes a misread one."""
        project = fault.project or ""
        if fault.period is not None:
            record, shortage = self.period_rows[fault.period], False
        elif fault.activity is not None:
            rows = self.mode_rows[project, fault.activity]
            record = next(iter(rows.values())) if fault.mode is None else rows[fault.mode]
            shortage = fault.mode is None and fault.column == "mode"
        elif fault.resource is not None:
            record = self.resource_rows[fault.project, fault.resource]
            shortage = fault.column == "capacity"
        elif fault.project is not None:
            record, shortage = self.project_rows[project], False
        else:
            table = self.tables[_TABLE_OF.get(fault.column, "activities")]
            self.complaints.add(table.source, fault.message, column=fault.column)
            return
        # A shortage that was worked out from stand-ins or dropped rows may not be real.
        if fault.column not in record.faulty and not (shortage and misread):
            self.complaints.add(record.source, fault.message, record.row, fault.column)


def _predecessors(record: Record, known: set[str]) -> tuple[str, ...]:
    text = record.text("predecessors") and record.cells["predecessors"]
    try:
        return tuple(listed(text, known))
    except ValueError as error:
        record.complain("predecessors", str(error))
        return ()


def _drop_decimals(table: Table, *columns: str) -> None:
    """Where a program wrote all of a column's names as 1.0, 2.0, ..., they are 1, 2, ..."""
    for column in columns:
        if all(re.fullmatch(r"\d+[.,]0", record.cells[column]) for record in table.records):
            for record in table.records:
                record.cells[column] = record.cells[column][:-2]
