"""The vector decoder's picture of renewable resources: one byte per resource and unit of time.

Time is cut into blocks of 32 units. A block holds one lane of 32 bytes for each resource, with the
amounts in use, so a single instruction tests a demand against a whole lane, or books it there. That
suits short durations and small capacities; `timeline.py` serves all other portfolios.

In a long schedule most blocks are too full for a given demand. So a search that has passed a few
notes what it learns of each, and later ones skip 32 such blocks at a step.

The instructions are LLVM's plain vector types, which it splits up on a processor without AVX2.
Python cannot run them, so with compilation switched off the timeline makes the same schedules.
"""

from math import ceil
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import extending, types
from numpy.typing import NDArray

from multisched.decoding.jit import COMPILING, Flags, Ints, inline, inner

Bytes = NDArray[np.uint8]
Needs = NDArray[np.uint32]
"""Each packs three fields: a lane (from bit 16), the most that may be in use there beforehand
(bits 8 to 15), and the amount (bits 0 to 7)."""
LANE = 32
"""Units of time in a block. Kernels write `time >> 5` for its block, `time & 31` for its place."""
MOST_BYTES = 1 << 30
"""Of all blocks. The system provides only those that a schedule reaches."""
MOST_WITHHELD = 1 << 22
"""Of the blocks with a calendar or begun work, which are restored after every schedule."""
_NEARBY, _NOTED = 4, 8
"""The blocks that are searched plainly, and the lanes, global ones first, that get notes."""
_SHIFTS = np.diff(np.minimum.outer(np.arange(LANE + 1), 2 ** np.arange(6))).astype(np.uint8)
"""For each length, five steps that grow 1 to it. No step does more than double."""

intrinsic: Any = extending.intrinsic
_VECTOR = ir.VectorType(ir.IntType(8), LANE)
_BITS = ir.IntType(LANE)


class Lanes(NamedTuple):
    """What is in use at the start, and what each mode needs. `stride` is 0 if they do not fit."""

    withheld: Bytes
    """(first blocks, resources + 1, LANE), flat. A block's last lane takes the padded needs."""
    stride: int
    """The bytes of one block."""
    blocks: int
    """How many there are, with some to spare for a search that looks ahead."""
    amounts: int
    """One more than the largest demand."""
    needs: Needs
    """(n, modes, most). Two serve most portfolios, so two always exist and need no loop."""


NO_LANES = Lanes(np.zeros(0, np.uint8), 0, 0, 0, np.zeros((0, 0, 0), np.uint32))


def lanes_of(
    free: Ints, times: Ints, end: int, needs: list[dict[int, int]], duration: Ints, exists: Flags
) -> Lanes:
    """Lanes up to `end`, for the amounts `free` (resources, moments) from each of `times` on.

    The last moment has the most of each. `needs` maps resources to amounts for each mode that
    `exists` (n, modes).
    """
    if not COMPILING:
        return NO_LANES
    capacity = free[:, -1]
    blocks = end // LANE + 2 * LANE
    stride = (len(free) + 1) * LANE
    largest = max(max(need.values(), default=0) for need in needs)
    # From this moment on, nothing is withheld.
    moments = np.flatnonzero((free < capacity[:, None]).any(axis=0)).max(initial=-1) + 1
    first_blocks = ceil(times[moments] / LANE)
    too_large = blocks * stride > MOST_BYTES or first_blocks * stride > MOST_WITHHELD
    if too_large or duration.max() > LANE or max(largest, capacity.max(initial=0)) > 255:
        return NO_LANES

    withheld = np.zeros((len(free) + 1, first_blocks * LANE), np.uint8)
    short = (capacity[:, None] - free[:, :moments]).astype(np.uint8)
    withheld[:-1, : times[moments]] = short.repeat(np.diff(times[: moments + 1]), axis=1)
    by_block = withheld.reshape(len(withheld), first_blocks, LANE).swapaxes(0, 1)
    return Lanes(
        withheld=by_block.ravel().copy(),
        stride=stride,
        blocks=blocks,
        amounts=largest + 1,
        needs=_packed_needs(needs, capacity.tolist(), exists),
    )


