"""The algorithms, one to a file, by their command-line names."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.random import Generator

from srfo.algorithms import baseline, exact, moabc, mosmo, nsga3, random_search, srfo, srfo_plus
from srfo.algorithms.parameters import Parameters
from srfo.search import Evaluator


@dataclass(frozen=True)
class Algorithm:
    """A search that spends an evaluator's budget, and the class of its parameters.

    Only one with `deadlines` runs on projects that have them. The evaluator keeps no late schedule,
    so such a search must know how to find a timely one. One with `goals` heeds `Evaluator.goal`.
    """

    name: str
    search: Callable[[Evaluator, Generator, Any], None]
    params: type[Parameters] = Parameters
    deadlines: bool = False
    goals: bool = False


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("srfo", srfo.search, srfo.Params),
        Algorithm("nsga3", nsga3.search, nsga3.Params),
        Algorithm("moabc", moabc.search, moabc.Params),
        Algorithm("mosmo", mosmo.search, mosmo.Params),
        Algorithm("srfo-plus", srfo_plus.search, srfo_plus.Params, deadlines=True, goals=True),
        Algorithm("exact", exact.search, deadlines=True, goals=True),
        Algorithm("random", random_search.search),
        Algorithm("baseline", baseline.search, baseline.Params),
    )
}
DEFAULT = "srfo-plus"
