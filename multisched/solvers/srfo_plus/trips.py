"""Where SRFO+'s leader sends its kids, and at what prices and temperatures."""

from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from multisched.decoding import Problem
from multisched.decoding.jit import Ints
from multisched.solvers.relaxation import Rung
from multisched.solvers.srfo_plus.annealing import Trip


@dataclass(frozen=True)
class Style:
    """The constants of one kind of trip, chosen on generated instances that no result reports.

    They have no units. Energy counts in *savings*, the mean range of an activity's energies; time
    in *ticks*, a fifth of the mean duration; and the *price* of time is the front's local slope.
    The fields without a note are those of a `Trip`.
    """

    price: float
    """Times the slope."""
    late: float
    early: float
    crowding: float
    heat: float
    """Savings."""
    time_heat: float
    """Ticks at the price."""
    cooling: float
    """The last temperature over the first."""
    screen: float
    """Savings."""
    burden_screen: float
    """Mean burdens."""
    mode_share: float
    pair_share: float
    turn_every: int


FRONT = Style(
    price=1,
    late=1.8,
    early=0.6,
    crowding=0.8,
    heat=0.1,
    time_heat=0.08,
    cooling=0.15,
    screen=0.2,
    burden_screen=0,
    mode_share=0.85,
    pair_share=0.5,
    turn_every=10,
)
"""Save energy under a deadline."""
FAST = Style(
    price=20,
    late=1,
    early=1,
    crowding=0.6,
    heat=0,
    time_heat=0.5,
    cooling=0.5,
    screen=0.2,
    burden_screen=0.4,
    mode_share=0.6,
    pair_share=0.4,
    turn_every=2,
)
"""Beat the shortest makespan at almost any energy."""
ONWARD = replace(FAST, time_heat=0.15, cooling=1)
"""The same for a kid that walks on from round to round, and so cools over many trips."""
ONLY_FAST = replace(ONWARD, price=1000, time_heat=0.3)
"""The same when energy does not count."""
SPRING, AUTUMN = 2.0, 0.3
"""What the heat of `FRONT` is multiplied by, at the start of a season and at its end."""
REHEAT = 10.0
"""What the heat of `ONWARD` is multiplied by at the start of a season, after a migration.

Tight budgets part the fast choices of modes by slow ones, which a cool walk does not cross.
"""
NO_DEADLINE = 2**31
"""Later than any schedule ends."""
SLOWEST, FASTEST = 0, -1
"""The rungs with the lowest and the highest price of time."""


