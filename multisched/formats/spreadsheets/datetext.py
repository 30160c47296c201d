"""Dates and working weeks as people write them."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from unicodedata import normalize

from multisched.formats.spreadsheets.grid import Dated
from multisched.model.dates import WEEK

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(
        rf"(?:(?P<weekday>mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* )?{form}"
        # The time of day, and the marks that P6 puts after an actual or a constrained date.
        r"(?:,?[ t]\d\d?:\d\d[\d:.]*(?: ?[ap]m|z|[+-]\d\d:?\d\d)?)?(?: a|\*)?",
        re.ASCII,
    )
    for form in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)日?",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th)?[-./ ]*(?P<month>[a-z]{{3,9}})[-.,/ ]*{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})[-. ]+(?P<day>\d\d?)(?:st|nd|rd|th)?[-, ]+{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
    )
]


def date_in(cell: str, orders: Collection[str] = ()) -> date | None:
    """The cell's date, if it is one. `orders` is from `date_orders`.

    Raises `ValueError` if there is no such day, or if two days could be meant.

    >>> str(date_in("5 March 2027")), str(date_in("25/03/2027")), date_in("12")
    ('2027-03-05', '2027-03-25', None)
    """
    if (found := _readings(cell)) is None:
        return None
    if not found:
        raise ValueError(f'"{cell}" is not a day of the calendar')
    if len(days := sorted(set(found.values()))) == 1:
        return days[0]
    if len(orders) == 1:
        return found[next(iter(orders))]
    cause = "is ambiguous: the day or the month may come first."
    raise ValueError(f'"{cell}" {cause} Write {days[0]} or {days[1]}.')


def is_day(cell: str) -> bool:
    """Whether the cell has the form of a date with its year."""
    return _readings(cell) is not None


def date_orders(cells: Iterable[str]) -> set[str]:
    """What dates such as 25/03/2027 prove: that the "day" comes first, or the "month"."""
    found = (_readings(cell) or {} for cell in set(cells))
    return {order for days in found if len(days) == 1 for order in days if order}


def _readings(cell: str) -> dict[str, date] | None:
    """The days that the cell may mean, by what comes first, or None if it is no date."""
    if isinstance(cell, Dated):
        return {"": cell.day}
    if not 5 < len(cell) < 60:
        return None
    text = " ".join(normalize("NFKC", cell).lower().split())
    if not (match := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)):
        return None
    parts, found = match.groupdict(), {}
    # The month and the day under each order. The order "" is of a form that leaves no doubt.
    if "first" in parts:
        options = {
            "day": (parts["second"], parts["first"]),
            "month": (parts["first"], parts["second"]),
        }
    else:
        options = {"": (parts["month"], parts["day"])}
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000
    for order, (month, day) in options.items():
        with suppress(ValueError):
            number = int(month) if month.isdigit() else _index_by_prefix(month, _MONTHS) + 1
            found[order] = date(year, number, int(day))
    if parts["weekday"]:
        return {
            o: day for o, day in found.items() if WEEK[day.weekday()].lower() == parts["weekday"]
        }
    return found


def workdays_in(text: str) -> tuple[str, ...]:
    """The days in a list of days and ranges, or `ValueError`.

    >>> workdays_in("Sat - Mon, wednesday")
    ('Mon', 'Wed', 'Sat', 'Sun')
    """
    words = re.findall(r"[^\W_]+|[-–—]", text.lower())
    days, last, in_range = set[int](), None, False
    try:
        for word in (word for word in words if word != "and"):
            if word in ("-", "–", "—", "to", "through") and last is not None and not in_range:
                in_range = True
                continue
            day = _index_by_prefix(word, _DAYS)
            first = last if in_range and last is not None else day
            days.update((first + step) % 7 for step in range((day - first) % 7 + 1))
            last, in_range = day, False
    except ValueError:
        days.clear()
    if in_range or not days:
        raise ValueError(f'"{text}" is not a working week, such as Mon-Fri or Mon, Wed, Sat')
    return tuple(WEEK[day] for day in sorted(days))


def _index_by_prefix(word: str, names: tuple[str, ...]) -> int:
    """The position of the one name that begins so, or `ValueError`."""
    [place] = (place for place, name in enumerate(names) if name.startswith(word))
    return place
