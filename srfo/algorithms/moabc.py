"""MOABC: a multi-objective artificial bee colony, with Karaboga's three phases.

A *food source* is a candidate. A bee that *visits* a source crosses it with a *guide*, which is a
nearby member of the archive of non-dominated candidates. The child replaces the source if it is
better. Employed bees visit every source, and onlooker bees choose sources by fitness. Scout bees
replace the sources that have stopped improving.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from multisched.decoding.jit import Ints, Points
from multisched.model import InputError
from multisched.solvers.parameters import rate, whole
from srfo.algorithms.readings import Breeder, Reading, problem_under
from srfo.search import Evaluator, Population, best_front, challenge, fitness
from srfo.search.replaced import Operators
from srfo.search.sorting import roulette


@dataclass(frozen=True)
class MoabcParams(Reading):
    """The parameters of MOABC.

    The paper's Table 2 gives 300 sources, a limit of 150, and 10 "neighbourhoods". It does not
    define the last term, which may mean `neighbours` or `trials`. The tuning notebook compares both
    meanings.
    """

    sources: int = whole(300)
    """The number of candidates in the population, which a bee colony calls food sources."""
    limit: int = whole(150)
    """A source is replaced by a random candidate after this many trials without improvement."""
    neighbours: int = whole(10)
    """A source's mate is drawn from this many nearest members of the non-dominated archive."""
    trials: int = whole(1, most=100)
    """The number of children that are tried at each visit to a source."""
    mutation: float = rate(0.2)
    """The probability that a child is mutated."""
    crossover: float = rate(0.7)
    """The probability that a child is made by crossover, and is not a copy of its parent."""
    colonies: int = whole(1)
    """The number of independent subpopulations among which the sources are divided. The authors'
    2020 program has ten.
    """
    greedy: float = rate(0.0)
    """The probability that SRFO's energy-efficient search operator (ESO) is applied to a child. In
    the paper, only SRFO uses this operator.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.colonies > self.sources:
            raise InputError(f'"sources" must be at least {self.colonies}, "colonies"')


class Colony:
    """The food sources, each source's count of failed trials, and the non-dominated archive."""

    def __init__(
        self, evaluate: Evaluator, rng: Generator, params: MoabcParams, sources: int, breed: Breeder
    ) -> None:
        self.evaluate, self.rng, self.params, self.breed = evaluate, rng, params, breed
        self.sources = evaluate.at_random(sources, rng)
        self.failures = np.zeros(sources, np.int64)
        self.archive = best_front(self.sources)

    def visit(self, rows: Ints) -> None:
        """Cross each of these sources with a guide, and keep the child if it is better."""
        rows = rows.repeat(self.params.trials)
        visited = self.sources[rows]
        candidates = self.breed.unchecked(visited.genes, self.guides(visited).genes)
        self.sources, improved = challenge(self.sources, rows, candidates)
        self.failures += np.bincount(rows, minlength=len(self.sources))
        self.failures[improved] = 0
        self.archive = best_front(candidates + self.archive)

    def guides(self, visited: Population) -> Population:
        """Draw a guide for each source from its nearest neighbours in the archive."""
        window = min(self.params.neighbours, len(self.archive))
        choice = self.rng.integers(window, size=len(visited))
        if self.archive.points.shape[1] > 2:
            neighbours = nearest_rows(self.archive.points, visited.points, window)
            return self.archive[neighbours[np.arange(len(visited)), choice]]
        # With two objectives, the neighbours are adjacent rows of the sorted archive.
        nearest = np.searchsorted(self.archive.points[:, 0], visited.points[:, 0])
        first = np.clip(nearest - window // 2, 0, len(self.archive) - window)
        return self.archive[first + choice]

    def scout(self) -> None:
        """Replace the sources that have reached the limit of failed trials with random ones."""
        abandoned = np.flatnonzero(self.failures >= self.params.limit)
        if len(abandoned):
            found = self.evaluate.at_random(len(abandoned), self.rng)
            self.sources.genes[abandoned], self.sources.points[abandoned] = (
                found.genes,
                found.points,
            )
            self.failures[abandoned] = 0
            self.archive = best_front(found + self.archive)
            self.evaluate.events["scouts"] += len(abandoned)


def nearest_rows(front: Points, points: Points, count: int) -> Ints:
    """Find each point's `count` nearest rows of the front, with objectives scaled by range."""
    from scipy.spatial import KDTree  # It is slow to import, and two objectives do not need it.

    span = np.ptp(front, axis=0)
    span = np.where(span > 0, span, 1)
    _, rows = KDTree(front / span).query(points / span, k=count)
    return np.reshape(rows, (len(points), count))


def search(
    evaluate: Evaluator, rng: Generator, params: MoabcParams, operators: Operators | None = None
) -> None:
    """Run MOABC. Each iteration has the employed, the onlooker and the scout phase."""
    evaluate.problem = problem_under(params, evaluate)
    breed = Breeder(evaluate, rng, params, operators=operators)
    sizes = [(params.sources + number) // params.colonies for number in range(params.colonies)]
    colonies = [Colony(evaluate, rng, params, size, breed) for size in sizes]
    while not evaluate.exhausted:
        for colony, size in zip(colonies, sizes, strict=True):
            colony.visit(np.arange(size))
            colony.visit(roulette(fitness(colony.sources.points), rng))
            colony.scout()
