"""One timed run on one core, reduced to what the tables need."""

from typing import NamedTuple

import srfo
from multisched.decoding.jit import Floats
from multisched.model import Portfolio
from srfo.algorithms import Algorithm


class Outcome(NamedTuple):
    """A checked front's (makespan, energy) rows, and what the search spent on them."""

    points: Floats
    evaluations: int
    seconds: float
    proved: int
    """How many points the algorithm proved to lie on the true front."""
    complete: bool
    """Whether it proved that the true front has no others."""


def timed(portfolio: Portfolio, algorithm: str | Algorithm, seed: int, seconds: float) -> Outcome:
    """Search on one core for so many seconds, compilation not counted."""
    if isinstance(algorithm, Algorithm):  # `solve` warms up only the built-in algorithms.
        srfo.solve(portfolio, algorithm, evaluations=600)
    front = srfo.solve(portfolio, algorithm, seed=seed, time_limit=seconds, workers=1)
    run = front.run
    assert run is not None
    proved = sum(front.proved or ())
    return Outcome(front.points, run.evaluations, run.seconds, proved, bool(run.proved))
