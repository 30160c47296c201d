"""The encoding and operators of the paper's four algorithms, under each reading of its prose."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import Generator

from multisched.decoding.jit import Indices
from multisched.model import InputError, Portfolio, near_name
from multisched.solvers.baseline import best_modes
from multisched.solvers.parameters import Parameters, choice
from srfo.search import Evaluator, Population, rules
from srfo.search.operators import breed_and_count

READINGS: dict[str, dict[str, Any]] = {
    "literal": {"operators": "literal"},
    "shared": {},
    "interleaved": {"encoding": "interleaved"},
}
"""The parameters that make each reading."""
DIFFERENCES = {
    "reordering": rules.ONE_PROJECT,
    "mate_modes": rules.MODES_STAY,
    "mode_change": rules.NO_MODE_CHANGE,
    "forced_mutation": rules.COPIES_STAY,
    "eso_form": rules.ALL_GREEN,
}
"""All in which the literal operators differ from the shared ones."""


@dataclass(frozen=True, kw_only=True)
class Reading(Parameters):
    """The base of the four algorithms' parameters."""

    encoding: str = choice("projects", "interleaved")
    """Whether the activity list holds whole projects in turn, or mixes them."""
    operators: str = choice("shared", "literal")
    """Whether all algorithms can search modes, or only the greedy step, as in the 2020 program."""
    borrowed: str = ""
    """Names of `DIFFERENCES`, with commas, in which the other set of operators is followed."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in sorted(self._borrowed() - DIFFERENCES.keys()):
            raise InputError(
                f'parameter "borrowed" names "{name}".{near_name(name, DIFFERENCES)} '
                f"It takes: {', '.join(DIFFERENCES)}."
            )

    def _borrowed(self) -> set[str]:
        return set(str(self.borrowed).replace(",", " ").split())

    def rules(self) -> int:
        """The flags by which the kernels follow this reading."""
        literal = set(DIFFERENCES if self.operators == "literal" else ()) ^ self._borrowed()
        flags = sum(DIFFERENCES[name] for name in literal)
        return flags + rules.INTERLEAVED * (self.encoding == "interleaved")


class Breeder:
    """Makes and evaluates children. It puts the evaluator under its reading, so create it first.

    `params` is a `Reading` with the rates `crossover`, `mutation` and `greedy`. The run's events
    count the "children" and their "mutations", whose ratio is the real rate of mutation.
    """

    def __init__(
        self,
        evaluate: Evaluator,
        rng: Generator,
        params: Any,
        *,
        smart_repair: bool = True,
        one_point: bool = False,
    ) -> None:
        evaluate.problem = evaluate.problem._replace(rules=params.rules())
        if params.greedy and params.rules() & rules.ALL_GREEN:
            evaluate.problem = evaluate.problem._replace(greenest=_greenest(evaluate.portfolio))
        self._evaluate = evaluate
        rates = params.crossover, params.mutation, params.greedy
        self._settings = rng, rates, smart_repair, one_point

    def __call__(self, parents: Indices, mates: Indices) -> Population:
        """One evaluated child of each parent and its mate."""
        genes, mutations = breed_and_count(self._evaluate.problem, parents, mates, *self._settings)
        self._evaluate.events.update(children=len(genes), mutations=mutations)
        return self._evaluate(genes)


@lru_cache(maxsize=32)
def _greenest(portfolio: Portfolio) -> Indices:
    """The modes of least energy within the budgets, which the literal ESO has beforehand."""
    return np.array(best_modes(portfolio, "greenest"), np.uint16)