class Planner:
    """Turns the front so far into trips."""

    def __init__(
        self,
        problem: Problem,
        rungs: list[Rung],
        *,
        screening: bool,
        smoothing: bool,
        justifying: bool,
        interleaving: bool,
    ) -> None:
        self.rungs = sorted(rungs, key=lambda rung: rung.price)
        self.screening, self.smoothing = screening, smoothing
        # Decoding backward knows one deadline for all, and would undo the care for several.
        self.justifying = justifying and len(set(problem.due.tolist())) < 2
        self.interleaving = interleaving
        self.open_ended = len(problem.due) > 0
        """The greenest modes may be too slow, so the front's green end must be searched for."""
        self.size = len(problem.project)
        self.longest = max(10**6 // self.size, 5)
        """The most schedules in one trip."""
        energies = np.ma.array(problem.energy, mask=~problem.runnable)
        self.saving = max(1.0, float(np.ma.ptp(energies, axis=1).mean()))
        self.tick = max(1.0, float(problem.duration[problem.runnable].mean()) / 5)
        self.typical_slope = self.saving / self.tick
        self.burdens = [float(rung.burden[problem.runnable].mean()) for rung in self.rungs]
        self.energies = np.array([rung.energy for rung in self.rungs])

    def length(self, so_far: int) -> int:
        """Schedules for the next trip of a kid that has decoded `so_far`.

        Trips start short, so that a small budget still covers the front, and stay brief enough
        for a time limit or Ctrl-C to be noticed.
        """
        return int(min(max(50, so_far // 8), max(8 * self.size, 500), self.longest))

    def packing(self) -> Trip:
        """A trip that keeps its modes and only shortens the schedule."""
        trip = self._trip(FAST, 0, self.typical_slope, SLOWEST, (0.1, 1.0))
        return trip._replace(mode_share=0.0, project_share=0.5, turn_every=2 * self.justifying)

    def roaming(self) -> Trip:
        """A trip that tries any modes, for a first schedule that ends within the horizon."""
        trip = self._trip(FAST, 0, self.typical_slope, SLOWEST, (4.0, 1.0))
        return trip._replace(screen=np.inf)

    def round(
        self, front: Ints, kids: int, fast_share: float, done: float, migrated: bool, rng: Generator
    ) -> list[tuple[int | None, Trip]]:
        """For each kid, the point of `front` to start from and the trip to make.

        Without a point, it walks on. The trips cool as the share `done` of the season rises.
        """
        times, energies = front.T.tolist()
        last = len(front) - 1
        steps = np.abs(np.diff(front, axis=0)) / np.maximum(np.ptp(front, axis=0), 1)
        along = np.cumsum(steps.sum(axis=1)) / 2
        steep = max(_slope(times, energies, 0), self.typical_slope)

        # The first kids seek only time, and the last ones may seek only energy.
        onward = int(fast_share * kids) if done > 0.03 else 0
        fast = int(fast_share * kids + rng.random()) if last else kids
        first_green = kids - max(kids // 4, 1) if self.open_ended else kids

        trips: list[tuple[int | None, Trip]] = []
        for kid, (where, when, side, heat, screen) in enumerate(rng.random((kids, 5)).tolist()):
            spread = 2 ** (2 * heat - 1), 2 ** (2 * screen - 1)
            start: int | None
            if kid >= first_green:
                start = last
                slope = self.typical_slope * 10 ** (-2 * when)
                trip = self._trip(FRONT, NO_DEADLINE, slope, SLOWEST, spread)
                trip = trip._replace(screen=np.inf)
            elif kid < onward:
                start = None
                reheat = REHEAT ** (1 - done) if migrated else 1
                trip = self._trip(ONWARD, 0, steep, FASTEST, (0.25**done * reheat, 1))
            elif kid < fast:
                start = int(side**3 * last)
                trip = self._trip(FAST, times[0] - 1, steep, FASTEST, spread)
            else:
                # Deadlines are spread evenly along the front's length, so steep parts get enough.
                point = min(int(along.searchsorted(where)), last - 1)
                deadline = times[point] + int(when * (times[point + 1] - times[point]))
                slope, rung = self._prices_at(times, energies, point)
                spread = spread[0] * SPRING * (AUTUMN / SPRING) ** done, spread[1]
                trip = self._trip(FRONT, deadline, slope, rung, spread)
                # Most start next to their deadline, and a few further off to bring in its modes.
                start = point + round(0.5 + (2 * side - 1) ** 3 * (1 + 0.15 * last))
                start = min(max(start, 0), last)
            trips.append((start, trip))
        return trips

    def pursuit(self, front: Ints, deadline: float, site: float, spent: float) -> tuple[int, Trip]:
        """The point to start from and the trip, for the least energy by one deadline.

        While no schedule meets it, the trip seeks only time. `site` is the site's energy for each
        unit of time, and the temperature falls as the share `spent` of the budget rises.
        """
        times, energies = front.T.tolist()
        if times[0] > deadline:
            return 0, self._trip(ONLY_FAST, 0, self.typical_slope, FASTEST, (0.25**spent, 1))
        timely = range(bisect_right(times, deadline))
        point = min(timely, key=lambda point: energies[point] + site * times[point])
        slope, rung = self._prices_at(times, energies, point)
        style = replace(FRONT, early=0.2)  # No faster point is wanted.
        deadline = int(min(deadline, NO_DEADLINE))
        trip = self._trip(style, deadline, slope, rung, (1.5 * 0.1**spent, 1))
        return point, trip._replace(
            cold=trip.hot, late=trip.late + site, early=max(trip.early, site)
        )

    def _prices_at(self, times: list[int], energies: list[int], point: int) -> tuple[float, int]:
        """The front's slope at a point, but never flat, and the rung that is nearest in energy."""
        slope = max(_slope(times, energies, point), self.typical_slope / 50)
        return slope, int(np.abs(self.energies - energies[point]).argmin())

    def _trip(
        self, style: Style, deadline: int, slope: float, rung: int, spread: tuple[float, float]
    ) -> Trip:
        """`spread` varies the two temperatures, since no one value suits every portfolio."""
        price = style.price * slope
        scale = price / self.rungs[rung].price
        hot = (style.heat * self.saving + style.time_heat * price * self.tick) * spread[0]
        screen = style.screen * self.saving + style.burden_screen * scale * self.burdens[rung]
        return Trip(
            deadline=float(deadline),
            late=style.late * price,
            early=style.early * price,
            crowding=style.crowding * price * self.tick * self.smoothing,
            reach=4 * self.tick,
            hot=hot,
            cold=hot * style.cooling,
            burden=self.rungs[rung].burden * scale,
            screen=screen * spread[1] if self.screening else np.inf,
            mode_share=style.mode_share,
            pair_share=style.pair_share,
            project_share=0.03,
            turn_every=style.turn_every * self.justifying,
            interleave=self.interleaving,
        )


def _slope(times: list[int], energies: list[int], point: int) -> float:
    """The energy that a unit of time saves around a point of the front."""
    last = len(times) - 1
    low, high = max(point - max(2, last // 10), 0), min(point + max(2, last // 10), last)
    return (energies[low] - energies[high]) / max(times[high] - times[low], 1)
