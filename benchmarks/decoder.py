"""The vector decoder against the decoder of moments, on the lists of a real search."""

from collections.abc import Iterator

import numpy as np

from benchmarks.floor import Recorder, searched
from benchmarks.options import Options
from benchmarks.timing import EVALUATIONS, Job, Row, label, side_by_side
from multisched.decoding.lanes import NO_LANES, Lanes
from srfo.search import Evaluator
from srfo.study.suite import instance

INSTANCES = "small-1", "small-2", "medium-1", "medium-2", "large-1", "large-2"


def decoding(recorder: Recorder, lanes: Lanes) -> Job:
    """To check, decode and offer the recorded lists, and to find the same makespans."""
    evaluate = Evaluator(recorder.portfolio)
    evaluate.problem = evaluate.problem._replace(lanes=lanes)

    def job() -> None:
        for orders, modes, makespans in recorder.batches:
            if not np.array_equal(evaluate.lists(orders, modes)[:, 0], makespans):
                raise RuntimeError(f"the decoders disagree on {recorder.portfolio.name}")

    return job


def measure(options: Options) -> Iterator[Row]:
    for name in INSTANCES:
        portfolio = instance(f"benchmark/{name}")
        recorder = searched(portfolio)
        jobs = decoding(recorder, NO_LANES), decoding(recorder, recorder.problem.lanes)
        moments, vector = side_by_side(*jobs, repeats=options.repeats)
        nano = 1e9 / EVALUATIONS / len(portfolio.activities)
        yield {
            **label(portfolio),
            "Moments (ns an activity)": f"{moments.cpu * nano:.0f}",
            "Vector": f"{vector.cpu * nano:.0f}",
            "Ratio": f"{moments.cpu / vector.cpu:.2f}",
        }
