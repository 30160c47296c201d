"""The `srfo` command. The study's slow imports wait inside the commands that need them."""

import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event
from time import monotonic
from types import FrameType
from typing import Annotated, NoReturn

import typer

import srfo
from srfo.algorithms import ALGORITHMS, DEFAULT
from srfo.formats import read_schedules, write_portfolio, write_result
from srfo.formats.atomic import require_writable
from srfo.formats.energy import has_drawn_energies
from srfo.formats.results import energy_seed_of, require_room
from srfo.formats.tables import COLUMNS
from srfo.model import Front, InputError, Portfolio
from srfo.model.amounts import show

INFEASIBLE, BAD_INPUT = 1, 2

app = typer.Typer(
    name="srfo",
    help="Schedule several projects for the shortest time and the least energy.",
    epilog="Exit status: 0 done, 1 a checked schedule is infeasible, 2 bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Source = Annotated[
    Path,
    typer.Argument(
        metavar="PATH", help="CSV tables' folder; a MISTA, PSPLIB or MMLIB file; the 2020 workbook."
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write in.")]
EnergySeed = Annotated[
    int, typer.Option(min=0, metavar="N", help="Seed of the energies for input that has none.")
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Cores to use.  [default: all]")
]


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not end the run.
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="srfo")


def _fail(message: object) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(BAD_INPUT)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Turn what the user can mend into a message without a traceback."""
    try:
        yield
    except InputError as error:
        _fail(error)
    except BrokenPipeError:
        raise
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else error)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"srfo {srfo.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Hold the options that stand before any command."""


@app.command()
@_plain_errors()
def solve(
    path: Source,
    out: Out,
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(ALGORITHMS)}.")
    ] = DEFAULT,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the search.")] = 1,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Schedules to decode.  [default: 60000]")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds to search, in place of a count.")
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A parameter of the algorithm. Repeatable."),
    ] = None,
    workers: Workers = None,
    energy_seed: EnergySeed = 0,
) -> None:
    """Find the schedules that best trade time against energy."""
    params = _pairs(param or [])
    portfolio = _read(path, energy_seed)
    require_room(out)
    with _ctrl_c_as_event() as interrupt:
        typer.echo(f"{_size(portfolio)}. Ctrl-C stops and saves the best front so far.", err=True)
        front = srfo.solve(
            portfolio,
            algorithm,
            seed=seed,
            evaluations=evaluations,
            time_limit=time_limit,
            params=params,
            workers=workers,
            bar=sys.stderr.isatty(),
            interrupt=interrupt,
        )
        drawn_with = energy_seed if has_drawn_energies(portfolio) else None
        write_result(front, out, notes=portfolio.notes, energy_seed=drawn_with)
    typer.echo(_summary(front, out))


@app.command()
@_plain_errors()
def check(
    path: Source,
    schedules: Annotated[
        Path, typer.Argument(metavar="SCHEDULES", help="A schedules.csv or a result folder.")
    ],
    energy_seed: EnergySeed = 0,
) -> None:
    """Print each schedule's objectives, or all that it breaks."""
    portfolio = _read(path, energy_seed)
    solved_with = energy_seed_of(schedules)
    if has_drawn_energies(portfolio) and solved_with not in (None, energy_seed):
        _fail(f"{schedules}: was solved with other energies. Give --energy-seed {solved_with}.")
    feasible = True
    for point, schedule in read_schedules(schedules, portfolio).items():
        if broken := srfo.check(portfolio, schedule):
            feasible = False
            typer.echo("\n  ".join([f"point {point}: infeasible", *broken]))
        else:
            objectives = f"makespan {schedule.makespan}, energy {show(schedule.energy)}"
            typer.echo(f"point {point}: feasible, {objectives}")
    if not feasible:
        raise typer.Exit(INFEASIBLE)


@app.command()
@_plain_errors()
def convert(
    path: Source,
    out: Out,
    energy_seed: EnergySeed = 0,
    force: Annotated[
        bool, typer.Option("--force", help="Replace another portfolio's tables in DIR.")
    ] = False,
) -> None:
    """Write any readable portfolio as the three CSV tables."""
    portfolio = _read(path, energy_seed)
    require_writable(out)
    if out.exists() and out.samefile(path):
        _fail(f"{out}: is the input. Choose another folder.")
    if not force and _holds_other_tables(out, portfolio):
        _fail(f"{out}: already holds other tables. Choose another folder, or give --force.")
    write_portfolio(portfolio, out)
    typer.echo(f"{_size(portfolio)}. Wrote the three tables in {out}")


