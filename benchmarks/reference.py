"""The best fronts known for four MISTA instances, and how to score against them."""

from pathlib import Path

import moocore
import numpy as np

import srfo
from srfo.model import Portfolio
from srfo.search.jit import Floats


def reference(shared: Path, name: str) -> tuple[Portfolio, Floats]:
    """A portfolio and its best known (makespan, energy) rows."""
    folder = shared / "reference" / name
    points = np.loadtxt(folder / "front.csv", delimiter=",", skiprows=1)[:, 1:]
    return srfo.read(folder / "portfolio"), points


def share(points: Floats, best: Floats) -> float:
    """Hypervolume over that of `best`, from its worst corner plus a tenth of its ranges."""
    corner = best.max(axis=0) + np.ptp(best, axis=0) / 10
    return moocore.hypervolume(points, ref=corner) / moocore.hypervolume(best, ref=corner)
