"""Naming a run that has stopped evaluating. It is never ended, since it may only be slow."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event, Thread, get_ident
from traceback import walk_stack
from typing import Any

from numpy.random import Generator

from multisched.decoding import Evaluator
from srfo.algorithms import Algorithm
from srfo.algorithms.named import BUILT_IN
from srfo.algorithms.usercode import is_users
from srfo.study.progress_bar import users_stream

PATIENCE = 15.0
"""Seconds without an evaluation until the first warning. Each next one waits four times as long."""
_LOOKS = 15
"""How often the watch looks within that time."""


def watched(algorithm: Algorithm, instance: str, seed: int) -> Algorithm:
    """The same algorithm, which warns whenever it stalls. A built-in one is left as it is."""
    if algorithm in BUILT_IN.values():
        return algorithm
    run = f'"{algorithm.name}" on {instance} with seed {seed}'
    return replace(algorithm, search=_WatchedSearch(algorithm.search, run))


@dataclass(frozen=True)
class _WatchedSearch:
    """A search with a thread beside it. All of one search are equal, so it warms up only once."""

    search: Callable[[Evaluator, Generator, Any], None]
    run: str = field(compare=False)

    @property
    def func(self) -> object:
        """The user's function, where `place_of` looks for it."""
        return getattr(self.search, "func", self.search)

    def __call__(self, evaluate: Evaluator, rng: Generator, params: Any) -> None:
        ended = Event()
        Thread(target=_watch, args=(self.run, evaluate, get_ident(), ended), daemon=True).start()
        try:
            self.search(evaluate, rng, params)
        finally:
            ended.set()


def _watch(run: str, evaluate: Evaluator, thread: int, ended: Event) -> None:
    # Counting looks, and not reading the clock, leaves out the time that a laptop sleeps.
    used, idle, limit = evaluate.used, 0, _LOOKS
    while not ended.wait(PATIENCE / _LOOKS):
        if evaluate.used != used or _is_compiling(thread):
            used, idle = evaluate.used, 0
            continue
        idle += 1
        if idle == limit:
            limit *= 4
            _warn(
                f"Warning: {run} may be stuck{_users_line(thread)}. It has evaluated nothing for "
                f"{PATIENCE * idle / _LOOKS:.0f} s, after {used:,} of {evaluate.evaluations:,} "
                "schedules. It goes on until you press Ctrl-C."
            )


def _stack(thread: int) -> list[tuple[str, str, int]]:
    """The module, file and line of each call that the thread is in, the innermost first."""
    innermost = sys._current_frames().get(thread)
    calls = walk_stack(innermost) if innermost else ()
    return [(str(f.f_globals.get("__name__")), f.f_code.co_filename, line) for f, line in calls]


def _is_compiling(thread: int) -> bool:
    return any(module.startswith("numba.core.") for module, _, _ in _stack(thread))


def _users_line(thread: int) -> str:
    for module, file, line in _stack(thread):
        if module == __name__:  # What called the search is no part of it.
            break
        if not file.startswith("<frozen") and is_users(file):
            return f" at {file}, line {line}"
    return ""


def _warn(text: str) -> None:
    stream = users_stream()
    below_a_bar = "\n" if stream.isatty() else ""
    stream.write(f"{below_a_bar}{text}\n")
    stream.flush()
