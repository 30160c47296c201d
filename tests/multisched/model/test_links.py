"""Links with lags, earliest starts, deadlines and power, against every schedule of tiny plans."""

from dataclasses import replace
from datetime import date
from itertools import product

import numpy as np
import pytest
from strategies import changing_portfolio, random_portfolio

import srfo
from multisched.decoding import plain
from multisched.decoding.evaluator import Exhausted
from multisched.decoding.lanes import NO_LANES
from multisched.model import Dates, NoScheduleError
from multisched.solvers import srfo_plus
from srfo import (
    Activity,
    Assignment,
    InputError,
    Link,
    Mode,
    Portfolio,
    Project,
    Resource,
    Schedule,
)
from srfo.algorithms import ALGORITHMS
from srfo.search import Evaluator, compile_portfolio, flatten
from srfo.study.simulation import carry_out

KINDS = "FS", "SS", "FF", "SF"


def with_everything(portfolio, seed, deadlines=True):
    """Random kinds and lags on its links, and by lot the other features."""
    rng = np.random.default_rng([seed, 2])

    def draw(low, high):
        return int(rng.integers(low, high + 1))

    def linked(activity):
        names = [name for name in activity.predecessors for _ in range(1 + (draw(0, 3) == 0))]
        links = [Link(name, KINDS[draw(0, 3)], draw(-3, 3) * draw(0, 1)) for name in names]
        return replace(activity, predecessors=links, not_before=draw(0, 6) * (draw(0, 3) == 0))

    while True:
        projects = [
            replace(
                project,
                activities=[*map(linked, project.activities)],
                deadline=project.release + draw(4, 12) if deadlines and draw(0, 2) == 0 else None,
            )
            for project in portfolio.projects
        ]
        power = {
            "site_power": draw(0, 1) * draw(1, 9) / 10,
            "power_limit": [None, 3, 5][draw(0, 2)],
        }
        try:
            return replace(portfolio, projects=projects, begun=(), planned=(), now=0, **power)
        except InputError:  # Some activity has no mode under this limit, or no window left.
            continue


