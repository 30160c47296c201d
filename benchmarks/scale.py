"""SRFO+ on portfolios of 2,200 and 22,000 activities."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import srfo
from benchmarks.options import Options, Skipped
from benchmarks.timing import Row
from multisched.model import Portfolio
from srfo.formats import write_portfolio
from srfo.study.generator import Shape, generate

SECONDS = 30
SHAPES = Shape(110, 20), Shape(1_100, 20), Shape(1, 2_200), Shape(10, 2_200)

_WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak if sys.platform == "darwin" else 1024 * peak)
"""
"""A child's peak memory starts from its parent's, so the command needs a small parent."""


def command(portfolio: Portfolio, seconds: float) -> Row:
    """Run `srfo solve` on one core. It fails unless every schedule passes the check."""
    with TemporaryDirectory() as folder:
        path, out = Path(folder, "portfolio"), Path(folder, "result")
        write_portfolio(portfolio, path)
        solve = [sys.executable, "-m", "srfo", "solve", str(path), f"--out={out}"]
        solve += ["--algorithm=srfo-plus", f"--time-limit={seconds}", "--workers=1"]
        launched = time.perf_counter()
        watched = [sys.executable, "-c", _WATCHER, *solve]
        done = subprocess.run(watched, capture_output=True, text=True)
        wall = time.perf_counter() - launched
        if done.returncode:
            raise RuntimeError(f"srfo solve failed:\n{done.stderr}")
        run = json.loads((out / "run.json").read_text(encoding="utf-8"))
        front = np.loadtxt(out / "front.csv", delimiter=",", skiprows=1, ndmin=2)
    projects = portfolio.projects
    return {
        "Projects × activities": f"{len(projects):,} × {len(projects[0].activities):,}",
        "Search (s)": f"{run['seconds']:.1f}",
        "Whole command (s)": f"{wall:.1f}",
        "Peak memory (MB)": f"{int(done.stdout) / 1e6:.0f}",
        "Schedules": f"{run['evaluations']:,}",
        "Checked points": str(len(front)),
    }


def measure(options: Options) -> Iterator[Row]:
    if sys.platform == "win32":
        raise Skipped("peak memory comes from getrusage, which Windows lacks")
    portfolios = options.each(generate, [(shape, 1) for shape in SHAPES])
    srfo.solve(portfolios[0], "srfo-plus", evaluations=1)  # Leaves the kernels compiled on disk.
    yield from options.each(command, [(x, options.seconds or SECONDS) for x in portfolios])
