"""Stop a student's endless loop, by counting what it does and never by the clock.

A loop is suspect once it has gone round `ROUNDS` times without ending, and only from then on is
its work counted. So compiling, a slow library and a slow machine cost a right answer nothing.
"""

import linecache
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from dis import opmap
from math import inf
from types import FrameType
from typing import Any

ROUNDS = 5_000
"""More than the evaluations, the simulated studies or the patterns of signs in any check."""
WHILE_STEPS = 1_000_000
"""What a suspect `while` loop may still do. A step is a line of the notebook, or any call."""
FOR_STEPS = 10_000_000
"""The same for a `for` loop, which is more often long than endless."""

_JUMP_TO_ITSELF = bytes([opmap["JUMP_BACKWARD"], 1])
"""`while True: pass` on one line, of whose rounds Python 3.11 reports no line."""
_Tracer = Callable[[FrameType, str, Any], Any]


class Endless(BaseException):
    """A loop was stopped. An `except Exception` in the student's code cannot keep it going."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


@contextmanager
def stopping_loops(notebook: Mapping[str, Any], for_loops: bool = True) -> Iterator[None]:
    """Raise `Endless` in a loop that runs on, if its code has `notebook` as its globals."""
    usual = sys.gettrace()
    if "pydev" in type(usual).__module__:  # Jupyter's debugger needs the one tracer there is.
        yield
        return
    sys.settrace(_Watch(notebook, FOR_STEPS if for_loops else inf).on_call)
    try:
        yield
    finally:
        sys.settrace(usual)


@dataclass(slots=True)
class _Loop:
    """One loop, since the code last entered it."""

    rounds: int = 0
    last_step: float = inf


@dataclass(slots=True)
class _Watch:
    notebook: Mapping[str, Any]
    for_steps: float
    steps: int = 0

    def on_call(self, frame: FrameType, _event: str, _: object) -> _Tracer | None:
        self.steps += 1
        if frame.f_globals is not self.notebook:
            return None
        if _JUMP_TO_ITSELF in frame.f_code.co_code:
            frame.f_trace_lines, frame.f_trace_opcodes = False, True
        return frame.f_trace or self._line_tracer()  # A generator keeps its own when it resumes.

    def _line_tracer(self) -> _Tracer:
        """Follows one call. A jump backwards is a round of the loop that starts where it lands."""
        loops: dict[int, _Loop] = {}
        last_place, last_line = -1, 0

        def on_line(frame: FrameType, event: str, _: object) -> _Tracer | None:
            nonlocal last_place, last_line
            if event in ("line", "opcode"):
                self.steps += 1
                if frame.f_lasti <= last_place:
                    self._count_round(frame, loops, min(last_line, frame.f_lineno))
                last_place, last_line = frame.f_lasti, frame.f_lineno
            return frame.f_trace

        return on_line

    def _count_round(self, frame: FrameType, loops: dict[int, _Loop], head: int) -> None:
        start, code = frame.f_lasti, frame.f_code
        while loops and next(reversed(loops)) > start:  # The loops inside this one have ended.
            loops.popitem()
        loop = loops.get(start) or loops.setdefault(start, _Loop())
        loop.rounds += 1
        if loop.rounds == ROUNDS:
            operations = (x for x in code.co_code[start::2] if x != opmap["EXTENDED_ARG"])
            is_for = next(operations) == opmap["FOR_ITER"]
            loop.last_step = self.steps + (self.for_steps if is_for else WHILE_STEPS)
        if self.steps > loop.last_step:
            name = code.co_qualname.partition(".<locals>.<")[0]
            where = "this cell" if name.startswith("<") else f"`{name}`"
            raise Endless(
                f"A loop in {where} was stopped after {loop.rounds:,} rounds. It seems endless.\n"
                "What should change from one round to the next, so that it ends?\n"
                f"    {linecache.getline(code.co_filename, head).strip()}"
            )
