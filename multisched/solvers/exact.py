"""The true front by the epsilon-constraint method (Haimes et al. 1971), solved with CP-SAT.

Every solve yields schedules and a *floor*: no schedule that ends by some deadline takes less than
some energy. A point is proved once the floors leave no room for another to dominate it, and the
front once they leave none between its points. Until then the search takes the gap with the most
room for the effort that it has had, so that a limit may end it at any time. Where a solve
proves too little, as on large portfolios, reworking small parts of schedules still improves them.
It starts from the front that SRFO+ finds in a part of the budget.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from numpy.random import Generator

from multisched.decoding import Evaluator
from multisched.solvers.cpsat_access import load_model, somewhere
from multisched.solvers.parameters import Parameters
from multisched.solvers.srfo_plus.loop import Params, rounds

if TYPE_CHECKING:
    from multisched.solvers.cpsat import Model

EFFORT = 0.05
"""Deterministic seconds for a first solve. Each return to a gap gets twice as many."""
HEAD_START = 40
"""Schedules for SRFO+, over the square of the number of activities."""
REWORK = 0.5
"""Windows to rework, per activity, after a first solve that proves too little."""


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


class Gap(NamedTuple):
    """Deadlines from `first` to `last`, for which a better schedule than `point`'s may exist.

    Before the first point, `point` and `first` are -1. After the last, `last` is infinite.
    """

    point: int
    first: float
    last: float


def search(evaluate: Evaluator, rng: Generator, params: Parameters) -> None:
    """Find and prove points until none is missing or the budget is spent."""
    floors = Floors()
    visits: Counter[float] = Counter()
    try:
        _seed(evaluate, rng)
        model = load_model(evaluate, rng)
        effort = EFFORT
        # Only a calendar or a deadline makes a first schedule hard to find.
        while not evaluate.best:
            if model.impossible(effort := 2 * effort):
                floors.add(inf, inf)
                if len(evaluate.problem.due):
                    model.least_late(effort)
                return
        while gaps := _wanted(evaluate, points := evaluate.best.points().tolist(), floors):
            gap = max(gaps, key=lambda gap: _room(gap, points) / 4 ** visits[gap.first])
            tried = visits[gap.first]
            visits[gap.first] += 1
            if not _probe(evaluate, model, floors, gap, tried):
                for _ in range(int(REWORK * len(evaluate.problem.project))):
                    model.rework(*somewhere(evaluate.best.points().tolist(), rng))
    finally:
        points = evaluate.best.points().tolist()
        evaluate.proved = {t for t, e in points if floors.at(t) >= e and floors.at(t - 1) > e}
        gaps = _gaps(points, floors)
        evaluate.complete = not gaps
        if evaluate.portfolio.site_power and gaps:  # Any unknown faster point may then beat them.
            evaluate.proved = {time for time in evaluate.proved if time <= gaps[0].first}
        if evaluate.goal != "front":  # Only the one schedule is returned.
            evaluate.proved = set() if _wanted(evaluate, points, floors) else {t for t, _ in points}
            evaluate.complete &= not points


def _seed(evaluate: Evaluator, rng: Generator) -> None:
    """Let SRFO+ find first schedules. A count is mostly meant for the proofs, so it gets less."""
    enough = HEAD_START * len(evaluate.problem.project) ** 2
    share = 0.5 if evaluate.time_limit else 0.15
    for _ in rounds(evaluate, rng, Params(season=HEAD_START), share):
        if evaluate.used >= enough or evaluate.spent >= share:
            return


def _wanted(evaluate: Evaluator, points: list[list[int]], floors: Floors) -> list[Gap]:
    """The gaps that may hide a better answer to the evaluator's goal."""
    gaps, deadline = _gaps(points, floors), evaluate.deadline
    if evaluate.goal != "deadline":
        return [gap for gap in gaps if evaluate.goal == "front" or gap.point < 0]
    return [
        gap
        for gap in gaps
        if gap.first <= deadline and (deadline < gap.last + 1 or evaluate.portfolio.site_power)
        if floors.at(min(gap.last, deadline)) < (points[gap.point][1] if gap.point >= 0 else inf)
    ]


def _gaps(points: list[list[int]], floors: Floors) -> list[Gap]:
    corners: list[Sequence[float]] = [(-1, inf), *points, (inf, 0)]
    return [
        Gap(point, time, later - 1)
        for point, ((time, energy), (later, _)) in enumerate(pairwise(corners), start=-1)
        if floors.at(later - 1) < energy
    ]


def _room(gap: Gap, points: list[list[int]]) -> int:
    """The area of the box between a gap's two points. At an end it is the whole front's box."""
    inside = gap.point >= 0 and gap.last < inf
    fast, slow = points[gap.point : gap.point + 2] if inside else (points[0], points[-1])
    return (slow[0] - fast[0] + 1) * (fast[1] - slow[1] + 1)


def _probe(evaluate: Evaluator, model: "Model", floors: Floors, gap: Gap, tried: int) -> bool:
    """Solve once in a gap, and note the floor. Returns whether the solve reached its optimum."""
    effort, after = EFFORT * 2.0**tried, gap.point + 1
    cap = int(evaluate.best.points()[after, 1]) if gap.point >= 0 and gap.last < inf else None
    # Where the next point's energy is proved least, its makespan is the likelier to give way.
    if gap.point < 0 or (floors.at(gap.last) == cap and tried % 2 == 0):
        least = model.shorten(after, cap, effort, roam=cap is None and tried % 2 == 1)
        floors.add(least - 1, inf if cap is None else cap + 1)
        return any(
            t <= least and (cap is None or e <= cap) for t, e in evaluate.best.points().tolist()
        )
    wide = cap is not None and gap.last - gap.first > 2
    deadline = (gap.first + gap.last) // 2 if wide and not tried else gap.last
    least = model.save(gap.point, deadline, effort)
    floors.add(deadline, least)
    return any(t <= deadline and e <= least for t, e in evaluate.best.points().tolist())
