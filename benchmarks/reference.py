"""SRFO+ and `exact` against the best fronts known for four MISTA instances."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

import srfo
from benchmarks.contest import timed
from benchmarks.options import Options, shared_folder
from benchmarks.timing import Row, spread
from multisched.decoding.jit import Floats
from multisched.model import Portfolio
from srfo.study.known import share

SECONDS = 10
INSTANCES = "a1-energy", "a2-energy", "a5-energy", "a8-energy"
SOLVERS = {"SRFO+": "srfo-plus", "`exact`": "exact"}


def reference(shared: Path, name: str) -> tuple[Portfolio, Floats]:
    """A portfolio and its best known (makespan, energy) rows."""
    folder = shared / "reference" / name
    points = np.loadtxt(folder / "front.csv", delimiter=",", skiprows=1)[:, 1:]
    return srfo.read(folder / "portfolio"), points


def measure(options: Options) -> Iterator[Row]:
    shared, seconds = shared_folder("reference"), options.seconds or SECONDS
    known = {name: reference(shared, name) for name in INSTANCES}
    keys = list(product(range(1, options.seeds + 1), known, SOLVERS.values()))
    tasks = [(known[name][0], algorithm, seed, seconds) for seed, name, algorithm in keys]
    shares = defaultdict(list)
    for (_, name, algorithm), result in zip(keys, options.each(timed, tasks), strict=True):
        shares[name, algorithm].append(share(result.points, known[name][1]))
    for name, (portfolio, _) in known.items():
        own = {title: spread(shares[name, algorithm]) for title, algorithm in SOLVERS.items()}
        yield {"Instance": name, "Activities": str(len(portfolio.activities)), **own}
