"""The points of recently decoded rows, so that a copy is counted but not decoded again.

A row is known by a 64-bit digest. If two rows ever shared one, the search would be told a wrong
point once. No front would hold it, since only decoded schedules enter the archive.
"""

from typing import NamedTuple

import numpy as np

from multisched.decoding.jit import Indices, Ints, inline, wrapping


class Memory(NamedTuple):
    """A hash table in which a new row takes the place of whichever had its slot."""

    weights: Ints
    """(2, n): a random number for each place of the list, and for each activity's mode."""
    digests: Ints
    """(slots)"""
    points: Ints
    """(slots, 2): makespan and energy."""


def empty_memory(activities: int, slots: int = 4096) -> Memory:
    """A memory of no row. `slots` is a power of two."""
    weights = np.random.default_rng(0).integers(-(2**63), 2**63, (2, activities))
    return Memory(weights, np.zeros(slots, np.int64), np.zeros((slots, 2), np.int64))


@inline
@wrapping
def digest_of(memory: Memory, order: Indices, modes: Indices) -> int:
    """The weighted sum of a list (n) and its modes (n), which overflows on purpose."""
    digest = 1  # An empty slot holds 0.
    for place in range(np.uint64(len(order))):
        digest += memory.weights[0, place] * order[place] + memory.weights[1, place] * modes[place]
    return digest


@inline
def slot_of(memory: Memory, digest: int) -> int:
    """Where a digest is kept. Its high bits are the better mixed."""
    return (digest >> 40) & (len(memory.digests) - 1)
