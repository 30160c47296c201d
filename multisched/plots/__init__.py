"""Figures of portfolios, schedules and fronts.

Each function draws on the Axes that it is given, or on a new one sized for the data, and
returns it. `schedule_figure` needs several Axes, so it returns their Figure.
"""

from multisched.plots.composite import schedule_figure
from multisched.plots.gantt_chart import gantt
from multisched.plots.network import precedence
from multisched.plots.pareto import fronts, ranks
from multisched.plots.profiles import power_profile, resource_profile
from multisched.plots.style import ALGORITHMS, PALETTE, WIDTH, Look, looks_of, use_style

__all__ = [
    "ALGORITHMS",
    "PALETTE",
    "WIDTH",
    "Look",
    "fronts",
    "gantt",
    "looks_of",
    "power_profile",
    "precedence",
    "ranks",
    "resource_profile",
    "schedule_figure",
    "use_style",
]
