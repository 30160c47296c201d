"""Random portfolios, steered by the factors of ProGen (Kolisch, Sprecher and Drexl 1995)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from multisched.formats.energy import with_energies
from multisched.model import Activity, InputError, Mode, Portfolio, Project, Resource

LARGEST = 10
"""Durations and demands run from 1 to this, as in PSPLIB."""
FAN = 3
"""A network opens and closes with this many activities, and none has more links on a side."""


@dataclass(frozen=True)
class Shape:
    """The size and difficulty of a portfolio. `activities` counts those of one project.

    `complexity` is the number of non-redundant links per node, counted as PSPLIB does: with a
    start and an end marker, which our projects then leave out. A network that has no room for
    so many links gets fewer.

    `factor` is the share of the renewable resources, and of the budgets, that a mode uses on
    average. It uses at least one of each.

    A strength places a capacity between just feasible (0) and ample (1). For a renewable
    resource these are the largest single demand and the peak load when everything starts
    early. For a budget they are what the thriftiest modes use and what the fastest use.

    `gap` is the mean time from one project's release to the next.
    """

    projects: int = 2
    activities: int = 20
    modes: int = 3
    complexity: float = 1.8
    factor: float = 0.75
    global_resources: int = 1
    local_resources: int = 1
    budgets: int = 2
    global_strength: float = 0.1
    local_strength: float = 0.5
    budget_strength: float = 0.5
    gap: int = 4

    def __post_init__(self) -> None:
        counts = {"projects": (1, inf), "activities": (1, inf), "modes": (1, LARGEST)}
        counts |= dict.fromkeys(("global_resources", "local_resources", "budgets", "gap"), (0, inf))
        shares = ("factor", "global_strength", "local_strength", "budget_strength")
        limits = {**counts, "complexity": (1, FAN), **dict.fromkeys(shares, (0, 1))}
        for name, (low, high) in limits.items():
            value = getattr(self, name)
            whole = name in counts
            kinds = (int, np.integer) if whole else (int, float, np.integer, np.floating)
            if not (isinstance(value, kinds) and low <= value <= high):
                kind = "a whole number" if whole else "a number"
                span = f"from {low} up" if high == inf else f"from {low} to {high}"
                raise InputError(f"{name} must be {kind} {span}, but is {value!r}")


def generate(shape: Shape, seed: int, exponent: float = 0.25) -> Portfolio:
    """A feasible portfolio of this shape. `exponent` is the energy rule's and alters no draw."""
    rng = np.random.default_rng(seed)
    renewables = [f"R{n + 1}" for n in range(shape.global_resources + shape.local_resources)]
    budgets = [f"N{n + 1}" for n in range(shape.budgets)]
    gaps = rng.integers(0, 2 * shape.gap, shape.projects - 1, endpoint=True)
    projects = []
    for number, release in enumerate([0, *gaps.cumsum().tolist()], start=1):
        activities = (
            Activity(
                str(index + 1),
                _modes(shape, [renewables, budgets], rng),
                tuple(str(other + 1) for other in sorted(predecessors)),
            )
            for index, predecessors in enumerate(_network(shape, rng))
        )
        projects.append(Project(f"P{number}", tuple(activities), release))

    resources = [
        Resource(name, "global", _capacity(projects, name, shape.global_strength))
        for name in renewables[: shape.global_resources]
    ]
    for project in projects:
        for name in renewables[shape.global_resources :]:
            capacity = _capacity([project], name, shape.local_strength)
            resources.append(Resource(name, "local", capacity, project.name))
        resources += _budgets(project, budgets, shape.budget_strength)
    portfolio = Portfolio(tuple(projects), tuple(resources), name="generated")
    return with_energies(portfolio, int(rng.integers(2**31)), exponent=exponent)


