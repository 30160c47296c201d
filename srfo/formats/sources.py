"""Finding a portfolio's tables in a folder of CSV files or in a workbook."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from srfo.formats.codepages import code_page
from srfo.formats.grid import Grid, read_bytes, read_csv, unicode_form
from srfo.formats.headers import COLUMNS, fold
from srfo.formats.records import Complaints
from srfo.formats.sheets import read_sheets, sheet_names
from srfo.model import InputError, near_name

MAX_TABLE_ROWS = 250_000


def table_files(folder: Path) -> dict[str, list[Path]]:
    """The files that bear each table's name, in any case or spacing."""
    found: dict[str, list[Path]] = {name: [] for name in COLUMNS}
    try:
        for path in sorted(folder.iterdir()):
            if path.suffix.lower() in (".csv", ".tsv", ".txt") and fold(path.stem) in found:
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
    page, notes = choose_code_page([paths[0] for paths in files.values() if paths], encoding)
    others = {p.stem: p.name for p in folder.iterdir() if p.suffix.lower() == ".csv"}
    for name, paths in files.items():
        if len(paths) > 1:
            complaints.add(str(paths[0]), f"is the same table as {paths[1].name}. Remove one.")
        elif paths:
            try:
                grids[name] = read_csv(paths[0], page, MAX_TABLE_ROWS)
            except InputError as error:
                complaints.include(error)
        elif (hint := _misnamed(name, list(others))) or name != "calendar":
            cause = f"no such file.{hint}" if hint else "no such file"
            complaints.add(str(folder / f"{name}.csv"), cause)
    return grids, notes


def workbook_grids(path: Path, complaints: Complaints) -> dict[str, Grid]:
    """The sheets that hold tables."""
    grids, titles = read_sheets(path, list(COLUMNS), MAX_TABLE_ROWS), sheet_names(path)
    for name in COLUMNS:
        if name not in grids and ((hint := _misnamed(name, titles)) or name != "calendar"):
            complaints.add(str(path), f'has no sheet "{name}".{hint}')
    return grids


def choose_code_page(paths: Sequence[Path], encoding: str | None) -> tuple[str | None, list[str]]:
    """One code page for those of the files that are not Unicode, with a note if it is inferred."""
    legacy = {}
    for path in paths:
        with suppress(InputError):  # Reading the table reports it.
            if not unicode_form(data := read_bytes(path)):
                legacy[path.name] = data
    data = b"\n".join(legacy.values())
    if encoding or not (page := code_page(data)):
        return encoding, []
    cells = re.split('[,;"\t\r\n]+', data.decode(page, "replace"))
    example = next(cell for cell in cells if not cell.isascii())[:40]
    return page, [
        f'{", ".join(legacy)}: not Unicode, so read in code page {page}, which gives "{example}". '
        "If that is misspelt, save as UTF-8."
    ]


def _misnamed(name: str, present: list[str]) -> str:
    """A hint at a table under a slightly wrong name. A calendar must not go unread for that."""
    others = [other for other in present if fold(other) not in COLUMNS]
    if name == "calendar":
        others = [other for other in others if re.fullmatch("[ck]al+[ae]nd[ae]rs?", fold(other))]
    return near_name(name, others).replace("Did you mean", "Is it")
