"""The labs' kit: fresh inputs, the watch for borrowed work, and sliders."""

import gc
import sys
from contextlib import suppress
from types import SimpleNamespace

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest

import srfo
from srfo.course import handout
from srfo.course import lab as kit
from srfo.course.lab import Hint, Lab, expect_examples, unaided
from srfo.search import Evaluator
from srfo.study import metrics, paths

WIDGET = "application/vnd.jupyter.widget-view+json"


@pytest.fixture(autouse=True)
def _own_style():
    with plt.rc_context():
        yield


def case(rng, size):
    numbers = rng.integers(-20, 200, size).tolist()
    return {"numbers": numbers}, sum(numbers)


def inputs(student):
    lab, seen = Lab(student), [[], []]
    with lab.check(1, "Begin."):
        for own in seen:
            lab.compare(lambda x, own=own: own.append(x) or sum(x), case, [3], each=2)
    return seen


def test_inputs_repeat_with_the_check_but_differ_by_call_and_by_student():
    first, second = inputs("ada")
    assert inputs("ada") == [first, second] != inputs("ben")
    assert first != second


def test_a_failure_shows_the_shortest_input_of_the_first_size_that_fails():
    with pytest.raises(Hint, match=r"is right\.\n.*\n    numbers = \[-?\d\d?, -?\d\d?\]$"):
        Lab().compare(lambda numbers: numbers[0], case, range(1, 9), each=100)


def test_a_failure_shows_the_input_as_it_was_and_the_line_that_raised():
    def total(numbers):
        numbers.clear()
        return numbers[0]

    with pytest.raises(Hint, match=r"(?s)IndexError.* in `return numbers\[0\]`.*= \[-?\d+\]"):
        Lab().compare(total, case, [1])


@pytest.mark.parametrize("found", [None, "text", [1, [2]], {}])
def test_a_result_of_the_wrong_kind_gets_a_hint(found):
    for wanted in {"a": 1}, ["a"], 2.0, True if not found else np.ones(3):
        with pytest.raises(Hint, match="You gave"):
            Lab().compare(lambda: found, lambda *_, wanted=wanted: ({}, wanted), [1])


def test_an_example_that_fails_shows_its_call_and_its_rule_and_breaks_no_word():
    rule = "Each of the numbers counts. " * 4
    with pytest.raises(Hint) as hint:
        expect_examples(max, [([[7]], 7, "One number."), ([[1] * 40], 40, rule)])
    fault, call, *words = hint.value._render_traceback_()[0].splitlines()
    assert (fault, call) == ("You gave 1, but 40 is right.", f"    max({[1] * 40})")
    assert len(words) == 2
    assert " ".join(words) == f"What this case tests: {rule.strip()}"


def test_a_library_call_is_seen_under_any_name_and_through_any_error():
    def sly(points, mine=metrics.nps):
        mine(points)
        raise KeyError

    for answer in metrics.nps, sly:
        with pytest.raises(Hint, match=r"calls `srfo\.study\.metrics\.nps`"):
            unaided(answer)([(1, 2)])
    assert sys.getprofile() is None
    assert gc.isenabled()
    assert unaided(metrics.nps, allow=["*.nps"])([(1, 2)]) == 1


CALLS = {
    "model": lambda portfolio: srfo.model.Schedule.of(portfolio, []),
    "check": lambda portfolio: srfo.check(portfolio, srfo.Schedule((), 0, 0)),
    "search": lambda portfolio: Evaluator(portfolio).front(),
    "algorithms": lambda portfolio: srfo.lower_bound(portfolio),
    "formats": lambda portfolio: srfo.formats.with_energies(portfolio, 1),
    "course": lambda portfolio: handout.sources(),
}


@pytest.mark.parametrize("allow", [[], ["check", "model"], ["search"], ["algorithms", "formats"]])
def test_a_labs_patterns_name_the_librarys_code_by_its_place_in_srfo(allow):
    portfolio, passed = srfo.read(paths.home() / "data/example"), []
    for room, call in CALLS.items():
        with suppress(Hint):
            unaided(call, allow=[f"srfo.{name}.*" for name in allow])(portfolio)
            passed.append(room)
    assert sorted(passed) == allow


def test_the_garbage_of_an_earlier_search_is_not_held_against_an_answer():
    portfolio, thresholds = srfo.read(paths.home() / "data/example"), gc.get_threshold()
    gc.collect(1)  # So that the evaluator is still young when it becomes garbage.
    kept = [Evaluator(portfolio)]
    kept[0].cycle = kept[0]
    gc.set_threshold(500, 1, 10**6)
    try:
        assert unaided(lambda: kept.clear() or len([[] for _ in range(9_999)]))() == 9_999
    finally:
        gc.set_threshold(*thresholds)


@pytest.fixture
def shown(monkeypatch):
    """What a slider displays, as if in a kernel. Its picture is the value that it was drawn at."""
    forms = []
    monkeypatch.setattr(kit, "display", lambda given, **_: forms.append(given))
    monkeypatch.setattr(kit, "get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr(kit, "_png", lambda drawn, tight: drawn)
    return lambda: Lab().slider(str.encode, "Letter", "abc", "b", "Caption") or forms[0]


def test_a_slider_redraws_and_carries_a_still_picture(shown, monkeypatch):
    boxes, box = [], ipywidgets.VBox
    monkeypatch.setattr(ipywidgets, "VBox", lambda parts: boxes.append(box(parts)) or boxes[0])
    forms = shown()
    assert (forms["image/png"], forms[WIDGET]["model_id"]) == ("Yg==", boxes[0].model_id)
    slider, image = boxes[0].children
    slider.value = "c"
    assert image.value == b"c"


@pytest.mark.parametrize("lacking", ["ipywidgets", "a kernel", "a student"])
def test_a_slider_is_a_still_picture_where_nothing_can_move_it(lacking, shown, monkeypatch):
    if lacking == "ipywidgets":
        monkeypatch.setitem(sys.modules, "ipywidgets", None)
    elif lacking == "a kernel":
        monkeypatch.setattr(kit, "get_ipython", lambda: None)
    else:
        monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    assert shown() == {"image/png": "Yg==", "text/plain": "<Figure>"}
