"""The lower bound: never above a real schedule, and on the front where its limits bind."""

import numpy as np
import pytest
from strategies import changing_portfolio, random_portfolio

import srfo
from srfo import Activity, Mode, Portfolio, Project, Resource


def assert_bounds(portfolio, points):
    bound = srfo.lower_bound(portfolio)
    assert (bound(points[:, 0]) <= points[:, 1]).all()
    assert portfolio.calendar or bound.energy == points[-1, 1]
    return bound


@pytest.mark.parametrize("make", [random_portfolio, changing_portfolio])
@pytest.mark.parametrize("seed", range(20))
def test_no_true_front_lies_below_it(make, seed):
    portfolio = make(seed, activities=4)
    front = srfo.solve(portfolio, "exact")
    assert front.run.proved
    assert_bounds(portfolio, front.points)


@pytest.mark.parametrize("name", ["a1", "a2", "a5", "a8"])
def test_reference_fronts_lie_above_it_but_near(shared, name):
    folder = shared / "reference" / f"{name}-energy"
    points = np.loadtxt(folder / "front.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    bound = assert_bounds(srfo.read(folder / "portfolio"), points)
    assert bound.gap(points).mean() < 0.05


@pytest.mark.parametrize("limit", ["path", "work", "crowding"])
def test_it_is_the_front_where_activities_must_run_one_after_another(limit):
    demand = {"path": {}, "work": {"R": 5}, "crowding": {"R": 3}}[limit]

    def activity(a):
        modes = [Mode("fast", 1, 2.5 + a, demand), Mode("slow", 2, 1.5, demand)]
        return Activity(str(a), modes, [str(a - 1)] if a and limit == "path" else [])

    project = Project("P", [activity(a) for a in range(3)], release=10)
    bound = srfo.lower_bound(Portfolio([project], [Resource("R", "global", 5)]))
    assert (bound.makespan, bound.energy) == (13, 4.5)
    expected = [np.inf, 10.5, 7.5, 5.5, 4.5, 4.5]
    assert bound([12, 13, 14, 15, 16, 99]) == pytest.approx(expected, rel=1e-3)
    assert bound.gap([(14, 10), (16, 4.5)]) == pytest.approx([0.25, 0], abs=1e-3)
