"""Random search: the floor that every algorithm must beat."""

from numpy.random import Generator

from srfo.algorithms.parameters import Parameters
from srfo.search import Evaluator


def search(evaluate: Evaluator, rng: Generator, params: Parameters) -> None:
    """Draw, repair and decode random vectors. The evaluator keeps the best."""
    while not evaluate.exhausted:
        evaluate.at_random(300, rng)
