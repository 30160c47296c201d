"""The serial schedule generation scheme, compiled. `plain.py` is the same method in plain Python.

Free resources are stored in one of two ways. `lanes.py` is faster, but needs short durations and
small capacities. `timeline.py` takes any portfolio, and explains the terms *moment* and *key*.
"""

from typing import Any, NamedTuple

import numpy as np

from multisched.decoding.jit import Indices, Ints, inline, inner
from multisched.decoding.lanes import (
    Bytes,
    add_use,
    blank_notes,
    book,
    clear,
    fitting_starts,
    forget,
    fresh,
    later_starts,
)
from multisched.decoding.problem import NEAR, Links, Problem
from multisched.decoding.timeline import NEVER, ROW, TIME, mirror

INVALID = -1
"""In place of a makespan or an energy: the list or the modes break a constraint."""
_FORWARD: Any = np.False_
_BACKWARD: Any = np.True_
"""The directions of time.

They are NumPy values, because numba would compile a decoder once for `False` and once for `True`.
"""


class Workspace(NamedTuple):
    """The arrays that one decoding writes."""

    line: Ints
    """The timeline, with room for one more moment per activity, or two under links."""
    finish: Ints
    """(n + 1): the key of each activity's finish. The last stays 0, for padded links."""
    allowance: Ints
    """(1): the evaluations that are left. Each forward or backward decoding uses one."""
    used: Bytes
    """The lanes of `lanes.py`. They are reset after each schedule."""
    notes: Bytes
    """The blocks of time that `lanes.py` has found to be full in this schedule."""
    begin: Ints
    """(n): the key of each activity's start. It is used only if `Problem.linked`."""
    nearest: Ints
    """(n + 1): the finishes of the least late of all late schedules, and then its lateness."""


def workspace(problem: Problem, allowance: int = 0) -> Workspace:
    """Allocate the arrays for decoding this problem's schedules, one at a time."""
    n = len(problem.project)
    new_moments = 2 * n if problem.linked else n
    finish, begin, nearest = np.zeros((3, n + 1), np.int64)
    nearest[n] = NEVER
    line = np.zeros(len(problem.timeline) + new_moments * problem.width, np.int64)
    return Workspace(
        line=line,
        finish=finish,
        allowance=np.array([allowance], np.int64),
        used=fresh(problem.lanes, 1)[0],
        notes=blank_notes(problem.lanes),
        begin=begin,
        nearest=nearest,
    )


@inline
def decode(problem: Problem, order: Indices, modes: Indices, work: Workspace) -> int:
    """Start each activity of `order` (n) as early as possible, and return the makespan.

    The finishes go to `work.finish`. A list that repeats an activity or breaks precedence gives
    `INVALID`. A schedule that misses a due time gives a value above the horizon, which grows with
    the lateness. Callers treat such a value as infeasible.
    """
    if problem.lanes.stride:
        makespan = _place_in_lanes(problem, _FORWARD, order, modes, work)
    else:
        for cell in range(len(problem.timeline)):
            work.line[cell] = problem.timeline[cell]
        makespan = _place(problem, _FORWARD, order, modes, work)
    late = _lateness(problem, work) if len(problem.due) and makespan != INVALID else 0
    return max(makespan, problem.horizon) + late if late else makespan


@inner
def _lateness(problem: Problem, work: Workspace) -> int:
    """The total time by which due times are missed. It also keeps `work.nearest` up to date."""
    late, n = 0, len(problem.due)
    for a in range(n):
        late += max((work.finish[a] >> TIME) - problem.due[a], 0)
    if 0 < late < work.nearest[n]:
        for a in range(n):
            work.nearest[a] = work.finish[a] >> TIME
        work.nearest[n] = late
    return late


@inline
def decode_backward(
    problem: Problem, order: Indices, modes: Indices, end: int, work: Workspace
) -> int:
    """Decode with time running back from `end`, successors first, and return the makespan.

    The makespan is the schedule's length after shifting it as early as the releases allow. Unless
    the problem is `steady`, the shifted schedule meets other capacities, so the result is an
    estimate. Of the due times, only the latest is checked, as a limit on the makespan.
    """
    if problem.lanes.stride and problem.steady:
        _place_in_lanes(problem, _BACKWARD, order, modes, work)
    else:
        mirror(problem.timeline, problem.width, 0 if problem.steady else end, work.line)
        _place(problem, _BACKWARD, order, modes, work)
    makespan = 0
    for a in range(len(order)):
        makespan = max(makespan, (work.finish[a] >> TIME) + (problem.earliest[a] >> TIME))
    late = makespan if len(problem.due) else 0
    for due in problem.due:
        late = min(late, makespan - due)
    return problem.horizon + late if late > 0 else makespan


