"""What a search has proved: for some deadlines, values that no schedule by then lies below."""

from math import gcd, inf

from multisched.decoding import Evaluator
from multisched.model.amounts import exact


class _Staircase:
    """Floors by deadline. One that is infinite says that no schedule meets the deadline."""

    def __init__(self) -> None:
        self._known: dict[float, float] = {-1: inf, inf: 0}

    def add(self, deadline: float, floor: float) -> None:
        """Note that no schedule that ends by the deadline lies below the floor."""
        self._known[deadline] = max(floor, self._known.get(deadline, 0))

    def at(self, deadline: float) -> float:
        """The highest floor under the schedules that end by the deadline."""
        return max(floor for time, floor in self._known.items() if time >= deadline)


class TotalFloors(_Staircase):
    """Floors under a schedule's *total*: its modes' energy and the site's, in a common unit."""

    def __init__(self, evaluate: Evaluator) -> None:
        super().__init__()
        step, site = evaluate.problem.energy_step, exact(evaluate.portfolio.site_power)
        self.per_step, self.per_time = step // gcd(step, site), site // gcd(step, site)

    def total(self, makespan: int, energy: int) -> int:
        """The total of a point whose energy is in the problem's steps."""
        return self.per_step * energy + self.per_time * makespan

    def cheapest(self, points: list[list[int]], deadline: float) -> int:
        """A front's first point of least total by the deadline, or -1 if all are late."""
        totals = [self.total(time, energy) for time, energy in points if time <= deadline]
        return totals.index(min(totals)) if totals else -1

    def proves(self, point: list[int], deadline: float) -> bool:
        """Whether no schedule by the deadline has a lower total, and no faster one the same."""
        makespan, energy = point
        total = self.total(makespan, energy)
        return self.at(deadline) >= total and self.at(makespan - 1) > total


class Floors(_Staircase):
    """Floors under the modes' energy, in the problem's steps, beside those under the totals."""

    def __init__(self, totals: TotalFloors) -> None:
        super().__init__()
        self.totals = totals

    def at(self, deadline: float) -> float:
        """The highest floor by the deadline. Without site power, the totals' floors count too."""
        own, total = super().at(deadline), self.totals.at(deadline)
        return max(own, total) if total == inf or not self.totals.per_time else own
