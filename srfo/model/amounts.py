"""Fractional amounts as whole numbers, so that sums and comparisons are exact."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from math import gcd

SCALE = 10**9
"""Energies, demands and capacities count to nine decimals."""


@lru_cache(maxsize=1 << 16)
def exact(amount: float) -> int:
    """`amount` in billionths.

    Fifteen digits, a spreadsheet's precision, drop binary noise such as that of 0.1 + 0.2.
    The rest is cut off, not rounded, so that three times 2/3 still fits a budget of 2.
    """
    return int(Decimal(f"{float(amount):.15g}").scaleb(9))


def total(amounts: Iterable[float]) -> float:
    """The sum without rounding drift: the same amounts give the same total in any order."""
    return sum(map(exact, amounts)) / SCALE


def common_unit(amounts: Iterable[float]) -> int:
    """The largest unit, in billionths, of which every amount is a whole multiple."""
    return gcd(*map(exact, amounts)) or SCALE


def show(amount: float) -> str:
    """`amount` as text without a needless ".0" or an exponent."""
    return f"{Decimal(f'{float(amount):.15g}'):f}"
