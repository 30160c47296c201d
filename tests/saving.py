"""One portfolio as rows, and the ways in which the tests of the readers save it."""

import csv
import io
import re
import shlex
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from srfo import Activity, InputError, Mode, Period, Portfolio, Project, Resource, read

CLEAN = {
    "projects": [["project", "release"], ["Tower", 0], ["Hall", 2]],
    "resources": [
        ["resource", "kind", "project", "capacity"],
        ["crane", "global", "", 2],
        ["site crew", "local", "Tower", 3],
        ["cash", "nonrenewable", "Tower", 10.5],
    ],
    "activities": [
        [
            *("project", "activity", "predecessors", "mode", "duration", "energy"),
            *("crane", "site crew", "cash"),
        ],
        ["Tower", "Dig", "", "fast", 2, 1230.5, 2, 3, 6],
        ["Tower", "Dig", "", "slow", 4, 20, 1, 1, 3.5],
        ["Tower", "Cure slabs", "Dig", "fast", 1, 12, 1, 2, 5],
        ["Tower", "Cure slabs", "Dig", "slow", 3, 8, 0, 1, 2],
        ["Tower", "Paint", "Dig;Cure slabs", "only", 1, 1, 0, 1, 0],
        ["Hall", "Roof", "", "only", 3, 7, 1, 0, 0],
    ],
    "calendar": [
        ["resource", "project", "from", "to", "capacity"],
        ["crane", "", 12, 15, 1],
        ["site crew", "Tower", 14, "", 4.5],
    ],
}

_DIG = (
    Mode("fast", 2, 1230.5, {"crane": 2, "site crew": 3, "cash": 6}),
    Mode("slow", 4, 20, {"crane": 1, "site crew": 1, "cash": 3.5}),
)
_CURE = (
    Mode("fast", 1, 12, {"crane": 1, "site crew": 2, "cash": 5}),
    Mode("slow", 3, 8, {"site crew": 1, "cash": 2}),
)
_TOWER = (
    Activity("Dig", _DIG),
    Activity("Cure slabs", _CURE, ("Dig",)),
    Activity("Paint", (Mode("only", 1, 1, {"site crew": 1}),), ("Dig", "Cure slabs")),
)
SITE = Portfolio(
    (
        Project("Tower", _TOWER),
        Project("Hall", (Activity("Roof", (Mode("only", 3, 7, {"crane": 1}),)),), 2),
    ),
    (
        Resource("crane", "global", 2),
        Resource("site crew", "local", 3, "Tower"),
        Resource("cash", "nonrenewable", 10.5, "Tower"),
    ),
    calendar=(Period("crane", 12, 15, 1), Period("site crew", 14, None, 4.5, "Tower")),
)
"""What `CLEAN` means, built without any reader."""


def each_table(change, tables=CLEAN):
    return {name: change([list(row) for row in rows]) for name, rows in tables.items()}


def each_cell(change, tables=CLEAN):
    return each_table(lambda rows: [[change(cell) for cell in row] for row in rows], tables)


def swapped(words, tables=CLEAN):
    """The tables with these cells replaced, and these names in lists of predecessors."""

    def swap(cell):
        if cell in words or not isinstance(cell, str):
            return words.get(cell, cell)
        return ";".join(str(words.get(part, part)) for part in cell.split(";"))

    return each_cell(swap, tables)


def edited(*edits, tables=CLEAN):
    """The tables with each (table, row as a spreadsheet counts, column, value) set."""
    tables = each_table(list, tables)
    for name, row, column, value in edits:
        tables[name][row - 1][CLEAN[name][0].index(column)] = value
    return tables


def with_column(header, *cells):
    """The tables with one more column of activities."""
    column = [header, *cells, *[""] * 6]
    rows = [[*row, cell] for row, cell in zip(CLEAN["activities"], column, strict=False)]
    return CLEAN | {"activities": rows}


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def save_folder(folder, tables=CLEAN, encoding="utf-8", lead="", suffix=".csv", **dialect):
    folder = folder / "site"
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        (folder / f"{name}{suffix}").write_bytes((lead + as_csv(rows, **dialect)).encode(encoding))
    return folder


def save_typed(folder, activities=None, **others):
    """Save CSV tables as they are typed, with "|" between their rows."""
    for name, text in {"activities": activities, **others}.items():
        if text:
            (folder / f"{name}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return folder


def offered(lines):
    """The roles by header that a shell makes of the --column options in these messages."""
    options = re.findall(r"""--column ("[^"]*"|'[^']*')""", "\n".join(lines))
    return dict(shlex.split(text)[0].rsplit("=", 1) for text in options)


def save_book(folder, tables=CLEAN, touch=None, xml=None):
    """`touch` changes the workbook before it is saved, and `xml` maps bytes of its sheets."""
    book, path = Workbook(), folder / "site.xlsx"
    book.active.title = "Read me"
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    if touch:
        touch(book)
    book.save(data := io.BytesIO())
    with ZipFile(data) as saved, ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for part in saved.namelist():
            content = saved.read(part)
            for old, new in xml.items() if xml and "worksheets" in part else ():
                content = content.replace(old, new)
            archive.writestr(part, content)
    return path


def faults(path, reader=read):
    """The lines of the error that reading raises, without the folder."""
    with pytest.raises(InputError) as caught:
        reader(path)
    return str(caught.value).replace(f"{path if path.is_dir() else path.parent}/", "").splitlines()
