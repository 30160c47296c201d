"""pymoo's NSGA-II and NSGA-III on our encoding, as algorithms that `srfo.solve` can run.

Every operator is one call to a compiled kernel for the whole population, with the rates of our
own NSGA-III. The evaluator decodes and keeps the best front, as it does for every algorithm.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.util.ref_dirs import get_reference_directions

from srfo.algorithms import Algorithm, nsga3
from srfo.algorithms.parameters import Parameters
from srfo.search import Evaluator, random_genes
from srfo.search.jit import Indices
from srfo.search.operators import crossover, mutate
from srfo.search.repair import repair_modes

OURS = nsga3.Params()


class Scheduling(Problem):
    """Rows of genes to (makespan, energy)."""

    def __init__(self, evaluate: Evaluator, rng: Generator) -> None:
        self.decode, self.arrays, self.rng = evaluate, evaluate.problem, rng
        super().__init__(n_var=len(self.arrays.budget) + 2 * len(self.arrays.project), n_obj=2)

    def _evaluate(self, genes: Indices, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self.decode(genes).points.astype(float)


class RandomGenes(Sampling):
    def _do(self, problem: Scheduling, count: int, **_: Any) -> Indices:
        return random_genes(problem.arrays, count, problem.rng)


class Mppx(Crossover):
    """The kernel applies the rate, since pymoo would copy uncrossed parents one by one."""

    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=1.0)

    def _do(self, problem: Scheduling, pairs: Indices, **_: Any) -> Indices:
        parents, mates = (np.ascontiguousarray(np.concatenate(x)) for x in (pairs, pairs[::-1]))
        chosen = problem.rng.random(len(parents)) < OURS.crossover
        children = crossover(problem.arrays, parents, mates, chosen, problem.rng, False)
        return children.reshape(pairs.shape)


class Swap(Mutation):
    """Copies always mutate, as in `breed`. That replaces pymoo's pairwise search for duplicates."""

    def _do(
        self, problem: Scheduling, genes: Indices, algorithm: GeneticAlgorithm, **_: Any
    ) -> Indices:
        known = {member.X.tobytes() for member in algorithm.pop}
        chosen = problem.rng.random(len(genes)) < OURS.mutation
        chosen |= [row.tobytes() in known for row in genes]
        mutate(problem.arrays, genes, chosen, problem.rng)
        return genes


class SmartRepair(Repair):
    def _do(self, problem: Scheduling, genes: Indices, **_: Any) -> Indices:
        repair_modes(problem.arrays, genes, problem.rng, True)
        return genes


def _drive(kind: type[GeneticAlgorithm], evaluate: Evaluator, rng: Generator, **more: Any) -> None:
    algorithm = kind(
        pop_size=OURS.population,
        sampling=RandomGenes(),
        crossover=Mppx(),
        mutation=Swap(),
        repair=SmartRepair(),
        eliminate_duplicates=False,
        **more,
    )
    seed = int(rng.integers(2**31))
    algorithm.setup(Scheduling(evaluate, rng), termination=NoTermination(), seed=seed)
    while not evaluate.exhausted:
        algorithm.next()


def _nsga2(evaluate: Evaluator, rng: Generator, _: Parameters) -> None:
    _drive(NSGA2, evaluate, rng)


def _nsga3(evaluate: Evaluator, rng: Generator, _: Parameters) -> None:
    directions = get_reference_directions("das-dennis", 2, n_partitions=OURS.directions - 1)
    # Among feasible members the default tournament is a random choice too, only slower.
    _drive(NSGA3, evaluate, rng, ref_dirs=directions, selection=RandomSelection())


PYMOO = {
    algorithm.name: algorithm
    for algorithm in (Algorithm("pymoo-nsga2", _nsga2), Algorithm("pymoo-nsga3", _nsga3))
}
