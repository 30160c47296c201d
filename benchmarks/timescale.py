"""The same plan in a time unit 100 times finer."""

from collections.abc import Iterator
from dataclasses import replace
from math import gcd

import numpy as np

from benchmarks.options import Options
from benchmarks.timing import INSTANCES, Row, label, side_by_side, solving
from multisched.model import Activity, Portfolio
from srfo.study.suite import instance


def stretched(portfolio: Portfolio) -> Portfolio:
    """Every duration and release times 100, give or take 49, so that no unit divides them."""
    rng = np.random.default_rng(0)

    def stretch(time: int) -> int:
        return time and 100 * time + int(rng.integers(-49, 50))

    def longer(activity: Activity) -> Activity:
        modes = (replace(mode, duration=stretch(mode.duration)) for mode in activity.modes)
        return replace(activity, modes=tuple(modes))

    projects = (
        replace(p, release=stretch(p.release), activities=tuple(map(longer, p.activities)))
        for p in portfolio.projects
    )
    return replace(portfolio, projects=tuple(projects))


def measure(options: Options) -> Iterator[Row]:
    for path in INSTANCES:
        portfolio = instance(path)
        finer = stretched(portfolio)
        assert gcd(*(mode.duration for mode in finer.modes.values())) == 1
        short, long = side_by_side(solving(portfolio), solving(finer), repeats=options.repeats)
        yield {
            **label(portfolio),
            "As generated (CPU s)": f"{short.cpu:.2f}",
            "100 times longer (CPU s)": f"{long.cpu:.2f}",
            "Ratio": f"{long.cpu / short.cpu:.2f}",
        }
