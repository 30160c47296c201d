"""The problem and its answers as immutable values: a portfolio, a schedule, a front."""

from srfo.model.errors import Fault, InputError, NoScheduleError, PortfolioError, near_name
from srfo.model.front import Front, Run, topsis
from srfo.model.parts import Activity, Begun, Kind, Mode, Period, Project, Resource
from srfo.model.portfolio import Portfolio
from srfo.model.schedule import Assignment, Schedule

__all__ = [
    "Activity",
    "Assignment",
    "Begun",
    "Fault",
    "Front",
    "InputError",
    "Kind",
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
