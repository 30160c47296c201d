"""What the benchmarks share: their instances, their SRFO run and their clock."""

import time
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

import srfo
from multisched.model import Portfolio
from srfo.study.suite import BENCHMARK, SUITE

INSTANCES = tuple(path for path in BENCHMARK if SUITE[path][0].local_resources == 0)
"""Those that the floor can represent, two of each size: both renewable resources are global."""
EVALUATIONS = 60_000

Row = dict[str, str]
"""A line of a table, by column."""
Job = Callable[[], object]
"""Work to time."""


class Cost(NamedTuple):
    """Seconds of this process's CPU time, and of wall time."""

    cpu: float
    wall: float


def label(portfolio: Portfolio) -> Row:
    """The columns that open every table."""
    return {"Instance": portfolio.name, "Activities": str(len(portfolio.activities))}


def spread(shares: list[float]) -> str:
    """The median over the seeds, with the least and the greatest."""
    return f"{median(shares):.4f} ({min(shares):.4f} to {max(shares):.4f})"


def solving(portfolio: Portfolio) -> Job:
    """A whole SRFO run with the paper's parameters."""

    def job() -> None:
        run = srfo.solve(portfolio, "srfo", seed=1, evaluations=EVALUATIONS).run
        assert run is not None
        assert run.evaluations == EVALUATIONS

    return job


def side_by_side(*jobs: Job, repeats: int) -> list[Cost]:
    """Each job's least cost. They take turns, so that a busy spell slows them alike.

    A first round, which loads and compiles, does not count.
    """
    rounds = [[_cost(job) for job in jobs] for _ in range(repeats + 1)]
    return [Cost(*map(min, zip(*costs, strict=True))) for costs in zip(*rounds[1:], strict=True)]


def _cost(job: Job) -> Cost:
    cpu, wall = time.process_time(), time.perf_counter()
    job()
    return Cost(time.process_time() - cpu, time.perf_counter() - wall)
