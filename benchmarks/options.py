"""How much to measure, and on how many cores."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed, parallel_config

ROOT = Path(__file__).parent.parent
T = TypeVar("T")


class Skipped(Exception):
    """A benchmark cannot run here, for the reason given."""


@dataclass(frozen=True)
class Options:
    """The command line's options."""

    repeats: int = 3
    seconds: float | None = None
    """In place of each benchmark's own time limit."""
    seeds: int = 3
    sample: int = 20
    evaluations: int = 300_000
    jobs: int = field(default_factory=cpu_count)

    def each(self, function: Callable[..., T], tasks: Iterable[tuple[Any, ...]]) -> list[T]:
        """`function(*task)` for each task, started in order, in one process per job."""
        with parallel_config("loky", inner_max_num_threads=1):
            pool = Parallel(self.jobs, batch_size=1)
            return list(pool(delayed(function)(*task) for task in tasks))


def shared_folder(needed: str) -> Path:
    """The folder of other people's data, provided that it holds `needed`."""
    folder = Path(os.environ.get("SRFO_SHARED", ROOT.parent / "shared"))
    if not (folder / needed).is_dir():
        raise Skipped(f"no {needed}/ data in ../shared or in $SRFO_SHARED")
    return folder
