"""A multi-objective artificial bee colony: Karaboga's three phases, guided by a Pareto archive."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from srfo.algorithms.parameters import Parameters, rate, whole
from srfo.search import Evaluator, Population, best_front, breed, challenge, fitness
from srfo.search.jit import Ints


@dataclass(frozen=True)
class Params(Parameters):
    """Table 2 gives 300 sources, a limit of 150, and 10 "neighbourhoods" that it does not define.

    They may be `neighbours` or `trials`; the tuning notebook compares the two readings.
    """

    sources: int = whole(300)
    limit: int = whole(150)
    """Fruitless trials after which a scout replaces a source."""
    neighbours: int = whole(10)
    """A bee's guide is one of so many archive members nearest to its source in makespan."""
    trials: int = whole(1, most=100)
    """Candidates that a bee tries at each visit."""
    mutation: float = rate(0.2)
    crossover: float = rate(0.7)


class Colony:
    """Food sources, how long each has failed to improve, and the archive of the best found."""

    def __init__(self, evaluate: Evaluator, rng: Generator, params: Params) -> None:
        self.evaluate, self.rng, self.params = evaluate, rng, params
        self.sources = evaluate.at_random(params.sources, rng)
        self.failures = np.zeros(params.sources, np.int64)
        self.archive = best_front(self.sources)

    def visit(self, rows: Ints) -> None:
        """A bee flies to each of these sources, and keeps a nearby candidate if it is better."""
        rows = rows.repeat(self.params.trials)
        visited = self.sources[rows]
        genes = breed(
            self.evaluate.problem,
            visited.genes,
            self.guides(visited).genes,
            self.rng,
            crossover_rate=self.params.crossover,
            mutation_rate=self.params.mutation,
        )
        candidates = self.evaluate(genes)
        self.sources, improved = challenge(self.sources, rows, candidates)
        self.failures += np.bincount(rows, minlength=len(self.sources))
        self.failures[improved] = 0
        self.archive = best_front(candidates + self.archive)

    def guides(self, visited: Population) -> Population:
        """For each source, a random one of its neighbours in the archive."""
        window = min(self.params.neighbours, len(self.archive))
        nearest = np.searchsorted(self.archive.points[:, 0], visited.points[:, 0])
        first = np.clip(nearest - window // 2, 0, len(self.archive) - window)
        return self.archive[first + self.rng.integers(window, size=len(visited))]

    def scout(self) -> None:
        """Abandon the exhausted sources for random ones. The archive keeps what they gave."""
        spent = np.flatnonzero(self.failures >= self.params.limit)
        if len(spent):
            found = self.evaluate.at_random(len(spent), self.rng)
            self.sources.genes[spent], self.sources.points[spent] = found.genes, found.points
            self.failures[spent] = 0
            self.archive = best_front(found + self.archive)
            self.evaluate.events["scouts"] += len(spent)


def search(evaluate: Evaluator, rng: Generator, params: Params) -> None:
    """Employed bees visit every source, onlookers the fitter ones, and scouts replace the spent."""
    colony = Colony(evaluate, rng, params)
    while not evaluate.exhausted:
        colony.visit(np.arange(params.sources))
        nectar = fitness(colony.sources.points)
        colony.visit(rng.choice(params.sources, params.sources, p=nectar / nectar.sum()))
        colony.scout()
