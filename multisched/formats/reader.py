"""One way in for every kind of portfolio file."""

from pathlib import Path

from srfo.formats.case2020 import SHEETS, read_case2020
from srfo.formats.energy import with_energies
from srfo.formats.headers import COLUMNS, fold
from srfo.formats.mista import read_mista
from srfo.formats.mm import is_project, merge_projects
from srfo.formats.plans import is_plan, read_plan
from srfo.formats.records import Complaints
from srfo.formats.sheets import sheet_names
from srfo.formats.single_mode import KINDS, read_single_mode
from srfo.formats.sources import file_grids, folder_grids, is_table, is_workbook, workbook_grids
from srfo.formats.tables import portfolio_of
from srfo.model import InputError, Portfolio, near_name


def read(path: str | Path, energy_seed: int = 0, *, encoding: str | None = None) -> Portfolio:
    """The portfolio in a folder of CSV tables, a workbook, or a MISTA, PSPLIB or MMLIB file.

    A file from P6, MS Project or another planning tool needs the extra `plans`, and has no
    energies. Other input without energies gets them from `with_energies` under `energy_seed`. CSV
    files that are not Unicode are read in `encoding`, or else in the code page that clearly fits
    them. The portfolio's `notes` say what was assumed. Bad input raises `InputError` with each
    fault's place and cause.
    """
    path = Path(path).expanduser()
    complaints = Complaints(path if path.is_dir() else path.parent)
    if path.is_dir():
        grids, notes = folder_grids(path, encoding, complaints)
        return portfolio_of(grids, complaints, path.resolve().name, notes, energy_seed)
    if not path.exists():
        hint = near_name(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(f"{path}: no such file or folder.{hint}")
    suffix = path.suffix.lower()
    if is_workbook(path):
        titles = sheet_names(path)
        if len(set(SHEETS) & set(titles)) > 1 and not COLUMNS.keys() & map(fold, titles):
            return with_energies(read_case2020(path), energy_seed)
        grids, notes = workbook_grids(path, titles, complaints)
        return portfolio_of(grids, complaints, path.stem, notes, energy_seed)
    if suffix in KINDS:
        return with_energies(read_single_mode(path), energy_seed)
    if is_plan(path):
        return read_plan(path, encoding)
    if is_table(path):
        grids, notes = file_grids(path, encoding, complaints)
        return portfolio_of(grids, complaints, path.stem, notes, energy_seed)
    if suffix not in (".mm", ".sm", ".txt", ""):
        raise InputError(
            f"{path}: is not a folder of CSV tables, a workbook (.xlsx), a MISTA file (.txt), "
            "a benchmark file (.mm, .sm, .rcp, .rcmp) or a planner's file "
            "(such as .xer, .xml or .mpp)"
        )
    if suffix in (".mm", ".sm") or is_project(path):
        return with_energies(merge_projects([path], [0], {}, path.stem), energy_seed)
    return with_energies(read_mista(path), energy_seed)
