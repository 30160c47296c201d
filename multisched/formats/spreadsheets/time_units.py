"""The names of units of time, and of their parts."""

import re
from functools import lru_cache
from typing import NamedTuple

from multisched.formats.spreadsheets.headers import fold
from multisched.formats.spreadsheets.numerals import split_unit

_SPELLINGS = {
    "seconds": "s|sec(ond)?s?|秒",
    "minutes": "min(ute)?s?|分钟",
    "hours": "(work(ing)?)?(h|hrs?|hours?)|stunden?|std|heures?|horas?|小时|小時",
    "days": "(work(ing)?|business)?(d|dys?|days?)|wd|tage?|jours?|d[ií]as?|天|日|工作日",
    "weeks": "(work(ing)?)?(w|wks?|weeks?)|wochen?|semaines?|semanas?|周|週",
    "months": "mos?|mons?|mths?|months?",
}
UNIT_NAMES = tuple(_SPELLINGS)
"""The known units, from the shortest up. A unit's rank is its place here."""
DAYS = UNIT_NAMES.index("days")
_NAMED_PARTS = {"half": 2, "quarter": 4}
_PART_OF = re.compile(r"(?:(?P<named>half|quarter)|1/(?P<count>[1-9][0-9]{0,8}))[ -](?P<word>.+)")
_ELAPSED = re.compile(
    r"elapsed|incl.*weekend|[ck]alend[ae]r|^cal\.?[dw]|^cds?$|^e(d|days?|w|wks?|hrs?)$|日历"
)
_TERM = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d_]+)[.?]?(?:,? and |,? ?\+? ?)")


class Unit(NamedTuple):
    """One of so many `parts` of what `word` names. `rank` is None unless it is a known unit."""

    parts: int
    word: str
    rank: int | None


@lru_cache(maxsize=256)
def unit_of(text: str) -> Unit:
    """The unit in a text such as "d", "Working days" or "1/8 days"."""
    parts, word = 1, text.rstrip("?.")  # MS Project marks an estimate with a question mark.
    if part := _PART_OF.fullmatch(word):
        parts = _NAMED_PARTS[part["named"]] if part["named"] else int(part["count"])
        word = part["word"]
    for rank, pattern in enumerate(_SPELLINGS.values()):
        if re.fullmatch(pattern, fold(word)):
            return Unit(parts, word, rank)
    return Unit(parts, word, None)


def counts_days_off(unit: str) -> bool:
    """Whether the unit is one of elapsed time, such as "calendar days" or "edays"."""
    word = fold(unit)
    return bool(_ELAPSED.search(word)) and not re.search("work|business|notincl", word)


def unit_among(header: str) -> str:
    """The unit of time among a header's words, as in "Dauer in Wochen", if there is one.

    >>> unit_among("Dauer in Wochen"), unit_among("Min duration"), unit_among("Elapsed time")
    ('Wochen', '', 'calendar days')
    """
    words = [word for word in re.findall(r"[^\W\d_]+", header[:200]) if len(word) > 1]
    # Before another word, "Min" and "Std" are short for minimum and standard.
    words = [word for word in words[:-1] if len(word) > 3] + words[-1:]
    unit = next((word for word in words if unit_of(word).rank is not None), "")
    if not counts_days_off(header):
        return unit
    return f"calendar {unit.lower() or 'days'}"


def terms_in(cell: str) -> list[tuple[str, str]]:
    """The numbers and units that add up to a length of time. Most cells have just one.

    >>> terms_in("1w 2d"), terms_in("5 days")
    ([('1', 'w'), ('2', 'd')], [('5', 'days')])
    """
    terms = _TERM.findall(cell) if len(cell) < 60 and not _TERM.sub("", cell) else []
    ranks = [rank for _, unit in terms if (rank := unit_of(unit).rank) is not None]
    is_sum = len(terms) == len(ranks) > 1 and ranks == sorted(set(ranks), reverse=True)
    return terms if is_sum else [split_unit(cell)]


def alike(one: str, other: str) -> bool:
    """Whether one word could be short for the other, as "d" and "day" are for "Days"."""
    singulars = (re.sub(r"\Bs$", "", fold(word)) for word in (one, other))
    short, long = sorted(singulars, key=len)
    first_letters_in_order = ".*".join(map(re.escape, short[:4]))
    return bool(re.match(first_letters_in_order, long[:30]))


def part_name(parts: int, word: str) -> str:
    """The name that `unit_of` reads as one of so many parts of the unit."""
    if parts <= 1:
        return word
    names = {count: name for name, count in _NAMED_PARTS.items()}
    return f"{names.get(parts, f'1/{parts}')} {word}"
