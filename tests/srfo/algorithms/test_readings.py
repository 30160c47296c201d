"""Each reading's defining properties, and what the interleaved list can reach."""

import numpy as np
import pytest
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import portfolios, seeds, true_front

import srfo
from srfo import Activity, InputError, Mode, Portfolio, Project, Resource
from srfo.algorithms import ALGORITHMS
from srfo.algorithms.readings import DIFFERENCES, Breeder, problem_under
from srfo.search import Evaluator, crossover, flatten, mutate, repair, save_energy, split
from srfo.study.taguchi import FOUR

ALL = np.ones(200, bool)
SMALL = srfo.read(ROOT / "data/tuning/small-1")
MEDIUM = srfo.read(ROOT / "data/tuning/medium-1")


def start(portfolio=MEDIUM, seed=0, greedy=0.0, **values):
    """A breeder under a reading, its problem, two random populations and the generator."""
    evaluate, rng = Evaluator(portfolio), np.random.default_rng(seed)
    params = ALGORITHMS["srfo"].params(greedy=greedy, **values)
    evaluate.problem = problem_under(params, evaluate)
    breed = Breeder(evaluate, rng, params)
    parents, mates = (evaluate.at_random(200, rng).genes for _ in range(2))
    return breed, evaluate.problem, parents, mates, rng


def test_a_breeder_refuses_an_evaluator_under_another_reading():
    params = ALGORITHMS["srfo"].params(operators="literal")
    with pytest.raises(ValueError, match="problem_under"):
        Breeder(Evaluator(SMALL), np.random.default_rng(0), params)


def test_literal_crossover_reorders_one_project_and_leaves_modes_at_their_positions():
    _, problem, parents, mates, rng = start(operators="literal")
    children = crossover(problem, parents, mates, ALL, rng, False)
    (projects, orders, modes), (same, new, new_modes) = (
        split(problem, g) for g in (parents, children)
    )
    assert (projects == same).all()
    moved = [set(problem.project[a[a != b]]) for a, b in zip(orders, new, strict=True)]
    assert max(map(len, moved)) == 1
    assert set().union(*moved) == set(range(5))
    assert (np.take_along_axis(modes, orders, 1) == np.take_along_axis(new_modes, new, 1)).all()


def test_literal_mutation_swaps_two_projects_and_nothing_else():
    _, problem, parents, _, rng = start(operators="literal")
    mutated = parents.copy()
    mutate(problem, mutated, ALL, rng)
    projects, orders, modes = split(problem, mutated != parents)
    assert (projects.sum(axis=1) == 2).all()
    assert not orders.any()
    assert not modes.any()


def test_the_literal_greedy_step_installs_the_least_energy_that_the_budgets_allow():
    tight = srfo.read(ROOT / "data/tuning/medium-tight")
    _, problem, parents, _, rng = start(tight, operators="literal", greedy=0.1)
    save_energy(problem, parents, ALL, rng)
    energies = Evaluator(tight)(parents).points[:, 1] * problem.energy_step / 1e9
    assert energies == pytest.approx(srfo.lower_bound(tight)([10**6])[0], abs=5)
    assert len(set(energies)) == 1


@pytest.mark.parametrize(
    ("values", "copies"),
    [
        ({"operators": "literal"}, True),
        ({"borrowed": "forced_mutation"}, True),
        ({"operators": "literal", "borrowed": "forced_mutation"}, False),
        ({}, False),
    ],
    ids=str,
)
def test_only_forced_mutation_prevents_copies(values, copies):
    breed, _, parents, mates, _ = start(crossover=0, mutation=0, **values)
    assert (breed(parents, mates).genes == parents).all(axis=1).mean() == pytest.approx(
        float(copies), abs=0.03
    )


def test_borrowing_every_difference_gives_the_other_operators():
    everything = {"borrowed": ", ".join(DIFFERENCES)}
    fronts = [
        srfo.solve(SMALL, "srfo", evaluations=2000, params=params).points.tolist()
        for params in (
            {},
            {"operators": "literal"} | everything,
            {"operators": "literal"},
            everything,
        )
    ]
    assert fronts[0] == fronts[1] != fronts[2] == fronts[3]
    with pytest.raises(InputError, match='Did you mean "mode_change"'):
        srfo.solve(SMALL, "srfo", params={"borrowed": "mode-change"})


