"""A word on each column that is not read, and a warning if it could change the schedule."""

import re
from collections.abc import Collection
from functools import cached_property
from itertools import pairwise

from multisched.formats.spreadsheets.column_roles import option
from multisched.formats.spreadsheets.likely_columns import (
    are_dates,
    are_links,
    are_numbers,
    have_time_units,
    link_options,
    name_any,
)
from multisched.formats.spreadsheets.numerals import is_number, split_unit
from multisched.formats.spreadsheets.outline import is_within
from multisched.formats.spreadsheets.records import Table
from multisched.formats.spreadsheets.shorthand import yes_or_no
from multisched.formats.spreadsheets.time_units import unit_among, unit_of
from multisched.formats.spreadsheets.units import is_energy

_LINK_WORDS = r"pred|succ|depend|^lags?\b|^leads?($| time|/)|delay|overlap|link|relation"
_DATE_WORDS = "start|finish|^end|date|deadline|due|constraint|release|calendar"
_RESOURCE_WORDS = (
    r"res+ource|recurso|资源|crew|equipment|plant|labou?r|assigne|\b(trade|gang|team|machine|crane|who)s?\b"
    "|machinery|contractor|responsib"
)
_HARMLESS_NUMBERS = (
    r"cost|price|[$€£¥]|wbs|(^|\W)(id|uid|code|level|priority|float|slack)($|\W)"
    r"|(^|\W)(no|nr)\W*$|^(?!.*(unit|alloc|load|use|util|effort)).*(%|percent)"
)
"""Headers of numbers that are surely no demands."""
_HARMLESS_ANSWERS = "critical|estimated|milestone|longest path|summary|status"
_PROGRESS_WORDS = r"complet|progress|\bdone\b|remaining|actual"
_NOT_TO_DO = re.compile(
    r"(?i)done|complete(d)?|finished|closed|in progress|started|ongoing|cancell?ed|deleted|void"
    r"|omit(ted)?|dropped|inactive|on hold|deferred|suspended|superseded|not required|excluded"
)
_TO_DO = re.compile(r"(?i)not started|planned|active|open|to ?do|new|pending|future task|ok")
_NO_WORK = re.compile(r"(?i)(wbs )?summary( task)?|level of effort|loe|hammock|heading|phase|wbs")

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
_LIKE_PROGRESS = (
    "looks like progress, but is not read, so every row is planned in full. Delete the rows that "
    "are not to be done, and give begun work with --progress."
)


def account_for(table: Table) -> None:
    """Name each unread column of a table other than the activities."""
    for header in table.unread():
        column = _Column(table, header)
        column.report(column.warning_by_header())


def account_for_activities(
    table: Table, absent: Collection[str], resources: Collection[str]
) -> list[str]:
    """Name each unread column of the activities. `resources` are the declared ones.

    `absent` are the names that a column of numbers could be a misspelling of. Such columns are
    refused, and returned.
    """
    complaints, misspelt = table.complaints, []
    for header in table.unread():
        column = _ActivityColumn(table, header, resources)
        is_amounts = column.is_numbers and is_number(column.filled[0])
        if is_amounts and (hint := complaints.hint(header, absent)):
            misspelt.append(header)
            cause = f'"{header}" holds numbers, but is not one of the resources.{hint}'
            complaints.add(table.source, cause, table.header_row, header)
        else:
            column.report(column.warning())
    return misspelt


def resource_options(table: Table, resource: str) -> str:
    """The options by which the activities may come to name a resource that has no column."""
    columns = [_ActivityColumn(table, header, [resource]) for header in table.unread()]
    lists = [column for column in columns if column.names_resources]
    amounts = [column for column in columns if column.may_be_demands]
    amounts.sort(key=lambda column: not column.says(f"{_RESOURCE_WORDS}|size|men|workers|people"))
    if lists:
        options = [option(lists[0].header, "resource names")]
        return " ".join(options + [option(column.header, "demand") for column in amounts[:1]])
    return option(amounts[0].header, resource) if amounts else ""


