"""Times as people write them: numbers, numbers with a unit, and dates."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import ceil, lcm
from typing import Any, NamedTuple, Self

from multisched.formats.spreadsheets.datetext import date_in
from multisched.formats.spreadsheets.headers import fold
from multisched.formats.spreadsheets.numerals import number_in, split_unit
from multisched.formats.spreadsheets.records import Record
from multisched.model import Activity, Dates, InputError, Period, Portfolio, Project

Time = Any
"""A whole number or a `Fraction`. The model's parts hold either until `Clock.refine` has run."""
USUAL_HOURS = 8
MAX_PARTS = 1440
"""A unit is cut into at most so many parts."""
NO_START = 'is a date, but the portfolio has no start date. Give "start" in the table "settings".'

_UNITS = {
    "seconds": "s|sec(ond)?s?|秒",
    "minutes": "min(ute)?s?|分钟",
    "hours": "(work(ing)?)?(h|hrs?|hours?)|stunden?|std|heures?|horas?|小时|小時",
    "days": "(work(ing)?|business)?(d|dys?|days?)|wd|tage?|jours?|d[ií]as?|天|日|工作日",
    "weeks": "(work(ing)?)?(w|wks?|weeks?)|wochen?|semaines?|semanas?|周|週",
    "months": "mos?|mons?|mths?|months?",
}
_NAMES = list(_UNITS)
_DAYS = _NAMES.index("days")
_PARTS = {"half": 2, "quarter": 4}


class Unit(NamedTuple):
    """One of so many `parts` of what `word` names. `rank` is its place among the known units."""

    parts: int
    word: str
    rank: int | None


@lru_cache(maxsize=256)
def unit_of(text: str) -> Unit:
    """The unit in a text such as "d", "Working days" or "1/8 days"."""
    parts, word = 1, text.rstrip("?.")  # MS Project marks an estimate with a question mark.
    if cut := re.fullmatch(r"(half|quarter|1/([1-9][0-9]{0,8}))[ -](.+)", word):
        parts, word = _PARTS.get(cut[1]) or int(cut[2]), cut[3]
    ranks = (rank for rank, name in enumerate(_NAMES) if re.fullmatch(_UNITS[name], fold(word)))
    return Unit(parts, word, next(ranks, None))


def alike(one: str, other: str) -> bool:
    """Whether one word could be short for the other, as "d" and "day" are for "Days"."""
    short, long = sorted((re.sub(r"\Bs$", "", fold(word)) for word in (one, other)), key=len)
    return bool(re.match(".*".join(map(re.escape, short[:4])), long[:30]))


def part_name(parts: int, word: str) -> str:
    """The name that `unit_of` reads as one of so many parts of the unit."""
    names = {count: name for name, count in _PARTS.items()}
    return f"{names.get(parts, f'1/{parts}')} {word}" if parts > 1 else word


