"""Finding tables in a folder of CSV files, in one such file or in a workbook."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

from srfo.formats.codepages import code_page, foreign_cells
from srfo.formats.grid import Grid, read_csv
from srfo.formats.headers import COLUMNS, fold
from srfo.formats.records import Complaints
from srfo.formats.sheets import SUFFIXES, read_sheets, sheet_names
from srfo.formats.text import read_bytes, unicode_form
from srfo.model import InputError

MAX_TABLE_ROWS = 250_000
_TEXT = (".csv", ".tsv", ".txt")
_FOREIGN = (".xls", ".xlsb", ".ods", ".numbers")
_TABULAR = (*_TEXT, *SUFFIXES, *_FOREIGN)


def is_workbook(path: Path) -> bool:
    """Whether the file is named as a workbook. Other kinds than Excel's own are refused."""
    if path.suffix.lower() in _FOREIGN:
        raise InputError(f"{path}: is a kind of workbook that srfo cannot read. Save it as .xlsx.")
    return path.suffix.lower() in SUFFIXES


def table_files(folder: Path) -> dict[str, list[Path]]:
    """The files that bear each table's name, in any case or spacing."""
    found: dict[str, list[Path]] = {name: [] for name in COLUMNS}
    try:
        for path in sorted(folder.iterdir()):
            if path.suffix.lower() in _TEXT and fold(path.stem) in found:
                found[fold(path.stem)].append(path)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from error
    return {
        name: [path for path in paths if path.suffix.lower() == ".csv"] or paths
        for name, paths in found.items()
    }


def folder_grids(
    folder: Path, encoding: str | None, complaints: Complaints
) -> tuple[dict[str, Grid], list[str]]:
    """The tables that can be read, and notes of what was assumed."""
    files, grids = table_files(folder), {}
    pages, notes = _code_pages([paths[0] for paths in files.values() if paths], encoding)
    visible = (p for p in sorted(folder.iterdir()) if not p.name.startswith((".", "~")))
    others = {p.name: p.stem for p in visible if p.suffix.lower() in _TABULAR}
    for name, paths in files.items():
        if len(paths) > 1:
            complaints.add(str(paths[0]), f"is the same table as {paths[1].name}. Remove one.")
        elif paths:
            try:
                grids[name] = read_csv(paths[0], pages[paths[0]], MAX_TABLE_ROWS)
            except InputError as error:
                complaints.include(error)
        elif (hint := _misnamed(name, others)) or name != "calendar":
            cause = f"no such file.{hint}" if hint else "no such file"
            complaints.add(str(folder / f"{name}.csv"), cause)
    return grids, notes + _unread_calendars(grids, list(others))


def workbook_grids(
    path: Path, titles: Sequence[str], complaints: Complaints
) -> tuple[dict[str, Grid], list[str]]:
    """Those of the workbook's sheets, `titles`, that hold tables, and notes of what was assumed."""
    grids = read_sheets(path, list(COLUMNS), MAX_TABLE_ROWS)
    others = {title: title for title in titles if fold(title) not in COLUMNS}
    for name in COLUMNS:
        if name not in grids and ((hint := _misnamed(name, others)) or name != "calendar"):
            complaints.add(str(path), f'has no sheet "{name}".{hint}')
    return grids, _unread_calendars(grids, titles)


def single_grid(path: Path, sheet: str, encoding: str | None) -> tuple[Grid, list[str]]:
    """A CSV file, or a workbook's sheet of this name or else its first, with any notes."""
    if not is_workbook(path):
        pages, notes = _code_pages([path], encoding)
        return read_csv(path, pages[path]), notes
    if not (titles := sheet_names(path)):
        raise InputError(f"{path}: has no sheets")
    title = next((title for title in titles if fold(title) == sheet), titles[0])
    return read_sheets(path, [title])[title], []


def _code_pages(
    paths: Sequence[Path], encoding: str | None
) -> tuple[dict[Path, str | None], list[str]]:
    """Each file's code page, with a note where it is inferred. One for all is tried first."""
    pages: dict[Path, str | None] = dict.fromkeys(paths, encoding)
    legacy, known = {}, set[str]()
    for path in () if encoding else paths:
        with suppress(InputError):  # Reading the table reports it.
            if form := unicode_form(data := read_bytes(path)):
                cells = foreign_cells(data[:200_000].decode(form, "replace").encode())
                known.update(cell.decode(errors="replace") for cell in cells)
            else:
                legacy[path] = foreign_cells(data)
    common, notes = code_page([cell for cells in legacy.values() for cell in cells], known), []
    for path, cells in legacy.items():
        pages[path] = page = common or code_page(cells, known)
        if page and cells:
            notes.append(
                f"{path.name} is not Unicode, so it is read in code page {page}, which gives "
                f'"{cells[0].decode(page)[:40]}". If that is misspelt, give --encoding.'
            )
    return pages, notes


def _misnamed(name: str, stems: Mapping[str, str]) -> str:
    """A hint at a table under a slightly wrong name. A calendar must not go unread for that."""
    others = {fold(s): full for full, s in stems.items() if fold(s) not in COLUMNS.keys() - {name}}
    if name == "calendar":
        near = [stem for stem in others if re.fullmatch("[ck]al+[ae]nd[ae]rs?", stem)]
    else:
        near = [stem for stem in others if name in stem] or get_close_matches(name, others)
    return f' Is it "{others[near[0]]}"?' if near else ""


def _unread_calendars(grids: Mapping[str, Grid], names: Sequence[str]) -> list[str]:
    """Such as "calendar (1).csv", which may be meant, or set aside on purpose."""
    unread = [name for name in names if "calendar" in fold(name) and "calendar" not in grids]
    return [f'"{name}" is not read. A calendar must be named "calendar".' for name in unread]
