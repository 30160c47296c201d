"""Choosing a schedule, in Python and on the command line, and the files that a choice leaves."""

import json
from pathlib import Path

import pytest
from openpyxl import load_workbook
from samples import write_samples
from test_cli import edit, run

import srfo
from srfo import Front, InputError, Schedule
from srfo.formats import write_result

FRONT = Front([Schedule((), *point) for point in [(10, 100), (12, 70), (20, 60.5), (40, 55)]])
SOLVE = "solve site --out result --algorithm srfo --evaluations 600"
"""Its front is (5, 39) and (7, 35)."""


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_samples(tmp_path / "site")


def contents():
    return {path.name: path.read_bytes() for path in Path("result").iterdir()}


def record():
    return json.loads(Path("result/run.json").read_text())


@pytest.mark.parametrize(
    ("criteria", "makespan"),
    [
        ({}, 12),
        ({"deadline": 20}, 20),
        ({"deadline": 19.9}, 12),
        ({"energy_cap": 60.5}, 20),
        ({"energy_cap": 60.4}, 40),
        ({"weights": (1, 0)}, 10),
        ({"weights": (0, 1)}, 40),
        ({"deadline": 30, "weights": (0, 1)}, 20),
        ({"energy_cap": 80, "weights": (1, 0)}, 12),
        ({"deadline": 30, "energy_cap": 65}, 20),
    ],
)
def test_pick(criteria, makespan):
    assert FRONT.pick(**criteria).makespan == makespan


@pytest.mark.parametrize(
    ("criteria", "nearest"),
    [
        ({"deadline": 0}, ["point 1: makespan 10 (10 late), energy 100"]),
        ({"energy_cap": 54.9}, ["point 4: makespan 40, energy 55 (0.1 over)"]),
        (
            {"deadline": 15, "energy_cap": 65},
            [
                "point 2: makespan 12, energy 70 (5 over)",
                "point 3: makespan 20 (5 late), energy 60.5",
            ],
        ),
    ],
)
def test_if_none_qualifies_the_nearest_are_named(criteria, nearest):
    with pytest.raises(InputError, match="no schedule of the front") as error:
        FRONT.pick(**criteria)
    assert str(error.value).split("\n  ")[1:] == nearest


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--deadline -1", "deadline must be"),
        ("--energy-cap nan", "energy cap must be"),
        ("--weights 1", "TIME,ENERGY"),
        ("--weights 0,0", "not both 0"),
        ("--now 3", "needs both"),
        ("--progress site/projects.csv", "needs both"),
    ],
)
def test_bad_options_are_found_before_the_search(monkeypatch, options, words):
    monkeypatch.setattr(srfo, "solve", lambda *_, **__: pytest.fail("the search started"))
    assert words in run(f"{SOLVE} {options}", 2).stderr


def test_the_chosen_schedule_is_handed_on_and_can_be_chosen_again():
    assert run(f"{SOLVE} --deadline 9").stdout.split()[-4:] == ["chosen", "2", "7", "35"]
    assert "feasible, makespan 7, energy 35" in run("check site result/schedule.xlsx").stdout
    before = contents()
    for options, point, makespan in ("--weights 1,0", 1, 5), ("--point 2", 2, 7):
        run(f"pick site result {options}")
        assert record()["chosen"] == point
        assert f"makespan {makespan}," in run("check site result/schedule.xlsx").stdout
    assert all(contents()[name] == before[name] for name in ("front.csv", "schedules.csv"))
    run(SOLVE)


def test_a_missed_deadline_saves_the_front_but_hands_nothing_on():
    run(SOLVE)
    assert "makespan 5 (1 late)" in run(f"{SOLVE} --deadline 4", 2).stderr
    assert sorted(contents()) == ["front.csv", "report.html", "run.json", "schedules.csv"]
    run("pick site result --energy-cap 35")
    assert Path("result/schedule.xlsx").exists()


def test_a_pick_that_fails_changes_nothing():
    run(SOLVE)
    before = contents()
    assert "4 over" in run("pick site result --energy-cap 31", 2).stderr
    assert "no point 3" in run("pick site result --point 3", 2).stderr
    assert "not both" in run("pick site result --point 1 --deadline 9", 2).stderr
    assert "not a folder that srfo solve wrote" in run("pick site site", 2).stderr
    edit("site/projects.csv", "Hall,2", "Hall,6")
    assert "does not fit" in run("pick site result", 2).stderr
    assert contents() == before


@pytest.mark.parametrize("name", ["report.html", "schedule.xlsx", "schedules.csv"])
@pytest.mark.parametrize("edited", [False, True])
def test_a_users_own_or_edited_file_stays(name, edited):
    run(SOLVE) if edited else Path("result").mkdir()
    with Path("result", name).open("a") as file:
        file.write("\n")
    before = contents()
    words = f"{name}: has changed" if edited else f"{name}: is not part"
    assert words in run(SOLVE, 2).stderr
    if edited and name != "schedules.csv":
        assert words in run("pick site result", 2).stderr
    assert contents() == before


def test_a_result_from_python_takes_the_old_report_with_it_but_not_an_edited_workbook():
    run(SOLVE)
    Path("result/schedule.xlsx").write_text("mine")
    write_result(srfo.solve(srfo.read("site"), "srfo", evaluations=100), "result")
    assert "report.html" not in contents()
    assert contents()["schedule.xlsx"] == b"mine"


@pytest.mark.parametrize("failing", range(8))
def test_a_failure_at_any_rename_keeps_all_five_files(monkeypatch, failing):
    run(SOLVE)
    before, rename, calls = contents(), Path.replace, iter(range(99))

    def flaky(source, target):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    assert "No space left" in run(f"{SOLVE} --deadline 1", 2).stderr
    assert contents() == before


def test_the_workbook_comes_back_as_progress_and_is_never_overwritten():
    run(f"{SOLVE} --deadline 9")
    Path("result").rename("first")
    progress = "--progress first/schedule.xlsx --now 1"
    assert "is an input" in run(f"solve site --out first {progress}", 2).stderr
    again = "solve site --out first --progress first --progress-point 2 --now 1"
    assert "schedules.csv: is an input" in run(again, 2).stderr
    run(f"{SOLVE} {progress}")
    assert record()["now"] == 1
    run(f"check site result {progress}")
    run("pick site result --point 1")
    assert '"now":1,' in Path("result/report.html").read_text(encoding="utf-8")
    first, new = (
        list(load_workbook(f"{f}/schedule.xlsx").active.values) for f in ("first", "result")
    )
    assert new[:2] == first[:2]
    run("check site result --progress first/schedule.xlsx --now 6", 1)


def test_a_named_code_page_reaches_the_reader():
    for file in Path("site").glob("*.csv"):
        file.write_bytes(file.read_text().replace("Hall", "Зал").encode("koi8-r"))
    run(f"{SOLVE} --encoding koi8-r")
    assert "Зал" in Path("result/schedules.csv").read_text(encoding="utf-8")
    run("check site result --encoding koi8-r")


def test_the_template_solves_and_replaces_nothing():
    run("template mine.xlsx")
    before = Path("mine.xlsx").read_bytes()
    assert "already exists" in run("template mine.xlsx", 2).stderr
    assert "must end in .xlsx" in run("template mine.csv", 2).stderr
    run("solve mine.xlsx --out . --algorithm srfo --evaluations 600")
    run("check mine.xlsx schedule.xlsx")
    assert Path("mine.xlsx").read_bytes() == before
