"""Paired tests of one algorithm against its rivals, with an instance as the unit.

`notebooks/05_statistics.ipynb` explains each.
"""

from collections.abc import Iterable
from functools import cache, reduce
from itertools import count, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import stats

HIGHER_IS_BETTER = frozenset(
    {"score", "first_score", "early_score", "hypervolume", "hypervolume_share", "anytime"}
    | {"nps", "qm", "dm", "dm_raw", "dm_box", "topsis"}
)
MOST_LISTED = 13
"""With more pairs than this, the patterns of signs are too many to list."""


def instance_means(scores: pd.DataFrame) -> pd.DataFrame:
    """Each measure's mean over the runs, and the two gaps' standard deviations (`_std`)."""
    by_instance = scores.groupby(["instance", "algorithm"], sort=False)
    spread = by_instance[["makespan_gap", "energy_gap"]].std().round(9).add_suffix("_std")
    return by_instance.mean(numeric_only=True).join(spread)


def merit(means: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Instances by algorithms, signed so that more is better."""
    table = means[metric].unstack().loc[means.index.unique(0), means.index.unique(1)]
    return table if metric in HIGHER_IS_BETTER else -table


def p_value(leads: ArrayLike) -> float:
    """Wilcoxon's signed-rank test: the share of all patterns of signs that are as lopsided.

    Leads of zero are left out.
    """
    values = np.asarray(leads, float)
    values = values[values != 0]
    if len(values) > MOST_LISTED:
        return float(stats.wilcoxon(values).pvalue)
    ranks = stats.rankdata(abs(values))
    return float(np.mean(abs(_signs(len(values)) @ ranks) >= abs(np.sign(values) @ ranks)))


@cache
def _signs(pairs: int) -> NDArray[np.float64]:
    return np.array(list(product([1.0, -1.0], repeat=pairs)))


def holm(p: "pd.Series[float]") -> "pd.Series[float]":
    """A family of p-values, corrected by Holm's method."""
    rising = p.sort_values(kind="stable")
    return (rising * np.arange(len(p), 0, -1)).cummax().clip(upper=1).reindex(p.index)


def rank_biserial(leads: NDArray[np.float64]) -> Any:
    """The ranks won less those lost, over all ranks, along the last axis. Ties get no rank."""
    ties = (leads == 0).sum(axis=-1, keepdims=True)
    ranks = (stats.rankdata(abs(leads), axis=-1) - ties) * (leads != 0)
    return (np.sign(leads) * ranks).sum(axis=-1) / np.maximum(ranks.sum(axis=-1), 1)


def hodges_lehmann(leads: ArrayLike, alpha: float) -> dict[str, float]:
    """The typical lead, and its interval at the level 1 - `alpha`, endless if pairs are too few."""
    values = np.asarray(leads, float)
    averages = np.sort(np.add.outer(values, values)[np.triu_indices(len(values))]) / 2
    # Under chance, each rank joins the sum of the positive ranks with probability one half.
    tosses = (np.array([0.5, *[0] * rank, 0.5]) for rank in range(len(values)))
    cut = (np.cumsum(reduce(np.convolve, tosses)) <= alpha / 2).sum()
    low, high = averages[[cut - 1, -cut]] if cut else (np.nan, np.nan)
    return {"shift": float(np.median(averages)), "shift_low": low, "shift_high": high}


def duels(
    means: pd.DataFrame,
    metrics: Iterable[str],
    subject: str,
    alpha: float,
    resamples: int = 2000,
    seed: int = 1,
) -> pd.DataFrame:
    """A row for each metric and rival. Positive effects and shifts favour the subject.

    `means` comes from `instance_means`. An instance counts if both algorithms have a value there.
    """
    rows = []
    for metric in metrics:
        table = merit(means, metric)
        for rival in table.columns.drop(subject):
            leads = (table[subject] - table[rival]).dropna().to_numpy()
            if not len(leads):
                continue
            draws = np.random.default_rng(seed).integers(len(leads), size=(resamples, len(leads)))
            low, high = np.quantile(rank_biserial(leads[draws]), [alpha / 2, 1 - alpha / 2])
            row = {"metric": metric, "rival": rival, "pairs": len(leads), "p": p_value(leads)}
            row |= {"p_holm": np.nan, "effect": rank_biserial(leads)}
            row |= {"effect_low": low, "effect_high": high} | hodges_lehmann(leads, alpha)
            rows.append(row | {"won": (leads > 0).sum(), "lost": (leads < 0).sum()})
    return corrected(pd.DataFrame(rows), subject, alpha)


def corrected(tests: pd.DataFrame, subject: str, alpha: float) -> pd.DataFrame:
    """The tests with Holm's correction over all rows of one metric, and the significant winners."""
    p_holm = tests.groupby("metric").p.transform(holm)
    better = tests.rival.mask(tests.effect > 0, subject).where(p_holm < alpha)
    return tests.assign(p_holm=p_holm, better=better)


def against_best(scores: pd.DataFrame, subject: str, alpha: float) -> "pd.Series[Any]":
    """The subject's duel with the rival of the highest mean, corrected for all the rivals.

    `scores` has a row for each pair and a column for each algorithm, and more is better. To the
    row of `duels` this adds the two means, `own` and `theirs`, and their difference, the `lead`.
    """
    means = scores.mean()
    rival = str(means.drop(subject).idxmax())
    tidy = pd.DataFrame({"score": scores.stack()})
    tests = duels(tidy, ["score"], subject, alpha, resamples=1)
    test = tests.loc[tests.rival == rival, ["rival", "won", "lost", "p_holm", "better"]].iloc[0]
    own, theirs = means[subject], means[rival]
    return pd.Series(test.to_dict() | {"own": own, "theirs": theirs, "lead": own - theirs})


def pairs_needed(tests: int, alpha: float) -> int:
    """The fewest pairs with which winning them all is significant, in a family of so many tests."""
    return next(pairs for pairs in count(1) if tests * 2 / 2**pairs < alpha)