def id_option(table: Table) -> str:
    """The option for an unread column of IDs that the predecessors seem to use, if there is one."""
    roles = [role for role in ("activity", "id", "wbs", "predecessors") if role in table.columns]
    if "predecessors" not in roles:
        return ""
    others = {header: table.cells(header) for header in table.unread()}
    return link_options({role: table.cells(role) for role in roles}, others)


class _Column:
    """An unread column. Each `warning` is empty if the column is not of that kind."""

    def __init__(self, table: Table, header: str) -> None:
        self.table, self.header = table, header
        self.filled = [record.cells[header] for record in table.records if record.filled(header)]

    def says(self, words: str) -> bool:
        return bool(re.search(words, self.header.casefold().replace("_", " ")))

    def report(self, warning: str) -> None:
        if warning:
            self.table.complaints.warn(self.table.source, warning, column=self.header)
        else:
            self.table.complaints.skip(self.table.source, f'column "{self.header[:100]}"')

    def warning_by_header(self) -> str:
        if self.says("cost|price"):
            return ""
        if are_dates(self.filled):
            return _LIKE_DATES
        if self.says(_LINK_WORDS):
            return _LIKE_LINKS
        if self.says(_DATE_WORDS):
            return _LIKE_DATES
        return _LIKE_RESOURCES if self.says(_RESOURCE_WORDS) else ""


