"""A plan's main calendar as `Dates`, and its moments as minutes of work since the start."""

from collections import Counter
from datetime import date, datetime, timedelta
from typing import Any

from multisched.formats.plans.import_notes import ImportNotes
from multisched.model import Dates, InputError
from multisched.model.dates import WEEK

Data = dict[str, Any]
"""A project, task, resource or calendar, with the keys that `jvm` gives it."""
Times = tuple[tuple[int, int], ...]
"""A day's working times, in minutes since midnight."""


class FileCalendar:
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

    def differs(self, other: "FileCalendar", first: date, last: date) -> bool:
        """Whether the two give any day of this span different amounts of work."""
        days = [first + timedelta(n) for n in range(7)] + [*self.exceptions, *other.exceptions]
        return list(map(_minutes_in, self.week)) != list(map(_minutes_in, other.week)) or any(
            _minutes_in(self.times(day)) != _minutes_in(other.times(day))
            for day in days
            if first <= day <= last
        )


class MainCalendar:
    """The main calendar from the plan's first day on, with working days of one length."""

    def __init__(self, calendar: FileCalendar, first: date, last: date, notes: ImportNotes) -> None:
        self.calendar, self.first, self.last = calendar, first, last
        week = {WEEK[n]: _minutes_in(times) for n, times in enumerate(calendar.week) if times}
        if not week:
            raise InputError(f'its main calendar, "{calendar.name}", has no working weekday')
        self.day: int = Counter(week.values()).most_common(1)[0][0]
        """The minutes in a working day."""
        for name, minutes in week.items():
            if minutes != self.day:
                notes.add("uneven", name)
        self._note_odd_days(week, notes)
        self.dates = Dates(first, tuple(week), self._holidays(week))

    def _note_odd_days(self, week: dict[str, int], notes: ImportNotes) -> None:
        """Note the plan's dates with working times that `Dates` cannot express."""
        for day, times in sorted(self.calendar.exceptions.items()):
            if not (times and self.first <= day <= self.last):
                continue
            usual = week.get(WEEK[day.weekday()])
            if usual is None:
                notes.add("extra days", day)
            elif _minutes_in(times) not in (usual, self.day):
                notes.add("uneven", day)

    def _holidays(self, week: dict[str, int]) -> tuple[tuple[date, date], ...]:
        """The spans of dates without work. Each begins on a weekday that is usually worked."""
        spans: list[tuple[date, date]] = []
        for day, times in sorted(self.calendar.exceptions.items()):
            if times or day < self.first:
                continue
            if spans and (day - spans[-1][1]).days == 1:
                spans[-1] = spans[-1][0], day
            elif WEEK[day.weekday()] in week:
                spans.append((day, day))
        return tuple(spans)

    def worked_until(self, moment: str, later: float = 0) -> int:
        """The minutes worked until the moment, or until so many minutes of the clock later."""
        when = datetime.fromisoformat(moment) + timedelta(minutes=later)
        day, minute = when.date(), 60 * when.hour + when.minute
        before = self.dates.time_before(day)
        times = self.calendar.times(day) if self.dates.time_after(day) > before else ()
        worked = sum(min(max(minute - begin, 0), end - begin) for begin, end in times)
        return before * self.day + (worked * self.day // _minutes_in(times) if times else 0)

    def differs(self, other: FileCalendar) -> bool:
        """Whether the other calendar would make a difference within the plan's own dates."""
        return other is not self.calendar and self.calendar.differs(other, self.first, self.last)

    def unit(self, minutes: list[int]) -> tuple[str, int]:
        """The name and the minutes of the largest unit in which all these lengths are whole."""
        for name, size in ("days", self.day), ("hours", 60):
            if all(length % size == 0 for length in (self.day, *minutes)):
                return name, size
        return "minutes", 1


def _times(given: list[list[int]]) -> Times:
    return tuple((begin, end) for begin, end in given if end > begin)


def _minutes_in(times: Times) -> int:
    return sum(end - begin for begin, end in times)
