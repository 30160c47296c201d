"""Non-dominated sorting and crowding (Section 4.2, Figure 4).

Kernels serve two objectives. Any other number of objectives goes through moocore and NumPy.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from multisched.decoding.encoding import Population
from multisched.decoding.gene_checks import require_count
from multisched.decoding.jit import Flags, Floats, Ints, inner, kernel, wrapping
from multisched.model.points import as_points, distinct_order, non_dominated

_FEW = 2000
"""Up to this many rows, an insertion sort within each front is faster than NumPy's sort."""


def rank_and_crowd(points: ArrayLike) -> tuple[Ints, Floats]:
    """Sort points into non-dominated fronts, and compute their crowding distances.

    Parameters
    ----------
    points : array_like
        A row for each point and a column for each objective. Lower values are better.

    Returns
    -------
    rank : numpy.ndarray
        Each row's front. The non-dominated rows have rank 0. A row that repeats an earlier row
        ranks behind all distinct rows. With only one objective, equal rows share their rank.
    crowding : numpy.ndarray
        Each row's crowding distance within its front. It is larger where the front is sparse,
        infinite at the ends of the front, and 0 for a repeated row or a single objective.

    Raises
    ------
    ValueError
        If the points are not rows of finite numbers.

    Examples
    --------
    >>> rank, crowding = rank_and_crowd([[10, 900], [12, 850], [15, 800], [13, 880]])
    >>> rank.tolist(), crowding.tolist()
    ([0, 0, 0, 1], [inf, 2.0, inf, inf])
    """
    return _ranked(as_points(points, empty=True, integers=True, objectives=None))


def survivors(population: Population, count: int) -> Population:
    """Keep a population's best rows, by rank and then by crowding distance, as NSGA-II does.

    Parameters
    ----------
    population : Population
        The candidates to choose from. In a tie, the earlier row wins.
    count : int
        The number of rows to keep.

    Returns
    -------
    Population
        At most `count` rows, with the best row first.

    Raises
    ------
    ValueError
        If `count` is not a whole number from 0 up, or if the population is malformed.
    """
    require_count(count)
    return population[_best_first(_points_of(population))[:count]]


def challenge(holders: Population, rows: Ints, children: Population) -> tuple[Population, Flags]:
    """Let each child compete with one member of a population for that member's place.

    This is the greedy selection of MOABC and MOSMO. All members and children are ranked together.
    Each place goes to the competitor with the best rank, and then the largest crowding distance.

    Parameters
    ----------
    holders : Population
        The current members.
    rows : numpy.ndarray
        For each child, the row of `holders` that it competes for. A row may occur several times.
    children : Population
        The new candidates.

    Returns
    -------
    population : Population
        The winner of each place.
    changed : numpy.ndarray of bool
        For each place, whether it now holds a different point.

    Raises
    ------
    ValueError
        If `rows` does not give one row of `holders` for each child, or if a population is
        malformed.
    """
    new, old = _points_of(children), _points_of(holders)
    if new.shape[1] != old.shape[1]:
        raise ValueError(
            f"the children's points have {new.shape[1]} objectives, not {old.shape[1]}"
        )
    points = np.concatenate((new, old))
    rows = _places(rows, len(children), len(holders))
    everyone = Population(np.concatenate((children.genes, holders.genes)), points)
    winners, changed = _winners(points, _best_first(points), rows)
    return everyone[winners], changed


def fitness(points: ArrayLike) -> Floats:
    """Give each point a fitness for roulette selection: 1 / (1 + rank).

    Parameters
    ----------
    points : array_like
        A row for each point and a column for each objective. Lower values are better.

    Returns
    -------
    numpy.ndarray
        1 for the points of the first front, 1/2 for the second front, and so on.

    Raises
    ------
    ValueError
        If the points are not rows of finite numbers.

    Examples
    --------
    >>> fitness([[10, 900], [12, 850], [13, 880]]).tolist()
    [1.0, 1.0, 0.5]
    """
    return 1 / (1 + rank_and_crowd(points)[0])


def roulette(weights: Floats, rng: Generator) -> Ints:
    """Draw as many row numbers as there are weights, with a probability proportional to weight.

    It makes the same draws as `rng.choice`, but skips the slow checks of the probabilities.
    """
    cumulative = (weights / weights.sum()).cumsum()
    return np.searchsorted(cumulative / cumulative[-1], rng.random(len(weights)), side="right")


def best_front(population: Population) -> Population:
    """Return a population's Pareto front: the rows that no other row dominates.

    Parameters
    ----------
    population : Population
        The candidates to choose from.

    Returns
    -------
    Population
        One row for each distinct non-dominated point, in ascending order of the first objective.

    Raises
    ------
    ValueError
        If the population does not have one point of finite numbers for each row of genes.
    """
    points = _points_of(population)
    return population[_first_front(points) if _is_usual(points) else non_dominated(points)]


