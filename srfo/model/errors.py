"""What goes wrong with input, said so that its author can mend it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message has one line for each fault, with its place and its cause."""


class NoScheduleError(InputError):
    """The search ended without a feasible schedule."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a portfolio, with the names that let a reader find its cell."""

    message: str
    project: str | None = None
    activity: str | None = None
    mode: str | None = None
    resource: str | None = None
    column: str | None = None
    period: int | None = None
    """The position in the calendar of the period at fault."""
    begun: int | None = None
    """The position in the progress of the row at fault."""


class PortfolioError(InputError):
    """Everything that keeps a portfolio from being built."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(fault.message for fault in self.faults)


def near_name(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name most like `name`, or nothing if none is close."""
    folded = {other.casefold(): other for other in known}
    matches = get_close_matches(name.casefold(), folded, n=1)
    return f' Did you mean "{folded[matches[0]]}"?' if matches else ""
