"""One *walk* of SRFO+: simulated annealing of one schedule toward one deadline."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from multisched.decoding.archive import Archive, improves, offer
from multisched.decoding.decoder import Workspace, critical_path, decode, decode_backward, energy_of
from multisched.decoding.encoding import copy
from multisched.decoding.jit import Floats, Indices, Ints, below, inline, kernel
from multisched.decoding.problem import Problem
from multisched.decoding.timeline import TIME
from multisched.solvers.srfo_plus.moves import (
    MOST_CHANGES,
    ModeOptions,
    change_modes,
    reverse_direction,
    shift_activity,
    shift_project,
    tally_budgets,
    undo_modes,
)

_PROPOSALS = 60
"""After this many changes of mode are rejected without decoding, the list is changed instead."""


class WalkSettings(NamedTuple):
    """What a walk minimises, and how. Prices and temperatures are in `Problem.energy_step` units.

    The cost of a schedule is the sum of three terms:

    - Its energy.
    - `late` for each unit of time after the deadline, or minus `early` for each unit before it.
    - `end_penalty` times a measure of how many activities finish within `reach` of the makespan.
      Many schedules have the same makespan, and this term favours those that are easier to shorten.
    """

    deadline: float
    late: float
    early: float
    end_penalty: float
    reach: float
    hot: float
    """The temperature at the start."""
    cold: float
    """The temperature at the end."""
    shadow_cost: Floats
    """(n, modes): the time and the renewable resources that a mode takes, at their shadow
    prices.
    """
    screen: float
    """The temperature of a first test, which judges new modes by energy plus `shadow_cost`."""
    mode_share: float
    """The share of moves that change modes."""
    pair_share: float
    """The share of the mode moves that change at least two modes."""
    project_share: float
    """The share of the other moves that shift a whole project."""
    turn_every: int
    """The evaluations between two reversals of the decoding direction. With 0, there are none."""
    interleave: bool
    """Whether an activity may move in among those of other projects."""


class _Walk(NamedTuple):
    """The current list and modes, the proposed list `trial`, each (n), and scratch space."""

    order: Indices
    modes: Indices
    trial: Indices
    spare: Indices
    """(n): a backward schedule that improves the front, listed for a forward pass."""
    scratch: Ints
    """(n + 1): scratch space, whose last entry stays 0."""
    over: Ints
    """(projects, budgets): the use beyond each budget, negative while some is left."""
    log: Ints
    """(MOST_CHANGES, 2): the activities whose modes the proposal changes, and their old modes."""


@kernel
def anneal(
    problem: Problem,
    options: ModeOptions,
    settings: WalkSettings,
    order: Indices,
    modes: Indices,
    rng: Generator,
    archive: Archive,
    work: Workspace,
) -> None:
    """Anneal a feasible list and modes, both (n), for `work.allowance` evaluations.

    Each feasible schedule that improves the front is added to the archive. The walk ends early if
    the archive is full. `order` and `modes` are changed in place, and hold the walk's last schedule
    at the end.

    A usual step proposes a move, decodes it, and accepts or rejects it. An accepted move may also
    reverse the direction of decoding. `time_cost` is the current schedule's cost apart from its
    energy, and `extra` is the energy that the proposed modes add.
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
    trial = walk.trial
    tally_budgets(problem, modes, walk.over)
    energy, time_cost = energy_of(problem, modes), np.inf
    backward, since_turn = bool(0), 0  # With `False`, numba would compile the moves twice.
    end = problem.horizon
    temperature, cooling = settings.hot, (settings.cold / settings.hot) ** (1 / work.allowance[0])
    while work.allowance[0] > 0 and archive.size[0] < len(archive.entries):
        # The acceptance threshold is drawn first, so modes that cannot pass need no decoding.
        temperature *= cooling
        threshold = time_cost - temperature * np.log(1 - rng.random())
        changes = extra = 0
        copy(order, trial)
        if time_cost < np.inf:  # At the start and after a reversal, decode without a move.
            changes, extra = _propose(problem, options, settings, walk, backward, threshold, rng)

        if backward:
            makespan = decode_backward(problem, trial, modes, end, work)
        else:
            makespan = decode(problem, trial, modes, work)
        cost = _deadline_cost(settings, makespan) + _end_penalty(
            problem, settings, work, makespan, backward
        )
        accepted = extra + cost <= threshold
        found = makespan <= problem.horizon and improves(archive, makespan, energy + extra)
        since_turn += 1

        if found and not backward:
            offer(archive, makespan, energy + extra, trial, modes, work)
        turn = accepted and settings.turn_every > 0 and (found or since_turn >= settings.turn_every)
        if turn or (found and backward):
            turned = order if turn else walk.spare
            reverse_direction(problem, backward, trial, work.finish, turned, walk.scratch)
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
    settings: WalkSettings,
    walk: _Walk,
    backward: bool,
    threshold: float,
    rng: Generator,
) -> tuple[int, int]:
    """Propose new modes or a new list. Return the number of changed modes and the extra energy."""
    changes = extra = 0
    if len(options.pairs) and rng.random() < settings.mode_share:
        changes, extra = _try_modes(problem, options, settings, walk, backward, threshold, rng)
    _change_list(problem, settings, walk, backward, changes, rng)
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
    settings: WalkSettings,
    walk: _Walk,
    backward: bool,
    threshold: float,
    rng: Generator,
) -> tuple[int, int]:
    """Find a change of modes that is worth decoding. Return its size and its extra energy."""
    modes, log = walk.modes, walk.log
    wanted = 1 + (rng.random() < settings.pair_share)
    for _ in range(_PROPOSALS):
        changes = change_modes(problem, options, modes, walk.over, log, wanted, rng)
        extra, shadow_cost = 0, 0.0
        for index in range(changes):
            a, old = log[index, 0], log[index, 1]
            extra += problem.energy[a, modes[a]] - problem.energy[a, old]
            shadow_cost += settings.shadow_cost[a, modes[a]] - settings.shadow_cost[a, old]
        if changes and extra + shadow_cost <= -settings.screen * np.log(1 - rng.random()):
            shortest = critical_path(problem, walk.order, modes, backward, walk.scratch)
            if extra + _deadline_cost(settings, shortest) <= threshold:
                return changes, extra
        undo_modes(problem, modes, walk.over, log, changes)
    return 0, 0