def _points_of(population: Population) -> NDArray[Any]:
    """The population's checked points."""
    genes, points = population.genes, population.points
    if not (isinstance(genes, np.ndarray) and isinstance(points, np.ndarray)):
        raise ValueError("a population's genes and points must be NumPy arrays")
    if points.dtype == np.int64 and points.shape == (len(genes), 2):
        return points  # These points need no conversion, so we skip the slower checks below.
    columns = points.shape[1] if points.ndim == 2 and len(points) == len(genes) else 2
    name = "a population's points"
    rows = as_points(points, name, empty=True, integers=True, objectives=columns)
    if points.shape != (len(genes), columns):
        shapes = f"its genes have the shape {genes.shape} and its points {points.shape}"
        raise ValueError(f"a population needs one point for each row of genes, but {shapes}")
    return rows


def _is_usual(points: NDArray[Any]) -> bool:
    """Whether the points are pairs of integers, such as an evaluator's (makespan, energy)."""
    return points.shape[1] == 2 and points.dtype == np.int64


def _places(rows: ArrayLike, children: int, holders: int) -> Ints:
    """The checked `rows` of a challenge."""
    places = np.asarray(rows)
    if places.shape != (children,) or (children and places.dtype.kind not in "iu"):
        raise ValueError(f"rows must hold one whole number for each of the {children} children")
    if children and (places.min() < 0 or places.max() >= holders):
        raise ValueError(f"rows must be row numbers of the holders, from 0 to {holders - 1}")
    return places.astype(np.int64, copy=False)


def _ranked(points: NDArray[Any]) -> tuple[Ints, Floats]:
    """`rank_and_crowd` for checked points."""
    if points.shape[1] == 2:
        return _rank_and_crowd(points, _ascending(points))
    if points.shape[1] == 1:
        # Equal values must share a rank here. Otherwise a population of 300 would keep the 300 best
        # distinct values, and so would hardly prefer good schedules to poor ones.
        _, rank = np.unique(points[:, 0], return_inverse=True)
        return rank.astype(np.int64), np.zeros(len(points))
    import moocore  # It is slow to import.

    rank, crowding = np.zeros(len(points), np.int64), np.zeros(len(points))
    if len(points):
        order, is_first = distinct_order(points)
        distinct = order[is_first]
        fronts = moocore.pareto_rank(points[distinct]).astype(np.int64)
        rank[order] = fronts[np.cumsum(is_first) - 1] + len(points) * ~is_first
        crowding[distinct] = _crowding(points[distinct], fronts)
    return rank, crowding


def _crowding(points: NDArray[Any], fronts: Ints) -> Floats:
    """Compute crowding distances: the gaps between a row's neighbours, over the front's ranges."""
    sizes = np.bincount(fronts)
    last = np.cumsum(sizes) - 1
    first = last + 1 - sizes
    crowding = np.where(sizes[fronts] == 1, np.inf, 0.0)
    for values in points.T:
        order = np.lexsort((values, fronts))  # By front, and within each front by this objective.
        ascending, gap = values[order], np.zeros(len(values))
        gap[1:-1] = ascending[2:] - ascending[:-2]
        gap[first] = gap[last] = np.inf
        span = np.repeat(ascending[last] - ascending[first], sizes)
        # An objective in which a whole front is equal says nothing about crowding.
        crowding[order] += np.divide(gap, span, out=np.zeros(len(values)), where=span > 0)
    return crowding


def _best_first(points: Ints) -> Ints:
    """The rows by rank, then by falling crowding distance, then by row."""
    if len(points) > _FEW:
        rank, crowding = _ranked(points)
        return np.lexsort((-crowding, rank))
    if _is_usual(points):
        return _usual_best_first(points)
    return _by_rank_and_crowding(*_ranked(points))


@kernel
def _usual_best_first(points: Ints) -> Ints:
    """Sort, rank and order the rows in one kernel, because each call from Python takes time."""
    rank, crowding = _rank_and_crowd(points, _radix_sort(points))
    return _by_rank_and_crowding(rank, crowding)


@kernel
def _by_rank_and_crowding(rank: Ints, crowding: Floats) -> Ints:
    """A counting sort by rank, with an insertion sort within each front."""
    ranks = 2 * len(rank)  # A repeated point's rank is raised by the number of rows.
    begin, order = np.zeros(ranks + 1, np.int64), np.empty_like(rank)
    for front in rank:
        begin[front + 1] += 1
    for front in range(ranks):
        begin[front + 1] += begin[front]
    end = begin.copy()
    for row, front in enumerate(rank):
        place = end[front]
        end[front] += 1
        while place > begin[front] and crowding[order[place - 1]] < crowding[row]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = row
    return order


