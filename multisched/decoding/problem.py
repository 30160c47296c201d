"""A portfolio as the arrays that kernels read."""

import pickle
import weakref
from dataclasses import replace
from itertools import chain, starmap
from typing import NamedTuple

import numpy as np

from multisched.decoding.jit import Flags, Floats, Indices, Ints
from multisched.decoding.lanes import Lanes, lanes_of
from multisched.decoding.timeline import Packing
from multisched.model import Link, Portfolio
from multisched.model.amounts import common_unit, exact

NEAR = 3
"""So many links of each activity lie in a fixed row, which the decoder reads without a loop."""


class Links(NamedTuple):
    """Each activity's predecessors, or its successors."""

    first: Ints
    """(n + 1): activity a's links are `to[first[a]:first[a + 1]]`."""
    to: Indices
    near: Indices
    """(n, NEAR + 1): the first links, padded with n, and then their number, up to NEAR + 1."""
    lag: Ints
    """(links)"""
    ends: Indices
    """(links, 2): whether the lag counts from the other's start, and whether it holds back the
    activity's own finish. For successors these are meant with time running backward."""


class Problem(NamedTuple):
    """Arrays over n activities, numbered project by project as the portfolio lists them.

    Modes are numbered from 0 within their activity. Energies and budgets are whole multiples of
    their common unit, so that sums are exact.
    """

    first: Ints
    """(projects + 1): project p's activities are `first[p]` up to `first[p + 1]`."""
    project: Indices
    """(n)"""
    before: Links
    after: Links
    earliest: Ints
    """(n): the timeline's key of the activity's earliest start."""
    mode_count: Ints
    """(n)"""
    runnable: Flags
    """(n, modes): the mode exists and fits the renewable capacities."""
    restricted: Indices
    """The activities that have a mode which does not fit."""
    duration: Ints
    """(n, modes)"""
    energy: Ints
    """(n, modes), in steps of `energy_step` billionths."""
    energy_step: int
    greenest: Indices
    """(n): the runnable mode of least energy."""
    cost: Ints
    """(n, modes, budgets)"""
    budget: Ints
    """(projects, budgets)"""
    weight: Floats
    """(projects, budgets): what makes one budget's excess comparable with another's."""
    bill: Ints
    """(n, modes): the costs side by side in one word, each under a guard bit, as in a timeline."""
    purse: Ints
    """(projects + 1): the budgets likewise, then the guard bits. Empty if they do not fit."""
    fallback: Indices
    """(n): modes that are known to meet all budgets."""
    claims: Ints
    """(n, modes, 2 * words): pairs of a position in a timeline's row and a packed demand."""
    timeline: Ints
    """The starting capacity profile; see `multisched.decoding.timeline`."""
    width: int
    guard: int
    horizon: int
    """No feasible schedule from the decoder ends later."""
    steady: bool
    """The starting profile is the same at all times: no calendar, and nothing has begun."""
    linked: bool
    """Some link is not plainly finish-to-start."""
    due: Ints
    """(n): each activity's latest finish. It is empty if none has one."""
    lanes: Lanes
    """The same profile and claims for the vector decoder, where they fit it."""
    rules: int = 0
    """Flags for how genes are read and bred, of which decoding heeds only `INTERLEAVED`."""


_compiled: dict[int, bytes] = {}
"""By the identity of each living portfolio. They are pickled, so that no search can alter them."""


def compile_portfolio(portfolio: Portfolio) -> Problem:
    """The arrays of a portfolio. A power limit becomes a resource, and site power is left out."""
    if id(portfolio) not in _compiled:
        _compiled[id(portfolio)] = pickle.dumps(_compile(portfolio.reduced))
        weakref.finalize(portfolio, _compiled.pop, id(portfolio), None)
    problem: Problem = pickle.loads(_compiled[id(portfolio)])
    return problem


