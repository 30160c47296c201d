from collections import Counter

import moocore
import numpy as np
import pytest
from conftest import ROOT
from pymoo.algorithms.moo.nsga3 import ReferenceDirectionSurvival
from pymoo.core.population import Population as PymooPopulation
from pymoo.core.problem import Problem as PymooProblem
from strategies import random_portfolio

import srfo
from benchmarks.reference import reference, share
from srfo.search import Population, challenge
from srfo.search.niching import ReferenceSurvival

FOUR = ["srfo", "nsga3", "moabc", "mosmo"]


@pytest.mark.parametrize("seed", range(10))
def test_nsga3s_survival_agrees_with_pymoos(seed):
    """Both draw lots among equally crowded niches, so compare all that no lot decides."""
    rng = np.random.default_rng(seed)
    ours = ReferenceSurvival(12)
    theirs = ReferenceDirectionSurvival(ours.directions)
    for generation in range(5):
        angle, radius = rng.uniform(0, np.pi / 2, 80), rng.uniform(0.85, 1, 80)
        arc = 1 - radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        points = ((arc + 1 - generation / 50) * [1e5, 3e6]).astype(np.int64)
        pool = PymooPopulation.new(F=points.astype(float), row=np.arange(80))
        survivors = theirs.do(PymooProblem(n_obj=2), pool, n_survive=30, random_state=rng)
        kept, expected = set(ours(points, 30, rng)), set(survivors.get("row"))

        scaled = (points - theirs.norm.ideal_point) / (
            theirs.norm.nadir_point - theirs.norm.ideal_point
        )
        rank = moocore.pareto_rank(points)
        assert ours.normalise(points, points[rank == 0]) == pytest.approx(scaled)
        assert sorted(rank[list(kept)]) == sorted(rank[list(expected)])
        niche = [member.get("niche") for member in pool]
        crowds = [sorted(Counter(niche[r] for r in rows).values()) for rows in (kept, expected)]
        assert crowds[0] == crowds[1]


@pytest.mark.parametrize("seed", range(10))
def test_with_a_place_for_each_direction_nsga3_keeps_the_very_points_that_pymoo_keeps(seed):
    rng = np.random.default_rng(seed)
    x = np.sort(rng.choice(10**6, 200, replace=False))
    points = rng.permutation(np.column_stack([x, (10**6 - x) ** 2]))
    ours = ReferenceSurvival(10)
    pool = PymooPopulation.new(F=points.astype(float), row=np.arange(200))
    theirs = ReferenceDirectionSurvival(ours.directions).do(
        PymooProblem(n_obj=2), pool, n_survive=10, random_state=rng
    )
    assert set(ours(points, 10, rng)) == set(theirs.get("row"))


def test_a_place_goes_to_its_best_contender():
    holders = Population(np.array([0, 1, 2]), np.array([[5, 5], [1, 9], [9, 1]]))
    children = Population(np.array([3, 4, 5]), np.array([[4, 5], [3, 4], [2, 9]]))
    winners, changed = challenge(holders, np.array([0, 0, 1]), children)
    assert (winners.genes.tolist(), changed.tolist()) == ([4, 1, 2], [True, False, False])


def test_stagnation_sets_off_each_swarms_own_phases():
    tiny = random_portfolio(1, projects=1, activities=2)
    bees = srfo.solve(tiny, "moabc", evaluations=6000, params={"limit": 4})
    limits = {"global_limit": 3, "local_limit": 2, "groups": 3}
    monkeys = srfo.solve(tiny, "mosmo", evaluations=12_000, params=limits)
    assert bees.run.events["scouts"] > 0
    assert set(monkeys.run.events) > {"scatterings", "splits", "merges"}


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("nsga3", {"directions": 10}),
        ("nsga3", {"one_point": True}),
        ("moabc", {"neighbours": 2}),
        ("moabc", {"trials": 3}),
        ("moabc", {"limit": 3}),
        ("mosmo", {"perturbation": 0.9}),
        ("mosmo", {"global_limit": 1}),
    ],
    ids=str,
)
def test_a_rivals_own_parameters_change_its_search(name, change):
    portfolio = srfo.read(ROOT / "data/tuning/small-1")
    fronts = [srfo.solve(portfolio, name, evaluations=30_000, params=p) for p in ({}, change)]
    assert fronts[0] != fronts[1]


@pytest.mark.parametrize("name", FOUR)
def test_each_algorithm_comes_near_a_proved_front(shared, name):
    portfolio, best = reference(shared, "a1-energy")
    fronts = [srfo.solve(portfolio, name, seed=seed, evaluations=60_000) for seed in range(1, 6)]
    assert 0.95 <= np.median([share(front.points, best) for front in fronts]) <= 1
