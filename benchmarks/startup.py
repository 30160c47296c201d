"""The wait before `srfo solve` searches, once its kernels are compiled."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.options import Options
from benchmarks.timing import INSTANCES, Row, label
from srfo.study.paths import home
from srfo.study.suite import instance

EVALUATIONS = 1_000
"""Enough for a few iterations, so that every kernel is loaded."""


def python(*arguments: str) -> None:
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"python {' '.join(arguments)} failed:\n{done.stderr}")


def numba_alone() -> float:
    """Seconds to start Python and import numba, which no compiled search can avoid."""
    launched = time.perf_counter()
    python("-c", "import numba")
    return time.perf_counter() - launched


def children_cpu() -> float:
    times = os.times()
    return times.children_user + times.children_system


def wait(path: Path) -> tuple[float, float]:
    """Seconds from the launch to the saved result, less the search, and all the CPU seconds.

    Both bound the wait from above, since they include checking and writing the front.
    """
    with TemporaryDirectory() as folder:
        out = Path(folder, "result")
        launched, cpu = time.time(), children_cpu()
        python("-m", "srfo", "solve", str(path), f"--out={out}", f"--evaluations={EVALUATIONS}")
        record = out / "run.json"
        search: float = json.loads(record.read_text(encoding="utf-8"))["seconds"]
        return record.stat().st_mtime - launched - search, children_cpu() - cpu


def measure(options: Options) -> Iterator[Row]:
    for path in INSTANCES[::2]:
        folder = home() / "data" / path
        rounds = [(numba_alone(), *wait(folder)) for _ in range(options.repeats + 1)]
        bare, ours, cpu = map(min, zip(*rounds[1:], strict=True))
        yield {
            **label(instance(path)),
            "`import numba` (s)": f"{bare:.2f}",
            "Launch to search, at most (s)": f"{ours:.2f}",
            "Ratio": f"{ours / bare:.1f}",
            "Whole command (CPU s)": f"{cpu:.2f}",
        }
