"""The decoder of batches and the lanes, against the plain decoder and at their limits."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from strategies import changing_portfolio, random_portfolio, seeds

from multisched.decoding import Evaluator, batch, compile_portfolio, flatten, plain
from multisched.decoding.jit import kernel
from multisched.decoding.lanes import NO_LANES, WINDOW, fresh
from multisched.model import Link
from srfo import Activity, Mode, Portfolio, Project, Resource
from srfo.search import random_genes, repair, rules


def suitable(seed):
    """A steady or a changing portfolio that the decoder of batches takes."""
    for attempt in range(seed, seed + 1000):
        portfolio = (changing_portfolio if attempt % 3 == 0 else random_portfolio)(attempt)
        if batch.suits(compile_portfolio(portfolio)):
            return portfolio
    raise AssertionError("no portfolio suits the batch")


def random_lists(evaluate, count, rng):
    problem = evaluate.problem._replace(rules=rules.INTERLEAVED)
    genes = random_genes(problem, count, rng)
    repair(problem, genes, rng, True)
    return flatten(problem, genes)


def plain_schedule(portfolio, order, modes):
    keys = list(portfolio.activities)
    listed = [(*keys[a], portfolio.activities[keys[a]].modes[modes[a]].name) for a in order]
    return plain.decode(portfolio, listed)


def plain_makespan(portfolio, order, modes):
    return plain_schedule(portfolio, order, modes).makespan


@kernel
def call_decode_batch(lanes, arrays, orders, modes, rows):
    return batch.decode_batch(lanes, arrays, orders, modes, rows)


def batch_makespans(evaluate, orders, modes):
    """The makespans from the batch decoder alone, or None if it does not take the lists."""
    arrays, rows = evaluate._batch, np.arange(len(orders))
    lists = (np.ascontiguousarray(vectors, np.uint16) for vectors in (orders, modes))
    taken = call_decode_batch(evaluate.problem.lanes, arrays, *lists, rows)
    return arrays.makespans[rows].tolist() if taken else None


def assert_clean(evaluate):
    lanes = evaluate.problem.lanes
    assert (evaluate._batch.used == fresh(lanes, len(evaluate._batch.used))).all()
    assert (evaluate._work.used == fresh(lanes, 1)[0]).all()


@settings(max_examples=120)
@given(seeds)
def test_a_batch_has_the_makespans_of_the_plain_decoder(seed):
    portfolio, rng = suitable(seed), np.random.default_rng(seed)
    evaluate = Evaluator(portfolio)
    orders, modes = random_lists(evaluate, rng.integers(batch.FEWEST, batch.LISTS + 1), rng)
    makespans = batch_makespans(evaluate, orders, modes)
    for makespan, order, chosen in zip(makespans, orders, modes, strict=True):
        try:
            assert makespan == plain_makespan(portfolio, order, chosen)
        except ValueError:  # An activity has missed the last window for its mode.
            assert makespan > evaluate.problem.horizon
    assert_clean(evaluate)


@settings(max_examples=60)
@given(seeds)
def test_the_schedules_that_a_batch_adds_to_the_front_are_those_of_the_plain_decoder(seed):
    portfolio, rng = suitable(seed), np.random.default_rng(seed)
    evaluate = Evaluator(portfolio)
    evaluate.lists(*random_lists(evaluate, batch.LISTS, rng))
    assert evaluate._work.allowance[0] == 0  # No list was decoded alone.
    for point in range(len(evaluate.best)):
        rows = plain_schedule(portfolio, *evaluate.best.vectors(point)).assignments
        start, finish = evaluate.best.times(point)
        assert [(row.start, row.finish) for row in rows] == list(zip(start, finish, strict=True))


@pytest.mark.parametrize(("remaining", "alone"), [(batch.FEWEST - 1,) * 2, (batch.FEWEST, 0)])
def test_the_evaluator_decodes_the_last_rows_alone_only_if_they_are_few(remaining, alone):
    portfolio = one_crane(20)
    evaluate = Evaluator(portfolio)
    orders, modes = random_lists(evaluate, 2 * batch.LISTS + remaining, np.random.default_rng(1))
    expected = [plain_makespan(portfolio, *row) for row in zip(orders, modes, strict=True)]
    assert evaluate.lists(orders, modes)[:, 0].tolist() == expected
    assert evaluate._work.allowance[0] == -alone  # The decoder of single lists counts down from 0.


@settings(max_examples=150)
@given(seeds)
def test_a_wrong_row_is_refused_as_without_the_batch_and_leaves_no_trace(seed):
    portfolio, rng = suitable(seed), np.random.default_rng(seed)
    n, outcomes = len(portfolio.activities), []
    orders, modes = random_lists(Evaluator(portfolio), 20, rng)
    bad_orders, bad_modes, row = orders.copy(), modes.copy(), rng.integers(20)
    match seed % 4:
        case 0:
            bad_orders[row] = rng.permutation(n)
        case 1:
            bad_orders[row] = rng.integers(n)
        case 2:
            bad_modes[row, rng.integers(n)] = rng.choice([1, 2, 3, 255, 256, 65535])
        case 3:
            bad_orders[row, rng.integers(n)] = rng.integers(n)
    for lanes in (NO_LANES, compile_portfolio(portfolio).lanes):
        evaluate = Evaluator(portfolio)
        evaluate.problem = evaluate.problem._replace(lanes=lanes)
        try:
            first = evaluate.lists(bad_orders, bad_modes).tolist()
        except ValueError as error:
            first = str(error)
            assert first.startswith(f"row {row} ")
        outcomes.append((first, evaluate.lists(orders, modes).tolist(), evaluate.schedules()))
    assert outcomes[0] == outcomes[1]
    assert_clean(evaluate)


def one_crane(count, duration=32, capacity=255, demands=(255, 128, 127), release=0):
    """Activities that each use much of one crane, so that the schedule fills its whole horizon."""
    modes = [Mode(str(demand), duration, 1, {"crane": demand}) for demand in demands]
    activities = [Activity(f"a{number}", modes) for number in range(count)]
    return Portfolio([Project("A", activities, release)], [Resource("crane", "global", capacity)])


LAST_RELEASE = batch.LONGEST - 3 * WINDOW - 32 * 6


@pytest.mark.parametrize(
    ("portfolio", "suits"),
    [
        pytest.param(one_crane(9), True, id="largest duration and capacity"),
        pytest.param(one_crane(9, duration=1), True, id="shortest duration"),
        pytest.param(one_crane(9, duration=0), True, id="no duration"),
        pytest.param(one_crane(9, duration=33), False, id="too long for a vector"),
        pytest.param(one_crane(9, capacity=256), False, id="too much for a byte"),
        pytest.param(one_crane(6, release=LAST_RELEASE), True, id="longest lanes"),
        pytest.param(one_crane(6, release=LAST_RELEASE + WINDOW), False, id="longer lanes"),
        pytest.param(one_crane(6, release=2**16 - 100), False, id="beyond 16 bits"),
    ],
)
def test_the_limits_of_the_integer_types(portfolio, suits):
    evaluate = Evaluator(portfolio)
    assert batch.suits(evaluate.problem) == suits
    orders, modes = random_lists(evaluate, batch.LISTS, np.random.default_rng(1))
    modes[0] = 0
    expected = [plain_makespan(portfolio, *row) for row in zip(orders, modes, strict=True)]
    assert batch_makespans(evaluate, orders, modes) == (expected if suits else None)
    assert evaluate.lists(orders, modes)[:, 0].tolist() == expected
    assert_clean(evaluate)


def test_more_tasks_than_16_bits_can_count():
    modes = [Mode(str(number), number % 2, number) for number in range(100)]
    chain = [Activity(f"a{a}", modes, [f"a{a - 1}"] if a else []) for a in range(660)]
    evaluate = Evaluator(Portfolio([Project("A", chain)]))
    assert len(evaluate._batch.tasks) > 2**16
    chosen = np.random.default_rng(1).integers(100, size=(batch.LISTS, 660))
    orders = np.tile(np.arange(660), (batch.LISTS, 1))
    assert batch_makespans(evaluate, orders, chosen) == [(row % 2).sum() for row in chosen]


def test_a_list_that_repeats_its_longest_activity_is_refused_before_it_leaves_the_lanes():
    (project,) = (long := one_crane(1)).projects
    short = [Activity(f"b{number}", [Mode("1", 0, 1)]) for number in range(200)]
    portfolio = replace(long, projects=[replace(project, activities=[*project.activities, *short])])
    evaluate = Evaluator(portfolio)
    assert batch.suits(evaluate.problem)
    assert evaluate.problem.lanes.stride < 201 * 32
    with pytest.raises(ValueError, match="row 0 repeats an activity"):
        evaluate.lists(np.zeros((8, 201)), np.zeros((8, 201)))
    assert_clean(evaluate)


def test_the_lanes_have_room_for_work_that_is_held_back_to_the_horizon():
    lift = [Mode("1", 32, 1, {"crane": 1})]
    chain = [Activity("a0", lift)]
    chain += [Activity(f"a{a}", lift, links=[Link(f"a{a - 1}", lag=1)]) for a in range(1, 99)]
    evaluate = Evaluator(Portfolio([Project("A", chain)], [Resource("crane", "global", 1)]))
    horizon = evaluate.problem.horizon
    assert evaluate.problem.lanes.stride > horizon + 99 * 33 + WINDOW
    evaluate.timed(np.arange(99), np.zeros(99), np.full(99, horizon))
    assert_clean(evaluate)


@pytest.mark.parametrize("count", [40, 400])
def test_long_schedules_and_many_resources_match_the_decoder_of_moments(count):
    """These use the notes that skip full periods, and the undoing of single bookings."""
    rng = np.random.default_rng(count)

    def activity(name):
        demands = {"crane": int(rng.integers(1, 5)), "crew": 1}
        return Activity(name, [Mode("1", int(rng.integers(1, 33)), 1, demands)])

    names = [f"P{number}" for number in range(count // 2)]
    crews = [Resource("crew", "local", 1, name) for name in names]
    projects = [Project(name, [activity("a"), activity("b")]) for name in names]
    portfolio = Portfolio(projects, [Resource("crane", "global", 4), *crews])
    vector, moments = Evaluator(portfolio), Evaluator(portfolio)
    moments.problem = moments.problem._replace(lanes=NO_LANES)
    assert vector.problem.lanes.stride
    lists = random_lists(vector, 20, rng)
    assert (vector.lists(*lists) == moments.lists(*lists)).all()
    assert vector.schedules() == moments.schedules()
    assert_clean(vector)
