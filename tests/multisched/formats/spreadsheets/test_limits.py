"""Input past a limit is refused in little time and memory, and no integer overflows."""

import json
import subprocess
import sys
from dataclasses import replace
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pytest
from samples import MM
from saving import CLEAN, SITE, as_csv, edited, faults, save_book, save_folder, swapped

from multisched.decoding.timeline import NEVER, ROW, TIME
from multisched.model import errors
from multisched.model.validate import MAX_COUNTS, MAX_HORIZON
from srfo import Activity, InputError, Mode, Portfolio, Project, check, read, solve
from srfo.formats import read_progress

A = "activities"
CAPPED = """
import json, os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
import srfo
from srfo.formats import read_progress
from srfo.formats import read_schedules

site = srfo.read(sys.argv[1])
readers = {
    "schedules": lambda path: read_schedules(path, site),
    "progress": lambda path: read_progress(path, site, 1),
}
found = {}
for case, path in json.loads(sys.argv[2]).items():
    try:
        found[case] = repr(readers.get(case.split()[0], srfo.read)(path))
    except srfo.InputError as error:
        found[case] = str(error)
print(json.dumps(found))
"""


def more(table, rows):
    return lambda folder: save_folder(folder, CLEAN | {table: [*CLEAN[table], *rows]})


def file(name, text):
    def write(folder):
        (folder / name).write_text(text())
        return folder / name

    return write


def gigabytes(name):
    def write(folder):
        site = save_folder(folder)
        with (site / name).open("wb") as sparse:
            sparse.truncate(2**31)
        return site if name == f"{A}.csv" else site / name

    return write


def inflating(folder):
    with ZipFile(path := save_book(folder), "a", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(50_000_001))
    return path


def jobs(count):
    return MM.replace("3 1 0\n", "".join(f"{job} 1 0\n" for job in range(3, count + 1)), 1)


def sheet_with(cell, value):
    return lambda folder: save_book(folder, touch=lambda book: book[A].__setitem__(cell, value))


