"""The true front by the epsilon-constraint method (Haimes et al. 1971), solved with CP-SAT.

Every solve yields schedules and a *floor*: no schedule that ends by some deadline takes less than
some energy. A point is proved once the floors leave no room for another to dominate it, and the
front once they leave none between its points. Until then the search takes the gap with the most
room for the effort that it has had, so that a limit may end it at any time.
"""

from collections import Counter
from itertools import pairwise
from math import inf
from typing import TYPE_CHECKING

from numpy.random import Generator

from srfo.algorithms import baseline
from srfo.algorithms.parameters import Parameters
from srfo.search import Evaluator

if TYPE_CHECKING:
    from srfo.algorithms.cpsat import Model

EFFORT = 0.05
"""Deterministic seconds for a first solve. Each return to a gap gets more."""


class Floors:
    """What is proved so far. Energies are in the problem's steps, and infinite for "impossible"."""

    def __init__(self) -> None:
        self._known: dict[float, float] = {-1: inf, inf: 0}

    def add(self, deadline: float, energy: float) -> None:
        """Note that no schedule that ends by the deadline takes less energy."""
        self._known[deadline] = max(energy, self.at(deadline))

    def at(self, deadline: float) -> float:
        """The highest floor under the schedules that end by the deadline."""
        return max(energy for time, energy in self._known.items() if time >= deadline)


def search(evaluate: Evaluator, rng: Generator, params: Parameters) -> None:
    """Find and prove points until none is missing or the budget is spent."""
    from srfo.algorithms.cpsat import Model  # OR-Tools is slow to load.

    floors = Floors()
    try:
        for modes in ("greenest", "shortest"):
            baseline.search(evaluate, rng, baseline.Params(modes))
        _close_gaps(evaluate, Model(evaluate, rng), floors)
    finally:
        points = evaluate.points().tolist()
        evaluate.proved = {t for t, e in points if floors.at(t) >= e and floors.at(t - 1) > e}
        evaluate.complete = not _gaps(points, floors)


Gap = tuple[int, float, float, float]
"""The index of its faster point, that point's makespan and energy, and its last deadline."""


def _gaps(points: list[list[int]], floors: Floors) -> list[Gap]:
    """Where a better schedule may lie: before the first point, between two, or after the last."""
    corners = pairwise([[-1, inf], *points, [inf, 0]])
    return [
        (index, time, energy, later - 1)
        for index, ((time, energy), (later, _)) in enumerate(corners, start=-1)
        if floors.at(later - 1) < energy
    ]


def _close_gaps(evaluate: Evaluator, model: "Model", floors: Floors) -> None:
    visits: Counter[float] = Counter()

    def shorten(point: int, cap: int | None, effort: float) -> None:
        makespan = int(evaluate.points()[point, 0])
        least = model.solve("makespan", makespan, cap, point, effort, False)
        assert least is not None
        floors.add(least - 1, inf if cap is None else cap + 1)

    def save(point: int, deadline: float, effort: float) -> None:
        energy = int(evaluate.points()[point, 1])
        least = model.solve(
            "energy", int(min(deadline, model.horizon)), energy, point, effort, False
        )
        assert least is not None
        floors.add(deadline, least)

    while gaps := _gaps(points := evaluate.points().tolist(), floors):

        def urgency(gap: Gap) -> float:
            index, time, energy, last = gap
            if index < 0 or last == inf:
                room = (points[-1][0] - points[0][0] + 1) * (points[0][1] - points[-1][1] + 1)
                return room / 4.0 ** visits[last if index >= 0 else -1]
            return (last - time + 1) * (energy - points[index + 1][1]) / 4.0 ** visits[last]

        index, time, _, last = max(gaps, key=urgency)
        key = last if index >= 0 else -1
        tried = visits[key]
        visits[key] += 1
        effort = EFFORT * 2.0**tried
        if index < 0:
            shorten(0, None, effort)
        elif last == inf:
            save(index, inf, effort)
        elif floors.at(last) == points[index + 1][1] and tried % 2 == 0:
            shorten(index + 1, points[index + 1][1], effort)
        elif last - time > 2 and not tried:
            save(index, (time + last) // 2, effort)
            visits[key] -= evaluate.points().tolist() != points
        else:
            save(index, last, effort)
