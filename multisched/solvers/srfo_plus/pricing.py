"""Rungs for a large portfolio, in a time that grows only in step with it.

The linear relaxation is a game. One side picks modes; the other picks what delays the end most, a
resource's total work or the longest path. Each in turn answers the other's average so far (Brown's
fictitious play), while each budget's price follows its excess. The rungs are near the optimum,
which is enough to start and steer a search, but they bound nothing.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import default_rng

from multisched.decoding import Problem, flatten, random_genes
from multisched.decoding.jit import Floats, Indices, kernel
from multisched.decoding.timeline import TIME
from multisched.model import Portfolio
from multisched.solvers.relaxation import Rung, workloads

TURNS = 24
_PRICES = 0.001, 32, 1, 4, 0.5, 2, 8, 0.25, 1.4, 2.8
"""In energy that could be saved, per unit of the slowest makespan. The two ends come first."""


def priced_ladder(portfolio: Portfolio, problem: Problem) -> Iterator[Rung]:
    """Rungs along the whole front."""
    rows, since = workloads(portfolio, problem)
    (order,), _ = flatten(problem, random_genes(problem, 1, default_rng(0)))
    usable, duration = problem.runnable, problem.duration.astype(float)
    energy = np.where(usable, problem.energy, np.inf)
    cost = problem.cost * problem.weight[problem.project][:, None]
    everyone, sizes = np.arange(len(usable)), np.diff(problem.first)[:, None]

    def delay(shares: Floats) -> tuple[float, Floats]:
        """The makespan that these modes need at least, and what each mode adds to it."""
        path, critical = _longest_path(problem, order, np.einsum("am,am->a", shares, duration))
        ends = rows @ shares[usable] + since
        if path >= ends.max(initial=0):
            return path, critical[:, None] * duration
        adds = np.zeros(usable.shape)
        adds[usable] = rows[[ends.argmax()]].toarray()[0]
        return float(ends.max()), adds

    def rung(price: float) -> Rung:
        shares, burden = np.zeros((2, *usable.shape))
        tolls = np.zeros(problem.budget.shape)
        for turn in range(1, TURNS + 1):
            toll = np.einsum("amk,ak->am", cost, tolls[problem.project])
            modes = (energy + burden + toll).argmin(axis=1)
            weight = 2 / (turn + 1)  # Later turns count for more.
            shares *= 1 - weight
            shares[everyone, modes] += weight
            makespan, adds = delay(shares)
            burden += weight * (price * adds - burden)
            used = np.add.reduceat(cost[everyone, modes], problem.first[:-1])
            step = (saving + burden[usable].std()) * sizes * 2 / turn**0.5
            tolls = np.maximum(tolls + step * (used - problem.budget * problem.weight), 0)
        return Rung(price, makespan, float(np.sum(shares * problem.energy)), shares, burden)

    saving = max(float(np.mean((problem.energy * usable).max(axis=1) - energy.min(axis=1))), 1.0)
    slowest, _ = delay(np.eye(usable.shape[1])[problem.greenest])
    return (rung(times * saving * len(usable) / max(slowest, 1)) for times in _PRICES)


@kernel
def _longest_path(problem: Problem, order: Indices, lengths: Floats) -> tuple[float, Floats]:
    """Its length under `lengths` (n), and a 1 for each activity on it."""
    links, start = problem.before, (problem.earliest >> TIME).astype(np.float64)
    behind = np.full(len(order), -1)
    for a in order:
        for link in range(links.first[a], links.first[a + 1]):
            other = links.to[link]
            anchor = start[other] + lengths[other] * (1.0 - links.ends[link, 0])
            allowed = anchor + links.lag[link] - lengths[a] * links.ends[link, 1]
            if allowed > start[a]:
                start[a], behind[a] = allowed, other
    last = 0
    for a in range(len(order)):
        if start[a] + lengths[a] > start[last] + lengths[last]:
            last = a
    length, critical = start[last] + lengths[last], np.zeros(len(order))
    while last >= 0:
        critical[last] = 1.0
        last = behind[last]
    return length, critical
