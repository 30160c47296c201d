"""The kit of a lab: a student's seed, checks that fail with a hint, and captioned figures."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from io import BytesIO
from traceback import extract_tb
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from srfo.plots import use_style


class Hint(AssertionError):
    """A check has failed. The message says what to look at."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback, which would bury the hint.
        return [str(self)]


def expect(condition: object, hint: str) -> None:
    """Fail with the hint unless the condition holds."""
    if not condition:
        raise Hint(hint)


def close(found: Any, wanted: Any, within: float = 1e-6) -> bool:
    """Whether these are the same numbers in the same shape. What is not numbers is not close."""
    try:
        first, second = np.asarray(found, float), np.asarray(wanted, float)
    except (TypeError, ValueError):
        return False
    return first.shape == second.shape and bool(np.all(abs(first - second) <= within))


class Lab:
    """Opens a lab. It writes no files.

    `seed` comes from the student's name, whatever its case and spacing, alike on every machine.
    """

    def __init__(self, student: object = "") -> None:
        name = " ".join(unicodedata.normalize("NFKC", str(student)).casefold().split())
        self.seed = int.from_bytes(sha256(name.encode()).digest()[:4])
        self._passed: set[int] = set()
        use_style()

    @contextmanager
    def check(self, exercise: int, first_step: str) -> Iterator[None]:
        """Run an exercise's tests. `first_step` is the hint for a student who has not begun."""
        self._passed.discard(exercise)
        try:
            # nbgrader gives no marks to a cell that writes to standard error, as warnings do.
            with warnings.catch_warnings(action="ignore"):
                yield
        except NotImplementedError as error:
            name = extract_tb(error.__traceback__)[-1].name
            raise Hint(f"Exercise {exercise}: `{name}` is not written yet. {first_step}") from None
        except Hint as hint:
            raise Hint(f"Exercise {exercise}: {hint}") from None
        except Exception as error:
            error.add_note(
                f"Exercise {exercise}: if the line that failed is not yours, see whether your "
                "function returns what its docstring says, and whether you ran the cells above."
            )
            raise
        self._passed.add(exercise)
        print(f"Exercise {exercise} passes.")

    def solved(self, *exercises: int) -> bool:
        """Whether these exercises have passed. If not, it says which the cell is waiting for."""
        waiting = [f"exercise {number}" for number in exercises if number not in self._passed]
        if waiting:
            print(f"This cell waits for {' and '.join(waiting)}. Run it again afterwards.")
        return not waiting

    def say(self, markdown: str) -> None:
        """Show prose that was computed from results."""
        display(Markdown(markdown))

    def figure(self, drawn: Figure | Axes, caption: str) -> None:
        """Show a figure, or the one that holds an Axes, above its caption. Then close it."""
        figure = drawn.get_figure(root=True)
        assert figure is not None
        png = BytesIO()
        figure.savefig(png, format="png", dpi=110, bbox_inches="tight")
        plt.close(figure)
        display(Image(png.getvalue(), format="png", alt=caption))
        self.say(f"*{caption}*")

    def table(self, frame: pd.DataFrame, caption: str, digits: int = 2) -> None:
        """Show a table under its caption, rounded to so many decimals."""
        self.say(f"*{caption}*")
        display(frame.round(digits))
