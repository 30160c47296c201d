"""Renewable capacities that change over time."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import inf

from srfo.model.amounts import exact
from srfo.model.errors import Fault, near_name
from srfo.model.parts import Period, Resource
from srfo.model.validate import is_amount, is_time

Steps = tuple[tuple[int, float], ...]
"""(time, capacity) pairs by rising time, from 0. The last capacity holds for ever."""


def capacity_steps(resource: Resource, periods: Sequence[Period]) -> Steps:
    """The resource's capacity, with its own `periods`, which do not overlap, laid over it."""
    changes = {0: resource.capacity}
    changes |= {period.end: resource.capacity for period in periods if period.end is not None}
    changes |= {period.start: period.capacity for period in periods}
    steps = sorted(changes.items())
    return (steps[0], *(b for a, b in pairwise(steps) if exact(a[1]) != exact(b[1])))


def has_window(needs: Sequence[tuple[Steps, float]], earliest: int, duration: int) -> bool:
    """Whether capacities cover their demands together for `duration`, from `earliest` on."""
    closed = sorted(
        (begin, end)
        for steps, demand in needs
        for (begin, capacity), (end, _) in pairwise([*steps, (inf, 0)])
        if exact(capacity) < exact(demand)
    )
    start: float = earliest
    for begin, end in closed:
        if begin < start + duration:
            start = max(start, end)
    return start < inf


def calendar_faults(calendar: Sequence[Period], resources: Sequence[Resource]) -> Iterator[Fault]:
    """Faults of the periods, each with its position in `calendar`."""
    known = {(resource.name, resource.project): resource for resource in resources}
    sound: dict[tuple[str, str | None], list[int]] = {}
    for index, period in enumerate(calendar):
        causes = _causes(period, known)
        for column, cause in causes.items():
            yield Fault(cause, column=column, period=index)
        if not causes:
            sound.setdefault((period.resource, period.project), []).append(index)
    for (name, _), indices in sound.items():
        for i, j in pairwise(sorted(indices, key=lambda index: calendar[index].start)):
            first, second = calendar[i], calendar[j]
            if first.end is None or first.end > second.start:
                cause = f'two periods of "{name}" overlap: {_span(first)} and {_span(second)}'
                yield Fault(cause, column="from", period=j)


def _causes(period: Period, known: Mapping[tuple[str, str | None], Resource]) -> dict[str, str]:
    name, where = period.resource, f'a period of "{period.resource}"'
    causes = {}
    if resource := known.get((name, period.project)):
        if not resource.renewable:
            causes["resource"] = f'"{name}" is a budget, and only renewable capacities can change'
    elif (name, None) in known:
        causes["project"] = f'"{name}" is global, so its period cannot name a project'
    elif owners := [f'"{owner}"' for other, owner in known if other == name]:
        causes["project"] = f"{where} must name a project that has it: {', '.join(owners[:5])}"
    else:
        hint = near_name(str(name), (str(other) for other, _ in known))
        causes["resource"] = f'the calendar names "{name}", which is not a resource.{hint}'
    if not is_time(period.start):
        causes["from"] = f"{where} begins at {period.start!r}, not a whole number from 0 up"
    elif period.end is not None and not (is_time(period.end) and period.end > period.start):
        causes["to"] = f"{where} ends at {period.end!r}, not a whole number after {period.start}"
    if not is_amount(period.capacity):
        causes["capacity"] = f"{where} has capacity {period.capacity!r}, not a number from 0 up"
    return causes


def _span(period: Period) -> str:
    return f"from {period.start} " + ("on" if period.end is None else f"to {period.end}")
