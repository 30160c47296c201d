"""The problem and its answers as immutable values: a portfolio, a schedule, a front."""

from srfo.model.dates import Dates
from srfo.model.errors import Fault, InputError, NoScheduleError, PortfolioError, near_name
from srfo.model.front import Front, Run, topsis
from srfo.model.parts import Activity, Begun, Kind, Link, Mode, Period, Project, Resource
from srfo.model.portfolio import Portfolio
from srfo.model.schedule import Assignment, Schedule

__all__ = [
    "Activity",
    "Assignment",
    "Begun",
    "Dates",
    "Fault",
    "Front",
    "InputError",
    "Kind",
    "Link",
    "Mode",
    "NoScheduleError",
    "Period",
    "Portfolio",
    "PortfolioError",
    "Project",
    "Resource",
    "Run",
    "Schedule",
    "near_name",
    "topsis",
]
