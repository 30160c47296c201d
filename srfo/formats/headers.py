"""The tables' columns, and the ways in which people spell their names."""

import re
from collections.abc import Iterable
from unicodedata import normalize

COLUMNS = {
    "projects": ("project", "release"),
    "resources": ("resource", "kind", "project", "capacity"),
    "activities": ("project", "activity", "predecessors", "mode", "duration", "energy"),
    "calendar": ("resource", "project", "from", "to", "capacity"),
}
"""Each table's own columns."""
TEXT_COLUMNS = ("project", "activity", "predecessors", "mode", "resource", "kind")
TOP_ROWS = 30
"""The header is among this many first rows that hold anything."""

_SYNONYMS = {"predecessor": "predecessors", "releasedate": "release", "releasetime": "release"}


def fold(name: str) -> str:
    """The name without its case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-\u2010-\u2015\u200b\ufeff]", "", normalize("NFKC", name).casefold())


def is_remark(header: str) -> bool:
    """Whether the column is for people only, whatever it holds."""
    return bool(re.fullmatch("(note|comment|remark|description)s?|备注|備註", fold(header)))


class Spellings:
    """Finds the known name that a header spells. An exact match comes first."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = dict.fromkeys(names)
        self._folded = {word: name for word, name in _SYNONYMS.items() if name in self._names}
        self._folded |= {fold(name): name for name in reversed(self._names)}

    def __call__(self, header: str) -> tuple[str, str]:
        """The name, and the unit in brackets after it. An unknown header stays as it is."""
        readings = [(header, "")]
        if header.endswith((")", "]", "\uff09")) and len(header) < 200:
            starts = [match.start() for match in re.finditer("[(\\[\uff08]", header)]
            readings += [(header[:i].strip(), header[i + 1 : -1].strip()) for i in starts[::-1]]
        for name, unit in readings:
            if known := name if name in self._names else self._folded.get(fold(name)):
                return known, unit
        return header, ""
