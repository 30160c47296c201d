"""One way in for every kind of portfolio file."""

from pathlib import Path

from srfo.formats.case2020 import read_case2020
from srfo.formats.energy import with_energies
from srfo.formats.grid import read_text
from srfo.formats.mista import read_mista
from srfo.formats.mm import merge_projects
from srfo.formats.tables import read_folder
from srfo.model import InputError, Portfolio, near_name


def read(path: str | Path, energy_seed: int = 0) -> Portfolio:
    """The portfolio in a folder of tables, a MISTA, PSPLIB or MMLIB file, or the 2020 workbook.

    Input without energies gets them from `with_energies` under `energy_seed`, and the
    portfolio's `notes` say so. Bad input raises `InputError` with each fault's place and cause.
    """
    path = Path(path).expanduser()
    if path.is_dir():
        return read_folder(path, energy_seed)
    if not path.exists():
        hint = near_name(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(f"{path}: no such file or folder.{hint}")
    suffix = path.suffix.lower()
    if suffix == ".csv":
        raise InputError(f"{path}: is one table. Give the folder that holds all three.")
    if suffix == ".xlsx":
        return with_energies(read_case2020(path), energy_seed)
    if suffix not in (".mm", ".sm", ".txt", ""):
        raise InputError(
            f"{path}: is not a folder of CSV tables, a MISTA file (.txt), "
            "a PSPLIB or MMLIB file (.mm) or the 2020 case workbook (.xlsx)"
        )
    if suffix in (".mm", ".sm") or "PRECEDENCE RELATIONS" in read_text(path):
        return with_energies(merge_projects([path], [0], {}, path.stem), energy_seed)
    return with_energies(read_mista(path), energy_seed)
