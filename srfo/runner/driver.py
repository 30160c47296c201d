"""Run the study: a profile's notebooks, one after another."""

import os
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import joblib
import nbformat

from srfo.formats.atomic import require_writable, write_together
from srfo.model import InputError
from srfo.runner import kernel, record
from srfo.runner.execute import NotebookError, execute, scrub
from srfo.runner.profiles import Step, find_profile, read_profile
from srfo.study import paths
from srfo.study.pool import connect

__all__ = ["NotebookError", "reproduce"]

Files = dict[str, bytes]
"""Contents by their paths under the output folder."""


def reproduce(
    profile: str = "paper",
    out: Path | None = None,
    workers: int | None = None,
    *,
    scheduler: str | None = None,
) -> None:
    """Run a profile's notebooks and write `notebooks/`, `tables/` and `figures/` under `out`.

    `profile` is a name in `params/` or the path of a YAML file. `out` defaults to `outputs/` for
    `paper` in a checkout and to `srfo-outputs/PROFILE` otherwise; `workers`, to every core.
    With a `scheduler`'s address, the searches run on that Dask cluster.

    Raises `InputError` for bad input before any notebook runs, and `NotebookError` for a notebook
    that fails, which then has changed nothing under `out`.
    """
    began = time.perf_counter()
    study = Study.of(profile, out, workers, scheduler)
    committed = study.committed("outputs/tables")
    tables = {f"tables/{file.name}": file.read_bytes() for file in _files(study.out / "tables")}
    written: Files = {}
    for files in study.run(study.steps, tables):
        publish(files, study.out)
        written |= files
    study.close(study.out, written, committed, began)


@dataclass(frozen=True)
class Study:
    """One call's checked settings."""

    profile: Path
    steps: list[Step]
    out: Path
    workers: int
    scheduler: str | None

    @classmethod
    def of(
        cls, profile: str, out: Path | None, workers: int | None, scheduler: str | None
    ) -> "Study":
        """Find out now, not after the first notebook, if any setting is of no use."""
        file = find_profile(profile)
        out = _default_folder(file) if out is None else Path(out)
        return cls.of_steps(file, read_profile(file), out, workers, scheduler)

    @classmethod
    def of_steps(
        cls, file: Path, steps: list[Step], out: Path, workers: int | None, scheduler: str | None
    ) -> "Study":
        """The same for these steps, as if they stood in that file."""
        if workers is not None and workers < 1:
            raise InputError(f"The number of workers must be at least 1, not {workers}.")
        if (out / "notebooks").resolve() == (paths.home() / "notebooks").resolve():
            raise InputError(f"{out}: the executed notebooks would replace their sources there.")
        require_writable(out)
        with connect(scheduler) if scheduler else nullcontext():
            return cls(file, steps, out, workers or joblib.cpu_count(), scheduler)

    def committed(self, folder: str) -> Files | None:
        """The tables to compare with, if this is the profile that wrote them."""
        return record.committed_tables(folder) if _is_paper(self.profile) else None

    def run(self, steps: Sequence[Step], tables: Mapping[str, bytes]) -> Iterator[Files]:
        """Run notebooks on a copy of `tables`, and yield what each wrote once it has succeeded."""
        with ExitStack() as stack:
            stage = Path(stack.enter_context(TemporaryDirectory(prefix="srfo-"))).resolve()
            for name in ("tables", "figures"):
                (stage / name).mkdir()
            for name, content in tables.items():
                (stage / name).write_bytes(content)
            variables = {
                "SRFO_OUT": str(stage),
                "SRFO_PROFILE": self.profile.stem,
                "SRFO_FOLDER": str(self.profile.resolve().parent),
                "SRFO_WORKERS": str(self.workers),
                "SRFO_SCHEDULER": self.scheduler or "",
            }
            kernels = (stack.enter_context(kernel.started(s.notebook, variables)) for s in steps)
            waiting = next(kernels)
            if any("import srfo" in kernel.slow_imports(step.notebook) for step in steps):
                stack.enter_context(kernel.compiling())
            width = max(len(step.name) for step in steps)
            for number, step in enumerate(steps, start=1):
                start = time.perf_counter()
                # The next kernel starts and imports while this one works.
                current, waiting = waiting, next(kernels, waiting)
                for file in _files(stage):
                    os.utime(file, (0, 0))  # A later time then shows what this notebook wrote.
                notebook = execute(step, current)
                current.stop()
                scrub(notebook, _nicknames(stage))
                new = (file for file in _files(stage) if file.stat().st_mtime)
                files = {file.relative_to(stage).as_posix(): file.read_bytes() for file in new}
                files[f"notebooks/{step.name}.ipynb"] = f"{nbformat.writes(notebook)}\n".encode()
                yield files
                seconds = time.perf_counter() - start
                count = f"[{number}/{len(steps)}]".rjust(2 * len(str(len(steps))) + 3)
                print(f"{count} {step.name:<{width}} {seconds:6.1f} s", flush=True)

    def close(self, out: Path, written: Files, committed: Files | None, began: float) -> None:
        """Record the machine, name what an earlier run left behind, and compare the tables."""
        machine = record.environment(self.profile.stem, self.workers, bool(self.scheduler))
        publish({"environment.json": machine.encode()}, out)
        seconds = time.perf_counter() - began
        print(f"Ran profile {self.profile.stem} in {seconds:.0f} s. Results are in {out}")
        # A profile of the user's may well run only some notebooks.
        if self.profile.resolve().parent == paths.home() / "params":
            found = (f for kind in ("notebooks", "tables", "figures") for f in _files(out / kind))
            names = (file.relative_to(out).as_posix() for file in found)
            if left := [name for name in names if name not in written]:
                print(f"Not written by this run, so perhaps stale: {', '.join(left)}")
        if committed is not None:
            tables = {Path(n).name: data for n, data in written.items() if n.startswith("tables/")}
            print(record.comparison(tables, committed))


def publish(files: Mapping[str, bytes], out: Path) -> None:
    """Replace the files that changed, all of them or none."""
    try:
        changed: dict[Path, bytes | str] = {
            out / name: content
            for name, content in files.items()
            if not ((out / name).is_file() and (out / name).read_bytes() == content)
        }
        if changed:
            write_together(changed)
    except OSError as error:
        raise InputError(f"{out}: cannot write the results there ({error}).") from None


def _files(folder: Path) -> list[Path]:
    """The files at any depth, without hidden ones such as Jupyter's checkpoints."""
    return [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file() and not any(p.startswith(".") for p in file.relative_to(folder).parts)
    ]


def _is_paper(profile: Path) -> bool:
    return profile.resolve() == paths.home() / "params" / "paper.yml"


def _default_folder(profile: Path) -> Path:
    if not paths.in_checkout():
        return Path("srfo-outputs", profile.stem)
    return paths.home() / ("outputs" if _is_paper(profile) else f"srfo-outputs/{profile.stem}")


def _nicknames(stage: Path) -> dict[Path, str]:
    return {
        stage: "$SRFO_OUT",
        paths.home(): "..",
        paths.scratch(): "<cache>",
        Path(sys.prefix): "<python>",
        Path.home(): "~",
    }
