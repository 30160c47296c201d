"""All that knows our code by name or folder covers both packages."""

import os
import shutil
import subprocess
import sys
from io import BytesIO
from zipfile import ZipFile

import pytest
from conftest import ROOT

import srfo
from srfo.algorithms.named import BUILT_IN
from srfo.algorithms.usercode import Code, is_users
from srfo.course.wheel import student_wheel
from srfo.packages import PACKAGES
from srfo.study import cache
from srfo.study.algorithm_key import OWN_CODE
from srfo.study.runs import Job, run_all

EXAMPLE = srfo.read(ROOT / "data/example")


@pytest.fixture
def copy(tmp_path):
    """A folder with both packages, to edit."""
    for name, folder in PACKAGES.items():
        shutil.copytree(folder, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


def edit(file):
    file.write_bytes(file.read_bytes() + b"# Edited.\n")


def test_the_students_wheel_holds_every_file_of_both_packages():
    patterns = ("srfo/**/*.py", "multisched/**/*.py", "multisched/report/*.*")
    files = {file.relative_to(ROOT).as_posix() for one in patterns for file in ROOT.glob(one)}
    with ZipFile(BytesIO(student_wheel())) as wheel:
        assert files <= set(wheel.namelist())


def test_neither_package_is_the_users_code_but_a_file_beside_them_is():
    assert not is_users(ROOT / "srfo/algorithms/srfo.py")
    assert not is_users(ROOT / "multisched/decoding/evaluator.py")
    assert is_users(ROOT / "mine.py")


@pytest.mark.parametrize(
    ("file", "rerun"),
    [
        ("multisched/decoding/decoder.py", set(BUILT_IN)),
        ("multisched/model/portfolio.py", set(BUILT_IN)),
        ("multisched/check.py", set(BUILT_IN)),
        ("multisched/solvers/solve.py", set(BUILT_IN)),
        ("multisched/solvers/srfo_plus/annealing.py", {"srfo-plus", "exact"}),
        ("multisched/solvers/cpsat.py", {"srfo-plus", "exact"}),
        ("multisched/solvers/exact.py", {"exact"}),
        ("srfo/algorithms/nsga3.py", {"nsga3"}),
        ("multisched/report/webpage.py", set()),
    ],
)
def test_an_edit_reruns_the_searches_that_pass_through_the_file(copy, monkeypatch, file, rerun):
    front, ran = srfo.solve(EXAMPLE, "random", evaluations=1), []
    monkeypatch.setattr(srfo, "solve", lambda _, algorithm, **__: ran.append(algorithm) or front)
    monkeypatch.setenv("SRFO_CACHE", str(copy / "cache"))
    jobs = [Job(EXAMPLE, name, 1, 1) for name in BUILT_IN]
    run_all(jobs, workers=1)
    ran.clear()

    edit(copy / file)
    # The digests that a new process would take of the edited copy.
    for name in PACKAGES:
        monkeypatch.setitem(PACKAGES, name, copy / name)
    monkeypatch.setattr(cache, "CODE", cache.shared_code())
    for name, algorithm in BUILT_IN.items():
        monkeypatch.setitem(OWN_CODE, name, Code.of(algorithm.search.__module__).digest)
    run_all(jobs, workers=1)

    assert {algorithm.name for algorithm in ran} == rerun


def test_the_papers_kernels_are_compiled_anew_after_an_edit_to_one_that_they_call(copy):
    def cache_folder():
        code = "import srfo; print(srfo.search.mutate.stats.cache_path)"
        env = os.environ | {"NUMBA_CACHE_DIR": str(copy / "cache")}
        return subprocess.check_output([sys.executable, "-c", code], cwd=copy, env=env)

    before = cache_folder()
    edit(copy / "multisched/decoding/encoding.py")
    assert cache_folder() != before
