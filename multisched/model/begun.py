"""What keeps the work already begun from fitting its portfolio."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Protocol

from multisched.model.amounts import SCALE, exact, show
from multisched.model.calendar import Steps
from multisched.model.errors import Fault, near_name
from multisched.model.parts import Activity, Begun, Mode, Project, Resource
from multisched.model.validate import is_time


class UnderWay(Protocol):
    """What these checks read of a portfolio."""

    @property
    def projects(self) -> tuple[Project, ...]: ...
    @property
    def activities(self) -> Mapping[tuple[str, str], Activity]: ...
    @property
    def modes(self) -> Mapping[tuple[str, str, str], Mode]: ...
    @property
    def begun(self) -> tuple[Begun, ...]: ...
    @property
    def planned(self) -> tuple[Begun, ...]: ...
    @property
    def now(self) -> int: ...
    def resources_of(self, project: str) -> Mapping[str, Resource]: ...
    def capacity_of(self, resource: Resource) -> Steps: ...


def progress_faults(portfolio: UnderWay) -> list[Fault]:
    """Faults of `portfolio.begun`, each with its row's position there."""
    if not is_time(portfolio.now):
        return [Fault(f"now must be a whole number from 0 up, but is {portfolio.now!r}")]
    unknown = list(naming_faults(portfolio, portfolio.begun + portfolio.planned))
    return unknown or [*_timing_faults(portfolio), *_overloads(portfolio)]


def naming_faults(portfolio: UnderWay, rows: tuple[Begun, ...]) -> Iterator[Fault]:
    """Rows that name nothing in the portfolio, repeat an activity or have no proper start."""
    seen = set()
    projects = {project.name: project for project in portfolio.projects}
    for index, row in enumerate(rows):
        activity = portfolio.activities.get(row[:2])
        if row.project not in projects:
            hint = near_name(str(row.project), projects)
            column, cause = "project", f'"{row.project}" is not a project.{hint}'
        elif activity is None:
            hint = near_name(str(row.activity), (a.name for a in projects[row.project].activities))
            column, cause = "activity", f"there is no {_named(row)}.{hint}"
        elif row[:3] not in portfolio.modes:
            modes = ", ".join(f'"{mode.name}"' for mode in activity.modes)
            column, cause = "mode", f'{_named(row)} has no mode "{row.mode}", only {modes}'
        elif row[:2] in seen:
            column, cause = "activity", f"{_named(row)} is listed twice"
        elif not is_time(row.start):
            column, cause = "start", f"{_named(row)} starts at {row.start!r}, not a time from 0 up"
        else:
            seen.add(row[:2])
            continue
        yield Fault(cause, column=column, begun=index)


def _timing_faults(portfolio: UnderWay) -> Iterator[Fault]:
    finish = {row[:2]: row.start + portfolio.modes[row[:3]].duration for row in portfolio.begun}
    start = {row[:2]: row.start for row in portfolio.begun}
    release = {project.name: project.release for project in portfolio.projects}
    for index, row in enumerate(portfolio.begun):
        causes = []
        if row.start >= portfolio.now:
            causes.append(f"which is not before now, {portfolio.now}")
        if row.start < release[row.project]:
            causes.append(f"before the project's release at {release[row.project]}")
        duration = finish[row[:2]] - row.start
        for link in portfolio.activities[row[:2]].all_links:
            other, key = link.predecessor, (row.project, link.predecessor)
            if key not in start:
                # A lead or a link to its finish can let an activity begin ahead of its predecessor.
                least = min(mode.duration for mode in portfolio.activities[key].modes)
                if link.earliest(portfolio.now, portfolio.now + least, duration) > row.start:
                    causes.append(f'but its predecessor "{other}" has not begun')
            elif (allowed := link.earliest(start[key], finish[key], duration)) > row.start:
                causes.append(
                    f'before its predecessor "{other}" finishes at {allowed}'
                    if link.plain
                    else f'before its link {link.kind}{link.lag:+} to "{other}" allows, {allowed}'
                )
        for cause in causes:
            yield Fault(f"{_named(row)} began at {row.start}, {cause}", column="start", begun=index)


def _overloads(portfolio: UnderWay) -> Iterator[Fault]:
    """The first time, for each resource, at which begun work holds more than there is."""
    holders: dict[Resource, list[tuple[int, int, int, int]]] = {}
    for index, row in enumerate(portfolio.begun):
        mode = portfolio.modes[row[:3]]
        for name, amount in mode.demands.items():
            if (resource := portfolio.resources_of(row.project)[name]).renewable:
                held = row.start, row.start + mode.duration, exact(amount), index
                holders.setdefault(resource, []).append(held)
    for resource, spans in holders.items():
        capacities, change = dict(portfolio.capacity_of(resource)), Counter[int]()
        for start, finish, amount, _ in spans:
            change[start] += amount
            change[finish] -= amount
        load, capacity = 0, 0.0
        for time in sorted({*change, *capacities}):
            load, capacity = load + change[time], capacities.get(time, capacity)
            if load > exact(capacity):
                running = [index for start, finish, _, index in spans if start <= time < finish]
                names = ", ".join(_named(portfolio.begun[index]) for index in running)
                cause = (
                    f'at {time}, begun work holds {show(load / SCALE)} of "{resource.name}", '
                    f"which has {show(capacity)}: {names}. An activity runs without a break, "
                    "so a capacity can fall only once it has finished."
                )
                yield Fault(cause, column="start", begun=running[-1])
                break


def _named(row: Begun) -> str:
    return f'activity "{row.activity}" of project "{row.project}"'
