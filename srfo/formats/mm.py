"""PSPLIB and MMLIB multi-mode projects (.mm), alone or merged into a portfolio."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import psplib

from srfo.formats.grid import read_text
from srfo.model import Activity, InputError, Mode, Portfolio, PortfolioError, Project, Resource

_SECTIONS = ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "AVAILABILITIES")
_Lines = list[tuple[int, str]]


def merge_projects(
    paths: Sequence[Path],
    releases: Sequence[int],
    global_capacities: Mapping[str, int],
    name: str = "portfolio",
) -> Portfolio:
    """The files as projects P1, P2, ... of one portfolio, with all energies 0.

    Renewable resources are R1, R2, ... and budgets N1, N2, ... A resource named in
    `global_capacities` is shared, at that capacity. The others stay each project's own.
    """
    resources = [Resource(r, "global", capacity) for r, capacity in global_capacities.items()]
    projects, sources = [], {}
    for number, (path, release) in enumerate(zip(paths, releases, strict=True), start=1):
        project, instance = f"P{number}", _parse(path)
        own = dict(zip(_resource_names(instance), instance.resources, strict=True))
        for shared in global_capacities:
            if shared not in own or not own[shared].renewable:
                raise InputError(f'{path}: has no renewable resource "{shared}" to make global')
        resources += [
            Resource(r, "local" if given.renewable else "nonrenewable", given.capacity, project)
            for r, given in own.items()
            if r not in global_capacities
        ]
        projects.append(Project(project, _activities(instance), release))
        sources[project] = str(path)
    try:
        return Portfolio(tuple(projects), tuple(resources), name)
    except PortfolioError as error:
        lines = (f"{sources.get(f.project or '', name)}: {f.message}" for f in error.faults)
        raise InputError("\n".join(lines)) from None


def resource_names(path: Path) -> list[str]:
    """The names that the file's resources get, in the file's order."""
    return _resource_names(_parse(path))


def _resource_names(instance: psplib.ProjectInstance) -> list[str]:
    letters = ["R" if resource.renewable else "N" for resource in instance.resources]
    return [f"{letter}{letters[: i + 1].count(letter)}" for i, letter in enumerate(letters)]


def _activities(instance: psplib.ProjectInstance) -> tuple[Activity, ...]:
    names = _resource_names(instance)
    predecessors: list[list[str]] = [[] for _ in instance.activities]
    for number, job in enumerate(instance.activities, start=1):
        for successor in job.successors:
            predecessors[successor].append(str(number))
    activities = []
    for index, job in enumerate(instance.activities):
        modes = tuple(
            Mode(str(number), mode.duration, 0.0, dict(zip(names, mode.demands, strict=True)))
            for number, mode in enumerate(job.modes, start=1)
        )
        activities.append(Activity(str(index + 1), modes, tuple(predecessors[index])))
    return tuple(activities)


def _parse(path: Path) -> psplib.ProjectInstance:
    _require_layout(path)
    try:
        return psplib.parse_psplib(path)
    except (ValueError, IndexError) as error:
        raise InputError(f"{path}: cannot be read as a PSPLIB file: {error}") from None


def _require_layout(path: Path) -> None:
    """psplib trusts its input: a lost line or number would silently shift all that follows."""
    numbered = enumerate(re.split(r"\r\n?|\n", read_text(path)), start=1)
    lines = [(number, line) for number, line in numbered if line.strip()]
    starts = []
    for title in _SECTIONS:
        start = next((i for i, (_, line) in enumerate(lines) if title in line), None)
        if start is None:
            raise InputError(f'{path}: has no section "{title}". Is the file cut short?')
        starts.append(start)
    links, requests, available = starts
    if len(lines) < available + 4:
        raise InputError(f"{path}: is cut short: the capacities and a line of * must end it")
    number, line = lines[available + 1]
    letters = [word for word in line.split() if not word.isdigit()]
    if not set(letters) <= {"R", "N"}:
        raise InputError(f"{path}, line {number}: resources must be of kind R or N")
    capacities = _numbers(path, *lines[available + 2])
    if len(capacities) != len(letters):
        cause = f"has {len(capacities)} capacities for {len(letters)} resources"
        raise InputError(f"{path}, line {lines[available + 2][0]}: {cause}")
    mode_counts = _mode_counts(path, lines[links + 2 : requests - 1])
    _require_modes(path, lines[requests + 3 : available - 1], mode_counts, len(letters))


def _mode_counts(path: Path, lines: _Lines) -> list[int]:
    """Each job's number of modes, once its line of successors is found sound."""
    rows = [_numbers(path, number, line) for number, line in lines]
    for job, ((number, _), row) in enumerate(zip(lines, rows, strict=True), start=1):
        if len(row) < 3 or row[0] != job:
            cause = f"expected job {job} with its numbers of modes and successors"
        elif len(row) - 3 != row[2]:
            cause = f"job {job} declares {row[2]} successors, but lists {len(row) - 3}"
        else:
            continue
        raise InputError(f"{path}, line {number}: {cause}")
    for (number, _), row in zip(lines, rows, strict=True):
        for successor in row[3:]:
            if not 1 <= successor <= len(rows):
                cause = f"successor {successor} is not one of the jobs 1 to {len(rows)}"
                raise InputError(f"{path}, line {number}: {cause}")
    return [row[1] for row in rows]


def _require_modes(path: Path, lines: _Lines, mode_counts: list[int], resources: int) -> None:
    remaining = iter(lines)
    for job, count in enumerate(mode_counts, start=1):
        for mode in range(1, count + 1):
            wanted = f"mode {mode} of job {job}, with a duration and {resources} demands"
            if (entry := next(remaining, None)) is None:
                raise InputError(f"{path}: the requests end before {wanted}")
            label = _numbers(path, *entry)[: -resources - 1]
            if label != [job, mode] and (mode == 1 or label != [mode]):
                raise InputError(f"{path}, line {entry[0]}: expected {wanted}")
    if extra := next(remaining, None):
        raise InputError(f"{path}, line {extra[0]}: is a mode that no job declares")


def _numbers(path: Path, number: int, line: str) -> list[int]:
    for word in line.split():
        if not re.fullmatch("[0-9]{1,18}", word):
            raise InputError(f'{path}, line {number}: "{word}" is not a whole number from 0 up')
    return [int(word) for word in line.split()]
