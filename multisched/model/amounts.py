"""Fractional amounts as whole numbers, so that sums and comparisons are exact."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from math import gcd

SCALE = 10**9
"""Energies, demands and capacities count to nine decimals."""
_TYPED_DIGITS = 10
_NOISE = Decimal("1e-4")


@lru_cache(maxsize=1 << 16)
def exact(amount: float) -> int:
    """`amount` in billionths.

    An amount of more digits than anyone types was computed. If it lies within a ten-thousandth of
    a step from a round one, the difference is binary noise, as in a spreadsheet's =100.1-100. Any
    other digits past the ninth decimal are cut off, so that three times 2/3 fits a budget of 2.
    """
    value = Decimal(f"{float(amount):.15g}")
    if len(value.as_tuple().digits) > _TYPED_DIGITS:
        for decimals in range(2, 10):
            steps = value.scaleb(decimals)
            if (whole := round(steps)) and abs(steps - whole) < _NOISE:
                return whole * int(10 ** (9 - decimals))
    return int(value.scaleb(9))


def total(amounts: Iterable[float]) -> float:
    """The sum without rounding drift: the same amounts give the same total in any order."""
    return sum(map(exact, amounts)) / SCALE


def common_unit(amounts: Iterable[float]) -> int:
    """The largest unit, in billionths, of which every amount is a whole multiple."""
    return gcd(*map(exact, amounts)) or SCALE


def show(amount: float) -> str:
    """`amount` as text without a needless ".0" or an exponent."""
    return f"{Decimal(f'{float(amount):.15g}'):f}"
