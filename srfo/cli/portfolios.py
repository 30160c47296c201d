"""Commands that write a portfolio."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import srfo
from srfo import formats
from srfo.cli.common import EnergySeed, Out, Source, fail, read, size
from srfo.formats import write_portfolio
from srfo.formats.atomic import require_writable
from srfo.formats.tables import COLUMNS
from srfo.model import InputError, Portfolio


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to make.")],
) -> None:
    """Write a small example portfolio to fill with your own."""
    if file.suffix.lower() != ".xlsx":
        fail(f"{file}: the template is a workbook, so its name must end in .xlsx")
    if os.path.lexists(file):
        fail(f"{file}: already exists, so it stays. Choose another name.")
    formats.write_template(file)
    typer.echo(f"Wrote {file}. Fill in its sheets, then: srfo solve {file} --out result")


def convert(
    path: Source,
    out: Out,
    energy_seed: EnergySeed = 0,
    force: Annotated[
        bool, typer.Option("--force", help="Replace another portfolio's tables in DIR.")
    ] = False,
) -> None:
    """Write any readable portfolio as the three CSV tables."""
    portfolio = read(path, energy_seed)
    require_writable(out)
    if out.exists() and out.samefile(path):
        fail(f"{out}: is the input. Choose another folder.")
    if not force and _holds_other_tables(out, portfolio):
        fail(f"{out}: already holds other tables. Choose another folder, or give --force.")
    write_portfolio(portfolio, out)
    typer.echo(f"{size(portfolio)}. Wrote the three tables in {out}")


def _holds_other_tables(folder: Path, portfolio: Portfolio) -> bool:
    with suppress(InputError):
        return srfo.read(folder) != portfolio
    return any((folder / f"{name}.csv").exists() for name in COLUMNS)
