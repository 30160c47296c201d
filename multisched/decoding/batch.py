"""Decode eight activity lists at once.

The start of an activity depends on the calculation for the previous activity in its list, so the
CPU often waits for a result. The lists of a batch are independent of each other. This decoder
therefore places the first activity of every list, then the second activity of every list, and so
on.

It reserves resources with the functions of `lanes.py`, which also explains *lanes* and *needs*. It
gives the same schedules as `decoder.py`. It accepts only problems for which `suits(problem)` is
true, such as the usual benchmarks.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from multisched.decoding.jit import Indices, Ints, inline, inner
from multisched.decoding.lanes import (
    FIELDS,
    Bytes,
    Lanes,
    book,
    clear,
    fitting_starts,
    fresh,
    later_starts,
)
from multisched.decoding.problem import NEAR, Problem
from multisched.decoding.timeline import TIME

LISTS = 8
"""The number of lists in a batch. It is fixed, so that the compiler can unroll the loops."""
FEWEST = 4
"""With fewer lists than this, it is faster to decode each list alone."""
LONGEST = 4096
"""The longest lane. For longer lanes `decoder.py` is faster, because it skips busy periods."""
MOST_RESOURCES = 64
"""The largest number of resources. With more, `decoder.py` clears the lanes faster."""
_UNPLACED = 2**16 - 1
"""The finish of an activity that is not placed yet. `LONGEST` keeps real times below it."""
_TASK = np.dtype(
    [
        *((name, np.uint16) for name in ("first", "second", "third", "own")),
        *((name, np.uint16) for name in ("earliest", "duration")),
        *((name, np.uint32) for name in ("offset", "offset2")),
        *((name, np.uint8) for name in ("limit", "amount", "limit2", "amount2")),
        ("unused", np.uint64),  # Pads a task to 32 bytes, so its address is quick to compute.
    ]
)
"""A *task* is an activity in one mode.

Its fields are the numbers of up to three predecessors, the activity's own number, its earliest
start, its duration and two needs.
"""


class Batch(NamedTuple):
    """The table of tasks, and the arrays that decoding writes."""

    tasks: NDArray[np.void]
    """(n, modes), flat: the task of each activity in each mode."""
    listed: NDArray[np.uint32]
    """(n, LISTS), flat: the task at each position of each list."""
    finish: Indices
    """(LISTS, n + 1): each activity's finish. Column n is always 0, and stands for a predecessor
    that does not exist.
    """
    times: Ints
    """(LISTS): the earliest start of each list's current task, if resources are ignored."""
    starts: NDArray[np.uint64]
    """(LISTS): bit k of `starts[i]` is set if the current task fits at `times[i] + k`."""
    rows: Ints
    """(LISTS): the row number of each list. The caller fills this and `digests`."""
    digests: Ints
    """(LISTS): the digest of each list, for the caller's `Memory`."""
    makespans: Ints
    """(LISTS): the result for each list."""
    used: Bytes
    """(LISTS, ...): the lanes of each list. It has no rows if the problem does not suit."""


def suits(problem: Problem) -> bool:
    """Whether this decoder can take the problem.

    The problem must fit into small lanes, and have no due times. Each activity has at most three
    plain finish-to-start links, and each mode uses at most two renewable resources.
    """
    lanes = problem.lanes
    small = 0 < lanes.stride <= LONGEST and len(lanes.withheld) <= MOST_RESOURCES
    few = lanes.needs.shape[2] == 2 * FIELDS and problem.before.near[:, NEAR].max() <= NEAR
    return bool(small and few and not problem.linked and not len(problem.due))


