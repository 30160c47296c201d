"""Runs several notebooks at once, so that some draw figures while another runs searches."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence, Set
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import NamedTuple

import nbformat

from srfo.runner import kernel
from srfo.runner.execute import execute, scrub
from srfo.runner.profiles import NotebookStep
from srfo.runner.study_progress import StudyProgress
from srfo.study import paths

Files = dict[str, bytes]
"""The content of each file, by its path under the output folder."""

AT_ONCE = 4
"""The largest number of notebooks that run at the same time."""
_TUNING = {"03_tuning"}
NEEDS: dict[str, set[str]] = {
    "01_problem": set(),
    "02_algorithm": {"01_problem"},
    "03_tuning": set(),
    "04_benchmark": _TUNING,
    "05_statistics": {"04_benchmark"},
    "06_ablation": _TUNING,
    "07_case": _TUNING,
    "09_optimal": _TUNING,
    "10_plan": set(),
    "11_change": set(),
    "12_extend": _TUNING,
}
"""For each notebook, the notebooks whose tables it loads. It gets no other tables."""
_SUMMARIES = {"08_verdict", "00_start"}


def run_steps(
    steps: Sequence[NotebookStep],
    tables: Mapping[str, bytes],
    variables: Mapping[str, str],
    overlap: bool,
    progress: StudyProgress,
) -> Iterator[Files]:
    """Run the notebooks, and yield the files that each one wrote, in the order of `steps`.

    Each notebook works in a temporary folder of its own, its *stage*. Usually a notebook waits only
    for the notebooks in its entry of `NEEDS`, and its stage starts with only their files.

    In three cases a notebook waits for all notebooks before it in `steps`:

    - It is not in `NEEDS`.
    - A notebook that it needs does not run before it.
    - A user's own notebook runs before it.

    Its stage then starts with `tables`, which are from an earlier run, and with the files of all
    these notebooks.
    """
    stopped, kernels = Event(), list[kernel.Kernel]()
    imports = {step.name: kernel.slow_imports(step.notebook) for step in steps}

    def run(
        step: NotebookStep, stage: Path, old: Mapping[str, bytes], after: list[Future[Files]]
    ) -> Files:
        own = {
            "SRFO_OUT": str(stage),
            "SRFO_TURN": str(stage.parent / "turn"),
            "SRFO_LEDGER": str(stage.parent / "ledger"),
        }
        # The kernel starts and imports while the notebooks that it needs are still running.
        with kernel.started(imports[step.name], {**variables, **own}) as started:
            kernels.append(started)
            given = dict(old)
            for earlier in after:
                given |= earlier.result()
            if stopped.is_set():
                raise CancelledError
            _fill_stage(given, stage)
            notebook = execute(step, started)
        scrub(notebook, _path_placeholders(stage))
        executed = f"{nbformat.writes(notebook)}\n".encode()
        return _written_in(stage) | {f"notebooks/{step.name}.ipynb": executed}

    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="srfo-"))).resolve()
        if any("import srfo" in statements for statements in imports.values()):
            stack.enter_context(kernel.compiling("operators"))
            stack.enter_context(kernel.compiling("decoders"))
        stack.enter_context(progress.shown(folder / "ledger"))
        pool = stack.enter_context(ThreadPoolExecutor(AT_ONCE if overlap else 1))
        results = dict[str, Future[Files]]()
        try:
            plans = _plans(steps, tables)
            if overlap:
                plans = _untuned_first(plans)
            for number, (step, old, waits_for) in enumerate(plans):
                after = [results[name] for name in waits_for]
                results[step.name] = pool.submit(run, step, folder / str(number), old, after)
            for number, step in enumerate(steps, start=1):
                yield results[step.name].result()
                progress.say(f"[{number}/{len(steps)}] {step.name} is done")
        finally:
            stopped.set()
            pool.shutdown(wait=False, cancel_futures=True)
            for running in kernels:
                running.terminate()


class _Plan(NamedTuple):
    """A notebook, the tables that it gets from an earlier run, and the notebooks it waits for."""

    step: NotebookStep
    old: Mapping[str, bytes]
    waits_for: list[str]


def _plans(steps: Sequence[NotebookStep], tables: Mapping[str, bytes]) -> list[_Plan]:
    """A plan for each step, by the rules in the docstring of `run_steps`."""
    plans: list[_Plan] = []
    for step in steps:
        earlier = [plan.step.name for plan in plans]
        if _waits_only_for_needs(step.name, set(earlier)):
            plans.append(_Plan(step, {}, [name for name in earlier if name in NEEDS[step.name]]))
        else:
            plans.append(_Plan(step, tables, earlier))
    return plans


def _untuned_first(plans: list[_Plan]) -> list[_Plan]:
    """Move the notebooks that do not depend on the tuning before the notebooks that do.

    Most notebooks wait for the tuning. The other notebooks can use the cores that the tuning leaves
    idle while it draws its figures.
    """
    tuned: set[str] = set()
    for plan in plans:
        if (tuned | _TUNING).intersection(plan.waits_for):
            tuned.add(plan.step.name)
    return sorted(plans, key=lambda plan: plan.step.name in tuned)


def _waits_only_for_needs(name: str, earlier: Set[str]) -> bool:
    """Whether a notebook has to wait only for its `NEEDS`, and not for all `earlier` notebooks."""
    all_built_in = earlier <= NEEDS.keys() | _SUMMARIES
    return all_built_in and name in NEEDS and NEEDS[name] <= earlier


def _written_in(stage: Path) -> Files:
    """The files that the notebook wrote. The files that it was given have the timestamp 0."""
    new = (file for file in files_in(stage) if file.stat().st_mtime)
    return {file.relative_to(stage).as_posix(): file.read_bytes() for file in new}


def files_in(folder: Path) -> list[Path]:
    """The files at any depth, without hidden ones such as Jupyter's checkpoints."""
    return [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file() and not any(p.startswith(".") for p in file.relative_to(folder).parts)
    ]


def _fill_stage(files: Mapping[str, bytes], stage: Path) -> None:
    """Write the files that a notebook may read into its stage."""
    for name in ("tables", "figures"):
        (stage / name).mkdir(parents=True)
    for name, content in files.items():
        (stage / name).parent.mkdir(parents=True, exist_ok=True)
        (stage / name).write_bytes(content)
        os.utime(stage / name, (0, 0))  # Any later timestamp then means a new file.


def _path_placeholders(stage: Path) -> dict[Path, str]:
    """What an executed notebook shows in place of this machine's folders."""
    return {
        stage: "$SRFO_OUT",
        paths.home(): "..",
        paths.scratch(): "<cache>",
        Path(sys.prefix): "<python>",
        Path.home(): "~",
    }
