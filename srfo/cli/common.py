"""What the commands share: options, errors and wording."""

import os
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, NoReturn

import typer

import srfo
from multisched.formats.results.folder import recorded_columns, timetable_headers
from multisched.formats.spreadsheets.column_roles import ColumnRoles
from multisched.formats.spreadsheets.headers import fold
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
Column = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADER=ROLE",
        help='What a column is, such as "Dauer=duration". The role ignore skips it. Repeatable.',
    ),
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


def column_roles(
    options: list[str] | None,
    timetables: Iterable[Path | None] = (),
    encoding: str | None = None,
    result: Path | None = None,
) -> ColumnRoles:
    """The roles of the --column options, on top of those that a `result` was solved with.

    A header must be in the portfolio, unless it is in one of the `timetables`, which hold progress
    or schedules. One from the result may have been renamed since.
    """
    given = _roles_in(options or [])
    folded = set(map(fold, given))
    recorded = recorded_columns(result) if result else {}
    kept = {header: role for header, role in recorded.items() if fold(header) not in folded}
    elsewhere = set[str]()
    for path in filter(None, timetables):
        elsewhere |= timetable_headers(path, given, encoding)
    return ColumnRoles(kept | given, optional=[*kept, *elsewhere])


def _roles_in(options: list[str]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for text in options:
        header, _, role = (part.strip() for part in text.rpartition("="))
        if not (header and role):
            raise InputError(f'--column takes HEADER=ROLE, such as "Dauer=duration", not "{text}"')
        if roles.setdefault(header, role) != role:
            raise InputError(f'the column "{header}" is given two roles')
    return roles


def read(
    path: Path, energy_seed: int, encoding: str | None, columns: Mapping[str, str] | None = None
) -> Portfolio:
    """Read a portfolio, and tell its notes."""
    portfolio = srfo.read(path, energy_seed, encoding=encoding, columns=columns)
    tell(portfolio.notes)
    return portfolio


def size(portfolio: Portfolio) -> str:
    """The portfolio's name, with its numbers of projects and of activities."""
    activities = count(len(portfolio.activities), "activity", "activities")
    return f"{portfolio.name}: {count(len(portfolio.projects), 'project')}, {activities}"


def count(number: int, one: str, many: str = "") -> str:
    """A number with its noun. The plural is `many`, or else `one` with an "s"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"
