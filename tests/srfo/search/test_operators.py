import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import portfolios, seeds

from srfo import Activity, Mode, Portfolio, Project, Resource
from srfo.search import (
    Evaluator,
    Population,
    best_front,
    breed,
    compile_portfolio,
    crossover,
    mutate,
    random_genes,
    rank_and_crowd,
    save_energy,
    split,
    survivors,
)
from srfo.search.sorting import _radix_sort, roulette

WHOLE_NUMBERS = st.integers(-3, 3) | st.integers(0, 70_000) | st.integers(-(2**63), 2**63 - 1)

ALL = np.ones(20, bool)


def assert_keeps_precedence(portfolio, problem, genes):
    keys = list(portfolio.activities)
    for projects, order, _ in zip(*split(problem, genes), strict=True):
        assert sorted(projects) == list(range(len(portfolio.projects)))
        listed = [keys[a] for a in order]
        assert sorted(listed) == sorted(keys)
        assert [project for project, _ in listed] == [project for project, _ in keys]
        for at, key in enumerate(listed):
            assert {(key[0], q) for q in portfolio.activities[key].predecessors} <= {*listed[:at]}


@given(portfolios, seeds, st.booleans())
def test_operators_keep_precedence_without_repair(portfolio, seed, one_point):
    rng, problem = np.random.default_rng(seed), compile_portfolio(portfolio)
    parents, mates = random_genes(problem, 20, rng), random_genes(problem, 20, rng)
    assert_keeps_precedence(portfolio, problem, parents)
    children = crossover(problem, parents, mates, ALL, rng, one_point)
    assert_keeps_precedence(portfolio, problem, children)
    for operator in (mutate, save_energy):
        operator(problem, children, ALL, rng)
        assert_keeps_precedence(portfolio, problem, children)


def unordered(count, budget=None):
    """One project without links, whose activity a saves a + 1 in its second mode, for 1 cash."""
    acts = [
        Activity(f"a{a}", [Mode("fast", 1, a + 2), Mode("green", 2, 1, {"cash": 1})])
        for a in range(count)
    ]
    cash = Resource("cash", "nonrenewable", count if budget is None else budget, "A")
    return compile_portfolio(Portfolio([Project("A", acts)], [cash]))


def test_crossover_takes_each_parents_next_unused_activity_with_its_mode():
    parents = np.tile(np.uint16([0, 0, 1, 2, 0, 0, 0]), (200, 1))
    mates = np.tile(np.uint16([0, 1, 2, 0, 1, 1, 1]), (200, 1))
    rng = np.random.default_rng(0)
    children = crossover(unordered(3), parents, mates, np.ones(200, bool), rng, False)
    expected = set()
    for mask in np.ndindex(2, 2, 2):
        order, modes = [], {}
        for bit in mask:
            order.append(next(a for a in [(0, 1, 2), (1, 2, 0)][bit] if a not in order))
            modes[order[-1]] = bit
        expected.add((0, *order, modes[0], modes[1], modes[2]))
    assert {*map(tuple, children.tolist())} == expected


def test_mutation_swaps_two_activities_and_changes_one_mode_in_chosen_rows_only():
    problem, rng = unordered(8), np.random.default_rng(0)
    genes = random_genes(problem, 20, rng)
    changed, chosen = genes.copy(), np.arange(20) % 2 == 0
    mutate(problem, changed, chosen, rng)
    _, orders, modes = split(problem, changed != genes)
    assert (orders.sum(axis=1) == 2 * chosen).all()
    assert (modes.sum(axis=1) == chosen).all()


@pytest.mark.parametrize(
    ("budget", "switched", "possible"), [(6, 3, range(6)), (1, 1, range(2, 6))]
)
def test_eso_greens_half_a_project_by_largest_saving_within_budget(budget, switched, possible):
    problem = unordered(6, budget)
    genes = np.tile(np.uint16([0, *range(6), *[0] * 6]), (300, 1))
    save_energy(problem, genes, np.ones(300, bool), np.random.default_rng(0))
    modes = split(problem, genes)[2]
    assert (modes.sum(axis=1) == switched).all()
    assert set(modes.nonzero()[1]) == set(possible)


def test_a_child_that_equals_its_parent_is_mutated():
    problem, rng = unordered(8), np.random.default_rng(0)
    genes = random_genes(problem, 20, rng)
    children = breed(problem, genes, genes, rng, crossover_rate=0.5, mutation_rate=0)
    assert (children != genes).any(axis=1).all()


@given(portfolios, seeds)
def test_bred_children_are_feasible(portfolio, seed):
    rng, evaluate = np.random.default_rng(seed), Evaluator(portfolio)
    genes = evaluate.at_random(20, rng).genes
    rates = {"crossover_rate": 0.7, "mutation_rate": 0.5, "greedy_rate": 0.5}
    assert len(evaluate(breed(evaluate.problem, genes, genes[::-1].copy(), rng, **rates))) == 20


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=2, unique=True))
def test_ranks_equal_moocores(rows):
    points = np.array(rows)
    rank, _ = rank_and_crowd(points)
    assert rank.tolist() == moocore.pareto_rank(points).tolist()
    front = best_front(Population(points, points)).points
    assert front.tolist() == sorted(points[rank == 0].tolist())


@given(st.lists(st.tuples(WHOLE_NUMBERS, WHOLE_NUMBERS), max_size=60))
def test_the_radix_sort_equals_numpys_sort_for_all_64_bit_integers(rows):
    points = np.array(rows, np.int64).reshape(-1, 2)
    assert _radix_sort(points).tolist() == np.lexsort(points.T[::-1]).tolist()


@pytest.mark.parametrize("rows", [1, 7, 300])
def test_the_roulette_makes_the_same_draws_as_numpys_choice(rows):
    weights = 1 / np.random.default_rng(rows).integers(1, 20, rows)
    expected = np.random.default_rng(1).choice(rows, rows, p=weights / weights.sum())
    assert roulette(weights, np.random.default_rng(1)).tolist() == expected.tolist()


def test_survival_goes_by_rank_then_crowding_and_drops_repeats_first():
    points = np.array([[1, 9], [1, 9], [2, 7], [4, 6], [9, 1], [9, 9]])
    _, crowding = rank_and_crowd(points)
    assert crowding[[0, 2, 3, 4]].tolist() == [np.inf, 3 / 8 + 3 / 8, 7 / 8 + 6 / 8, np.inf]
    assert survivors(Population(np.arange(6), points), 6).genes.tolist() == [0, 4, 3, 2, 5, 1]
