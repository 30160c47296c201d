"""Names that refer to other rows: single ones, and lists of predecessors."""

import re
from collections.abc import Container

from multisched.formats.spreadsheets.grid import Numeral
from multisched.formats.spreadsheets.numerals import AS_DATE, NOTHING, is_date

AS_NUMBER = "Format the column as text and type it again."
_PART = re.compile("[^\\s;\uff1b](?:[^;\uff1b]*[^\\s;\uff1b])?")
_WORD = re.compile("[^\\s,\uff0c\u3001]+")
_MAX_WORDS = 12
"""A name in a list may hold fewer of the list's separators than this."""


def meant(name: str, known: Container[str]) -> str:
    """The name or, if only that is known, the same whole number with or without its ".0"."""
    if name not in known and (number := re.fullmatch(r"(\d+)([.,]0+)?", name)):
        return next((n for n in (number[1], f"{number[1]}.0") if n in known), name)
    return name


def listed(text: str, known: Container[str]) -> list[str]:
    """The names in a cell's list. A whole name matches before the separators within it do.

    Raises `ValueError` if the list can be read in two ways, or a spreadsheet has changed it.
    """
    if isinstance(text, Numeral) and "." in text:
        if f"{text}0" in known or (text not in known and all(n in known for n in text.split("."))):
            typed = f"{text}0" if f"{text}0" in known else text.replace(".", ",")
            raise ValueError(f"is the number {text}, which Excel makes out of {typed}. {AS_NUMBER}")
    elif text not in known and is_date(text):
        raise ValueError(f'"{text}" {AS_DATE}')
    return _split(str(text), known)


def _split(text: str, known: Container[str]) -> list[str]:
    if (name := meant(text, known)) in known:
        if name != text and "," in text and text.partition(",")[2] in known:
            raise two_ways(text)
        return [name]
    if text in NOTHING or text.casefold() in ("none", "n/a"):
        return []
    semicolons = re.search("[;\uff1b]", text)
    if names := _fewest(text, known, _PART if semicolons else _WORD):
        return names
    if len(parts := re.split("[;\uff1b]" if semicolons else "[,\uff0c\u3001\n]", text)) > 1:
        return [name for part in parts for name in _split(part.strip(), known)]
    return [text]


def two_ways(text: str) -> ValueError:
    """The error for a list that has two readings."""
    return ValueError(f'"{text}" can be read in two ways. Put ";" between the names.')


def _fewest(text: str, known: Container[str], word: re.Pattern[str]) -> list[str]:
    """The fewest known names that make up the text, or none if no names do."""
    words = list(word.finditer(text))
    # For the words from each position on: the names needed, the first, its end, and any tie.
    best = {len(words): (0, "", 0, False)}
    for start in reversed(range(len(words))):
        options = []
        for end in range(start + 1, min(start + _MAX_WORDS, len(words)) + 1):
            name = text[words[start].start() : words[end - 1].end()]
            name = meant(name, known) if end == start + 1 else name
            if end in best and name in known:
                options.append((best[end][0] + 1, name, end, best[end][3]))
        if options:
            count, name, end, tied = min(options)
            best[start] = count, name, end, tied or [o[0] for o in options].count(count) > 1
    names, position = [], 0
    while position in best and position < len(words):
        _, name, position, tied = best[position]
        if tied:
            raise two_ways(text)
        names.append(name)
    return names
