"""--column serves every command that reads a table, and a result remembers it."""

import json
from pathlib import Path

import pytest
from saving import save_typed
from test_cli import run

import srfo

COLUMNS = "--column Vorgang=activity --column Dauer=duration --column Nach=predecessors"
SOLVE = "solve bau.csv --out result --algorithm srfo --evaluations 50"


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_typed(
        tmp_path,
        bau="Vorgang;Dauer;Nach|Aushub;4;|Rohre;3;Aushub",
        stand="Vorgang;Beginn|Aushub;1|Rohre;5",
    )


def test_a_result_opens_without_the_options_even_once_the_headers_are_renamed():
    run(f"{SOLVE} {COLUMNS}")
    assert json.loads(Path("result/run.json").read_text())["columns"]["Dauer"] == "duration"
    for command in "pick bau.csv result", "check bau.csv result/schedule.xlsx":
        assert "makespan 7" in run(command).stdout
    save_typed(Path(), bau="Task,Days,After|Aushub,4,|Rohre,3,Aushub")
    assert "makespan 7" in run("check bau.csv result").stdout


def test_export_reads_the_table_as_it_was_solved():
    run(f"{SOLVE} {COLUMNS}")
    assert "and no point 9" in run("export bau.csv result out.xml --point 9", 2).stderr


def test_progress_and_schedules_take_roles_too():
    assert '--column "Vorgang=activity"' in run(SOLVE, 2).stderr
    options = f"{COLUMNS} --column Beginn=start"
    assert "makespan 8" in run(f"check bau.csv stand.csv {options}").stdout
    run(f"{SOLVE} --progress stand.csv --now 2 {options}")
    assert "makespan 8" in run("pick bau.csv result").stdout


def test_converted_tables_need_no_options():
    run(f"convert bau.csv --out tables {COLUMNS}")
    assert [mode.duration for mode in srfo.read("tables").modes.values()] == [4, 3]


@pytest.mark.parametrize(
    ("value", "cause"),
    [("Dauer", "takes HEADER=ROLE"), ("Dauer=lag", "two roles"), ("Beginn=start", "no table has")],
)
def test_a_wrong_option_is_bad_input(value, cause):
    assert cause in run(f"{SOLVE} {COLUMNS} --column {value}", 2).stderr
