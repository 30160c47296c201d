"""A cache of recently decoded rows. A repeated row costs an evaluation, but is not decoded again.

A row is identified by a 64-bit hash, its *digest*. If two rows ever had the same digest, the search
would get a wrong point for one of them. The front would stay correct, because only decoded
schedules enter the archive.
"""

from typing import NamedTuple

import numpy as np

from multisched.decoding.jit import Indices, Ints, inline, wrapping

_DIGEST = 2
"""The column of a slot that holds the digest."""


class Memory(NamedTuple):
    """A hash table of points. A new row replaces the row that was in its slot."""

    weights: Ints
    """(n): a random odd number for each position."""
    slots: Ints
    """(slots, 3): a row's makespan, energy and digest, side by side so that they load together."""


def empty_memory(activities: int, slots: int = 4096) -> Memory:
    """Return an empty cache. `slots` must be a power of two."""
    weights = np.random.default_rng(0).integers(-(2**63), 2**63, activities) | 1
    return Memory(weights, np.zeros((slots, 3), np.int64))


@inline
@wrapping
def digest_of(memory: Memory, order: Indices, modes: Indices) -> int:
    """The weighted sum of a list (n) and its modes (n), which overflows on purpose."""
    digest = 1  # Otherwise a row of zeros would match an empty slot, which holds 0.
    for place in range(np.uint64(len(order))):
        digest += memory.weights[place] * (np.int64(order[place]) + 65537 * np.int64(modes[place]))
    return digest


@inline
def recall(memory: Memory, digest: int, point: Ints) -> bool:
    """Whether the memory has the row with this digest. If so, its point is written to `point`."""
    slot = memory.slots[_position(memory, digest)]
    if slot[_DIGEST] != digest:
        return False
    point[0], point[1] = slot[0], slot[1]
    return True


@inline
def remember(memory: Memory, digest: int, point: Ints) -> None:
    """Store the point of the row with this digest."""
    slot = memory.slots[_position(memory, digest)]
    slot[0], slot[1], slot[_DIGEST] = point[0], point[1], digest


@inline
def _position(memory: Memory, digest: int) -> np.uint64:
    """The number of a digest's slot. We use the high bits, because they are more evenly spread."""
    return np.uint64((digest >> 40) & (len(memory.slots) - 1))
