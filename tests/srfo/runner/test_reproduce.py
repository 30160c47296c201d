"""The driver, on tiny notebooks of its own and on the quick profile."""

import json
import os
import platform
import signal
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

import nbformat
import pandas as pd
import psutil
import pytest
import yaml
from conftest import ROOT
from distributed import LocalCluster

from multisched.model import InputError
from srfo.runner import record
from srfo.runner.driver import NotebookError, reproduce
from srfo.runner.profiles import find_profile, read_profile
from srfo.study import paths

TABLES = "import os, pathlib; tables = pathlib.Path(os.environ['SRFO_OUT'], 'tables')"


def files(folder):
    found = filter(Path.is_file, folder.rglob("*"))
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in found}


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty study, in a folder whose name would trip a shell or `str.format`."""
    folder = tmp_path / "a {study}"
    for name in ("notebooks", "params"):
        (folder / name).mkdir(parents=True)
    monkeypatch.setattr(paths, "home", lambda: folder)
    return folder


def add_notebook(home, name, *sources):
    first = nbformat.v4.new_code_cell("seed = 0\nruns: int = 1", metadata={"tags": ["parameters"]})
    cells = [first, *map(nbformat.v4.new_code_cell, sources)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), home / "notebooks" / f"{name}.ipynb")


def add_profile(home, name, text):
    (home / "params" / f"{name}.yml").write_text(text)


def test_notebooks_run_in_order_in_this_interpreter(home, tmp_path, monkeypatch, capsys):
    decoy = tmp_path / "jupyter" / "kernels" / "python3"
    decoy.mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "Another environment", "language": "python"}
    (decoy / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    add_notebook(home, "writes", TABLES, "(tables / 'seed.csv').write_text(str(seed))")
    add_notebook(
        home,
        "reads",
        TABLES,
        "import json, sys\n"
        "seen = [(tables / 'seed.csv').read_text(), sys.prefix, os.getcwd()]\n"
        "seen += [os.environ['SRFO_PROFILE'], os.environ['SRFO_WORKERS']]\n"
        "(tables / 'seen.json').write_text(json.dumps(seen))",
    )
    add_profile(home, "paper", "writes: {seed: 7}\nreads:")

    reproduce(workers=3)

    written = files(home / "outputs")
    expected = ["7", sys.prefix, str(home / "notebooks"), "paper", "3"]
    assert json.loads(written["tables/seen.json"]) == expected
    assert {"notebooks/writes.ipynb", "notebooks/reads.ipynb"} < written.keys()
    assert "[2/2] reads" in capsys.readouterr().out


def test_only_the_study_keeps_its_findings_and_may_show_stored_results(home):
    add_notebook(home, "first", "import os; print(repr(os.environ['SRFO_STUDY']))")
    file = home / "notebooks" / "first.ipynb"
    notebook = nbformat.read(file, 4)
    notebook.cells.append(nbformat.v4.new_markdown_cell("It wins.", metadata={"tags": ["finding"]}))
    nbformat.write(notebook, file)
    texts = {}
    for name in ("paper", "long"):
        add_profile(home, name, "first:")
        reproduce(name, home / name)
        texts[name] = (home / name / "notebooks" / "first.ipynb").read_text()
    assert "It wins." in texts["paper"]
    assert "'yes'" in texts["paper"]
    assert "It wins." not in texts["long"]
    assert "'yes'" not in texts["long"]


def test_independent_notebooks_overlap_and_see_only_the_tables_that_they_need(home, tmp_path):
    def meet(own, other):
        return (
            f"import time; pathlib.Path({str(tmp_path / own)!r}).touch()\n"
            f"for _ in range(1200): pathlib.Path({str(tmp_path / other)!r}).exists() "
            "or time.sleep(0.05)\n"
            f"assert pathlib.Path({str(tmp_path / other)!r}).exists()"
        )

    def lists(name):
        return f"(tables / '{name}').write_text(' '.join(sorted(os.listdir(tables))))"

    add_notebook(home, "03_tuning", TABLES, lists("tuning"))
    add_notebook(home, "04_benchmark", TABLES, meet("a", "b"), lists("benchmark"))
    add_notebook(home, "06_ablation", TABLES, meet("b", "a"), lists("ablation"))
    add_notebook(home, "mine", TABLES, lists("mine"))
    add_notebook(home, "07_case", TABLES, lists("case"))
    add_profile(home, "quick", "03_tuning:\n04_benchmark:\n06_ablation:\nmine:\n07_case:")
    (tmp_path / "out" / "tables").mkdir(parents=True)
    (tmp_path / "out" / "tables" / "old").touch()

    reproduce("quick", tmp_path / "out", workers=2)

    seen = files(tmp_path / "out" / "tables")
    assert seen["benchmark"] == seen["ablation"] == b"tuning"
    assert seen["mine"] == b"ablation benchmark old tuning"
    assert seen["case"] == b"ablation benchmark mine old tuning"


def test_a_notebook_that_does_not_need_the_tuning_starts_early(home, tmp_path, monkeypatch):
    monkeypatch.setattr("srfo.runner.overlap.AT_ONCE", 1)
    log = tmp_path / "log"
    for name in ("03_tuning", "04_benchmark", "05_statistics", "10_plan"):
        add_notebook(home, name, f"print({name!r}, file=open({str(log)!r}, 'a'), flush=True)")
    add_profile(home, "quick", "03_tuning:\n04_benchmark:\n05_statistics:\n10_plan:")
    reproduce("quick", tmp_path / "out", workers=2)
    assert log.read_text().split() == ["03_tuning", "10_plan", "04_benchmark", "05_statistics"]


def test_notebooks_side_by_side_do_not_repeat_a_large_batch(home, tmp_path, monkeypatch):
    monkeypatch.setenv("SRFO_CACHE", str(tmp_path / "cache"))
    counts = (
        "from srfo.study import cache, runs\nruns.SMALL_BATCH = 0\n"
        "store, stored = cache.store, []\n"
        "cache.store = lambda key, value: stored.append(store(key, value))"
    )
    for name in ("10_plan", "11_change"):
        tells = f"(tables / '{name}').write_text(str(len(stored)))"
        add_notebook(home, name, TABLES, counts, searching(20, 5000), tells)
    add_profile(home, "quick", "10_plan:\n11_change:")
    reproduce("quick", tmp_path / "out", workers=2)
    seen = files(tmp_path / "out" / "tables")
    assert {seen["10_plan"], seen["11_change"]} == {b"0", b"20"}


def test_a_second_run_gives_the_same_bytes(home, tmp_path, capsys):
    add_notebook(
        home,
        "noisy",
        TABLES,
        "import warnings; warnings.warn('mind' + ' the gap')",
        "print(tables, os.getcwd(), set('abcdefgh'), flush=True); print('more'); object()",
        "import pandas; pandas.DataFrame({'a': [1]}).style",
    )
    add_profile(home, "quick", "noisy: {seed: 1}")

    reproduce("quick")
    reproduce("quick", tmp_path / "again")

    assert not (home / "outputs").exists()
    assert files(home / "srfo-outputs" / "quick") == files(tmp_path / "again")
    text = (tmp_path / "again" / "notebooks" / "noisy.ipynb").read_text()
    nbformat.validate(json.loads(text))
    assert "$SRFO_OUT/tables ../notebooks" in text
    assert "mind the gap" not in text
    assert "mind the gap" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero"),
        ("os._exit(1)", "Kernel died"),
        ("import sys; sys.exit(0)", "SystemExit"),
    ],
)
def test_a_failed_notebook_names_its_cell_and_changes_nothing(home, tmp_path, source, cause):
    out = tmp_path / "out"
    (out / "tables").mkdir(parents=True)
    (out / "tables" / "old.csv").write_text("whole")
    add_notebook(
        home, "fails", TABLES, "(tables / 'old.csv').write_text('half')", source, "'later'"
    )
    add_profile(home, "quick", "fails: {seed: 1}")

    with pytest.raises(NotebookError) as failure:
        reproduce("quick", out)

    assert str(failure.value).startswith(f"fails.ipynb, cell 4 ({source}): {cause}")
    assert files(out) == {"tables/old.csv": b"whole"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("first:\nsecnod:", 'no notebook "secnod". Did you mean "second"'),
        ("first:\nsecond: {sead: 1}", 'second has no parameter "sead". Did you mean "seed"'),
        ("first: {colour: 1}", "It takes: seed, runs"),
        ("first: 3", "must be names with values"),
        ("first: {seed: 2026-01-01}", "Quote a date"),
        ("first:\nfirst:", 'line 2: "first" is repeated'),
        ("first:\n  seed: 1\n runs: 2", "mine.yml, line 3"),
        ("- first", "maps each notebook"),
        ("", "maps each notebook"),
        ("torn:", "notebook torn cannot be read"),
    ],
)
def test_a_bad_profile_fails_before_anything_runs(home, tmp_path, text, message):
    add_notebook(home, "first")
    add_notebook(home, "second")
    (home / "notebooks" / "torn.ipynb").write_text('{"cells": [')
    (tmp_path / "mine.yml").write_text(text)

    with pytest.raises(InputError, match=message):
        reproduce(str(tmp_path / "mine.yml"), tmp_path / "out")

    assert not (tmp_path / "out").exists()


def test_bad_arguments_are_refused(home):
    add_notebook(home, "first")
    add_profile(home, "quick", "first:")
    with pytest.raises(InputError, match='Did you mean "quick"'):
        reproduce("quik")
    with pytest.raises(InputError, match="at least 1"):
        reproduce("quick", workers=0)
    with pytest.raises(InputError, match="would replace their sources"):
        reproduce("quick", home)
    with pytest.raises(InputError, match="cannot write here"):
        reproduce("quick", home / "params" / "quick.yml")


def test_a_profile_of_the_users_called_paper_is_not_the_committed_study(home, tmp_path, capsys):
    add_notebook(home, "first", TABLES, "(tables / 'name').write_text(os.environ['SRFO_PROFILE'])")
    add_profile(home, "paper", "first:")
    (tmp_path / "paper.yml").write_text("first:")
    reproduce(str(tmp_path / "paper.yml"))
    assert not (home / "outputs").exists()
    written = files(home / "srfo-outputs" / "user-paper")
    assert written["tables/name"] == b"user-paper"
    assert json.loads(written["environment.json"])["profile"] == "user-paper"
    assert "committed" not in capsys.readouterr().out


def test_the_closing_words_compare_tables_and_name_stale_files(home, capsys):
    write = "for name in ('same', 'moved', 'new', 'cpu_timing'):\n"
    add_notebook(home, "first", TABLES, write + "    (tables / f'{name}.csv').write_text('1')")
    add_profile(home, "paper", "first:")
    (home / "outputs" / "tables").mkdir(parents=True)
    for name, text in {"same": "1", "moved": "2", "renamed": "1", "cpu_timing": "2"}.items():
        (home / "outputs" / "tables" / f"{name}.csv").write_text(text)

    reproduce()

    assert capsys.readouterr().out.splitlines()[-6:-1] == [
        "Not written by this run, so perhaps stale: tables/renamed.csv",
        "1 of 4 seeded tables equal the committed ones.",
        "Different: moved",
        "Not committed: new",
        "Committed, but no longer written: renamed",
    ]
    machine = (home / "outputs" / "environment.json").read_text()
    assert json.loads(machine)["packages"]["numba"] == version("numba")
    assert platform.node() not in json.loads(machine).values()
    assert sys.prefix not in machine


def test_committed_means_gits_last_commit_where_there_is_one(home):
    table = home / "outputs" / "tables" / "a.csv"
    table.parent.mkdir(parents=True)
    table.write_text("committed")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add"]):
        subprocess.run([*git, *command], cwd=home, check=True, capture_output=True)
    table.write_text("rewritten")
    assert record.committed_tables("outputs/tables") == {"a.csv": b"committed"}


def searching(seeds, evaluations):
    """A cell that writes a table of fronts."""
    return (
        "import srfo\nfrom srfo.study.runs import Job, run_all\n"
        f"portfolio = srfo.read({str(ROOT / 'data' / 'benchmark' / 'small-1')!r})\n"
        f"found = run_all(Job(portfolio, 'srfo', s, {evaluations}) for s in range({seeds}))\n"
        "(tables / 'fronts.csv').write_text(str([result.points.tolist() for result in found]))"
    )


def test_a_cluster_gives_the_same_tables(home, tmp_path, monkeypatch):
    add_notebook(home, "search", TABLES, searching(4, 1000))
    add_profile(home, "quick", "search:")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    # Dask always serves its health over HTTP, so that too gets a free port on loopback.
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    silent = {"scheduler_kwargs": {"dashboard": False}, "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local, **silent) as cluster:
        reproduce("quick", tmp_path / "cluster", scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 4
    monkeypatch.setenv("SRFO_CACHE", str(tmp_path / "another cache"))
    reproduce("quick", tmp_path / "local")
    assert files(tmp_path / "cluster" / "tables") == files(tmp_path / "local" / "tables") != {}


def command_in(home):
    """`srfo reproduce --profile quick` for that study, as a process of its own."""
    code = (
        "import pathlib, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from srfo.study import paths; from srfo.cli import main;"
        f"paths.home = lambda: pathlib.Path({str(home)!r}); main()"
    )
    return [sys.executable, "-c", code, "reproduce", "--profile", "quick", "--workers", "2"]


PAUSES_THE_DRIVER = """
import os, signal, time
kernel = get_ipython().kernel
def pause():  # Between the cell's reply and the end of its output, where papermill counts seconds.
    del kernel.post_handler_hook
    time.sleep(0.3)
    os.kill(os.getppid(), signal.SIGSTOP)
    resume = time.monotonic() + 6
    for line in range(2000):
        print(line, flush=True)
    time.sleep(max(0, resume - time.monotonic()))
    os.kill(os.getppid(), signal.SIGCONT)