class _ActivityColumn(_Column):
    """An unread column of the activities, whose warning ends with the option that reads it."""

    def __init__(self, table: Table, header: str, resources: Collection[str]) -> None:
        super().__init__(table, header)
        self._resources = resources

    @cached_property
    def is_numbers(self) -> bool:
        return are_numbers(self.filled)

    @property
    def may_be_demands(self) -> bool:
        return self.is_numbers and not self.says(f"{_HARMLESS_NUMBERS}|{_PROGRESS_WORDS}")

    @property
    def names_resources(self) -> bool:
        return name_any(self.filled, self._resources)

    def warning(self) -> str:
        """That of the first kind of column that fits."""
        if self.says("cost|price"):
            return ""
        kinds = (
            self._as_dates,
            self._as_links,
            self._as_outline,
            self._as_progress,
            self._as_answers,
            self._as_numbers,
            self._as_working_time,
            self._as_resources,
            self._as_unknown,
        )
        return next(filter(None, (kind() for kind in kinds)), "")

    def _offer(self, purpose: str, role: str) -> str:
        return f"To read it as {purpose}, give {option(self.header, role)}"

    def _as_dates(self) -> str:
        if self.warning_by_header() != _LIKE_DATES:
            return ""
        is_no_start = self.says("finish|^end|due|deadline|calendar|actual|late|type")
        if is_no_start or self.table.goes_by_dates or "not_before" in self.table.columns:
            return _LIKE_DATES
        return f"{_LIKE_DATES} {self._offer('earliest starts', 'not_before')}"

    def _as_links(self) -> str:
        table = self.table
        keys = [key for key in ("activity", "id", "wbs") if key in table.columns]
        names_rows = not self.says("float|slack|priority|parent|summary") and any(
            are_links(table.cells(self.header), table.cells(key)) for key in keys
        )
        if names_rows and not (self.is_numbers and self.says(_RESOURCE_WORDS)):
            role = "successors" if self.says(r"succ|before|next|blocks|\bthen") else "predecessors"
            return f"{_LIKE_LINKS} {self._offer(role, role)}"
        if self.says(r"\blag|delay|wait") and self.is_numbers and "lag" not in table.columns:
            return f"{_LIKE_LINKS} {self._offer('lags', 'lag')}"
        return _LIKE_LINKS if self.says(_LINK_WORDS) else ""

    def _as_outline(self) -> str:
        """The rows are those of work, so a summary that was recognised is no longer among them."""
        doubt = "is not read, so any summary is planned as work."
        if self.says("level|lvl|indent|depth|outline") and self._is_outline():
            return f"{doubt} {self._offer('the outline', 'outline level')}"
        lacks_outline = not self.table.further_columns & {"wbs", "outline level"}
        is_distinct = len(set(self.filled)) == len(self.filled)
        nests = any(is_within(lower, upper) for upper, lower in pairwise(self.filled))
        if lacks_outline and is_distinct and nests and not self.says("float|slack"):
            return f"{doubt} {self._offer('the outline', 'wbs')}"
        says_yes = self.says("summary") and any(map(yes_or_no, self.filled))
        work = {*self.table.cells("activity"), *self.table.cells("id")}
        names_parent = self.says("parent|summary") and not work.isdisjoint(self.filled)
        if says_yes or names_parent or any(map(_NO_WORK.fullmatch, self.filled)):
            return f'{doubt} Delete such rows, or add a column "outline level".'
        return ""

    def _is_outline(self) -> bool:
        if not all(cell.isdecimal() and len(cell) < 3 for cell in self.filled):
            return False
        steps = [int(lower) - int(upper) for upper, lower in pairwise(self.filled)]
        return max(steps, default=0) == 1

    def _as_progress(self) -> str:
        if any(map(_NOT_TO_DO.fullmatch, self.filled)):
            return _LIKE_PROGRESS
        if self.says(r"\bstat(us|e)\b") and not all(map(_TO_DO.fullmatch, self.filled)):
            return _LIKE_PROGRESS
        if not self.says(_PROGRESS_WORDS) or self._holds_lengths():
            return ""
        has_begun = (re.search("[1-9]", cell) or yes_or_no(cell) for cell in self.filled)
        return _LIKE_PROGRESS if any(has_begun) else ""

    def _as_answers(self) -> str:
        """Yes and no may switch rows off, or stand for a demand of 1."""
        answers = {yes_or_no(cell) for cell in self.filled}
        if None in answers or self.says(_HARMLESS_ANSWERS):
            return ""
        if self.is_numbers and not self.says("scope|includ|enabled"):
            return ""
        if answers == {False} and self.says(_PROGRESS_WORDS):
            return ""
        warning = "holds yes or no, but is not read, so every row is planned alike."
        if self.says(rf"cancel|omit|skip|exclu|delet|inactiv|optional|{_PROGRESS_WORDS}"):
            return f"{warning} Delete the rows that are not to be done."
        return f"{warning} To leave out the rows that say no, give {option(self.header, 'active')}"

    def _holds_lengths(self) -> bool:
        says_so = self.says("duration") or unit_among(self.header)
        return self.is_numbers and bool(says_so or have_time_units(self.filled))

    def _as_numbers(self) -> str:
        if not self.is_numbers or self.says(_HARMLESS_NUMBERS):
            return ""
        _, unit = split_unit(self.filled[0])
        if re.search(r"(?i)\b([km]?va|b?hp)\b", f"{self.header} {unit}"):
            return f"{_LIKE_DEMANDS} {self._offer('the energies', 'energy')}"
        if self.says("crash|fast|express|accel"):
            role = "crash energy" if is_energy(self.header, unit) else "crash duration"
            return f"{_LIKE_DEMANDS} {self._offer('part of a second mode', role)}"
        if self._holds_lengths():
            return f"{_LIKE_DEMANDS} {self._offer('the durations', 'duration')}"
        columns = self.table.further_columns
        if "resource names" in columns and "demand" not in columns:
            return (
                f"{_LIKE_DEMANDS} {self._offer('how many of the resource a row needs', 'demand')}"
            )
        return _LIKE_DEMANDS

    def _as_working_time(self) -> str:
        if all(unit_of(cell).rank is not None for cell in self.filled):
            return 'looks like units of time, but is not read. Write them in "duration": "2 weeks".'
        if self.says(r"shift|work(ing)? ?(week|days|hours)"):
            return 'is not read. All work follows the one working week in the table "settings".'
        return ""

    def _as_resources(self) -> str:
        if self.says(_RESOURCE_WORDS) or self.names_resources:
            return f"{_LIKE_RESOURCES} {self._offer('such a list', 'resource names')}"
        return ""

    def _as_unknown(self) -> str:
        """Where even the activities' header had to be explained, no other header says anything."""
        if "activity" not in self.table.told or self.is_numbers:
            return ""
        role = "resource names"
        return f"is not read. If it lists what each row needs, give {option(self.header, role)}"
