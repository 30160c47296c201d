"""A plan's main calendar as `Dates`, and its moments as minutes of work since the start."""

from collections import Counter
from datetime import date, datetime, timedelta
from typing import Any

from multisched.formats.plans.import_notes import Remarks
from multisched.model import Dates, InputError
from multisched.model.dates import WEEK

Data = dict[str, Any]
Times = tuple[tuple[int, int], ...]
"""A day's working times, in minutes since midnight."""


class Calendar:
    """One of the file's calendars."""

    def __init__(self, data: Data) -> None:
        self.name = str(data["name"])
        # A working day without working times is a day of the usual length.
        usual = ((480, 480 + data["minutes"]),)
        self.week = [() if day is None else _times(day) or usual for day in data["week"]]
        self.exceptions = {date.fromisoformat(d): _times(t) for d, t in data["exceptions"].items()}

    def times(self, day: date) -> Times:
        """When work is done on that day."""
        return self.exceptions.get(day, self.week[day.weekday()])

    def differs(self, other: "Calendar", first: date, last: date) -> bool:
        """Whether the two give any day of this span different amounts of work."""
        days = [first + timedelta(n) for n in range(7)] + [*self.exceptions, *other.exceptions]
        return list(map(_length, self.week)) != list(map(_length, other.week)) or any(
            _length(self.times(day)) != _length(other.times(day))
            for day in days
            if first <= day <= last
        )


class Clock:
    """The main calendar from the plan's first day on, with working days of one length."""

    def __init__(self, calendar: Calendar, first: date, last: date, remarks: Remarks) -> None:
        self.calendar, self.first, self.last = calendar, first, last
        week = {WEEK[n]: _length(times) for n, times in enumerate(calendar.week) if times}
        if not week:
            raise InputError(f'its main calendar, "{calendar.name}", has no working weekday')
        self.day: int = Counter(week.values()).most_common(1)[0][0]
        """The minutes in a working day."""
        for name in (name for name, minutes in week.items() if minutes != self.day):
            remarks.add("uneven", name)
        off: list[tuple[date, date]] = []
        for day, times in sorted(calendar.exceptions.items()):
            usual = week.get(WEEK[day.weekday()])
            if day < first:
                continue
            if not times and off and (day - off[-1][1]).days == 1:
                off[-1] = off[-1][0], day
            elif not times and usual:
                off.append((day, day))
            elif times and day <= last and _length(times) not in (usual, usual and self.day):
                remarks.add("uneven" if usual else "extra days", day)
        self.dates = Dates(first, tuple(week), tuple(off))

    def at(self, moment: str, later: float = 0) -> int:
        """The minutes worked until the moment, or until so many minutes of the clock later."""
        when = datetime.fromisoformat(moment) + timedelta(minutes=later)
        day, minute = when.date(), 60 * when.hour + when.minute
        before = self.dates.time_before(day)
        times = self.calendar.times(day) if self.dates.time_after(day) > before else ()
        worked = sum(min(max(minute - begin, 0), end - begin) for begin, end in times)
        return before * self.day + (worked * self.day // _length(times) if times else 0)

    def differs(self, other: Calendar) -> bool:
        """Whether the other calendar would make a difference within the plan's own dates."""
        return other is not self.calendar and self.calendar.differs(other, self.first, self.last)

    def unit(self, minutes: list[int]) -> tuple[str, int]:
        """The name and the minutes of the largest unit in which all these lengths are whole."""
        units = ("days", self.day), ("hours", 60), ("minutes", 1)
        return next(u for u in units if not any(n % u[1] for n in (self.day, *minutes)))


def _times(given: list[list[int]]) -> Times:
    return tuple((begin, end) for begin, end in given if end > begin)


def _length(times: Times) -> int:
    return sum(end - begin for begin, end in times)
