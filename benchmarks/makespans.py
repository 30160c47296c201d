"""The fastest point of SRFO+'s front against PSPLIB's makespans."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

import srfo
from benchmarks.options import Options, shared_folder
from benchmarks.timing import Row

SETS = {"J10": "mista/j10.mm/", "J20": "mista/j20.mm/", "J30": "mista/j30.mm/"}
T = TypeVar("T")


def sample(items: Sequence[T], count: int) -> list[T]:
    """Up to `count` items, at even steps through the list."""
    count = min(count, len(items))
    return [items[index * len(items) // count] for index in range(count)]


def fastest(path: Path, evaluations: int) -> int:
    """The least makespan on the front of one run, which spends its budget on the whole front."""
    front = srfo.solve(srfo.read(path), "srfo-plus", seed=1, evaluations=evaluations, workers=1)
    return front.fastest().makespan


def _read(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def measure(options: Options) -> Iterator[Row]:
    public = shared_folder("public") / "public"
    published = _read(public / "makespans.csv")
    sets = {name: [x for x in published if x["file"].startswith(at)] for name, at in SETS.items()}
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
