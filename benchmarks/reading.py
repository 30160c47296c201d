"""The time to read a file and one four times its size."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from openpyxl import Workbook

import srfo
from benchmarks.options import Options
from benchmarks.timing import Row, side_by_side
from multisched.formats.spreadsheets.grid import csv_text

SIZES = 200, 800
MODES = 1, 2, 3


def tables(activities: int, slip: str = "") -> dict[str, list[list[object]]]:
    """A chain of activities. `slip` is added to the name of every predecessor."""
    header = ["project", "activity", "predecessors", "mode", "duration", "energy", "crane"]
    rows = [
        ["P", f"task {a + 1}", f"task {a}{slip}" if a else "", m, m + a % 9, a % 97 + 0.5, 4 - m]
        for a in range(activities)
        for m in MODES
    ]
    return {
        "projects": [["project", "release"], ["P", 0]],
        "resources": [["resource", "kind", "project", "capacity"], ["crane", "global", "", 3]],
        "activities": [[*header], *rows],
    }


def folder(place: Path, activities: int, slip: str = "") -> Path:
    for name, (header, *rows) in tables(activities, slip).items():
        (place / f"{name}.csv").write_text(csv_text(list(map(str, header)), rows), encoding="utf-8")
    return place


def workbook(place: Path, activities: int) -> Path:
    book = Workbook(write_only=True)
    for name, rows in tables(activities).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(place / "chain.xlsx")
    return place / "chain.xlsx"


def psplib_file(place: Path, activities: int) -> Path:
    jobs = range(1, activities + 1)
    lines = [
        *("PRECEDENCE RELATIONS:", "jobnr. #modes #successors successors"),
        *(f"{job} {len(MODES)} " + (f"1 {job + 1}" if job < activities else "0") for job in jobs),
        *("***", "REQUESTS/DURATIONS:", "jobnr. mode duration R 1", "---"),
        *(f"{job} {mode} {mode + job % 9} {4 - mode}" for job in jobs for mode in MODES),
        *("***", "RESOURCEAVAILABILITIES:", "R 1", "3", "***"),
    ]
    (place / "chain.mm").write_text("\n".join(lines), encoding="ascii")
    return place / "chain.mm"


FORMS: dict[str, Callable[[Path, int], Path]] = {
    "CSV tables": folder,
    "Workbook": workbook,
    "PSPLIB file": psplib_file,
    "Misspelt names": partial(folder, slip="x"),
}


def read(path: Path) -> None:
    with suppress(srfo.InputError):
        srfo.read(path)


def measure(options: Options) -> Iterator[Row]:
    for form, write in FORMS.items():
        with TemporaryDirectory() as one, TemporaryDirectory() as other:
            paths = map(write, (Path(one), Path(other)), SIZES)
            small, large = side_by_side(*(partial(read, p) for p in paths), repeats=options.repeats)
        yield {
            "Form": form,
            f"{SIZES[0]:,} activities (CPU s)": f"{small.cpu:.3f}",
            f"{SIZES[1]:,} activities (CPU s)": f"{large.cpu:.3f}",
            "Ratio": f"{large.cpu / small.cpu:.1f}",
        }