@inner
def _place(
    problem: Problem, backward: bool, order: Indices, modes: Indices, work: Workspace
) -> int:
    """Schedule the activities of `order` (n) on the timeline `work.line`. Return the makespan.

    A search spends most of its time here. So all steps are in one function, and they use
    conditional values where a branch would often be mispredicted. `u` makes an index unsigned, so
    that numba does not test it for a negative value.
    """
    line, finish = work.line, work.finish
    links = problem.after if backward else problem.before
    released = 0 if backward else -1  # A mask: going backward, everything may start at key 0.
    work.allowance[0] -= 1
    claims, guard, u = problem.claims, problem.guard, np.uint64
    more_words = claims.shape[2] > 4
    unused = len(problem.timeline)
    last = 0
    for index in range(len(order)):
        finish[index] = NEVER
    for a in order:
        start = max(problem.earliest[a] & released, _latest(links, a, finish))
        if start == NEVER or finish[a] != NEVER:
            return INVALID
        if problem.linked:
            time = _allowed(problem, links, a, modes, finish, problem.earliest[a] & released)
            start, unused = _moment_at(problem, links, a, time, unused, work)
            work.begin[a] = start
        length = problem.duration[a, modes[a]] << TIME
        if length == 0:
            finish[a] = start
            last = max(last, start)
            continue

        # Walk the moments until the activity's end. Each that lacks a resource pushes the start
        # past it. Two words serve nearly all portfolios, and their test needs no branch.
        claim = claims[a, modes[a]]
        word, need, word2, need2 = claim[0], claim[1], claim[2], claim[3]
        key, end = start, (start & ~ROW) + length
        while key < end:
            row = key & ROW
            key = line[u(row)]
            left = (line[u(row + word)] - need) | (line[u(row + word2)] - need2)
            if more_words:
                for pair in range(4, len(claim), 2):
                    left |= line[row + claim[pair]] - claim[pair + 1]
            start = key if left & guard else start
            end = (start & ~ROW) + length

        # `row` is now the last moment before the end: split it there, unless `key` is the end.
        line[u(unused)], line[u(unused + 1)] = key, line[u(row + 1)]
        for cell in range(2, problem.width):
            line[u(unused + cell)] = line[u(row + cell)]
        is_new = (key & ~ROW) != end
        key = end | unused if is_new else key
        unused += problem.width * is_new
        line[u(row)] = finish[a] = key
        if problem.linked:
            work.begin[a] = start
        last = max(last, key)

        # Take the claim from every moment that the activity covers.
        while start < end:
            row = start & ROW
            start = line[u(row)]
            line[u(row + word)] -= need
            line[u(row + word2)] -= need2
            if more_words:
                for pair in range(4, len(claim), 2):
                    line[row + claim[pair]] -= claim[pair + 1]
    return last >> TIME


@inner
def _place_in_lanes(
    problem: Problem, backward: bool, order: Indices, modes: Indices, work: Workspace
) -> int:
    """Make the same schedule as `_place`, with lanes. The keys in `work.finish` hold only times."""
    lanes, used, finish = problem.lanes, work.used, work.finish
    links = problem.after if backward else problem.before
    released = 0 if backward else -1  # A mask, as in `_place`.
    work.allowance[0] -= 1
    last, valid = 0, True
    for index in range(len(order)):
        finish[index] = NEVER
    for a in order:
        key = max(problem.earliest[a] & released, _latest(links, a, finish))
        if key == NEVER or finish[a] != NEVER:
            valid = False
            break
        start, duration = key >> TIME, problem.duration[a, modes[a]]
        if problem.linked:
            start = _allowed(problem, links, a, modes, finish, problem.earliest[a] & released)
        needs = lanes.needs[a, modes[a]]
        starts = fitting_starts(used, needs, start, duration)
        if starts == 0:
            start, starts = later_starts(lanes, used, work.notes, needs, start, duration)
        start = book(used, needs, start, duration, starts)
        finish[a] = (start + duration) << TIME
        last = max(last, start + duration)
    # With many local resources most lanes stay empty, and it is quicker to undo each booking.
    if valid and last * len(lanes.withheld) > 256 * len(order):
        for a in order:
            duration = problem.duration[a, modes[a]]
            add_use(used, lanes.needs[a, modes[a]], (finish[a] >> TIME) - duration, duration, -1)
    else:
        clear(lanes, used, last)
    forget(work.notes, last)
    return last if valid else INVALID


