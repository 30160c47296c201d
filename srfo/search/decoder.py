"""The serial schedule generation scheme, compiled. `srfo.search.plain` says the same simply."""

from typing import NamedTuple

import numpy as np

from srfo.search.jit import Indices, Ints, inner
from srfo.search.problem import NEAR, Links, Problem
from srfo.search.timeline import NEVER, ROW, TIME

INVALID = -1
"""In place of a makespan or an energy: the list or the modes break a constraint."""


class Workspace(NamedTuple):
    """The arrays that one decoding writes."""

    line: Ints
    """The timeline, with room for one more moment per activity."""
    finish: Ints
    """(n + 1): the key of each activity's finish. The last stays 0, for padded links."""


def workspace(problem: Problem) -> Workspace:
    """Room to decode this problem's schedules, one at a time."""
    n = len(problem.project)
    line = np.zeros(len(problem.timeline) + n * problem.width, np.int64)
    return Workspace(line, np.zeros(n + 1, np.int64))


@inner
def decode(problem: Problem, order: Indices, modes: Indices, work: Workspace) -> int:
    """Start each activity of `order` (n) as early as it can, and return the makespan."""
    for cell in range(len(problem.timeline)):
        work.line[cell] = problem.timeline[cell]
    return place(problem, problem.before, problem.earliest, order, modes, work)


@inner
def place(
    problem: Problem, links: Links, earliest: Ints, order: Indices, modes: Indices, work: Workspace
) -> int:
    """Put the listed activities on the workspace's timeline, each after those it links to."""
    line, finish = work
    claims, guard, u = problem.claims, problem.guard, np.uint64
    more_words = claims.shape[2] > 4
    unused = len(problem.timeline)
    last = 0
    for index in range(len(order)):
        finish[index] = NEVER
    for a in order:
        near = links.near[a]
        start = max(max(earliest[a], finish[near[0]]), max(finish[near[1]], finish[near[2]]))
        if near[NEAR] > NEAR:
            for link in range(links.first[a] + NEAR, links.first[a + 1]):
                start = max(start, finish[links.to[link]])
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
