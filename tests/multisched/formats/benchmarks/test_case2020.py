"""The 2020 workbook: the real one where it is at hand, and a small one of the same form."""

import subprocess
import sys

import pytest
from openpyxl import Workbook

import srfo


@pytest.fixture
def real(shared):
    return shared / "public" / "case-2020" / "case_problem.xlsx"


@pytest.fixture
def book():
    """One project: a start marker, one real activity, an end marker and one of padding."""
    main = [["I", 1], ["J", 4], ["K", 2], ["N1", 3], ["N2", 1]]
    main += [["RRC", 2, 5, 6], ["NRC", 1.5], ["RD", 7]]
    successors = [["Project"], [1, 1, 2], [None, 2, 3], [None, 3, 4], [None, 4]]
    modes = [["Project"]]
    for activity in range(1, 5):
        ways = [[10, 2, 0, 1, 1.25], [30, 1, 1, 0, 0.5]] if activity == 2 else [[0] * 5] * 2
        modes += [[1, activity, 1, *ways[0]], [None, None, 2, *ways[1]]]
    book = Workbook()
    for name, rows in {"Main": main, "Successors": successors, "DM": modes}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def read(book, folder, **options):
    book.save(folder / "case.xlsx")
    return srfo.read(folder / "case.xlsx", **options)


def test_a_small_workbook_reads_cell_for_cell(book, tmp_path):
    portfolio = read(book, tmp_path)
    links = {name: a.predecessors for (_, name), a in portfolio.activities.items()}
    assert links == {"1": (), "2": ("1",), "3": ("2",)}
    mode = portfolio.modes["P1", "2", "1"]
    assert (mode.duration, mode.demands) == (10, {"R1": 2, "R3": 1, "N1": 1.25})
    assert [(r.kind, r.capacity) for r in portfolio.resources] == [
        ("global", 2),
        ("local", 5),
        ("local", 6),
        ("nonrenewable", 1.5),
    ]
    assert portfolio == srfo.formats.with_energies(portfolio, 0)
    assert read(book, tmp_path, energy_seed=1) == srfo.formats.with_energies(portfolio, 1)


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("DM", "D4", "ten", 'sheet "DM", row 4, column "D": "ten" is not a number'),
        ("DM", "H5", None, 'row 5, column "H": is empty'),
        ("DM", "B4", 3, "row 4: should be project 1, activity 2, mode 1"),
        ("DM", "A10", 1, "row 10: is beyond the counts"),
        ("Successors", "C3", 9, 'row 3, column "C": project 1 has no activity 9'),
        ("Successors", "D3", 1, "case.xlsx: .*cycle"),
        ("Main", "A8", "when", 'has no row "RD"'),
        ("Main", "D6", None, 'row 6: "RRC" has 2 values, not 3'),
        ("Main", "B2", 10**12, "ends before project 1, activity 5"),
        ("Main", "B3", 0, "row 2: is beyond the counts"),
        ("Main", "B7", 0.1, 'case.xlsx: budget "N1" .* needs at least 0.5'),
    ],
)
def test_a_damaged_cell_is_named(book, tmp_path, sheet, cell, value, message):
    book[sheet][cell] = value
    with pytest.raises(srfo.InputError, match=message):
        read(book, tmp_path)


def test_another_workbook_and_a_cut_file_are_refused(book, tmp_path):
    del book["DM"]
    with pytest.raises(srfo.InputError, match='has no sheet "DM"'):
        read(book, tmp_path)
    file = tmp_path / "case.xlsx"
    file.write_bytes(file.read_bytes()[:2000])
    with pytest.raises(srfo.InputError, match="is damaged"):
        srfo.read(file)


def test_the_real_workbook_reads_as_described(real):
    portfolio = srfo.read(real)
    assert [len(p.activities) for p in portfolio.projects] == [21, 13, 26, 18]
    for project in portfolio.projects:
        empty = [a.name for a in project.activities if not any(m.duration for m in a.modes)]
        assert empty == ["1", project.activities[-1].name]
    assert [p.release for p in portfolio.projects] == [0, 240, 360, 600]
    kinds = ("global", "local", "nonrenewable")
    assert [[r.capacity for r in portfolio.resources if r.kind == kind] for kind in kinds] == [
        [3, 3, 3, 2, 2, 3, 1, 2],
        [8] * 8,
        [47, 0, 21, 11, 70, 0, 37, 18],
    ]
    assert portfolio.time_unit == "minutes"
    assert any("generated" in note for note in portfolio.notes)


def test_srfo_finds_its_shortest_makespan(real, tmp_path):
    assert srfo.solve(srfo.read(real), "srfo", seed=2).fastest().makespan == 3159
    command = ["solve", real, "--algorithm", "srfo", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "srfo", *command], check=True, capture_output=True)
    assert (tmp_path / "front.csv").read_text().splitlines()[1].startswith("1,3159,")