class _GrowingNetwork:
    """Links among activities numbered from 0, of which none is implied by others."""

    def __init__(self, size: int) -> None:
        self.predecessors: list[set[int]] = [set() for _ in range(size)]
        self.successors: list[set[int]] = [set() for _ in range(size)]
        self.reaches = np.eye(size, dtype=bool)

    def link(self, first: int, second: int) -> bool:
        """Add the link if there is room for it, and say whether there was."""
        full = FAN in (len(self.successors[first]), len(self.predecessors[second]))
        if full or self.reaches[first, second]:
            return False
        upstream = np.flatnonzero(self.reaches[:, first])
        for earlier in upstream:
            if any(self.reaches[second, later] for later in self.successors[earlier]):
                return False  # The new link would make an old one redundant.
        self.predecessors[second].add(first)
        self.successors[first].add(second)
        self.reaches[upstream] |= self.reaches[second]
        return True

    def link_one(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Add the first of these links that has room."""
        for first, second in pairs:
            if self.link(first, second):
                return

    def count_links(self) -> int:
        """With the links from the start marker and to the end marker, which stay implicit."""
        incoming = sum(len(earlier) or 1 for earlier in self.predecessors)
        return incoming + sum(not later for later in self.successors)


def _network(shape: Shape, rng: Generator) -> list[set[int]]:
    """Each activity's predecessors, all numbered below it. No link is implied by others."""
    size = shape.activities
    ends = min(FAN, max(1, size // 3))
    network = _GrowingNetwork(size)

    # A predecessor for all but the opening activities, and a successor for all but the closing.
    for second in range(ends, size):
        firsts = rng.permutation(min(second, size - ends))
        network.link_one((first, second) for first in firsts.tolist())
    for first in range(size - ends):
        if not network.successors[first]:
            seconds = rng.permutation(np.arange(max(first + 1, ends), size))
            network.link_one((first, second) for second in seconds.tolist())

    # More links at random, up to the complexity.
    missing = round(shape.complexity * (size + 2)) - network.count_links()
    for first, second in rng.permutation(np.argwhere(np.triu(~network.reaches))).tolist():
        if missing <= 0:
            break
        inside = network.successors[first] and network.predecessors[second]
        if inside and network.link(first, second):
            missing -= 1
    return network.predecessors


def _modes(shape: Shape, groups: Sequence[Sequence[str]], rng: Generator) -> tuple[Mode, ...]:
    """Modes from fast to slow. A slower one needs less of whatever a faster one uses."""

    def rising() -> NDArray[np.int64]:
        return np.sort(rng.choice(LARGEST, shape.modes, replace=False)) + 1

    demands: list[dict[str, float]] = [{} for _ in range(shape.modes)]
    for names in filter(None, groups):
        amounts = [rising()[::-1] for _ in names]
        for mode, demand in enumerate(demands):
            # Rounding at random keeps the mean at the factor.
            count = max(1, int(shape.factor * len(names) + rng.random()))
            for used in sorted(rng.permutation(len(names))[:count]):
                demand[names[used]] = int(amounts[used][mode])
    return tuple(
        Mode(str(mode + 1), int(duration), 0.0, demands[mode])
        for mode, duration in enumerate(rising())
    )


def _capacity(projects: Sequence[Project], resource: str, strength: float) -> int:
    """A renewable capacity that every mode fits, from the peak of the hungriest modes."""
    load: Counter[int] = Counter()
    largest = 1
    for project in projects:
        finish: dict[str, int] = {}
        for activity in project.activities:
            mode = max(activity.modes, key=lambda mode: mode.demands.get(resource, 0))
            demand = int(mode.demands.get(resource, 0))
            start = max((finish[name] for name in activity.predecessors), default=project.release)
            finish[activity.name] = start + mode.duration
            load.update(dict.fromkeys(range(start, start + mode.duration), demand))
            largest = max(largest, demand)
    return _between(largest, max(load.values()), strength)


def _budgets(project: Project, names: Sequence[str], strength: float) -> list[Resource]:
    """Budgets that one choice of modes, the thriftiest, is known to meet all at once."""

    def use(modes: Sequence[Mode], name: str) -> float:
        return sum(mode.demands.get(name, 0) for mode in modes)

    fastest = [activity.modes[0] for activity in project.activities]
    thriftiest = [
        min(activity.modes, key=lambda mode: sum(mode.demands.get(name, 0) for name in names))
        for activity in project.activities
    ]
    limits = {name: _between(use(thriftiest, name), use(fastest, name), strength) for name in names}
    return [Resource(name, "nonrenewable", limit, project.name) for name, limit in limits.items()]


def _between(least: float, ample: float, strength: float) -> int:
    return round(least + strength * max(0, ample - least))
