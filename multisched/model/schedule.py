"""A schedule: a mode and a start for every activity."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, NamedTuple, Self

from multisched.model.amounts import SCALE, exact
from multisched.model.portfolio import Portfolio

if TYPE_CHECKING:
    import pandas as pd


class Assignment(NamedTuple):
    """When and how one activity runs: from `start` up to but not including `finish`."""

    project: str
    activity: str
    mode: str
    start: int
    finish: int

    @property
    def key(self) -> tuple[str, str]:
        """(project, activity), as in `Portfolio.activities`."""
        return self.project, self.activity

    @property
    def mode_key(self) -> tuple[str, str, str]:
        """(project, activity, mode), as in `Portfolio.modes`."""
        return self.project, self.activity, self.mode

    @property
    def duration(self) -> int:
        """The time from its start to its finish."""
        return self.finish - self.start


@dataclass(frozen=True)
class Schedule:
    """Assignments with the two objectives claimed for them. `multisched.check` tests the claim."""

    assignments: tuple[Assignment, ...] = field(repr=False)
    makespan: int
    energy: float

    @classmethod
    def of(cls, portfolio: Portfolio, assignments: Iterable[Assignment]) -> Self:
        """The schedule of these assignments. An unknown mode adds no energy: `check` names it."""
        rows = tuple(assignments)
        modes = (portfolio.modes.get(row.mode_key) for row in rows)
        makespan = max((row.finish for row in rows), default=0)
        energy = sum(exact(mode.energy) for mode in modes if mode)
        return cls(rows, makespan, (energy + exact(portfolio.site_power) * makespan) / SCALE)

    def days(self, portfolio: Portfolio) -> tuple[date, date]:
        """The first and the last day of any activity. The portfolio needs `dates`."""
        first = min(row.start for row in self.assignments)
        outer = [r for r in self.assignments if r.start == first or r.finish == self.makespan]
        days = [day for r in outer for day in portfolio.days_of(r.key, r.start, r.finish)]
        return min(days), max(days)

    def to_frame(self) -> "pd.DataFrame":
        """One row per activity: project, activity, mode, start, finish."""
        import pandas as pd

        return pd.DataFrame(list(self.assignments), columns=list(Assignment._fields))
