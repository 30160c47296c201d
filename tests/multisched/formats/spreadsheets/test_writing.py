"""What srfo writes, it reads back, now and in later releases."""

import csv
from dataclasses import replace
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook
from saving import SITE, faults, save_book, swapped
from typer.testing import CliRunner

from multisched.formats.results.progress import read_progress
from multisched.formats.spreadsheets.headers import COLUMNS
from multisched.model import Assignment, Front, Schedule
from multisched.report import schedule_workbook
from srfo import Activity, InputError, Mode, Period, Portfolio, Project, Resource, check, read
from srfo.cli import app
from srfo.formats import (
    read_schedules,
    write_portfolio,
    write_result,
    write_template,
    write_workbook,
)

AWKWARD = ["=1+1", "a;b", "c, d", "e f", '"g"', "<b>x</b>", "$x_1$", "塔楼", "برج", "1.10", "2-Jan"]


def chain(names):
    """Each name as a project, a resource, an activity, a mode and a predecessor."""
    activities = [
        Activity(name, (Mode(name, 1, 1.234, {name: 0.5}),), tuple(names[:index]))
        for index, name in enumerate(names)
    ]
    return Portfolio(
        [Project(name, activities) for name in names[:2]],
        [Resource(name, "global", 1.125) for name in names],
        calendar=[Period(names[0], 90, 99, 0)],
    )


def test_awkward_names_survive_and_none_starts_a_formula(tmp_path):
    write_portfolio(chain(AWKWARD), tmp_path)
    assert read(tmp_path) == chain(AWKWARD)
    for file in tmp_path.iterdir():
        rows = csv.reader(file.read_text(encoding="utf-8").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith("=")]


@given(st.lists(st.text("ab1 ;,'\"=-()\n\xa0é塔", min_size=1, max_size=4), max_size=3, unique=True))
def test_any_names_are_read_back_or_refused_unwritten(tmp_path_factory, names):
    folder = tmp_path_factory.mktemp("names")
    portfolio = chain([*filter(str.strip, names), "last"])
    try:
        write_portfolio(portfolio, folder)
    except InputError:
        assert not list(folder.iterdir())
    else:
        assert read(folder) == portfolio


def test_convert_keeps_the_calendar_and_the_units(tmp_path):
    book = save_book(
        tmp_path, swapped({"duration": "Duration (天)", "energy": "Energy (kWh (net))"})
    )
    done = CliRunner().invoke(app, ["convert", str(book), "--out", str(tmp_path / "tables")])
    assert done.exit_code == 0
    portfolio = read(tmp_path / "tables")
    assert (portfolio, portfolio.time_unit, portfolio.energy_unit) == (SITE, "天", "kWh (net)")


def test_an_older_calendar_does_not_outlive_its_portfolio(tmp_path):
    write_portfolio(SITE, tmp_path)
    write_portfolio(replace(SITE, calendar=()), tmp_path)
    assert read(tmp_path).calendar == ()


def test_the_template_reads_as_it_is_and_explains_every_column(tmp_path):
    write_template(path := tmp_path / "mine.xlsx")
    portfolio = read(path)
    assert (portfolio.time_unit, portfolio.energy_unit, portfolio.notes) == ("days", "kWh", ())
    assert portfolio.activities["Tower", "Hand over"].predecessors == ("Roof", "Services")
    assert Period("crane", 12, 15, 1) in portfolio.calendar
    write_portfolio(portfolio, tmp_path / "tables")
    assert read(tmp_path / "tables") == portfolio
    book = load_workbook(path)
    explained = {row[:2] for row in book["guide"].values}
    assert {(table, column) for table in COLUMNS for column in COLUMNS[table]} <= explained
    book["activities"].append(["Hall", "Paint", "Cladding", "normal", 2, 30])
    book.save(path)
    assert read(path).activities["Hall", "Paint"].predecessors == ("Cladding",)
    assert "already exists" in faults(path, write_template)[0]


def test_a_result_is_read_back_under_any_names(tmp_path):
    portfolio = chain([*AWKWARD, " padded\xa0"])
    rows = [Assignment(*key, time, time + 1) for time, key in enumerate(portfolio.modes)]
    schedule = Schedule.of(portfolio, rows)
    write_result(Front((schedule,)), tmp_path)
    assert read_schedules(tmp_path, portfolio) == {1: schedule}


FORMAT_1 = {
    "front.csv": "point,makespan,energy\n1,8,36\n",
    "schedules.csv": "point,project,activity,mode,start,finish\n1,Tower,Dig,slow,0,4\n"
    "1,Tower,Cure slabs,slow,4,7\n1,Tower,Paint,only,7,8\n1,Hall,Roof,only,2,5\n",
    "run.json": '{"format": 1, "version": "1.0.0", "energy_seed": null, "new key": 0}',
}
"""A stored result. Every release must read it as it stands here."""


@pytest.fixture
def stored(tmp_path):
    for name, text in FORMAT_1.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_a_result_of_format_1_opens(stored):
    [schedule] = read_schedules(stored, SITE).values()
    assert (schedule.makespan, schedule.energy, check(SITE, schedule)) == (8, 36, [])


def test_a_result_of_a_later_format_asks_for_a_later_release(stored):
    (stored / "run.json").write_text(FORMAT_1["run.json"].replace(": 1,", ": 2,"))
    assert "a later srfo" in faults(stored, lambda folder: read_schedules(folder, SITE))[0]
    assert "a later srfo" in faults(stored, lambda folder: read_progress(folder, SITE, 1))[0]


# XML 1.0, section 2.2, allows no other control character than tab, line feed and return.
NOT_IN_XML = "".join(chr(code) for code in [*range(32), 0xFFFE, 0xFFFF] if code not in (9, 10, 13))
LIKE_ESCAPES = ["a_x000B_b", "a_x005F_b", "a_xFFFF\uffffb", "a_x0041_b"]


def one_after_another(portfolio):
    rows = [Assignment(*key, time, time + 1) for time, key in enumerate(portfolio.modes)]
    return Schedule.of(portfolio, rows)


@pytest.mark.parametrize("name", ["a\uffffb", f"a{NOT_IN_XML}b", *LIKE_ESCAPES], ids=ascii)
def test_both_workbooks_keep_what_xml_forbids_and_what_looks_like_its_escape(tmp_path, name):
    portfolio, path = chain([name, "last"]), tmp_path / "book.xlsx"
    write_workbook(portfolio, path)
    assert read(path) == portfolio
    schedule = one_after_another(portfolio)
    path.write_bytes(schedule_workbook(portfolio, schedule, 1))
    assert read_schedules(path, portfolio) == {1: schedule}


@pytest.mark.parametrize(
    ("label", "cause"),
    [("a\ud800b", "holds a surrogate"), ("a" + "\uffff" * 5000, "longer than a cell")],
    ids=["surrogate", "too long once escaped"],
)
def test_text_that_no_cell_can_keep_is_refused_unwritten(tmp_path, label, cause):
    activity = Activity("Dig", (Mode("only", 1, 1, {}),), group=label)
    with pytest.raises(InputError, match=cause):
        write_workbook(Portfolio([Project("Tower", [activity])], []), tmp_path / "book.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_schedule_shows_what_its_cells_cannot_keep():
    portfolio = replace(SITE, name="a\udcffb", notes=("long " * 7000,))
    data = schedule_workbook(portfolio, one_after_another(portfolio), 1)
    totals = {
        quantity: value for quantity, value, _ in load_workbook(BytesIO(data))["totals"].values
    }
    assert totals["portfolio"] == "a_xDCFF_b"
    assert totals["note"].endswith("(cut: too long for a cell)")
