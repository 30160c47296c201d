"""Run many searches in parallel, and cache their results on disk."""

import os
import pickle
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import asdict, dataclass, field, fields
from functools import lru_cache
from typing import Any

import joblib
import numpy as np
from numpy.typing import NDArray

import srfo
from multisched.locking import exclusive
from multisched.model import Front, InputError, Portfolio, Run
from multisched.model.objective_front import ObjectiveFront
from multisched.model.objectives import Objective, as_list
from srfo.algorithms import Algorithm
from srfo.algorithms.named import BUILT_IN, wrap_user_errors
from srfo.study import cache, ledger
from srfo.study.algorithm_key import MORE_LIBRARIES, KeyedAlgorithm, by_value, unpack
from srfo.study.pool import call_in_parallel
from srfo.study.progress_bar import tracked
from srfo.study.stall_watch import watched

SMALL_BATCH = 40_000_000
"""Below this product of evaluations and activities, a batch of jobs counts as small.

Such a batch takes about as long as starting the worker processes would.
"""

_started: set[int] = set()
"""The numbers of workers that earlier batches used. These workers need not be started again."""


@dataclass(frozen=True)
class Job:
    """One seeded search, for `run_all`.

    Parameters
    ----------
    portfolio : Portfolio
        The projects to schedule.
    algorithm : str or Algorithm
        As for `srfo.solve`. Results of your own algorithm are cached only if you give its name,
        such as "mine.py:MINE". If you give an object, the cache cannot detect changes to its code.
    seed : int
        The seed of the random choices.
    evaluations : int
        The number of schedules that the search may decode.
    params : mapping, optional
        Values that replace the algorithm's defaults.
    schedules : bool, optional
        Whether the result keeps the schedules, and not only their points.
    objectives : list of str or callable, optional
        As for `srfo.solve`. A job is cached only if all its objectives are names.

    Raises
    ------
    InputError
        If `portfolio` is not a `Portfolio`, such as the path of a file.
    """

    portfolio: Portfolio
    algorithm: str | Algorithm
    seed: int
    evaluations: int
    params: Mapping[str, Any] = field(default_factory=dict)
    schedules: bool = False
    objectives: Objective | Sequence[Objective] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.portfolio, Portfolio):
            cause = f"a job needs a Portfolio, but was given {self.portfolio!r:.60}"
            raise InputError(f"{cause}. Read a file or a folder with srfo.read(path).")


@dataclass(frozen=True)
class Result:
    """The result of a `Job`. Every schedule has passed `srfo.check`.

    Attributes
    ----------
    points : numpy.ndarray
        A row for each schedule, with its makespan and energy, or else with the job's objectives.
    run : Run
        How the front was found.
    front : Front, ObjectiveFront or None
        The schedules, if the job asked for them.
    """

    points: NDArray[np.float64]
    run: Run
    front: Front | ObjectiveFront | None


def run_all(
    jobs: Iterable[Job],
    title: str = "runs",
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Result]:
    """Run the jobs in parallel. A job whose result is in the cache is not run again.

    Parameters
    ----------
    jobs : iterable of Job
        The searches to run.
    title : str, optional
        The label of the progress bar.
    workers : int, optional
        The number of processes. The default is the number that was given to `srfo reproduce`, or
        else the number of cores.
    scheduler : str, optional
        The address of a Dask scheduler, to run the jobs on a cluster. The default is the address
        that was given to `srfo reproduce`, if any.

    Returns
    -------
    list of Result
        The results, in the order of the jobs.

    Raises
    ------
    InputError
        If an algorithm or a parameter is invalid, if the cluster cannot be reached, or if its
        workers have other versions of the code.
    NoScheduleError
        If a search finds no feasible schedule.
    """
    jobs = list(jobs)
    workers = workers or int(os.environ.get("SRFO_WORKERS") or joblib.cpu_count())
    scheduler = scheduler or os.environ.get("SRFO_SCHEDULER")
    portfolios = {id(job.portfolio): job.portfolio for job in jobs}
    digests = {key: _digest(p) for key, p in portfolios.items()}
    given = {_identity(job): job.algorithm for job in jobs}
    keyed = {identity: KeyedAlgorithm.of(algorithm) for identity, algorithm in given.items()}
    tasks = [_Task(job, keyed[_identity(job)]) for job in jobs]
    keys = [task.key(digests[id(task.job.portfolio)]) for task in tasks]
    by_key = dict(zip(keys, tasks, strict=True))
    ledger.enter({key: task.work for key, task in by_key.items()}, ledger.WAITING)
    with nullcontext() if _is_small(by_key.values()) else _search_lock():
        results = _results(by_key, title, workers, scheduler)
    return [results[key] for key in keys]


@contextmanager
def _search_lock() -> Iterator[None]:
    """Hold the lock file that `SRFO_TURN` names, so that one notebook at a time runs searches.

    A notebook that has waited can then reuse the cached results of the notebook before it. A small
    batch does not take the lock. It often runs on one core, so the other cores would be idle.
    """
    # We remove `SRFO_TURN` from the environment while we hold the lock. Otherwise a search that
    # itself calls `run_all` would wait for the same lock.
    path = os.environ.pop("SRFO_TURN", "")
    try:
        with exclusive(path or ":memory:", patience=1e6):
            yield
    finally:
        if path:
            os.environ["SRFO_TURN"] = path


