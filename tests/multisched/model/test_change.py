"""Calendars and re-planning, in the model, the checker and every heuristic."""

from dataclasses import replace

import pytest
from strategies import changing_portfolio, random_portfolio, true_front

import srfo
from multisched.model import NoScheduleError
from srfo import Activity, Assignment, Mode, Period, Portfolio, Project, Resource, Schedule

HEURISTICS = ["srfo", "nsga3", "moabc", "mosmo", "srfo-plus", "random"]


def site(*calendar, cranes=1, cash=1):
    """Two lifts in a row. Either is quicker for one unit of cash."""

    def lift(name, before=()):
        slow, quick = {"crane": cranes}, {"crane": cranes, "cash": 1}
        return Activity(name, [Mode("slow", 4, 1, slow), Mode("quick", 3, 2, quick)], before)

    resources = [Resource("crane", "global", 1), Resource("cash", "nonrenewable", cash, "A")]
    project = Project("A", [lift("wall"), lift("roof", ["wall"])])
    return Portfolio([project], resources, calendar=calendar)


def starts(schedule):
    return [(row.mode, row.start) for row in schedule.assignments]


@pytest.mark.parametrize("name", HEURISTICS)
def test_an_activity_waits_for_a_window_that_fits(name):
    front = srfo.solve(site(Period("crane", 3, 5, 0)), name, evaluations=900)
    assert [starts(s) for s in front] == [[("quick", 0), ("slow", 5)], [("slow", 5), ("slow", 9)]]


@pytest.mark.parametrize("name", HEURISTICS)
def test_work_that_needs_a_hired_crane_stays_within_the_hire(name):
    front = srfo.solve(site(Period("crane", 2, 9, 2), cranes=2), name, evaluations=900)
    assert front.points.tolist() == [[9, 3]]
    with pytest.raises(NoScheduleError, match="no schedule fits the calendar"):
        srfo.solve(site(Period("crane", 2, 8, 2), cranes=2), name, evaluations=900)


@pytest.mark.parametrize("name", [*HEURISTICS, "baseline"])
def test_begun_work_stays_with_the_budget_that_it_spent(name):
    progress = [("A", "wall", "quick", 1), ("A", "roof", "quick", 6)]
    (schedule,) = srfo.solve(site().replanned(progress, now=6), name, evaluations=900)
    assert (starts(schedule), schedule.energy) == ([("quick", 1), ("slow", 6)], 3)


@pytest.mark.parametrize("seed", range(40))
def test_srfo_plus_finds_the_true_front_and_the_bound_stays_below(seed):
    portfolio = changing_portfolio(seed, projects=2, activities=3, modes=2)
    truth = true_front(portfolio)
    if not len(truth):
        with pytest.raises(NoScheduleError):
            srfo.solve(portfolio, "srfo-plus", evaluations=5000)
        return
    assert srfo.solve(portfolio, "srfo-plus", evaluations=20_000).points.tolist() == truth.tolist()
    assert (srfo.lower_bound(portfolio)(truth[:, 0]) <= truth[:, 1]).all()


@pytest.mark.parametrize("seed", range(30))
def test_a_new_plan_is_at_once_as_good_as_an_old_one_that_still_holds(seed):
    portfolio = random_portfolio(seed, projects=3, activities=8, modes=3)
    old = srfo.solve(portfolio, evaluations=3000).balanced()
    later = portfolio.replanned(old.assignments, now=old.makespan // 4)
    (new,) = srfo.solve(later, evaluations=1)
    assert new.energy == old.energy
    assert all(a.start <= b.start for a, b in zip(new.assignments, old.assignments, strict=True))


def test_an_old_plan_that_breaks_precedence_and_budgets_is_only_a_hint():
    hint = [("A", "roof", "quick", 2), ("A", "wall", "quick", 9)]
    hinted, plain = (srfo.solve(site().replanned(rows, now=1)) for rows in (hint, []))
    assert hinted.points.tolist() == plain.points.tolist() == [[8, 3], [9, 2]]


@pytest.mark.parametrize(
    ("calendar", "message"),
    [
        ([Period("crain", 0, 1, 1)], 'Did you mean "crane"'),
        ([Period("cash", 0, 1, 1, "A")], "is a budget"),
        ([Period("crane", 0, 1, 1, "A")], "is global"),
        ([Period("crane", 3, 3, 1)], "after 3"),
        ([Period("crane", 0, 1, -1)], "capacity -1"),
        ([Period("crane", 0, 5, 0), Period("crane", 4, None, 2)], "from 0 to 5 and from 4 on"),
        ([Period("crane", 2, None, 0)], "no earlier window of 3"),
        ([Period("crane", 0, 10**9, 0)], "more than the limit"),
    ],
)
def test_a_faulty_calendar_is_refused(calendar, message):
    with pytest.raises(srfo.InputError, match=message):
        site(*calendar)


@pytest.mark.parametrize(
    ("progress", "message"),
    [
        ([("B", "wall", "slow", 0)], '"B" is not a project'),
        ([("A", "wal", "slow", 50)], 'Did you mean "wall"'),
        ([("A", "wall", "fast", 0)], 'no mode "fast"'),
        ([("A", "wall", "slow", 0)] * 2, "listed twice"),
        ([("A", "roof", "slow", 0)], '"wall" has not begun'),
        ([("A", "wall", "slow", 0), ("A", "roof", "slow", 3)], "finishes at 4"),
        ([("A", "wall", "quick", 0), ("A", "roof", "quick", 3)], "begun activities have spent"),
        ([("A", "wall", "slow", 7)], 'at 10, begun work holds 1 of "crane", which has 0'),
    ],
)
def test_progress_that_contradicts_the_portfolio_is_refused(progress, message):
    with pytest.raises(srfo.InputError, match=message):
        site(Period("crane", 10, 12, 0)).replanned(progress, now=9)


def test_the_checker_knows_the_calendar_and_the_progress():
    rows = [Assignment("A", "wall", "slow", 0, 4), Assignment("A", "roof", "slow", 4, 8)]
    schedule = Schedule.of(site(), rows)
    assert srfo.check(site(Period("crane", 8, None, 0)), schedule) == []
    (closed,) = srfo.check(site(Period("crane", 5, 6, 0)), schedule)
    assert "capacity of 0 from 5 to 6" in closed
    moved, early = srfo.check(site().replanned([("A", "wall", "slow", 1)], now=5), schedule)
    assert "has begun at 1" in moved
    assert "had not begun by 5" in early


def test_a_shutdown_raises_the_bound_by_the_work_that_it_takes_away():
    lifts = [Activity(name, [Mode("1", 4, 1, {"crane": 1})]) for name in "abc"]
    usual = Portfolio([Project("A", lifts)], [Resource("crane", "global", 1)])
    closed = replace(usual, calendar=[Period("crane", 0, 3, 0)])
    assert [srfo.lower_bound(p).makespan for p in (usual, closed)] == [12, 15]
