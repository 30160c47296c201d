"""What both `exact` and SRFO+ need of CP-SAT, without the cost of importing it."""

import sys
from typing import TYPE_CHECKING

from numpy.random import Generator

from multisched.decoding import Evaluator
from multisched.model import InputError

if TYPE_CHECKING:
    from multisched.solvers.cpsat import Model


def load_model(evaluate: Evaluator, rng: Generator) -> "Model":
    """The solver's model. OR-Tools is slow to load, so it is imported only here."""
    try:
        from multisched.solvers.cpsat import Model
    except ImportError as error:
        if "highspy" not in sys.modules:
            raise
        raise InputError(
            "OR-Tools cannot be loaded once highspy is: each brings its own version of the HiGHS "
            "library (OR-Tools issue 5246). Start Python anew, and do not import highspy, or a "
            "package such as CVXPY that does, in the same process."
        ) from error
    return Model(evaluate, rng)


def somewhere(points: list[list[int]], rng: Generator) -> tuple[int, int]:
    """A random point and the front's slope there. At the fast end time is priced higher."""
    time = points[0][0] + (points[-1][0] - points[0][0]) * rng.uniform(-0.15, 1)
    point = sum(makespan <= time for makespan, _ in points[1:])
    fast, slow = points[max(point - 3, 0)], points[min(point + 3, len(points) - 1)]
    slope = max(1, (fast[1] - slow[1]) // max(1, slow[0] - fast[0]))
    return point, slope * (4 if time < points[0][0] else 1)
