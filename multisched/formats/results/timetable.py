"""Tables of what runs when, which both progress and schedules are."""

from collections.abc import Mapping
from fractions import Fraction

from multisched.formats.spreadsheets.clock import Clock
from multisched.formats.spreadsheets.column_roles import ColumnRoles
from multisched.formats.spreadsheets.complaints import Complaints
from multisched.formats.spreadsheets.datetext import date_in, date_orders, is_day
from multisched.formats.spreadsheets.grid import Grid
from multisched.formats.spreadsheets.headers import SYNONYMS
from multisched.formats.spreadsheets.records import Record, table_of
from multisched.formats.spreadsheets.time_units import unit_of
from multisched.model import Portfolio

_COLUMNS = ("project", "activity", "mode", "start", "finish", "point", "energy")
_DATE_COLUMNS = {"start_date": "start", "finish_date": "finish"}
"""Each column of dates, with the column of times that it repeats."""
_TIMES = ("start", "finish", *_DATE_COLUMNS)


class Timetable:
    """A table's `records`, and their times. It needs no column that could hold only one name."""

    def __init__(
        self,
        grid: Grid,
        portfolio: Portfolio,
        complaints: Complaints,
        columns: Mapping[str, str] | None,
    ) -> None:
        self.portfolio = portfolio
        required = _required_columns(portfolio)
        synonyms = SYNONYMS["schedule"]
        self.table = table_of(
            grid,
            required,
            complaints,
            _COLUMNS,
            synonyms,
            strict=False,
            roles=ColumnRoles.of(columns),
        )
        self.records = self.table.records if self.table else []
        units = self.table.columns if self.table else {}
        for column, unit in units.items():
            if None in (unit_of(unit).rank, unit_of(portfolio.time_unit).rank):
                units[column] = ""
        cells = (r.cells[column] for column in _TIMES if column in units for r in self.records)
        self.clock = Clock.of(portfolio, date_orders(cells) if portfolio.dates else ())
        if "project" not in units:
            for record in self.records:
                record.cells["project"] = portfolio.projects[0].name

    def mode(self, record: Record, project: str, activity: str) -> str:
        """The row's mode, which it need not name if the activity has only one."""
        known = self.portfolio.activities.get((project, activity))
        if known and len(known.modes) == 1 and not record.cells.get("mode"):
            return known.modes[0].name
        return record.name("mode") if "mode" in record.cells else "any"

    def start(self, record: Record, key: tuple[str, str, str]) -> int:
        """A date means its morning. A milestone's means its evening, as `Dates.span` writes it."""
        mode, dates = self.portfolio.modes.get(key), self.portfolio.dates
        evening = bool(mode and not mode.duration)
        time = self._whole(record, "start", evening)
        if evening and dates and time == dates.per_day and is_day(record.cells["start"]):
            # The first day's date is also that of time 0, where a milestone follows no work.
            project, name, _ = key
            activities = self.portfolio.activities
            before = (
                activities[project, other] for other in activities[project, name].predecessors
            )
            if not any(activity.modes[0].duration for activity in before):
                return self.portfolio.earliest_start(project, name)
        return time

    def finish(self, record: Record, planned: int) -> int:
        """A date means its evening, unless the `planned` finish falls on that day."""
        cell, dates = record.cells.get("finish", ""), self.portfolio.dates
        if not record.filled("finish") or (
            not dates and is_day(cell) and "finish" in record.typed_headers
        ):
            return planned
        time = self._whole(record, "finish", evening=True)
        on_the_day = dates and is_day(cell) and time - dates.per_day < max(planned, 1) <= time
        return planned if on_the_day else time

    def compare_dates(self, record: Record, start: int, finish: int) -> None:
        """Complain of a date beside a time that falls on another day: one of them was edited."""
        dates, columns = self.portfolio.dates, [c for c in _DATE_COLUMNS if record.further(c)]
        if not (dates and columns) or record.faulty:
            return
        for column in columns:
            time = _DATE_COLUMNS[column]
            try:
                first_day, last_day = dates.span(start, finish)
                day = first_day if time == "start" else last_day
                if date_in(record.cells[column], self.clock.date_orders) not in (day, None):
                    raise ValueError(f'is not the day that "{time}" gives, {day}')
            except ValueError as error:
                record.complain(column, f'{error}. To go by dates, type them in "{time}".')

    def _whole(self, record: Record, column: str, evening: bool) -> int:
        time = self.clock.moment(record, column, evening=evening, signed=True)
        if isinstance(time, Fraction):
            unit = f" of {self.clock.unit}" if self.clock.unit else ""
            record.complain(column, f'"{record.cells[column]}" is not a whole number{unit}')
        return int(time)


def _required_columns(portfolio: Portfolio) -> list[str]:
    is_required = {
        "project": len(portfolio.projects) > 1,
        "activity": True,
        "mode": len(portfolio.modes) > len(portfolio.activities),
        "start": True,
    }
    return [column for column, required in is_required.items() if required]
