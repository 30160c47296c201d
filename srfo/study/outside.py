"""What a comparison takes from outside: a folder of instances, and fronts from other programs."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

import srfo
from multisched.formats.spreadsheets.records import Complaints, Record, table_of
from multisched.formats.spreadsheets.sources import single_grid, table_files
from multisched.model import InputError, Portfolio, Run
from multisched.model.amounts import show
from srfo.algorithms.named import BUILT_IN, find_algorithm
from srfo.study.metrics import reference_front
from srfo.study.runs import Result

COLUMNS = ("instance", "algorithm", "run", "makespan", "energy")
_SURELY_INSTANCES = (".mm", ".sm", ".xlsx", ".xlsm", ".rcp", ".rcmp", ".xer", ".mpp")


def name_algorithms(given: Sequence[str]) -> dict[str, str]:
    """The algorithms as they were given, by their own names, which must differ."""
    names: dict[str, str] = {}
    for text in given:
        algorithm = find_algorithm(text)
        if (name := algorithm.name) in names:
            raise InputError(f'{names[name]} and {text} are both called "{name}". Rename one.')
        if BUILT_IN.get(name, algorithm) != algorithm:
            raise InputError(f'{text}: "{name}" is the name of a built-in algorithm. Rename it.')
        names[name] = text
    return names


def read_instances(folder: str | Path) -> tuple[dict[str, Portfolio], list[str]]:
    """Every portfolio in a folder by its name, and notes on them and on all that was skipped.

    A path that is itself a portfolio gives that one.
    """
    folder = Path(folder).expanduser()
    if not folder.is_dir() or table_files(folder)["activities"]:
        entries = [folder]
    else:
        entries = [path for path in sorted(folder.iterdir()) if path.name[0] not in ".~"]
    found, notes = {}, []
    for path in entries:
        try:
            found[path] = srfo.read(path)
        except InputError as error:
            tables = path.is_dir() and any(table_files(path).values())
            if path == folder or tables or (path.is_file() and path.suffix in _SURELY_INSTANCES):
                raise
            notes.append(f'"{path.name}" is skipped, as it is no portfolio.')
            if path.suffix in (".txt", ".csv", ".xml"):
                notes[-1] += f" ({str(error).splitlines()[0].replace(str(path), path.name)})"
    if not found:
        raise InputError(" ".join([f"{folder}: holds no portfolio.", *notes[:3]]))
    stems = {path: path.resolve().name if path.is_dir() else path.stem for path in found}
    uses = Counter(stems.values())
    portfolios = {stem if uses[stem] == 1 else p.name: found[p] for p, stem in stems.items()}
    return portfolios, [*notes, *dict.fromkeys(n for p in found.values() for n in p.notes)]


def read_fronts(
    file: str | Path, portfolios: Mapping[str, Portfolio], taken: Collection[str] = ()
) -> tuple[dict[tuple[str, str, int], Result], list[str]]:
    """Other programs' runs by (instance, algorithm, run), and notes. Names in `taken` are refused.

    They have no schedules, so they are unchecked. We can only refuse a point below the lower bound.
    """
    complaints = Complaints()
    grid, notes = single_grid(Path(file).expanduser(), "fronts", None)
    table = table_of(grid, COLUMNS, complaints, ())
    rows: dict[tuple[str, str, int], list[tuple[int, float, Record]]] = {}
    for record in table.records if table else ():
        instance, algorithm = record.name("instance"), record.name("algorithm")
        if instance not in portfolios and Path(instance).stem in portfolios:
            instance = Path(instance).stem
        if instance and instance not in portfolios:
            hint = complaints.hint(instance, portfolios)
            record.complain("instance", f'"{instance}" is not one of the instances.{hint}')
        if algorithm in taken:
            record.complain("algorithm", f'"{algorithm}" also runs here. Give these another name.')
        point = record.whole("makespan"), record.amount("energy"), record
        rows.setdefault((instance, algorithm, record.whole("run")), []).append(point)
    if table and not rows:
        complaints.add(grid.source, "holds no point")
    complaints.raise_any()
    for algorithm in dict.fromkeys(key[1] for key in rows):
        if absent := sorted(portfolios.keys() - {key[0] for key in rows if key[1] == algorithm}):
            complaints.add(grid.source, f'"{algorithm}" has no run on {", ".join(absent)}')
    bounds = {name: srfo.lower_bound(portfolio) for name, portfolio in portfolios.items()}
    results, dropped = {}, 0
    for (instance, algorithm, run), points in rows.items():
        bound = bounds[instance]
        for makespan, energy, record in points:
            if makespan < bound.makespan:
                cause = f"no schedule of {instance} ends before {bound.makespan}"
                record.complain("makespan", f"{makespan} is below the lower bound: {cause}")
            elif energy < (least := float(np.ravel(bound([makespan]))[0])) * (1 - 1e-9):
                cause = f"by {makespan}, a schedule of {instance} needs at least {least:.10g}"
                record.complain("energy", f"{show(energy)} is below the lower bound: {cause}")
        front = reference_front([point[:2] for point in points])
        results[instance, algorithm, run] = Result(front, Run(algorithm, {}, run, 0, np.nan), None)
        dropped += len(points) - len(front)
    complaints.raise_any()
    if dropped:
        notes.append(f"{dropped} of the points are repeated or beaten in their run, and left out.")
    if table and (unread := [name for name in table.columns if name not in COLUMNS]):
        notes.append(f"These columns of the fronts are not read: {', '.join(unread)}.")
    return results, notes
