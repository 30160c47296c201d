"""Run the benchmarks: `python -m benchmarks [NAME ...] [--repeats N]`."""

import argparse
import platform
from importlib.metadata import version

from benchmarks import floor, startup, timescale

BENCHMARKS = {"floor": floor, "timescale": timescale, "startup": startup}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Measure srfo's speed.")
    known = ", ".join(BENCHMARKS)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{known} (default: all)")
    parser.add_argument("--repeats", type=int, default=5, help="times to measure (default: 5)")
    args = parser.parse_args()
    for name in args.names:
        if name not in BENCHMARKS:
            parser.error(f'there is no benchmark "{name}": choose from {known}')
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")

    machine = f"{platform.system()} {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, numba {version('numba')}")
    for name in args.names or BENCHMARKS:
        print(f"\n## {name}\n\n{BENCHMARKS[name].__doc__}\n", flush=True)
        rows = list(BENCHMARKS[name].measure(args.repeats))
        for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
            print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
