"""The best front so far, in arrays that kernels can update."""

from typing import NamedTuple

import numpy as np

from srfo.search.decoder import INVALID, Workspace, decode, energy_of
from srfo.search.encoding import copy
from srfo.search.jit import Indices, Ints, inner, kernel
from srfo.search.problem import Problem
from srfo.search.timeline import TIME


class Archive(NamedTuple):
    """Non-dominated schedules. Only the small `entries` are kept sorted; the rows stay put."""

    size: Ints
    """(1)"""
    entries: Ints
    """(room, 3): makespan, energy and row, by rising makespan. Spare entries hold the free rows."""
    orders: Indices
    """(room, n)"""
    modes: Indices
    """(room, n)"""
    finish: Ints
    """(room, n)"""


def new_archive(n: int, room: int, old: Archive | None = None) -> Archive:
    """An archive for schedules of n activities, with the content of `old` if given."""
    entries = np.zeros((room, 3), np.int64)
    entries[:, 2] = np.arange(room)
    orders, modes = np.empty((2, room, n), np.uint16)
    new = Archive(np.zeros(1, np.int64), entries, orders, modes, np.empty((room, n), np.int64))
    if old is not None:
        size = new.size[0] = old.size[0]
        new.entries[:size, :2], rows = old.entries[:size, :2], old.entries[:size, 2]
        new.orders[:size], new.modes[:size] = old.orders[rows], old.modes[rows]
        new.finish[:size] = old.finish[rows]
    return new


@inner
def count_within(archive: Archive, makespan: int) -> int:
    """How many entries take no longer than `makespan`."""
    low, high = 0, archive.size[0]
    while low < high:
        middle = (low + high) >> 1
        if archive.entries[middle, 0] <= makespan:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def improves(archive: Archive, makespan: int, energy: int) -> bool:
    """Whether no entry is as good as this point in both objectives."""
    at = count_within(archive, makespan)
    return at == 0 or bool(archive.entries[at - 1, 1] > energy)


@inner
def admit(archive: Archive, makespan: int, energy: int) -> int:
    """Enter a point and drop those it dominates. Returns its row, or -1 if it is no gain.

    The archive must have a spare entry.
    """
    if not improves(archive, makespan, energy):
        return -1
    entries, size = archive.entries, archive.size[0]
    at = count_within(archive, makespan)
    if at and entries[at - 1, 0] == makespan:
        at -= 1
    beaten = 0
    while at + beaten < size and entries[at + beaten, 1] >= energy:
        beaten += 1
    if beaten == 0:
        for index in range(size, at, -1):
            _exchange(entries, index, index - 1)
    elif beaten > 1:
        for index in range(at + beaten, size):
            _exchange(entries, index, index - beaten + 1)
    archive.size[0] += 1 - beaten
    entries[at, 0], entries[at, 1] = makespan, energy
    return int(entries[at, 2])


@inner
def _exchange(entries: Ints, i: int, j: int) -> None:
    for column in range(3):
        entries[i, column], entries[j, column] = entries[j, column], entries[i, column]


@inner
def offer(
    archive: Archive, makespan: int, energy: int, order: Indices, modes: Indices, work: Workspace
) -> None:
    """Keep the schedule just decoded into `work`, if it improves the front."""
    row = admit(archive, makespan, energy)
    if row >= 0:
        copy(order, archive.orders[row])
        copy(modes, archive.modes[row])
        for a in range(len(order)):
            archive.finish[row, a] = work.finish[a] >> TIME


def branch(archive: Archive, room: int) -> Archive:
    """The archive's points without their schedules, and room for more: `merge` takes those back."""
    size = int(archive.size[0])
    new = new_archive(archive.orders.shape[1], size + room)
    new.size[0], new.entries[:size, :2] = size, archive.entries[:size, :2]
    return new


@kernel
def merge(archive: Archive, other: Archive) -> None:
    """Take over what improves the archive, which must have room for it."""
    for index in range(other.size[0]):
        row = admit(archive, other.entries[index, 0], other.entries[index, 1])
        if row >= 0:
            source = other.entries[index, 2]
            copy(other.orders[source], archive.orders[row])
            copy(other.modes[source], archive.modes[row])
            copy(other.finish[source], archive.finish[row])


@kernel
def score(
    problem: Problem,
    orders: Indices,
    modes: Indices,
    points: Ints,
    archive: Archive,
    work: Workspace,
) -> int:
    """Decode each row into `points` (rows, 2) and offer it. Stops at the first infeasible row.

    Returns the number of rows scored.
    """
    for row in range(len(orders)):
        energy = energy_of(problem, modes[row])
        makespan = INVALID if energy == INVALID else decode(problem, orders[row], modes[row], work)
        if makespan == INVALID:
            return row
        points[row, 0], points[row, 1] = makespan, energy
        if makespan <= problem.horizon:
            offer(archive, makespan, energy, orders[row], modes[row], work)
    return len(orders)
