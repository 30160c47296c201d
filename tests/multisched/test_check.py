import csv
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srfo import Activity, Assignment, Mode, Portfolio, Project, Resource, Schedule, check, read
from srfo.formats import read_schedules


def project(name, release):
    dig = Activity("dig", (Mode("m", 2, 1.5, {"crane": 1, "fuel": 0.1}),))
    cheap, dear = Mode("m", 3, 2, {"crew": 1, "fuel": 0.2}), Mode("dear", 3, 2, {"fuel": 0.3})
    paint = Activity("paint", (Mode("m", 1, 1, {"crew": 1}),))
    sign = Activity("sign", (Mode("m", 0, 0, {"crane": 9}),))
    return Project(name, (dig, Activity("pour", (cheap, dear), ("dig",)), paint, sign), release)


SITE = Portfolio(
    (project("A", 0), project("B", 1)),
    (
        Resource("crane", "global", 1),
        *(Resource("crew", "local", 1, name) for name in "AB"),
        *(Resource("fuel", "nonrenewable", 0.3, name) for name in "AB"),
    ),
)
# The crane passes from A to B at 2, both crews work at 4, each budget is spent to the last
# decimal, and the zero-length activities ask for more cranes than exist.
PLAN = {
    ("A", "dig"): ("m", 0, 2),
    ("A", "pour"): ("m", 2, 5),
    ("A", "paint"): ("m", 0, 1),
    ("A", "sign"): ("m", 1, 1),
    ("B", "dig"): ("m", 2, 4),
    ("B", "pour"): ("m", 4, 7),
    ("B", "paint"): ("m", 1, 2),
    ("B", "sign"): ("m", 1, 1),
}


def schedule(changes=None, extra=()):
    rows = [Assignment(*key, *row) for key, row in (PLAN | (changes or {})).items() if row]
    return Schedule.of(SITE, [*rows, *extra])


def test_a_schedule_that_meets_every_limit_exactly_is_feasible():
    assert check(SITE, schedule()) == []
    assert (schedule().makespan, schedule().energy) == (7, 9)


@pytest.mark.parametrize(
    ("key", "row", "words"),
    [
        (("A", "paint"), None, 'activity "paint" of project "A" is missing'),
        (("A", "pain"), ("m", 0, 1), 'is not in the portfolio. Did you mean "paint"?'),
        (("C", "dig"), ("m", 0, 2), 'activity "dig" of project "C" is not in the portfolio'),
        (("A", "pour"), ("x", 2, 5), 'has no mode "x", only "m", "dear"'),
        (("A", "pour"), ("m", 2, 4), 'runs from 2 to 4, but the duration of mode "m" is 3'),
        (("A", "paint"), ("m", 0.5, 1.5), "starts at 0.5, which is not a whole number"),
        (("A", "paint"), ("m", -1, 0), "starts at -1, before the release at 0"),
        (("B", "paint"), ("m", 0, 1), "starts at 0, before the release at 1"),
        (("B", "pour"), ("m", 3, 6), 'starts at 3, before its predecessor "dig" finishes at 4'),
        (
            ("B", "dig"),
            ("m", 1, 3),
            'global resource "crane" is over its capacity of 1 from 1 to 2: at 1, 2 are held by '
            'activity "dig" of project "A", activity "dig" of project "B"',
        ),
        (("A", "paint"), ("m", 4, 5), 'local resource "crew" of project "A" is over its capacity'),
        (("B", "pour"), ("dear", 4, 7), '"B" is 0.3, but the chosen modes use 0.4'),
    ],
)
def test_each_kind_of_constraint_is_named_alone(key, row, words):
    [message] = check(SITE, schedule({key: row}))
    assert words in message


def test_a_doubled_activity_does_not_make_up_for_a_missing_one():
    broken = schedule({("A", "sign"): None}, [Assignment("B", "sign", "m", 1, 1)])
    assert check(SITE, broken) == [
        'activity "sign" of project "A" is missing',
        'activity "sign" of project "B" is scheduled 2 times',
    ]


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"makespan": 6}, "the makespan is given as 6, but is 7"),
        ({"energy": 8.999999999}, "the energy is given as 8.999999999, but is 9"),
        ({"energy": float("nan")}, "the energy is given as NaN, but is 9"),
    ],
)
def test_a_false_claim_is_named(claim, message):
    assert check(SITE, replace(schedule(), **claim)) == [message]


def test_all_broken_constraints_are_listed():
    assert len(check(SITE, schedule({("B", "dig"): ("m", 0, 2), ("A", "sign"): None}))) == 3


def test_cost_does_not_grow_with_the_times():
    assert check(SITE, schedule({("B", "pour"): ("m", 10**15, 10**15 + 3)})) == []


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 3), min_size=1, max_size=8))
def test_the_sweep_agrees_with_counting_every_period(jobs):
    modes = [Mode("m", duration, 0, {"r": demand}) for _, duration, demand in jobs]
    activities = [Activity(str(i), (mode,)) for i, mode in enumerate(modes)]
    portfolio = Portfolio((Project("P", activities),), (Resource("r", "global", 5),))
    rows = [Assignment("P", str(i), "m", s, s + d) for i, (s, d, _) in enumerate(jobs)]
    over = [sum(n for s, d, n in jobs if s <= t < s + d) > 5 for t in range(12)]
    periods = sum(now and not then for now, then in zip(over, [*over[1:], False], strict=True))
    assert len(check(portfolio, Schedule.of(portfolio, rows))) == periods


def test_another_solvers_mista_schedules_pass_with_their_makespans(shared):
    folder = shared / "public/mista-solutions"
    published = list(csv.DictReader((folder / "makespans.csv").read_text().splitlines()))
    assert len(published) == 30
    for entry in published:
        portfolio = read(shared / f"public/mista/{entry['instance']}.txt")
        rows = []
        for line in (folder / f"{entry['instance']}.sol").read_text().strip().splitlines():
            p, job, mode, start = map(int, line.split())
            key = f"P{p + 1}", str(job + 1), str(mode + 1)
            rows.append(Assignment(*key, start, start + portfolio.modes[key].duration))
        theirs = Schedule.of(portfolio, rows)
        assert check(portfolio, theirs) == []
        assert theirs.makespan == int(entry["makespan"])
        rushed = [row._replace(start=0, finish=row.finish - row.start) for row in rows]
        broken = "\n".join(check(portfolio, Schedule.of(portfolio, rushed)))
        assert "predecessor" in broken
        assert "global resource" in broken


@pytest.mark.parametrize("name", ["a1", "a2", "a5", "a8"])
def test_reference_schedules_pass_with_their_objectives(shared, name):
    folder = shared / f"reference/{name}-energy"
    portfolio = read(folder / "portfolio")
    schedules = read_schedules(folder, portfolio)
    assert len(schedules) >= 18
    assert all(check(portfolio, one) == [] for one in schedules.values())
