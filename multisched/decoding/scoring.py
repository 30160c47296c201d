"""The kernels with which an `Evaluator` computes the makespan and the energy of activity lists."""

from multisched.decoding.archive import ENERGY, MAKESPAN, Archive, improves, offer
from multisched.decoding.batch import LISTS, Batch, copy_finishes, decode_batch
from multisched.decoding.decoder import INVALID, Workspace, decode, energy_of
from multisched.decoding.jit import Indices, Ints, lean
from multisched.decoding.memory import Memory, digest_of, recall, remember
from multisched.decoding.problem import Problem
from multisched.decoding.timeline import TIME


@lean
def score(
    problem: Problem,
    orders: Indices,
    modes: Indices,
    points: Ints,
    archive: Archive,
    work: Workspace,
    batch: Batch,
    memory: Memory,
) -> int:
    """Write each row's (makespan, energy) to `points`, and keep the best schedules in the archive.

    `orders` and `modes` are (rows, n), and `points` is (rows, 2). It stops at the first row whose
    list or modes break a constraint, and returns the number of rows before that row. A schedule
    that is only late does not stop it.
    """
    rows, digests = batch.rows, batch.digests
    next_row = 0
    while next_row < len(orders):
        # Collect a batch of rows that the memory does not have.
        count, runnable = 0, True
        while next_row < len(orders) and count < LISTS:
            digest = digest_of(memory, orders[next_row], modes[next_row])
            if not recall(memory, digest, points[next_row]):
                points[next_row, ENERGY] = energy_of(problem, modes[next_row])
                runnable &= points[next_row, ENERGY] != INVALID
                rows[count], digests[count] = next_row, digest
                count += 1
            next_row += 1
        together = runnable and decode_batch(problem.lanes, batch, orders, modes, rows[:count])

        # If the batch was refused, each row is decoded alone. That also finds an infeasible row.
        for index in range(count):
            row = rows[index]
            makespan, energy = batch.makespans[index], points[row, ENERGY]
            if energy == INVALID:
                return int(row)
            if not together:
                makespan = decode(problem, orders[row], modes[row], work)
                if makespan == INVALID:
                    return int(row)
            if makespan <= problem.horizon and improves(archive, makespan, energy):
                if together:
                    copy_finishes(batch, index, work.finish)
                offer(archive, makespan, energy, orders[row], modes[row], work)
            points[row, MAKESPAN] = makespan
            remember(memory, digests[index], points[row])
    return len(orders)


@lean
def finish_times(
    problem: Problem,
    orders: Indices,
    modes: Indices,
    work: Workspace,
    finish: Ints,
    makespans: Ints,
) -> int:
    """Write each activity's finish to `finish` (rows, n), and each makespan to `makespans`.

    It stops at the same row as `score` does, and returns the number of rows before that row.
    """
    for row in range(len(orders)):
        if energy_of(problem, modes[row]) == INVALID:
            return row
        makespans[row] = decode(problem, orders[row], modes[row], work)
        if makespans[row] == INVALID:
            return row
        for a in range(orders.shape[1]):
            finish[row, a] = work.finish[a] >> TIME
    return len(orders)
