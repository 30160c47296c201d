"""The library in a process of its own."""

import subprocess
import sys

from conftest import ROOT

SCRIPT = """
import sys

import multisched

assert "joblib" not in sys.modules
portfolio = multisched.read("data/example")
front = multisched.solve(portfolio, evaluations=1000)
assert [multisched.check(portfolio, schedule) for schedule in front] == [[]] * len(front)
assert "srfo" not in sys.modules
print(front.points[-1].tolist())
"""


def test_it_reads_solves_and_checks_without_srfo():
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() == "[18.0, 800.0]"  # The green end of the true front.
