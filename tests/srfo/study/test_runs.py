"""Batches of searches: their results, their cache, their progress and their cluster."""

import io
import os
import socket
import sys
from contextlib import nullcontext
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest
from conftest import ROOT

import srfo
from srfo.study import cache, pool, progress_bar, runs, stall_watch
from srfo.study.runs import Job, run_all

SMALL = srfo.read(ROOT / "data" / "benchmark" / "small-1")
JOBS = [Job(SMALL, algorithm, seed, 700) for algorithm in ("srfo", "nsga3") for seed in (1, 2)]


def points(results):
    return [result.points.tolist() for result in results]


@pytest.fixture(autouse=True)
def entries(tmp_path, monkeypatch):
    """The folder of an empty cache."""
    monkeypatch.setenv("SRFO_CACHE", str(tmp_path))
    monkeypatch.setattr(runs, "_started", set())
    return tmp_path / "runs" / cache.CODE


@pytest.fixture
def searches(monkeypatch):
    """The settings of the searches that ran in this process."""
    calls, solve = [], srfo.solve
    monkeypatch.setattr(srfo, "solve", lambda p, **given: calls.append(given) or solve(p, **given))
    return calls


def test_workers_give_what_solve_gives_in_the_jobs_order(monkeypatch, searches):
    monkeypatch.setattr(runs, "SMALL_BATCH", 0)
    results = run_all(JOBS, workers=2)
    assert not searches
    fronts = [srfo.solve(SMALL, algorithm=j.algorithm, seed=j.seed, evaluations=700) for j in JOBS]
    assert points(results) == points(fronts)


def test_a_small_batch_goes_to_workers_only_once_they_have_started(monkeypatch):
    pools = []
    monkeypatch.setattr(
        runs,
        "call_in_parallel",
        lambda f, c, n, s: pools.append(n) or pool.call_in_parallel(f, c, 1, s),
    )
    monkeypatch.setattr(runs, "SMALL_BATCH", 3 * 700 * len(SMALL.activities))
    for seeds in (1, 2), (3, 4, 5), (6, 7):
        run_all([replace(JOBS[0], seed=seed) for seed in seeds], workers=2)
    assert pools == [1, 2, 2]


def test_only_a_large_batch_waits_for_the_searches_of_other_notebooks(monkeypatch):
    locked = []
    monkeypatch.setattr(runs, "_search_lock", lambda: nullcontext(locked.append(True)))
    monkeypatch.setattr(runs, "SMALL_BATCH", 3 * 700 * len(SMALL.activities))
    run_all(JOBS[:2], workers=1)
    assert not locked
    run_all(JOBS, workers=1)
    assert locked


def test_only_a_change_that_matters_reruns_a_job(searches):
    job = JOBS[0]
    run_all([job, job])
    same = replace(job, portfolio=replace(SMALL, name="renamed"), params={"kids": 3})
    assert run_all([same])[0].front is None
    assert len(searches) == 1
    changes = {
        "portfolio": srfo.formats.with_energies(SMALL, 99),
        "algorithm": "moabc",
        "seed": 2,
        "evaluations": 701,
        "params": {"kids": 4},
        "schedules": True,
    }
    results = run_all(replace(job, **{name: value}) for name, value in changes.items())
    assert len(searches) == 1 + len(changes)
    assert srfo.check(SMALL, results[-1].front.fastest()) == []


def test_a_calendar_and_progress_get_results_of_their_own():
    job = replace(JOBS[0], schedules=True)
    plan = run_all([job])[0].front.fastest()
    now, shared = plan.makespan // 2, next(r for r in SMALL.resources if r.kind == "global")
    portfolios = [
        replace(SMALL, calendar=[srfo.Period(shared.name, 0, now, 0)]),
        SMALL.replanned([], now),
        SMALL.replanned(plan.assignments, now),
    ]
    results = run_all(replace(job, portfolio=portfolio) for portfolio in portfolios)
    fronts = [srfo.solve(p, job.algorithm, seed=job.seed, evaluations=700) for p in portfolios]
    assert [result.front for result in results] == fronts


@pytest.mark.parametrize(
    "damage",
    [lambda d: b"", lambda d: d[: len(d) // 2], lambda d: d.replace(b"seconds", b"secands")],
    ids=["empty", "half", "altered"],
)
def test_a_damaged_entry_is_recomputed(entries, searches, damage):
    first = run_all(JOBS)
    entry = next(entries.iterdir())
    entry.write_bytes(damage(entry.read_bytes()))
    assert points(run_all(JOBS)) == points(first)
    assert len(searches) == len(JOBS) + 1


def test_other_code_reruns_and_only_the_latest_versions_stay(entries, searches, monkeypatch):
    for age, code in enumerate("abcde"):
        monkeypatch.setattr(cache, "CODE", code * 32)
        run_all(JOBS[:1])
        os.utime(entries.with_name(code * 32), (age, age))
    assert len(searches) == 5
    assert sorted(folder.name[0] for folder in entries.parent.iterdir()) == ["c", "d", "e"]


@pytest.mark.parametrize(
    ("change", "message"),
    [({"algorithm": "nsga"}, 'Did you mean "nsga3"'), ({"params": {"kid": 1}}, 'parameter "kid"')],
)
def test_a_bad_job_fails_before_any_runs(searches, change, message):
    with pytest.raises(srfo.InputError, match=message):
        run_all([*JOBS, replace(JOBS[0], **change)])
    assert not searches


def test_a_log_gets_few_lines_and_an_honest_time_left(monkeypatch, capsys):
    now = 0

    def items():  # Half a minute to start, then one item a second.
        nonlocal now
        for item in range(100):
            now = 30 + item
            yield item

    monkeypatch.setattr("tqdm.std.time", lambda: now)
    assert list(progress_bar.tracked(items(), "tuning", 100)) == list(range(100))
    assert capsys.readouterr().err == (
        "  tuning: 21 of 100, 01:19 left\n"
        "  tuning: 41 of 100, 00:59 left\n"
        "  tuning: 61 of 100, 00:39 left\n"
        "  tuning: 81 of 100, 00:19 left\n"
    )


def test_a_notebook_run_by_hand_sees_a_line_that_is_gone_at_the_end(monkeypatch, capsys):
    shown, clock = [], count()
    place = SimpleNamespace(display=lambda forms, raw: shown.append(forms["text/plain"]))
    place.update = place.display
    monkeypatch.setattr("IPython.display.DisplayHandle", lambda: place)
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr("tqdm.std.time", lambda: next(clock))
    assert list(progress_bar.tracked("ab", "tuning", 2)) == ["a", "b"]
    assert shown == ["tuning: 0 of 2", "tuning: 2 of 2, 00:00 left", ""]
    assert capsys.readouterr() == ("", "")


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    run_all(JOBS, "tuning")
    assert "0/4, 00:00 gone" in sys.stderr.getvalue()
    assert capsys.readouterr() == ("", "")


def test_under_the_runner_a_stall_warning_goes_to_the_terminal(monkeypatch, capsys):
    monkeypatch.setenv("SRFO_PROFILE", "paper")
    monkeypatch.setattr(sys, "__stderr__", Terminal())
    stall_watch._warn("stuck")
    assert sys.__stderr__.getvalue() == "\nstuck\n"
    assert capsys.readouterr() == ("", "")


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(pool, "TIMEOUT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(srfo.InputError, match=f'No Dask scheduler answers at "{address}"'):
            run_all(JOBS, scheduler=address)


def test_a_scheduler_needs_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(srfo.InputError, match='Install the extra "cluster"'):
        run_all(JOBS, scheduler="unused")
