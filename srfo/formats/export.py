"""Writing a portfolio as its three tables."""

from pathlib import Path

from srfo.formats.atomic import write_together
from srfo.formats.grid import csv_text
from srfo.formats.tables import COLUMNS
from srfo.model import InputError, Portfolio
from srfo.model.amounts import show


def write_portfolio(portfolio: Portfolio, folder: str | Path) -> None:
    """Write projects.csv, resources.csv and activities.csv, replacing all three or none."""
    names = list(dict.fromkeys(resource.name for resource in portfolio.resources))
    _require_writable_names(portfolio, names)
    projects = [(project.name, project.release) for project in portfolio.projects]
    resources = [(r.name, r.kind, r.project or "", show(r.capacity)) for r in portfolio.resources]
    activities = [
        (
            *(project, name, ";".join(activity.predecessors)),
            *(mode.name, mode.duration, show(mode.energy)),
            *(show(mode.demands.get(resource, 0)) for resource in names),
        )
        for (project, name), activity in portfolio.activities.items()
        for mode in activity.modes
    ]
    write_together(
        {
            Path(folder, "projects.csv"): csv_text(COLUMNS["projects"], projects),
            Path(folder, "resources.csv"): csv_text(COLUMNS["resources"], resources),
            Path(folder, "activities.csv"): csv_text([*COLUMNS["activities"], *names], activities),
        }
    )


def _require_writable_names(portfolio: Portfolio, resources: list[str]) -> None:
    """Refuse names that would be read back as something else."""
    names = dict.fromkeys([*resources, *(name for key in portfolio.modes for name in key)])
    links = dict.fromkeys(p for a in portfolio.activities.values() for p in a.predecessors)
    causes = [f'"{name}" starts or ends with a space' for name in names if name != name.strip()]
    causes += [f'predecessor "{name}" holds the separator ";"' for name in links if ";" in name]
    causes += [
        f'resource "{name}" has the name of a fixed column'
        for name in resources
        if name in COLUMNS["activities"]
    ]
    if causes:
        raise InputError("\n".join(f"cannot write the tables: {cause}" for cause in causes))
