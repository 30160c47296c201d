"""The best fronts known for the twelve generated instances: a yardstick that no rival moves.

`data/README.md` describes their files.
"""

import csv
from pathlib import Path

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

import srfo
from srfo.model import Assignment, Portfolio, Schedule
from srfo.study import paths

COLUMNS = "makespan", "energy", "bound", "found_by", "modes", "starts"


def file_of(name: str) -> Path:
    """Where the front of an instance such as "small-1" is kept."""
    return paths.home() / "data" / "reference" / f"{name}.csv"


def rows_of(portfolio: Portfolio) -> list[dict[str, str]]:
    """The stored rows. Any other portfolio has none, even one that shares an instance's name."""
    names = [file.stem for file in file_of("any").parent.glob("*.csv")]
    if (name := portfolio.name) not in names:
        return []
    if portfolio != srfo.read(paths.home() / "data" / "benchmark" / name):
        return []
    return list(csv.DictReader(file_of(name).read_text(encoding="utf-8").splitlines()))


def front_of(portfolio: Portfolio) -> NDArray[np.float64]:
    """The best (makespan, energy) rows known, by rising makespan, if there are any."""
    points = [(row["makespan"], row["energy"]) for row in rows_of(portfolio)]
    return np.array(points, dtype=float).reshape(-1, 2)


def schedule_of(portfolio: Portfolio, row: dict[str, str]) -> Schedule:
    """A row's schedule, with the objectives that the row claims. `srfo.check` tests them."""
    assignments = []
    vectors = zip(portfolio.activities.items(), row["modes"], row["starts"].split(), strict=True)
    for (key, activity), number, start in vectors:
        mode = activity.modes[int(number) - 1]
        assignments.append(Assignment(*key, mode.name, int(start), int(start) + mode.duration))
    return Schedule(tuple(assignments), int(row["makespan"]), float(row["energy"]))


def share(points: ArrayLike, best: ArrayLike) -> float:
    """Hypervolume over that of `best`, up to its worst corner plus a tenth of its ranges.

    >>> round(share([[0, 10]], [[0, 10], [10, 0]]), 3)  # 11 × 1, of 11 + 10.
    0.524
    """
    points, best = np.asarray(points, dtype=float), np.asarray(best, dtype=float)
    corner = best.max(axis=0) + np.ptp(best, axis=0) / 10
    return float(moocore.hypervolume(points, ref=corner) / moocore.hypervolume(best, ref=corner))


def records(points: ArrayLike, best: ArrayLike) -> int:
    """How many points beat `best`: none of its points is as good in both objectives."""
    own, other = np.asarray(points, dtype=float)[:, None], np.asarray(best, dtype=float)
    return int(np.sum(~(other <= own * (1 + 1e-12)).all(axis=2).any(axis=1)))
