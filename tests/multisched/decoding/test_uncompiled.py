"""With `NUMBA_DISABLE_JIT=1` the kernels run as Python, so that a debugger can follow them."""

import os
import pickle
import subprocess
import sys

from conftest import ROOT

import srfo
from srfo.algorithms import ALGORITHMS

SCRIPT = """
import pickle
import sys
from inspect import isfunction

import srfo
from multisched.decoding.decoder import decode
from srfo.algorithms import ALGORITHMS

assert isfunction(decode)
portfolio = srfo.read("data/example")
fronts = {
    name: srfo.solve(portfolio, algorithm, evaluations=400).schedules
    for name, algorithm in ALGORITHMS.items()
}
sys.stdout.buffer.write(pickle.dumps(fronts))
"""


def test_every_algorithm_finds_the_same_schedules_and_nothing_overflows():
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT],
        cwd=ROOT,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode()
    portfolio = srfo.read(ROOT / "data/example")
    compiled = {name: srfo.solve(portfolio, name, evaluations=400).schedules for name in ALGORITHMS}
    assert pickle.loads(done.stdout) == compiled
