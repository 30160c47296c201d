"""What the commands share: options, errors and wording."""

import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, NoReturn

import typer

import srfo
from multisched.model import InputError, Portfolio

INFEASIBLE, BAD_INPUT, UNEXPECTED, CLOSED_PIPE = 1, 2, 3, 141

Source = Annotated[
    Path,
    typer.Argument(
        metavar="PATH",
        help="A workbook, a CSV file or a folder of them, a planner's file or a benchmark file.",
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
    """End the command with this message, and the status of bad input."""
    typer.echo(message, err=True)
    raise typer.Exit(BAD_INPUT)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn what the user can mend into a message without a traceback.

    Anything else gets a status of its own. Left to typer, it would end with that of an infeasible
    schedule, and an `EOFError` would look like Ctrl-C.
    """
    try:
        yield
    except InputError as error:
        fail(error)
    except BrokenPipeError:
        with suppress(OSError):  # Or Python complains when it flushes the output on its way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(CLOSED_PIPE) from None
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}" if error.filename else error)
    except (typer.Exit, typer.Abort, typer.BadParameter):
        raise
    except Exception:
        cause = "srfo stopped on an error that it did not expect. Please report the lines above."
        typer.echo(f"{traceback.format_exc()}{cause}", err=True)
        raise typer.Exit(UNEXPECTED) from None


def tell(notes: Iterable[str]) -> None:
    """Print notes and warnings on standard error."""
    for note in notes:
        typer.echo(note if note.startswith("Warning: ") else f"Note: {note}", err=True)


def read(path: Path, energy_seed: int, encoding: str | None) -> Portfolio:
    """Read a portfolio, and tell its notes."""
    portfolio = srfo.read(path, energy_seed, encoding=encoding)
    tell(portfolio.notes)
    return portfolio


def size(portfolio: Portfolio) -> str:
    """The portfolio's name, with its numbers of projects and of activities."""
    activities = count(len(portfolio.activities), "activity", "activities")
    return f"{portfolio.name}: {count(len(portfolio.projects), 'project')}, {activities}"


def count(number: int, one: str, many: str = "") -> str:
    """A number with its noun. The plural is `many`, or else `one` with an "s"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"
