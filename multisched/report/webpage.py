"""report.html: the data of a front, with the script that draws it, in one file."""

import json
import shlex
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from multisched.model import Front, Portfolio, Project, Schedule
from multisched.model.critical_path import early_schedule
from multisched.model.parts import GROUPS
from multisched.report.causes import chain, overloads

MOST_ROWS = 300_000
"""Points times activities, at about seven bytes each. A larger front is thinned."""


def report_page(
    portfolio: Portfolio,
    front: Front,
    point: int | None,
    vega: str,
    paths: tuple[str | Path, str | Path] = ("PORTFOLIO", "RESULT"),
) -> str:
    """The page, which opens on the chosen `point` (from 1) or, with none, on the balanced one.

    `vega` comes from `vega_script`. Without it the page has its tables but no charts. `paths`
    are those of the portfolio and of its result, for the commands that the page offers.
    """
    balanced = front.schedules.index(front.balanced()) + 1
    named = {"fastest": 1, "balanced": balanced, "greenest": len(front)}
    if point is not None:
        named = {"chosen": point} | named
    room = min(len(front), MOST_ROWS // len(portfolio.activities))
    spread = np.linspace(1, len(front), room).round().astype(int).tolist()
    early = early_schedule(portfolio)
    *points, came = _points(portfolio, front, sorted({*spread, *named.values()}), early)
    end = max(front.greenest().makespan, early.makespan, portfolio.now)
    data = _portfolio(portfolio) | {
        "found": len(front),
        "named": named,
        "points": points,
        "came": came | {"overloads": overloads(portfolio, early)},
        "paths": shlex.join(map(str, paths)),
        "dates": _dates(portfolio, end),
    }
    # With no "<" in the data, no name can end the element that holds it.
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False, default=_number)
    parts = files("multisched.report")
    return Template((parts / "report.html").read_text(encoding="utf-8")).substitute(
        title=escape(portfolio.name),
        data=text.replace("<", "\\u003c"),
        vega=vega,
        script=(parts / "report.js").read_text(encoding="utf-8"),
    )


def _portfolio(portfolio: Portfolio) -> dict[str, Any]:
    """Projects and resources are referred to by their positions, so that names are only shown."""
    projects = {project.name: index for index, project in enumerate(portfolio.projects)}
    resources = {resource: index for index, resource in enumerate(portfolio.resources)}
    numbers = {key: index for index, key in enumerate(portfolio.activities)}
    groups: dict[str, int] = {}
    activities = []
    for (project, name), activity in portfolio.activities.items():
        own = portfolio.resources_of(project)
        modes = [
            (m.name, m.duration, m.energy, [(resources[own[r]], n) for r, n in m.demands.items()])
            for m in activity.modes
        ]
        links = [(numbers[project, other], kind, lag) for other, kind, lag in activity.all_links]
        group = groups.setdefault(activity.group, len(groups))
        activities.append((projects[project], name, modes, links, group))
    return {
        "timeUnit": portfolio.time_unit or "time units",
        "energyUnit": portfolio.energy_unit or "energy units",
        "notes": portfolio.notes,
        "now": portfolio.now,
        "sitePower": portfolio.site_power,
        "powerLimit": portfolio.power_limit,
        "groups": [group.split(GROUPS) if group else [] for group in groups],
        "projects": [
            {
                "name": p.name,
                "release": p.release,
                "deadline": p.deadline,
                "due": _due(portfolio, p),
            }
            for p in portfolio.projects
        ],
        "resources": [
            {
                "name": r.name,
                "owner": None if r.project is None else projects[r.project],
                "renewable": r.renewable,
                "steps": portfolio.capacity_of(r),
            }
            for r in resources
        ],
        "activities": activities,
    }


def _due(portfolio: Portfolio, project: Project) -> str | None:
    dates, deadline = portfolio.dates, project.deadline
    return str(dates.span(0, deadline)[1]) if dates and deadline is not None else None


def _dates(portfolio: Portfolio, end: int) -> dict[str, Any] | None:
    """Every working day up to `end`, so that the page need know no calendar."""
    if not (dates := portfolio.dates):
        return None
    days = [str(dates.day_of(time)) for time in range(0, end + 1, dates.per_day)]
    return {"days": days, "perDay": dates.per_day}


def _points(
    portfolio: Portfolio, front: Front, points: list[int], early: Schedule
) -> list[dict[str, Any]]:
    """Each schedule as a column of starts and one of modes, in the order of the activities.

    The early schedule comes last, as point 0.
    """
    position = {
        (*key, mode.name): index
        for key, activity in portfolio.activities.items()
        for index, mode in enumerate(activity.modes)
    }
    found = []
    for point in *points, 0:
        schedule = front.schedules[point - 1] if point else early
        by_activity = {row[:2]: row for row in schedule.assignments}
        rows = [by_activity[key] for key in portfolio.activities]
        found.append(
            {
                "point": point,
                "makespan": schedule.makespan,
                "energy": schedule.energy,
                "starts": [row.start for row in rows],
                "modes": [position[row[:3]] for row in rows],
                "chain": chain(portfolio, schedule),
            }
        )
    return found


def _number(value: np.generic) -> object:
    """A portfolio built in Python may hold NumPy's numbers, which json does not know."""
    return value.item()
