"""Why a schedule ends when it does, and where one needs more than there is."""

from collections import defaultdict
from typing import Literal, NamedTuple

from multisched.model import Assignment, Portfolio, Resource, Schedule
from multisched.model.amounts import SCALE, exact

Cause = Literal["link", "resource", "capacity", "begun", "now", "release", "not_before", "free"]


class Step(NamedTuple):
    """An activity, by its position in the portfolio, and what keeps it from starting sooner.

    `detail` is a link's kind and lag, or a resource's name.
    """

    activity: int
    cause: Cause
    detail: tuple[str, int] | str | None = None


class Overload(NamedTuple):
    """A period in which a resource is over its capacity, at its worst. A budget has no period."""

    resource: str
    project: str | None
    start: int | None
    finish: int | None
    load: float
    capacity: float


def chain(portfolio: Portfolio, schedule: Schedule) -> list[Step]:
    """Activities up to the last, each held back by a link from the one before or by its resource.

    Where several things hold an activity back, the chain follows a link, and else its own dates.
    """
    portfolio = portfolio.reduced
    numbers = {key: index for index, key in enumerate(portfolio.activities)}
    rows = {row[:2]: row for row in schedule.assignments}
    releases = {project.name: project.release for project in portfolio.projects}
    steps: dict[Assignment, Step] = {}

    def held_back(row: Assignment) -> tuple[Step, Assignment | None]:
        number, activity = numbers[row[:2]], portfolio.activities[row[:2]]
        if row.start < portfolio.now:
            return Step(number, "begun"), None
        for link in activity.all_links:
            other = rows[row.project, link.predecessor]
            if other not in steps and row.start == link.earliest(
                *other[3:], row.finish - row.start
            ):
                return Step(number, "link", (link.kind, link.lag)), other
        dates: dict[int, Cause] = {activity.not_before: "not_before"}
        dates[releases[row.project]] = "release"
        if portfolio.now:
            dates[portfolio.now] = "now"
        if row.start in dates:
            return Step(number, dates[row.start]), None
        if found := _wait(portfolio, schedule, row):
            name, holders = found
            holder = next((other for other in holders if other not in steps), None)
            return Step(number, "resource" if holder else "capacity", name), holder
        return Step(number, "free"), None

    row: Assignment | None = max(rows.values(), key=lambda row: (row.finish, row.start))
    while row:
        steps[row], row = held_back(row)
    return list(steps.values())[::-1]


def _wait(
    portfolio: Portfolio, schedule: Schedule, row: Assignment
) -> tuple[str, list[Assignment]] | None:
    """A resource that had no room for the row just before its start, and those who then let go."""
    running = [other for other in schedule.assignments if other.start < row.start <= other.finish]
    for name, demand in portfolio.modes[row[:3]].demands.items():
        resource = portfolio.resources_of(row.project)[name]
        if resource.renewable and row.finish > row.start:
            users = (other for other in running if resource.project in (None, other.project))
            held = {other: portfolio.modes[other[:3]].demands.get(name, 0) for other in users}
            capacity = [n for time, n in portfolio.capacity_of(resource) if time < row.start][-1]
            if sum(map(exact, held.values())) + exact(demand) > exact(capacity):
                return name, [other for other, n in held.items() if n and other.finish == row.start]
    return None


def overloads(portfolio: Portfolio, schedule: Schedule) -> list[Overload]:
    """Each unbroken period over a capacity or the power limit, and each budget that is exceeded."""
    portfolio = portfolio.reduced
    changes: dict[Resource, dict[int, int]] = {r: defaultdict(int) for r in portfolio.resources}
    for row in schedule.assignments:
        for name, amount in portfolio.modes[row[:3]].demands.items():
            resource = portfolio.resources_of(row.project)[name]
            changes[resource][row.start] += exact(amount)
            changes[resource][row.finish] -= exact(amount) * resource.renewable
    found = []
    for resource, change in changes.items():
        owner = resource.name, resource.project
        if not resource.renewable:
            if (spent := sum(change.values())) > exact(resource.capacity):
                found.append(Overload(*owner, None, None, spent / SCALE, resource.capacity))
            continue
        capacities = dict(portfolio.capacity_of(resource))
        load, capacity = 0, 0
        over: list[tuple[int, int, int]] = []
        for time in sorted({*change, *capacities}):
            load += change[time]
            capacity = exact(capacities[time]) if time in capacities else capacity
            if load > capacity:
                over.append((time, load, capacity))
            elif over:
                _, most, limit = max(over, key=lambda moment: moment[1] - moment[2])
                found.append(Overload(*owner, over[0][0], time, most / SCALE, limit / SCALE))
                over = []
    return found
