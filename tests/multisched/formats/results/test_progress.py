"""Progress files, as CSV and as workbooks."""

import pytest
from saving import SITE, as_csv, faults, save_book

from srfo.formats import read_progress

HEADER = ["project", "activity", "mode", "start"]
ROWS = [
    ["Tower", "Dig", "slow", 0],
    ["Tower", "Cure slabs", "fast", 4],
    ["Hall", "Roof", "only", 2],
]
BEGUN = tuple(map(tuple, ROWS))


def save_csv(folder, rows):
    (folder / "done.csv").write_bytes(as_csv(rows, delimiter=";").encode("utf-16"))
    return folder / "done.csv"


def save_sheet(folder, rows):
    return save_book(folder, {"Progress": rows})


either = pytest.mark.parametrize("save", [save_csv, save_sheet])


def at_five(path, point=None):
    return read_progress(path, SITE, 5, point)


@either
@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *ROWS],
        [["Week 1"], [], ["Project", "Activity", "MODE", "Start (day)", "Notes"], *ROWS],
        [HEADER, ROWS[0], ["", "Cure slabs", "fast", "4,0"], ROWS[2]],
        [HEADER, *ROWS, ["Tower", "Paint", "", ""]],
        [HEADER, *ROWS, ["Tower", "Paint", "only", 5]],
    ],
    ids=["clean", "titled", "project left out", "no start", "starts now"],
)
def test_what_starts_before_now_has_begun(tmp_path, save, rows):
    portfolio = at_five(save(tmp_path, rows))
    assert (portfolio.begun, portfolio.now, portfolio.calendar) == (BEGUN, 5, SITE.calendar)


@either
def test_a_file_of_several_points_needs_one_chosen(tmp_path, save):
    rows = [["point", *HEADER], [1, "Tower", "Dig", "fast", 0], *([2, *row] for row in ROWS)]
    path = save(tmp_path, rows)
    assert at_five(path, 2).begun == BEGUN
    assert (
        "holds points 1 to 2. Name the one that was followed with --progress-point"
        in (faults(path, at_five)[0])
    )
    assert faults(path, lambda path: at_five(path, 3))[0].endswith("has no point 3, only 1 to 2")


@either
def test_one_pass_names_every_misread_row(tmp_path, save):
    rows = [
        HEADER,
        ["Tower", "Digg", "slow", 0],
        ["Hall", "Roof", "only", "x"],
        [*ROWS[1][:2], 3, 1],
    ]
    name, start, mode = faults(save(tmp_path, rows), at_five)
    assert 'row 2, column "activity"' in name
    assert name.endswith('Did you mean "Dig"?')
    assert start.endswith('row 3, column "start": "x" is not a number')
    assert mode.endswith('has no mode "3", only "fast", "slow"')


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([ROWS[1]], 'row 2, column "start": activity "Cure slabs" of project "Tower" began at 4'),
        ([ROWS[0], ROWS[0]], 'row 3, column "activity"'),
        ([["Tower", "Dig", "fast", 0], ROWS[1]], "needs at least 11, with what the begun"),
    ],
)
def test_progress_that_contradicts_the_portfolio_is_placed(tmp_path, rows, cause):
    [line] = faults(save_csv(tmp_path, [HEADER, *rows]), at_five)
    assert line.startswith("done.csv")
    assert cause in line


def test_another_kind_of_workbook_is_refused_by_name(tmp_path):
    (tmp_path / "done.ods").touch()
    assert faults(tmp_path / "done.ods", at_five)[0].endswith("Save it as .xlsx.")
