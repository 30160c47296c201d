"""A plan's resources as global capacities, which its tasks and its begun work fit."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import floor

from multisched.formats.plans.import_notes import Remarks
from multisched.formats.plans.outline import unique_names
from multisched.formats.plans.worktime import Data
from multisched.formats.spreadsheets.headers import COLUMNS, fold, is_remark
from multisched.model import Period, Portfolio, Resource

MILLION = 10**6
"""Amounts are whole millionths here. Cut off like that, three thirds still fit into one."""
_FOR_EVER = "2049-12-31"
"""MS Project's and MPXJ's last day."""
Held = tuple[int, int, int]
"""The start, finish and amount of a resource's use."""


def millionths(units: float) -> int:
    """The amount in whole millionths."""
    return max(floor(units * MILLION + 1e-3), 0)


def limited(resources: Sequence[Data], used: set[int], remarks: Remarks) -> dict[int, str]:
    """The names of those resources in use that are capacities, by their positions."""
    kept = {}
    for index in sorted(used):
        resource = resources[index]
        if resource["type"] in ("MATERIAL", "COST"):
            remarks.add("material", resource["name"])
        elif not resource["limits"]:
            remarks.add("unlimited", resource["name"])
        else:
            kept[index] = resource
    # In the tables a resource heads a column, beside the fixed ones.
    fixed = {*map(fold, COLUMNS["activities"]), "group", "notbefore", "predecessor"}
    names = [resource["name"] or "" for resource in kept.values()]
    taken = [name for name in names if fold(name) in fixed or is_remark(name)]
    return dict(zip(kept, unique_names(list(kept.values()), remarks, taken), strict=True))


def capacity(
    name: str,
    limits: Sequence[tuple[str | None, str | None, float]],
    most: int,
    begun: Sequence[Held],
    time_of: Callable[[str], int],
    remarks: Remarks,
) -> tuple[Resource, list[Period]]:
    """The resource and its periods. In the end it has room for the `most` that a task needs."""
    levels = {0: 0}
    for begin, end, units in sorted(limits, key=lambda limit: limit[0] or ""):
        levels[max(time_of(begin), 0) if begin else 0] = millionths(units)
        if end and end < _FOR_EVER:
            levels[max(time_of(end), 0)] = 0
    edges = sorted(levels)
    if levels[edges[-1]] < most:
        remarks.add("raised", name)
        levels = {time: level and max(level, most) for time, level in levels.items()}
        levels[edges[-1]] = most
    change = Counter[int]()
    for start, finish, amount in begun:
        change[start] += amount
        change[finish] -= amount
    steps: list[tuple[int, int]] = []
    load, exceeded = 0, False
    for time in sorted({*edges, *change}):
        load, level = load + change[time], levels[edges[bisect_right(edges, time) - 1]]
        exceeded |= load > level
        if not steps or steps[-1][1] != max(load, level):
            steps.append((time, max(load, level)))
    if exceeded:
        remarks.add("overloaded", name)
    usual = steps[-1][1]
    periods = [Period(name, a, b, n / MILLION) for (a, n), (b, _) in pairwise(steps) if n != usual]
    return Resource(name, "global", usual / MILLION), periods


def scarce(portfolio: Portfolio, makespan: int) -> list[str]:
    """The resources that cannot do their work in that time, the most overworked first.

    Planners who never level leave each limit at their tool's default of one unit.
    """
    work: dict[str, float] = defaultdict(float)
    for mode in portfolio.modes.values():
        for name, units in mode.demands.items():
            work[name] += units * mode.duration
    times = {
        r.name: round(work[r.name] / max(units for _, units in portfolio.capacity_of(r)), 6)
        for r in portfolio.resources
        if work[r.name]
    }
    return sorted((name for name in times if times[name] > makespan), key=lambda n: -times[n])
