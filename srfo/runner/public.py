"""The benchmark again, on instances merged from PSPLIB, and on the authors' 2020 workbook."""

import time
from dataclasses import replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

import srfo
from multisched.formats.benchmarks.mm import merge_projects
from multisched.formats.spreadsheets.grid import csv_text
from multisched.model import InputError, Portfolio
from srfo.formats import with_energies, write_portfolio
from srfo.runner.driver import Study, publish, tuning_in
from srfo.runner.fetch import lacking
from srfo.runner.overlap import Files
from srfo.runner.profiles import find_profile, load_yaml
from srfo.study import paths
from srfo.study.runs import Job, run_all
from srfo.study.taguchi import chosen_params

BENCHMARK, STATISTICS = "04_benchmark", "05_statistics"
ORIGIN = "merged from PSPLIB"
_TUNED = "tables/tuning_chosen.csv"


def needed_files() -> list[str]:
    """The files that the suite is made of, by their paths in the folder of `srfo fetch`."""
    suite = _suite()
    projects = [file for spec in suite["instances"].values() for file in spec["projects"]]
    return [*(f"{suite['folder']}/{file}" for file in projects), suite["workbook"]["file"]]


def instances(folder: Path) -> dict[str, Portfolio]:
    """The suite's instances by name, from the files in `folder`."""
    suite, found = _suite(), {}
    for name, spec in suite["instances"].items():
        files = [folder / suite["folder"] / file for file in spec["projects"]]
        merged = merge_projects(files, list(spec["projects"].values()), spec["global"], name)
        found[name] = with_energies(merged, spec["energy_seed"])
    return found


def reproduce_public(
    folder: Path,
    profile: str = "paper",
    out: Path | None = None,
    workers: int | None = None,
    *,
    scheduler: str | None = None,
) -> None:
    """Write the public suite's `tables/` and `figures/` under `out/public`, all or none.

    `folder` is one that `srfo fetch` filled, and the rest is as for `reproduce`. The executed
    notebooks are not kept, and neither are the instances.
    """
    began, folder = time.perf_counter(), Path(folder)
    study = Study.of(profile, out, workers, scheduler)
    steps = {step.name: step for step in study.steps}
    if not steps.keys() >= {BENCHMARK, STATISTICS}:
        raise InputError(f"{study.profile.name}: --public needs {BENCHMARK} and {STATISTICS}.")
    if absent := lacking(folder, needed_files()):
        raise InputError(
            f"{folder}: {len(absent)} of the public suite's files are missing or changed, such as "
            f'{absent[0]}. `srfo fetch "{folder}"` downloads them.'
        )
    settings = load_yaml(find_profile("paper"))[BENCHMARK] | steps[BENCHMARK].parameters
    tuned = _tuned_table(study.out) if settings["levels"] == "tuned" else None
    committed = study.committed("outputs/public/tables")

    written: Files = {}
    with TemporaryDirectory(prefix="srfo-") as merged:
        for name, portfolio in instances(folder).items():
            write_portfolio(portfolio, Path(merged, name))
        changes = {BENCHMARK: {"folder": merged, "origin": ORIGIN}, STATISTICS: {}}
        chosen = [
            replace(steps[name], parameters=steps[name].parameters | change)
            for name, change in changes.items()
        ]
        for files in study.run(chosen, tuning_in(tuned.parent.parent) if tuned else {}):
            written |= {n: data for n, data in files.items() if not n.startswith("notebooks/")}
    params = chosen_params(pd.read_csv(tuned)) if tuned else {}
    written["tables/workbook_fronts.csv"] = _workbook_fronts(folder, settings, params, study)
    publish(written, study.out / "public")
    study.close(study.out / "public", written, committed, began)


def _suite() -> Any:
    return load_yaml(paths.home() / "params" / "public.yml")


def _tuned_table(out: Path) -> Path:
    """The main study's tuned levels. Nothing is tuned on the public instances."""
    for folder in (out, paths.home() / "outputs"):
        if (folder / _TUNED).is_file():
            return folder / _TUNED
    raise InputError(f"{out / _TUNED}: is missing. Run the study without --public first.")


def _workbook_fronts(
    folder: Path, settings: dict[str, Any], params: dict[str, dict[str, Any]], study: Study
) -> bytes:
    """The workbook's fronts under the shared reading, with the benchmark's seeds and budget."""
    spec = _suite()["workbook"]
    portfolio = srfo.read(folder / spec["file"], spec["energy_seed"])
    keys = list(product(settings["algorithms"], range(1, settings["runs"] + 1)))
    jobs = [Job(portfolio, a, seed, settings["evaluations"], params.get(a, {})) for a, seed in keys]
    results = run_all(jobs, "2020 workbook", workers=study.workers, scheduler=study.scheduler)
    rows = [
        (*key, int(makespan), energy)
        for key, result in zip(keys, results, strict=True)
        for makespan, energy in result.points.tolist()
    ]
    return csv_text(("algorithm", "run", "makespan", "energy"), rows).encode()