@inline
def _change_list(
    problem: Problem,
    settings: WalkSettings,
    walk: _Walk,
    backward: bool,
    changes: int,
    rng: Generator,
) -> None:
    """Change `walk.trial` by shifting activities or one whole project.

    After a change of modes, the first changed activity is shifted with a probability of 0.3.
    """
    n, projects = len(walk.order), len(problem.budget)
    if not changes and projects > 1 and rng.random() < settings.project_share:
        by = (rng.random() - 0.5) * n * 0.4
        far = int(by) if settings.interleave else int(np.sign(by)) * n
        shift_project(problem, walk.order, below(rng, projects), far, walk.trial)
        return
    before = problem.after if backward else problem.before
    after = problem.before if backward else problem.after
    for _ in range(int(rng.random() < 0.3) if changes else 20):
        a = walk.log[0, 0] if changes else below(rng, n)
        moved = shift_activity(
            problem, before, after, walk.trial, a, settings.interleave, walk.scratch, rng
        )
        if moved and rng.random() < 0.5:
            return


@inline
def _deadline_cost(settings: WalkSettings, makespan: int) -> float:
    beyond = makespan - settings.deadline
    return beyond * (settings.late if beyond > 0 else settings.early)


@inline
def _end_penalty(
    problem: Problem, settings: WalkSettings, work: Workspace, makespan: int, backward: bool
) -> float:
    """Return the penalty for activities that finish near the makespan.

    It is 0 if only one activity does, and it rises with the logarithm of their number.
    """
    near, fade = 0.0, 1 / settings.reach
    for a in range(len(problem.earliest)):
        finish = (work.finish[a] >> TIME) + (problem.earliest[a] >> TIME) * backward
        weight = max(0.0, 1 - (makespan - finish) * fade)
        near += (weight * weight) * (weight * weight)
    return float(settings.end_penalty * np.log(max(near, 1.0)))
