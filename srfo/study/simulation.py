"""A plan carried out when durations or capacities are not those that it was made for."""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import pairwise
from math import inf

import numpy as np
from numpy.typing import ArrayLike, NDArray

from srfo.model import InputError, Portfolio, Resource, Schedule
from srfo.model.amounts import exact

Times = NDArray[np.float64]
"""One time for each draw."""


def carry_out(
    portfolio: Portfolio, plan: Schedule, durations: ArrayLike, *, early: bool = False
) -> NDArray[np.float64]:
    """The starts that follow from `durations`. Both have the shape (draws, plan's assignments).

    Every activity keeps its mode, and every resource serves its activities in the order of their
    planned starts. An activity starts once its turn has come, its predecessors have finished and
    its resources are free, but not before its planned start unless `early`. Only a calendar makes
    this look ahead: an activity waits for a window that fits its duration.
    """
    rows = plan.assignments
    lengths = np.asarray(durations, dtype=float)
    if lengths.shape[1:] != (len(rows),) or not (np.isfinite(lengths) & (lengths >= 0)).all():
        raise InputError(f"durations must be rows of {len(rows)} numbers from 0 up")
    starts = np.zeros(lengths.T.shape)
    finishes: dict[tuple[str, str], Times] = {}
    turns: dict[Resource, Times] = {}
    holders: dict[Resource, list[tuple[Times, int]]] = defaultdict(list)
    for index in _in_order(portfolio, plan):
        row, length = rows[index], lengths[:, index]
        mode, resources = portfolio.modes[row[:3]], portfolio.resources_of(row.project)
        demands = {resources[name]: exact(amount) for name, amount in mode.demands.items()}
        needs = {r: amount for r, amount in demands.items() if r.renewable and mode.duration}
        earliest = max(portfolio.earliest_start(*row[:2]), 0 if early else row.start)
        waits = [finishes[row.project, name] for name in portfolio.activities[row[:2]].predecessors]
        waits += [turns[resource] for resource in needs if resource in turns]
        start = np.max([np.full(len(length), earliest, dtype=float), *waits], axis=0)
        for resource in needs:
            holders[resource] = [held for held in holders[resource] if (held[0] > start).any()]
        windows = [
            (begin, end, _room_from(holders[resource], exact(capacity) - amount))
            for resource, amount in needs.items()
            for (begin, capacity), (end, _) in pairwise(
                (*portfolio.capacity_of(resource), (inf, 0))
            )
        ]
        start = _first_fit(start, length, windows)
        if np.isinf(start).any():
            raise InputError(
                f'activity "{row.activity}" of project "{row.project}" misses the last period in '
                f'which the calendar allows its mode "{row.mode}". Plan anew.'
            )
        starts[index], finishes[row[:2]] = start, start + length
        for resource, amount in needs.items():
            turns[resource] = start
            holders[resource].append((finishes[row[:2]], amount))
    return starts.T


def _in_order(portfolio: Portfolio, plan: Schedule) -> list[int]:
    """The assignments by planned start, with any of no length before their successors."""
    rows = plan.assignments
    network = {
        key: [(key[0], name) for name in activity.predecessors]
        for key, activity in portfolio.activities.items()
    }
    rank = {key: place for place, key in enumerate(TopologicalSorter(network).static_order())}
    return sorted(
        range(len(rows)), key=lambda i: (rows[i].start, rows[i].finish, rank[rows[i][:2]])
    )


def _room_from(holders: list[tuple[Times, int]], most: int) -> Times | float:
    """When the holders come to hold at most `most`. All have started, so their load only falls."""
    if most < 0:
        return inf
    if sum(amount for _, amount in holders) <= most:
        return 0
    loads = ((time, sum(n * (finish > time) for finish, n in holders)) for time, _ in holders)
    return np.asarray(np.min([np.where(load <= most, time, inf) for time, load in loads], axis=0))


def _first_fit(
    start: Times, length: Times, windows: list[tuple[float, float, Times | float]]
) -> Times:
    """The first time from `start` on that overlaps no (begin, end, room) window before its room."""
    while True:
        before = start
        for begin, end, room in windows:
            free = np.minimum(room, end)
            start = np.where(
                (np.maximum(start, begin) < free) & (begin < start + length), free, start
            )
        if np.array_equal(start, before):
            return start
