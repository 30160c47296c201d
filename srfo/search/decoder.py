"""The serial schedule generation scheme, compiled. `srfo.search.plain` says the same simply."""

from typing import NamedTuple

import numpy as np

from srfo.search.jit import Indices, Ints, inline, inner
from srfo.search.lanes import LANE, Bytes, aligned_copy, book
from srfo.search.problem import NEAR, Links, Problem
from srfo.search.timeline import NEVER, ROW, TIME, mirror

INVALID = -1
"""In place of a makespan or an energy: the list or the modes break a constraint."""


class Workspace(NamedTuple):
    """The arrays that one decoding writes."""

    line: Ints
    """The timeline, with room for one more moment per activity."""
    finish: Ints
    """(n + 1): the key of each activity's finish. The last stays 0, for padded links."""
    allowance: Ints
    """(1): schedules left to decode here. Every pass in either direction takes one."""
    free: Bytes
    """The vector decoder's lanes. Between two schedules they are as the problem has them."""


def workspace(problem: Problem, allowance: int = 0) -> Workspace:
    """Room to decode this problem's schedules, one at a time."""
    n = len(problem.project)
    line = np.zeros(len(problem.timeline) + n * problem.width, np.int64)
    free = aligned_copy(problem.lanes.free)
    return Workspace(line, np.zeros(n + 1, np.int64), np.array([allowance], np.int64), free)


@inline
def decode(problem: Problem, order: Indices, modes: Indices, work: Workspace) -> int:
    """Start each activity of `order` (n) as early as it can, and return the makespan."""
    if problem.lanes.stride:
        return _place_in_lanes(problem, False, order, modes, work)
    for cell in range(len(problem.timeline)):
        work.line[cell] = problem.timeline[cell]
    return _place(problem, False, order, modes, work)


@inline
def decode_backward(
    problem: Problem, order: Indices, modes: Indices, end: int, work: Workspace
) -> int:
    """Decode with time running back from `end`, successors first, and return the makespan.

    That is the length left if the schedule slides to the earliest starts. Unless the problem is
    `steady`, it would then meet other capacities, so the figure is an estimate.
    """
    if problem.lanes.stride and problem.steady:
        _place_in_lanes(problem, True, order, modes, work)
    else:
        mirror(problem.timeline, problem.width, 0 if problem.steady else end, work.line)
        _place(problem, True, order, modes, work)
    makespan = 0
    for a in range(len(order)):
        makespan = max(makespan, (work.finish[a] >> TIME) + (problem.earliest[a] >> TIME))
    return makespan


@inner
def _place(
    problem: Problem, backward: bool, order: Indices, modes: Indices, work: Workspace
) -> int:
    """Put the listed activities on `work.line`, each after those that it links to."""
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
        last = max(last, key)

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
    """The same schedule as `_place` makes, but its keys hold times alone."""
    lanes, free, finish = problem.lanes, work.free, work.finish
    links = problem.after if backward else problem.before
    released = 0 if backward else -1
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
        if duration:
            start = book(free, lanes.stride, lanes.needs[a, modes[a]], start, duration)
        finish[a] = start + duration << TIME
        last = max(last, start + duration)
    for cell in range(np.uint64((last // LANE + 1) * lanes.stride)):
        free[cell] = lanes.free[cell]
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


@inline
def critical_path(
    problem: Problem, order: Indices, modes: Indices, backward: bool, finish: Ints
) -> int:
    """The makespan if resources were ample. `finish` (n + 1, ending in 0) is scratch space."""
    makespan = 0
    for index in range(len(order)):
        a = order[np.uint64(len(order) - 1 - index if backward else index)]
        start = max(problem.earliest[a] >> TIME, _latest(problem.before, a, finish))
        finish[a] = start + problem.duration[a, modes[a]]
        makespan = max(makespan, finish[a])
    return makespan


@inner
def energy_of(problem: Problem, modes: Indices) -> int:
    """The total energy of `modes` (n), provided that all are runnable and within the budgets."""
    if not all_runnable(problem, modes):
        return INVALID
    energy = 0
    for a in range(len(modes)):
        energy += problem.energy[a, modes[a]]
    for p in range(len(problem.budget)):
        for k in range(problem.budget.shape[1]):
            if spent(problem, modes, p, k) > problem.budget[p, k]:
                return INVALID
    return energy


@inner
def all_runnable(problem: Problem, modes: Indices) -> bool:
    """Whether each of `modes` (n) exists and fits the renewable capacities."""
    fine = True
    for a in range(len(modes)):
        fine &= modes[a] < problem.mode_count[a]
    for a in problem.restricted:
        fine = fine and problem.runnable[a, modes[a]]
    return fine


@inner
def spent(problem: Problem, modes: Indices, p: int, k: int) -> int:
    """How much of its budget k project p uses."""
    amount = 0
    for a in range(np.uint64(problem.first[p]), np.uint64(problem.first[p + 1])):
        amount += problem.cost[a, modes[a], np.uint64(k)]
    return amount
