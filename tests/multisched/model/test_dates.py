"""Dates, working weeks and settings, from the tables through the commands to the result."""

import csv
from datetime import date, datetime
from pathlib import Path

import pytest
from openpyxl import load_workbook
from saving import faults, save_book, save_folder
from typer.testing import CliRunner

import srfo
from srfo.cli import app

MONDAY = date(2027, 3, 1)
PLAN = {
    "activities": [
        ["activity", "predecessors", "mode", "duration", "energy", "not_before"],
        ["Piles", "", "fast", 4, 70, ""],
        ["Piles", "", "slow", 6, 50, ""],
        ["Cap", "Piles", "only", 2, 20, ""],
        ["Done", "Cap", "only", 0, 0, ""],
    ],
    "settings": [["setting", "value"], ["start", MONDAY], ["workdays", "Mon-Fri"]],
    "holidays": [["from", "to"], [date(2027, 3, 3), ""]],
}
"""The working days from time 0 are the 1st, 2nd, 4th, 5th, 8th, 9th, 10th, 11th and 12th."""
SOLVE = "solve site --evaluations 300 --out"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_folder(tmp_path, PLAN)


def run(command, status=0):
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def rows(file, *columns):
    with Path(file).open(encoding="utf-8") as lines:
        return [" ".join(row[c] for c in columns) for row in csv.DictReader(lines)]


def project(release="", deadline=""):
    return PLAN | {"projects": [["project", "release", "deadline"], ["Pier", release, deadline]]}


@pytest.mark.parametrize("save", [save_folder, save_book])
@pytest.mark.parametrize(
    "day",
    [
        *(date(2027, 3, 15), datetime(2027, 3, 15, 8), "2027/3/15", "15/03/2027", "3/15/27"),
        *("15.03.2027", "15-Mar-27", "March 15, 2027", "Mon 15 Mar 2027 08:00", "2027年3月15日"),
    ],
)
def test_a_date_is_its_morning_as_a_start_and_its_evening_as_an_end(tmp_path, save, day):
    tables = project(day, day) | {
        "activities": [["activity", "duration", "not_before", "rig"], ["Piles", 1, day, 1]],
        "resources": [["resource", "capacity"], ["rig", 1]],
        "calendar": [["resource", "from", "to", "capacity"], ["rig", day, day, 2]],
    }
    portfolio = srfo.read(save(tmp_path, tables))
    [pier], [period] = portfolio.projects, portfolio.calendar
    assert (pier.release, pier.activities[0].not_before, period.start) == (9, 9, 9)
    assert (pier.deadline, period.end) == (10, 10)


def test_an_ambiguous_date_is_refused_unless_another_shows_the_order(tmp_path):
    [line] = faults(save_folder(tmp_path, project("03/04/2027")))
    assert line.startswith('projects.csv, row 2, column "release": "03/04/2027" is ambiguous')
    assert line.endswith("Write 2027-03-04 or 2027-04-03.")
    for other, release in ("25/04/2027", 24), ("04/25/2027", 2):
        [pier] = srfo.read(save_folder(tmp_path, project("03/04/2027", other))).projects
        assert pier.release == release


def test_without_a_start_the_earliest_release_date_is_it(tmp_path):
    tables = {
        "projects": [["project", "release"], ["A", date(2027, 3, 5)], ["B", date(2027, 3, 8)]],
        "activities": [["project", "activity", "duration"], ["A", "a", 1], ["B", "b", 1]],
    }
    portfolio = srfo.read(save_book(tmp_path, tables))
    assert [p.release for p in portfolio.projects] == [0, 1]
    assert "The plan starts on the earliest release date, 2027-03-05." in portfolio.notes


def test_every_setting_is_read(tmp_path):
    settings = [
        *(["Setting", "Value"], ["Start date", "1 March 2027"], ["Working week", "Sun-Thu"]),
        *(["hours_per_day", 10], ["site_power", "2 kW"], ["power_limit", 30], ["stat", 1]),
    ]
    holidays = [["from", "to"], ["2027-03-02", "2027-03-04"]]
    portfolio = srfo.read(save_folder(tmp_path, {"settings": settings, "holidays": holidays}))
    assert [portfolio.dates.day_of(time).day for time in range(3)] == [1, 7, 8]
    assert (portfolio.hours_per_day, portfolio.site_power, portfolio.power_limit) == (10, 20, 30)
    assert any('"stat" is not a setting' in note for note in portfolio.notes)


