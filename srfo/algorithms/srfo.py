"""Smart raccoon family optimization, or SRFO (Rauf and Mumtaz 2026, Section 4).

The names are the paper's:

- A *kid* is a subpopulation with its own Pareto front, and with two *zones* of candidates.
- The *leader* is the Pareto front of all the kids' fronts, from this and earlier iterations.
- A candidate of the *reachable* zone mates with a member of its kid's front.
- A candidate of the *visible* zone mates with a member of the leader.
- A kid that stops improving *migrates*, which means that it starts again from random candidates.
- A kid's *location* is one member of its front. We keep it because the paper describes it, but it
  has no effect on the choice of parents.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from multisched.decoding.jit import Indices
from multisched.model import InputError
from multisched.solvers.parameters import choice, rate, whole
from srfo.algorithms.readings import Breeder, Reading, problem_under
from srfo.search import Evaluator, Population, best_front, fitness, survivors
from srfo.search.replaced import Operators
from srfo.search.sorting import roulette


@dataclass(frozen=True)
class SrfoParams(Reading):
    """The parameters of SRFO. The defaults are those of the paper's Table 2."""

    kids: int = whole(3)
    """The number of subpopulations, which the paper calls kids."""
    migration: int = whole(150)
    """A kid starts again from random candidates after this many iterations without a better
    front.
    """
    mutation: float = rate(0.2)
    """The probability that a child is mutated."""
    crossover: float = rate(0.7)
    """The probability that a child is made by crossover, and is not a copy of its parent."""
    greedy: float = rate(0.1)
    """The probability that the energy-efficient search operator (ESO) is applied to a child."""
    reachable: int = whole(60)
    """The number of candidates in the reachable zones of all kids together. These candidates mate
    with their own kid's front.
    """
    visible: int = whole(240)
    """The number of candidates in the visible zones of all kids together. These candidates mate
    with the best front of all kids.
    """
    smart_repair: bool = True
    """If true, repair switches the modes that reduce a budget's excess most. If false, it tries
    random modes.
    """
    parents: str = choice("fronts", "roulette")
    """With "fronts", each candidate mates with a member of a front. With "roulette", both parents
    are drawn from the zone by fitness, as in the authors' 2020 program.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.kids > min(self.reachable, self.visible):
            cause = '"reachable" and "visible" must each be at least "kids"'
            raise InputError(f"{cause}, which is {self.kids}")


class Kid:
    """A subpopulation: its location, its two zones, and its best front since it last migrated.

    `near` and `far` are the sizes of the reachable and the visible zone.
    """

    def __init__(self, near: int, far: int, zones: Population) -> None:
        self.near, self.size = near, near + far
        self.settle(zones)

    def settle(self, zones: Population) -> None:
        """Start again with these candidates. The first candidate becomes the kid's location."""
        self.reachable, self.visible = zones[: self.near], zones[self.near :]
        self.location = self.front = zones[:1]
        self.idle = 0

    def move_to_best_food(self, rng: Generator) -> None:
        """Update the kid's front. If the front changes, a random member becomes the location."""
        in_sight = Population.join((self.reachable, self.visible, self.location, self.front))
        front = best_front(in_sight)
        if front.same_points(self.front):
            self.idle += 1
        else:
            self.location, self.idle = front.sample(1, rng), 0
        self.front = front

    def mates(self, leader: Population, rng: Generator) -> tuple[Population, Population]:
        """Draw mates from the kid's front (reachable zone) and the leader's (visible zone)."""
        return self.front.sample(self.near, rng), leader.sample(self.size - self.near, rng)

    def roulette(self, rng: Generator) -> tuple[Population, ...]:
        """Draw each zone's members with replacement, with a probability that rises with fitness."""
        zones = self.reachable, self.visible
        return tuple(zone[roulette(fitness(zone.points), rng)] for zone in zones)

    def keep_best(self, children: Population) -> None:
        """In each zone, let the members compete with their children."""
        near, far = children[: self.near], children[self.near :]
        self.reachable = survivors(near + self.reachable, len(near))
        self.visible = survivors(far + self.visible, len(far))


def search(
    evaluate: Evaluator, rng: Generator, params: SrfoParams, operators: Operators | None = None
) -> None:
    """Run SRFO. In each iteration the kids update their fronts, and then breed and select."""
    evaluate.problem = problem_under(params, evaluate)
    breed = Breeder(evaluate, rng, params, smart_repair=params.smart_repair, operators=operators)
    near, far = _shares(params.reachable, params.kids), _shares(params.visible, params.kids)
    ends = np.cumsum(np.add(near, far)).tolist()
    rows = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
    family = evaluate.at_random(ends[-1], rng, params.smart_repair)
    kids = [Kid(near[k], far[k], family[rows[k]]) for k in range(params.kids)]
    leader = family[:1]
    while not evaluate.exhausted:
        for kid in kids:
            kid.move_to_best_food(rng)
            if kid.idle >= params.migration:
                kid.settle(evaluate.at_random(kid.size, rng, params.smart_repair))
                evaluate.events["migrations"] += 1
        leader = best_front(Population.join([*(kid.front for kid in kids), leader]))
        parents, mates = _pair_up(kids, leader, rng, params)
        children = breed.unchecked(parents, mates)
        for kid, own in zip(kids, rows, strict=True):
            kid.keep_best(children[own])


def _pair_up(
    kids: list[Kid], leader: Population, rng: Generator, params: SrfoParams
) -> tuple[Indices, Indices]:
    """The genes of the parents and of their mates, with a row for each candidate in the zones."""
    if params.parents == "fronts":
        parents = [zone.genes for kid in kids for zone in (kid.reachable, kid.visible)]
        mates = [zone.genes for kid in kids for zone in kid.mates(leader, rng)]
    else:
        parents = [zone.genes for kid in kids for zone in kid.roulette(rng)]
        mates = [zone.genes for kid in kids for zone in kid.roulette(rng)]
    return np.concatenate(parents), np.concatenate(mates)


def _shares(total: int, kids: int) -> list[int]:
    """Split the total into one part for each kid, as evenly as whole numbers allow."""
    return [(total + kid) // kids for kid in range(kids)]
