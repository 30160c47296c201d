"""What the other columns of a table hold, and a word on each that is not read."""

import re
from collections.abc import Collection

from multisched.formats.spreadsheets.datetext import is_day
from multisched.formats.spreadsheets.headers import fold
from multisched.formats.spreadsheets.links import MORE_PREDECESSORS, kind_in
from multisched.formats.spreadsheets.numerals import is_number, split_unit
from multisched.formats.spreadsheets.records import Table
from multisched.formats.spreadsheets.units import is_energy, unit_in

_LABELS = re.compile(
    r"cost|price|[$€£¥]|%|percent|wbs|(^|\W)(id|uid|no|nr|code|level|priority|float|slack)($|\W)"
)
_ADVICE = {
    r"pred|succ|depend|^lags?\b|^leads?($| time|/)|delay|overlap|link|relation": (
        'looks like links, but is not read. Write them in "predecessors", as in "Dig SS+2".'
    ),
    "start|finish|^end|date|deadline|due|constraint|release|calendar": (
        'looks like dates, but is not read. The plan\'s "start" goes in "settings", an earliest '
        'start in "not_before", and a project\'s latest finish in "deadline".'
    ),
    "resource|crew|equipment|plant|labou?r|assigned": (
        'looks like resources, but is not read. List them in a column "resource names".'
    ),
}
_LINKS, _DATES, _ = _ADVICE.values()


def adopt_columns(table: Table, further: bool) -> None:
    """Find the activities' energies, kinds of link and further predecessors under any header.

    Without `further`, only the energies.
    """
    for column in table.unread() if further else ():
        cells = _filled(table, column)
        if MORE_PREDECESSORS.fullmatch(fold(column)):
            table.soft.add(column)
        elif "link" not in table.columns and all(map(kind_in, cells)):
            table.rename(column, "link", "")
    if "energy" not in table.columns:
        for column in table.unread():
            cells = _filled(table, column)
            if _are_numbers(cells) and is_energy(column, split_unit(cells[0])[1]):
                table.rename(column, "energy", unit_in(column))
                break
    for column in sorted(table.soft - {"energy", "group", "id", "wbs", "outline level"}):
        if _filled(table, column):
            table.complaints.further_headers.append(table.typed.get(column, column))
    for column in sorted(table.soft & {"energy", "not_before"}):
        if fold(header := table.typed[column]) != fold(column) and _filled(table, column):
            table.complaints.note(f'The column "{header}" is taken for "{column}".')


def account_for(table: Table, absent: Collection[str] | None = None) -> list[str]:
    """Name each column that is not read. Those that could change the plan get a warning.

    `absent` is given for the activities: the names that a column of numbers could be a misspelling
    of. Such columns are refused, and returned.
    """
    complaints, misspelt = table.complaints, []
    for column in table.unread():
        cells, words = _filled(table, column), column.casefold().replace("_", " ")
        advice = next((text for sign, text in _ADVICE.items() if re.search(sign, words)), "")
        if 2 * sum(map(is_day, cells)) > len(cells):
            advice = _DATES
        if absent is not None and _are_numbers(cells):
            cause = f'"{column}" holds numbers, but is not one of the resources'
            if is_number(cells[0]) and (hint := complaints.hint(column, absent)):
                misspelt.append(column)
                complaints.add(table.source, f"{cause}.{hint}", table.header_row, column)
                continue
            if not (_LABELS.search(words) or advice in (_LINKS, _DATES)):
                advice = "holds numbers, but limits nothing. If it is a resource, give its "
                advice += 'capacity in the table "resources". If not, name the column "notes".'
        if advice and not re.search("cost|price", words):
            complaints.warn(table.source, advice, column=column)
        else:
            complaints.skip(table.source, f'column "{column[:100]}"')
    return misspelt


def _filled(table: Table, column: str) -> list[str]:
    return [record.cells[column] for record in table.records if record.filled(column)]


def _are_numbers(cells: list[str]) -> bool:
    return 2 * sum(is_number(split_unit(cell)[0]) for cell in cells) >= len(cells)
