"""Reading a portfolio from its three tables: projects, resources and activities."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import cast

from srfo.formats.energy import with_energies
from srfo.formats.grid import read_csv
from srfo.formats.records import Complaints, Record, Table, table_of
from srfo.model import (
    Activity,
    Fault,
    InputError,
    Kind,
    Mode,
    Portfolio,
    PortfolioError,
    Project,
    Resource,
    near_name,
)

COLUMNS = {
    "projects": ("project", "release"),
    "resources": ("resource", "kind", "project", "capacity"),
    "activities": ("project", "activity", "predecessors", "mode", "duration", "energy"),
}
"""Each table's own columns. Only "energy" may be left out."""


def read_folder(folder: Path, energy_seed: int = 0) -> Portfolio:
    """The portfolio in a folder of three CSV files."""
    complaints = Complaints()
    tables = {}
    for name, columns in COLUMNS.items():
        try:
            grid = read_csv(folder / f"{name}.csv")
        except InputError as error:
            complaints.include(error)
            continue
        if table := table_of(grid, [c for c in columns if c != "energy"], complaints):
            tables[name] = table
    if len(tables) < len(COLUMNS):
        complaints.raise_any()
    portfolio = _Reader(tables, complaints).portfolio(folder.resolve().name)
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

    def portfolio(self, name: str) -> Portfolio:
        releases = self._releases()
        resources = self._resources()
        activities = self._activities(self._demand_columns())
        projects = [Project(p, tuple(activities.get(p, ())), r) for p, r in releases.items()]
        misread = bool(self.complaints)
        try:
            portfolio = Portfolio(tuple(projects), tuple(resources), name)
        except PortfolioError as error:
            # A wrongly declared resource is one fault, not one for each mode that needs it.
            misdeclared = {fault.resource for fault in error.faults if fault.resource}
            for fault in error.faults:
                if not (fault.mode and fault.column in misdeclared):
                    self._place(fault, misread)
        self.complaints.raise_any()
        return portfolio

    def _releases(self) -> dict[str, int]:
        releases = {}
        for record in self.tables["projects"].records:
            name, release = record.name("project"), record.whole("release")
            if first := self.project_rows.get(name):
                record.complain("project", f'project "{name}" is already in row {first.row}')
            elif name:
                self.project_rows[name], releases[name] = record, release
        return releases

    def _resources(self) -> list[Resource]:
        resources = []
        for record in self.tables["resources"].records:
            name, project = record.name("resource"), record.cells["project"] or None
            kind, capacity = cast(Kind, record.cells["kind"]), record.amount("capacity")
            if name in COLUMNS["activities"]:
                cause = f'"{name}" is a fixed column of the activities. Rename the resource.'
                record.complain("resource", cause)
            elif first := self.resource_rows.get((project, name)):
                record.complain("resource", f'resource "{name}" is already in row {first.row}')
            elif name:
                self.resource_rows[project, name] = record
                resources.append(Resource(name, kind, capacity, project))
        return resources

    def _demand_columns(self) -> list[str]:
        """The resources' columns. Any other is refused, since it may be a misspelt one."""
        table = self.tables["activities"]
        declared = {name: record for (_, name), record in self.resource_rows.items()}
        absent = [name for name in (*declared, "energy") if name not in table.columns]
        strays = [c for c in table.columns if c not in declared and c not in COLUMNS["activities"]]
        for column in strays:
            cause = f'"{column}" is not one of the resources.{near_name(column, absent)}'
            self.complaints.add(table.source, cause, table.header_row, column)
        for name, record in declared.items():
            if name in absent and not near_name(name, strays):
                cause = f'resource "{name}" has no column in {table.source}'
                self.complaints.add(record.source, cause, record.row, "resource")
        return [column for column in table.columns if column in declared]

    def _activities(self, demand_columns: list[str]) -> dict[str, list[Activity]]:
        found: dict[tuple[str, str], Activity] = {}
        for record in self.tables["activities"].records:
            key = project, name = record.name("project"), record.name("activity")
            mode = Mode(
                record.name("mode"),
                record.whole("duration"),
                record.amount("energy") if "energy" in record.cells else 0.0,
                {c: record.amount(c) for c in demand_columns if record.cells[c]},
            )
            if project and project not in self.project_rows:
                hint = near_name(project, self.project_rows)
                record.complain("project", f'"{project}" is not one of the projects.{hint}')
            if project not in self.project_rows or not name:
                continue
            rows = self.mode_rows.setdefault(key, {})
            listed = (other.strip() for other in record.cells["predecessors"].split(";"))
            predecessors = tuple(filter(None, listed))
            activity = found.setdefault(key, Activity(name, (), predecessors))
            if predecessors and set(predecessors) != set(activity.predecessors):
                first = next(iter(rows.values()))
                cause = f'activity "{name}" has other predecessors in its first row, {first.row}'
                record.complain("predecessors", cause)
            if mode.name not in rows:
                rows[mode.name] = record
                found[key] = replace(activity, modes=(*activity.modes, mode))
            elif mode.name:
                cause = f'mode "{mode.name}" of activity "{name}" is already in row'
                record.complain("mode", f"{cause} {rows[mode.name].row}")
        activities: dict[str, list[Activity]] = {}
        for (project, _), activity in found.items():
            activities.setdefault(project, []).append(activity)
        return activities

    def _place(self, fault: Fault, misread: bool) -> None:
        """Report a fault of the model at its cell, unless it only echoes a misread one."""
        project = fault.project or ""
        if fault.activity is not None:
            rows = self.mode_rows[project, fault.activity]
            record = next(iter(rows.values())) if fault.mode is None else rows[fault.mode]
            shortage = fault.mode is None and fault.column == "mode"
        elif fault.resource is not None:
            record = self.resource_rows[fault.project, fault.resource]
            shortage = fault.column == "capacity"
        elif fault.project is not None:
            record, shortage = self.project_rows[project], False
        else:
            table = self.tables["activities" if self.project_rows else "projects"]
            self.complaints.add(table.source, fault.message, column=fault.column)
            return
        # A shortage that was worked out from stand-ins or dropped rows may not be real.
        if fault.column not in record.faulty and not (shortage and misread):
            self.complaints.add(record.source, fault.message, record.row, fault.column)
