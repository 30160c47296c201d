"""A batch's progress and time left, shown where the user is looking and saved nowhere."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from io import StringIO
from itertools import islice
from typing import TextIO, TypeVar

from tqdm import tqdm

LOG_SECONDS = 20
"""The time between two lines in a log file or a pipe."""
_LINE = "{desc}: {n_fmt} of {total_fmt}, {remaining} left"
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt}, {elapsed} gone, {remaining} left"

Item = TypeVar("Item")


def tracked(items: Iterable[Item], title: str, total: int) -> Iterator[Item]:
    """The items as they come, counted by tqdm. Its time left assumes a random order."""
    stream = users_stream()
    if "SRFO_PROFILE" not in os.environ and _in_kernel():
        yield from _in_notebook(items, title, total)
        return
    if stream.isatty():
        yield from tqdm(
            items,
            desc=title,
            total=total,
            file=stream,
            leave=False,
            bar_format=_BAR,
            smoothing=0.02,
            dynamic_ncols=True,
        )
    else:
        log = _Lines(lambda line: print(f"  {line}", file=stream, flush=True))
        yield from _as_lines(items, title, total, log, LOG_SECONDS)


def users_stream() -> TextIO:
    """The standard error that the user is looking at."""
    if "SRFO_PROFILE" in os.environ:
        # Under `srfo reproduce` a kernel's `sys.stderr` is the notebook. Its first is the user's.
        return sys.__stderr__ or sys.stderr
    return sys.stderr


class _Lines(StringIO):
    """A stream that shows what tqdm draws as plain lines, without its returns and blanks."""

    def __init__(self, show: Callable[[str], object]) -> None:
        super().__init__()
        self._show = show

    def write(self, text: str) -> int:
        if line := text.strip():
            self._show(line)
        return len(text)


def _as_lines(
    items: Iterable[Item], title: str, total: int, lines: _Lines, seconds: float
) -> Iterator[Item]:
    """The items, with a line of progress at most once in so many seconds."""
    items = iter(items)
    # The wait for the first is mostly start-up, which says nothing of the pace.
    yield from islice(items, 1)
    yield from tqdm(
        items,
        desc=title,
        total=total,
        initial=1,
        file=lines,
        leave=False,
        position=0,
        bar_format=_LINE,
        smoothing=0,
        delay=seconds,
        mininterval=seconds,
        miniters=1,
    )


def _in_kernel() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _in_notebook(items: Iterable[Item], title: str, total: int) -> Iterator[Item]:
    """One line that rewrites itself, and is gone at the end. A widget's state would be saved."""
    from IPython.display import DisplayHandle

    place = DisplayHandle()
    place.display({"text/plain": f"{title}: 0 of {total}"}, raw=True)
    lines = _Lines(lambda line: place.update({"text/plain": line}, raw=True))
    try:
        yield from _as_lines(items, title, total, lines, seconds=0.5)
    finally:
        place.update({"text/plain": "", "text/html": ""}, raw=True)
