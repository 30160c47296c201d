import numpy as np
import pandas as pd
import pytest
from scipy import stats

from srfo.study import paired


@pytest.mark.parametrize("count", [1, 4, 12, 20])
def test_p_values_equal_scipys(count):
    leads = np.random.default_rng(count).normal(0.5, 1, count)
    assert paired.p_value([*leads, 0]) == pytest.approx(stats.wilcoxon(leads).pvalue)


def test_the_worked_examples_of_the_statistics_notebook():
    leads = np.array([-1.0, 2, 4, 7])
    assert (paired.p_value(leads), paired.rank_biserial(leads)) == (0.25, 0.8)
    assert paired.hodges_lehmann(leads, 0.05)["shift"] == 3
    assert paired.holm(pd.Series([0.03, 0.01, 0.04])).tolist() == [0.06, 0.03, 0.06]


def test_the_interval_holds_the_shifts_that_the_test_does_not_reject():
    leads = np.random.default_rng(1).normal(1, 1, 12)
    _, low, high = paired.hodges_lehmann(leads, 0.05).values()
    shifts = low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9
    rejected = [stats.wilcoxon(leads - shift).pvalue <= 0.05 for shift in shifts]
    assert rejected == [True, False, False, True]


def test_a_duel_names_the_winner_whichever_way_the_measure_points():
    index = pd.MultiIndex.from_product([range(8), ["mine", "theirs"]])
    values = np.tile([0.0, 1.0], 8) * np.arange(16)
    means = pd.DataFrame({"igd": values, "qm": values}, index)
    tests = paired.duels(means, ["igd", "qm"], "mine", 0.05)
    assert tests[["better", "won", "lost"]].to_numpy().tolist() == [
        ["mine", 8, 0],
        ["theirs", 0, 8],
    ]


def test_the_lead_is_over_the_rival_of_the_highest_mean_and_is_corrected_for_all():
    own = pd.Series(range(8), dtype=float)
    scores = pd.DataFrame({"weak": own - 9, "mine": own, "strong": own + own.index + 1})
    duel = paired.against_best(scores, "mine", 0.05)
    assert (duel.rival, duel.better, duel.lead, duel.lost) == ("strong", "strong", -4.5, 8)
    assert duel.p_holm == 2 * 2 / 2**8