def _packed_needs(needs: list[dict[int, int]], capacity: list[int], exists: Flags) -> Needs:
    """The table `Lanes.needs`. Short rows are padded with a need for nothing in the spare lane."""
    most = max(2, *map(len, needs))
    padding = len(capacity) << 16
    table = np.zeros((*exists.shape, most), np.uint32)
    table[exists] = [
        [
            lane << 16 | max(capacity[lane] - amount, 0) << 8 | amount
            for lane, amount in need.items()
        ]
        + [padding] * (most - len(need))
        for need in needs
    ]
    return table


def fresh(lanes: Lanes) -> tuple[Bytes, Bytes]:
    """The blocks before any booking, and the notes (lanes and amounts, blocks) on them."""
    room = np.zeros(lanes.blocks * lanes.stride + LANE, np.uint8)
    used = room[-room.ctypes.data % LANE :]  # No lane may straddle two lines of the cache.
    used[: len(lanes.withheld)] = lanes.withheld
    return used, np.zeros((_NOTED * lanes.amounts, lanes.blocks), np.uint8)


@inline
def book(lanes: Lanes, used: Bytes, notes: Bytes, needs: Needs, start: int, duration: int) -> int:
    """Take the needs for `duration` units at the first time from `start` with room; return it."""
    u, stride, block = np.uint64, lanes.stride, start >> 5
    address = _address(used) + block * stride
    # Bit t says that all needs are met at unit t of this block and the next.
    # Two calls of `_room` would say the same, but one pass over the needs is quicker.
    room = _room_in_two(address, stride, needs[0]) & _room_in_two(address, stride, needs[1])
    for more in range(u(2), u(len(needs))):
        room &= _room_in_two(address, stride, needs[more])
    room &= ~u(0) << u(start & 31)
    while _runs(room, duration) == 0:
        block += 1
        if block > (start >> 5) + _NEARBY:
            block = _skip(lanes, used, notes, needs, block, duration)
            room = _room(_address(used) + block * stride, needs) << u(LANE)
        address = _address(used) + block * stride
        room = room >> u(LANE) | _room(address + stride, needs) << u(LANE)
    offset = _lowest_bit(_runs(room, duration))
    taken = ((u(1) << u(duration)) - u(1)) << u(offset)
    _take(address, stride, needs[0], taken)
    _take(address, stride, needs[1], taken)
    for more in range(u(2), u(len(needs))):
        _take(address, stride, needs[more], taken)
    return int(block * LANE + offset)


@inner
def _skip(lanes: Lanes, used: Bytes, notes: Bytes, needs: Needs, block: int, duration: int) -> int:
    """The first block from this one on in which each noted lane, taken alone, lets the work begin.

    A note of k says that no run of 33 - k units begins in its block. Lanes only fill, so it holds.
    """
    u = np.uint64
    while True:
        hopeful = u(2**LANE - 1)
        for need in needs:
            if need >> 16 < _NOTED:
                row = (need >> 16) * lanes.amounts + (need & 255)
                hopeful &= _at_most(_address(notes) + row * lanes.blocks + block, LANE - duration)
        if hopeful == 0:
            block += LANE
            continue
        block += _lowest_bit(hopeful)
        for need in needs:
            room = _room_in_two(_address(used) + block * lanes.stride, lanes.stride, need)
            if need >> 16 < _NOTED and _runs(room, duration) << u(LANE) == 0:
                notes[(need >> 16) * lanes.amounts + (need & 255), block] = LANE + 1 - duration
                notes[0, 0] = 1  # No search asks about block 0, so this says that notes exist.
                hopeful = u(0)
        if hopeful:
            return int(block)


@inline
def clear(lanes: Lanes, used: Bytes, needs: Needs, start: int) -> None:
    """Empty the lanes in which these needs were booked from `start`."""
    for need in needs:
        lane = _address(used) + (start >> 5) * lanes.stride + (need >> 16) * LANE
        _empty(lane)
        _empty(lane + lanes.stride)


