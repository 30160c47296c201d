"""Schedule several projects for the shortest time and the least energy.

An independent replication of Rauf and Mumtaz (2026), doi 10.3390/buildings16020392.
"""

__version__ = "1.0.0"

from srfo.algorithms.bound import lower_bound
from srfo.algorithms.solve import solve
from srfo.check import check
from srfo.formats import read
from srfo.model import (
    Activity,
    Assignment,
    Front,
    InputError,
    Mode,
    Period,
    Portfolio,
    Project,
    Resource,
    Schedule,
)

__all__ = [
    "Activity",
    "Assignment",
    "Front",
    "InputError",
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
