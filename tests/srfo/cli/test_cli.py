import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT
from samples import TABLES, write_samples
from typer.testing import CliRunner

import srfo
from srfo.cli import app

SOLVE = "solve site --out result --evaluations 600"


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_samples(tmp_path / "site")


def run(command, status=0):
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def edit(path, old, new):
    Path(path).write_text(Path(path).read_text().replace(old, new))


def test_version():
    assert run("--version").stdout == f"srfo {srfo.__version__}\n"


def test_solve_writes_the_front_worked_out_by_hand_and_ends_with_a_table():
    table = [line.split() for line in run(SOLVE).stdout.splitlines()[-4:]]
    assert Path("result/front.csv").read_text() == "point,makespan,energy\n1,5,39\n2,7,35\n"
    assert table == [
        ["schedule", "point", "makespan", "energy"],
        ["fastest", "1", "5", "39"],
        ["balanced", "1", "5", "39"],
        ["greenest", "2", "7", "35"],
    ]


@pytest.mark.parametrize(
    ("options", "row"),
    [
        ("--goal fastest", "fastest 1 5 39 2027-03-05"),
        ("--goal deadline --deadline 6", "chosen 1 5 39 2027-03-05"),
        ("--goal deadline --deadline 2027-03-09", "chosen 1 7 35 2027-03-09"),
    ],
)
def test_a_goal_gives_one_schedule(site, options, row):
    (site / "settings.csv").write_text("setting,value\nstart,2027-03-01\n")
    assert run(f"{SOLVE} {options}").stdout.splitlines()[-1].split() == row.split()
    assert len(Path("result/front.csv").read_text().splitlines()) == 2


def test_a_seed_repeats_byte_for_byte_with_any_number_of_workers():
    for workers in 1, 2:
        run(f"solve site/two.txt --out {workers} --evaluations 900 --seed 5 --workers {workers}")
    for name in "front.csv", "schedules.csv":
        assert Path("1", name).read_bytes() == Path("2", name).read_bytes()


def test_parameters_reach_the_algorithm():
    run(f"{SOLVE} --algorithm srfo --param kids=2")
    assert json.loads(Path("result/run.json").read_text())["parameters"]["kids"] == 2


def test_check_prints_objectives_or_what_is_broken():
    run(SOLVE)
    assert "point 2: feasible, makespan 7, energy 35" in run("check site result").stdout
    edit("result/front.csv", "7,35", "7,34")
    assert "energy is given as 34, but is 35" in run("check site result", 1).stdout
    run("check site result/schedules.csv")
    edit("site/projects.csv", "Hall,2", "Hall,6")
    assert "before the release at 6" in run("check site result/schedules.csv", 1).stdout


def test_drawn_energies_are_announced_and_depend_on_their_own_seed_alone():
    solved = run("solve site/two.txt --out result --evaluations 600 --seed 9 --energy-seed 3")
    assert "energies are generated" in solved.stderr
    assert "Give --energy-seed 3" in run("check site/two.txt result", 2).stderr
    run("check site/two.txt result --energy-seed 3")
    run("convert site/two.txt --out tables --energy-seed 3")
    assert run("check tables result").stderr == ""


def test_convert_keeps_its_input_and_other_tables():
    assert "is the input" in run("convert site --out site/../site --force", 2).stderr
    assert "--force" in run("convert site/one.mm --out site", 2).stderr
    assert all(Path("site", name).read_text() == text for name, text in TABLES.items())
    for _ in range(2):
        run("convert site --out tables")
    run("convert site/one.mm --out tables --force")
    assert srfo.read("tables") == srfo.read("site/one.mm")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve sight --out result", "sight: no such file or folder."),
        ("solve site/projects.csv --out result", "Give the folder"),
        ("solve site", "--out"),
        (f"{SOLVE} --algorithm srf", 'Did you mean "srfo"?'),
        (f"{SOLVE} --time-limit 1", "not both"),
        (f"{SOLVE} --seed -1", "seed"),
        (f"{SOLVE} --goal quick", "front or fastest or deadline"),
        (f"{SOLVE} --goal deadline", "needs --deadline T"),
        (f"{SOLVE} --goal deadline --deadline 4", "earliest finish found is 5"),
        (f"{SOLVE} --energy-seed -1", "--energy-seed"),
        (f"{SOLVE} --param kids", "NAME=VALUE"),
        (f"{SOLVE} --param kids=2 --param kids=3", "twice"),
        (f"{SOLVE} --algorithm srfo --param kidz=2", "kidz"),
        (f"{SOLVE} --algorithm srfo --param kids=many", "many"),
        ("check site plan.csv", "plan.csv: no such file"),
        ("convert site --out site/one.mm", "is not a folder"),
        ("generate --out site/one.mm", "is not a folder"),
        ("reproduce --profile qiuck --out result", "qiuck"),
    ],
)
def test_bad_arguments_exit_2_and_write_nothing(command, words):
    assert words in run(command, 2).stderr
    assert not Path("result").exists()


@pytest.mark.parametrize("command", [SOLVE, "convert site --out result", "check site plan.csv"])
@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("activities.csv", "Dig,,", "Dig,Cure slabs,", "has a cycle"),
        ("activities.csv", "slabs,Dig", "slabs,Dog", '"Dog" is not an activity'),
        ("activities.csv", "7,1,,", "7,3,,", "no mode can run"),
        ("resources.csv", "10.5", "5", "needs at least 5.5"),
    ],
)
def test_a_bad_portfolio_exits_2_with_place_and_cause(site, command, file, old, new, words):
    edit(site / file, old, new)
    result = run(command, 2)
    assert f"{file}, row " in result.stderr
    assert words in result.stderr
    assert result.stdout == ""


def test_an_unusable_folder_is_found_before_the_search(monkeypatch):
    monkeypatch.setattr(srfo, "solve", lambda *_, **__: pytest.fail("the search started"))
    assert "cannot write here" in run("solve site --out site/one.mm/result", 2).stderr


def test_a_full_disk_is_a_message(monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert "projects.csv: No space left" in run("convert site --out tables", 2).stderr
    assert not list(Path("tables").iterdir())


def test_generate_writes_readable_instances():
    assert "instances in made" in run("generate --out made").stdout
    assert len([srfo.read(path) for path in Path("made/benchmark").iterdir()]) == 12


def test_a_failed_notebook_exits_2_with_its_message(monkeypatch):
    from srfo.runner.driver import NotebookError

    def fail(profile, out, workers, scheduler):
        raise NotebookError(f"{profile} {out} {workers}")

    monkeypatch.setattr("srfo.runner.driver.reproduce", fail)
    assert run("reproduce --profile quick --out o --workers 3", 2).stderr == "quick o 3\n"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_ctrl_c_saves_the_best_front_so_far(site, tmp_path):
    out = tmp_path / "result"
    command = [sys.executable, "-m", "srfo", "solve", site, "--out", out, "--time-limit", "900"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=ROOT, stdout=pipe, stderr=pipe, text=True) as process:
        try:
            assert any("Ctrl-C" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            stdout, stderr = process.communicate(timeout=300)
        finally:
            process.kill()
    assert process.returncode == 0, stderr
    assert "Interrupted" in stdout
    assert json.loads((out / "run.json").read_text())["interrupted"]
    run("check site result")


def test_solve_loads_no_slow_library(site, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "srfo", "solve", site, "--out", tmp_path]
    command += ["--algorithm", "srfo", "--evaluations", "100"]  # SRFO+ needs SciPy's LP solver.
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "srfo.cli" in loaded
    assert not loaded & {"pandas", "matplotlib", "papermill", "ortools", "scipy.optimize"}
