import matplotlib.pyplot as plt
import numpy as np
import pytest

from srfo import plots
from srfo.plots.comparison import critical_difference, panels

RANKS = {"srfo": 2.0, "nsga3": 1.2, "moabc": 3.9, "mosmo": 2.9}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    ("difference", "groups"),
    [
        (0.5, []),
        (0.95, [[1.2, 2.0], [2.0, 2.9]]),
        (1.8, [[1.2, 2.9], [2.9, 3.9]]),
        (3, [[1.2, 3.9]]),
    ],
)
def test_bars_join_the_largest_groups_within_the_difference(difference, groups):
    lines = critical_difference(RANKS, difference).lines
    bars = [line.get_xdata() for line in lines if line.get_gid() == "group"]
    assert np.round(bars, 1).tolist() == groups


def test_panels_leave_no_empty_axes_and_share_a_legend():
    figure, axes = panels(list("abcde"), ["srfo", "nsga3"], columns=4)
    assert list(axes.values()) == figure.axes
    assert [ax.get_subplotspec().rowspan.start for ax in figure.axes] == [0, 0, 0, 0, 1]
    assert [text.get_text() for text in figure.legends[0].texts] == ["SRFO", "NSGA-III"]


def test_each_point_shows_its_rank_and_each_rank_shades_what_it_dominates():
    ax = plots.ranks([(1, 5), (3, 1), (3, 5)], [0, 0, 1])
    assert [(t.get_position(), t.get_text()) for t in ax.texts] == [
        ((1, 5), "1"),
        ((3, 1), "1"),
        ((3, 5), "2"),
    ]
    first, second = (shade.get_paths()[0] for shade in ax.collections[1:])
    probes = [(2, 3), (2, 5.1), (3.1, 3), (3.1, 5.1)]
    assert list(first.contains_points(probes)) == [False, True, True, True]
    assert list(second.contains_points(probes)) == [False, False, False, True]
