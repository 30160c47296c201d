"""Many searches at once: spread over the cores, and remembered on disk."""

import os
import pickle
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

import srfo
from srfo.algorithms import ALGORITHMS
from srfo.formats.atomic import write_whole
from srfo.model import Front, Portfolio, Run
from srfo.study import paths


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


def run_all(jobs: Iterable[Job], title: str = "runs") -> list[Result]:
    """The jobs' results, in order. Only those that the cache lacks are run."""
    jobs = list(jobs)
    inputs = {id(job.portfolio): job.portfolio for job in jobs}
    digests = {key: _digest(p.projects, p.resources) for key, p in inputs.items()}
    files = [_file(job, digests[id(job.portfolio)]) for job in jobs]
    results = {file: result for file in files if (result := _load(file))}
    missing = {file: job for file, job in zip(files, jobs, strict=True) if file not in results}
    if missing:
        workers = int(os.environ.get("SRFO_WORKERS", -1))
        parallel = joblib.Parallel(workers, return_as="generator_unordered")
        done = parallel(joblib.delayed(_run)(file, job) for file, job in missing.items())
        for file, result in tqdm(done, title, len(missing), leave=False, mininterval=2):
            write_whole(file, pickle.dumps(result))
            results[file] = result
    return [results[file] for file in files]


def _run(file: Path, job: Job) -> tuple[Path, Result]:
    front = srfo.solve(
        job.portfolio,
        job.algorithm,
        seed=job.seed,
        evaluations=job.evaluations,
        params=job.params,
        workers=1,
    )
    assert front.run is not None
    return file, Result(front.points, front.run, front if job.schedules else None)


def _file(job: Job, portfolio: str) -> Path:
    params = asdict(ALGORITHMS[job.algorithm].params.of(job.params))
    settings = job.algorithm, params, int(job.seed), int(job.evaluations), job.schedules
    return paths.scratch() / "runs" / _code() / _digest(portfolio, settings)


def _load(file: Path) -> Result | None:
    try:
        result = pickle.loads(file.read_bytes())
    except Exception:  # A damaged pickle can raise almost anything.
        return None
    return result if isinstance(result, Result) else None


@cache
def _code() -> str:
    """A digest of all that decides a search's result."""
    package = Path(srfo.__file__).parent
    sources = [
        f for part in ("model", "search", "algorithms") for f in package.glob(f"{part}/*.py")
    ]
    texts = [file.read_bytes() for file in sorted([*sources, package / "check.py"])]
    return _digest(texts, [version(name) for name in ("numpy", "numba", "scipy", "ortools")])


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:32]
