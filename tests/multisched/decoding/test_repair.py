"""The smart repair of large projects, against the rule in plain Python."""

import numpy as np
import pytest

from multisched import Activity, Mode, Portfolio, Project, Resource
from multisched.decoding import compile_portfolio, random_genes, repair, split
from multisched.decoding.evaluator import Evaluator, Exhausted


def tight_portfolio(seed, budgets, amounts):
    """Two large projects and a small one, whose budgets nearly every random mode overdraws."""
    rng = np.random.default_rng(seed)
    names, projects = [f"N{k}" for k in range(budgets)], []
    resources = [Resource("crane", "global", 1)]
    for name, size in zip("ABC", (repair.LARGE + 90, 12, repair.LARGE + 1), strict=True):
        activities, needed = [], np.zeros(budgets, int)
        for a in range(size):
            costs = rng.integers(amounts, size=(rng.integers(2, 5), budgets))
            costs = costs[np.argsort(costs.sum(axis=1))]
            needed += costs[0]
            demands = [dict(zip(names, row, strict=True)) for row in costs.tolist()]
            demands[-1]["crane"] = 2 if rng.random() < 0.1 else 1
            modes = [Mode(f"m{m}", 1, 1, demand) for m, demand in enumerate(demands)]
            activities.append(Activity(f"a{a}", rng.permutation(modes).tolist()))
        projects.append(Project(name, activities))
        limits = zip(names, needed.tolist(), strict=True)
        resources += [Resource(k, "nonrenewable", limit, name) for k, limit in limits]
    return Portfolio(projects, resources)


def plainly_repaired(problem, modes, rng):
    """Try every switch for each step. Returns the most steps that a project took."""
    for a in range(len(modes)):
        while not problem.runnable[a, modes[a]]:
            modes[a] = int(rng.random() * problem.mode_count[a])
    projects = range(len(problem.budget))
    return max(meet_budgets_plainly(problem, modes, p, rng) for p in projects)


def meet_budgets_plainly(problem, modes, p, rng):
    own, steps = np.arange(problem.first[p], problem.first[p + 1]), 0

    def excess(change):
        over = problem.cost[own, modes[own]].sum(axis=0) - problem.budget[p] + change
        return (np.maximum(over, 0) * problem.weight[p]).sum(axis=-1)

    while excess(0) > 0:
        turn = np.roll(own, -int(rng.random() * len(own)))
        after = excess(problem.cost[turn] - problem.cost[turn, modes[turn]][:, None])
        after[~problem.runnable[turn]] = np.inf
        if after.min() >= excess(0):
            for a in np.roll(own, -int(rng.random() * len(own))):
                if excess(0) > 0:
                    modes[a] = problem.fallback[a]
        else:
            place, mode = np.unravel_index(after.argmin(), after.shape)
            modes[turn[place]] = mode
            steps += 1
    return steps


@pytest.mark.parametrize(("budgets", "amounts"), [(1, 10), (2, 4), (2, 10**6), (3, 10)])
def test_the_tree_makes_the_switches_that_trying_them_all_would(budgets, amounts):
    problem = compile_portfolio(tight_portfolio(budgets, budgets, amounts))
    genes = random_genes(problem, 2, np.random.default_rng(0))
    expected, plain_rng, rng = genes.copy(), np.random.default_rng(1), np.random.default_rng(1)
    for modes in split(problem, expected)[2]:
        assert plainly_repaired(problem, modes, plain_rng) > 4 * repair.SCANS + 50
    repair.repair_modes(problem, genes, rng, True)
    assert genes.tolist() == expected.tolist()
    assert rng.random() == plain_rng.random()


def test_a_time_limit_changes_no_random_row_and_stops_before_all_are_repaired():
    portfolio = tight_portfolio(1, 2, 4)
    by_count, by_clock = Evaluator(portfolio, 100), Evaluator(portfolio, time_limit=3600)
    first, second = (e.at_random(25, np.random.default_rng(0)) for e in (by_count, by_clock))
    assert first.genes.tolist() == second.genes.tolist()
    assert first.same_points(second)

    expired = Evaluator(portfolio, time_limit=1e-9)
    with pytest.raises(Exhausted):
        expired.at_random(300, np.random.default_rng(0))
    assert 0 < expired.used < 25
