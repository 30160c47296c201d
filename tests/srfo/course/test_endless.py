"""Which loops are stopped, and which may finish."""

import sys

import pytest

from srfo.course import endless
from srfo.course.endless import Endless, stopping_loops


@pytest.fixture(autouse=True)
def _small_limits(monkeypatch):
    for name, limit in {"ROUNDS": 50, "WHILE_STEPS": 1_000, "FOR_STEPS": 10_000}.items():
        monkeypatch.setattr(endless, name, limit)


def run(source, **options):
    """Run the source as a notebook's cell, and return its `result`."""
    notebook = {"library": lambda count: sum(1 for _ in range(count))}
    exec("from itertools import count", notebook)
    with stopping_loops(notebook, **options):
        exec(source, notebook)
    return notebook["result"]


@pytest.mark.parametrize(
    "source",
    [
        "while True: pass",
        "d = 0\nwhile d < 1:\n    d + 1",
        "d = 0\nwhile d < 9:\n    if d == 3:\n        continue\n    d += 1",
        "while True:\n    for d in range(3):\n        pass",
        "while True:\n    try:\n        1 / 0\n    except Exception:\n        pass",
        "for d in count():\n    pass",
        "next(d for d in count() if d < 0)",
        "max(d for d in count())",
        "days = [0]\nfor d in days:\n    days.append(d)",
    ],
)
def test_an_endless_loop_is_stopped_and_the_tracer_is_given_back(source):
    usual = sys.gettrace()
    with pytest.raises(Endless, match="A loop in this cell was stopped"):
        run(source)
    assert sys.gettrace() is usual


def test_the_function_with_the_loop_is_named_and_not_its_caller():
    source = (
        "def fits():\n    while True: pass\ndef decode():\n    while not fits(): pass\ndecode()"
    )
    with pytest.raises(Endless, match="A loop in `fits`"):
        run(source)


@pytest.mark.parametrize(
    "source",
    [
        # Slow calls, as when the search compiles.
        "result = 0\nwhile result < 40:\n    library(2_000)\n    result += 1",
        # Short loops that are entered again and again.
        "for result in range(41):\n    for _ in range(40):\n"
        "        d = 0\n        while d < 9:\n            d += 1",
        "result = 40\nfor _ in range(2_000):\n    pass",
    ],
)
def test_much_work_is_no_endless_loop(source):
    assert run(source) == 40


def test_a_for_loop_can_be_left_alone():
    assert run("for result in range(20_001):\n    pass", for_loops=False) == 20_000