@pytest.mark.parametrize("name", FOUR)
def test_the_real_rate_of_mutation_is_the_nominal_one_only_when_read_literally(name):
    def real(operators):
        params = {"operators": operators, "mutation": 0.2}
        events = srfo.solve(SMALL, name, evaluations=9000, params=params).run.events
        return events["mutations"] / events["children"]

    assert real("literal") == pytest.approx(0.2, abs=0.02)
    assert real("shared") > 0.35


def test_interleaved_lists_mix_the_projects_and_swaps_cross_them():
    _, problem, parents, _, rng = start(encoding="interleaved")
    orders, _ = flatten(problem, parents)
    assert (np.diff(problem.project[orders]) != 0).sum(axis=1).min() > 40
    mutate(problem, parents, ALL, rng)
    swapped = [a[a != b] for a, b in zip(orders, flatten(problem, parents)[0], strict=True)]
    assert {len(pair) for pair in swapped} <= {0, 2}
    assert np.mean([len(set(problem.project[pair])) == 2 for pair in swapped]) > 0.5


@settings(max_examples=150)
@given(
    portfolios,
    seeds,
    st.sampled_from(["projects", "interleaved"]),
    st.sets(st.sampled_from(list(DIFFERENCES))),
)
def test_children_are_feasible_under_any_mix_of_readings(portfolio, seed, encoding, borrowed):
    values = {"encoding": encoding, "borrowed": ",".join(sorted(borrowed))}
    breed, problem, parents, mates, rng = start(portfolio, seed, greedy=0.3, **values)
    children = breed(parents, mates).genes  # The evaluator refuses an infeasible row.
    repaired = children.copy()
    repair(problem, repaired, rng, True)
    assert (repaired == children).all()


def crossing():
    """Two lifts in each project, with a pause between them that is too short for another lift.

    The crane is never idle only if the projects take turns.
    """

    def project(name, *steps):
        modes = [Mode("only", days, 1, {"crane": crane}) for days, crane in steps]
        return Project(
            name, [Activity(f"a{i}", [m], [f"a{i - 1}"] * (i > 0)) for i, m in enumerate(modes)]
        )

    projects = project("A", (2, 1), (1, 0), (3, 1)), project("B", (2, 1), (1, 0), (3, 1))
    return Portfolio(projects, [Resource("crane", "global", 1)])


@pytest.mark.parametrize("name", FOUR)
def test_the_interleaved_encoding_reaches_a_front_that_whole_projects_cannot(name):
    portfolio = crossing()
    best, by_projects = true_front(portfolio), true_front(portfolio, interleave=False)
    assert best[0, 0] < by_projects[0, 0]
    for encoding, expected in {"interleaved": best, "projects": by_projects}.items():
        front = srfo.solve(portfolio, name, evaluations=1500, params={"encoding": encoding})
        assert front.points.tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("name", "change"), [("srfo", {"parents": "roulette"}), ("moabc", {"colonies": 10})], ids=str
)
def test_the_habits_of_the_2020_program_change_the_search(name, change):
    fronts = [srfo.solve(SMALL, name, evaluations=3000, params=p) for p in ({}, change)]
    assert fronts[0] != fronts[1]


def test_the_readings_leave_the_order_of_positional_parameters_alone():
    assert ALGORITHMS["srfo"].params(5, 100).migration == 100


@pytest.mark.parametrize("name", FOUR[1:])
def test_a_rival_with_the_eso_reaches_the_least_energy_that_it_misses_without(name):
    least = srfo.solve(MEDIUM, "baseline", params={"modes": "greenest"}).greenest().energy
    found = [
        srfo.solve(MEDIUM, name, evaluations=900, params={"operators": "literal"} | more)
        for more in ({}, {"greedy": 0.1})
    ]
    assert [front.greenest().energy == least for front in found] == [False, True]
