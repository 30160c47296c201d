"""SRFO+ at 2,000 activities, and how the cost of a schedule grows. Target: 60 s and 1 GB."""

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
from benchmarks.timing import Job, Row, side_by_side
from srfo.formats import write_portfolio
from srfo.model import Portfolio
from srfo.search import Evaluator, flatten, random_genes, repair
from srfo.study.generator import Shape, generate

SECONDS = 60
SIZES = 40, 100, 200, 500, 1_000, 2_000
LISTS = 500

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
        "Projects × activities": f"{len(projects)} × {len(projects[0].activities):,}",
        "Limit (s)": f"{seconds:g}",
        "Search (s)": f"{run['seconds']:.1f}",
        "Whole command (s)": f"{wall:.1f}",
        "Peak memory (MB)": f"{int(done.stdout) / 1e6:.0f}",
        "Schedules": f"{run['evaluations']:,}",
        "Checked points": str(len(front)),
        "Makespans": f"{front[0, 1]:,.0f} to {front[-1, 1]:,.0f}",
    }


def decoding(portfolio: Portfolio) -> Job:
    """To decode random lists and offer them to the archive."""
    evaluate, rng = Evaluator(portfolio), np.random.default_rng(1)
    genes = random_genes(evaluate.problem, LISTS, rng)
    repair(evaluate.problem, genes, rng, True)
    lists = flatten(evaluate.problem, genes)

    def job() -> None:
        evaluate.lists(*lists)

    return job


def measure(options: Options) -> Iterator[Row]:
    if sys.platform == "win32":
        raise Skipped("peak memory comes from getrusage, which Windows lacks")
    shapes = [x for n in SIZES for x in (Shape(n // 20, 20), Shape(1, n))]
    portfolios = options.each(generate, [(shape, 1) for shape in shapes])
    srfo.solve(portfolios[0], "srfo-plus", evaluations=1)  # Leaves the kernels compiled on disk.
    yield from options.each(command, [(x, options.seconds or SECONDS) for x in portfolios[-2:]])

    costs = side_by_side(*map(decoding, portfolios), repeats=options.repeats)
    micros = np.reshape([cost.cpu * 1e6 / LISTS for cost in costs], (-1, 2))
    for size, (many, one) in zip(SIZES, micros, strict=True):
        yield {
            "Activities": f"{size:,}",
            "Projects of 20 (CPU µs)": f"{many:.1f}",
            "Per activity (ns)": f"{1000 * many / size:.0f}",
            "One project (CPU µs)": f"{one:.1f}",
            "Per activity of it (ns)": f"{1000 * one / size:.0f}",
        }
