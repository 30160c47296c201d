"""The resources, and what each mode needs of them."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import cast

from multisched.formats.spreadsheets.headers import COLUMNS, fold
from multisched.formats.spreadsheets.names import meant
from multisched.formats.spreadsheets.numerals import NOTHING, is_number, number_in, split_unit
from multisched.formats.spreadsheets.records import Complaints, Record, Table
from multisched.formats.spreadsheets.units import Amounts
from multisched.model import Kind, Mode, Resource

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
_RENEWABLE = ("", "renewable", "renewables", "renewableresource", "work")
_ITEM = re.compile(r"(?:[^,;\n\[(]|\[[^\]\[]*\]|\([^()]*\)|[\[(])+")
_COUNTED = (
    re.compile(r"(?P<name>.+?) ?[\[(](?P<count>\d[^\])]*)[\])]"),
    re.compile(r"(?P<count>\d+) ?[x×]? (?P<name>.+)"),
    re.compile(r"(?P<name>.+) [x×] ?(?P<count>\d+)"),
)


def owner(record: Record, projects: Collection[str]) -> str | None:
    """The project in the row of a resource or a period, if it names one."""
    name = meant(record.text("project"), projects)
    return None if name in NOTHING and name not in projects else name


class Supplies:
    """The declared resources, and those that a column of resource names adds."""

    def __init__(
        self, table: Table | None, projects: Collection[str], complaints: Complaints
    ) -> None:
        self.rows: dict[tuple[str | None, str], Record] = {}
        self.amounts = Amounts()
        self._complaints = complaints
        self._resources: list[Resource] = []
        self._unstated: set[tuple[str | None, str]] = set()
        for record in table.records if table else ():
            self._declare(record, projects)
        self._spelt = {fold(name): name for _, name in self.rows}
        self.names = {name: record for (_, name), record in self.rows.items()}
        self._added: dict[str, None] = {}

    def _declare(self, record: Record, projects: Collection[str]) -> None:
        name, project, kind = record.name("resource"), owner(record, projects), record.text("kind")
        if fold(kind) in _RENEWABLE:
            kind = "global" if project is None else "local"
        kind, capacity = _KINDS.get(fold(kind), kind), 0.0
        if kind in ("local", "nonrenewable") and project is None and len(projects) == 1:
            [project] = projects
        if record.cells["capacity"] or kind == "nonrenewable":
            capacity = self.amounts.read(record, "capacity", name)
        else:
            self._unstated.add((project, name))
        if name in COLUMNS["activities"]:
            cause = f'"{name}" is a fixed column of the activities. Rename the resource.'
            record.complain("resource", cause)
        elif first := self.rows.get((project, name)):
            record.complain("resource", f'resource "{name}" is already in row {first.row}')
        elif name:
            self.rows[project, name] = record
            self._resources.append(Resource(name, cast(Kind, kind), capacity, project))

    def demands(self, record: Record, columns: Iterable[str]) -> dict[str, float]:
        """What the row's mode needs. A resource's own column wins over a list of names."""
        cells = record.cells
        own = {c: self.amounts.read(record, c, c) for c in columns if cells[c] not in NOTHING}
        if "resource names" not in record.soft or not record.filled("resource names"):
            return own
        text, listed = record.text("resource names"), dict[str, float]()
        for item in [text] if fold(text) in self._spelt else _ITEM.findall(text[:10_000]):
            if item.strip() and (demand := self._listed(record, item.strip())):
                listed[demand[0]] = listed.get(demand[0], 0) + demand[1]
        return listed | own

    def _listed(self, record: Record, item: str) -> tuple[str, float] | None:
        """The resource and the amount in "Crane", "Crew[200%]", "Crew (2)" or "2 x Crew"."""
        name, count = item, "1"
        for form in () if fold(item) in self._spelt else _COUNTED:
            if match := form.fullmatch(item[:200]):
                name, count = match["name"], match["count"]
                break
        number, unit = split_unit(count)
        if is_number(name) or (fold(name) not in self._spelt and unit not in ("", "%")):
            record.warn("resource names", f'"{item}" is no crew or machine, so it is not read.')
            return None
        try:
            amount = number_in(number, record.conventions, record.separator)
        except ValueError as error:
            record.complain("resource names", str(error))
            return None
        if name not in self.names:
            key = fold(name)
            name = self._spelt.get(key) or self._spelt.setdefault(key.rstrip("."), name)
        if name not in self.names:
            self._added[name] = None
        return name, float(amount / 100 if unit == "%" else amount)

    def resources(self, modes: Mapping[tuple[str, str], list[Mode]]) -> list[Resource]:
        """All of them. One without a stated capacity has the most that any one mode needs."""
        unstated = self._unstated | {(None, name) for name in self._added}
        most = dict.fromkeys(unstated, 0.0)
        for (project, _), options in modes.items() if unstated else ():
            for name, amount in (demand for mode in options for demand in mode.demands.items()):
                for key in most.keys() & {(project, name), (None, name)}:
                    most[key] = max(most[key], amount)
        found = [*self._resources, *(Resource(name, "global", 0) for name in self._added)]
        found = [replace(r, capacity=most.get((r.project, r.name), r.capacity)) for r in found]
        if assumed := [
            f'{r.capacity:g} of "{r.name}"' for r in found if (r.project, r.name) in most
        ]:
            self._complaints.note(
                "Where no capacity is stated, it is taken to be the most that one activity needs: "
                f'{", ".join(assumed)}. Give the true ones in the table "resources".'
            )
        for name in self._added:
            if hint := self._complaints.hint(name, self.names):
                self._complaints.note(f'Warning: "{name}" is read as a resource of its own.{hint}')
        return found
