import matplotlib.pyplot as plt
import numpy as np
import pytest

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