def batch_for(problem: Problem) -> Batch:
    """The arrays for a problem. They hold no tasks if the problem does not suit this decoder."""
    suitable = suits(problem)
    n, modes = problem.duration.shape if suitable else (0, 0)
    tasks = np.zeros((n, modes), _TASK)
    if suitable:
        for column, name in enumerate(("first", "second", "third")):
            tasks[name] = problem.before.near[:, column, None]
        tasks["own"] = np.arange(n)[:, None]
        tasks["earliest"] = problem.earliest[:, None] >> TIME
        tasks["duration"] = problem.duration
        needs = "offset", "limit", "amount", "offset2", "limit2", "amount2"
        for column, name in enumerate(needs):
            tasks[name] = problem.lanes.needs[..., column]
    return Batch(
        tasks=tasks.ravel(),
        listed=np.zeros(n * LISTS, np.uint32),
        finish=np.zeros((LISTS, n + 1), np.uint16),
        times=np.zeros(LISTS, np.int64),
        starts=np.zeros(LISTS, np.uint64),
        rows=np.zeros(LISTS, np.int64),
        digests=np.zeros(LISTS, np.int64),
        makespans=np.zeros(LISTS, np.int64),
        used=fresh(problem.lanes, LISTS if suitable else 0),
    )


@inner
def decode_batch(lanes: Lanes, batch: Batch, orders: Indices, modes: Indices, rows: Ints) -> bool:
    """Decode the candidates whose row numbers are in `rows`, and write `batch.makespans`.

    `orders` and `modes` have the shape (candidates, n), and makespan i belongs to `rows[i]`.
    The caller must ensure that the activities exist, and that their modes fit the capacities.

    A batch with fewer than `LISTS` rows is filled up with copies of its last row.

    Returns False if the problem does not suit this decoder, if there are fewer than `FEWEST` rows,
    or if a list repeats an activity or breaks precedence. No makespan is valid then.
    """
    if len(batch.used) == 0 or not FEWEST <= len(rows) <= LISTS:
        return False
    u, n, mode_count = np.uint64, orders.shape[1], lanes.needs.shape[1]
    for index in range(LISTS):
        row = rows[min(index, len(rows) - 1)]
        order, chosen, finish = orders[row], modes[row], batch.finish[index]
        for position in range(u(n)):
            a = order[position]
            batch.listed[position * u(LISTS) + u(index)] = a * mode_count + chosen[a]
        for a in range(u(n)):
            finish[a] = _UNPLACED

    valid = _place_all(lanes, batch)

    for index in range(LISTS):
        last = np.uint16(0)
        for a in range(u(n)):
            last = max(last, batch.finish[index, a])
        batch.makespans[index] = last
        clear(lanes, batch.used[index], min(batch.makespans[index], lanes.stride))
    return valid


@inline
def copy_finishes(batch: Batch, index: int, finish: Ints) -> None:
    """Write the finishes of one decoded list to `finish` (n + 1), as `decoder.py` stores them."""
    for a in range(len(finish)):
        finish[a] = np.int64(batch.finish[index, a]) << TIME


@inner
def _place_all(lanes: Lanes, batch: Batch) -> bool:
    """Place every listed task. Four short loops over the lists are faster than one long loop."""
    u, lists = np.uint64, np.uint64(LISTS)
    tasks, listed, times, starts = batch.tasks, batch.listed, batch.times, batch.starts
    for position in range(u(0), u(len(listed)), u(LISTS)):
        for index in range(lists):
            task, finish = tasks[listed[position + index]], batch.finish[index]
            time = max(task.earliest, finish[task.first], finish[task.second], finish[task.third])
            if time == _UNPLACED or finish[task.own] != _UNPLACED:
                return False
            times[index] = time
        for index in range(lists):
            task, used = tasks[listed[position + index]], batch.used[index]
            starts[index] = fitting_starts(used, _needs(task), times[index], task.duration)
        for index in range(lists):
            if starts[index] == 0:
                task, used = tasks[listed[position + index]], batch.used[index]
                times[index], starts[index] = later_starts(
                    lanes, used, None, _needs(task), times[index], task.duration
                )
        for index in range(lists):
            task, used = tasks[listed[position + index]], batch.used[index]
            duration = task.duration
            start = book(used, _needs(task), times[index], duration, starts[index])
            batch.finish[index, task.own] = start + duration
    return True


@inline
def _needs(task: Any) -> Any:
    """A task's needs as `lanes.py` takes them. A tuple's length is known to the compiler."""
    u = np.uint32
    first = u(task.offset), u(task.limit), u(task.amount)
    return first + (u(task.offset2), u(task.limit2), u(task.amount2))  # noqa: RUF005
