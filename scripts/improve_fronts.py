"""Search the generated instances, and add what is new to their best known fronts.

    python scripts/improve_fronts.py ALGORITHM SEED --time-limit 60 [--goal fastest] [--only small]

The options are those of `srfo solve`. A point that is already known keeps its first finder.
"""

import argparse

import srfo
from multisched.formats.atomic import write_whole
from multisched.formats.spreadsheets.grid import csv_text
from multisched.model import Portfolio, Schedule
from srfo.study import known, suite


def row_of(portfolio: Portfolio, schedule: Schedule, found_by: str) -> dict[str, str]:
    """The inverse of `known.schedule_of`."""
    placed = {row[:2]: row for row in schedule.assignments}
    numbers = (
        [mode.name for mode in activity.modes].index(placed[key].mode) + 1
        for key, activity in portfolio.activities.items()
    )
    return {
        "makespan": str(schedule.makespan),
        "energy": f"{schedule.energy:.1f}",
        "found_by": found_by,
        "modes": "".join(map(str, numbers)),
        "starts": " ".join(str(placed[key].start) for key in portfolio.activities),
    }


def improve(portfolio: Portfolio, new: list[dict[str, str]]) -> int:
    """Keep the rows, old and new, that no other dominates. Returns how many of them are new."""
    bound, kept = srfo.lower_bound(portfolio), list[dict[str, str]]()
    rows = [*known.rows_of(portfolio), *new]
    for row in sorted(rows, key=lambda row: (int(row["makespan"]), float(row["energy"]))):
        if not kept or float(row["energy"]) < float(kept[-1]["energy"]):
            kept.append(row)
    fresh = sum("bound" not in row for row in kept)
    for row in kept:
        row["bound"] = f"{int(10 * bound(int(row['makespan'])) + 1e-6) / 10:.1f}"
    lines = ([row[column] for column in known.COLUMNS] for row in kept)
    write_whole(known.file_of(portfolio.name), csv_text(known.COLUMNS, lines))
    return fresh


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("algorithm")
    parser.add_argument("seed", type=int)
    parser.add_argument("--evaluations", type=int)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--goal")
    parser.add_argument("--only", default="", help="the instances whose names hold this")
    options = {name: x for name, x in vars(parser.parse_args()).items() if x is not None}
    only = options.pop("only")
    found_by = " ".join(f"{name}={value}" for name, value in options.items())
    for path in suite.BENCHMARK:
        if only in path:
            portfolio = suite.instance(path)
            front = srfo.solve(portfolio, workers=1, **options)
            new = [row_of(portfolio, one, found_by.removeprefix("algorithm=")) for one in front]
            print(f"{portfolio.name}: {improve(portfolio, new)} new points", flush=True)


if __name__ == "__main__":
    main()
