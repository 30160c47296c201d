"""Commands that write a portfolio."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import srfo
from srfo.cli.common import Encoding, EnergySeed, Out, Source, fail, read, size
from srfo.formats import write_portfolio, write_template
from srfo.formats.atomic import require_writable
from srfo.formats.sources import table_files
from srfo.model import InputError, Portfolio


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to make.")],
) -> None:
    """Write a small example portfolio to fill with your own."""
    write_template(file)
    typer.echo(f"Wrote {file}. Fill in its sheets, then: srfo solve {file} --out plan")


def convert(
    path: Source,
    out: Out,
    energy_seed: EnergySeed = 0,
    encoding: Encoding = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace another portfolio's tables in DIR.")
    ] = False,
) -> None:
    """Write any readable portfolio as CSV tables."""
    portfolio = read(path, energy_seed, encoding)
    require_writable(out)
    if out.exists() and out.samefile(path):
        fail(f"{out}: is the input. Choose another folder.")
    if not force and _holds_other_tables(out, portfolio):
        fail(f"{out}: already holds other tables. Choose another folder, or give --force.")
    write_portfolio(portfolio, out)
    typer.echo(f"{size(portfolio)}. Wrote the tables in {out}")


def _holds_other_tables(folder: Path, portfolio: Portfolio) -> bool:
    if not (folder.is_dir() and any(table_files(folder).values())):
        return False
    with suppress(InputError):
        return srfo.read(folder) != portfolio
    return True
