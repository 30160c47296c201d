"""Portfolios whose resources bind little, against every choice of modes and a proved front."""

from dataclasses import replace
from itertools import product
from math import inf
from threading import Event

import numpy as np
import pytest
from conftest import ROOT
from strategies import random_portfolio, true_front

import srfo
from multisched.decoding import Evaluator, plain
from multisched.model import NoScheduleError
from multisched.solvers import exact, integer_program
from multisched.solvers.floors import TotalFloors
from multisched.solvers.integer_program import Effort, IntegerProgram
from multisched.solvers.srfo_plus import sketching
from srfo import Activity, Link, Mode, Portfolio, Project, Resource
from srfo.study.known import share


def time_cost(seed, size=5, crews=None, scale=1):
    """A project with links of all kinds and, by lot, a deadline, a budget and site power.

    Energies are `scale` times a digit, plus another: a large scale hides near ties in the millions.
    """
    rng = np.random.default_rng(seed)

    def draw(low, high):
        return int(rng.integers(low, high + 1))

    def mode(m):
        energy = scale * (9 - 3 * m + draw(0, 4)) + draw(0, 3)
        demands = {"cash": scale * draw(0, 3 if m else 1) + draw(0, 1), "crew": draw(0, 1)}
        return Mode(f"m{m}", draw(0, 2) + 2 * m, energy, demands)

    activities = []
    for a in range(size):
        before = [b for b in range(max(a - 4, 0), a) if draw(0, 2) == 0]
        kinds = rng.choice(["FS", "FS", "SS", "FF", "SF"], len(before)).tolist()
        links = [Link(f"a{b}", k, draw(-1, 2)) for b, k in zip(before, kinds, strict=True)]
        modes = [mode(m) for m in range(3)]
        activities.append(Activity(f"a{a}", modes, links, not_before=draw(0, 1) * draw(0, 3)))
    deadline = draw(size + 1, 3 * size) if draw(0, 2) == 0 else None
    cash = (scale + 1) * size * draw(1, 3)
    return Portfolio(
        [Project("P", activities, draw(0, 2), deadline=deadline)],
        [Resource("crew", "global", crews or size), Resource("cash", "nonrenewable", cash, "P")],
        site_power=scale * draw(0, 1) * draw(1, 12) / 2,
    )


def by_brute_force(portfolio):
    """The true front under ample resources, where starting all work at once loses nothing."""
    keys, points = list(portfolio.activities), []
    for modes in product(*(activity.modes for activity in portfolio.activities.values())):
        listed = [(*key, mode.name) for key, mode in zip(keys, modes, strict=True)]
        schedule = plain.decode(portfolio, listed)
        points.append((schedule.makespan, schedule.energy, modes, schedule))
    front = []
    for makespan, energy, _, schedule in sorted(points, key=lambda point: point[:2]):
        if (not front or energy < front[-1][1]) and not srfo.check(portfolio, schedule):
            front.append([makespan, energy])
    return front


@pytest.fixture
def always(monkeypatch):
    """Sketch even the tiniest portfolio, with cores too small to hold its optimum.

    The search starts from one random schedule, since SRFO+ would leave nothing to find.
    """

    def one_schedule(evaluate, rng):
        evaluate.at_random(1, rng)
        return bool(evaluate.best)

    monkeypatch.setattr(sketching, "CORE", 1)
    monkeypatch.setattr(sketching, "LEAST_EVALUATIONS", integer_program.SETUP)
    monkeypatch.setattr(exact, "_seed", one_schedule)


def solved(portfolio, **options):
    """The points of `exact`, and those of them that it calls proved."""
    try:
        front = srfo.solve(portfolio, "exact", **options)
    except NoScheduleError:
        return [], []
    assert front.run.evaluations <= options.get("evaluations", inf)
    return front.points.tolist(), front.points[list(front.proved)].tolist()


