"""The vector decoder's picture of renewable resources: one byte per resource and unit of time.

Time is cut into blocks of 32 units. A block holds one lane of 32 bytes for each resource, so a
single instruction compares a demand with a whole lane, or books it there. That suits short
durations and small capacities; `srfo.search.timeline` serves all other portfolios.

The instructions are LLVM's plain vector types, which it splits up on a processor without AVX2.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import extending, types
from numpy.typing import NDArray

from srfo.search.jit import Ints, inline

Bytes = NDArray[np.uint8]
LANE = 32
MOST_BYTES = 1 << 22
"""Past this, restoring the lanes before each schedule costs more than they save."""

intrinsic: Any = extending.intrinsic
_VECTOR = ir.VectorType(ir.IntType(8), LANE)
_BITS = ir.IntType(LANE)


class Lanes(NamedTuple):
    """What is free at the start, and what each mode needs. Empty if the portfolio does not fit."""

    free: Bytes
    """(blocks, resources + 1, LANE), flat. The last lane of a block takes the padded needs."""
    stride: int
    """The bytes of one block."""
    needs: NDArray[np.uint32]
    """(n, modes, most): a lane's offset in its block times 256, plus the amount."""


NO_LANES = Lanes(np.zeros(0, np.uint8), 0, np.zeros((0, 0, 0), np.uint32))


def lanes_of(
    free: Ints, times: Ints, needs: list[dict[int, int]], duration: Ints, exists: Any
) -> Lanes:
    """Lanes for the amounts `free` (resources, moments) between the `times`, if they fit.

    `needs` maps resources to amounts for each mode that `exists` (n, modes).
    """
    blocks = int(times[-1]) // LANE + 3
    stride = (len(free) + 1) * LANE
    largest = max([free.max(initial=0), *(max(need.values(), default=0) for need in needs)])
    if duration.max() > LANE or largest > 255 or blocks * stride > MOST_BYTES:
        return NO_LANES
    by_unit = np.zeros((len(free) + 1, blocks * LANE), np.uint8)
    by_unit[:-1] = free.astype(np.uint8).repeat(np.diff(times[:-1], append=blocks * LANE), axis=1)
    most = max(1, *map(len, needs))
    table = np.zeros((*exists.shape, most), np.uint32)
    table[exists] = [
        [lane * LANE << 8 | amount for lane, amount in [*need.items(), *[(len(free), 0)] * most]][
            :most
        ]
        for need in needs
    ]
    return Lanes(by_unit.reshape(-1, blocks, LANE).swapaxes(0, 1).ravel(), stride, table)


def aligned_copy(free: Bytes) -> Bytes:
    """A copy in which no lane straddles two lines of the processor's cache."""
    room = np.empty(len(free) + LANE, np.uint8)
    copy = room[-room.ctypes.data % LANE :][: len(free)]
    copy[:] = free
    return copy


@inline
def book(free: Bytes, stride: int, needs: NDArray[np.uint32], start: int, duration: int) -> int:
    """Take the needs for `duration` units at the first time from `start` with room; return it."""
    u = np.uint64
    block = start >> 5
    address: Any = np.int64(free.ctypes.data) + block * stride
    # Bit t says that all needs are met at unit t of this block and the next.
    room = (_room(address, needs) | _room(address + stride, needs) << u(LANE)) & ~u(0) << u(
        start & 31
    )
    while _runs(room, duration) == 0:
        block, address = block + 1, address + stride
        room = room >> u(LANE) | _room(address + stride, needs) << u(LANE)
    offset = _lowest_bit(_runs(room, duration))
    taken = ((u(1) << u(duration)) - u(1)) << u(offset)
    for need in needs:
        _subtract(address + (need >> 8), need, taken)
        _subtract(address + stride + (need >> 8), need, taken >> u(LANE))
    return int(block * LANE + offset)


@inline
def _room(address: int, needs: NDArray[np.uint32]) -> Any:
    room = ~np.uint64(0)
    for need in needs:
        room &= _at_least(address + (need >> 8), need)
    return room


@inline
def _runs(bits: Any, length: int) -> Any:
    """The bits at which `length` set ones in a row begin. Each step can double the length."""
    for reach in (2, 4, 8, 16, 32):
        bits &= bits >> np.uint64(max(min(length, reach) - (reach >> 1), 0))
    return bits


def _lane_and_amount(builder: Any, address: Any, need: Any) -> tuple[Any, Any]:
    """A pointer to the lane, and the need's lowest byte in every place of a vector."""
    amount = builder.trunc(need, _VECTOR.element)
    first = builder.insert_element(_VECTOR(ir.Undefined), amount, _BITS(0))
    spread = builder.shuffle_vector(first, first, ir.VectorType(_BITS, LANE)([0] * LANE))
    return builder.inttoptr(address, _VECTOR.as_pointer()), spread


@intrinsic
def _at_least(_: Any, address: Any, need: Any) -> Any:
    """A bit for each unit of the lane at `address` that has the amount free."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane, amount = _lane_and_amount(builder, *arguments)
        enough = builder.icmp_unsigned(">=", builder.load(lane, align=1), amount)
        return builder.zext(builder.bitcast(enough, _BITS), ir.IntType(64))

    return types.uint64(types.int64, types.uint32), generate


@intrinsic
def _subtract(_: Any, address: Any, need: Any, units: Any) -> Any:
    """Take the amount from the lane at `address`, in the units whose bit is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lane, amount = _lane_and_amount(builder, *arguments[:2])
        chosen = builder.bitcast(
            builder.trunc(arguments[2], _BITS), ir.VectorType(ir.IntType(1), LANE)
        )
        taken = builder.select(chosen, amount, _VECTOR([0] * LANE))
        builder.store(builder.sub(builder.load(lane, align=1), taken), lane, align=1)
        return context.get_dummy_value()

    return types.void(types.int64, types.uint32, types.uint64), generate


@intrinsic
def _lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate
