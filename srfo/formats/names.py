"""Names that refer to other rows: single ones, and lists of predecessors."""

import re
from collections.abc import Collection

from srfo.formats.numerals import NOTHING

_WORD = re.compile("[^\\s,\uff0c\u3001]+")
_MAX_WORDS = 12
"""In a name that commas or spaces, not semicolons, set apart from the next."""


def meant(name: str, known: Collection[str]) -> str:
    """The name or, if only that is known, the same whole number with or without its ".0"."""
    if name not in known and (number := re.fullmatch(r"(\d+)([.,]0+)?", name)):
        return next((n for n in (number[1], f"{number[1]}.0") if n in known), name)
    return name


def listed(text: str, known: Collection[str]) -> list[str]:
    """The names in a list. A whole name matches before the separators within it do.

    Raises `ValueError` if the list can be read in two ways.
    """
    if (name := meant(text, known)) in known:
        return [name]
    if text in NOTHING or text.casefold() in ("none", "n/a"):
        return []
    if len(parts := re.split("[;\uff1b]", text)) == 1:
        if names := _fewest(text, known):
            return names
        parts = re.split("[,\uff0c\u3001\n]", text)
    if len(parts) > 1:
        return [name for part in parts for name in listed(part.strip(), known)]
    return [text]


def _fewest(text: str, known: Collection[str]) -> list[str]:
    """The fewest known names that make up the text, or none if no names do."""
    words = list(_WORD.finditer(text))
    # For the words from each position on: the names needed, the first, its end, and any tie.
    best = {len(words): (0, "", 0, False)}
    for start in reversed(range(len(words))):
        options = [
            (best[end][0] + 1, name, end, best[end][3])
            for end in range(start + 1, start + _MAX_WORDS + 1)
            if end in best
            and (name := meant(text[words[start].start() : words[end - 1].end()], known)) in known
        ]
        if options:
            count, name, end, tied = min(options)
            best[start] = count, name, end, tied or [o[0] for o in options].count(count) > 1
    names, position = [], 0
    while position in best and position < len(words):
        _, name, position, tied = best[position]
        if tied:
            raise ValueError(f'"{text}" can be read in two ways. Put ";" between the names.')
        names.append(name)
    return names