@pytest.mark.parametrize("seed", range(12))
def test_exact_proves_the_front_and_when_cut_short_only_true_points(seed, always):
    portfolio = time_cost(seed, scale=[1, 10**5, 10**8][seed % 3])
    truth = by_brute_force(portfolio)
    assert solved(portfolio) == (truth, truth)
    for budget in (600, 1200):
        _, proved = solved(portfolio, evaluations=budget)
        assert [point for point in proved if point not in truth] == []
    for makespan, energy in truth[1::3]:
        _, proved = solved(portfolio, goal="deadline", deadline=makespan + 0.5)
        assert proved == [[makespan, energy]]


@pytest.mark.parametrize("seed", range(12))
def test_no_core_gives_a_floor_above_the_least_total(seed):
    portfolio = time_cost(seed + 100, scale=[1, 10**5, 10**8][seed % 3])
    evaluate = Evaluator(portfolio)
    floors = TotalFloors(evaluate)
    program = IntegerProgram(evaluate.problem, floors.per_step, floors.per_time)
    per_energy = floors.per_step * 10**9 / evaluate.problem.energy_step
    for makespan, energy in by_brute_force(portfolio)[::2]:
        least = round(energy * per_energy)
        for spare, to_beat in product((0, inf), (least, least + 1, inf)):
            floor = program.solve(makespan, to_beat, Effort(spare, inf, 1000, 100)).floor
            assert floor <= least
            assert floor == least or spare == 0 or seed % 3


@pytest.mark.parametrize("seed", range(20))
def test_where_its_schedules_do_not_fit_cp_sat_closes_the_gaps(seed, always):
    portfolio = random_portfolio(seed, projects=2, activities=3, modes=2)
    portfolio = replace(portfolio, site_power=seed % 3 * 0.7)
    truth = true_front(portfolio).tolist()
    assert solved(portfolio) == (truth, truth)


def test_a_count_repeats_with_any_workers_and_pays_for_each_program():
    portfolio = time_cost(4, size=40)
    one, many = (srfo.solve(portfolio, evaluations=8000, workers=n) for n in (1, 3))
    assert one == many
    assert one.run.evaluations == 8000
    assert 0 < one.run.events["integer programs"] < 8000 / integer_program.SETUP


def test_where_resources_bind_the_search_is_as_without_sketching():
    portfolio = srfo.read(ROOT / "data/tuning/small-1")
    usual = srfo.solve(portfolio, evaluations=5000)
    assert usual == srfo.solve(portfolio, evaluations=5000, params={"sketching": False})
    assert "integer programs" not in usual.run.events


def test_an_interrupt_does_not_wait_for_a_solve(monkeypatch):
    interrupt, released, ended = Event(), Event(), Event()

    def stalled(*_):
        interrupt.set()
        released.wait(60)
        ended.set()

    monkeypatch.setattr(IntegerProgram, "solve", stalled)
    front = srfo.solve(time_cost(4, size=40), "exact", time_limit=1e4, interrupt=interrupt)
    assert front.run.interrupted
    assert not ended.is_set()
    released.set()


def test_the_least_total_of_a_published_case_is_proved(shared):
    portfolio = srfo.read(shared / "public" / "time-cost" / "146")
    front = srfo.solve(portfolio, "exact", goal="deadline", deadline=1000)
    assert (front.points.tolist(), front.proved) == ([[552, 6_227_500]], (True,))


def test_the_default_search_all_but_reaches_a_proved_front(shared):
    portfolio = srfo.read(shared / "public" / "time-cost" / "81")
    truth = np.loadtxt(shared / "reference/time-cost-81/front.csv", delimiter=",", skiprows=1)
    assert 0.96 <= share(srfo.solve(portfolio, evaluations=30_000).points, truth) <= 1


def test_a_deadline_that_leaves_no_slack_is_met(shared):
    portfolio = srfo.read(shared / "public" / "time-cost" / "81")
    tight = replace(portfolio, projects=[replace(portfolio.projects[0], deadline=276)])
    assert srfo.solve(tight, evaluations=15_000).points.tolist() == [[276, 3_423_100]]
