"""A plan's main calendar as `Dates`, and its moments as minutes of work since the start."""

from bisect import bisect_left, bisect_right
from collections import Counter
from datetime import date, datetime, timedelta
from itertools import accumulate
from typing import Any

from multisched.formats.plans.import_notes import ImportNotes
from multisched.model import Dates, InputError
from multisched.model.dates import WEEK

Data = dict[str, Any]
"""A project, task, resource or calendar, with the keys that `jvm` gives it."""
Times = tuple[tuple[int, int], ...]
"""A day's working times, in minutes since midnight."""
Moment = int
"""The minutes on the clock since `date.min`, which is a Monday."""
DAY = 24 * 60
_REACH = 2**32
"""More minutes than any plan spans."""


def moment_of(text: str) -> Moment:
    """The moment that ISO text names, less its seconds."""
    return (datetime.fromisoformat(text) - datetime.min) // timedelta(minutes=1)


def day_at(moment: Moment) -> date:
    """The day in which the moment lies."""
    return date.min + timedelta(moment // DAY)


class FileCalendar:
    """One of the file's calendars."""

    def __init__(self, data: Data) -> None:
        self.name = str(data["name"])
        # A working day without working times is a day of the usual length.
        usual = ((480, 480 + data["minutes"]),)
        self.week = [() if day is None else _times(day) or usual for day in data["week"]]
        self.exceptions = {date.fromisoformat(d): _times(t) for d, t in data["exceptions"].items()}
        odd = sorted(self.exceptions.items())
        self._odd_days = [(day - date.min).days for day, _ in odd]
        self._odd_times = {(day - date.min).days: times for day, times in odd}
        gains = (_minutes_in(times) - _minutes_in(self.week[day.weekday()]) for day, times in odd)
        self._gained = list(accumulate(gains, initial=0))
        """What the first so many exceptions add to the usual weeks' minutes."""
        self._week_so_far = list(accumulate(map(_minutes_in, self.week), initial=0))

    def times(self, day: date) -> Times:
        """When work is done on that day."""
        return self.exceptions.get(day, self.week[day.weekday()])

    def worked_until(self, moment: Moment) -> int:
        """The minutes of work on this calendar, from `date.min` to the moment."""
        day, minute = divmod(moment, DAY)
        weeks, weekday = divmod(day, 7)
        usual = weeks * self._week_so_far[-1] + self._week_so_far[weekday]
        today = _worked_by(self._odd_times.get(day, self.week[weekday]), minute)
        return usual + self._gained[bisect_left(self._odd_days, day)] + today

    def after(self, moment: Moment, minutes: int) -> tuple[Moment, Moment]:
        """The first and the last moment that is so much work later: an evening, and a morning."""
        if not minutes:
            return moment, moment
        goal, around = self.worked_until(moment) + minutes, range(moment - _REACH, moment + _REACH)
        first = bisect_left(around, goal, key=self.worked_until)
        beyond = bisect_right(around, goal, first, key=self.worked_until)
        if beyond in (0, len(around)):  # The calendar runs out of work, so the clock must do.
            return moment + minutes, moment + minutes
        return around[first], around[beyond - 1]

    def differs(self, other: "FileCalendar", first: date, last: date) -> bool:
        """Whether the two have other weeks, or give any day of this span other working times."""
        days = (day for day in (*self.exceptions, *other.exceptions) if first <= day <= last)
        return self.week != other.week or any(self.times(d) != other.times(d) for d in days)


class MainCalendar:
    """The main calendar from the plan's first day on, with working days of one length."""

    def __init__(self, calendar: FileCalendar, first: date, last: date, notes: ImportNotes) -> None:
        self.calendar, self.first, self.last = calendar, first, last
        week = {WEEK[n]: _minutes_in(times) for n, times in enumerate(calendar.week) if times}
        if not week:
            raise InputError(f'its main calendar, "{calendar.name}", has no working weekday')
        self.day: int = Counter(week.values()).most_common(1)[0][0]
        """The minutes in a working day."""
        self.even = len(set(week.values())) == 1
        """Whether a minute of work in the file is always one in the portfolio."""
        for name, minutes in week.items():
            if minutes != self.day:
                notes.add("uneven", name)
        self._note_odd_days(week, notes)
        self.dates = Dates(first, tuple(week), self._holidays(week))
        self._days: dict[date, tuple[int, Times]] = {}

    def _note_odd_days(self, week: dict[str, int], notes: ImportNotes) -> None:
        """Note the plan's dates with working times that `Dates` cannot express."""
        for day, times in sorted(self.calendar.exceptions.items()):
            if not (times and self.first <= day <= self.last):
                continue
            usual = week.get(WEEK[day.weekday()])
            self.even &= _minutes_in(times) == usual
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

    def worked_until(self, moment: Moment) -> int:
        """The portfolio's minutes until the moment. A short or long day counts as a full one."""
        before, times = self._day(day_at(moment))
        if not times:
            return before
        return before + _worked_by(times, moment % DAY) * self.day // _minutes_in(times)

    def span(self, own: FileCalendar, start: Moment, finish: Moment) -> tuple[int, int]:
        """The times of work that is done between two moments, on its `own` calendar.

        A day shift may close later than the main calendar, or open earlier. Work that starts or
        finishes in those hours has them counted within its day, so that it keeps its date.
        """
        first, last = self.worked_until(start), self.worked_until(finish)
        if start >= finish:
            return first, last
        before, times = self._day(day_at(start))
        if times and first == before + self.day and (shift := _day_shift(own, start)):
            first -= min(_minutes_in(shift) - _worked_by(shift, start % DAY), self.day)
        before, times = self._day(day_at(finish))
        if times and last == before and (shift := _day_shift(own, finish)):
            last += min(_worked_by(shift, finish % DAY), self.day)
        return first, last

    def is_worked(self, day: date) -> bool:
        """Whether the day is one of the portfolio's working days."""
        _, times = self._day(day)
        return bool(times)

    def _day(self, day: date) -> tuple[int, Times]:
        """The portfolio's minutes before the day, and its working times if it counts."""
        if day not in self._days:
            before = self.dates.time_before(day)
            counts = self.dates.time_after(day) > before
            self._days[day] = before * self.day, self.calendar.times(day) if counts else ()
        return self._days[day]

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


def _day_shift(calendar: FileCalendar, moment: Moment) -> Times:
    """The working times of the moment's day, unless they reach midnight."""
    times = calendar.times(day_at(moment))
    return times if all(begin > 0 and end < DAY for begin, end in times) else ()


def _worked_by(times: Times, minute: int) -> int:
    return sum(min(max(minute - begin, 0), end - begin) for begin, end in times)


def _minutes_in(times: Times) -> int:
    return sum(end - begin for begin, end in times)
