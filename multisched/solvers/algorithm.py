"""What an algorithm is: a search, and the class of its parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.random import Generator

from multisched.decoding import Evaluator
from multisched.solvers.parameters import Parameters


@dataclass(frozen=True)
class Algorithm:
    """A search that spends an evaluator's budget, and the class of its parameters.

    Only one with `deadlines` runs on projects that have them. The evaluator keeps no late schedule,
    so such a search must know how to find a timely one. One with `goals` heeds `Evaluator.goal`.
    One that is `compiled` first runs on a toy, so that its clock counts no compilation.
    """

    name: str
    search: Callable[[Evaluator, Generator, Any], None]
    params: type[Parameters] = Parameters
    deadlines: bool = False
    goals: bool = False
    compiled: bool = False
