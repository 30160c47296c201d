"""Many searches at once: spread over the cores, and remembered on disk."""

import os
import pickle
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import lru_cache
from typing import Any

import joblib
import numpy as np
from numpy.typing import NDArray

import srfo
from srfo.algorithms import ALGORITHMS
from srfo.model import Front, InputError, Portfolio, Run, near_name
from srfo.study import cache
from srfo.study.meter import tracked
from srfo.study.pool import spread

SMALL_BATCH = 40_000_000
"""Activities to schedule in all. Fewer take about as long as workers take to start."""

_started: set[int] = set()
"""The sizes of the pools that have been started. They stay, so even a small batch gains by them."""


@dataclass(frozen=True)
class Job:
    """One seeded search. Its result keeps the schedules only if `schedules` asks for them."""

    portfolio: Portfolio
    algorithm: str
    seed: int
    evaluations: int
    params: Mapping[str, Any] = field(default_factory=dict)
    schedules: bool = False


@dataclass(frozen=True)
class Result:
    """The (makespan, energy) rows of a front whose every schedule has passed `srfo.check`."""

    points: NDArray[np.float64]
    run: Run
    front: Front | None


def run_all(
    jobs: Iterable[Job],
    title: str = "runs",
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Result]:
    """The jobs' results, in order. Only those that the cache lacks are run.

    They run on `workers` processes or, given a `scheduler`'s address, on a Dask cluster. Both
    default to what `srfo reproduce` was told, and otherwise to all cores of this machine.
    """
    jobs = list(jobs)
    workers = workers or int(os.environ.get("SRFO_WORKERS") or joblib.cpu_count())
    scheduler = scheduler or os.environ.get("SRFO_SCHEDULER")
    portfolios = {id(job.portfolio): job.portfolio for job in jobs}
    digests = {key: _digest(p) for key, p in portfolios.items()}
    keys = [cache.digest(digests[id(job.portfolio)], _settings(job)) for job in jobs]
    by_key = dict(zip(keys, jobs, strict=True))
    cache.prune()
    results = {key: cache.load(key) for key in by_key}
    # The order of digests is as good as random. Sizes and algorithms then mix, so that the time
    # left is honest, and a busy spell of the machine slows all algorithms alike.
    missing = {key: by_key[key] for key in sorted(by_key) if results[key] is None}
    if missing:
        for key, code, result in tracked(_spread(missing, workers, scheduler), title, len(missing)):
            results[key] = result
            if code == cache.CODE:  # A local worker may have started after an edit.
                cache.store(key, result)
            elif scheduler:
                raise InputError(
                    "The cluster's workers have other versions of srfo, NumPy, numba, SciPy or "
                    "OR-Tools than this machine. Install the same there, and restart them."
                )
    return [results[key] for key in keys]


def _digest(portfolio: Portfolio) -> str:
    """Of every field but the labels, which are those that comparisons leave out."""
    return cache.digest(*(getattr(portfolio, f.name) for f in fields(portfolio) if f.compare))


def _settings(job: Job) -> dict[str, Any]:
    """All of a job but its portfolio, with the parameters checked and their defaults filled in."""
    if job.algorithm not in ALGORITHMS:
        raise InputError(
            f'there is no algorithm "{job.algorithm}".{near_name(str(job.algorithm), ALGORITHMS)} '
            f"The algorithms are: {', '.join(ALGORITHMS)}."
        )
    return {
        "algorithm": str(job.algorithm),
        "seed": int(job.seed),
        "evaluations": int(job.evaluations),
        "params": asdict(ALGORITHMS[job.algorithm].params.of(job.params)),
        "schedules": bool(job.schedules),
    }


def _spread(
    jobs: Mapping[str, Job], workers: int, scheduler: str | None
) -> Iterator[tuple[str, str, Result]]:
    portfolios = {id(job.portfolio): job.portfolio for job in jobs.values()}
    packed = {key: pickle.dumps(portfolio) for key, portfolio in portfolios.items()}
    work = sum(job.evaluations * len(job.portfolio.activities) for job in jobs.values())
    calls = ((key, packed[id(job.portfolio)], _settings(job)) for key, job in jobs.items())
    if len(jobs) == 1 or (work < SMALL_BATCH and workers not in _started):
        workers = 1
    _started.add(workers)
    return spread(_run, calls, workers, scheduler)


_unpack = lru_cache(maxsize=32)(pickle.loads)


def _run(key: str, portfolio: bytes, settings: dict[str, Any]) -> tuple[str, str, Result]:
    settings = dict(settings)
    schedules = settings.pop("schedules")
    front = srfo.solve(_unpack(portfolio), workers=1, **settings)
    assert front.run is not None
    return key, cache.CODE, Result(front.points, front.run, front if schedules else None)
