"""A plan carried out when durations or capacities are not those that it was made for."""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import pairwise
from math import inf

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multisched.model import InputError, Portfolio, Resource, Schedule
from multisched.model.amounts import exact

Times = NDArray[np.float64]
"""One time for each draw."""
_PASSES = 20


def carry_out(
    portfolio: Portfolio, plan: Schedule, durations: ArrayLike, *, early: bool = False
) -> NDArray[np.float64]:
    """The starts that follow from `durations`. Both have the shape (draws, plan's assignments).

    Every activity keeps its mode, and every resource serves its activities in the order of their
    planned starts. An activity starts once its turn has come, its links allow it and its
    resources are free, but not before its planned start unless `early`. Only a calendar makes
    this look ahead: an activity waits for a window that fits its duration. A deadline holds
    nothing back, so a delay can break it.

    A lead or a link to a finish can let an activity start ahead of its predecessor. If delays then
    leave the two waiting for each other, the predecessor is served first in that draw.
    """
    portfolio, rows = portfolio.reduced, plan.assignments
    lengths = np.asarray(durations, dtype=float)
    if lengths.shape[1:] != (len(rows),) or not (np.isfinite(lengths) & (lengths >= 0)).all():
        raise InputError(f"durations must be rows of {len(rows)} numbers from 0 up")
    by_start, by_link = _orders(portfolio, plan)
    starts = _one_pass(portfolio, plan, lengths, by_link, early, np.zeros(lengths.shape))
    if by_start == by_link:
        return starts
    # Each pass sees the predecessors that come later in the order as the pass before left them.
    guess = np.full(lengths.shape, -inf)
    for _ in range(_PASSES):
        before, guess = guess, _one_pass(portfolio, plan, lengths, by_start, early, guess)
        if (settled := (guess == before).all(axis=1)).all():
            break
    return np.where(settled[:, None], guess, starts)


def _one_pass(
    portfolio: Portfolio,
    plan: Schedule,
    lengths: Times,
    order: list[int],
    early: bool,
    guess: Times,
) -> Times:
    """The starts if activities are served in this order. `guess` stands in for those to come."""
    rows, starts = plan.assignments, guess.T.copy()
    place = {row[:2]: index for index, row in enumerate(rows)}
    turns: dict[Resource, Times] = {}
    holders: dict[Resource, list[tuple[Times, int]]] = defaultdict(list)
    for index in order:
        row, length = rows[index], lengths[:, index]
        mode, resources = portfolio.modes[row[:3]], portfolio.resources_of(row.project)
        demands = {resources[name]: exact(amount) for name, amount in mode.demands.items()}
        needs = {r: amount for r, amount in demands.items() if r.renewable and mode.duration}
        earliest = max(portfolio.earliest_start(*row[:2]), 0 if early else row.start)
        waits = []
        for link in portfolio.activities[row[:2]].all_links:
            other = place[row.project, link.predecessor]
            waits.append(link.earliest(starts[other], starts[other] + lengths[:, other], length))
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
        starts[index] = start
        for resource, amount in needs.items():
            turns[resource] = start
            holders[resource].append((start + length, amount))
    return starts.T


def _orders(portfolio: Portfolio, plan: Schedule) -> tuple[list[int], list[int]]:
    """The assignments by planned start, and the same with none ahead of a predecessor."""
    rows = plan.assignments
    network = {
        key: [(key[0], name) for name in activity.predecessors]
        for key, activity in portfolio.activities.items()
    }
    times = {row[:2]: (row.start, row.finish) for row in rows}
    own, held = {}, dict[tuple[str, str], tuple[int, ...]]()
    for rank, key in enumerate(TopologicalSorter(network).static_order()):
        own[key] = *times[key], rank
        held[key] = *max([times[key], *(held[other][:2] for other in network[key])]), rank
    first, second = (sorted(range(len(rows)), key=lambda i: by[rows[i][:2]]) for by in (own, held))
    return first, second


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
