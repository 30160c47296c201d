"""The exact method, against brute force and a front that was proved elsewhere."""

import json
from threading import Event, Timer

import numpy as np
import pytest
from strategies import changing_portfolio, random_portfolio, true_front
from typer.testing import CliRunner

import srfo
from multisched.decoding import Evaluator
from multisched.model import InputError, NoScheduleError
from multisched.solvers import cpsat, exact
from srfo import Activity, Mode, Period, Portfolio, Project, Resource
from srfo.cli import app
from srfo.formats import write_portfolio
from srfo.study.generator import Shape, generate


@pytest.fixture(scope="module")
def small():
    portfolio = generate(Shape(projects=2, activities=5), 1)
    return portfolio, srfo.solve(portfolio, "exact")


@pytest.mark.parametrize("make", [random_portfolio, changing_portfolio])
@pytest.mark.parametrize("seed", range(30))
def test_it_proves_the_front_that_brute_force_finds(make, seed):
    portfolio = make(seed, projects=2, activities=3, modes=2)
    front = srfo.solve(portfolio, "exact")
    assert front.points.tolist() == true_front(portfolio).tolist()
    assert front.run.proved
    assert all(front.proved)


def test_an_activity_of_no_length_holds_nothing_and_may_start_with_its_successor():
    long = Activity("long", [Mode("m", 4, 1, {"R": 1})])
    before, after = Activity("a", [Mode("m", 2, 1)]), Activity("c", [Mode("m", 2, 1)], ["b"])
    modes = [Mode("instant", 0, 2, {"R": 1}), Mode("slow", 1, 1, {"R": 1})]
    project = Project("P", [after, Activity("b", modes, ["a"]), before, long])
    front = srfo.solve(Portfolio([project], [Resource("R", "global", 1)]), "exact")
    assert front.points.tolist() == [[4, 5], [7, 4]]
    assert front.run.proved


def test_it_fills_a_calendar_that_the_first_schedules_miss_or_proves_that_none_fits(monkeypatch):
    monkeypatch.setattr(exact, "_seed", lambda *_: None)
    project = Project("P", [Activity(f"a{d}", [Mode("m", d, 1, {"R": 1})]) for d in (2, 3)])

    def within(end):
        calendar = [Period("R", 0, 3, 1), Period("R", 5, end, 1)]
        return Portfolio([project], [Resource("R", "global", 0)], calendar=calendar)

    assert srfo.solve(within(7), "exact").points.tolist() == [[7, 2]]
    with pytest.raises(NoScheduleError, match="none exists"):
        srfo.solve(within(6), "exact")


def test_it_proves_the_18_points_of_a1(shared):
    folder = shared / "reference" / "a1-energy"
    front = srfo.solve(srfo.read(folder / "portfolio"), "exact")
    reference = np.loadtxt(folder / "front.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    assert front.points.tolist() == reference.tolist()
    assert front.proved == (True,) * 18
    assert front.run.proved


@pytest.mark.parametrize("effort", [exact.EFFORT, 2e-4])
def test_a_search_cut_short_calls_only_true_points_proved(small, effort, monkeypatch):
    portfolio, truth = small
    monkeypatch.setattr(exact, "EFFORT", effort)
    # SRFO+ would leave no wrong point to mistake for a proved one.
    monkeypatch.setattr(exact, "_seed", lambda evaluate, rng: evaluate.at_random(1, rng))
    wrong = right = 0
    for budget in (1, 50, 150, 250, 400, 1500):
        front = srfo.solve(portfolio, "exact", evaluations=budget)
        true = np.array([point in truth.points.tolist() for point in front.points.tolist()])
        assert true[list(front.proved)].all()
        assert not front.run.proved or front.points.tolist() == truth.points.tolist()
        assert front.run.evaluations <= budget
        wrong, right = wrong + sum(~true), right + sum(front.proved)
    assert wrong
    assert right or effort < 0.01


def test_a_count_of_evaluations_repeats_with_any_workers(monkeypatch):
    monkeypatch.setattr(exact, "EFFORT", 0.002)
    portfolio = generate(Shape(projects=2, activities=12), 1)
    one, many = (srfo.solve(portfolio, "exact", evaluations=900, workers=n) for n in (1, 3))
    assert not one.run.proved
    assert (one, one.proved) == (many, many.proved)


@pytest.mark.parametrize("by_clock", [True, False])
def test_the_clock_and_an_interrupt_end_a_solve_that_would_last_hours(by_clock, monkeypatch):
    monkeypatch.setattr(exact, "EFFORT", 1e4)
    interrupt, follow = Event(), cpsat.Model._follow
    srfo.solve(random_portfolio(0), "exact", evaluations=1)

    def interrupted(*arguments):
        Timer(0.1, interrupt.set).start()
        return follow(*arguments)

    if not by_clock:
        monkeypatch.setattr(cpsat.Model, "_follow", interrupted)
    portfolio, limit = generate(Shape(projects=5), 1), 1 if by_clock else 1e4
    front = srfo.solve(portfolio, "exact", time_limit=limit, interrupt=interrupt)
    assert (front.run.proved, front.run.interrupted) == (False, not by_clock)


@pytest.mark.parametrize(
    ("budget", "word", "line"),
    [(60_000, "true", "the whole true front"), (1, "false", "Proved optimal: 0 of 1 point.")],
)
def test_the_command_says_what_is_proved(small, tmp_path, budget, word, line):
    source, out = tmp_path / "in", tmp_path / "out"
    write_portfolio(small[0], source)
    command = ["solve", source, "--out", out, "--algorithm", "exact", "--evaluations", budget]
    assert line in CliRunner().invoke(app, list(map(str, command))).stdout
    head, *rows = (out / "front.csv").read_text().splitlines()
    assert head == "point,makespan,energy,proved"
    assert {row.split(",")[-1] for row in rows} == {word}
    assert json.loads((out / "run.json").read_text())["proved"] is json.loads(word)
    assert CliRunner().invoke(app, ["check", str(source), str(out)]).exit_code == 0


def test_a_model_that_the_solver_refuses_gives_no_bound(small):
    evaluate, rng = Evaluator(small[0], 1000), np.random.default_rng(1)
    evaluate.at_random(5, rng)
    model = cpsat.Model(evaluate, rng)
    model._model.new_int_var(0, 2**63 - 1, "beyond the solver's range")
    with pytest.raises(InputError, match=r"CP-SAT refuses the model .+domain"):
        model.save(0, np.inf, 0.01)
    with pytest.raises(InputError, match="CP-SAT refuses"):
        model.impossible(0.01)


def test_a_window_whose_objective_overflows_is_counted_and_ends_no_search(small):
    evaluate, rng = Evaluator(small[0], 1000), np.random.default_rng(1)
    evaluate.at_random(5, rng)
    cpsat.Model(evaluate, rng).rework(0, price=2**61)
    assert evaluate.events == {"windows refused": 1}
