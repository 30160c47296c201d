"""Is this schedule feasible? Plain Python that shares nothing with the decoder."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from operator import le
from typing import NamedTuple
from weakref import finalize

from multisched.model import Assignment, Link, Portfolio, Resource, Schedule, near_name
from multisched.model.amounts import SCALE, exact, show


def check(portfolio: Portfolio, schedule: Schedule) -> list[str]:
    """Every constraint that the schedule breaks, in words. An empty list means feasible.

    The makespan and energy that the schedule claims are checked too. An activity holds its
    renewable resources from its start up to its finish, so one of zero length holds none.

    >>> import multisched
    >>> portfolio = multisched.read("data/example")
    >>> schedule = multisched.solve(portfolio, "baseline").fastest()
    >>> multisched.check(portfolio, schedule)
    []
    >>> multisched.check(portfolio, multisched.Schedule.of(portfolio, schedule.assignments[1:]))
    ['activity "Cast wall panels" of project "School" is missing']
    """
    portfolio = portfolio.reduced
    rules = _rules_of(portfolio)
    rows = schedule.assignments
    broken: list[str] = []
    placed: list[Assignment | None] = [None] * len(rules.numbers)
    changes: list[defaultdict[int, int]] = [defaultdict(int) for _ in portfolio.resources]
    spent = [0] * len(portfolio.resources)
    energy, all_known, makespan = 0, True, 0

    for row in rows:
        project, activity, mode, start, finish = row
        if finish > makespan:
            makespan = finish
        needs = rules.needs.get((project, activity, mode))
        if needs is None:
            broken.append(_unknown(portfolio, row))
            all_known = False
            if (project, activity) in rules.numbers:
                placed[rules.numbers[project, activity]] = row
            continue
        number, release, duration, mode_energy, holds, spends = needs
        placed[number] = row
        energy += mode_energy
        if start % 1:
            broken.append(f"{_named(row)} starts at {start}, which is not a whole number")
        if start < release:
            broken.append(f"{_named(row)} starts at {start}, before the release at {release}")
        if finish != start + duration:
            broken.append(
                f"{_named(row)} runs from {start} to {finish}, "
                f'but the duration of mode "{mode}" is {duration}'
            )
            finish = start + duration
        for resource, amount in holds:
            change = changes[resource]
            change[start] += amount
            change[finish] -= amount
        for resource, amount in spends:
            spent[resource] += amount

    if portfolio.now:
        broken += _against_progress(portfolio, schedule)
    if len(rows) != len(placed) or None in placed:
        broken += _miscounted(portfolio, schedule)
    if rules.limits or rules.other_links:
        broken += _against_dates_and_links(rules, placed)
    for earlier, later in rules.links:
        first, then = placed[earlier], placed[later]
        if first and then and then.start < first.finish:
            broken.append(
                f"{_named(then)} starts at {then.start}, "
                f'before its predecessor "{first.activity}" finishes at {first.finish}'
            )
    for limit, change, used in zip(portfolio.resources, changes, spent, strict=True):
        if change:
            broken += _overloads(portfolio, schedule, limit, change)
        elif used > exact(limit.capacity):
            broken.append(
                f'non-renewable budget "{limit.name}" of project "{limit.project}" is '
                f"{show(limit.capacity)}, but the chosen modes use {show(used / SCALE)}"
            )
    if schedule.makespan != makespan:
        broken.append(f"the makespan is given as {schedule.makespan}, but is {makespan}")
    energy += exact(portfolio.site_power) * makespan
    if all_known and not _same(schedule.energy, energy / SCALE):
        broken.append(
            f"the energy is given as {show(schedule.energy)}, but is {show(energy / SCALE)}"
        )
    return broken


class _Needs(NamedTuple):
    """A mode in exact amounts. `holds` and `spends` pair a resource's position with a demand."""

    activity: int
    release: int
    duration: int
    energy: int
    holds: tuple[tuple[int, int], ...]
    spends: tuple[tuple[int, int], ...]


class _Rules:
    """A portfolio as look-up tables. A study checks thousands of schedules against each."""

    def __init__(self, portfolio: Portfolio) -> None:
        self.numbers = {key: number for number, key in enumerate(portfolio.activities)}
        links = [
            (self.numbers[project, link.predecessor], self.numbers[project, name], link)
            for (project, name), activity in portfolio.activities.items()
            for link in activity.all_links
        ]
        self.links = [(first, then) for first, then, link in links if link.plain]
        self.other_links: list[tuple[int, int, Link]] = [row for row in links if not row[2].plain]
        begun = {row[:2] for row in portfolio.begun}  # What has happened overrules a `not_before`.
        self.limits = [
            (
                self.numbers[p.name, a.name],
                a.not_before * ((p.name, a.name) not in begun),
                p.deadline,
            )
            for p in portfolio.projects
            for a in p.activities
            if a.not_before or p.deadline is not None
        ]
        positions = {resource: index for index, resource in enumerate(portfolio.resources)}
        releases = {project.name: project.release for project in portfolio.projects}
        self.needs: dict[tuple[str, str, str], _Needs] = {}
        for key, mode in portfolio.modes.items():
            resources = portfolio.resources_of(key[0])
            demands = [(resources[name], exact(amount)) for name, amount in mode.demands.items()]
            self.needs[key] = _Needs(
                self.numbers[key[:2]],
                releases[key[0]],
                mode.duration,
                exact(mode.energy),
                tuple((positions[r], n) for r, n in demands if r.renewable and mode.duration),
                tuple((positions[r], n) for r, n in demands if not r.renewable),
            )


