"""The tables' columns, and the ways in which people spell their names."""

import re
from collections.abc import Iterable, Mapping
from unicodedata import normalize

COLUMNS = {
    "projects": ("project", "release"),
    "resources": ("resource", "kind", "project", "capacity"),
    "activities": ("project", "activity", "predecessors", "mode", "duration", "energy"),
    "calendar": ("resource", "project", "from", "to", "capacity"),
}
"""The columns that each of the main tables is always written with."""
SIDE_TABLES = {"settings": ("setting", "value"), "holidays": ("from", "to")}
"""Tables whose names a user's own sheets may bear too, so that their layout decides."""
TABLES = COLUMNS | SIDE_TABLES
REQUIRED = {
    "projects": ("project",),
    "resources": ("resource", "capacity"),
    "activities": ("activity", "duration"),
    "calendar": ("resource", "from", "to", "capacity"),
    "settings": ("setting", "value"),
    "holidays": ("from",),
}
TEXT_COLUMNS = ("project", "activity", "predecessors", "mode", "resource", "kind", "group")
TOP_ROWS = 30
"""The header is among this many first rows that hold anything."""

Synonyms = Mapping[str, str]
"""For each column, patterns of the folded headers that stand for it, the likeliest first."""
_PROJECT = "projectname"
_ACTIVITY = "(activity|task)name tasks?|activities name (activity|task)?description work(item)?"
_FROM, _TO = "(from|start|begin)(date)?|first(day)?", "(to|until|end|finish)(date)?|last(day)?"
SYNONYMS: dict[str, Synonyms] = {
    "projects": {
        "project": f"{_PROJECT} name|projects",
        "release": "start(date)?|earlieststart|notbefore",
        "deadline": "deadline(date)? due(date)?|finishby|latestfinish|finishnolaterthan",
    },
    "resources": {
        "resource": "resourcename name|resources",
        "kind": "(resource)?type",
        "project": f"{_PROJECT}|owner",
        "capacity": r"availab(le|ility)|limit|max(imum|\.)?(units)? units|quantity|amount",
    },
    "activities": {
        "project": _PROJECT,
        "activity": f"{_ACTIVITY} (activity|task)?(id|code)",
        "predecessors": r"(immediate)?pred(ecessor)?(s|\(s\)|\.)?(ids?|1)?|preced(ing|edby|ence)"
        "|dependson|dependenc(y|ies)|after|follows|prerequisites?",
        "mode": "modename|method|option|alternative",
        "duration": r"(original|planned|estimated|activity|task)?dur(ation|\.)?(in)?(days|hours|"
        "weeks)? (work(ing)?)?days time|hours|weeks",
        "not_before": "notbefore startnoearlierthan|startonorafter|snet|earlieststart",
        "group": "group phase|section|stage",
        "id": r"id (activity|task)(id|code|no\.?|number) no\.?|nr\.?|#|number|code|ref\.?",
        "wbs": "wbs(code)?|outlinenumber",
        "outline level": "outlinelevel",
        "successors": r"(immediate)?succ(essor)?(s|\(s\)|\.)?(ids?)?|followedby",
        "lag": "lag(time|days)?|lead/lag|lag/lead",
        "link": "(link|relation(ship)?|dependency)(type|kind)|link|relation(ship)?",
        "resource names": "resourcenames?|(assigned)?resources?",
    },
    "calendar": {"from": _FROM, "to": _TO},
    "settings": {"setting": "settings|name|key|parameter"},
    "holidays": {"from": f"{_FROM} dates?|days? holidays?", "to": _TO},
    "schedule": {
        "project": _PROJECT,
        "activity": _ACTIVITY,
        "start": "actualstart(date)?|started startdate",
        "finish": "actualfinish(date)?|finished|end (finish|end)date",
        "start_date": "startdate",
        "finish_date": "finishdate",
    },
}

_ALIASES = {"predecessor": "predecessors", "releasedate": "release", "releasetime": "release"}


def fold(name: str) -> str:
    """The name without its case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-\u2010-\u2015\u200b\ufeff]", "", normalize("NFKC", name).casefold())


def is_remark(name: str) -> bool:
    """Whether the column or sheet says that it is for people only, whatever it holds."""
    words = "(note|comment|remark|description)s?|guide|readme|备注|備註"
    return bool(re.fullmatch(words, fold(name)))


def is_header(text: str) -> bool:
    """Whether some table has a column that goes by this name."""
    return bool(_ANY.fullmatch(fold(text)))


_ANY = re.compile(
    "|".join(
        ["point|makespan|energy|start|value|setting", *_ALIASES]
        + [x for table in SYNONYMS.values() for pair in table.items() for x in pair]
    ).replace(" ", "|")
)


def readings(header: str) -> list[tuple[str, str]]:
    """The header as a name and a unit in brackets, in each way that it can be cut."""
    found = [(header, "")]
    if header.endswith((")", "]", "\uff09")) and len(header) < 200:
        starts = [match.start() for match in re.finditer("[(\\[\uff08]", header)]
        found += [(header[:i].strip(), header[i + 1 : -1].strip()) for i in starts[::-1]]
    return found


class Spellings:
    """Finds the known names that a row of headers spells."""

    def __init__(self, names: Iterable[str], synonyms: Synonyms | None = None) -> None:
        self._names = dict.fromkeys(names)
        self._folded = {word: name for word, name in _ALIASES.items() if name in self._names}
        self._folded |= {fold(name): name for name in reversed(self._names)}
        self._synonyms = synonyms or {}

    def __call__(self, headers: Iterable[str]) -> tuple[list[tuple[str, str]], dict[str, str]]:
        """Each header's name and unit, and the headers that were taken as synonyms, by name.

        An unknown header stays as it is. A synonym counts only if nothing better has its name.
        """
        spelt = [self._spelt(str(header)) for header in headers]
        free = {
            place: [(fold(name), unit) for name, unit in readings(header)]
            for place, (header, _) in enumerate(spelt)
            if header and header not in self._names
        }
        present, typed = {name for name, _ in spelt if name in self._names}, {}
        for name, patterns in self._synonyms.items():
            matches = (
                (place, unit or _unit_within(word))
                for pattern in patterns.split()
                for place, cuts in free.items()
                for word, unit in cuts
                if re.fullmatch(pattern, word)
            )
            if name not in present and (match := next(matches, None)):
                place, unit = match
                typed[name] = spelt[place][0]
                del free[place]
                spelt = [(f"{x} #2" if x == name else x, u) for x, u in spelt]
                spelt[place] = name, unit
        return spelt, typed

    def _spelt(self, header: str) -> tuple[str, str]:
        for name, unit in readings(header):
            if known := name if name in self._names else self._folded.get(fold(name)):
                return known, unit
        return header, ""


def _unit_within(word: str) -> str:
    return found[0] if (found := re.search("(days|hours|weeks)$", word)) else ""
