"""MOSMO: multi-objective spider monkey optimization, in the six phases of Bansal et al. (2014).

A *monkey* is a candidate, and the population is divided into groups. Each group has a *local
leader*, and the whole population has a *global leader*. With several objectives, a leader is a
Pareto front. A monkey *moves* toward a leader by crossover with a random member of that front.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from multisched.decoding.jit import Ints
from multisched.solvers.parameters import rate, whole
from srfo.algorithms.readings import Breeder, Reading, problem_under
from srfo.search import Evaluator, Population, best_front, challenge, fitness
from srfo.search.replaced import Operators
from srfo.search.sorting import roulette


@dataclass(frozen=True)
class MosmoParams(Reading):
    """The parameters of MOSMO.

    The paper's Table 2 gives 300 monkeys, 10 groups, a "swarm count" of 20 and a "loop count" of
    100. It defines neither count. We take them as `global_limit` and `local_limit`. The tuning
    notebook also tries the opposite assignment.
    """

    population: int = whole(300)
    """The number of candidates in the population, which this algorithm calls monkeys."""
    groups: int = whole(10)
    """The largest number of groups into which the population is divided."""
    global_limit: int = whole(20)
    """After this many iterations without a better overall front, the population is divided into one
    more group. At the largest number of groups, all groups merge instead.
    """
    local_limit: int = whole(100)
    """A group starts again from random candidates after this many iterations without a better front
    of its own.
    """
    perturbation: float = rate(0.3)
    """The probability that a candidate is crossed with a random member of its group, before it is
    crossed with the group's leader.
    """
    mutation: float = rate(0.2)
    """The probability that a child is mutated."""
    crossover: float = rate(0.7)
    """The probability that a child is made by crossover, and is not a copy of its parent."""
    greedy: float = rate(0.0)
    """The probability that SRFO's energy-efficient search operator (ESO) is applied to a child. In
    the paper, only SRFO uses this operator.
    """


class Leader:
    """The best front of some rows of the swarm, and for how long it has not improved."""

    def __init__(self, rows: Ints, swarm: Population) -> None:
        self.rows, self.front, self.idle = rows, best_front(swarm[rows]), 0

    def learn(self, swarm: Population) -> None:
        """Update the front from the leader's rows, and count the iterations without a change."""
        front = best_front(swarm[self.rows] + self.front)
        self.idle = self.idle + 1 if front.same_points(self.front) else 0
        self.front = front


def search(
    evaluate: Evaluator, rng: Generator, params: MosmoParams, operators: Operators | None = None
) -> None:
    """Run MOSMO. Monkeys move toward their leaders, and groups split when progress stops."""
    evaluate.problem = problem_under(params, evaluate)
    breed = Breeder(evaluate, rng, params, operators=operators)
    move = breed.unchecked
    swarm = evaluate.at_random(params.population, rng)
    everyone = np.arange(params.population)
    global_leader, leaders = Leader(everyone, swarm), [Leader(everyone, swarm)]
    while not evaluate.exhausted:
        # Local leader phase.
        groupmates = swarm[np.concatenate([rng.permutation(leader.rows) for leader in leaders])]
        perturbed = rng.random(len(swarm)) < params.perturbation
        genes = breed.cross(swarm.genes, groupmates.genes, perturbed)
        guides = Population.join(leader.front.sample(len(leader.rows), rng) for leader in leaders)
        swarm, _ = challenge(swarm, everyone, move(genes, guides.genes))

        # Global leader phase: the fitter a monkey, the more often it moves.
        rows = roulette(0.9 * fitness(swarm.points) + 0.1, rng)
        guides = global_leader.front.sample(len(rows), rng)
        swarm, _ = challenge(swarm, rows, move(swarm[rows].genes, guides.genes))

        # Global and local leader learning phases.
        for leader in (global_leader, *leaders):
            leader.learn(swarm)

        # Local leader decision phase: a stuck group restarts and moves to the global leader.
        for group, leader in enumerate(leaders):
            if leader.idle >= params.local_limit:
                scattered = evaluate.at_random(len(leader.rows), rng)
                moved = move(scattered.genes, global_leader.front.sample(len(scattered), rng).genes)
                swarm.genes[leader.rows], swarm.points[leader.rows] = moved.genes, moved.points
                leaders[group] = Leader(leader.rows, swarm)
                evaluate.events["scatterings"] += 1

        # Global leader decision phase: add one group, or merge all groups.
        if global_leader.idle >= params.global_limit:
            count = len(leaders) % min(params.groups, len(swarm)) + 1
            leaders = [Leader(rows, swarm) for rows in np.array_split(everyone, count)]
            global_leader.idle = 0
            evaluate.events["splits" if count > 1 else "merges"] += 1
