"""NSGA-III's selection of survivors (Deb and Jain 2014, Section IV).

Each point belongs to the *niche* of its nearest reference direction. When a front does not fit into
the population, the points in the least crowded niches are preferred.
"""

import numpy as np
from numpy.random import Generator

from multisched.decoding.jit import Floats, Ints, Points, kernel
from srfo.search.directions import das_dennis
from srfo.search.sorting import rank_and_crowd


class ReferenceSurvival:
    """Chooses survivors that are spread over reference directions, at most `directions` of them.

    It remembers the ideal point and the extreme points from one generation to the next.
    """

    def __init__(self, directions: int, objectives: int = 2) -> None:
        self.directions = das_dennis(objectives, directions)
        self.ideal = np.full(objectives, np.inf)
        self.worst = np.full(objectives, -np.inf)
        self.extremes: Floats = np.empty((0, objectives))
        self._off_axis = np.where(np.eye(objectives), 1, 1e6)
        """For each axis, weights that give the least value to the point nearest to it."""

    def __call__(self, points: Points, count: int, rng: Generator) -> Ints:
        """Choose `count` rows: whole fronts while they fit, and the remaining rows by niche."""
        rank, _ = rank_and_crowd(points)
        beyond = rank - np.partition(rank, count - 1)[count - 1]
        best = points.compress(rank == 0, axis=0)
        niche, distance = self.associate(self.normalise(points, best))
        draws = rng.random(2 * count)
        return _fill_niches(niche, distance, beyond, len(self.directions), count, draws)

    def normalise(self, points: Points, best: Points) -> Floats:
        """Points scaled so that the ideal is 0, and the extremes' plane cuts each axis at 1."""
        columns = np.ascontiguousarray(points.T)  # NumPy is faster with a few long rows.
        worst_now = columns.max(axis=1)
        self.ideal = np.minimum(self.ideal, columns.min(axis=1))
        self.worst = np.maximum(self.worst, worst_now)
        candidates = np.concatenate([self.extremes, best])
        shifted = candidates - self.ideal
        nearest_axis = (self._off_axis[:, :, None] * shifted.T).max(axis=1).argmin(axis=1)
        self.extremes = candidates[nearest_axis].astype(float)
        intercepts = _intercepts(shifted[nearest_axis])
        if intercepts is None:
            span = best.max(axis=0) - self.ideal
        else:
            span = np.minimum(intercepts, self.worst - self.ideal)
        span = np.where(span > 0, span, worst_now - self.ideal)
        span = np.where(span > 0, span, 1)
        return np.ascontiguousarray(((columns - self.ideal[:, None]) / span[:, None]).T)

    def associate(self, scaled: Floats) -> tuple[Ints, Floats]:
        """Each point's nearest direction, which is its niche, and its distance from that line."""
        if scaled.shape[1] == 2:
            return _associate_in_a_plane(scaled, self.directions)
        units = self.directions / np.linalg.norm(self.directions, axis=1, keepdims=True)
        # The nearest line is the one along which the point reaches farthest.
        along = np.einsum("po,od->pd", scaled, np.ascontiguousarray(units.T))
        niche = along.argmax(axis=1)
        foot = along[np.arange(len(niche)), niche, None] * units[niche]
        return niche, np.linalg.norm(scaled - foot, axis=1)


def _intercepts(extremes: Floats) -> Floats | None:
    """Find where the plane through the extreme points cuts the axes. None if it is degenerate."""
    if len(extremes) == 2:
        (x1, y1), (x2, y2) = extremes.tolist()
        area = x1 * y2 - x2 * y1
        return np.array([area / (y2 - y1), area / (x1 - x2)]) if x1 > x2 and y2 > y1 else None
    try:
        plane = np.linalg.solve(extremes, np.ones(len(extremes)))
    except np.linalg.LinAlgError:
        return None
    return 1 / plane if (plane > 0).all() and np.allclose(extremes @ plane, 1) else None


@kernel
def _associate_in_a_plane(scaled: Floats, directions: Floats) -> tuple[Ints, Floats]:
    """`associate` for two objectives. A point lies between two directions, and one is nearest."""
    niche, distance = np.zeros(len(scaled), np.int64), np.empty(len(scaled))
    for row in range(len(scaled)):
        x, y = scaled[row, 0], scaled[row, 1]
        lower = min(int(x / (x + y + 1e-300) * (len(directions) - 1)), len(directions) - 2)
        distance[row] = np.inf
        for line in range(lower, lower + 2):
            dx, dy = directions[line, 0], directions[line, 1]
            away = abs(x * dy - y * dx) / np.sqrt(dx * dx + dy * dy)
            if away < distance[row]:
                niche[row], distance[row] = line, away
    return niche, distance


@kernel
def _fill_niches(
    niche: Ints, distance: Floats, beyond: Ints, directions: int, count: int, draws: Floats
) -> Ints:
    """Choose `count` rows, and return their numbers.

    `niche`, `distance` and `beyond` have the shape (rows). `beyond` is a row's front less the last
    front that is needed. All rows with a negative value are kept, and rows with 0 fill the
    remaining places. Each place goes to a least crowded direction. An empty direction takes its
    nearest candidate, and any other takes a random candidate. `draws` (2 * count) holds random
    numbers from 0 to 1.

    The loop reuses its arrays for speed. `waiting[:left]` are the rows that can still be chosen.
    `pool[:size]` first holds the least crowded directions, and then the candidates of one
    direction.
    """
    members = np.zeros(directions, np.int64)
    chosen, waiting, pool = np.empty(count, np.int64), np.empty_like(niche), np.empty_like(niche)
    kept = left = 0
    for row in range(len(niche)):
        if beyond[row] < 0:
            chosen[kept] = row
            members[niche[row]] += 1
            kept += 1
        elif beyond[row] == 0:
            waiting[left] = row
            left += 1
    listed = np.full(directions, -1)
    for place in range(kept, count):
        least, size = count, 0
        for row in waiting[:left]:
            line = niche[row]
            if members[line] < least:
                least, size = members[line], 0
            if members[line] == least and listed[line] != place:
                pool[size], listed[line] = line, place
                size += 1
        line, size = pool[int(draws[2 * place] * size)], 0
        for index in range(left):
            if niche[waiting[index]] == line:
                pool[size] = index
                size += 1
        pick = pool[int(draws[2 * place + 1] * size)]
        if least == 0:
            for index in pool[:size]:
                if distance[waiting[index]] < distance[waiting[pick]]:
                    pick = index
        chosen[place] = waiting[pick]
        members[line] += 1
        left -= 1
        waiting[pick] = waiting[left]
    return chosen
