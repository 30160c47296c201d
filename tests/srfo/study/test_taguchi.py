import subprocess
import sys
from itertools import combinations

import pandas as pd
import pytest

from multisched.model import InputError
from srfo.algorithms import ALGORITHMS
from srfo.study.page import Page
from srfo.study.taguchi import chosen_params, orthogonal_array, params_at

PAPER = {
    "k": [3, 5, 10],
    "f": [50, 100, 150],
    "m": [0.1, 0.2, 0.3],
    "g": [0.1, 0.3, 0.6],
    "c": [0.3, 0.5, 0.7],
}


@pytest.mark.parametrize(("names", "trials"), [("km", 9), ("kfm", 9), ("kfmg", 9), ("kfmgc", 27)])
def test_every_pair_of_levels_meets_equally_often(names, trials):
    design = orthogonal_array({name: PAPER[name] for name in names})
    assert list(design.index) == list(range(1, trials + 1))
    assert {name: sorted(set(design[name])) for name in design} == {n: PAPER[n] for n in names}
    for pair in combinations(names, 2):
        assert list(design.value_counts(list(pair))) == [trials // 9] * 9


def test_without_its_second_column_the_l27_balances_triples_too():
    design = orthogonal_array(PAPER)
    for triple in combinations("kmgc", 3):
        assert not design.duplicated(list(triple)).any()


def test_trials_are_valid_parameters():
    design = orthogonal_array({"kids": PAPER["k"], "mutation": PAPER["m"]})
    params = [ALGORITHMS["srfo"].params.of(row) for row in design.to_dict("records")]
    assert {p.kids for p in params} == {3, 5, 10}


@pytest.mark.parametrize(
    ("factors", "message"),
    [({}, "1 to 5"), (PAPER | {"x": [1, 2, 3]}, "got 6"), ({"k": [3, 3, 5]}, '"k" needs three')],
)
def test_factors_that_fit_no_array_are_refused(factors, message):
    with pytest.raises(InputError, match=message):
        orthogonal_array(factors)


def test_chosen_levels_survive_the_table(tmp_path, monkeypatch):
    monkeypatch.setenv("SRFO_OUT", str(tmp_path))
    rows = [("srfo", "kids", 5, 3), ("srfo", "greedy", 0.3, 0.1), ("moabc", "mutation", 0.6, None)]
    page = Page()
    page.data(pd.DataFrame(rows, columns=["algorithm", "parameter", "value", "paper"]), "chosen")
    frame = page.load("chosen")
    tuned = chosen_params(frame)
    assert tuned == {"srfo": {"kids": 5, "greedy": 0.3}, "moabc": {"mutation": 0.6}}
    assert type(tuned["srfo"]["kids"]) is int
    assert chosen_params(frame, "paper") == {"srfo": {"kids": 3, "greedy": 0.1}, "moabc": {}}
    with pytest.raises(InputError, match='"tuned" or "paper"'):
        chosen_params(frame, "best")


def test_the_papers_levels_are_the_defaults_and_need_no_tuning():
    chosen = pd.DataFrame({"algorithm": ["srfo"], "parameter": "kids", "value": 5, "paper": 3})
    load = {"tuning_chosen": chosen}.__getitem__
    assert params_at("tuned", load) == {"srfo": {"kids": 5}}
    assert params_at("paper", {}.__getitem__) == {}
    with pytest.raises(InputError, match='"tuned", "paper" or "by hand"'):
        params_at("best", load)


def test_the_import_raises_no_warning():
    code = "import pandas, warnings; warnings.simplefilter('error'); import srfo.study.taguchi"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