def _compile(portfolio: Portfolio) -> Problem:
    keys = list(portfolio.activities)
    activities = list(portfolio.activities.values())
    number = {key: a for a, key in enumerate(keys)}
    before: list[list[tuple[int, Link]]] = [[] for _ in keys]
    after: list[list[tuple[int, Link]]] = [[] for _ in keys]
    for a, ((project, _), activity) in enumerate(portfolio.activities.items()):
        for link in activity.all_links:
            before[a].append((number[project, link.predecessor], link))
            after[number[project, link.predecessor]].append((a, link))

    mode_count = np.array([len(activity.modes) for activity in activities], np.int64)
    exists = np.arange(mode_count.max()) < mode_count[:, None]
    runnable = np.zeros(exists.shape, bool)
    duration, energy = np.zeros((2, *exists.shape), np.int64)
    modes = portfolio.modes.values()
    step = common_unit(mode.energy for mode in modes)
    runnable[exists] = [
        mode in fitting
        for key, activity in portfolio.activities.items()
        for fitting in [portfolio.runnable_modes(*key)]
        for mode in activity.modes
    ]
    duration[exists] = [mode.duration for mode in modes]
    energy[exists] = [exact(mode.energy) // step for mode in modes]
    feasible = chain.from_iterable(portfolio.feasible_modes(p.name) for p in portfolio.projects)
    fallback = [act.modes.index(mode) for act, mode in zip(activities, feasible, strict=True)]

    sizes = [len(project.activities) for project in portfolio.projects]
    packing = Packing(portfolio)
    earliest = np.array([portfolio.earliest_start(*key) for key in keys], np.int64)
    changes = [time for r in portfolio.resources for time, _ in portfolio.capacity_of(r)[1:]]
    changes += [row.start + portfolio.modes[row[:3]].duration for row in portfolio.begun]
    times = np.unique(np.array([0, *earliest, *changes], np.int64))
    lags = sum(max(0, *(link.lag for link in a.links)) for a in activities if a.links)
    in_turn = int(duration.max(axis=1).sum()) + lags
    horizon = int(times[-1]) + in_turn + 1
    times = np.append(times, horizon)
    cost, budget = _budgets(portfolio, exists)
    bill, purse = _in_one_word(cost, budget)
    timeline = packing.timeline(times)
    # The starting profile already holds begun work, which thus lands on its earliest start.
    begun = {row[:2] for row in portfolio.begun}
    held = [
        (key[0], replace(mode, demands={}) if key[:2] in begun else mode)
        for key, mode in portfolio.modes.items()
    ]
    needs = list(starmap(packing.needs, held))
    return Problem(
        first=np.cumsum([0, *sizes], dtype=np.int64),
        project=np.repeat(np.arange(len(sizes), dtype=np.uint16), sizes),
        before=_links(before, backward=False),
        after=_links(after, backward=True),
        earliest=packing.keys(times, earliest),
        mode_count=mode_count,
        runnable=runnable,
        restricted=np.flatnonzero((exists & ~runnable).any(axis=1)).astype(np.uint16),
        duration=duration,
        energy=energy,
        energy_step=step,
        greenest=np.where(runnable, energy, energy.max() + 1).argmin(axis=1).astype(np.uint16),
        cost=cost,
        budget=budget,
        weight=1 / np.maximum(budget, 1),
        bill=bill,
        purse=purse,
        fallback=np.array(fallback, np.uint16),
        claims=_claims(list(starmap(packing.claims, held)), exists),
        timeline=timeline,
        width=packing.width,
        guard=packing.guard,
        horizon=horizon,
        steady=not changes,
        linked=any(activity.links for activity in activities),
        due=_due(portfolio, horizon),
        lanes=lanes_of(
            packing.unpacked(timeline),
            times,
            horizon + in_turn * bool(changes),
            needs,
            duration,
            exists,
        ),
    )


def _links(links: list[list[tuple[int, Link]]], backward: bool) -> Links:
    lists, pad = [[other for other, _ in own] for own in links], [len(links)] * NEAR
    flat = [link for own in links for _, link in own]
    ends = [(link.kind[0] == "S", link.kind[1] == "F") for link in flat]
    return Links(
        first=np.cumsum([0, *map(len, lists)], dtype=np.int64),
        to=np.array(list(chain.from_iterable(lists)), np.uint16),
        near=np.array([[*(own + pad)[:NEAR], min(len(own), NEAR + 1)] for own in lists], np.uint16),
        lag=np.array([link.lag for link in flat], np.int64),
        ends=np.array([pair[:: -1 if backward else 1] for pair in ends], np.uint16).reshape(-1, 2),
    )


def _due(portfolio: Portfolio, horizon: int) -> Ints:
    """The deadlines. Work that began ahead of a predecessor is due as it began, so it stays put."""
    due = {p.name: horizon if p.deadline is None else p.deadline for p in portfolio.projects}
    latest = {key: min(due[key[0]], horizon) for key in portfolio.activities}
    begun = {row[:2] for row in portfolio.begun}
    for row in portfolio.begun:
        if any((row.project, q) not in begun for q in portfolio.activities[row[:2]].predecessors):
            finish = row.start + portfolio.modes[row[:3]].duration
            latest[row[:2]] = min(latest[row[:2]], finish)
    return np.array(list(latest.values()) if min(latest.values()) < horizon else [], np.int64)


def _budgets(portfolio: Portfolio, exists: Flags) -> tuple[Ints, Ints]:
    budgets = [portfolio.budgets_of(project.name) for project in portfolio.projects]
    limit = np.zeros((len(budgets), max(map(len, budgets))), np.int64)
    rows = []
    for p, project in enumerate(portfolio.projects):
        modes = [mode for activity in project.activities for mode in activity.modes]
        rows.append(np.zeros((len(modes), limit.shape[1]), np.int64))
        for k, budget in enumerate(budgets[p]):
            amounts = [mode.demands.get(budget.name, 0) for mode in modes]
            unit = common_unit([budget.capacity, *amounts])
            limit[p, k] = exact(budget.capacity) // unit
            rows[p][:, k] = [exact(amount) // unit for amount in amounts]
    cost = np.zeros((*exists.shape, limit.shape[1]), np.int64)
    cost[exists] = np.concatenate(rows)
    return cost, limit


def _in_one_word(cost: Ints, budget: Ints) -> tuple[Ints, Ints]:
    most = max(cost.max(axis=1).sum(axis=0).max(initial=0), budget.max(initial=0))
    bits = int(most).bit_length() + 1
    if bits * budget.shape[1] > 63:
        return np.zeros(cost.shape[:2], np.int64), np.zeros(0, np.int64)
    places = 1 << bits * np.arange(budget.shape[1], dtype=np.int64)
    return cost @ places, np.append(budget @ places, (places << bits - 1).sum())


def _claims(found: list[dict[int, int]], exists: Flags) -> Ints:
    words = max(2, *map(len, found))
    claims = np.zeros((*exists.shape, 2 * words), np.int64)
    # An unused pair claims nothing of the first word.
    claims[exists] = [[*chain(*c.items()), *[1, 0] * (words - len(c))] for c in found]
    return claims
