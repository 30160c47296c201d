"""A schedule's encoding: three vectors, side by side in one row of genes.

    | order of the projects | order of each project's activities | mode of each activity |

In the second vector, the activities of project p always occupy the positions from `first[p]` up to
`first[p + 1]`. The third vector is indexed by activity, not by position. With the flag
`INTERLEAVED`, the second vector is one list of all activities, and the first vector is not used.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from multisched.decoding.jit import Indices, Ints, Points, below, inline, inner, kernel
from multisched.decoding.problem import Problem

INTERLEAVED = 1
"""A flag of `Problem.rules`: the activity list may mix the activities of different projects."""


@dataclass(eq=False, slots=True)
class Population:
    """Evaluated candidates: rows of genes, and the objective values of each row.

    Index a population with a slice, a mask or an array of row numbers. `+` joins two populations,
    and `len` counts the rows.

    Parameters
    ----------
    genes : numpy.ndarray
        One row of genes for each candidate. `split` separates a row's three vectors.
    points : numpy.ndarray
        One row of (makespan, energy) for each candidate, with energy in units of
        `Problem.energy_step`. If `solve` was given `objectives`, there is a column for each.

    Examples
    --------
    >>> population = Population(np.array([[0, 1], [1, 0]]), np.array([[12, 85], [15, 80]]))
    >>> len(population + population)
    4
    >>> population[population.points[:, 0] < 14].points.tolist()
    [[12, 85]]
    """

    genes: Indices
    points: Points

    def __len__(self) -> int:
        return len(self.genes)

    def __getitem__(self, rows: Any) -> "Population":
        if isinstance(rows, np.ndarray) and rows.dtype != bool:  # `take` is twice as quick.
            return Population(self.genes.take(rows, 0), self.points.take(rows, 0))
        return Population(self.genes[rows], self.points[rows])

    def __add__(self, other: "Population") -> "Population":
        genes = np.concatenate((self.genes, other.genes))
        return Population(genes, np.concatenate((self.points, other.points)))

    @staticmethod
    def join(parts: Iterable["Population"]) -> "Population":
        """Join several populations into one.

        Parameters
        ----------
        parts : iterable of Population
            At least one population.

        Returns
        -------
        Population
            The rows of all parts, in order.
        """
        parts = list(parts)
        genes = np.concatenate([part.genes for part in parts])
        return Population(genes, np.concatenate([part.points for part in parts]))

    def same_points(self, other: "Population") -> bool:
        """Compare the points of two populations, and ignore their genes.

        Parameters
        ----------
        other : Population
            The population to compare with.

        Returns
        -------
        bool
            Whether both hold the same points in the same order.
        """
        return self.points.tobytes() == other.points.tobytes()

    def sample(self, count: int, rng: Generator) -> "Population":
        """Draw random rows, with replacement.

        Parameters
        ----------
        count : int
            The number of rows to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        Population
            The drawn rows.
        """
        return self[(rng.random(count) * len(self)).astype(np.intp)]


def split(problem: Problem, genes: Indices) -> tuple[Indices, Indices, Indices]:
    """Separate genes into their three vectors. Changing a vector changes the genes too.

    Parameters
    ----------
    problem : Problem
        The portfolio's arrays, such as `evaluate.problem`.
    genes : numpy.ndarray
        One row of genes, or an array of rows.

    Returns
    -------
    projects : numpy.ndarray
        The order of the projects.
    activities : numpy.ndarray
        The order of the activities.
    modes : numpy.ndarray
        Each activity's mode, indexed by activity and not by position.

    Raises
    ------
    ValueError
        If a row does not have one gene for each project and two for each activity.

    Examples
    --------
    >>> import multisched.decoding
    >>> problem = multisched.decoding.compile_portfolio(multisched.read("data/example"))
    >>> projects, activities, modes = split(problem, np.array([1, 0, *range(7), *[0] * 7]))
    >>> projects.tolist(), activities.tolist()
    ([1, 0], [0, 1, 2, 3, 4, 5, 6])
    """
    projects, n = len(problem.budget), len(problem.project)
    genes = np.atleast_1d(genes)
    if genes.shape[-1] != projects + 2 * n:
        raise ValueError(f"a row has {genes.shape[-1]} genes, and needs {projects + 2 * n}")
    return genes[..., :projects], genes[..., projects : projects + n], genes[..., projects + n :]


@inline
def segment(problem: Problem, p: int) -> tuple[int, int]:
    """Return the range of positions in the activity list that project p's activities may take."""
    if problem.rules & INTERLEAVED:
        return 0, len(problem.project)
    return problem.first[p], problem.first[p + 1]


