"""Damaged caches, locked files, outsize results and bad profiles. Windows is only mocked here."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from threading import Event
from unittest.mock import Mock

import pytest
from conftest import ROOT
from samples import write_samples
from test_cli import run

import srfo
from multisched.formats.spreadsheets.grid import read_csv
from srfo.runner.profiles import read_profile
from srfo.study import parent_watch as orphans

SOLVE = "solve site --out result --algorithm srfo --evaluations 600"


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_samples(tmp_path / "site")


def lock(monkeypatch, name):
    """A mock of Windows, where a file that Excel has open cannot be renamed or replaced."""

    def refusing(move):
        def moved(source, target):
            if name in (source.name, target.name):
                raise PermissionError(13, "The file is being used by another process")
            return move(source, target)

        return moved

    for method in "rename", "replace":
        monkeypatch.setattr(Path, method, refusing(getattr(Path, method)))


def test_a_cut_file_in_the_kernel_cache_costs_only_a_compilation(tmp_path):
    Path("toy.py").write_text(
        "from multisched.decoding.jit import kernel\n"
        "from pathlib import Path\n"
        "for n in range(5):\n"
        "    double = kernel(lambda x: 2 * x)\n"
        "    print(double(21), len(double.stats.cache_hits))\n"
        "    for file in Path('cache').rglob({0: '*.nbi', 2: '*.nbc'}.get(n, 'none')):\n"
        "        file.write_bytes(file.read_bytes()[:30])\n"
    )
    env = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    printed = subprocess.check_output([sys.executable, "toy.py"], env=env, text=True)
    assert printed.splitlines() == ["42 0", "42 0", "42 1", "42 0", "42 1"]


@pytest.mark.parametrize("error", [EOFError, KeyError])
def test_an_unexpected_error_passes_neither_for_ctrl_c_nor_for_an_answer(monkeypatch, error):
    monkeypatch.setattr(srfo, "solve", Mock(side_effect=error))
    message = run(SOLVE, 3).stderr
    assert error.__name__ in message
    assert "Aborted" not in message


def test_an_open_workbook_is_found_before_the_search(monkeypatch):
    run(SOLVE)
    lock(monkeypatch, "schedule.xlsx")
    monkeypatch.setattr(srfo, "solve", lambda *_, **__: pytest.fail("the search started"))
    for command in SOLVE, "pick site result":
        assert "such as Excel, close it" in run(command, 2).stderr


def test_a_workbook_opened_during_the_search_does_not_lose_the_front(monkeypatch):
    run(SOLVE)
    solve = srfo.solve
    monkeypatch.setattr(
        srfo, "solve", lambda *a, **k: lock(monkeypatch, "schedule.xlsx") or solve(*a, **k)
    )
    message = run(SOLVE, 2).stderr
    [spare] = Path.cwd().glob("result-*")
    assert f"it is saved in {spare.resolve()}" in message
    run(f"check site {spare.name}")
    run("check site result")


def test_a_report_that_fails_does_not_lose_the_front(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("srfo.cli.planning.report_page", Mock(side_effect=MemoryError))
        assert "it is saved in result." in run(SOLVE, 3).stderr
    run("pick site result")


def test_an_unwritable_folder_is_tried_once(monkeypatch):
    """A mock of Windows, where `tempfile` would take each refusal for a name in use."""
    refuse = Mock(side_effect=PermissionError(13, "Access is denied"))
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "_get_candidate_names", lambda: pytest.fail("tempfile was used"))
        patch.setattr(Path, "touch", refuse)
        assert "cannot write here: Access is denied" in run("convert site --out x", 2).stderr
    assert refuse.call_count == 1


def test_on_windows_a_worker_waits_for_its_parent_to_end(monkeypatch):
    """Mocks of the platform and the exit. The process that it watches is real."""
    ended = Event()
    monkeypatch.setattr(orphans, "sys", Mock(platform="win32"))
    monkeypatch.setattr(orphans, "os", Mock(_exit=lambda _: ended.set()))
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        orphans.exit_with(parent.pid)
        assert not ended.wait(0.1)
        parent.communicate(b"\n")
    assert ended.wait(60)


def test_a_result_past_the_limits_of_input_is_read_back(monkeypatch):
    run(SOLVE)
    monkeypatch.setattr(read_csv, "__defaults__", (None, 4))  # At most four rows.
    Path("copy.csv").write_bytes(Path("result/schedules.csv").read_bytes())
    assert "limit" in run("check site copy.csv", 2).stderr
    for command in "check site result", "check site result/schedules.csv", "pick site result":
        run(command)
    run(SOLVE.replace("result", "later") + " --progress result --progress-point 2 --now 1")


def test_a_profile_reads_3e3_as_a_number_and_names_every_unfit_value():
    (file := Path("mine.yml")).write_text("04_benchmark: {evaluations: 3e3}")
    [step] = read_profile(file)
    assert repr(step.parameters["evaluations"]) == "3000"
    file.write_text("04_benchmark: {evaluations: lots, runs: 2.5}\n01_problm:")
    with pytest.raises(srfo.InputError, match=r"(?s)a number.*a whole number.*no notebook"):
        read_profile(file)
