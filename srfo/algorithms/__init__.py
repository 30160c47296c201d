"""The algorithms, one to a file, by their command-line names."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.random import Generator

from srfo.algorithms import baseline, srfo
from srfo.algorithms.parameters import Parameters
from srfo.search import Evaluator


@dataclass(frozen=True)
class Algorithm:
    """A search that spends an evaluator's budget, and the class of its parameters."""

    name: str
    search: Callable[[Evaluator, Generator, Any], None]
    params: type[Parameters] = Parameters


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("srfo", srfo.search, srfo.Params),
        Algorithm("baseline", baseline.search, baseline.Params),
    )
}
DEFAULT = "srfo"
