"""The parts of a portfolio (Rauf and Mumtaz 2026, Section 3)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

Kind = Literal["global", "local", "nonrenewable"]


@dataclass(frozen=True)
class Mode:
    """One way to run an activity. `energy` covers the whole duration.

    `demands` maps a resource's name to the units held throughout (renewable) or used up
    (non-renewable). Demands of zero are dropped.
    """

    name: str
    duration: int
    energy: float
    demands: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        needed = {name: amount for name, amount in self.demands.items() if amount != 0}
        object.__setattr__(self, "demands", MappingProxyType(needed))

    def __reduce__(self) -> tuple[Any, ...]:
        # A read-only mapping cannot be pickled, and runs travel between processes.
        return Mode, (self.name, self.duration, self.energy, dict(self.demands))


@dataclass(frozen=True)
class Activity:
    """Work that runs once, unbroken, in one mode, after its predecessors in the same project."""

    name: str
    modes: tuple[Mode, ...]
    predecessors: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "modes", tuple(self.modes))
        object.__setattr__(self, "predecessors", tuple(dict.fromkeys(self.predecessors)))


@dataclass(frozen=True)
class Project:
    """A network of activities, none of which starts before `release`."""

    name: str
    activities: tuple[Activity, ...]
    release: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "activities", tuple(self.activities))


@dataclass(frozen=True)
class Resource:
    """A capacity: shared by all projects ("global"), one project's own ("local"), or one
    project's budget ("nonrenewable"). `project` is None for a global resource only.
    """

    name: str
    kind: Kind
    capacity: float
    project: str | None = None

    @property
    def renewable(self) -> bool:
        """Whether an activity gives its units back when it finishes."""
        return self.kind != "nonrenewable"


@dataclass(frozen=True)
class Period:
    """A renewable capacity that holds from `start` up to but not including `end`.

    With `end` None it holds for ever. `project` is the owner of a local resource.

    >>> import srfo
    >>> from dataclasses import replace
    >>> repair = srfo.Period("Crane", start=5, end=8, capacity=0)
    >>> portfolio = replace(srfo.read("data/example"), calendar=(repair,))
    >>> list(portfolio.capacity_of(portfolio.resources[0]))
    [(0, 1.0), (5, 0), (8, 1.0)]
    """

    resource: str
    start: int
    end: int | None
    capacity: float
    project: str | None = None


class Begun(NamedTuple):
    """An activity that has started, and so keeps its mode and its start in every new plan."""

    project: str
    activity: str
    mode: str
    start: int
