"""Which column may have a role, judged by its cells. This only words advice, and never reads."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from multisched.formats.spreadsheets.column_roles import option
from multisched.formats.spreadsheets.datetext import is_day
from multisched.formats.spreadsheets.link_notation import links_in
from multisched.formats.spreadsheets.numerals import NOTHING, is_number, split_unit
from multisched.formats.spreadsheets.time_units import unit_among, unit_of
from multisched.model import near_name

Cells = Sequence[str]
"""A column from top to bottom, with its empty cells."""
Columns = Mapping[str, Cells]
_SAMPLE = 100
"""So many cells of a column, or columns of a table, are looked at."""


def advice_on_missing(missing: Sequence[str], named: Columns, others: Columns) -> list[str]:
    """For each missing column, the option that may mend it.

    `named` are the columns that have a role, by that role, and `others` the rest, by header. The
    last advice also covers links under an unknown header, so that one more try is enough.
    """
    named, others = dict(named), dict(list(others.items())[:_SAMPLE])
    advice = []
    for role in missing:
        candidates = _candidates(role, named, others)
        if role == "duration" and (ends := _ends_instead(candidates, others)):
            start, finish = ends
            options = f"{option(start, 'start')} {option(finish, 'finish')}"
            advice.append(f"To count it from the dates, give {options}")
            named[role] = others.pop(finish)
        elif candidates:
            headers = " or ".join(f'"{header}"' for header in candidates[:4])
            advice.append(f"Is it {headers}? Then give {option(candidates[0], role)}")
            named[role] = others.pop(candidates[0])
        else:
            advice.append(f"If it has another header, give {option('HEADER', role)}")
    if {"activity", "duration"} <= named.keys() and (links := link_options(named, others)):
        advice[-1] += f" {links}"
    return advice


def link_options(named: Columns, others: Columns) -> str:
    """The options for the columns that seem to hold the links, and the IDs that those use."""
    keys = [named[role] for role in ("activity", "id", "wbs") if role in named]
    sample = dict(list(others.items())[:_SAMPLE])
    lists = {"": named["predecessors"]} if "predecessors" in named else sample
    ids = {} if "id" in named else {h: cells for h, cells in sample.items() if _is_key(cells)}
    for header, cells in lists.items():
        options = [option(header, "predecessors")] if header else []
        if any(are_links(cells, key) for key in keys):
            return " ".join(options)
        for id_header, key in list(ids.items())[:3]:
            if id_header != header and are_links(cells, key):
                return " ".join([*options, option(id_header, "id")])
    return ""


def are_links(cells: Cells, names: Cells) -> bool:
    """Whether most cells list the names of other rows. Bare numbers must all point upwards."""
    rows = {name: row for row, name in reversed(list(enumerate(names))) if name}
    filled = [(row, cell) for row, cell in enumerate(cells) if cell not in NOTHING][:_SAMPLE]
    targets = [(row, _rows_named(cell, rows)) for row, cell in filled]
    if all(is_number(cell) for _, cell in filled):
        return bool(filled) and all(found and max(found) < row for row, found in targets)
    others = sum(
        bool(found) and names[row] not in (names[n] for n in found) for row, found in targets
    )
    return 2 * others > len(filled)


def _rows_named(cell: str, rows: Mapping[str, int]) -> list[int]:
    with suppress(ValueError, KeyError):
        return [rows[link.name] for link in links_in(cell[:200], rows)]
    return []


def name_any(cells: Cells, names: Collection[str]) -> bool:
    """Whether some cell holds one of the names, alone or among other words."""
    texts = [cell.casefold() for cell in dict.fromkeys(cells)][:_SAMPLE]
    words = (re.escape(name.casefold()) for name in list(names)[:_SAMPLE] if not is_number(name))
    either = "|".join(words)
    return bool(either) and any(re.search(rf"(?<!\w)({either})(?!\w)", text) for text in texts)


def are_numbers(cells: Cells) -> bool:
    """Whether at least half of the filled cells are numbers, with or without a unit."""
    filled = [cell for cell in cells if cell not in NOTHING]
    numbers = sum(is_number(split_unit(cell)[0]) for cell in filled)
    return bool(filled) and 2 * numbers >= len(filled)


def are_dates(cells: Cells) -> bool:
    """Whether most of the filled cells are dates."""
    filled = [cell for cell in cells if cell not in NOTHING]
    return 2 * sum(map(is_day, filled)) > len(filled)


def have_time_units(cells: Cells) -> bool:
    """Whether some cell is like "3 days"."""
    return any(unit_of(split_unit(cell)[1]).rank is not None for cell in cells[:_SAMPLE])


def _is_key(cells: Cells) -> bool:
    filled = [cell for cell in cells if cell]
    return 2 * len(filled) > len(cells) and len(set(filled)) == len(filled)


def _candidates(role: str, named: Columns, others: Columns) -> list[str]:
    """The likeliest headers for the role, the best first."""
    if role in ("duration", "capacity"):
        keys = [named[key] for key in ("activity", "id") if key in named]
        scores = {
            header: _score_as_amount(role, header, cells)
            for header, cells in others.items()
            if are_numbers(cells[:_SAMPLE]) and not re.search("(?i)energ|kwh|[ck]ost|price", header)
            if not any(are_links(cells, key) for key in keys)
        }
        best = [header for header, score in scores.items() if score == max(scores.values())]
        if best:
            return sorted(best, key=lambda header: not re.search("(?i)normal|likely|plan", header))
    if near := [header for header in others if near_name(role, [header])]:
        return sorted(near, key=lambda header: abs(len(header) - len(role)))[:1]
    if role in ("start", "from", "to"):
        return [header for header, cells in others.items() if are_dates(cells[:_SAMPLE])]
    if role in ("activity", "resource", "project"):
        scores = {header: _score_as_names(cells[:_SAMPLE]) for header, cells in others.items()}
        return [header for header in scores if scores[header] == max(scores.values()) > 0][:1]
    return []


def _ends_instead(durations: Sequence[str], others: Columns) -> tuple[str, str] | None:
    """The first two columns of dates, unless a candidate for the durations shows that it is one."""
    if any(_speaks_of_time(header) or have_time_units(others[header]) for header in durations):
        return None
    dated = [header for header, cells in others.items() if are_dates(cells[:_SAMPLE])]
    return (dated[0], dated[1]) if len(dated) > 1 else None


def _speaks_of_time(header: str) -> bool:
    return bool(unit_among(header) or re.search("(?i)dur|dauer|time|工期", header))


def _score_as_amount(role: str, header: str, cells: Cells) -> int:
    """How many signs there are that a column of numbers holds the durations or the capacities."""
    counts_rows = list(cells) == [str(row) for row in range(1, len(cells) + 1)]
    signs = [all(cells), not counts_rows, not counts_rows, bool(near_name(role, [header]))]
    if role == "duration":
        says_so = _speaks_of_time(header)
        signs += [says_so, says_so, have_time_units(cells), have_time_units(cells)]
    return sum(signs)


def _score_as_names(cells: Cells) -> int:
    """Names differ from each other, and are words more than codes."""
    if are_numbers(cells) or are_dates(cells):
        return 0
    names = set(cells) - set(NOTHING)
    letters = sum(min(sum(map(str.isalpha, name)), 20) for name in names)
    return 20 * _SAMPLE * len(names) + letters
