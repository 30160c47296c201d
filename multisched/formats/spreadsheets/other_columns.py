"""Finding the activities' further columns by what they hold, whatever their headers."""

from multisched.formats.spreadsheets.crash_modes import adopt_crash_columns
from multisched.formats.spreadsheets.headers import fold
from multisched.formats.spreadsheets.likely_columns import are_numbers
from multisched.formats.spreadsheets.links import MORE_PREDECESSORS, kind_in
from multisched.formats.spreadsheets.numerals import split_unit
from multisched.formats.spreadsheets.records import Table
from multisched.formats.spreadsheets.units import is_energy, may_be_rate, unit_in


def adopt_columns(table: Table, further: bool) -> None:
    """Find the activities' energies, crash modes, kinds of link and further predecessors.

    Without `further`, only the energies.
    """
    if further:
        _adopt_details(table)
        _adopt_links(table)
        adopt_crash_columns(table)
    for column in table.told & {"energy", "crash energy"}:
        table.columns[column] = table.columns[column] or unit_in(table.typed_headers[column])
    if "energy" not in table.columns:
        _adopt_energy(table)
    # These columns can make a plan impossible. If they do, it is read again without them.
    for column in sorted(table.further_columns - {"energy", "group", "id", "wbs", "outline level"}):
        if _filled(table, column):
            table.complaints.further_headers.append(table.typed_headers.get(column, column))
    for column in sorted(table.further_columns & {"energy", "not_before"} - table.told):
        header = table.typed_headers[column]
        if fold(header) != fold(column) and _filled(table, column):
            table.complaints.note(f'The column "{header}" is taken for "{column}".')
    _doubt_totals(table)


def _adopt_details(table: Table) -> None:
    """P6 lists bare IDs under "Predecessors", and their kinds and lags under "... Details"."""
    if table.complaints.forgiving:
        return
    details = {fold(column): column for column in table.unread()}
    for column in "predecessors", "successors":
        if not (header := details.get(f"{column[:-1]}details")):
            if column in table.columns:
                return  # Bare predecessors would add finish-to-start links to the successors' own.
            continue
        for record in table.records:
            record.cells[header] = record.cells[header] or record.cells.get(column, "")
        table.rename(header, column, "")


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
        if are_numbers(cells) and is_energy(column, unit):
            table.rename(column, "energy", unit_in(column))
            return


def _doubt_totals(table: Table) -> None:
    """Warn if the energies' header speaks of a rate, in a unit that is not known as one."""
    header, cells = table.typed_headers.get("energy", "energy"), _filled(table, "energy")
    units = [table.columns["energy"], split_unit(cells[0])[1]] if cells else []
    if units and all(may_be_rate(header, unit) for unit in [*filter(None, units)] or [""]):
        cause = (
            "may be a rate, but is read as each mode's total. Give a rate a unit such as kW or L/h."
        )
        table.complaints.warn(table.source, cause, column=header)


def _filled(table: Table, column: str) -> list[str]:
    return [record.cells[column] for record in table.records if record.filled(column)]
