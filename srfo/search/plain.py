"""The serial schedule generation scheme in plain Python: for readers, and as the tests' oracle."""

from collections import Counter
from collections.abc import Iterable

from srfo.model import Assignment, Portfolio, Resource, Schedule
from srfo.model.amounts import exact


def decode(portfolio: Portfolio, listed: Iterable[tuple[str, str, str]]) -> Schedule:
    """Start each listed (project, activity, mode) as early as those before it allow.

    Predecessors must be listed first, and the modes must fit the renewable capacities.
    Budgets depend on the modes alone, so they are not the decoder's concern.
    """
    release = {project.name: project.release for project in portfolio.projects}
    load: Counter[tuple[Resource, int]] = Counter()
    placed: dict[tuple[str, str], Assignment] = {}
    for project, activity, mode_name in listed:
        mode = portfolio.modes[project, activity, mode_name]
        if mode not in portfolio.runnable_modes(project, activity):
            raise ValueError(f'mode "{mode_name}" of "{activity}" exceeds a renewable capacity')
        resources = portfolio.resources_of(project)
        needs = {resources[r]: exact(x) for r, x in mode.demands.items() if resources[r].renewable}
        predecessors = portfolio.activities[project, activity].predecessors
        start = max([release[project], *(placed[project, other].finish for other in predecessors)])
        while any(
            load[resource, time] + need > exact(resource.capacity)
            for time in range(start, start + mode.duration)
            for resource, need in needs.items()
        ):
            start += 1
        finish = start + mode.duration
        for time in range(start, finish):
            for resource, need in needs.items():
                load[resource, time] += need
        placed[project, activity] = Assignment(project, activity, mode_name, start, finish)
    return Schedule.of(portfolio, (placed[key] for key in portfolio.activities))
