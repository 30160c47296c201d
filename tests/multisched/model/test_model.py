import pickle
from itertools import product

import numpy as np
import pytest
from strategies import random_portfolio

from multisched.model import topsis
from multisched.model.amounts import SCALE, exact
from multisched.model.calendar import Windows
from srfo import (
    Activity,
    Assignment,
    Front,
    InputError,
    Mode,
    Period,
    Portfolio,
    Project,
    Resource,
    Schedule,
    check,
    solve,
)

DIG = Activity("dig", [Mode("1", 1, 1)])


def one_project(*activities, resources=(), release=0):
    return Portfolio([Project("A", activities, release)], resources)


def needing(*demands, duration=1, energy=1, name="dig"):
    return Activity(name, [Mode(str(m), duration, energy, need) for m, need in enumerate(demands)])


def budget(name, capacity):
    return Resource(name, "nonrenewable", capacity, "A")


@pytest.mark.parametrize(
    ("activities", "resources", "message"),
    [
        ([], [], "has no activities"),
        ([DIG, DIG], [], 'lists activity "dig" twice'),
        ([Activity("dig", [])], [], "has 0 modes"),
        ([DIG, Activity("pour", DIG.modes, ["digg"])], [], 'Did you mean "dig"'),
        ([Activity("dig", DIG.modes, ["dig"])], [], 'cycle.*"dig" -> "dig"'),
        ([needing({}, duration=1.5)], [], "duration 1.5"),
        ([needing({}, duration=10**9 + 1)], [], "larger unit of time"),
        ([needing({}, energy=float("nan"))], [], "energy nan"),
        ([needing({}, energy=1e15), needing({}, energy=1e-9, name="b")], [], "too many digits"),
        ([needing({"crane": 1})], [], '"crane", which is not a resource'),
        ([needing({"crane": 3})], [Resource("crane", "global", 2)], 'needs 3 of "crane"'),
        ([needing({"X": 3}, {"X": 2.5})], [budget("X", 2)], "needs at least 2.5"),
        ([needing({"X": 2}, {"Y": 2})], [budget("X", 1), budget("Y", 1)], "together"),
        ([DIG], [Resource("crane", "local", 1)], "needs a project"),
        ([DIG], [Resource("crane", "global", -1)], "capacity -1"),
        ([DIG], [Resource("X", "global", 1), budget("X", 1)], "both global and nonrenewable"),
    ],
)
def test_a_faulty_portfolio_cannot_be_built(activities, resources, message):
    with pytest.raises(InputError, match=message):
        one_project(*activities, resources=resources)


@pytest.mark.parametrize(("amounts", "limit"), [([0.1, 0.2], 0.3), ([2 / 3] * 3, 2)])
def test_fractions_that_just_fit_a_budget_do(amounts, limit):
    activities = [needing({"X": amount}, name=f"a{a}") for a, amount in enumerate(amounts)]
    assert one_project(*activities, resources=[budget("X", limit)]).feasible_modes("A")
    with pytest.raises(InputError):
        one_project(*activities, resources=[budget("X", limit - 1e-8)])


def test_a_spreadsheets_differences_count_as_their_cents():
    spent, left = np.random.default_rng(1).integers(1, 10**9, (2, 3000))
    for cents, amount in zip(left % 1000, (spent + left % 1000) / 100 - spent / 100, strict=True):
        assert exact(amount) == int(cents) * SCALE // 100


@pytest.mark.parametrize(("need", "front"), [(0.1, [[1, 1]]), (0.11, [[5, 2]])])
@pytest.mark.parametrize("algorithm", ["srfo", "exact"])
def test_search_and_checker_forgive_noise_but_not_a_cent(algorithm, need, front):
    dig = Activity("dig", [Mode("fast", 1, 1, {"X": need}), Mode("slow", 5, 2)])
    portfolio = one_project(dig, resources=[budget("X", 100.1 - 100)])
    assert solve(portfolio, algorithm, evaluations=300).points.tolist() == front
    fast = Schedule.of(portfolio, [Assignment("A", "dig", "fast", 0, 1)])
    assert bool(check(portfolio, fast)) == (need > 0.1)


def test_a_long_calendar_is_not_walked_for_each_mode(monkeypatch):
    walks, walk = [], Windows._windows
    monkeypatch.setattr(Windows, "_windows", lambda *given: walks.append(1) or walk(*given))
    work = [needing({"rig": 1 + n / 500}, duration=1 + n % 5, name=f"a{n}") for n in range(500)]
    weekends = [Period("rig", day, day + 2, 0) for day in range(5, 3500, 7)]
    calendar = [*weekends, Period("rig", 3500, None, 0)]
    Portfolio([Project("A", work)], [Resource("rig", "global", 2)], calendar=calendar)
    assert len(walks) == 1


@pytest.mark.parametrize("seed", range(40))
def test_budgets_are_refused_just_if_brute_force_finds_no_modes(seed):
    costs = np.random.default_rng(seed).integers(0, 10, (4, 2, 2))
    possible = any((np.sum(choice, axis=0) <= 16).all() for choice in product(*costs))
    activities = [
        needing(*({"X": x, "Y": y} for x, y in modes), name=f"a{a}")
        for a, modes in enumerate(costs.tolist())
    ]
    try:
        one_project(*activities, resources=[budget("X", 16), budget("Y", 16)])
    except InputError:
        assert not possible
    else:
        assert possible


def test_a_portfolio_is_immutable_and_travels_between_processes():
    portfolio = random_portfolio(3)
    assert pickle.loads(pickle.dumps(portfolio)) == portfolio
    with pytest.raises(TypeError):
        portfolio.projects[0].activities[0].modes[0].demands["crane"] = 1


def test_topsis_on_a_worked_example():
    # The columns' norms are 3 and 6, so the rows scale to (1, 3), (2, 0) and (2, 0) thirds.
    assert topsis([[1, 6], [2, 0], [2, 0]]) == pytest.approx([1 / 4, 3 / 4, 3 / 4])
    assert topsis([[5, 5]]).tolist() == [1]


def test_a_front_picks_its_points_and_refuses_a_dominated_one():
    fast, middle, green = Schedule((), 10, 100), Schedule((), 12, 60), Schedule((), 30, 55)
    front = Front([fast, middle, green])
    assert (front.fastest(), front.balanced(), front.greenest()) == (fast, middle, green)
    assert (front.balanced((1, 0)), front.balanced((0, 1))) == (fast, green)
    assert front.to_frame().point.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="point 2"):
        Front([middle, Schedule((), 13, 60)])