@dataclass
class Clock:
    """Reads times in one `unit`, and keeps what it had to assume and how finely it must count.

    Only the days of `dates` matter here, not its `per_day`.
    """

    unit: str = ""
    hours_per_day: float | None = None
    days_per_week: int = 5
    dates: Dates | None = None
    orders: Collection[str] = ()
    per_day: int | None = None
    """Given where the unit's name need not say how long it is."""
    parts: int = 1
    assumed: dict[str, None] = field(default_factory=dict)

    @classmethod
    def of(cls, portfolio: Portfolio, orders: Collection[str] = ()) -> Self:
        """The clock by which a portfolio's progress and schedules are read."""
        dates = portfolio.dates
        week, per_day = (len(dates.workdays), dates.per_day) if dates else (5, None)
        return cls(portfolio.time_unit, portfolio.hours_per_day, week, dates, orders, per_day)

    def length(self, unit: str) -> Fraction:
        """How many of our units make that one, or `ValueError` if it is no unit of time."""
        theirs, ours = unit_of(unit), unit_of(self.unit)
        if not unit or (theirs.rank is None and self.unit and alike(theirs.word, ours.word)):
            return Fraction(ours.parts, theirs.parts) if unit else Fraction(1)
        if theirs.rank is None:
            if re.match("e|calendar", unit, re.IGNORECASE):
                raise ValueError(f'"{unit}" count days off too. Give the time in working days.')
            raise ValueError(f'"{unit}" is not a unit of time, such as days, weeks or hours')
        if self.per_day and (ours.rank is None or theirs.rank >= _DAYS):
            ours = Unit(self.per_day, "days", _DAYS)
        elif ours.rank is None and self.unit and alike(theirs.word, ours.word):
            ours = ours._replace(rank=theirs.rank)
        elif ours.rank is None and (self.unit or theirs.rank != _DAYS):
            what = f'Times in "{ours.word}"' if self.unit else "Times without a unit"
            self.assumed[f"{what} are taken to be working days."] = None
        rank, ratio = _DAYS if ours.rank is None else ours.rank, Fraction(ours.parts, theirs.parts)
        for step in range(min(rank, theirs.rank), max(rank, theirs.rank)):
            ratio *= self._step(step) ** (1 if theirs.rank > rank else -1)
        return ratio

    def _step(self, rank: int) -> Fraction:
        """How many of a known unit make the next larger one."""
        if _NAMES[rank] == "hours" and not self.hours_per_day:
            self.assumed[
                f"Warning: a working day is taken to have {USUAL_HOURS} hours. If it has not, "
                'give "hours_per_day" in the table "settings".'
            ] = None
        elif _NAMES[rank] == "days":
            self.assumed[f"A week counts as {self.days_per_week} working days."] = None
        elif _NAMES[rank] == "weeks":
            self.assumed["A month counts as 4 weeks."] = None
        hours = _fraction(Decimal(self.hours_per_day or USUAL_HOURS))
        return Fraction((60, 60, hours, self.days_per_week, 4)[rank])

    def span(self, number: Decimal, unit: str) -> Time:
        """So many of that unit, in ours."""
        return self._counted(_fraction(number) * self.length(unit))

    def duration(self, record: Record, column: str, *, signed: bool = False) -> Time:
        """The length of time in a cell, in its own unit or else its header's."""
        cell, usual = record.cells[column], record.units.get(column, "")
        usual = "" if usual == self.unit else usual
        if len(cell) < 10 and cell.isascii() and cell.isdigit() and not usual:
            return int(cell)
        number, unit = record.quantity(column, signed=signed)
        try:
            return self.span(number, unit or usual)
        except ValueError as error:
            record.complain(column, str(error))
            return 0

    def moment(
        self, record: Record, column: str, *, evening: bool = False, signed: bool = False
    ) -> Time:
        """The time in a cell. A date means its morning, or its `evening`, and 0 at the earliest."""
        try:
            time = self.dated(record.cells[column], evening)
        except ValueError as error:
            record.complain(column, str(error))
            return 0
        if time is None:
            return self.duration(record, column, signed=signed)
        return time if signed else max(time, 0)

    def dated(self, cell: str, evening: bool) -> Time | None:
        """The time of the cell's date, if it holds one, or `ValueError` with the cause."""
        if not (day := date_in(cell, self.orders)):
            return None
        if not self.dates:
            raise ValueError(f'"{day}" {NO_START}')
        days = self.dates.time_after(day) if evening else self.dates.time_before(day)
        return self._counted(days // self.dates.per_day * self.length("days"))

    def _counted(self, time: Fraction) -> Time:
        if self.parts <= MAX_PARTS:
            self.parts = lcm(self.parts, time.denominator)
        return time.numerator if time.denominator == 1 else time

    def refine(
        self, projects: Iterable[Project], calendar: Iterable[Period]
    ) -> tuple[list[Project], list[Period]]:
        """Move to the unit in which all that was read is whole: `parts` times finer than before."""
        day = self._counted(self.length("days")) if self.dates else 1
        if rounded := self.parts > MAX_PARTS:
            self.parts = lcm(100, day.denominator)
        if self.dates:
            self.dates = replace(self.dates, per_day=int(day * self.parts))
        if (parts := self.parts) == 1:
            return list(projects), list(calendar)
        old, self.unit = self.unit or "units", self._finer_name()
        self.assumed[
            f"Some times are not whole {old}, so the plan counts in {self.unit}: 1 becomes {parts}"
            + (", and the rest is rounded up" if rounded else "")
            + ". So do its results, and plain numbers in --now, --deadline and progress."
        ] = None

        def whole(time: Time) -> Time:
            return None if time is None else ceil(time * parts)

        def finer(a: Activity) -> Activity:
            modes = tuple(replace(mode, duration=whole(mode.duration)) for mode in a.modes)
            links = tuple(link._replace(lag=whole(link.lag)) for link in a.links)
            return replace(a, modes=modes, links=links, not_before=whole(a.not_before))

        return [
            Project(
                p.name,
                tuple(map(finer, p.activities)),
                whole(p.release),
                deadline=whole(p.deadline),
            )
            for p in projects
        ], [replace(p, start=whole(p.start), end=whole(p.end)) for p in calendar]

    def _finer_name(self) -> str:
        parts, word, rank = unit_of(self.unit or ("days" if self.dates else "units"))
        parts *= self.parts
        if rank is None:
            return part_name(parts, word)
        smaller = (None, 60, 60, self.hours_per_day, self.days_per_week, None)[rank]
        return _NAMES[rank - 1] if parts == smaller else part_name(parts, _NAMES[rank])


def time_in(text: str, portfolio: Portfolio, name: str, *, evening: bool = False) -> Fraction:
    """The time that an option gives as a number, with or without a unit, or as a date."""
    clock = Clock.of(portfolio)
    try:
        if (time := clock.dated(text.strip(), evening)) is None:
            number, unit = split_unit(text.strip())
            time = clock.span(number_in(number, set(), ","), unit)
        elif time < 0 and portfolio.dates:
            raise ValueError(f'"{text}" is before the start date, {portfolio.dates.start}')
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    return Fraction(time)


def _fraction(number: Decimal) -> Fraction:
    """The number, or the simple fraction that a spreadsheet shows so: 0.33333333 is a third."""
    exact = Fraction(number)
    simple = exact.limit_denominator(MAX_PARTS)
    return simple if abs(simple - exact) < abs(exact) / 10**7 and abs(exact) < 1e4 else exact
