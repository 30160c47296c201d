"""A result on disk: front.csv, schedules.csv and run.json."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import srfo
from srfo.formats.atomic import require_writable, write_together
from srfo.formats.grid import csv_text, read_csv, read_text
from srfo.formats.records import Complaints, Record, table_of
from srfo.model import Assignment, Front, InputError, Portfolio, Schedule
from srfo.model.amounts import show

FORMAT = 1
_FRONT = ("point", "makespan", "energy")
_SCHEDULES = ("point", *Assignment._fields)


def write_result(
    front: Front,
    folder: str | Path,
    *,
    notes: Sequence[str] = (),
    energy_seed: int | None = None,
) -> None:
    """Write the three files of a result, all or none. Only an earlier result is replaced.

    `notes` are the portfolio's, and `energy_seed` is that of its energies if they were drawn.
    """
    folder = Path(folder)
    require_room(folder)
    points = list(enumerate(front, start=1))
    objectives: list[tuple[object, ...]] = [
        (point, s.makespan, show(s.energy)) for point, s in points
    ]
    columns: tuple[str, ...] = _FRONT
    if front.proved is not None:
        columns += ("proved",)
        marks = zip(objectives, front.proved, strict=True)
        objectives = [(*row, "true" if proved else "false") for row, proved in marks]
    assignments = ((point, *row) for point, s in points for row in s.assignments)
    record: dict[str, Any] = {"format": FORMAT, "version": srfo.__version__}
    if run := front.run:
        record |= {
            "algorithm": run.algorithm,
            "parameters": dict(run.parameters),
            "seed": run.seed,
            "evaluations": run.evaluations,
            "seconds": round(run.seconds, 6),
            "interrupted": run.interrupted,
        }
        if run.proved is not None:
            record["proved"] = run.proved
    record |= {"energy_seed": energy_seed, "notes": list(notes)}
    # A run made from Python may hold NumPy's numbers, which json does not know.
    text = json.dumps(record, indent=2, ensure_ascii=False, default=lambda value: value.tolist())
    write_together(
        {
            folder / "front.csv": csv_text(columns, objectives),
            folder / "schedules.csv": csv_text(_SCHEDULES, assignments),
            folder / "run.json": text + "\n",
        }
    )


def require_room(folder: Path) -> None:
    """Raise `InputError` unless a result can go in the folder without harm to other files."""
    require_writable(folder)
    names = ("front.csv", "schedules.csv", "run.json")
    present = [folder / name for name in names if (folder / name).exists()]
    if foreign := [path for path in present if not (path.is_file() and _run_record(folder))]:
        cause = "is not part of an srfo result, so it stays. Move it, or choose another folder."
        raise InputError("\n".join(f"{path}: {cause}" for path in foreign))


def read_schedules(path: str | Path, portfolio: Portfolio) -> dict[int, Schedule]:
    """The schedules of a schedules.csv or a result folder, by point. They are not checked.

    From a folder, each claims the objectives that front.csv gives it. A file of one schedule
    needs no "point" column, and without a "finish" column the modes give the finishes.
    """
    path = Path(path)
    file = path / "schedules.csv" if path.is_dir() else path
    complaints = Complaints()
    rows: dict[int, list[Assignment]] = {}
    for record in _records(file, ("project", "activity", "mode", "start"), complaints):
        point = record.whole("point") if "point" in record.cells else 1
        rows.setdefault(point, []).append(_assignment(record, portfolio))
    if not rows and not complaints:
        complaints.add(str(file), "holds no schedule")
    complaints.raise_any()
    schedules = {point: Schedule.of(portfolio, rows[point]) for point in sorted(rows)}
    if path.is_dir() and (path / "front.csv").exists():
        return _with_claims(schedules, path / "front.csv")
    return schedules


def energy_seed_of(folder: Path) -> int | None:
    """The seed under which a result's energies were drawn, if it records one."""
    seed = _run_record(folder).get("energy_seed")
    return seed if isinstance(seed, int) else None


def _assignment(record: Record, portfolio: Portfolio) -> Assignment:
    key = record.name("project"), record.name("activity"), record.name("mode")
    start = record.whole("start", signed=True)
    if "finish" in record.cells:
        return Assignment(*key, start, record.whole("finish", signed=True))
    mode = portfolio.modes.get(key)
    return Assignment(*key, start, start + (mode.duration if mode else 0))


def _with_claims(schedules: dict[int, Schedule], file: Path) -> dict[int, Schedule]:
    complaints = Complaints()
    claimed = {}
    for record in _records(file, _FRONT, complaints):
        point = record.whole("point")
        makespan, energy = record.whole("makespan"), record.amount("energy")
        if point in claimed:
            record.complain("point", f"point {point} is listed twice")
        elif point in schedules:
            claimed[point] = replace(schedules[point], makespan=makespan, energy=energy)
        elif "point" not in record.faulty:
            record.complain("point", f"point {point} has no rows in schedules.csv")
    complaints.raise_any()
    return schedules | claimed


def _records(file: Path, required: Sequence[str], complaints: Complaints) -> list[Record]:
    table = table_of(read_csv(file), required, complaints)
    return table.records if table else []


def _run_record(folder: Path) -> dict[str, Any]:
    """What run.json holds, or nothing if there is none that we wrote."""
    try:
        record = json.loads(read_text(folder / "run.json"))
    except (ValueError, RecursionError):
        return {}
    ours = isinstance(record, dict) and {"format", "version", "energy_seed"} <= record.keys()
    return record if ours else {}
