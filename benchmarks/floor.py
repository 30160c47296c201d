"""Per schedule, a whole SRFO run against the barest decoder."""

from collections.abc import Iterator
from contextlib import suppress

import numba
import numpy as np
from numpy.typing import ArrayLike

from benchmarks.options import Options
from benchmarks.timing import EVALUATIONS, INSTANCES, Job, Row, label, side_by_side, solving
from multisched.decoding.evaluator import Evaluator, Exhausted
from multisched.decoding.jit import Indices, Ints
from multisched.model import Portfolio
from srfo.algorithms.srfo import SrfoParams, search
from srfo.study.suite import instance


@numba.njit(error_model="numpy")
def bare_decoder(
    orders: Indices, modes: Indices, needs: Ints, links: Indices, release: Ints, capacity: Ints
) -> Ints:
    """The makespan of each row of `orders` and `modes` (rows, n), and nothing else.

    `needs` (n, modes, 3) holds a duration and two demands, `links` (n, 3) the predecessors padded
    with n. Indices are unsigned, which spares numba a test for counting from the end.
    """
    u = np.uint64
    last = release.max() + needs[:, :, 0].sum()
    free, free2 = np.empty(last, np.int32), np.empty(last, np.int32)
    finish = np.zeros(len(release) + 1, np.int64)
    makespans = np.empty(len(orders), np.int64)
    for row in range(len(orders)):
        for time in range(last):  # Only the cells that the row before has used.
            free[time], free2[time] = capacity[0], capacity[1]
        last = 0
        for index in range(orders.shape[1]):
            a = orders[row, index]
            mode = modes[row, a]
            duration, need, need2 = needs[a, mode, 0], needs[a, mode, 1], needs[a, mode, 2]
            start = max(release[a], finish[links[a, 0]], finish[links[a, 1]], finish[links[a, 2]])
            time = start
            while time < start + duration:
                if (free[u(time)] - need) | (free2[u(time)] - need2) < 0:
                    start = time + 1
                time += 1
            for time in range(start, start + duration):
                free[u(time)] -= need
                free2[u(time)] -= need2
            finish[a] = start + duration
            last = max(last, start + duration)
        makespans[row] = last
    return makespans


class Recorder(Evaluator):
    """Keeps every list that a search has decoded, with its modes and its makespan."""

    def __init__(self, portfolio: Portfolio) -> None:
        super().__init__(portfolio, EVALUATIONS)
        self.batches: list[tuple[ArrayLike, ArrayLike, Ints]] = []

    def lists(self, orders: ArrayLike, modes: ArrayLike) -> Ints:
        points = super().lists(orders, modes)
        self.batches.append((orders, modes, points[:, 0]))
        return points


def searched(portfolio: Portfolio) -> Recorder:
    """The very lists that the timed run decodes."""
    recorder = Recorder(portfolio)
    with suppress(Exhausted):
        search(recorder, np.random.default_rng(1), SrfoParams())
    return recorder


def decoding(recorder: Recorder) -> Job:
    """The floor's job: to decode the recorded lists, and to find the same makespans."""
    orders, modes, makespans = map(np.concatenate, zip(*recorder.batches, strict=True))
    assert len(orders) == EVALUATIONS

    portfolio = recorder.portfolio
    shared = [resource for resource in portfolio.resources if resource.renewable]
    activities = portfolio.activities
    number = {key: index for index, key in enumerate(activities)}
    needs = [
        [[m.duration, *(m.demands.get(r.name, 0) for r in shared)] for m in activity.modes]
        for activity in activities.values()
    ]
    links = np.full((len(number), 3), len(number), np.uint16)
    for (project, name), activity in activities.items():
        earlier = [number[project, other] for other in activity.predecessors]
        links[number[project, name], : len(earlier)] = earlier
    release = np.array([p.release for p in portfolio.projects for _ in p.activities], np.int64)
    capacity = np.array([resource.capacity for resource in shared], np.int64)
    arrays = np.array(needs, np.int64), links, release, capacity

    def job() -> None:
        if not np.array_equal(bare_decoder(orders, modes, *arrays), makespans):
            raise RuntimeError(f"the floor and srfo's decoder disagree on {portfolio.name}")

    return job


def measure(options: Options) -> Iterator[Row]:
    micro = 1e6 / EVALUATIONS
    for path in INSTANCES:
        portfolio = instance(path)
        bare = decoding(searched(portfolio))
        run, floor = side_by_side(solving(portfolio), bare, repeats=options.repeats)
        yield {
            **label(portfolio),
            "`srfo.solve` (CPU µs)": f"{run.cpu * micro:.1f}",
            "Floor (CPU µs)": f"{floor.cpu * micro:.1f}",
            "Ratio": f"{run.cpu / floor.cpu:.2f}",
        }