@inline
def segment_count(problem: Problem) -> int:
    """Count the different results of `segment`: one if projects interleave, else one for each."""
    return 1 if problem.rules & INTERLEAVED else len(problem.budget)


@kernel
def random_genes(problem: Problem, count: int, rng: Generator) -> Indices:
    """`count` rows at random. They keep precedence, but their modes may need repair."""
    projects, n = len(problem.budget), len(problem.project)
    genes = np.empty((count, projects + 2 * n), np.uint16)
    waiting = np.empty(n, np.int64)
    for row in genes:
        for p in range(projects):
            row[p] = p
        for p in range(segment_count(problem)):
            swap(row, p, below(rng, p + 1))
            _random_order(problem, row[projects:], p, waiting, rng)
        for a in range(n):
            row[projects + n + a] = below(rng, problem.mode_count[a])
    return genes


@inner
def _random_order(problem: Problem, order: Indices, p: int, waiting: Ints, rng: Generator) -> None:
    """Fill segment p of `order` at random, keeping precedence. `waiting` (n) is scratch space.

    The eligible activities, whose predecessors are all listed, are kept directly after the filled
    positions.
    """
    low, high = segment(problem, p)
    queued = low
    for a in range(low, high):
        waiting[a] = problem.before.first[a + 1] - problem.before.first[a]
        if waiting[a] == 0:
            order[queued] = a
            queued += 1
    for position in range(low, high):
        swap(order, position, position + below(rng, queued - position))
        listed = order[position]
        for link in range(problem.after.first[listed], problem.after.first[listed + 1]):
            successor = problem.after.to[link]
            waiting[successor] -= 1
            if waiting[successor] == 0:
                order[queued] = successor
                queued += 1


def flatten(problem: Problem, genes: Indices) -> tuple[Indices, Indices]:
    """Each row as one activity list, and its modes: both (rows, n)."""
    # Passing the whole problem to a kernel would take longer than this work.
    return _flatten(problem.first, problem.rules & INTERLEAVED != 0, genes)


@kernel
def _flatten(first: Ints, interleaved: bool, genes: Indices) -> tuple[Indices, Indices]:
    projects, n = len(first) - 1, first[-1]
    if genes.shape[1] != projects + 2 * n:
        raise ValueError("a row needs one gene per project and two per activity")
    orders = np.empty((len(genes), n), np.uint16)
    modes = np.empty((len(genes), n), np.uint16)
    if not _fill_lists(first, interleaved, genes, orders, modes):
        raise ValueError("the first vector must list each project once")
    return orders, modes


@inner
def _fill_lists(
    first: Ints, interleaved: bool, genes: Indices, orders: Indices, modes: Indices
) -> bool:
    """Fill `orders` and `modes`, both (rows, n). Return False if a project order is malformed."""
    projects, n = len(first) - 1, first[-1]
    for index in range(len(genes)):
        row, filled = genes[index], 0
        copy(row[projects + n :], modes[index])
        if interleaved:
            copy(row[projects : projects + n], orders[index])
            continue
        for p in row[:projects]:
            if p >= projects or filled + first[p + 1] - first[p] > n:
                return False
            own = row[projects + first[p] : projects + first[p + 1]]
            copy(own, orders[index, filled:])
            filled += len(own)
        if filled < n:
            return False
    return True


@inner
def swap(vector: Indices, i: int, j: int) -> None:
    """Exchange two entries."""
    vector[i], vector[j] = vector[j], vector[i]


@inner
def copy(source: Any, target: Any) -> None:
    """Copy a vector to the start of another; numba's slice assignment is far slower."""
    for index in range(len(source)):
        target[index] = source[index]
