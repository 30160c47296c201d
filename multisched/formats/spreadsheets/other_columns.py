"""What the other columns of a table hold, and a word on each that is not read."""

import re
from collections.abc import Collection

from multisched.formats.spreadsheets.datetext import is_day
from multisched.formats.spreadsheets.headers import fold
from multisched.formats.spreadsheets.links import MORE_PREDECESSORS, kind_in
from multisched.formats.spreadsheets.numerals import is_number, split_unit
from multisched.formats.spreadsheets.records import Table
from multisched.formats.spreadsheets.units import is_energy, unit_in

_HARMLESS_NUMBERS = re.compile(
    r"cost|price|[$€£¥]|%|percent|wbs|(^|\W)(id|uid|no|nr|code|level|priority|float|slack)($|\W)"
)
"""Headers of numbers that are surely no demands."""
_LIKE_LINKS = 'looks like links, but is not read. Write them in "predecessors", as in "Dig SS+2".'
_LIKE_DATES = (
    'looks like dates, but is not read. The plan\'s "start" goes in "settings", an earliest '
    'start in "not_before", and a project\'s latest finish in "deadline".'
)
_LIKE_RESOURCES = 'looks like resources, but is not read. List them in a column "resource names".'
_LIKE_DEMANDS = (
    "holds numbers, but limits nothing. If it is a resource, give its capacity in the table "
    '"resources". If not, name the column "notes".'
)
_ADVICE_BY_HEADER = {
    r"pred|succ|depend|^lags?\b|^leads?($| time|/)|delay|overlap|link|relation": _LIKE_LINKS,
    "start|finish|^end|date|deadline|due|constraint|release|calendar": _LIKE_DATES,
    "resource|crew|equipment|plant|labou?r|assigned": _LIKE_RESOURCES,
}


def adopt_columns(table: Table, further: bool) -> None:
    """Find the activities' energies, kinds of link and further predecessors under any header.

    Without `further`, only the energies.
    """
    if further:
        _adopt_links(table)
    if "energy" not in table.columns:
        _adopt_energy(table)
    # These columns can make a plan impossible. If they do, it is read again without them.
    for column in sorted(table.further_columns - {"energy", "group", "id", "wbs", "outline level"}):
        if _filled(table, column):
            table.complaints.further_headers.append(table.typed_headers.get(column, column))
    for column in sorted(table.further_columns & {"energy", "not_before"}):
        header = table.typed_headers[column]
        if fold(header) != fold(column) and _filled(table, column):
            table.complaints.note(f'The column "{header}" is taken for "{column}".')


def _adopt_links(table: Table) -> None:
    for column in table.unread():
        if MORE_PREDECESSORS.fullmatch(fold(column)):
            table.further_columns.add(column)
        elif "link" not in table.columns and all(map(kind_in, _filled(table, column))):
            table.rename(column, "link", "")


def _adopt_energy(table: Table) -> None:
    for column in table.unread():
        cells = _filled(table, column)
        _, unit = split_unit(cells[0])
        if _are_numbers(cells) and is_energy(column, unit):
            table.rename(column, "energy", unit_in(column))
            return


def account_for(table: Table, absent: Collection[str] | None = None) -> list[str]:
    """Name each column that is not read. Those that could change the plan get a warning.

    `absent` is given for the activities: the names that a column of numbers could be a misspelling
    of. Such columns are refused, and returned.
    """
    complaints, misspelt = table.complaints, []
    for column in table.unread():
        cells = _filled(table, column)
        may_be_demands = absent is not None and _are_numbers(cells)
        if (
            may_be_demands
            and is_number(cells[0])
            and (hint := complaints.hint(column, absent or ()))
        ):
            misspelt.append(column)
            cause = f'"{column}" holds numbers, but is not one of the resources.{hint}'
            complaints.add(table.source, cause, table.header_row, column)
        elif advice := _advice(column, cells, may_be_demands):
            complaints.warn(table.source, advice, column=column)
        else:
            complaints.skip(table.source, f'column "{column[:100]}"')
    return misspelt


def _advice(header: str, cells: list[str], may_be_demands: bool) -> str:
    """The warning for an unread column, or nothing if it could not change the plan."""
    words = header.casefold().replace("_", " ")
    if re.search("cost|price", words):
        return ""
    if 2 * sum(map(is_day, cells)) > len(cells):
        return _LIKE_DATES
    advice = next((text for sign, text in _ADVICE_BY_HEADER.items() if re.search(sign, words)), "")
    if advice in (_LIKE_LINKS, _LIKE_DATES):
        return advice
    if may_be_demands and not _HARMLESS_NUMBERS.search(words):
        return _LIKE_DEMANDS
    return advice


def _filled(table: Table, column: str) -> list[str]:
    return [record.cells[column] for record in table.records if record.filled(column)]


def _are_numbers(cells: list[str]) -> bool:
    """Whether at least half of the cells are numbers, with or without a unit."""
    return 2 * sum(is_number(split_unit(cell)[0]) for cell in cells) >= len(cells)
