"""A batch's progress and time left, shown where the user is looking and saved nowhere."""

import os
import sys
from collections.abc import Iterable, Iterator
from time import monotonic
from typing import TypeVar

from tqdm import tqdm

LOG_SECONDS = 20
"""The time between two lines in a log file or a pipe."""
_LINE = "{desc}: {n_fmt} of {total_fmt}, {elapsed} gone, {remaining} left"
_BAR = "{desc}: {percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt}, {elapsed} gone, {remaining} left"

Item = TypeVar("Item")


def tracked(items: Iterable[Item], title: str, total: int) -> Iterator[Item]:
    """The items as they come. The time left assumes that they come in random order."""
    # Under `srfo reproduce` a kernel's `sys.stderr` is the notebook; its first one is the user's.
    driven = "SRFO_PROFILE" in os.environ
    stream = (driven and sys.__stderr__) or sys.stderr
    if not driven and _in_kernel():
        yield from _in_notebook(items, title, total)
    elif stream.isatty():
        yield from tqdm(
            items, title, total, False, stream, bar_format=_BAR, smoothing=0.02, dynamic_ncols=True
        )
    else:
        for item, line in _with_lines(items, title, total, LOG_SECONDS):
            if line:
                print(f"  {line}", file=stream, flush=True)
            yield item


def _in_kernel() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


def _in_notebook(items: Iterable[Item], title: str, total: int) -> Iterator[Item]:
    """One line that rewrites itself, and is gone at the end."""
    from IPython.display import DisplayHandle

    place = DisplayHandle()
    place.display({"text/plain": f"{title}: 0 of {total}"}, raw=True)
    try:
        for item, line in _with_lines(items, title, total, 0.5):
            if line:
                place.update({"text/plain": line}, raw=True)
            yield item
    finally:
        place.update({"text/plain": "", "text/html": ""}, raw=True)


def _with_lines(
    items: Iterable[Item], title: str, total: int, seconds: float
) -> Iterator[tuple[Item, str | None]]:
    """Each item, with a line of progress if `seconds` have passed since the last one."""
    start = first = last = monotonic()
    for done, item in enumerate(items, start=1):
        line, now = None, monotonic()
        if done == 1:
            first = last = now  # The wait for it was mostly start-up, which says nothing of pace.
        elif now - last >= seconds and now > first:
            last, rate = now, (done - 1) / (now - first)
            line = tqdm.format_meter(
                done, total, now - start, prefix=title, rate=rate, bar_format=_LINE
            )
        yield item, line