@inline
def _latest(links: Links, a: int, finish: Ints) -> int:
    """The greatest `finish` (n + 1, ending in 0) among the activities that a links to."""
    near = links.near[a]
    latest = max(finish[near[0]], finish[near[1]], finish[near[2]])
    if near[NEAR] > NEAR:
        for link in range(links.first[a] + NEAR, links.first[a + 1]):
            latest = max(latest, finish[links.to[link]])
    return int(latest)


@inner
def _allowed(
    problem: Problem, links: Links, a: int, modes: Indices, finish: Ints, earliest: int
) -> int:
    """The first time from the key `earliest` on at which a's links, of any kind, let it start."""
    start, own = earliest >> TIME, problem.duration[a, modes[a]]
    for link in range(links.first[a], links.first[a + 1]):
        other = links.to[link]
        from_start, to_finish = links.ends[link, 0], links.ends[link, 1]
        anchor = (finish[other] >> TIME) - from_start * problem.duration[other, modes[other]]
        start = max(start, anchor + links.lag[link] - to_finish * own)
    return int(start)


@inner
def _moment_at(
    problem: Problem, links: Links, a: int, time: int, unused: int, work: Workspace
) -> tuple[int, int]:
    """Find or insert the moment at `time`. Return its key and the timeline's first unused cell."""
    line, key = work.line, 0
    for link in range(links.first[a], links.first[a + 1]):  # A neighbour's keys shorten the walk.
        for known in (work.begin[links.to[link]], work.finish[links.to[link]]):
            key = max(key, known) if known >> TIME <= time else key
    while line[key & ROW] >> TIME <= time:
        key = line[key & ROW]
    if key >> TIME == time:
        return key, unused
    for cell in range(problem.width):
        line[unused + cell] = line[(key & ROW) + cell]
    line[key & ROW] = time << TIME | unused
    return time << TIME | unused, unused + problem.width


@inline
def critical_path(
    problem: Problem, order: Indices, modes: Indices, backward: bool, finish: Ints
) -> int:
    """The makespan if resources were ample. `finish` (n + 1, ending in 0) is scratch space."""
    makespan = 0
    for index in range(len(order)):
        a = order[np.uint64(len(order) - 1 - index if backward else index)]
        if problem.linked:
            start = _allowed(problem, problem.before, a, modes, finish, problem.earliest[a])
        else:
            start = max(problem.earliest[a], _latest(problem.before, a, finish)) >> TIME
        finish[a] = (start + problem.duration[a, modes[a]]) << TIME
        makespan = max(makespan, finish[a])
    return makespan >> TIME


@inline
def energy_of(problem: Problem, modes: Indices) -> int:
    """Return the total energy of `modes` (n), or `INVALID` if they break a capacity or a budget."""
    if not all_runnable(problem, modes):
        return INVALID
    energy = 0
    for p in range(len(problem.budget)):
        own, over = _energy_and_overdraft(problem, modes, p)
        if over:
            return INVALID
        energy += own
    return energy


@inline
def overdrawn(problem: Problem, modes: Indices, p: int) -> bool:
    """Whether project p exceeds any of its budgets."""
    return _energy_and_overdraft(problem, modes, p)[1]


@inline
def _energy_and_overdraft(problem: Problem, modes: Indices, p: int) -> tuple[int, bool]:
    """Project p's energy, and whether it exceeds a budget. One loop for both is faster than two."""
    packed = len(problem.packed_budgets) > 0
    # Testing `left` after the loop would give the same answer as `seen`. But then the compiler
    # would use vector instructions, which are slower for such a short loop.
    energy, left, seen = 0, problem.packed_budgets[p] if packed else 0, 0
    for a in range(np.uint64(problem.first[p]), np.uint64(problem.first[p + 1])):
        energy += problem.energy[a, modes[a]]
        left -= problem.packed_costs[a, modes[a]]
        seen |= left
    if packed:
        return energy, bool(seen & problem.packed_budgets[len(problem.budget)])
    over = False
    for k in range(problem.budget.shape[1]):
        over |= spent(problem, modes, p, k) > problem.budget[p, k]
    return energy, over


@inline
def all_runnable(problem: Problem, modes: Indices) -> bool:
    """Whether each of `modes` (n) exists and fits the renewable capacities."""
    fine = True
    for a in range(len(modes)):
        fine &= modes[a] < problem.mode_count[a]
    for a in problem.restricted:
        fine = fine and problem.runnable[a, modes[a]]
    return fine


@inline
def spent(problem: Problem, modes: Indices, p: int, k: int) -> int:
    """How much of its budget k project p uses."""
    amount = 0
    for a in range(np.uint64(problem.first[p]), np.uint64(problem.first[p + 1])):
        amount += problem.cost[a, modes[a], np.uint64(k)]
    return amount
