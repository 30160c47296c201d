"""Multi-mode, multi-project scheduling for the shortest time and the least energy.

Read a portfolio, solve it, and check a schedule:

>>> import multisched
>>> portfolio = multisched.read("data/example")
>>> front = multisched.solve(portfolio, seed=1, evaluations=1_000)
>>> multisched.check(portfolio, front.balanced())
[]
"""

from multisched.check import check
from multisched.formats.reader import read
from multisched.model import (
    Activity,
    Assignment,
    Dates,
    Front,
    InputError,
    Link,
    Mode,
    Period,
    Portfolio,
    Project,
    Resource,
    Schedule,
)
from multisched.solvers.bound import lower_bound
from multisched.solvers.solve import solve
from multisched.version import __version__

__all__ = [
    "Activity",
    "Assignment",
    "Dates",
    "Front",
    "InputError",
    "Link",
    "Mode",
    "Period",
    "Portfolio",
    "Project",
    "Resource",
    "Schedule",
    "__version__",
    "check",
    "lower_bound",
    "read",
    "solve",
]
