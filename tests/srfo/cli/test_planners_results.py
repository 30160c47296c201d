"""What the commands write and say for a planner's file."""

import csv
import json
from hashlib import sha256
from pathlib import Path

import pytest
from openpyxl import load_workbook
from plan_data import after, plan, task
from typer.testing import CliRunner

from srfo.cli import app
from srfo.formats import read_schedules, write_portfolio

HEADER = "project,activity,stated_start,stated_finish,start_date,finish_date,cause"
DIG = task("Dig", 40, "03-01", "03-05")
ACCESS = task("Access", 0, "03-08", "03-08 8", after("Dig"), type="START_MILESTONE")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command, with `a.xer` reading as the given portfolio."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("srfo.cli.planning.vega_script", lambda _: " ")
    Path("a.xer").touch()

    def run(portfolio, command):
        monkeypatch.setattr("multisched.formats.plans.read_plan", lambda *_: portfolio)
        return CliRunner().invoke(app, command.split())

    return run


SOLVE = "solve a.xer --algorithm baseline --out out"


def test_the_differences_are_written_counted_kept_by_pick_and_gone_with_their_result(run):
    site = plan(DIG, task("Lay", 8, "03-10", "03-10", after("Dig")))
    assert "1 activity differs from the file's dates" in run(site, SOLVE).stdout
    assert run(site, "pick a.xer out --point 1").exit_code == 0
    header, row = csv.reader(Path("out/differences.csv").read_text().splitlines())
    assert ",".join(header) == HEADER
    assert row[:6] == ["Site", "Lay", "2027-03-10", "2027-03-10", "2027-03-08", "2027-03-08"]
    assert "may be stale" in row[6]

    assert "0 activities differ" in run(plan(DIG), SOLVE).stdout
    assert Path("out/differences.csv").read_text().splitlines() == [HEADER]
    write_portfolio(site, "tables")
    assert "differ" not in run(site, SOLVE.replace("a.xer", "tables")).stdout
    assert not Path("out/differences.csv").exists()


def test_a_users_own_differences_are_not_replaced(run):
    Path("out").mkdir()
    Path("out/differences.csv").write_text("mine")
    assert "is not part of an srfo result" in run(plan(DIG), SOLVE).stderr
    assert [path.read_text() for path in Path("out").iterdir()] == ["mine"]


def test_a_start_milestone_has_its_morning_in_every_file_and_reads_back(run):
    site = plan(DIG, ACCESS)
    assert run(site, SOLVE).stdout.endswith("2027-03-08\n")
    assert "Access,planned,5,5,2027-03-08,2027-03-08" in Path("out/schedules.csv").read_text()
    book = load_workbook("out/schedule.xlsx")
    assert [book["schedule"]["H3"].value.day, book["by project"]["G2"].value.day] == [8, 8]
    checked = run(site, "check a.xer out/schedule.xlsx")
    assert checked.stdout == "point 1: feasible, makespan 5, energy 0, finish 2027-03-08\n"
    assert "reads differently" not in checked.stderr
    Path("typed.csv").write_text("activity,start,finish\nAccess,2027-03-08,2027-03-08\n")
    assert read_schedules("typed.csv", site)[1].assignments[0][3:] == (5, 5)


def store(rows, now=0, planned_from=None):
    """A result as the release d8fc008 wrote it, which has no differences and no labels."""
    schedules = "point,project,activity,mode,start,finish,start_date,finish_date\n"
    for name, start, finish, first, last in rows:
        schedules += f"1,Site,{name},planned,{start},{finish},2027-{first},2027-{last}\n"
    notes = ["A plan has one mode for each activity."]
    if now:
        notes.append(f"Begun activities keep their dates. The rest is planned from {planned_from}.")
    digests = {"schedules.csv": sha256(schedules.encode()).hexdigest()}
    record = {"format": 1, "version": "1", "energy_seed": None, "now": now, "notes": notes}
    Path("old").mkdir()
    Path("old/schedules.csv").write_bytes(schedules.encode())
    Path("old/run.json").write_text(json.dumps(record | {"sha256": digests}))


DUG = "Dig", 0, 5, "03-01", "03-05"
PAUSED = task("Dig", 80, "03-01", "04-09", left=40, began=True)
MISTYPED = task("Fence", 8, "03-15", "03-15", began=True)


@pytest.mark.parametrize(
    ("tasks", "status", "stored", "verdict", "differs"),
    [
        ([DIG], None, ([DUG],), "feasible", False),
        ([DIG, ACCESS], None, ([DUG, ("Access", 5, 5, "03-05", "03-05")],), "feasible", True),
        (
            [PAUSED],
            "03-15",
            ([("Dig", 0, 15, "03-01", "03-19")], 10, "2027-03-15"),
            "infeasible",
            True,
        ),
        (
            [DIG, MISTYPED],
            "03-01",
            (
                [("Dig", 11, 16, "03-16", "03-22"), ("Fence", 10, 11, "03-15", "03-15")],
                11,
                "2027-03-16",
            ),
            "feasible",
            True,
        ),
    ],
    ids=["the same", "a milestone's day", "a pause", "the day of the rest"],
)
def test_a_stored_result_opens_and_is_told_if_its_plan_reads_differently(
    run, tasks, status, stored, verdict, differs
):
    store(*stored)
    done = run(plan(*tasks, status=status), "check a.xer old")
    assert done.stdout.startswith(f"point 1: {verdict}")
    assert ("now reads differently" in done.stderr) == differs
    assert ("should be solved again" in done.stderr) == differs


def test_progress_that_the_user_reported_is_no_other_reading(run):
    site = plan(DIG, task("Lay", 8, "03-08", "03-08", after("Dig")))
    Path("done.csv").write_text("activity,start,finish\nDig,0,7\n")
    assert run(site, f"{SOLVE} --progress done.csv --now 3").exit_code == 0
    done = run(site, "check a.xer out")
    assert done.stdout.startswith("point 1: feasible, makespan 8")
    assert "reads differently" not in done.stderr
