"""SRFO+ and `exact` against the best fronts known for four MISTA instances."""

from collections.abc import Iterator
from pathlib import Path

import moocore
import numpy as np

import srfo
from benchmarks.contest import timed
from benchmarks.options import Options, shared_folder
from benchmarks.timing import Row, spread
from srfo.model import Portfolio
from srfo.search.jit import Floats

SECONDS = 10
TARGETS = {"a1-energy": 0.999, "a2-energy": 0.99, "a5-energy": 0.98, "a8-energy": 0.98}
PROVABLE = "a1-energy"


def reference(shared: Path, name: str) -> tuple[Portfolio, Floats]:
    """A portfolio and its best known (makespan, energy) rows."""
    folder = shared / "reference" / name
    points = np.loadtxt(folder / "front.csv", delimiter=",", skiprows=1)[:, 1:]
    return srfo.read(folder / "portfolio"), points


def share(points: Floats, best: Floats) -> float:
    """Hypervolume over that of `best`, from its worst corner plus a tenth of its ranges."""
    corner = best.max(axis=0) + np.ptp(best, axis=0) / 10
    return moocore.hypervolume(points, ref=corner) / moocore.hypervolume(best, ref=corner)


def _point(row: Floats) -> str:
    return f"{row[0]:g}, {row[1]:.1f}"


def measure(options: Options) -> Iterator[Row]:
    shared, seconds = shared_folder("reference"), options.seconds or SECONDS
    known = {name: reference(shared, name) for name in TARGETS}
    tasks = [
        (portfolio, "srfo-plus", seed, seconds)
        for seed in range(1, options.seeds + 1)
        for portfolio, _ in known.values()
    ]
    *results, exact = options.each(timed, [*tasks, (known[PROVABLE][0], "exact", 1, seconds)])

    for index, (name, (portfolio, best)) in enumerate(known.items()):
        fronts = [result.points for result in results[index :: len(known)]]
        shares = [share(front, best) for front in fronts]
        middle = fronts[np.argsort(shares)[(len(shares) - 1) // 2]]
        yield {
            "Instance": name,
            "Activities": str(len(portfolio.activities)),
            "Share of hypervolume": spread(shares),
            "Target": str(TARGETS[name]),
            "Fastest": _point(middle[0]),
            "Reference's fastest": _point(best[0]),
            "Greenest": _point(middle[-1]),
            "Reference's greenest": _point(best[-1]),
        }

    best = known[PROVABLE][1]
    same = np.isclose(best[:, None], exact.points, rtol=0, atol=1e-6).all(axis=2).any(axis=1)
    yield {
        "`exact` on": PROVABLE,
        "Points": str(len(exact.points)),
        "Proved": str(exact.proved),
        "Whole front proved": "yes" if exact.complete else "no",
        "Reference's points found": f"{same.sum()} of {len(best)}",
        "Search (s)": f"{exact.seconds:.1f}",
    }
