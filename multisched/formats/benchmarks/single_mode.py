"""MPLIB's portfolios (.rcmp) and Patterson's projects (.rcp), which have one mode each."""

from pathlib import Path
from tempfile import TemporaryDirectory

import psplib

from multisched.formats.text import read_text
from multisched.model import (
    Activity,
    InputError,
    Mode,
    Portfolio,
    PortfolioError,
    Project,
    Resource,
)
from multisched.model.errors import abridged
from multisched.model.validate import MAX_COUNTS

KINDS = {".rcmp": "mplib", ".rcp": "patterson"}


def read_single_mode(path: Path) -> Portfolio:
    """The file as projects P1, P2, ... that share the resources R1, R2, ..., with energies of 0."""
    instance = _parse(path)
    names = [f"R{number}" for number in range(1, len(instance.resources) + 1)]
    number = {
        job: str(place)
        for project in instance.projects
        for place, job in enumerate(project.activities, start=1)
    }
    before = _predecessors(path, instance, number)

    def activity_of(job: int) -> Activity:
        (mode,) = instance.activities[job].modes
        if len(mode.demands) != len(names):
            raise InputError(f"{path}: job {number[job]} needs a demand for each of the resources")
        only = Mode("1", mode.duration, 0.0, dict(zip(names, mode.demands, strict=True)))
        return Activity(number[job], (only,), tuple(before[job]))

    projects = tuple(
        Project(f"P{p}", tuple(map(activity_of, project.activities)), project.release_date)
        for p, project in enumerate(instance.projects, start=1)
    )
    shared = (
        Resource(n, "global", r.capacity) for n, r in zip(names, instance.resources, strict=True)
    )
    try:
        return Portfolio(projects, tuple(shared), path.stem)
    except PortfolioError as error:
        lines = [f"{path}: {fault.message}" for fault in error.faults]
        raise InputError("\n".join(abridged(lines))) from None


def _predecessors(
    path: Path, instance: psplib.ProjectInstance, number: dict[int, str]
) -> dict[int, list[str]]:
    """Each job's predecessors. psplib counts jobs through the file, and `number` by project."""
    owner = {job: p for p, project in enumerate(instance.projects) for job in project.activities}
    before: dict[int, list[str]] = {job: [] for job in owner}
    for job, activity in enumerate(instance.activities):
        for successor in activity.successors:
            if owner.get(successor) != owner[job]:
                cause = f"job {number[job]} of project {owner[job] + 1} has a successor outside it"
                raise InputError(f"{path}: {cause}")
            before[successor].append(number[job])
    return before


def _parse(path: Path) -> psplib.ProjectInstance:
    text, kind = read_text(path, "latin-1"), KINDS[path.suffix.lower()]
    try:
        opening_counts = text.split()[:2]
        if max(map(int, opening_counts)) > MAX_COUNTS["activities"]:
            raise ValueError("its counts are past the limits")
        with TemporaryDirectory() as folder:  # psplib takes only a path, in the system's encoding.
            plain = Path(folder, "plain")
            plain.write_bytes(text.encode("ascii", "replace"))
            return psplib.parse(plain, kind)
    except (ValueError, LookupError, StopIteration, RuntimeError, AssertionError) as error:
        cause = str(error) or "it ends too soon, or a count is wrong"
        raise InputError(f"{path}: cannot be read as a {path.suffix} file: {cause}") from None
