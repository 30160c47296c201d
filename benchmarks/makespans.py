"""The fastest point of SRFO+ against published makespans."""

import csv
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from math import ceil
from pathlib import Path
from typing import TypeVar

import numpy as np

import srfo
from benchmarks.options import Options, shared_folder
from benchmarks.timing import Row, label
from srfo.model import Portfolio, Project

SETS = {"J10": "mista/j10.mm/", "J20": "mista/j20.mm/", "J30": "mista/j30.mm/", "MMLIB": "mmlib/"}
T = TypeVar("T")


def sample(items: Sequence[T], count: int) -> list[T]:
    """Up to `count` items, at even steps through the list."""
    count = min(count, len(items))
    return [items[index * len(items) // count] for index in range(count)]


def fastest(path: Path, evaluations: int) -> int:
    """The least makespan on the front of one run, which spends its budget on the whole front."""
    front = srfo.solve(srfo.read(path), "srfo-plus", seed=1, evaluations=evaluations, workers=1)
    return front.fastest().makespan


def lower_bound(portfolio: Portfolio) -> int:
    """The longest critical path, or the time for a renewable resource's least work if longer."""
    bounds = [_critical_path(portfolio, project) for project in portfolio.projects]
    for resource in portfolio.resources:
        if resource.renewable and resource.capacity:
            users = [p for p in portfolio.projects if resource.project in (None, p.name)]
            work = 0.0
            for project in sorted(users, key=lambda project: -project.release):
                for activity in project.activities:
                    modes = portfolio.runnable_modes(project.name, activity.name)
                    work += min(m.duration * m.demands.get(resource.name, 0) for m in modes)
                bounds.append(project.release + ceil(work / resource.capacity))
    return max(bounds)


def _critical_path(portfolio: Portfolio, project: Project) -> int:
    before = {activity.name: activity.predecessors for activity in project.activities}
    finish: dict[str, int] = {}
    for name in TopologicalSorter(before).static_order():
        start = max((finish[other] for other in before[name]), default=project.release)
        finish[name] = start + min(m.duration for m in portfolio.runnable_modes(project.name, name))
    return max(finish.values())


def _read(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def measure(options: Options) -> Iterator[Row]:
    public = shared_folder("public") / "public"
    published = _read(public / "makespans.csv")
    sets = {name: [x for x in published if x["file"].startswith(at)] for name, at in SETS.items()}
    sets["MISTA"] = [
        {**row, "file": f"mista/{row['instance']}.txt", "kind": "feasible"}
        for row in _read(public / "mista-solutions" / "makespans.csv")
    ]
    chosen = {name: sample(rows, options.sample) for name, rows in sets.items()}
    # The largest go first, so that no core waits long at the end.
    files = [row["file"] for rows in chosen.values() for row in rows][::-1]
    found = options.each(fastest, [(public / file, options.evaluations) for file in files])
    ours = dict(zip(files, found, strict=True))

    for name, rows in chosen.items():
        gaps = np.array([ours[row["file"]] / int(row["makespan"]) - 1 for row in rows])
        yield {
            "Set": name,
            "Files": f"{len(rows)} of {len(sets[name])}",
            "Published values": ", ".join(sorted({row["kind"] for row in rows})),
            "Reached": f"{np.sum(gaps <= 0)} ({np.mean(gaps <= 0):.1%})",
            "Of those, beaten": str(np.sum(gaps < 0)),
            "Mean gap": f"{gaps.mean():.2%}",
            "Worst gap": f"{gaps.max():.1%}",
        }
    for row in chosen["MISTA"]:
        portfolio = srfo.read(public / row["file"])
        makespan, bound = ours[row["file"]], lower_bound(portfolio)
        yield {
            **label(portfolio),
            "SRFO+": str(makespan),
            "Published schedule": row["makespan"],
            "Lower bound": str(bound),
            "Above the bound": f"{makespan / bound - 1:.1%}",
        }
