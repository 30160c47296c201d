"""SRFO+ against pymoo and CP-SAT, at equal wall time on one core."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median

import numpy as np

from benchmarks.contest import Outcome, timed
from benchmarks.options import Options
from benchmarks.timing import Row, label, spread
from srfo.study.metrics import hypervolume_share, reference_front
from srfo.study.suite import instance

SECONDS = 5
INSTANCES = "small-1", "medium-1", "large-1"
COMPETITORS = {
    "srfo-plus": "SRFO+",
    "pymoo:NSGA2": "pymoo NSGA-II",
    "pymoo:NSGA3": "pymoo NSGA-III",
    "exact": "CP-SAT (`exact`)",
}
RACE = "medium-1"
"""Where our NSGA-III runs too, to compare its speed with pymoo's."""


def rate(runs: list[Outcome]) -> float:
    """The median number of schedules a second."""
    return median(run.evaluations / run.seconds for run in runs)


def measure(options: Options) -> Iterator[Row]:
    portfolios = {name: instance(f"benchmark/{name}") for name in INSTANCES}
    entries = [
        (name, who, seed)
        for name in INSTANCES
        for seed in range(1, options.seeds + 1)
        for who in (*COMPETITORS, "nsga3")
        if who in COMPETITORS or name == RACE
    ]
    seconds = options.seconds or SECONDS
    tasks = [(portfolios[name], who, seed, seconds) for name, who, seed in entries]
    runs: dict[tuple[str, str], list[Outcome]] = defaultdict(list)
    for (name, who, _), result in zip(entries, options.each(timed, tasks), strict=True):
        runs[name, who].append(result)

    for name in portfolios:
        found = [run.points for who in COMPETITORS for run in runs[name, who]]
        best = reference_front(np.concatenate(found))
        for who, title in COMPETITORS.items():
            own = runs[name, who]
            yield {
                "Instance": name,
                "Algorithm": title,
                "Share of hypervolume": spread([hypervolume_share(r.points, best) for r in own]),
                "Least makespan": f"{median(run.points[0, 0] for run in own):g}",
                "Least energy": f"{median(run.points[-1, 1] for run in own):,.1f}",
                "Schedules a second": "–" if who == "exact" else f"{rate(own):,.0f}",
            }

    ours, theirs = rate(runs[RACE, "nsga3"]), rate(runs[RACE, "pymoo:NSGA3"])
    yield {
        **label(portfolios[RACE]),
        "Our NSGA-III (schedules a second)": f"{ours:,.0f}",
        "pymoo's": f"{theirs:,.0f}",
        "Ratio": f"{ours / theirs:.1f}",
    }
