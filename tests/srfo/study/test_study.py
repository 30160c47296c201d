"""The committed study: its tables agree with each other, and the README with them."""

import nbformat
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT

import srfo
from srfo.study import known

READINGS = ["literal", "shared", "interleaved"]


def table(name, folder="."):
    return pd.read_csv(ROOT / "outputs" / folder / "tables" / f"{name}.csv")


@pytest.mark.parametrize("file", sorted(ROOT.glob("notebooks/0[0-8]*.ipynb")), ids=lambda f: f.stem)
def test_no_cell_of_the_study_is_long(file):
    code = [cell.source for cell in nbformat.read(file, 4).cells if cell.cell_type == "code"]
    assert max(len(source.splitlines()) for source in code) < 30


def test_ten_seeds_stand_behind_each_benchmark_number():
    runs = table("benchmark_metrics").groupby(["reading", "instance", "algorithm"]).run.agg(tuple)
    assert len(runs) == 3 * 12 * 4
    assert set(runs) == {tuple(range(1, 11))}


def test_a_saved_score_is_that_of_the_saved_front_and_of_the_run_made_again():
    portfolio = srfo.read(ROOT / "data/benchmark/small-2")
    run = "reading == 'literal' and instance == 'small-2' and run == 3"
    points = srfo.solve(portfolio, "nsga3", seed=3, params={"operators": "literal"}).points
    saved = table("benchmark_fronts").query(f"{run} and algorithm == 'nsga3'")
    assert saved[["makespan", "energy"]].to_numpy() == pytest.approx(points)
    score = known.score(points, known.front_of(portfolio))
    for name, column in ("benchmark_metrics", "algorithm"), ("ablation_scores", "variant"):
        assert table(name).query(f"{run} and {column} == 'nsga3'").score.item() == pytest.approx(
            score
        )


def test_the_verdict_on_the_central_claim_follows_from_the_statistics():
    claims = table("claims").set_index("claim").filter(like="Figure 7", axis=0).squeeze()
    tests = table("wilcoxon").query("metric == 'score'")
    for reading, rows in tests.groupby("reading"):
        outcomes = [(rows.better == "srfo").all(), (rows.better == rows.rival).any()]
        expected = np.select(outcomes, ["reproduced", "not reproduced"], "inconclusive")
        assert claims[f"{reading}_verdict"] == expected


def test_only_opposite_verdicts_depend_on_the_reading():
    claims = table("claims")
    each = claims[[f"{reading}_verdict" for reading in READINGS]]
    opposed = each.eq("reproduced").any(axis=1) & each.eq("not reproduced").any(axis=1)
    assert opposed.any()
    assert opposed.equals(claims.verdict == "depends on the reading")


def test_the_readmes_table_is_the_studys():
    readme = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    leads = table("verdict_leads").set_index(["choice", "reading"])
    suites = "As in the study", "Suite: merged from PSPLIB", "Suite: the case, by seed"
    for reading in READINGS:
        rows = [leads.loc[suite, reading] for suite in suites]
        assert {row.rival for row in rows} == {"nsga3"}
        stars = [r"\*" * pd.notna(row.better) for row in rows]
        cells = [f"{r.own:.2f} against {r.theirs:.2f}{s}" for r, s in zip(rows, stars, strict=True)]
        (line,) = (line for line in readme if line.startswith(f"| {reading.capitalize()} |"))
        assert line.endswith(f"| {' | '.join(cells)} |")
    for folder in (".", "public"):
        others = table("wilcoxon", folder).query("metric == 'score' and rival != 'nsga3'")
        assert set(others.better) == {"srfo"}
        own = table("wilcoxon", folder).query(
            "metric in ['igd', 'qm'] and reading == 'interleaved'"
        )
        assert set(own.better) == {"srfo"}
    gaps = table("benchmark_metrics").groupby(["reading", "algorithm"]).mean(numeric_only=True)
    assert set(gaps.energy_gap.unstack().idxmin(axis=1)) == {"srfo"}
    assert "srfo" not in set(gaps.makespan_gap.unstack().idxmin(axis=1))


def test_the_readmes_causes_are_the_studys():
    effects = table("ablation_effects").set_index(["comparison", "reading"])
    eso, lent = effects.loc["The ESO in SRFO"], effects.loc["The ESO in NSGA-III"]
    duel = effects.loc["SRFO over NSGA-III, both with the ESO", "literal"]
    family = effects.loc["The family over one kid"]
    assert eso.significant.tolist() == lent.significant.tolist() == [True, False, False]
    crossover = effects.loc["Crossover in SRFO"]
    assert crossover.significant.all()
    (loss,) = set(family.gain.round(2))
    variance = table("ablation_variance").set_index("cause")
    share = variance["two strategies"]
    longer = table("verdict_leads").set_index(["choice", "reading"]).better
    assert pd.isna(longer["Budget: 240,000", "shared"])
    course = table("benchmark_course").query("reading == 'shared'")
    leader = course.pivot_table("score", "evaluations", "algorithm").idxmax(axis=1)
    changes = leader[leader != leader.shift()]
    assert changes.tolist() == ["moabc", "srfo", "nsga3"]
    plus = table("optimal_bound_runs").query("algorithm == 'srfo-plus'").score.mean()
    sentences = [
        f"adds {eso.gain.literal:.2f} to SRFO's score, and {lent.gain.literal:.2f} to NSGA-III's",
        f"beats SRFO on {duel.lost} of 12",
        f"scores {-loss} more than three",
        f"explains {share.reading:.0%} of",
        f"by {crossover.gain.min():.2f} to {crossover.gain.max():.2f}",
        f"operator {share.ESO + share['reading with ESO']:.0%} with",
        f"their difference {share.strategy:.1%}",
        f"that rest is {variance['four strategies'].strategy:.0%}",
        f"SRFO from {changes.index[1]:,} schedules and NSGA-III from {changes.index[2]:,}",
        f"scores {plus:.2f} on the generated",
    ]
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert [sentence for sentence in sentences if sentence not in readme] == []
