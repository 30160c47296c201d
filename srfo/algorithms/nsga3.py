"""NSGA-III (Deb and Jain 2014) on the shared encoding and operators."""

from dataclasses import dataclass

from numpy.random import Generator

from srfo.algorithms.parameters import Parameters, rate, whole
from srfo.search import Evaluator, breed
from srfo.search.niching import ReferenceSurvival


@dataclass(frozen=True)
class Params(Parameters):
    """The population and the two rates are Table 2's."""

    population: int = whole(300)
    mutation: float = rate(0.1)
    crossover: float = rate(0.7)
    directions: int = whole(300, least=2)
    """Reference directions. Deb and Jain use about one per member."""
    smart_repair: bool = True
    one_point: bool = False
    """A plain one-point crossover in place of the MPPX."""


def search(evaluate: Evaluator, rng: Generator, params: Params) -> None:
    """Members mate at random, and survive by front and then by the emptiness of their niche."""
    survive = ReferenceSurvival(params.directions)
    members = evaluate.at_random(params.population, rng, params.smart_repair)
    while not evaluate.exhausted:
        genes = breed(
            evaluate.problem,
            members.genes,
            members.genes.take(rng.permutation(len(members)), axis=0),
            rng,
            crossover_rate=params.crossover,
            mutation_rate=params.mutation,
            smart_repair=params.smart_repair,
            one_point=params.one_point,
        )
        everyone = evaluate(genes) + members
        members = everyone[survive(everyone.points, params.population, rng)]
