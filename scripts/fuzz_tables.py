"""Damage tables and links at random. Only `InputError` may come out, and quickly.

python scripts/fuzz_tables.py [SECONDS [SEED]]
"""

import csv
import sys
import traceback
from collections import Counter
from datetime import date
from pathlib import Path
from random import Random
from shutil import copytree, rmtree
from tempfile import mkdtemp
from time import monotonic, process_time

import srfo
from multisched.formats.spreadsheets.workbook_writer import workbook_bytes, workbook_of
from srfo.formats import read_progress, read_schedules

SLOW_SECONDS = 1.0
PLANS = [
    {
        "projects": "project,release,deadline/A,0,40/B,2027-03-03,",
        "resources": "resource,kind,project,capacity/crane,,,2/cash,budget,A,9.5",
        "activities": "project,activity,predecessors,mode,duration (days),energy (kWh),not_before,"
        "crane,cash/A,Dig,,fast,2,30,,2,6/A,Dig,,slow,4,20,,1,3/A,Pour,Dig SS+1,n,3,8,4,1,2"
        "/B,Roof,,n,3,7,2027-03-09,1,/B,End,Roof FF,n,0,0,,,",
        "calendar": "resource,project,from,to,capacity/crane,,12,2027-03-19,1",
        "settings": "setting,value/start,2027-03-01/workdays,Mon-Fri/hours_per_day,8"
        "/site_power,2 kW/power_limit,90",
        "holidays": "from,to/2027-03-05,2027-03-08",
    },
    {
        "activities": "ID,Name,Duration,Predecessors,Successors,Lag,Link type,Outline Level,WBS,"
        "Resource Names,Power (kW)/1,Works,10 days,,,,,1,1,,/2,Dig,5 days,,4,,,2,1.1,Crane[50%],3"
        "/3,Pour,12 h,2FS+2 days,,,,2,1.2,Crew (2),4/4,Roof,1 wk,1,,2,SS,1,2,Crane,5"
        "/,Total,20,,,,,,,,12",
    },
]
"""Sound plans, as their tables by name. A slash ends a row."""
PROGRESS = "project,activity,mode,start,finish/A,Dig,fast,2027-03-01,3/B,Roof,n,5,2027-03-12"
ODD = (
    "FS|SS|FF|SF|+|-|;|,|.|(|)|[|]|%|/|?|0|1|2|3|1.0|2.5|1,234|1e18|1e-999|1e999|-1|nan|"
    "d|h|min|s|weeks|months|edays|1/7 days|half days|kW|kWh/day|MJ|L/h|per|x|$| |\n|²|٣|"
    "0001-01-01|9999-12-31|03/04/2027|31/02/2027|Mon 1 Mar 27|Sun|group|0.0000001"
)
WORDS = [
    *sorted({c for plan in PLANS for t in plan.values() for c in t.replace("/", ",").split(",")}),
    *ODD.split("|"),
    *("9" * 18, "9" * 5000, "1+" * 3000, "(" * 3000, "2," * 3000, "Dig " * 1000, " " * 3000),
]


def damaged(text: str, rng: Random, edits: int) -> list[list[str]]:
    """The table's rows, with cells replaced or extended, and rows or columns moved."""
    rows = [row.split(",") for row in text.split("/")]
    for _ in range(edits):
        row, kind = rng.choice(rows), rng.random()
        at, word = rng.randrange(len(row)), "".join(rng.choices(WORDS, k=rng.choice([1, 1, 2, 4])))
        if kind < 0.8:
            row[at] = rng.choice([word, word, row[at] + word, f"{row[at]} ({word})", ""])
        elif kind < 0.9:
            rows.insert(rng.randrange(len(rows) + 1), list(row))
        elif len(row) > 1:
            rows = [cells[:at] + cells[at + 1 :] for cells in rows]
    return rows


def attempt(folder: Path, rng: Random) -> None:
    """Write one damaged input and read it."""

    def save(name: str, rows: list[list[str]]) -> Path:
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return folder / name

    plan, kind = rng.choice(PLANS), rng.random()
    edits = Counter(rng.choices([*plan, "activities"], k=0 if kind < 0.1 else rng.randint(1, 3)))
    tables = {name: damaged(text, rng, edits[name]) for name, text in plan.items()}
    if kind > 0.98:
        typed = {"2027-03-01": date(2027, 3, 1), "2": 2, "4": 4.5}
        cells = {n: [[typed.get(c, c) for c in row] for row in rows] for n, rows in tables.items()}
        book = workbook_of({name: (rows[0], rows[1:]) for name, rows in cells.items()})
        (folder / "plan.xlsx").write_bytes(workbook_bytes(book))
        srfo.read(folder / "plan.xlsx")
        return
    for name, rows in tables.items():
        save(f"{name}.csv", rows)
    portfolio = srfo.read(folder)
    if kind < 0.1:
        file = save("progress.csv", damaged(PROGRESS, rng, rng.randint(1, 3)))
        if kind < 0.05:
            read_progress(file, portfolio, rng.randrange(9))
        else:
            srfo.check(portfolio, next(iter(read_schedules(file, portfolio).values())))


def main(seconds: int = 600, seed: int = 0) -> bool:
    """Whether anything failed. The first input of each kind of failure is kept."""
    home, end, counts, slowest = Path(mkdtemp()), monotonic() + seconds, Counter[str](), 0.0
    rng = Random(seed)
    while monotonic() < end:
        (folder := home / "input").mkdir()
        began, outcome = process_time(), "read"
        try:
            attempt(folder, rng)
        except srfo.InputError:
            outcome = "refused"
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            outcome = f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"
        took = process_time() - began
        slowest = max(slowest, took)
        if took > SLOW_SECONDS:
            outcome = "slow"
        counts[outcome] += 1
        if outcome not in ("read", "refused") and counts[outcome] == 1:
            print(outcome, copytree(folder, home / str(counts.total())), flush=True)
        rmtree(folder)
    print(dict(counts), f"in {process_time():.0f} s of CPU, the slowest in {slowest:.2f} s")
    return bool(counts.keys() - {"read", "refused"})


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
