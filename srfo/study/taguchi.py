"""Taguchi's orthogonal arrays for three-level factors, and the levels that the tuning chose."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from multisched.model import InputError
from srfo.algorithms.readings import READINGS

with warnings.catch_warnings():
    # pyDOE2 imports the deprecated `imp`, and its docstrings hold invalid escape sequences.
    warnings.simplefilter("ignore")
    from pyDOE2 import fullfact

FOUR = ("srfo", "nsga3", "moabc", "mosmo")
"""The paper's algorithms."""
LEVELS = ("tuned", "paper", "by hand")

# Each column of an array is a weighted sum, modulo 3, of the columns of a full factorial.
# Without its second column, the L27 keeps main effects clear of two-factor interactions.
_WEIGHTS: dict[int, list[tuple[int, ...]]] = {
    9: [(1, 0), (0, 1), (1, 1), (1, 2)],
    27: [(1, 0, 0), (1, 2, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)],
}


def orthogonal_array(factors: Mapping[str, Sequence[float]]) -> pd.DataFrame:
    """The L9 for up to four factors, or the L27 for five: a row of levels per trial, from 1."""
    if not 1 <= len(factors) <= 5:
        raise InputError(f"an array takes 1 to 5 factors, but got {len(factors)}")
    for name, levels in factors.items():
        if len(levels) != 3 or len(set(levels)) != 3:
            raise InputError(f'factor "{name}" needs three different levels, but has {levels}')
    weights = np.transpose(_WEIGHTS[9 if len(factors) <= 4 else 27])
    codes = fullfact([3] * len(weights)).astype(int) @ weights % 3
    columns = {name: np.take(factors[name], codes[:, i]) for i, name in enumerate(factors)}
    return pd.DataFrame(columns, pd.RangeIndex(1, len(codes) + 1, name="trial"))


def chosen_params(frame: pd.DataFrame, levels: str = "tuned") -> dict[str, dict[str, Any]]:
    """Each algorithm's parameters, from the table `tuning_chosen`.

    With `levels="paper"` they are the Table 2 levels that the tuning compared its choice with.
    """
    columns = {"tuned": "value", "paper": "paper"}
    if levels not in columns:
        raise InputError(f'levels must be "tuned" or "paper", but is {levels!r}')
    params: dict[str, dict[str, Any]] = {name: {} for name in frame["algorithm"]}
    rows = frame[["algorithm", "parameter", columns[levels]]].dropna()
    for algorithm, parameter, value in rows.itertuples(index=False):
        params[algorithm][parameter] = _level(value)
    return params


def _level(value: Any) -> Any:
    """A table holds whole numbers as fractions, and all as text if any level is a word."""
    try:
        return int(float(value)) if float(value).is_integer() else float(value)
    except ValueError:
        return value


def params_at(
    levels: str, load: Callable[..., pd.DataFrame], reading: str = "shared"
) -> dict[str, dict[str, Any]]:
    """What a notebook's `levels` means: by algorithm, the parameters that replace its defaults.

    The defaults are Table 2's, so "paper" replaces none and needs no tuning. "tuned" takes the
    study's levels or the profile's, and "by hand" those of a tuning that was run by hand. `load` is
    `Page.load`. Another `reading` adds its own parameters, and the literal one always has Table 2's
    levels.
    """
    (reading,) = readings_in(reading)
    require_levels(levels)
    if levels == "paper" or reading == "literal":
        params: dict[str, dict[str, Any]] = {}
    elif levels == "by hand":
        params = chosen_params(load("tuning_chosen", by_hand=True))
    else:
        params = chosen_params(load("tuning_chosen"))
    if of_reading := READINGS[reading]:
        for name in FOUR:
            params[name] = params.get(name, {}) | of_reading
    return params


def require_levels(levels: str) -> None:
    """Raise `InputError` unless this is one of `LEVELS`."""
    if levels not in LEVELS:
        raise InputError(f'levels must be "tuned", "paper" or "by hand", but is {levels!r}')


def readings_in(given: str | Sequence[str]) -> list[str]:
    """A notebook's `readings`, one name or several, in the study's order."""
    names = given.replace(",", " ").split() if isinstance(given, str) else list(given or ())
    for name in names or [""]:
        if name not in READINGS:
            raise InputError(f"the reading must be {' or '.join(READINGS)}, but is {name!r}")
    return [reading for reading in READINGS if reading in names]
