"""Links as MS Project writes them: "3FS+2", "Dig SS", "7FF-1 day"."""

import re
from collections.abc import Collection, Container, Iterable
from decimal import Decimal
from typing import NamedTuple, get_args

from multisched.formats.spreadsheets.names import listed, meant, two_ways
from multisched.formats.spreadsheets.numerals import number_in
from multisched.formats.spreadsheets.time_units import unit_of
from multisched.model import Link
from multisched.model.parts import LinkKind

_TAIL = re.compile(
    r"(?P<open>[(\[])?(?P<kind>FS|SS|FF|SF|(?<![^\W\d])(?i:fs|ss|ff|sf))?"
    r"(?: ?(?P<sign>[-+−–]) ?(?P<lag>[0-9]*[.,]?[0-9]+) ?(?P<unit>%|[^\W\d_][^\d;,]*?)?)?"
    r"(?(open)[)\]])"
)
_LONGEST_TAIL = 40


class Written(NamedTuple):
    """A link as it stands in a cell. `kind` is empty if none is given."""

    name: str
    kind: str = ""
    lag: Decimal = Decimal(0)
    unit: str = ""


def links_in(text: str, known: Collection[str]) -> list[Written]:
    """The links in a cell's list. Exact names win over the notation, and unknown ones are kept.

    Raises `ValueError` if the list can be read in two ways, or a spreadsheet has changed it.

    >>> [(x.name, x.kind, int(x.lag)) for x in links_in("3SS+2 days, Dig FF", {"3", "Dig FF"})]
    [('3', 'SS', 2), ('Dig FF', '', 0)]
    """
    names = listed(text, known)
    if all(name in known for name in names):
        return [Written(name) for name in names]
    found = []
    for item in listed(text, _Notation(known)):
        # In "3FS+2,5" the comma may be a decimal mark, or lead to activity 5.
        tail = re.search(r"[-+] ?[0-9]+,([0-9]+)$", item[-_LONGEST_TAIL:])
        if tail and item not in known and tail[1] in known and ";" not in text:
            raise two_ways(text)
        cuts = [] if item in known else list(_cuts(item))
        fitting = (cut for cut in cuts if meant(cut.name, known) in known)
        link = next(fitting, cuts[-1] if cuts else Written(item))
        found.append(link._replace(name=meant(link.name, known)))
    return found


def links_text(links: Iterable[Link], known: Collection[str]) -> str | None:
    """The cell that reads back as these links, if there is one."""
    links = list(links)
    meaning: list[object] = [(link.predecessor, link.kind, link.lag) for link in links]
    for full in False, True:  # In full, "Dig SS+0" cannot be taken for an activity "Dig SS".
        text = ";".join(
            link.predecessor
            if link.plain
            else f"{link.predecessor} {link.kind}" + (f"{link.lag:+}" if link.lag or full else "")
            for link in links
        )
        try:
            if [(x.name, x.kind or "FS", x.lag) for x in links_in(text, known)] == meaning:
                return text
        except ValueError:
            continue
    return None


class _Notation(Container[str]):
    """The known names, each also with any kind and lag after it."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known

    def __contains__(self, item: object) -> bool:
        known = self._known
        return item in known or any(meant(cut.name, known) in known for cut in _cuts(str(item)))


def _cuts(item: str) -> Iterable[Written]:
    """Each way to read the item as a name with a kind, a lag or both, the longest name first."""
    first = max(len(item) - _LONGEST_TAIL, 1)
    starts = [mark.start() + first for mark in re.finditer(r"[-+−–(\[FSfs]", item[first:])]
    for start in reversed(starts):
        if not ((tail := _TAIL.fullmatch(item, start)) and (tail["kind"] or tail["lag"])):
            continue
        name, unit = item[:start].rstrip(), tail["unit"] or ""
        # "Wall-2" may be a misspelt name, and "1+2" a list.
        plain_lag = not unit and tail["sign"] == "+" and not name[-1:].isdigit()
        if not (tail["kind"] or plain_lag or unit_of(unit).rank is not None):
            continue
        # Words after the lag that are no unit are the next name of a list.
        if " " in unit and unit_of(unit).rank is None and not unit.startswith(("elapsed", "cal")):
            continue
        if unit.upper() in get_args(LinkKind):  # "1FS+2,3SS" is two links.
            continue
        try:
            lag = number_in(tail["lag"] or "0", set(), ",")
        except ValueError:
            continue
        yield Written(
            name, (tail["kind"] or "").upper(), lag if tail["sign"] == "+" else -lag, unit
        )
