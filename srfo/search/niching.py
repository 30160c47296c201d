"""NSGA-III's survival for two objectives (Deb and Jain 2014, Section IV)."""

import numpy as np
from numpy.random import Generator

from multisched.decoding.jit import Floats, Ints, kernel
from srfo.search.sorting import rank_and_crowd


class ReferenceSurvival:
    """Chooses survivors so that they spread over evenly spaced reference directions.

    It remembers the ideal point and the extreme points from one generation to the next.
    """

    def __init__(self, directions: int) -> None:
        share = np.linspace(0, 1, directions)
        self.directions = np.column_stack([share, 1 - share])
        self.ideal = np.full(2, np.inf)
        self.worst = np.full(2, -np.inf)
        self.extremes: Floats = np.empty((0, 2))

    def __call__(self, points: Ints, count: int, rng: Generator) -> Ints:
        """The `count` surviving rows: whole fronts while they fit, and the next by niching."""
        rank, _ = rank_and_crowd(points)
        last = np.partition(rank, count - 1)[count - 1]
        scaled = self.normalise(points, points[rank == 0])
        return _fill_niches(scaled, rank - last, self.directions, count, rng.random(2 * count))

    def normalise(self, points: Ints, best: Ints) -> Floats:
        """Points scaled so that the ideal is 0, and the extremes' line cuts each axis at 1."""
        worst_now = points.max(axis=0)
        self.ideal = np.minimum(self.ideal, points.min(axis=0))
        self.worst = np.maximum(self.worst, worst_now)
        candidates = np.concatenate([self.extremes, best])
        shifted = candidates - self.ideal
        nearest_axis = [
            (shifted * weights).max(axis=1).argmin() for weights in ([1, 1e6], [1e6, 1])
        ]
        self.extremes = candidates[nearest_axis].astype(float)
        (x1, y1), (x2, y2) = shifted[nearest_axis].tolist()
        if x1 > x2 and y2 > y1:
            area = x1 * y2 - x2 * y1
            span = np.minimum([area / (y2 - y1), area / (x1 - x2)], self.worst - self.ideal)
        else:  # The extremes coincide, so they draw no line.
            span = best.max(axis=0) - self.ideal
        span = np.where(span > 0, span, np.maximum(worst_now - self.ideal, 1))
        return np.asarray((points - self.ideal) / span)


@kernel
def _fill_niches(
    scaled: Floats, beyond: Ints, directions: Floats, count: int, luck: Floats
) -> Ints:
    """Keep the rows whose `beyond` is negative, and fill up from those where it is 0.

    Each place goes to a least crowded direction: to its nearest candidate if the direction is
    empty, else to any. `luck` (2 * count) holds the random draws.

    `scaled` is (rows, 2), `beyond` (rows) and `directions` (lines, 2). It runs for every place of
    every generation, so it reuses its arrays: `waiting[:left]` are the rows still to choose from,
    and `pool[:size]` first the least crowded directions, and then the candidates of one.
    """
    niche, distance = np.empty(len(scaled), np.int64), np.empty(len(scaled))
    members = np.zeros(len(directions), np.int64)
    chosen, waiting, pool = np.empty(count, np.int64), np.empty_like(niche), np.empty_like(niche)
    kept = left = 0
    for row in range(len(scaled)):
        if beyond[row] <= 0:
            x, y = scaled[row, 0], scaled[row, 1]
            # The nearest direction is one of the two between which the point lies.
            lower = min(int(x / (x + y + 1e-300) * (len(directions) - 1)), len(directions) - 2)
            distance[row] = np.inf
            for line in range(lower, lower + 2):
                dx, dy = directions[line, 0], directions[line, 1]
                away = abs(x * dy - y * dx) / np.sqrt(dx * dx + dy * dy)
                if away < distance[row]:
                    niche[row], distance[row] = line, away
            if beyond[row] < 0:
                chosen[kept] = row
                members[niche[row]] += 1
                kept += 1
            else:
                waiting[left] = row
                left += 1
    listed = np.full(len(directions), -1)
    for place in range(kept, count):
        least, size = count, 0
        for row in waiting[:left]:
            line = niche[row]
            if members[line] < least:
                least, size = members[line], 0
            if members[line] == least and listed[line] != place:
                pool[size], listed[line] = line, place
                size += 1
        line, size = pool[int(luck[2 * place] * size)], 0
        for index in range(left):
            if niche[waiting[index]] == line:
                pool[size] = index
                size += 1
        pick = pool[int(luck[2 * place + 1] * size)]
        if least == 0:
            for index in pool[:size]:
                if distance[waiting[index]] < distance[waiting[pick]]:
                    pick = index
        chosen[place] = waiting[pick]
        members[line] += 1
        left -= 1
        waiting[pick] = waiting[left]
    return chosen
