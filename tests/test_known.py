"""The published best fronts, and the scores against them."""

from dataclasses import replace

import numpy as np
import pytest

import srfo
from srfo.study import known, paths, suite


@pytest.mark.parametrize("path", suite.BENCHMARK)
def test_every_stored_schedule_is_feasible_and_the_front_lies_on_or_above_its_bound(path):
    portfolio = srfo.read(paths.home() / "data" / path)
    rows, points = known.rows_of(portfolio), known.front_of(portfolio)
    assert len(rows) > 10
    for row in rows:
        assert srfo.check(portfolio, known.schedule_of(portfolio, row)) == []
        assert row["found_by"]
    assert (np.diff(points, axis=0) * [1, -1] > 0).all()
    bound = srfo.lower_bound(portfolio)
    stored = np.array([float(row["bound"]) for row in rows])
    assert stored == pytest.approx(bound(points[:, 0]), abs=0.11)
    assert (stored <= points[:, 1]).all()
    assert points[-1, 1] == pytest.approx(bound.energy)


def test_a_spoilt_row_fails_the_check():
    portfolio = suite.instance("benchmark/small-1")
    row = known.rows_of(portfolio)[0]
    for spoilt in ({"starts": "0 " * 40}, {"energy": "1.0"}, {"makespan": "1"}):
        assert srfo.check(portfolio, known.schedule_of(portfolio, row | spoilt))


def test_another_portfolio_of_the_same_name_has_no_known_front():
    assert known.front_of(suite.instance("tuning/small-1")).shape == (0, 2)
    assert not known.rows_of(replace(suite.instance("benchmark/small-1"), name="../small-1"))


def test_a_record_is_a_point_that_no_known_one_matches_or_beats():
    best = [[10, 9.0], [20, 5.0]]
    assert known.records([[10, 9.0], [25, 5.0], [15, 9.5]], best) == 0
    assert known.records([[9, 99.0], [15, 8.9], [30, 4.9], [20, 5.0]], best) == 3
    assert known.share(best, best) == 1