MERGED = b'</sheetData><mergeCells><mergeCell ref="A7:XFD1048576"/></mergeCells>'
CASES = {
    "a huge table": (gigabytes(f"{A}.csv"), "limit, 50,000,000"),
    "a huge workbook": (gigabytes("big.xlsx"), "limit, 50,000,000"),
    "a huge PSPLIB file": (gigabytes("big.mm"), "limit, 50,000,000"),
    "a huge MISTA file": (gigabytes("big.txt"), "limit, 50,000,000"),
    "schedules of huge size": (gigabytes("big.csv"), "limit, 50,000,000"),
    "progress of huge size": (gigabytes("big.csv"), "limit, 50,000,000"),
    "progress that inflates": (inflating, "unpacks to"),
    "a workbook that inflates": (inflating, "unpacks to"),
    "lines": (file("a.mm", lambda: "1\n" * 20_000_000), "more lines than the limit"),
    "schedules in one line": (file("a.csv", lambda: "," * 40_000_000), "limit, 1,000,000"),
    "rows": (more("projects", [["x"]] * 250_000), "more rows than the limit, 250,000"),
    "cells": (more(A, [[""] * 1999 + ["x"]] * 5001), "more cells than the limit"),
    "cells under a wide header": (
        lambda folder: save_folder(
            folder, CLEAN | {A: [CLEAN[A][0] + list(range(1900)), *[["x"]] * 6000]}
        ),
        "more cells than the limit",
    ),
    "a stray cell far right": (sheet_with("XFD9", "x"), 'row 9: cell 16,384, "x", is past'),
    "a stray cell far down": (sheet_with("BXX1048576", "x"), "2 projects, 4 activities"),
    "a whole sheet merged": (
        lambda folder: save_book(folder, {A: CLEAN[A]}, xml={b"</sheetData>": MERGED}),
        "3 activities",  # The merged row is a heading.
    ),
    "projects": (more("projects", [[n, 0] for n in range(2000)]), "projects.csv, column"),
    "activities": (
        more(A, [["Hall", n, "", 1, 1, 1] for n in range(50_000)]),
        "50,004 activities are more than the limit, 50,000",
    ),
    "modes": (more(A, [["Hall", "Roof", "", n, 1, 1] for n in range(100)]), "needs 1 to 100"),
    "periods": (
        more("calendar", [["crane", "", n, n + 1, 1] for n in range(20, 20_020)]),
        "20,002 periods are more than the limit",
    ),
    "PSPLIB jobs": (file("a.mm", lambda: jobs(50_001)), "limit, 50,000"),
    "PSPLIB modes": (file("a.mm", lambda: MM.replace("2 2 1 3", "2 99999999999 1 3")), "limit"),
    "PSPLIB resources": (
        file(
            "a.mm", lambda: MM.replace("R 1 R 2 N 1\n4 2 10", "R " * 10_001 + "\n" + "1 " * 10_001)
        ),
        "10,001 resources are more than the limit",
    ),
    "MISTA projects": (file("a.txt", lambda: "9" * 18), "more than the limit, 2,000"),
    "MISTA path": (file("a.txt", lambda: "1 0 0 " + "x" * 9999), "no such file"),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    """What each case gives in one process that has 1 GiB and a minute of CPU for all of them."""
    pytest.importorskip("resource")
    paths = {case: write(tmp_path_factory.mktemp("limit")) for case, (write, _) in CASES.items()}
    site = save_folder(tmp_path_factory.mktemp("limit"))
    command = [sys.executable, "-c", CAPPED, site, json.dumps(paths, default=str)]
    done = subprocess.run(command, capture_output=True, text=True)
    for path in paths.values():
        if path.is_file():
            path.unlink()
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("case", CASES)
def test_outsize_input_gets_its_answer_under_a_cap(outcomes, case):
    assert CASES[case][1] in outcomes[case]


def test_a_flood_of_unknown_names_is_abridged_and_seeks_few_near_names(tmp_path, monkeypatch):
    sought = []
    monkeypatch.setattr(errors, "near_name", lambda name, _: sought.append(name) or "")
    rows = [["Hall", f"task {n}", f"tsk {n}", 1, 1, 1] for n in range(1050)]
    lines = faults(more(A, rows)(tmp_path))
    assert (len(lines), lines[-1], len(sought)) == (51, f"{A}.csv: and 1,000 more", 50)


def test_a_chain_may_be_longer_than_pythons_stack(tmp_path):
    rows = [["Hall", n, n - 1 or "Roof", 1, 1, 1] for n in range(1, 3000)]
    assert len(read(more(A, rows)(tmp_path)).activities) == 3003


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ([(A, 2, "duration", 2**32 + 2)], "larger unit of time"),
        ([(A, 2, "duration", 2**64 + 2)], "too large"),
        ([(A, row, "duration", 4 * 10**8) for row in (2, 4, 6)], "larger unit of time"),
        ([("projects", 2, "release", 2**31)], "larger unit of time"),
        ([("calendar", 2, "to", 2**31)], "larger unit of time"),
        ([("calendar", 3, "from", 2**31)], "larger unit of time"),
        ([("calendar", 2, "capacity", 1e18), (A, 2, "crane", 0.5)], "too many digits"),
        ([("resources", 4, "capacity", 1e18)], "too many digits"),
        ([(A, row, "crane", 9e17) for row in (2, 3)], "too many digits"),
        ([(A, row, "energy", row * 1e10) for row in range(2, 8)], "all too large"),
        ([(A, 2, "energy", 1e-9), (A, 3, "energy", 1e10)], "too many digits"),
    ],
)
def test_numbers_that_would_overflow_are_refused(tmp_path, edits, cause):
    [line] = faults(save_folder(tmp_path, edited(*edits)))
    assert cause in line


@pytest.mark.parametrize("now", [2**31, 2**64])
def test_now_counts_towards_the_horizon(tmp_path, now):
    (path := tmp_path / "done.csv").write_text(as_csv([["project", "activity", "mode", "start"]]))
    assert "larger unit of time" in faults(path, lambda p: read_progress(p, SITE, now))[0]


@pytest.mark.parametrize(
    "mode", [Mode("m", np.int64(2**62), 1), Mode("m", np.int32(2**30), 1), Mode("m", 1, 10**400)]
)
def test_numbers_from_python_do_not_wrap_round(mode):
    with pytest.raises(InputError):
        Portfolio([Project("P", [Activity(name, [mode]) for name in "abcd"])])


def test_the_limits_fit_the_kernels_integers():
    moments = 3 * MAX_COUNTS[A] + 2 * MAX_COUNTS["periods"] + MAX_COUNTS["projects"] + 3
    assert moments * (MAX_COUNTS["resources"] + 1) < ROW
    assert MAX_COUNTS[A] < 2**16
    assert 2 * (MAX_HORIZON + 1) < NEVER >> TIME


def test_a_portfolio_at_the_limits_is_solved_exactly(tmp_path):
    tables = swapped(
        {1230.5: 1e15, 10.5: 5e17}, edited(("projects", 2, "release", MAX_HORIZON - 11))
    )
    portfolio = replace(read(save_folder(tmp_path, tables)), calendar=())
    front = solve(portfolio, "random", evaluations=200, workers=1)
    assert (front.fastest().makespan, front.greenest().energy) == (MAX_HORIZON - 7, 36)
    assert not any(check(portfolio, schedule) for schedule in front)