@app.command()
@_plain_errors()
def reproduce(
    profile: Annotated[
        str, typer.Option(metavar="NAME", help="A profile, such as quick or paper, or a YAML file.")
    ] = "paper",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for the study's outputs.")
    ] = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Search on this Dask cluster.")
    ] = None,
    public: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Run the PSPLIB suite instead, from `srfo fetch DIR`."),
    ] = None,
) -> None:
    """Run the study's notebooks."""
    from srfo.study.reproduce import NotebookError
    from srfo.study.reproduce import reproduce as run_study

    try:
        if public is None:
            run_study(profile, out, workers, scheduler=scheduler)
        else:
            from srfo.study.public import reproduce_public

            reproduce_public(public, profile, out, workers, scheduler=scheduler)
    except NotebookError as error:
        _fail(error)


@app.command()
@_plain_errors()
def fetch(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write in.")],
    everything: Annotated[
        bool, typer.Option("--all", help="Also the MISTA instances and all of J10, J20 and J30.")
    ] = False,
) -> None:
    """Download the files of the public suite."""
    from srfo.study.fetch import checksums
    from srfo.study.fetch import fetch as download
    from srfo.study.public import needed_files

    names = list(checksums()) if everything else needed_files()
    new = _count(download(folder, names), "file")
    typer.echo(f"Downloaded {new}. All {len(names):,} in {folder} match their checksums.")


@app.command()
@_plain_errors()
def generate(out: Out) -> None:
    """Remake the study's generated instances."""
    from srfo.study.suite import write_suite

    require_writable(out)
    typer.echo(f"Wrote {_count(len(write_suite(out)), 'instance')} in {out}")


def _read(path: Path, energy_seed: int) -> Portfolio:
    portfolio = srfo.read(path, energy_seed)
    for note in portfolio.notes:
        typer.echo(f"Note: {note}", err=True)
    return portfolio


def _pairs(settings: list[str]) -> dict[str, str]:
    pairs = {}
    for setting in settings:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not (name and value):
            raise InputError(f'--param takes NAME=VALUE, not "{setting}"')
        if name in pairs:
            raise InputError(f'--param "{name}" is given twice')
        pairs[name] = value
    return pairs


def _holds_other_tables(folder: Path, portfolio: Portfolio) -> bool:
    with suppress(InputError):
        return srfo.read(folder) != portfolio
    return any((folder / f"{name}.csv").exists() for name in COLUMNS)


@contextmanager
def _ctrl_c_as_event() -> Iterator[Event]:
    """Ctrl-C sets the event. Pressed again later, it ends the program as usual."""
    interrupt, first = Event(), 0.0

    def on_signal(number: int, frame: FrameType | None) -> None:
        nonlocal first
        if not first:
            first = monotonic()
            interrupt.set()
            # Not through sys.stderr, whose buffer the interrupted code may be holding.
            with suppress(OSError):
                os.write(2, b"\nStopping. Press Ctrl-C again to quit without saving.\n")
        elif monotonic() - first > 1:  # make, uv and timeout may deliver one press twice
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, on_signal)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, previous)


def _summary(front: Front, out: Path) -> str:
    lines = []
    if run := front.run:
        if run.interrupted:
            lines.append("Interrupted: this is the best front so far.")
        effort = f"{_count(run.evaluations, 'evaluation')} in {run.seconds:.1f} s"
        lines.append(f"{run.algorithm}: {effort}.")
        if run.proved:
            lines.append("Proved: this is the whole true front.")
        elif front.proved is not None:
            share = f"{sum(front.proved):,} of {_count(len(front), 'point')}"
            lines.append(f"Proved optimal: {share}. The true front may hold others.")
    lines += [f"Saved {_count(len(front), 'checked schedule')} in {out}", ""]
    picks = {"fastest": front.fastest(), "balanced": front.balanced(), "greenest": front.greenest()}
    decimals = max(len(show(s.energy).partition(".")[2]) for s in picks.values())
    rows = [("schedule", "point", "makespan", "energy")] + [
        (label, str(front.schedules.index(s) + 1), str(s.makespan), f"{s.energy:.{decimals}f}")
        for label, s in picks.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *numbers in rows:
        lines.append("  ".join([label.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])]))
    return "\n".join(lines)


def _size(portfolio: Portfolio) -> str:
    activities = _count(len(portfolio.activities), "activity", "activities")
    return f"{portfolio.name}: {_count(len(portfolio.projects), 'project')}, {activities}"


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"