@inline
def restore(lanes: Lanes, used: Bytes, notes: Bytes, last: int, cleared: bool) -> None:
    """Undo all bookings and notes up to the time `last`. The former may be `cleared` already."""
    blocks = (last >> 5) + 2
    for cell in range(np.uint64(0 if cleared else blocks * lanes.stride)):
        used[cell] = 0
    for cell in range(np.uint64(min(len(lanes.withheld), blocks * lanes.stride))):
        used[cell] = lanes.withheld[cell]
    for row in range(len(notes) if notes[0, 0] else 0):
        for block in range(np.uint64(blocks)):
            notes[row, block] = 0


@inline
def _address(array: Bytes) -> Any:
    return np.int64(array.ctypes.data)


@inline
def _room(address: int, needs: Needs) -> Any:
    """A bit for each unit of the block at `address` at which all the needs are met."""
    room = _room_in_one(address, needs[0]) & _room_in_one(address, needs[1])
    for more in range(np.uint64(2), np.uint64(len(needs))):
        room &= _room_in_one(address, needs[more])
    return room


@inline
def _room_in_one(address: int, need: int) -> Any:
    return _at_most(address + (need >> 16) * LANE, need >> 8)


@inline
def _room_in_two(address: int, stride: int, need: int) -> Any:
    return _room_in_one(address, need) | _room_in_one(address + stride, need) << np.uint64(LANE)


@inline
def _take(address: int, stride: int, need: int, units: Any) -> None:
    """Book a need at the `units`, which are bits for the block at `address` and the next."""
    _add(address + (need >> 16) * LANE, need, units)
    _add(address + stride + (need >> 16) * LANE, need, units >> np.uint64(LANE))


@inline
def _runs(bits: Any, length: int) -> Any:
    """The bits at which `length` set ones in a row begin."""
    for step in range(5):
        bits &= bits >> np.uint64(_SHIFTS[np.uint64(length), step])
    return bits


def _lane_and_byte(builder: Any, address: Any, number: Any) -> tuple[Any, Any]:
    """A pointer to the lane, and the number's lowest byte in every place of a vector."""
    byte = builder.trunc(number, _VECTOR.element)
    first = builder.insert_element(_VECTOR(ir.Undefined), byte, _BITS(0))
    spread = builder.shuffle_vector(first, first, ir.VectorType(_BITS, LANE)([0] * LANE))
    return builder.inttoptr(address, _VECTOR.as_pointer()), spread


@intrinsic
def _at_most(_: Any, address: Any, limit: Any) -> Any:
    """A bit for each of the 32 bytes at `address` that is within the limit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane, limit = _lane_and_byte(builder, *arguments)
        within = builder.icmp_unsigned("<=", builder.load(lane, align=1), limit)
        return builder.zext(builder.bitcast(within, _BITS), ir.IntType(64))

    return types.uint64(types.int64, types.int64), generate


@intrinsic
def _add(_: Any, address: Any, amount: Any, units: Any) -> Any:
    """Add the amount to those of the 32 bytes at `address` whose bit is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane, amount = _lane_and_byte(builder, *arguments[:2])
        flags = ir.VectorType(ir.IntType(1), LANE)
        chosen = builder.bitcast(builder.trunc(arguments[2], _BITS), flags)
        taken = builder.select(chosen, amount, _VECTOR([0] * LANE))
        builder.store(builder.add(builder.load(lane, align=1), taken), lane, align=1)
        return context.get_dummy_value()

    return types.void(types.int64, types.uint32, types.uint64), generate


@intrinsic
def _empty(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane = builder.inttoptr(arguments[0], _VECTOR.as_pointer())
        builder.store(_VECTOR([0] * LANE), lane, align=1)
        return context.get_dummy_value()

    return types.void(types.int64), generate


@intrinsic
def _lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate
