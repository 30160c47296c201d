"""A curve that no schedule lies below, quick at any size: how far a front can be from optimal."""

from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from srfo.algorithms.baseline import best_modes
from srfo.model import Front, Portfolio
from srfo.model.amounts import SCALE
from srfo.search import Problem, compile_portfolio
from srfo.search.relaxation import Relaxation, Rung
from srfo.search.timeline import TIME

RUNGS = 24
SLACK = 1e-6
"""The share by which a linear program's optimum is lowered: ten times the solver's tolerance."""


@dataclass(frozen=True)
class LowerBound:
    """For each deadline, an energy that no schedule which meets the deadline can undercut.

    No schedule ends before `makespan`, and the greenest takes exactly `energy`. Each of `lines`
    is a (price, total): every schedule has energy + price * makespan >= total.
    """

    makespan: int
    energy: float
    lines: tuple[tuple[float, float], ...]

    def __call__(self, deadlines: ArrayLike) -> NDArray[np.float64]:
        """The bound at each deadline: infinite where the deadline is too early for any schedule."""
        times = np.asarray(deadlines, dtype=float)
        prices, totals = np.array(self.lines).T
        least = np.max(totals - prices * times[..., None], axis=-1, initial=self.energy)
        return np.where(times < self.makespan, np.inf, least)

    def gap(self, front: Front | ArrayLike) -> NDArray[np.float64]:
        """For each (makespan, energy) row, the most energy that a schedule no slower could save.

        It is a share of the row's energy. The true saving lies between 0 and this.
        """
        points = front.points if isinstance(front, Front) else np.asarray(front, dtype=float)
        times, energies = points.reshape(-1, 2).T
        return np.maximum(energies - self(times), 0) / np.where(energies > 0, energies, 1)


def lower_bound(portfolio: Portfolio) -> LowerBound:
    """What the budgets, the critical paths and each resource's total work allow at best."""
    problem = compile_portfolio(portfolio)
    relaxation = Relaxation(portfolio, problem)
    rungs = list(islice(relaxation.ladder(), RUNGS))
    unit = problem.energy_step / SCALE
    modes = best_modes(portfolio, "greenest")
    greenest = int(problem.energy[np.arange(len(modes)), modes].sum())
    return LowerBound(
        makespan=_least_makespan(problem, relaxation),
        energy=greenest * problem.energy_step / SCALE,
        lines=tuple((float(rung.price * unit), _total(rung) * unit) for rung in rungs),
    )


def _total(rung: Rung) -> float:
    return float(rung.energy + rung.price * rung.makespan) * (1 - SLACK)


def _least_makespan(problem: Problem, relaxation: Relaxation) -> int:
    """The larger of the critical path in the shortest modes and the relaxation's least makespan."""
    before = [row.tolist() for row in np.split(problem.before.to, problem.before.first[1:-1])]
    shortest = np.where(problem.runnable, problem.duration, problem.duration.max()).min(axis=1)
    finish = problem.earliest >> TIME
    for a in TopologicalSorter(dict(enumerate(before))).static_order():
        finish[a] = finish[before[a]].max(initial=finish[a]) + shortest[a]
    # At this price the most energy that any schedule takes is worth a thousandth of the path.
    most = float(problem.energy.max(axis=1).sum())
    rung = relaxation.rung(1e3 * max(most, 1) / max(int(finish.max()), 1))
    return max(int(finish.max()), int(np.ceil((_total(rung) - most) / rung.price)))