# Keyed by identity, because hashing a portfolio takes as long as checking a schedule.
_RULES: dict[int, _Rules] = {}


def _rules_of(portfolio: Portfolio) -> _Rules:
    key = id(portfolio)
    if key not in _RULES:
        _RULES[key] = _Rules(portfolio)
        finalize(portfolio, _RULES.pop, key, None)
    return _RULES[key]


def _against_dates_and_links(rules: _Rules, placed: list[Assignment | None]) -> Iterator[str]:
    late: dict[str, tuple[int, int]] = {}
    for number, not_before, deadline in rules.limits:
        if (row := placed[number]) and 0 <= row.start < not_before:
            yield f"{_named(row)} starts at {row.start}, but may not before {not_before}"
        if row and deadline is not None and row.finish > deadline:
            late[row.project] = max(late.get(row.project, (0, 0)), (row.finish, deadline))
    for project, (finish, deadline) in late.items():
        yield f'project "{project}" finishes at {finish}, after its deadline of {deadline}'
    verbs = {"S": "starts", "F": "finishes"}
    for earlier, later, (other, kind, lag) in rules.other_links:
        if (first := placed[earlier]) and (then := placed[later]):
            theirs = first.start if kind[0] == "S" else first.finish
            ours = then.start if kind[1] == "S" else then.finish
            if ours < theirs + lag:
                yield (
                    f"{_named(then)} {verbs[kind[1]]} at {ours}, but its link {kind}{lag:+} asks "
                    f'for {theirs + lag}, as "{other}" {verbs[kind[0]]} at {theirs}'
                )


def _overloads(
    portfolio: Portfolio, schedule: Schedule, resource: Resource, change: defaultdict[int, int]
) -> Iterator[str]:
    """Each period in which the load, which changes by `change[time]`, is above capacity."""
    periods = [p for p in portfolio.calendar if p.resource == resource.name]
    periods = [p for p in periods if p.project == resource.project]
    edges = [time for p in periods for time in (p.start, p.end) if time is not None]
    times = sorted({*change, *edges})
    loads = list(accumulate(map(change.__getitem__, times)))
    capacities = [exact(resource.capacity)] * len(times)
    for period in periods:
        last = len(times) if period.end is None else bisect_left(times, period.end)
        for index in range(bisect_left(times, period.start), last):
            capacities[index] = exact(period.capacity)
    if all(map(le, loads, capacities)):
        return
    owner = f' of project "{resource.project}"' if resource.project else ""
    begin, peak, peak_time, limit = None, 0, 0, 0
    for time, load, capacity in zip(times, loads, capacities, strict=True):
        if load > capacity:
            begin = time if begin is None else begin
            if load - capacity > peak - limit:
                peak, peak_time, limit = load, time, capacity
        elif begin is not None:
            yield (
                f'{resource.kind} resource "{resource.name}"{owner} is over its capacity of '
                f"{show(limit / SCALE)} from {begin} to {time}: at {peak_time}, "
                f"{show(peak / SCALE)} are held by "
                + ", ".join(_holders(portfolio, schedule, resource, peak_time))
            )
            begin, peak, limit = None, 0, 0


def _holders(
    portfolio: Portfolio, schedule: Schedule, resource: Resource, time: int
) -> Iterator[str]:
    for row in schedule.assignments:
        if row.start <= time and resource.project in (None, row.project):
            mode = portfolio.modes.get(row[:3])
            if mode and resource.name in mode.demands and time < row.start + mode.duration:
                yield _named(row)


def _against_progress(portfolio: Portfolio, schedule: Schedule) -> Iterator[str]:
    begun = {row[:2]: row for row in portfolio.begun}
    for row in schedule.assignments:
        if fixed := begun.get(row[:2]):
            if row[:4] != fixed:
                yield (
                    f'{_named(row)} starts at {row.start} in mode "{row.mode}", '
                    f'but has begun at {fixed.start} in mode "{fixed.mode}"'
                )
        elif row.start < portfolio.now:
            yield f"{_named(row)} starts at {row.start}, but had not begun by {portfolio.now}"


def _miscounted(portfolio: Portfolio, schedule: Schedule) -> Iterator[str]:
    counts = Counter(row[:2] for row in schedule.assignments)
    for project, activity in portfolio.activities:
        count = counts[project, activity]
        if count != 1:
            cause = f"is scheduled {count} times" if count else "is missing"
            yield f'activity "{activity}" of project "{project}" {cause}'


def _unknown(portfolio: Portfolio, row: Assignment) -> str:
    if activity := portfolio.activities.get(row[:2]):
        modes = ", ".join(f'"{mode.name}"' for mode in activity.modes)
        return f'{_named(row)} has no mode "{row.mode}", only {modes}'
    if names := [name for project, name in portfolio.activities if project == row.project]:
        hint = near_name(str(row.activity), names)
    else:
        hint = near_name(str(row.project), (project.name for project in portfolio.projects))
    return f"{_named(row)} is not in the portfolio.{hint}"


def _named(row: Assignment) -> str:
    return f'activity "{row.activity}" of project "{row.project}"'


def _same(claimed: float, true: float) -> bool:
    """Equal to the last decimal that counts, give or take the drift of a sum of floats."""
    return abs(claimed - true) <= max(0.5 / SCALE, 1e-14 * true)
