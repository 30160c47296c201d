"""What the commands share: options, errors and wording."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, NoReturn

import typer

import srfo
from srfo.model import InputError, Portfolio

INFEASIBLE, BAD_INPUT = 1, 2

Source = Annotated[
    Path,
    typer.Argument(
        metavar="PATH",
        help="A workbook, a folder of CSV tables, or a P6, MS Project, MISTA or PSPLIB file.",
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write in.")]
EnergySeed = Annotated[
    int, typer.Option(min=0, metavar="N", help="Seed of the energies for input that has none.")
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Code page of CSV files that are not Unicode, such as gbk."),
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Cores to use.  [default: all]")
]


def fail(message: object) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(BAD_INPUT)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn what the user can mend into a message without a traceback."""
    try:
        yield
    except InputError as error:
        fail(error)
    except BrokenPipeError:
        raise
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else error)


def read(path: Path, energy_seed: int, encoding: str | None) -> Portfolio:
    portfolio = srfo.read(path, energy_seed, encoding=encoding)
    for note in portfolio.notes:
        typer.echo(f"Note: {note}", err=True)
    return portfolio


def size(portfolio: Portfolio) -> str:
    activities = count(len(portfolio.activities), "activity", "activities")
    return f"{portfolio.name}: {count(len(portfolio.projects), 'project')}, {activities}"


def count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"
