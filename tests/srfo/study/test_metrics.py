"""Each metric against an example worked by hand, and the paper's tables against its prose."""

from math import sqrt

import numpy as np
import pandas as pd
import pytest

from multisched.model import topsis
from srfo.study import metrics, paths

# Neighbours lie 5 and 10 apart, and the ends 15.
LINE = [(0, 12), (3, 8), (9, 0)]


def test_normalise_takes_its_scale_from_the_pool():
    pooled = [(10, 500), (30, 100)]
    assert metrics.normalise([(15, 400), (50, 100)], pooled).tolist() == [[0.25, 0.75], [2, 0]]


def test_normalise_shifts_a_constant_objective():
    assert metrics.normalise([(7, 3)], [(7, 1), (7, 5)]).tolist() == [[0, 0.5]]


def test_reference_front_and_nps_drop_copies_and_dominated_points():
    pooled = [(9, 0), (3, 9), *LINE, (10, 0)]
    assert metrics.reference_front(pooled).tolist() == [list(point) for point in LINE]
    assert metrics.nps(pooled) == 3


def test_hypervolume_adds_up_the_steps():
    steps = 0.5 * 0.1 + 0.5 * 0.6 + 0.1 * 1.1
    assert metrics.hypervolume([(0, 1), (0.5, 0.5), (1, 0)]) == pytest.approx(steps)
    assert metrics.hypervolume([(1.2, 0)]) == 0


def test_hypervolume_share():
    pooled = [(10, 300), (20, 200), (30, 100)]
    assert metrics.hypervolume_share([(20, 200)], pooled) == pytest.approx(0.36 / 0.46)
    assert metrics.hypervolume_share([(4, 4)], [(4, 4)]) == 1


def test_igd_averages_over_the_reference_front():
    assert metrics.igd([(3, 8)], LINE) == pytest.approx((5 + 0 + 10) / 3)
    assert metrics.igd(LINE, [(3, 8)]) == 0


def test_igd_plus_counts_only_what_is_worse():
    assert metrics.igd_plus([(3, 8)], LINE) == pytest.approx((3 + 0 + 8) / 3)


def test_qm_spares_a_tie_but_not_a_tie_in_one_objective():
    assert metrics.qm(LINE, [(0, 12), (3, 7)]) == pytest.approx(2 / 3)
    assert metrics.qm(LINE, []) == 1


def test_sm():
    assert metrics.sm(LINE) == pytest.approx(sqrt(25 / 3))  # The deviation of 5, 5 and 10.
    assert metrics.sm([(0, 2), (1, 1), (2, 0)]) == pytest.approx(0)


def test_dm_in_both_forms():
    assert metrics.dm(LINE) == pytest.approx(sqrt(15 + 10 + 15))
    assert metrics.dm_box(LINE) == 15


@pytest.mark.parametrize("metric", [metrics.sm, metrics.dm, metrics.dm_box])
def test_one_point_has_no_spread(metric):
    assert metric([(4, 2)]) == 0


def test_topsis():
    # The columns' norms are 5 and 13. The first row gains 1/5 in one and loses 7/13 in the other.
    first = (1 / 5) / (1 / 5 + 7 / 13)
    assert topsis([(3, 12), (4, 5)]) == pytest.approx([first, 1 - first])


def test_the_papers_tables_agree_with_its_prose():
    folder = paths.home() / "data" / "paper"
    table3 = pd.read_csv(folder / "table3.csv", index_col=["size", "algorithm"])
    assert table3.loc[("large", "srfo"), ["makespan", "energy"]].tolist() == [228.25, 29392.5]
    assert table3.seconds["medium"][["srfo", "mosmo"]].tolist() == [59.24, 55.84]
    table8 = pd.read_csv(folder / "table8.csv", index_col="point")[["makespan", "energy"]]
    assert np.round(100 - 100 * table8.loc["C"] / table8.loc["baseline"], 1).tolist() == [8.1, 10.1]
