"""How a lab's checks judge an answer: by hints, on fresh inputs, and as the student's own work."""

import gc
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from fnmatch import fnmatchcase
from functools import cache
from textwrap import fill
from traceback import extract_tb
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

Case = Callable[[Generator, int], tuple[Mapping[str, Any], Any]]
"""Draws an input of a size. Returns its arguments by name, and the right result or a judge.

A judge is a function of the student's result, which tests it with `expect`. A set stands for all
the results that an answer must be able to give, and the function under test then collects them.
"""

Example = tuple[Sequence[Any], Any, str]
"""A small input's arguments, the right result or a judge, and the rule that the input tests."""

LIBRARIES = ("srfo.*", "moocore.*", "pymoo.*", "statsmodels.*")
"""What would do an exercise for the student."""
_KIT = ("srfo.course.marking.*", "srfo.course.lab.*", "srfo.__getattr__")
"""What does no part of an exercise. The last only imports `srfo.formats` when it is first used."""
_PLACE_IN_SRFO = {
    "multisched.decoding.": "srfo.search.",
    "multisched.solvers.relaxation.": "srfo.search.relaxation.",
    "multisched.solvers.": "srfo.algorithms.",
    "multisched.": "srfo.",
}
"""A lab's patterns may name the library's code by its place in srfo. The first that fits counts."""


class Hint(AssertionError):
    """A check has failed. The message says what to look at."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback, which would bury the hint.
        # Jupyter would break a long line within a word. An indented line is code to copy.
        lines = str(self).splitlines()
        return ["\n".join(line if line.startswith(" ") else fill(line, 90) for line in lines)]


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


def unaided(
    function: Callable[..., Any], allow: Iterable[str] = (), bar: Iterable[str] = ()
) -> Callable[..., Any]:
    """The function, made to fail if it calls on `LIBRARIES` or `bar`, except for `allow`.

    Each is a pattern for "module.function". The calls are watched as they happen, so another
    name for the same function changes nothing. What an allowed function calls is its own affair.
    """
    barred, allowed = (*LIBRARIES, *bar), (*_KIT, *allow)

    @cache
    def fits(name: str, patterns: tuple[str, ...]) -> bool:
        names = name, _name_in_srfo(name)
        return any(fnmatchcase(one, pattern) for one in names for pattern in patterns)

    def watched(*arguments: Any) -> Any:
        borrowed: list[str] = []

        def watch(frame: FrameType, event: str, _: object) -> None:
            if event != "call":
                return
            name = _name(frame)
            if not fits(name, barred) or fits(name, allowed):
                return
            caller = frame.f_back
            while caller and caller.f_code is not watched.__code__:
                # An import is no call for help.
                if fits(_name(caller), (*allow, "*importlib*")):
                    return
                caller = caller.f_back
            borrowed.append(name)

        usual, collecting = sys.getprofile(), gc.isenabled()
        gc.disable()  # Closing an old search's generators would count as the student's call.
        sys.setprofile(watch)
        try:
            return function(*arguments)
        finally:  # A search ends by an exception, when its budget is spent.
            sys.setprofile(usual)
            if collecting:
                gc.enable()
            if borrowed:
                raise Borrowed(f"Your answer calls `{borrowed[0]}`. Write that part yourself.")

    return watched


class Borrowed(Hint):
    """An answer leaves its work to a library, whatever the input."""


def _name(frame: FrameType) -> str:
    return f"{frame.f_globals.get('__name__')}.{frame.f_code.co_qualname}"


def _name_in_srfo(name: str) -> str:
    for in_library, in_srfo in _PLACE_IN_SRFO.items():
        if name.startswith(in_library):
            return in_srfo + name.removeprefix(in_library)
    return name


def compare(
    function: Callable[..., Any], case: Case, sizes: Iterable[int], each: int, rng: Generator
) -> None:
    """Try `each` inputs of each size. At the first size that fails, report the shortest input."""
    for size in sizes:
        drawn = (case(rng, size) for _ in range(each))
        judged = ((given, _fault(function, given.values(), wanted)) for given, wanted in drawn)
        faults = [(_listed(given), fault) for given, fault in judged if fault]
        if faults:
            given, fault = min(faults, key=lambda pair: len(pair[0]))
            raise Hint(f"{fault}\nThe smallest input found to fail:\n{given}" if given else fault)


def expect_examples(function: Callable[..., Any], examples: Iterable[Example]) -> None:
    """Fail at the first example that goes wrong, with its call, its result and its rule.

    Many mistakes fail the same example, so the hint says what is tested and names no cause.
    """
    name = getattr(function, "__name__", "answer")
    for arguments, wanted, rule in examples:
        if fault := _fault(function, arguments, wanted):
            call = f"    {name}({', '.join(map(_shown, arguments))})"
            raise Hint(f"{fault}\n{call}\nWhat this case tests: {rule}")


def _fault(function: Callable[..., Any], arguments: Iterable[Any], wanted: Any) -> str:
    """What goes wrong when the function is given this input, or "" if nothing does."""
    try:
        found = function(*deepcopy(list(arguments)))
    except (NotImplementedError, Borrowed):
        raise
    except Hint as hint:
        return str(hint)
    except Exception as error:
        # Code that was typed into a cell lies in no library's folder.
        steps = [s for s in extract_tb(error.__traceback__) if "-packages" not in s.filename]
        place = f" in `{steps[-1].line}`" if steps and steps[-1].line else ""
        return f"Your answer raises {error!r}{place}."
    return _judged(found, wanted)


def _judged(found: Any, wanted: Any) -> str:
    """What is wrong with a result, or "" if nothing is. `wanted` is as a `Case` gives it."""
    try:
        if callable(wanted):
            wanted(found)
        elif isinstance(wanted, set):
            if found - wanted:
                return f"Your answer can give {min(found - wanted)}, which is not allowed."
            if wanted - found:
                return f"Your answer never gives {min(wanted - found)}, but should."
        elif not _same(found, wanted):
            return f"You gave {_shown(found)}, but {_shown(wanted)} is right."
    except Hint as hint:
        return f"{hint} You gave {_shown(found)}."
    except (TypeError, ValueError, LookupError):
        return f"You gave {_shown(found)}, which is not what the docstring asks for."
    return ""


def _same(found: Any, wanted: Any) -> bool:
    if isinstance(wanted, bool):
        return bool(found) == wanted
    if isinstance(wanted, dict):
        return dict(found) == wanted
    if np.asarray(wanted).dtype.kind == "U":
        return list(found) == list(wanted)
    return close(found, wanted)


def _listed(given: Mapping[str, Any]) -> str:
    return "\n".join(f"    {name} = {_shown(value)}" for name, value in given.items())


def _shown(value: Any) -> str:
    """Code that a student can paste to get the value."""
    if isinstance(value, pd.DataFrame):
        columns = (f"{name!r}: [{', '.join(map(_shown, own))}]" for name, own in value.items())
        return f"pd.DataFrame({{{', '.join(columns)}}})"
    if isinstance(value, np.ndarray | pd.Series):
        return f"np.array({value.tolist()})"
    if isinstance(value, Generator):
        return "np.random.default_rng()"
    return repr(value.item() if isinstance(value, np.generic) else value)
