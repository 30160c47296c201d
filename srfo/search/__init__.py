"""What all algorithms share: encoding, decoder, repair, operators, sorting and the evaluator."""

from srfo.search.encoding import Population, flatten, random_genes, split
from srfo.search.evaluator import Evaluator
from srfo.search.operators import breed, crossover, mutate, save_energy
from srfo.search.problem import Problem, compile_portfolio
from srfo.search.repair import repair
from srfo.search.sorting import best_front, challenge, fitness, rank_and_crowd, survivors

__all__ = [
    "Evaluator",
    "Population",
    "Problem",
    "best_front",
    "breed",
    "challenge",
    "compile_portfolio",
    "crossover",
    "fitness",
    "flatten",
    "mutate",
    "random_genes",
    "rank_and_crowd",
    "repair",
    "save_energy",
    "split",
    "survivors",
]