kernel.post_handler_hook = pause
"""


def test_a_run_that_is_paused_while_a_cell_prints_goes_on_and_loses_no_line(home):
    add_notebook(home, "prints", PAUSES_THE_DRIVER)
    add_profile(home, "quick", "prints:")
    subprocess.run(command_in(home), cwd=ROOT, check=True, timeout=120)
    executed = nbformat.read(home / "srfo-outputs/quick/notebooks/prints.ipynb", as_version=4)
    assert executed.cells[-1].outputs[0].text.split() == [str(line) for line in range(2000)]


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_a_stopped_run_keeps_its_searches_and_leaves_no_process(home, tmp_path, how):
    add_notebook(home, "search", TABLES, searching(900, 3000))
    add_notebook(home, "waits")
    add_profile(home, "quick", "search:\nwaits:")
    command = command_in(home)
    env = os.environ | {"PYTHONPATH": str(ROOT), "SRFO_CACHE": str(tmp_path)}
    with subprocess.Popen(command, env=env, stderr=subprocess.PIPE, text=True) as driver:
        while not list(tmp_path.glob("runs/*/[!.]*")):
            assert driver.poll() is None, driver.stderr.read()
            time.sleep(0.05)
        family = psutil.Process(driver.pid).children(recursive=True)
        driver.send_signal(how)
        # They all hold the pipe, so it closes only when the last of them has ended.
        errors = driver.communicate(timeout=60)[1]
    assert len(family) >= 4
    assert driver.returncode == (130 if how == signal.SIGINT else -how), errors
    assert "Traceback" not in errors
    assert "Kernel died" not in errors
    assert ("Finished runs are kept" in errors) == (how == signal.SIGINT)
    assert 0 < len(list(tmp_path.glob("runs/*/[!.]*"))) < 900
    assert not (home / "srfo-outputs").exists()


def test_quick_runs_every_notebook(quick):
    sources = {file.name for file in (ROOT / "notebooks").glob("*.ipynb")}
    assert {file.name for file in (quick / "notebooks").glob("*.ipynb")} == sources
    assert list(quick.glob("tables/*.csv"))
    assert list(quick.glob("figures/*.png"))


def test_quick_leaks_no_path_time_or_warning(quick):
    for file in quick.glob("notebooks/*.ipynb"):
        text = file.read_text(encoding="utf-8")
        for leak in (f"{ROOT}/srfo", str(quick), "site-packages", "start_time", '"stderr"'):
            assert leak not in text, file.name


@pytest.mark.parametrize("name", ["paper", "long"])
def test_every_profile_is_valid_and_runs_what_quick_does(name):
    steps = read_profile(find_profile(name))
    quick = yaml.safe_load((ROOT / "params" / "quick.yml").read_text(encoding="utf-8"))
    assert [step.name for step in steps] == list(quick)


def test_the_slow_profiles_are_valid_and_current(capsys):
    assert all(map(read_profile, ROOT.glob("params/slow/*.yml")))
    assert not capsys.readouterr().err


def test_quick_covers_every_reading_in_the_tables_that_others_read(quick):
    def table(name):
        return pd.read_csv(quick / "tables" / f"{name}.csv")

    assert list(table("benchmark_metrics"))[-3:] == ["size", "reading", "score"]
    assert list(table("ablation_scores")) == ["reading", "instance", "variant", "run", "score"]
    for name in ("benchmark_fronts", "benchmark_table4", "wilcoxon", "case_fronts"):
        assert list(table(name))[-1] == "reading"
        assert list(table(name).reading.unique()) == ["literal", "shared", "interleaved"]
    controls = {"srfo", "nsga3", "nsga3+eso", "srfo-without-eso", "srfo-one-kid"}
    assert all(
        controls < set(rows.variant) for _, rows in table("ablation_scores").groupby("reading")
    )
    assert "PSPLIB" not in " ".join(table("verdict_leads").choice), "stored runs are the study's"
    assert set(table("verdict_effort").suite) == {"generated"}
    assert not list(quick.glob("tables/*_stored.*"))
    claims = table("claims").set_index("claim").verdict
    assert set(claims.filter(regex="crossover|repair")) == {"not run"}
    for file in quick.glob("notebooks/*.ipynb"):
        assert "Finding, at the study" not in file.read_text(encoding="utf-8"), file.name


def test_a_run_records_its_size_for_the_next_run_with_the_same_settings(quick):
    size = json.loads((quick / "environment.json").read_text())["size"]
    assert size["searches"] > 100
    assert record.searches_before(size["settings"], quick) == (size["searches"], size["work"])
    assert record.searches_before("other settings", quick) is None