def tiny(seed):
    make = changing_portfolio if seed % 4 == 0 else random_portfolio
    size = {"projects": 2, "activities": 2} if seed % 2 else {"projects": 1, "activities": 4}
    portfolio = with_everything(make(seed, modes=2, **size), seed)
    if seed % 5 == 0:  # Under way, perhaps with an activity that began ahead of its predecessor.
        undated = replace(
            portfolio, projects=[replace(p, deadline=None) for p in portfolio.projects]
        )
        try:
            plan = srfo.solve(undated, "random", evaluations=20).fastest()
            return portfolio.replanned(plan.assignments, plan.makespan // 2 + 1)
        except NoScheduleError:
            pass
    return portfolio


def brute_force(portfolio):
    """The true front, from every start of every activity in every mode. It uses no decoder."""
    keys, found = list(portfolio.activities), []
    limited = portfolio.reduced
    begun = {row.key: row.start for row in portfolio.begun}
    edges = [t for p in portfolio.calendar for t in (p.start, p.end or 0)]
    latest = max([*edges, *(portfolio.earliest_start(*key) for key in keys)]) + 7 * len(keys)
    for modes in product(*(limited.runnable_modes(*key) for key in keys)):
        ranges = [
            [begun[key]] if key in begun else range(portfolio.earliest_start(*key), latest + 1)
            for key in keys
        ]
        starts = np.stack(np.meshgrid(*(np.int8(r) for r in ranges)), -1).reshape(-1, len(keys))
        lengths = np.int8([mode.duration for mode in modes])
        for a, key in enumerate(keys):
            for other, kind, lag in portfolio.activities[key].all_links:
                q = keys.index((key[0], other))
                theirs = starts[:, q] + lengths[q] * (kind[0] == "F")
                starts = starts[starts[:, a] + lengths[a] * (kind[1] == "F") >= theirs + lag]
            deadline = next(p.deadline for p in portfolio.projects if p.name == key[0])
            starts = starts[starts[:, a] + lengths[a] <= (deadline or 127)]
        if any(
            sum(
                m.demands.get(r.name, 0)
                for k, m in zip(keys, modes, strict=True)
                if k[0] == r.project
            )
            > r.capacity + 1e-7
            for r in portfolio.resources
            if not r.renewable
        ):
            continue
        for row in starts[np.argsort((starts + lengths).max(axis=1), kind="stable")].tolist():
            rows = zip(keys, modes, row, strict=True)
            rows = [Assignment(*key, m.name, start, start + m.duration) for key, m, start in rows]
            schedule = Schedule.of(portfolio, rows)
            if any(t <= schedule.makespan and e <= schedule.energy for t, e in found):
                break
            if not srfo.check(portfolio, schedule):
                found.append((schedule.makespan, schedule.energy))
                break
    front = []
    for point in sorted(found):
        if not front or point[1] < front[-1][1]:
            front.append(list(point))
    return front


def front_of(portfolio, algorithm, **options):
    try:
        return srfo.solve(portfolio, algorithm, workers=1, **options).points.tolist()
    except NoScheduleError:
        return []


@pytest.mark.parametrize("seed", range(40))
def test_exact_equals_brute_force_and_the_bound_lies_below(seed):
    portfolio = tiny(seed)
    truth = brute_force(portfolio)
    assert front_of(portfolio, "exact") == truth
    for makespan, energy in truth:
        assert srfo.lower_bound(portfolio)([makespan])[0] <= energy + 1e-6


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", sorted(ALGORITHMS.keys() - {"exact"}))
def test_every_algorithms_schedules_pass_the_checker(name, seed):
    portfolio = with_everything(random_portfolio(seed), seed, deadlines=False)
    front = srfo.solve(portfolio, name, evaluations=700, workers=1)
    assert [srfo.check(portfolio, schedule) for schedule in front] == [[]] * len(front)


@pytest.mark.parametrize("seed", range(60))
def test_both_decoders_equal_the_plain_one_and_each_other_under_links(seed):
    make = changing_portfolio if seed % 3 == 0 else random_portfolio
    portfolio, found = with_everything(make(seed), seed, deadlines=False), []
    for lanes in (compile_portfolio(portfolio).lanes, NO_LANES):
        evaluate, rng = Evaluator(portfolio, 400), np.random.default_rng(seed)
        evaluate.problem = evaluate.problem._replace(lanes=lanes)
        (order,), (modes,) = flatten(evaluate.problem, evaluate.at_random(1, rng).genes)
        keys = list(portfolio.activities)
        listed = [(*keys[a], portfolio.activities[keys[a]].modes[modes[a]].name) for a in order]
        if evaluate.best:
            assert evaluate.schedules() == [plain.decode(portfolio, listed)]
        with pytest.raises(Exhausted):  # It also decodes backward.
            srfo_plus.search(evaluate, rng, srfo_plus.PlusParams())
        found.append(evaluate.schedules())
    assert found[0] == found[1]


def work(name, days, *links, energy=1, crew=0, **more):
    return Activity(name, [Mode("only", days, energy, {"crew": crew})], links, **more)


def site(*activities, deadline=None, **settings):
    project = Project("A", activities, deadline=deadline)
    return Portfolio([project], [Resource("crew", "global", 1)], **settings)


@pytest.mark.parametrize(
    ("kind", "lag", "start"),
    [("FS", 2, 9), ("FS", -1, 6), ("SS", 1, 3), ("FF", 0, 4), ("SF", 4, 3)],
)
def test_each_kind_of_link_by_hand(kind, lag, start):
    portfolio = site(work("dig", 5, not_before=2), work("pour", 3, Link("dig", kind, lag)))
    dig, pour = srfo.solve(portfolio, "baseline").fastest().assignments
    assert (dig.start, pour.start) == (2, start)
    early = pour._replace(start=start - 1, finish=start + 2)
    (broken,) = srfo.check(portfolio, Schedule.of(portfolio, [dig, early]))
    assert f"link {kind}{lag:+}" in broken


def test_exact_finds_the_optimum_that_no_list_decodes_to():
    # The crew must do the predecessor last, but a list places it first.
    first, second = work("a", 1, crew=1), work("b", 2, Link("a", "SS", -2), crew=1)
    portfolio = site(first, second, work("c", 5, "b"))
    assert srfo.solve(portfolio, "srfo").fastest().makespan == 8
    plan = srfo.solve(portfolio, "exact").fastest()
    assert plan.makespan == 7
    assert carry_out(portfolio, plan, [[1, 2, 5]]).tolist() == [[2, 0, 2]]
    # If b overruns, a cannot both wait for the crew and start within 2 of b.
    assert carry_out(portfolio, plan, [[1, 3, 5]]).tolist() == [[2, 3, 6]]
    under_way = portfolio.replanned(plan.assignments, 1)
    assert srfo.solve(under_way, "exact").fastest() == plan


@pytest.mark.parametrize("name", ["srfo-plus", "exact"])
def test_a_deadline_that_cannot_be_met_names_the_project_and_the_earliest_finish(name):
    portfolio = site(
        work("dig", 5), work("pour", 3, "dig"), deadline=6, dates=Dates(date(2027, 3, 1))
    )
    with pytest.raises(NoScheduleError, match=r'"A", 6 \(2027-03-08\).* found is 8 \(2027-03-10\)'):
        srfo.solve(portfolio, name, evaluations=2000)


def test_an_algorithm_that_cannot_meet_deadlines_does_not_run():
    with pytest.raises(InputError, match='"nsga3" cannot meet deadlines, and project "A" has one'):
        srfo.solve(site(work("dig", 5), deadline=9), "nsga3")


def test_site_power_makes_waiting_cost_energy_and_a_power_limit_costs_time():
    modes = [Mode("quick", 2, 30), Mode("slow", 5, 20)]
    pair = Activity("a", modes), Activity("b", modes)
    fronts = [
        front_of(site(*pair, **settings), "exact")
        for settings in ({}, {"site_power": 2}, {"site_power": 7}, {"power_limit": 15})
    ]
    assert fronts == [[[2, 60], [5, 40]], [[2, 64], [5, 50]], [[2, 74]], [[4, 60], [5, 40]]]
    bound = srfo.lower_bound(site(*pair, site_power=7))
    assert bound([2, 99]) == pytest.approx([74, 74], abs=0.01)


def test_work_that_overran_keeps_its_reported_finish():
    portfolio = site(work("dig", 5), work("pour", 3, "dig"))
    later = portfolio.replanned([("A", "dig", "only", 0, 9)], now=6)
    assert [row[3:] for row in srfo.solve(later).fastest().assignments] == [(0, 9), (9, 12)]


def test_days_skip_weekends_and_holidays():
    easter = date(2027, 3, 26), date(2027, 3, 29)
    dates = Dates(date(2027, 3, 20), holidays=(easter,), per_day=2)  # It starts on a Saturday.
    assert dates.span(0, 9) == (date(2027, 3, 22), date(2027, 3, 30))
    assert dates.span(8, 8) == (date(2027, 3, 25),) * 2
    assert [dates.time_before(date(2027, 3, day)) for day in (19, 22, 27, 30)] == [-2, 0, 8, 8]
