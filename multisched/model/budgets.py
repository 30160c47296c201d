"""Choosing one mode per activity within a project's budgets: a multiple-choice knapsack."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import gcd
from pathlib import Path

import numpy as np

from multisched.model.amounts import exact, show, total
from multisched.model.parts import Mode, Resource

Options = Sequence[Sequence[Mode]]
"""The modes open to each activity of a project."""


def affordable_modes(options: Options, budgets: Sequence[Resource]) -> tuple[Mode, ...] | None:
    """Some choice of modes that meets all budgets, or None if there is none."""
    frugal = _frugal_modes(options, budgets)
    if _within_budgets(frugal, budgets):
        return frugal
    return cheapest_modes(options, budgets, [[0.0] * len(modes) for modes in options])


def cheapest_modes(
    options: Options, budgets: Sequence[Resource], costs: Sequence[Sequence[float]]
) -> tuple[Mode, ...] | None:
    """The modes of least total cost that meet all budgets, or None if no choice does."""
    # SciPy takes a third of a second to load, and most portfolios never come here.
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import csr_array

    modes = [mode for choices in options for mode in choices]
    owner = np.repeat(np.arange(len(options)), [len(choices) for choices in options])
    one_each = csr_array((np.ones(len(modes)), (owner, np.arange(len(modes)))))
    constraints = [LinearConstraint(one_each, 1, 1)]
    for budget in budgets:
        use = [exact(mode.demands.get(budget.name, 0)) for mode in modes]
        unit = gcd(*use) or 1
        row = np.array([[amount // unit for amount in use]], float)
        # HiGHS refuses a model with a coefficient past 1e15, which would pass for "no choice".
        shrink = max(1.0, row.max() / 1e12)
        limit = exact(budget.capacity) // unit / shrink
        constraints.append(LinearConstraint(row / shrink, ub=limit))
    while True:
        with muted_stdout():
            result = milp(
                np.concatenate([np.asarray(row, float) for row in costs]),
                constraints=constraints,
                integrality=np.ones(len(modes)),
                bounds=(0, 1),
                options={"mip_rel_gap": 0},
            )
        if result.x is None:
            return None
        taken = result.x > 0.5
        chosen = tuple(modes[index] for index in np.flatnonzero(taken))
        if _within_budgets(chosen, budgets):
            return chosen
        # The solver's tolerance let a slight excess through: rule out this choice.
        constraints.append(LinearConstraint(taken[None].astype(float), ub=len(options) - 1))


def needed_together(options: Options, budgets: Sequence[Resource]) -> str:
    """A sentence on how much would do, for budgets that can be met only one at a time."""
    for raised in budgets:
        costs = [[mode.demands.get(raised.name, 0) for mode in modes] for modes in options]
        if chosen := cheapest_modes(options, [b for b in budgets if b is not raised], costs):
            need = show(total(mode.demands.get(raised.name, 0) for mode in chosen))
            return f'With the rest as they are, "{raised.name}" needs at least {need}.'
    frugal = _frugal_modes(options, budgets)
    needs = {b.name: show(total(m.demands.get(b.name, 0) for m in frugal)) for b in budgets}
    return "These would do: " + ", ".join(f'{n} of "{name}"' for name, n in needs.items()) + "."


def _frugal_modes(options: Options, budgets: Sequence[Resource]) -> tuple[Mode, ...]:
    """For each activity, the mode that takes the least share of the budgets."""

    def share_of_budgets(mode: Mode) -> float:
        return sum(mode.demands.get(b.name, 0) / max(b.capacity, 1e-9) for b in budgets)

    return tuple(min(modes, key=share_of_budgets) for modes in options)


def _within_budgets(modes: Sequence[Mode], budgets: Sequence[Resource]) -> bool:
    return all(
        sum(exact(mode.demands.get(budget.name, 0)) for mode in modes) <= exact(budget.capacity)
        for budget in budgets
    )


@contextmanager
def muted_stdout() -> Iterator[None]:
    """Hide the stray lines that HiGHS prints past Python, straight to the descriptor."""
    saved = os.dup(1)
    try:
        with Path(os.devnull).open("w") as sink:
            os.dup2(sink.fileno(), 1)
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
