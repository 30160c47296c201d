"""Whatever a file holds, a reader gives its result or an `InputError` that names the file.

SRFO_FUZZ sets the number of examples for a wider run.
"""

import os
from datetime import datetime, time, timedelta
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import MISTA, MM
from saving import CLEAN, SITE, as_csv, each_table, save_book, save_folder

from srfo import InputError, check, read
from srfo.formats import read_progress, read_schedules

EXAMPLES = int(os.environ.get("SRFO_FUZZ", "50"))
fuzzed, slowly_fuzzed = settings(max_examples=EXAMPLES), settings(max_examples=EXAMPLES // 3)

WORDS = [
    *sorted({str(cell) for rows in CLEAN.values() for row in rows for cell in row}),
    *("-", "-1", "1,234", "1.234", "1e18", "1e-999", "1e999", "nan", "2-Jan", "1.0", "sep=;"),
    *";,\"'()²٣塔",
    "notes",
    *("\n", "\ufeff", "\xa0", "9" * 18, "9" * 5000, "duration ()", "Dig;Dig", "point", "finish"),
]
SCHEDULE = [
    ["point", "project", "activity", "mode", "start", "finish"],
    [1, "Tower", "Dig", "slow", 0, 4],
    [1, "Tower", "Cure slabs", "fast", 4, 5],
    [1, "Hall", "Roof", "only", 2, 5],
]
places = st.integers(0, 999)
texts = st.sampled_from(WORDS) | st.text(st.characters(exclude_categories=["C"]), max_size=4)
values = (
    texts
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.integers()
    | st.sampled_from([True, "=A1", "#N/A", datetime(2026, 1, 2), time(3), timedelta(2)])
)
splices = st.lists(
    st.tuples(places, st.integers(0, 9), st.binary(max_size=3) | texts.map(str.encode)),
    min_size=1,
    max_size=3,
)


def changes(cells):
    kinds = st.sampled_from(["set", "set", "set", "insert", "copy row", "drop row"])
    return st.lists(st.tuples(kinds, places, places, places, cells), min_size=1, max_size=4)


def changed(tables, edits):
    tables = each_table(list, tables)
    for kind, table, row, column, cell in edits:
        if not (rows := list(tables.values())[table % len(tables)]):
            continue
        cells = rows[row % len(rows)]
        if kind == "drop row":
            rows.remove(cells)
        elif kind == "copy row":
            rows.insert(column % len(rows), list(cells))
        else:
            column %= len(cells)
            cells[column : column + (kind == "set")] = [cell]
    return tables


def spliced(data, edits):
    for at, length, noise in edits:
        at %= len(data) + 1
        data = data[:at] + noise + data[at + length :]
    return data


def attempt(reader, path, folder):
    try:
        return reader(path)
    except InputError as error:
        message = str(error)
    assert message.startswith((str(folder), path.stem))
    return None


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@fuzzed
@given(changes(texts), st.sampled_from(",;\t"))
def test_cells_of_tables(folder, edits, delimiter):
    attempt(read, save_folder(folder, changed(CLEAN, edits), delimiter=delimiter), folder)


@fuzzed
@given(st.sampled_from(list(CLEAN)), st.sampled_from(["utf-8", "utf-16"]), splices)
def test_bytes_of_tables(folder, table, encoding, edits):
    file = save_folder(folder, encoding=encoding) / f"{table}.csv"
    file.write_bytes(spliced(file.read_bytes(), edits))
    attempt(read, file.parent, folder)


@slowly_fuzzed
@given(changes(values), st.sampled_from(["A2:A6", "A1:B2", "C3:I3", "B7:K9"]))
def test_cells_of_workbooks(folder, edits, merged):
    path = save_book(folder, changed(CLEAN, edits), lambda b: b["activities"].merge_cells(merged))
    attempt(read, path, folder)


@slowly_fuzzed
@given(
    st.sampled_from([b'r="2"', b'r="B2"', b't="n"', b"<v>2</v>", b"</row>", b"</sheetData>"]),
    splices,
)
def test_markup_of_workbooks(folder, markup, edits):
    attempt(read, save_book(folder, xml={markup: spliced(markup, edits)}), folder)


@fuzzed
@given(st.sampled_from(["one.mm", "two.txt"]), splices)
def test_bytes_of_psplib_and_mista_files(folder, name, edits):
    for file, text in {"one.mm": MM, "two.txt": MISTA}.items():
        (folder / file).write_bytes(spliced(text.encode(), edits if file == name else []))
    attempt(read, folder / "two.txt", folder)


@fuzzed
@given(changes(st.sampled_from(["", "0", "1", "2", "3", "9" * 18, "R", "N", "-1"])))
def test_numbers_of_psplib_files(folder, edits):
    [rows] = changed({"mm": [line.split() for line in MM.splitlines()]}, edits).values()
    (folder / "alone.mm").write_text("\n".join(map(" ".join, rows)))
    attempt(read, folder / "alone.mm", folder)


@fuzzed
@given(changes(texts), st.just([]) | splices, st.sampled_from([0, 5, 10**30]))
def test_schedules_and_progress(folder, edits, damage, now):
    [rows] = changed({"schedule": SCHEDULE}, edits).values()
    (path := folder / "plan.csv").write_bytes(spliced(as_csv(rows).encode(), damage))
    attempt(partial(read_progress, portfolio=SITE, now=now), path, folder)
    schedules = attempt(partial(read_schedules, portfolio=SITE), path, folder) or {}
    for schedule in schedules.values():
        check(SITE, schedule)
