"""Rows as Markdown, and their place in the page of figures."""

import platform
from collections.abc import Iterable
from importlib.metadata import version
from itertools import groupby

from joblib import cpu_count

from benchmarks.timing import Row
from srfo.runner.record import processor


def tables(rows: Iterable[Row]) -> str:
    """A new table starts wherever the columns change."""
    blocks = []
    for columns, group in groupby(rows, key=tuple):
        lines = (columns, ["---"] * len(columns), *(row.values() for row in group))
        blocks.append("\n".join(f"| {' | '.join(cells)} |" for cells in lines))
    return "\n\n".join(blocks)


def machine() -> str:
    """The processor, and the versions that bear on speed."""
    packages = ", ".join(f"{x} {version(x)}" for x in ("numba", "scipy", "ortools", "pymoo"))
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor()}, {cpu_count()} cores, {system}, {packages}"


def replaced(page: str, name: str, text: str) -> str:
    """The page with `text` between the benchmark's two markers."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, _, rest = page.partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise ValueError(f"the page needs the lines {begin} and {end}")
    return f"{before}{begin}\n\n{text}\n\n{end}{after}"
