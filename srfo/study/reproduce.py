"""Run the study: a profile's notebooks, one after another."""

import filecmp
import shutil
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import joblib
import nbformat

from srfo.model import InputError
from srfo.study import paths
from srfo.study.execute import NotebookError, execute, scrub
from srfo.study.profiles import Step, find_profile, read_profile

__all__ = ["NotebookError", "reproduce"]


def reproduce(profile: str = "paper", out: Path | None = None, workers: int | None = None) -> None:
    """Run a profile's notebooks and write `notebooks/`, `tables/` and `figures/` under `out`.

    `profile` is a name in `params/` or the path of a YAML file. `out` defaults to `outputs/` for
    `paper` in a checkout and to `srfo-outputs/PROFILE` otherwise; `workers`, to every core.

    Raises `InputError` for bad input before any notebook runs, and `NotebookError` for a notebook
    that fails, which then has changed nothing under `out`.
    """
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers must be at least 1, not {workers}.")
    file = find_profile(profile)
    steps = read_profile(file)
    out = _default_folder(file) if out is None else Path(out)
    _prepare(out)
    variables = {"SRFO_PROFILE": file.stem, "SRFO_WORKERS": str(workers or joblib.cpu_count())}

    width = max(len(step.name) for step in steps)
    began = time.perf_counter()
    for number, step in enumerate(steps, start=1):
        start = time.perf_counter()
        _run(step, out, variables)
        seconds = time.perf_counter() - start
        print(f"[{number}/{len(steps)}] {step.name:<{width}} {seconds:6.1f} s", flush=True)
    print(f"Ran profile {file.stem} in {time.perf_counter() - began:.0f} s. Results are in {out}")


def _default_folder(profile: Path) -> Path:
    if not paths.in_checkout():
        return Path("srfo-outputs", profile.stem)
    if profile.resolve() == paths.home() / "params" / "paper.yml":
        return paths.home() / "outputs"
    return paths.home() / "srfo-outputs" / profile.stem


def _prepare(out: Path) -> None:
    """Make the folder, and find out now, not after the first notebook, if it is of no use."""
    if (out / "notebooks").resolve() == (paths.home() / "notebooks").resolve():
        raise InputError(f"{out}: the executed notebooks would replace their sources there.")
    try:
        out.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=out).close()
    except OSError as error:
        raise InputError(f"{out}: cannot write a folder there ({error.strerror}).") from None


def _run(step: Step, out: Path, variables: dict[str, str]) -> None:
    """Run a notebook on a copy of the tables so far, and publish its files if it succeeds."""
    with TemporaryDirectory(prefix="srfo-") as folder:
        stage = Path(folder).resolve()
        for name in ("tables", "figures"):
            (stage / name).mkdir()
        if (out / "tables").is_dir():
            shutil.copytree(out / "tables", stage / "tables", dirs_exist_ok=True)
        notebook = execute(step, {**variables, "SRFO_OUT": str(stage)})
        scrub(
            notebook,
            {
                stage: "$SRFO_OUT",
                paths.home(): "..",
                paths.scratch(): "<cache>",
                Path(sys.prefix): "<python>",
                Path.home(): "~",
            },
        )
        executed = stage / "notebooks" / f"{step.name}.ipynb"
        executed.parent.mkdir(parents=True, exist_ok=True)
        executed.write_bytes(f"{nbformat.writes(notebook)}\n".encode())
        _publish(stage, out)


def _publish(stage: Path, out: Path) -> None:
    """Copy what changed. Nothing is replaced until every new file lies whole beside its place."""
    drafts: dict[Path, Path] = {}
    try:
        for file in sorted(filter(Path.is_file, stage.rglob("*"))):
            target = out / file.relative_to(stage)
            if not (target.is_file() and filecmp.cmp(file, target, shallow=False)):
                target.parent.mkdir(parents=True, exist_ok=True)
                drafts[target] = target.with_name(f".{target.name}.partial")
                shutil.copyfile(file, drafts[target])
        for target, draft in drafts.items():
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{out}: cannot write the results there ({error}).") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
