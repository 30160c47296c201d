"""From rows of genes to schedules: a portfolio's arrays, repair, the decoders and the evaluator."""

from multisched.decoding.encoding import Population, flatten, random_genes, split
from multisched.decoding.evaluator import Evaluator
from multisched.decoding.problem import Problem, compile_portfolio

__all__ = [
    "Evaluator",
    "Population",
    "Problem",
    "compile_portfolio",
    "flatten",
    "random_genes",
    "split",
]
