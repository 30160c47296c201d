"""Telling work from the other rows of the activities: totals, headings and summaries."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

from multisched.formats.spreadsheets.grid import Flawed
from multisched.formats.spreadsheets.names import meant
from multisched.formats.spreadsheets.numerals import is_number, number_in, split_unit
from multisched.formats.spreadsheets.records import Record, Table

ONLY_PROJECT, ONLY_MODE = "Project", "normal"
"""The names that a table need not give."""
_TOTAL = r"(grand |sub-? ?)?totals?|sum|summe|gesamt|合计|合計|总计|小计"
_NAMES = ("project", "activity", "mode")
_MAX_DEPTH = 50


@dataclass
class Summary:
    """A row that stands for the `work` under it."""

    record: Record
    work: list[Record] = field(default_factory=list)


def keep_work(table: Table, projects: Collection[str], demands: Sequence[str]) -> list[Summary]:
    """Leave only the rows of work, each with its project, activity and group filled in."""
    numeric = [c for c in ("duration", "energy", *demands) if c in table.columns]
    _drop_totals(table, numeric)
    rows, table.records = table.records, []
    only = next(iter(projects)) if len(projects) == 1 else ONLY_PROJECT
    project, activity, group = "" if "project" in table.columns else only, "", ""
    headings = set[int]()
    for record in rows:
        cells = record.cells
        if heading := _heading(record, numeric):
            table.skip(record, f'the heading "{heading}"')
            own = meant(cells.get("project", ""), projects)
            if own in projects or (own and not projects and cells["activity"] != own):
                project = own
            activity, group = cells["activity"], "" if heading == own == project else heading
            if not table.soft & {"outline level", "wbs"}:
                continue
            group = ""
        elif cells.get("project", "") not in ("", project):
            project, activity, group = cells["project"], "", ""
        elif not cells["activity"] and activity == group:
            group = ""  # The row above was no heading, but the name for these modes.
        cells["project"] = project or (only if len(projects) < 2 else "")
        cells["activity"] = activity = cells["activity"] or activity
        own_group = "group" in table.soft and not isinstance(cells["group"], Flawed)
        record.group = str(cells["group"] if own_group and cells["group"] else group)
        if heading:
            headings.add(record.row)
        table.records.append(record)
    summaries = _drop_summaries(table, headings)
    for column in "activity", "mode":
        drop_decimals(table, column)
    _tell_apart(table)
    return summaries


def drop_decimals(table: Table, column: str) -> None:
    """Where a program wrote all of a column's names as 1.0, 2.0, ..., they are 1, 2, ..."""
    if all(re.fullmatch(r"\d+[.,]0", r.cells.get(column, "")) for r in table.records):
        for record in table.records:
            record.cells[column] = record.cells[column][:-2]


def _drop_totals(table: Table, numeric: Sequence[str]) -> None:
    """A total says so, and lacks a name that work has or else adds up the rows above."""
    rows, table.records = table.records, []
    sums, since, summed = Counter[str](), Counter[str](), 0
    for record in rows:
        names = [*(record.cells.get(column, "") for column in _NAMES), record.further("id")]
        label = next((x for x in names if re.search(rf"(?i)^({_TOTAL})\b|\btotal:?$", x)), "")
        if not label or record.filled("predecessors"):
            table.records.append(record)
            continue
        for above in table.records[summed:]:
            sums.update(numbers := _numbers(above, numeric))
            since.update(numbers)
        summed, numbers = len(table.records), _numbers(record, numeric)
        matches = [n in (sums[c], since[c]) for c, n in numbers.items() if n]
        adds_up = 2 * sum(matches) >= len(matches) > 0
        bare = bool(re.fullmatch(rf"(?i)({_TOTAL})\W*", label))
        if all(names[:3]) and len(set(names[:3])) > 1:
            if adds_up and bare:
                record.warn(None, f'"{label}" is read as work. If it is a total, delete the row.')
        elif (adds_up and (bare or summed > 1)) or (bare and not names[2]):
            table.skip(record, f'the total "{label}"')
            since.clear()
            continue
        elif bare:
            record.warn(None, f'"{label}" is read as work. If it is a total, delete the row.')
        table.records.append(record)


def _numbers(record: Record, columns: Sequence[str]) -> dict[str, Decimal]:
    found = {}
    for column in columns:
        with suppress(ValueError):
            cell = split_unit(record.cells[column])[0]
            found[column] = number_in(cell, record.conventions, record.separator)
    return found


def _heading(record: Record, numeric: Sequence[str]) -> str:
    """The text of a row that has nothing but a name, perhaps merged across its cells."""
    cells = record.cells
    text = cells["activity"] or cells.get("project", "")
    merged = cells["duration"] == text and not is_number(text)
    others = (*numeric, "mode", "predecessors", "successors", "resource names")
    bare = merged or not any(record.filled(column) for column in others)
    return text if bare else ""


def _drop_summaries(table: Table, headings: Collection[int]) -> list[Summary]:
    """A row without a mode is a summary if the next lies under it, by outline level or WBS."""
    rows, table.records = table.records, []
    summaries: list[Summary] = []
    above: list[Summary] = []
    for record, following in zip(rows, [*rows[1:], None], strict=False):
        while above and not _is_under(record, above[-1].record):
            above.pop()
        if following and not record.filled("mode") and _is_under(following, record):
            if record.row not in headings:
                table.skip(record, f'the summary "{record.cells["activity"]}"')
            if len(above) == _MAX_DEPTH:
                record.complain(None, f"lies under more summaries than the limit, {_MAX_DEPTH}")
                continue
            above.append(Summary(record))
            summaries.append(above[-1])
        elif record.row not in headings:
            if above:
                record.group = record.group or str(above[-1].record.cells["activity"])
            for summary in above:
                summary.work.append(record)
            table.records.append(record)
    return summaries


def _is_under(record: Record, other: Record) -> bool:
    if not record.soft or record.cells["project"] != other.cells["project"]:
        return False
    levels = [r.further("outline level").removesuffix(".0") for r in (record, other)]
    if all(level.isdecimal() and len(level) < 9 for level in levels):
        return int(levels[0]) > int(levels[1])
    code = other.further("wbs").removesuffix(".0")
    return bool(code) and record.cells["wbs"].startswith(f"{code}.")


def _tell_apart(table: Table) -> None:
    """Rows of one name and one mode, but with IDs of their own, are activities of their own."""
    if not (column := next((c for c in ("id", "wbs") if c in table.soft), None)):
        return
    ids: dict[tuple[str, ...], set[str]] = {}
    for record in table.records:
        ids.setdefault(tuple(record.cells.get(c, "") for c in _NAMES), set()).add(
            record.cells[column]
        )
    repeated = {key[:2] for key, own in ids.items() if key[1] and len(own - {""}) > 1}
    own_id = ""
    for cells in (record.cells for record in table.records):
        own_id = cells[column] or own_id
        if (cells["project"], cells["activity"]) in repeated:
            cells["activity"] = f"{cells['activity']} ({own_id})"
    if repeated:
        example = min(repeated)[1]
        table.complaints.note(f'Activities that share a name, such as "{example}", get their ID.')
