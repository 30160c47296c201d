"""`multisched.solve` for any algorithm that srfo can name, the paper's and your own."""

from collections.abc import Mapping
from threading import Event
from typing import Any

import multisched
from multisched.model import Front, Portfolio
from multisched.solvers.parameters import Parameters
from multisched.solvers.solve import BrokenRule
from srfo.algorithms import DEFAULT, Algorithm
from srfo.algorithms.named import AlgorithmError, find_algorithm, place_of


def solve(
    portfolio: Portfolio,
    algorithm: str | Algorithm = DEFAULT,
    *,
    seed: int = 1,
    evaluations: int | None = None,
    time_limit: float | None = None,
    params: Parameters | Mapping[str, Any] | None = None,
    workers: int | None = None,
    bar: bool = False,
    interrupt: Event | None = None,
    goal: str = "front",
    deadline: float | None = None,
) -> Front:
    """Search for the schedules that best trade makespan against energy.

    `algorithm` is an `Algorithm`, a built-in name, "file.py:NAME", "module:NAME" or "pymoo:CLASS".
    The search decodes `evaluations` schedules (60,000 by default) or runs for `time_limit`
    seconds, compilation not counted. A seed with `evaluations` repeats exactly, with any number
    of `workers` (all cores by default, for the algorithms that can use them). `bar` shows
    progress. Setting `interrupt` ends the search with the best front so far.

    With the `goal` "fastest" the whole budget goes on the shortest makespan, and with "deadline" on
    the least energy by the time `deadline`. The front then holds that one schedule.

    >>> import srfo
    >>> portfolio = srfo.read("data/example")
    >>> front = srfo.solve(portfolio, "srfo", seed=1, evaluations=3_000, params={"kids": 5})
    >>> front.run.evaluations
    3000
    >>> front.points.tolist() == srfo.solve(portfolio, "exact").points.tolist()
    True
    """
    method = find_algorithm(algorithm)
    try:
        return multisched.solve(
            portfolio,
            method,
            seed=seed,
            evaluations=evaluations,
            time_limit=time_limit,
            params=params,
            workers=workers,
            bar=bar,
            interrupt=interrupt,
            goal=goal,
            deadline=deadline,
        )
    except BrokenRule as error:
        raise AlgorithmError(f"{place_of(method, error.__cause__)}: {error}") from None