@pytest.mark.parametrize(
    ("table", "row", "cause"),
    [
        ("settings", ["hours_per_day", 25], "at most 24"),
        ("settings", ["start", "2027-04-01"], '"start" is already in row 2'),
        ("holidays", ["2027-02-30", ""], "is not a day of the calendar"),
        ("holidays", ["2027-04-02", "2027-04-01"], "ends before it begins"),
    ],
)
def test_a_bad_setting_or_holiday_is_placed(tmp_path, table, row, cause):
    [line] = faults(save_folder(tmp_path, {table: [*PLAN[table], row]}))
    assert line.startswith(f"{table}.csv, row {len(PLAN[table]) + 1}")
    assert cause in line


def test_a_table_of_that_name_in_another_layout_is_skipped_with_a_warning(tmp_path):
    portfolio = srfo.read(save_folder(tmp_path, {"holidays": [["who", "leave"], ["Li", 20]]}))
    assert portfolio.dates.holidays == ()
    assert portfolio.notes[0].startswith("Warning: holidays.csv: is not read")


def test_the_result_has_the_first_and_last_day_worked_and_is_read_back():
    run(f"{SOLVE} out")
    assert rows("out/schedules.csv", "activity", "start_date", "finish_date")[:3] == [
        "Piles 2027-03-01 2027-03-05",
        "Cap 2027-03-08 2027-03-09",
        "Done 2027-03-09 2027-03-09",
    ]
    run("check site out/schedule.xlsx")
    text = Path("out/schedules.csv").read_text()
    Path("edited.csv").write_text(text.replace("03-08", "03-10"))
    assert 'is not the day that "start" gives' in run("check site edited.csv", 2).stderr


def test_a_deadline_may_be_a_date():
    assert run(f"{SOLVE} out").stdout.split()[-3:] == ["8", "70", "2027-03-11"]
    assert "8, energy 70, finish 2027-03-11" in run("pick site out --deadline 2027-03-11").stdout
    assert "makespan 6" in run("pick site out --deadline 2027-03-10").stdout
    assert "ambiguous" in run("pick site out --deadline 11/03/2027", 2).stderr
    Path("site/settings.csv").unlink()
    assert "has no start date" in run("pick site out --deadline 2027-03-11", 2).stderr


def test_a_deadline_that_cannot_be_met_names_the_project_and_the_earliest_finish(tmp_path):
    save_folder(tmp_path, project(deadline="2027-03-08"))
    message = run(f"{SOLVE} out", 2).stderr
    assert '"Pier", 5 (2027-03-08)' in message
    assert "earliest finish found is 6 (2027-03-09)" in message


@pytest.mark.parametrize(("finish", "makespan"), [("", 6), ("7", 9), ("2027-03-10", 9)])
def test_a_new_plan_from_a_date_honours_work_that_overran(finish, makespan):
    Path("done.csv").write_text(f"activity,mode,start,finish\nPiles,fast,2027-03-01,{finish}\n")
    result = run(f"{SOLVE} out --progress done.csv --now 2027-03-05")
    assert rows("out/front.csv", "makespan", "energy") == [f"{makespan} 90"]
    assert ("reported to last 7, not 4" in result.stderr) == bool(finish)
    run("check site out")
    run("pick site out")
    early = run(f"{SOLVE} out --progress done.csv --now 2027-02-01", 2)
    assert "before the start date" in early.stderr


def test_convert_writes_a_workbook_that_reads_the_same_and_replaces_none_unasked():
    run("convert site --out plan.xlsx")
    assert srfo.read("plan.xlsx") == srfo.read("site")
    assert "--force" in run("convert site --out plan.xlsx", 2).stderr
    assert "is the input" in run("convert plan.xlsx --out plan.xlsx --force", 2).stderr
    run("convert site --out plan.xlsx --force")


def test_the_template_shows_links_and_dates_and_offers_a_real_choice():
    run("template mine.xlsx")
    book, portfolio = load_workbook("mine.xlsx"), srfo.read("mine.xlsx")
    assert {"not_before", "group"} <= {cell.value for cell in book["activities"][1]}
    assert {"site_power", "power_limit"} <= {cell.value for cell in book["settings"]["A"]}
    assert any(activity.links for activity in portfolio.activities.values())
    assert book["projects"]["C1"].value == "deadline"
    assert portfolio.dates.holidays
    assert portfolio.notes == ()
    front = srfo.solve(portfolio, evaluations=6000)
    assert len({front.fastest(), front.balanced(), front.greenest()}) == 3
