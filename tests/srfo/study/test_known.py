"""The published best fronts, and the scores against them."""

from dataclasses import replace

import numpy as np
import pytest

import srfo
from srfo.formats import write_portfolio
from srfo.runner import public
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


def test_the_score_is_the_share_of_unit_squares_that_a_front_dominates_within_the_corner():
    def squares(points):
        cells = np.mgrid[:19, :34].reshape(2, -1).T  # The corner is (11 + 8, 20 + 14).
        return (cells[:, None] >= np.array(points)).all(axis=2).any(axis=1).sum()

    best = [[3, 20], [6, 9], [11, 6]]
    for points in ([[4, 25], [9, 10]], [[18, 33]], [[19, 7]], [[2, 5]], best):
        assert known.score(points, best) == pytest.approx(squares(points) / squares(best))


def test_a_best_front_of_one_point_still_has_an_area():
    assert known.score([[5, 9.5]], [[5, 9]]) == 0.5


def stored_fronts_hold(portfolios):
    for portfolio in portfolios:
        points, bound = known.front_of(portfolio), srfo.lower_bound(portfolio)
        assert len(points) > 5
        assert (np.diff(points, axis=0) * [1, -1] > 0).all()
        assert (bound(points[:, 0]) <= points[:, 1] + 1e-6).all()
        assert points[-1, 1] == pytest.approx(bound.energy)


def test_the_stored_points_are_fronts_that_end_at_the_least_energy():
    own = [srfo.read(paths.home() / "data" / name) for name in ("case", "tuning/medium-tight")]
    stored_fronts_hold([*own, *(suite.instance(path, exponent=1) for path in suite.BENCHMARK)])


def test_the_public_suite_keeps_its_points_when_it_is_written_and_read(shared, tmp_path):
    for name, portfolio in public.instances(shared / "public").items():
        write_portfolio(portfolio, tmp_path / name)
    stored_fronts_hold(map(srfo.read, tmp_path.iterdir()))


def test_a_changed_case_has_no_stored_front_but_the_best_of_the_runs_and_a_longer_one():
    case = srfo.read(paths.home() / "data/case")
    assert len(known.front_of(replace(case, name="mine", time_unit="days")))
    changed = replace(case, site_power=1)
    assert not len(known.front_of(changed))
    (best,) = known.best_fronts({"x": changed}, {"x": [[[1, 1e9]]]}, 100).values()
    longer = srfo.solve(changed, "srfo-plus", evaluations=400).points
    assert best.tolist() == [[1, 1e9], *longer.tolist()]
