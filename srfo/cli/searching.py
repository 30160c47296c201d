"""What a person at the terminal gets around a search: a way to stop it, notes, a summary."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from secrets import token_hex
from tempfile import gettempdir
from threading import Event
from time import monotonic
from types import FrameType

import typer
from numba.core import event

from multisched.formats.results.folder import Choice
from multisched.model import Dates, Front, InputError, Schedule
from multisched.model.amounts import show
from srfo.cli.common import count


@contextmanager
def ctrl_c_as_event() -> Iterator[Event]:
    """Ctrl-C sets the event. Pressed again later, it ends the program as usual."""
    interrupt, first = Event(), 0.0

    def on_signal(number: int, frame: FrameType | None) -> None:
        nonlocal first
        if not first:
            first = monotonic()
            interrupt.set()
            # Not through sys.stderr, whose buffer the interrupted code may be holding.
            with suppress(OSError):
                os.write(2, b"\nStopping. Press Ctrl-C again to quit without saving.\n")
        elif monotonic() - first > 1:  # make, uv and timeout may deliver one press twice
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, on_signal)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, previous)


class _Announcer(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            typer.echo("Compiling this algorithm, which takes up to a minute, once.", err=True)

    def on_end(self, _: object) -> None:
        pass


def announcing_compilation() -> AbstractContextManager[object]:
    """Explain the wait, if numba's cache lacks a kernel."""
    return event.install_listener("numba:compile", _Announcer())


def save_surely(write: Callable[..., None], out: Path, choose: Callable[[Path], Choice]) -> None:
    """Write a result with its choice. If that fails, save the front somewhere before raising."""
    choice = None
    try:
        write(out, choice=(choice := choose(out)))
    except Exception:
        spare = f"{out.resolve().name}-{token_hex(2)}"
        places: tuple[Callable[[], Path], ...] = (
            lambda: out,
            lambda: out.resolve().parent / spare,
            lambda: Path(gettempdir(), spare),
        )
        for place in places[bool(choice) :]:
            with suppress(InputError, OSError):
                write(folder := place(), choice=None)
                advice = "srfo pick makes its report and workbook."
                typer.echo(f"The search is not lost: it is saved in {folder}. {advice}", err=True)
                break
        raise


def summary(
    front: Front,
    out: Path,
    chosen: Schedule | None,
    goal: str = "front",
    dates: Dates | None = None,
) -> str:
    """The run, and a table of the named schedules with the `chosen` one, if there is one."""
    lines = []
    if run := front.run:
        if run.interrupted:
            lines.append("Interrupted: this is the best front so far.")
        effort = f"{count(run.evaluations, 'evaluation')} in {run.seconds:.1f} s"
        lines.append(f"{run.algorithm}: {effort}.")
        if goal != "front" and front.proved is not None:
            lines.append("Proved optimal." if all(front.proved) else "A better one may exist.")
        elif run.proved:
            lines.append("Proved: this is the whole true front.")
        elif front.proved is not None:
            share = f"{sum(front.proved):,} of {count(len(front), 'point')}"
            lines.append(f"Proved optimal: {share}. The true front may hold others.")
    lines += [f"Saved {count(len(front), 'checked schedule')} in {out}", ""]
    picks = {"fastest": front.fastest(), "balanced": front.balanced(), "greenest": front.greenest()}
    if goal != "front":  # One schedule says nothing of the front's other points.
        picks = {"fastest" if goal == "fastest" else "chosen": front.fastest()}
    elif chosen:
        picks["chosen"] = chosen
    decimals = max(len(show(s.energy).partition(".")[2]) for s in picks.values())
    rows: list[tuple[str, ...]] = [("schedule", "point", "makespan", "energy")]
    rows += [
        (label, str(front.schedules.index(s) + 1), str(s.makespan), f"{s.energy:.{decimals}f}")
        for label, s in picks.items()
    ]
    if dates:
        days = (str(dates.span(s.makespan, s.makespan)[1]) for s in picks.values())
        rows = [(*row, day) for row, day in zip(rows, ["finish", *days], strict=True)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *numbers in rows:
        lines.append("  ".join([label.ljust(widths[0]), *map(str.rjust, numbers, widths[1:])]))
    return "\n".join(lines)
