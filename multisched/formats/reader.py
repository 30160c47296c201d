"""One way in for every kind of portfolio file. Each kind's code is imported when it is needed."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from multisched.formats.energy import with_energies
from multisched.model import InputError, Portfolio, near_name

if TYPE_CHECKING:
    from multisched.formats.spreadsheets.column_roles import ColumnRoles


def read(
    path: str | Path,
    energy_seed: int = 0,
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Portfolio:
    """The portfolio in a folder of CSV tables, a workbook, or a MISTA, PSPLIB or MMLIB file.

    A file from P6, MS Project or another planning tool needs the extra `plans`, and has no
    energies. Other input without energies gets them from `with_energies` under `energy_seed`. CSV
    files that are not Unicode are read in `encoding`, or else in the code page that clearly fits
    them. `columns` says what the columns of tables are, as in `{"Dauer": "duration"}`, and the role
    "ignore" skips one. The portfolio's `notes` say what was assumed. Bad input raises `InputError`
    with each fault's place and cause.
    """
    from multisched.formats.spreadsheets import sources
    from multisched.formats.spreadsheets.assembly import portfolio_of
    from multisched.formats.spreadsheets.column_roles import ColumnRoles
    from multisched.formats.spreadsheets.complaints import Complaints

    path, roles = Path(path).expanduser(), ColumnRoles.of(columns)
    complaints = Complaints(path if path.is_dir() else path.parent)
    if path.is_dir():
        grids, notes = sources.folder_grids(path, encoding, complaints, roles)
        return portfolio_of(grids, complaints, path.resolve().name, notes, energy_seed, roles)
    if not path.exists():
        hint = near_name(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(f"{path}: no such file or folder.{hint}")
    if sources.is_workbook(path):
        return _read_workbook(path, energy_seed, roles)
    if sources.is_table(path, roles):
        grids, notes = sources.file_grids(path, encoding, complaints)
        return portfolio_of(grids, complaints, path.stem, notes, energy_seed, roles)
    _refuse_roles(path, roles)

    from multisched.formats import plans
    from multisched.formats.benchmarks import single_mode

    if path.suffix.lower() in single_mode.KINDS:
        return with_energies(single_mode.read_single_mode(path), energy_seed)
    if plans.is_plan(path):
        return plans.read_plan(path, encoding)
    return with_energies(_read_multi_mode(path), energy_seed)


def _refuse_roles(path: Path, roles: "ColumnRoles") -> None:
    """Raise `InputError` if a role is meant for a file that holds no tables."""
    if headers := roles.unapplied():
        raise InputError(f'{path}: is not read as a table, so it has no column "{headers[0]}"')


def _read_workbook(path: Path, energy_seed: int, roles: "ColumnRoles") -> Portfolio:
    from multisched.formats.benchmarks.case2020 import SHEETS, read_case2020
    from multisched.formats.spreadsheets.assembly import portfolio_of
    from multisched.formats.spreadsheets.complaints import Complaints
    from multisched.formats.spreadsheets.headers import COLUMNS, fold
    from multisched.formats.spreadsheets.sources import workbook_grids
    from multisched.formats.spreadsheets.workbook_reader import sheet_names

    titles, complaints = sheet_names(path), Complaints(path.parent)
    if len(set(SHEETS) & set(titles)) > 1 and not COLUMNS.keys() & map(fold, titles):
        _refuse_roles(path, roles)
        return with_energies(read_case2020(path), energy_seed)
    grids, notes = workbook_grids(path, titles, complaints, roles)
    return portfolio_of(grids, complaints, path.stem, notes, energy_seed, roles)


def _read_multi_mode(path: Path) -> Portfolio:
    """A PSPLIB, MMLIB or MISTA file, which is the last kind that is left."""
    from multisched.formats.benchmarks.mista import read_mista
    from multisched.formats.benchmarks.mm import is_project, merge_projects

    suffix = path.suffix.lower()
    if suffix not in (".mm", ".sm", ".txt", ""):
        raise InputError(
            f"{path}: is not a folder of CSV tables, a workbook (.xlsx), a MISTA file (.txt), "
            "a benchmark file (.mm, .sm, .rcp, .rcmp) or a planner's file "
            "(such as .xer, .xml or .mpp)"
        )
    if suffix in (".mm", ".sm") or is_project(path):
        return merge_projects([path], [0], {}, path.stem)
    return read_mista(path)