@kernel
def _winners(points: Ints, best_first: Ints, places: Ints) -> tuple[Ints, Flags]:
    """For each holder's place, the best row that contends for it, and whether its point is new.

    `points` has the children's rows and then the holders'. Child i contends for `places[i]`.
    """
    children = len(places)
    winners = np.empty(len(points) - children, np.int64)
    for row in best_first[::-1]:
        winners[places[row] if row < children else row - children] = row
    changed = np.zeros(len(winners), np.bool_)
    for place, row in enumerate(winners):
        for objective in range(points.shape[1]):
            changed[place] |= points[row, objective] != points[children + place, objective]
    return winners, changed


def _ascending(points: Ints) -> Ints:
    """Order the rows of `points` (rows, 2) by makespan, then by energy, then by row number."""
    return _radix_sort(points) if points.dtype == np.int64 else np.lexsort(points.T[::-1])


@kernel
@wrapping
def _radix_sort(points: Ints) -> Ints:
    """Order rows of integers as `_ascending` describes, with one pass for each byte.

    Each pass sorts the rows by one byte, and rows with equal bytes keep their order. The passes go
    from the lowest byte of the energy to the highest byte of the makespan. A row's key is its value
    minus the least value of the column, because this difference has fewer bytes.
    """
    count, u = len(points), np.uint64
    order, spare = np.empty(count, np.int64), np.empty(count, np.int64)
    keys, begin = np.empty(count, np.uint64), np.empty(256, np.int64)
    for row in range(count):
        order[row] = row
    for column in range(1, -1, -1):
        least, unsorted_bits = 2**63 - 1, u(0)
        for row in range(count):
            least = min(least, points[row, column])
        for row in range(count):
            keys[row] = u(points[row, column]) - u(least)
            unsorted_bits |= keys[row]
        while unsorted_bits:
            _sort_by_lowest_byte(keys, order, spare, begin[: min(unsorted_bits, u(255)) + u(1)])
            order, spare = spare, order
            unsorted_bits >>= u(8)
    return order


@inner
def _sort_by_lowest_byte(keys: NDArray[np.uint64], order: Ints, result: Ints, begin: Ints) -> None:
    """Copy `order` to `result`, sorted by the lowest byte of each row's key. Then drop that byte.

    This is a counting sort. `begin` is scratch space, with an entry for each value of the byte.
    """
    u = np.uint64
    for byte in range(u(len(begin))):
        begin[byte] = 0
    for key in keys:
        begin[key & u(255)] += 1
    total = 0
    for byte in range(u(len(begin))):
        begin[byte], total = total, total + begin[byte]
    for row in order:
        byte = keys[u(row)] & u(255)
        result[u(begin[byte])] = row
        begin[byte] += 1
        keys[u(row)] >>= u(8)


@kernel
def _first_front(points: Ints) -> Ints:
    """Return the non-dominated rows of `points` (rows, 2), in the order of `_ascending`."""
    order = _radix_sort(points)
    front, size = np.empty_like(order), 0
    for row in order:
        if size == 0 or points[row, 1] < points[front[size - 1], 1]:
            front[size] = row
            size += 1
    return front[:size]


@kernel
def _rank_and_crowd(points: Ints, order: Ints) -> tuple[Ints, Floats]:
    """Compute each row's rank and crowding distance, for `points` (rows, 2).

    The rows are visited in `order`, which is by rising makespan. Each row joins the first front
    whose latest member uses more energy. A front is a linked list: `head` and `tail` hold its ends,
    and `left` and `right` hold each row's neighbours, or -1.
    """
    count = len(points)
    rank, crowding = np.empty(count, np.int64), np.zeros(count)
    head, tail = np.empty(count, np.int64), np.empty(count, np.int64)
    left, right = np.full(count, -1), np.full(count, -1)
    fronts, last = 0, -1
    for row in order:
        if last >= 0 and points[row, 0] == points[last, 0] and points[row, 1] == points[last, 1]:
            rank[row] = count + rank[last]
            continue
        low, high = 0, fronts
        while low < high:
            middle = (low + high) >> 1
            if points[tail[middle], 1] <= points[row, 1]:
                low = middle + 1
            else:
                high = middle
        if low == fronts:
            head[low] = row
            fronts += 1
        else:
            left[row], right[tail[low]] = tail[low], row
        rank[row], tail[low], last = low, row, row
    for row in range(count):
        if left[row] >= 0 and right[row] >= 0:
            for axis in range(2):
                span = points[tail[rank[row]], axis] - points[head[rank[row]], axis]
                crowding[row] += (points[right[row], axis] - points[left[row], axis]) / span
        elif rank[row] < count:
            crowding[row] = np.inf
    return rank, crowding