def _results(
    tasks: Mapping[str, "_Task"], title: str, workers: int, scheduler: str | None
) -> dict[str, Result]:
    """Each task's result by its key: from the cache, or else run now and stored."""
    cache.prune()
    results: dict[str, Result] = {}
    for key, task in tasks.items():
        if task.is_cacheable and (stored := cache.load(key)) is not None:
            results[key] = stored
    # The keys are hashes, so sorting them mixes the instance sizes and the algorithms. The estimate
    # of the time left is then unbiased, and other load on the machine slows all algorithms equally.
    missing = {key: tasks[key] for key in sorted(tasks) if key not in results}
    ledger.enter({key: tasks[key].work for key in results}, ledger.CACHED)
    if not missing:
        return results
    finished = _run_tasks(missing, workers, scheduler)
    # With a ledger, `srfo reproduce` shows the progress of all notebooks, so no bar is needed here.
    if not ledger.is_kept():
        finished = tracked(finished, title, len(missing))
    for key, code, result in finished:
        results[key] = result
        ledger.enter({key: tasks[key].work}, ledger.RUN)
        # If the source code changed after this process started, a new worker runs other code.
        # The result of such a local worker is used, but not stored.
        same_code = code == cache.CODE
        if scheduler and not same_code:
            raise InputError(
                "The cluster's workers have other versions of srfo, NumPy, numba, SciPy or "
                "OR-Tools than this machine. Install the same there, and restart them."
            )
        if same_code and missing[key].is_cacheable:
            cache.store(key, result)
    return results


@dataclass(frozen=True)
class _Task:
    """A job whose algorithm has been looked up."""

    job: Job
    keyed: KeyedAlgorithm

    @property
    def objectives(self) -> list[Objective] | None:
        """The job's objectives, if it has any."""
        return None if self.job.objectives is None else as_list(self.job.objectives)

    @property
    def is_cacheable(self) -> bool:
        """Whether the algorithm's code has a key, and no objective is a function."""
        return bool(self.keyed.key) and not any(map(callable, self.objectives or ()))

    @property
    def work(self) -> int:
        """A number that is roughly proportional to the running time."""
        return ledger.work_of(self.job.evaluations, len(self.job.portfolio.activities))

    def settings(self) -> dict[str, Any]:
        """The job's seed, evaluations, `schedules` and checked parameters, with their defaults."""
        return {
            "seed": int(self.job.seed),
            "evaluations": int(self.job.evaluations),
            "params": asdict(self.keyed.algorithm.settings(self.job.params)),
            "schedules": bool(self.job.schedules),
        }

    def packed_settings(self) -> dict[str, Any]:
        """The settings and the objectives, as a worker gets them."""
        objectives = self.objectives and by_value(self.objectives, "an objective")
        return self.settings() | {"objectives": objectives}

    def key(self, portfolio: str) -> str:
        """The key of the result in the cache. `portfolio` is the digest of the portfolio."""
        code = self.keyed.key or id(self.keyed)
        objectives = [id(one) if callable(one) else one for one in self.objectives or ()]
        # A search with `objectives` also uses the library moocore, so its version is in the key.
        library = objectives and MORE_LIBRARIES
        name = self.keyed.algorithm.name
        return cache.digest(portfolio, name, code, self.settings(), objectives, library)


def _identity(job: Job) -> str | int:
    """A value that is equal for all jobs with the same algorithm name or object."""
    return job.algorithm if isinstance(job.algorithm, str) else id(job.algorithm)


def _digest(portfolio: Portfolio) -> str:
    """A hash of the fields that `==` compares. Labels, such as the name, are left out."""
    return cache.digest(*(getattr(portfolio, f.name) for f in fields(portfolio) if f.compare))


def _is_small(tasks: Collection[_Task]) -> bool:
    """Whether a batch is known to be below `SMALL_BATCH`.

    A batch with a user's algorithm or with `objectives` never counts as small, because its running
    time is unknown.
    """
    if any(task.keyed.algorithm.name not in BUILT_IN or task.objectives for task in tasks):
        return False
    jobs = [task.job for task in tasks]
    return sum(job.evaluations * len(job.portfolio.activities) for job in jobs) < SMALL_BATCH


def _run_tasks(
    tasks: Mapping[str, _Task], workers: int, scheduler: str | None
) -> Iterator[tuple[str, str, Result]]:
    """Yield the result of `_run` for each task as it ends.

    Without a scheduler, a single task runs in this process. So does a small batch, if the workers
    have not started yet.
    """
    jobs = [task.job for task in tasks.values()]
    portfolios = {id(job.portfolio): job.portfolio for job in jobs}
    packed = {key: pickle.dumps(portfolio) for key, portfolio in portfolios.items()}
    calls = (
        (key, packed[id(task.job.portfolio)], task.keyed.packed, task.packed_settings())
        for key, task in tasks.items()
    )
    if len(jobs) == 1 or (_is_small(tasks.values()) and workers not in _started):
        workers = 1
    _started.add(workers)
    return call_in_parallel(_run, calls, workers, scheduler)


_load_portfolio = lru_cache(maxsize=32)(pickle.loads)


def _run(
    key: str, portfolio: bytes, packed_algorithm: bytes, settings: dict[str, Any]
) -> tuple[str, str, Result]:
    """Run one task in a worker. Return its key, the digest of the code, and the result."""
    settings, algorithm = dict(settings), unpack(packed_algorithm)
    schedules = settings.pop("schedules")
    if settings["objectives"]:
        settings["objectives"] = pickle.loads(settings["objectives"])
    instance = _load_portfolio(portfolio)
    method = watched(algorithm, instance.name, settings["seed"])
    with wrap_user_errors(algorithm):
        front = srfo.solve(instance, algorithm=method, workers=1, **settings)
    assert front.run is not None
    return key, cache.CODE, Result(front.points, front.run, front if schedules else None)
