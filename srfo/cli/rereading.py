"""Whether a planner's file still reads as it did when a result was made from it."""

import re
from collections.abc import Iterable
from itertools import islice, takewhile
from pathlib import Path

from multisched.check import check
from multisched.formats.results.folder import recorded, recorded_notes, written_rows
from multisched.formats.results.progress import REPORTED
from multisched.model import Assignment, InputError, Portfolio, Schedule


def reads_differently(portfolio: Portfolio, folder: Path) -> bool:
    """Whether the result in the folder shows that it was solved for another reading of the plan.

    A result holds no copy of its portfolio. But its first schedule was feasible, its times had
    their days beside them, and a note named the day from which the rest was planned.
    """
    written = written_rows(folder / "schedules.csv") if portfolio.stated else None
    if written is None:
        return False
    lines = list(takewhile(lambda cells: cells[0] == "1", islice(written, 1, None)))
    rows = [Assignment(p, a, mode, int(start), int(end)) for _, p, a, mode, start, end, *_ in lines]
    notes = recorded_notes(folder)
    # From Python, a result can be written without its notes and its days.
    if notes and _planned_from(notes) != _planned_from(portfolio.notes):
        return True
    try:
        for row, cells in zip(rows, lines, strict=True):
            days = list(map(str, portfolio.days_of(row.key, row.start, row.finish)))
            if cells[6:] not in (days, []):
                return True
        if now := recorded(folder, "now"):
            # Only progress that the user reported may overrule the file's durations.
            reported = any(REPORTED in note for note in notes)
            portfolio = portfolio.replanned(rows if reported else [row[:4] for row in rows], now)
    except InputError:
        return True
    return bool(check(portfolio, Schedule.of(portfolio, rows)))


def _planned_from(notes: Iterable[str]) -> list[str]:
    return re.findall(r"The rest is planned from ([\d-]+)", "\n".join(notes))
