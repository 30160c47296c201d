"""The shortest makespans of SRFO+ and PyJobShop against the records for MMLIB100 and MPLIB."""

import csv
from collections.abc import Iterator

import numpy as np
import pyjobshop

import srfo
from benchmarks.makespans import sample
from benchmarks.options import Options, shared_folder
from benchmarks.timing import Row
from multisched.model import Assignment, Portfolio, Schedule

SECONDS = 30
SETS = {"MMLIB100": "mmlib/J100", "MPLIB": "mplib/"}


def by_srfo_plus(portfolio: Portfolio, seconds: float, cores: int) -> int | None:
    """The makespan that `srfo solve --goal fastest` finds."""
    front = srfo.solve(portfolio, "srfo-plus", goal="fastest", time_limit=seconds, workers=cores)
    return front.fastest().makespan


def by_pyjobshop(portfolio: Portfolio, seconds: float, cores: int) -> int | None:
    """The makespan of PyJobShop's CP-SAT model, once checked, or None if it found no schedule."""
    model, tasks, names = pyjobshop.Model(), {}, []
    stocks = {
        r: (model.add_renewable if r.renewable else model.add_consumable)(int(r.capacity))
        for r in portfolio.resources
    }
    for key in portfolio.activities:
        tasks[key] = model.add_task(earliest_start=portfolio.earliest_start(*key))
        own = portfolio.resources_of(key[0])
        for mode in portfolio.runnable_modes(*key):
            used = [stocks[own[name]] for name in mode.demands]
            model.add_mode(tasks[key], used, mode.duration, [*map(int, mode.demands.values())])
            names.append((*key, mode.name))
    for key, activity in portfolio.activities.items():
        for predecessor in activity.predecessors:
            model.add_end_before_start(tasks[key[0], predecessor], tasks[key])
    result = model.solve(time_limit=seconds, display=False, num_workers=cores)
    if not result.best.tasks:
        return None
    rows = (Assignment(*names[task.mode], task.start, task.end) for task in result.best.tasks)
    schedule = Schedule.of(portfolio, rows)
    if broken := srfo.check(portfolio, schedule):
        raise RuntimeError(f"PyJobShop's schedule of {portfolio.name} is infeasible: {broken[0]}")
    return schedule.makespan


SOLVERS = {"SRFO+": by_srfo_plus, "PyJobShop": by_pyjobshop}


def measure(options: Options) -> Iterator[Row]:
    folder, seconds = shared_folder("public/records") / "public/records", options.seconds or SECONDS
    published = list(csv.DictReader((folder / "makespans.csv").read_text().splitlines()))
    for name, prefix in SETS.items():
        every = [row for row in published if row["file"].startswith(prefix)]
        rows = sample(every, options.sample)
        portfolios = [srfo.read(folder / row["file"]) for row in rows]
        found = [
            [solve(p, seconds, options.jobs) for solve in SOLVERS.values()] for p in portfolios
        ]
        records = np.array([int(row["makespan"]) for row in rows])
        for solver, makespans in zip(SOLVERS, np.array(found, float).T, strict=True):
            gaps = (makespans / records - 1)[~np.isnan(makespans)]
            yield {
                "Set": name,
                "Files": f"{len(rows)} of {len(every)}",
                "Solver": solver,
                "Solved": str(len(gaps)),
                "Record reached": str(np.sum(gaps <= 0)),
                "Mean gap": f"{gaps.mean():.2%}" if len(gaps) else "–",
                "Worst gap": f"{gaps.max():.1%}" if len(gaps) else "–",
            }
