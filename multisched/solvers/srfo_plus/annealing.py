"""Simulated annealing of one schedule toward one deadline: a kid's foraging trip in SRFO+."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from multisched.decoding.archive import Archive, improves, offer
from multisched.decoding.decoder import Workspace, critical_path, decode, decode_backward, energy_of
from multisched.decoding.encoding import copy
from multisched.decoding.jit import Floats, Indices, Ints, below, inline, inner, kernel
from multisched.decoding.problem import Problem
from multisched.decoding.timeline import TIME
from multisched.solvers.srfo_plus.moves import (
    MOST_CHANGES,
    ModeOptions,
    change_modes,
    shift_activity,
    shift_project,
    tally_budgets,
    turn_round,
    undo_modes,
)

_PROPOSALS = 60
"""Changes of mode that may be rejected unseen before the list is changed instead."""


class Trip(NamedTuple):
    """What a trip minimises, and how. Prices and temperatures are in the problem's energy steps.

    The cost of a schedule is its energy, plus `late` for each unit of time after the deadline,
    less `early` for each before it, plus `crowding` times a measure of how many activities
    finish within `reach` of the makespan. That last term slopes the makespan's wide plateaus.
    """

    deadline: float
    late: float
    early: float
    crowding: float
    reach: float
    hot: float
    """The temperature at the start."""
    cold: float
    """The temperature at the end."""
    burden: Floats
    """(n, modes): the shadow price of what a mode takes besides energy."""
    screen: float
    """The temperature of a first test of new modes by energy plus burden, without decoding."""
    mode_share: float
    """The share of moves that change modes."""
    pair_share: float
    """The share of those that change at least two."""
    project_share: float
    """The share of the other moves that shift a whole project."""
    turn_every: int
    """Schedules between two turns of the direction of time. 0 never turns."""
    interleave: bool
    """Whether an activity may move in among those of other projects."""


class _Walk(NamedTuple):
    """The current list and modes, the list on trial, and scratch space."""

    order: Indices
    modes: Indices
    trial: Indices
    spare: Indices
    """(n): a backward schedule that improves the front, listed for a forward pass."""
    scratch: Ints
    """(n + 1, ending in 0)"""
    over: Ints
    """(projects, budgets): the use beyond each budget, negative while some is left."""
    log: Ints
    """(MOST_CHANGES, 2): the activities whose modes are on trial, and their old modes."""


@kernel
def anneal(
    problem: Problem,
    options: ModeOptions,
    trip: Trip,
    order: Indices,
    modes: Indices,
    rng: Generator,
    archive: Archive,
    work: Workspace,
) -> None:
    """Walk from a feasible list and modes, both (n), until the workspace's allowance is spent.

    Every schedule on the way is offered to the archive. `order` and `modes` end as the walk does.
    """
    walk = _Walk(
        order,
        modes,
        trial=order.copy(),
        spare=order.copy(),
        scratch=np.zeros(len(order) + 1, np.int64),
        over=problem.budget.copy(),
        log=np.zeros((MOST_CHANGES, 2), np.int64),
    )
    _anneal(problem, options, trip, walk, rng, archive, work)


@inner
def _anneal(
    problem: Problem,
    options: ModeOptions,
    trip: Trip,
    walk: _Walk,
    rng: Generator,
    archive: Archive,
    work: Workspace,
) -> None:
    """Propose, decode, and then turn round, accept or reject.

    `time_cost` is the current schedule's cost apart from its energy, and `extra` is the energy
    that the modes on trial add.
    """
    order, modes, trial = walk.order, walk.modes, walk.trial
    tally_budgets(problem, modes, walk.over)
    energy, time_cost = energy_of(problem, modes), np.inf
    backward, since_turn = bool(0), 0  # A literal False would compile the moves twice.
    end = problem.horizon
    temperature, cooling = trip.hot, (trip.cold / trip.hot) ** (1 / work.allowance[0])
    while work.allowance[0] > 0 and archive.size[0] < len(archive.entries):
        # Drawing the threshold of acceptance first lets hopeless modes go undecoded.
        temperature *= cooling
        threshold = time_cost - temperature * np.log(1 - rng.random())
        changes = extra = 0
        copy(order, trial)
        if time_cost < np.inf:  # Else this is the start or a turn, and needs decoding as it is.
            changes, extra = _propose(problem, options, trip, walk, backward, threshold, rng)

        if backward:
            makespan = decode_backward(problem, trial, modes, end, work)
        else:
            makespan = decode(problem, trial, modes, work)
        cost = _deadline_cost(trip, makespan) + _crowding(problem, trip, work, makespan, backward)
        accepted = extra + cost <= threshold
        found = makespan <= problem.horizon and improves(archive, makespan, energy + extra)
        since_turn += 1

        if found and not backward:
            offer(archive, makespan, energy + extra, trial, modes, work)
        turn = accepted and trip.turn_every > 0 and (found or since_turn >= trip.turn_every)
        if turn or (found and backward):
            turned = order if turn else walk.spare
            turn_round(problem, backward, trial, work.finish, turned, walk.scratch)
        if turn:
            energy += extra
            time_cost = np.inf
            backward = not backward
            since_turn = 0
            end = min(makespan, problem.horizon)
        elif accepted:
            energy += extra
            time_cost = cost
            copy(trial, order)
        else:
            if found and backward:
                _offer_forward(problem, walk, energy + extra, archive, work)
            undo_modes(problem, modes, walk.over, walk.log, changes)
    if backward:
        copy(order, trial)
        copy(trial[::-1], order)


@inline
def _propose(
    problem: Problem,
    options: ModeOptions,
    trip: Trip,
    walk: _Walk,
    backward: bool,
    threshold: float,
    rng: Generator,
) -> tuple[int, int]:
    """Change the modes or the list on trial. Returns how many modes, and the extra energy."""
    changes = extra = 0
    if len(options.pairs) and rng.random() < trip.mode_share:
        changes, extra = _try_modes(problem, options, trip, walk, backward, threshold, rng)
    _change_list(problem, trip, walk, backward, changes, rng)
    return changes, extra


@inline
def _offer_forward(
    problem: Problem, walk: _Walk, energy: int, archive: Archive, work: Workspace
) -> None:
    """Decode the spare list and offer it, since only a forward pass can be kept."""
    if work.allowance[0] > 0:
        makespan = decode(problem, walk.spare, walk.modes, work)
        if makespan <= problem.horizon:
            offer(archive, makespan, energy, walk.spare, walk.modes, work)


@inline
def _try_modes(
    problem: Problem,
    options: ModeOptions,
    trip: Trip,
    walk: _Walk,
    backward: bool,
    threshold: float,
    rng: Generator,
) -> tuple[int, int]:
    """Change modes in a way that is worth decoding. Returns how many, and the extra energy."""
    modes, log = walk.modes, walk.log
    wanted = 1 + (rng.random() < trip.pair_share)
    for _ in range(_PROPOSALS):
        changes = change_modes(problem, options, modes, walk.over, log, wanted, rng)
        extra, burden = 0, 0.0
        for index in range(changes):
            a, old = log[index, 0], log[index, 1]
            extra += problem.energy[a, modes[a]] - problem.energy[a, old]
            burden += trip.burden[a, modes[a]] - trip.burden[a, old]
        if changes and extra + burden <= -trip.screen * np.log(1 - rng.random()):
            shortest = critical_path(problem, walk.order, modes, backward, walk.scratch)
            if extra + _deadline_cost(trip, shortest) <= threshold:
                return changes, extra
        undo_modes(problem, modes, walk.over, log, changes)
    return 0, 0


@inline
def _change_list(
    problem: Problem, trip: Trip, walk: _Walk, backward: bool, changes: int, rng: Generator
) -> None:
    """Now and then shift an activity whose mode has changed; always shift some if none has."""
    n, projects = len(walk.order), len(problem.budget)
    if not changes and projects > 1 and rng.random() < trip.project_share:
        by = (rng.random() - 0.5) * n * 0.4
        far = int(by) if trip.interleave else int(np.sign(by)) * n
        shift_project(problem, walk.order, below(rng, projects), far, walk.trial)
        return
    before = problem.after if backward else problem.before
    after = problem.before if backward else problem.after
    for _ in range(int(rng.random() < 0.3) if changes else 20):
        a = walk.log[0, 0] if changes else below(rng, n)
        moved = shift_activity(
            problem, before, after, walk.trial, a, trip.interleave, walk.scratch, rng
        )
        if moved and rng.random() < 0.5:
            return


@inline
def _deadline_cost(trip: Trip, makespan: int) -> float:
    beyond = makespan - trip.deadline
    return beyond * (trip.late if beyond > 0 else trip.early)


@inline
def _crowding(
    problem: Problem, trip: Trip, work: Workspace, makespan: int, backward: bool
) -> float:
    """0 if one activity alone finishes near the end, rising with the logarithm of their number."""
    near, fade = 0.0, 1 / trip.reach
    for a in range(len(problem.earliest)):
        finish = (work.finish[a] >> TIME) + (problem.earliest[a] >> TIME) * backward
        weight = max(0.0, 1 - (makespan - finish) * fade)
        near += (weight * weight) * (weight * weight)
    return float(trip.crowding * np.log(max(near, 1.0)))
