"""A planner's file as a portfolio, with a note on all that does not carry over."""

import json
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from multisched.formats.plans.bridge import through_mpxj
from multisched.formats.plans.capacities import (
    MILLION,
    capacity_names,
    millionths,
    resource_with_periods,
    scarce_resources,
)
from multisched.formats.plans.import_notes import ImportNotes
from multisched.formats.plans.outline import Outline, Work, unique_names, work_in
from multisched.formats.plans.unpacking import plan_bytes
from multisched.formats.plans.worktime import Data, FileCalendar, MainCalendar
from multisched.model import (
    Activity,
    Begun,
    InputError,
    Link,
    Mode,
    Period,
    Portfolio,
    Project,
    Resource,
)
from multisched.model.critical_path import early_schedule
from multisched.model.loads import Hold
from multisched.model.validate import count_faults

MODE = "planned"
ONE_MODE = (
    "A plan has one mode for each activity and no energies, so the result is one levelled "
    "schedule. To trade time against energy, add a row for each other way to do an activity "
    "to the workbook that srfo convert PATH --out FILE.xlsx writes."
)


def read_plan(path: Path, encoding: str | None = None) -> Portfolio:
    """The portfolio in any file that MPXJ reads. `encoding` is the code page of an XER file."""
    data, assumed = plan_bytes(path, encoding)
    plan = json.loads(through_mpxj("read", data, path))
    try:
        portfolio = translate(plan, Path(path.name.removesuffix(".gz")).stem)
    except (InputError, OverflowError) as error:
        raise InputError("\n".join(f"{path}: {line}" for line in str(error).splitlines())) from None
    foreign = [name for _, name in portfolio.activities if not name.isascii()]
    if assumed and foreign:
        note = (
            f'{path.name} is not Unicode, so it is read in code page cp1252, which gives "'
            f'{foreign[0][:60]}". If that is misspelt, give --encoding.'
        )
        return replace(portfolio, notes=(note, *portfolio.notes))
    return portfolio


def translate(plan: Data, name: str) -> Portfolio:
    """The portfolio of a plan as `jvm.read` gives it."""
    return _Translation(plan).portfolio(name)


@dataclass
class _Commitments:
    """What the activities made so far ask of the portfolio. A resource goes by its position."""

    begun: list[Begun] = field(default_factory=list)
    holds: dict[int, list[Hold]] = field(default_factory=dict)
    """What begun work holds of each resource."""
    largest_demand: Counter[int] = field(default_factory=Counter)
    """The most of each resource that one task yet to begin needs."""


class _Translation:
    """One plan on its way to a portfolio. `Work` counts minutes, and the portfolio whole units."""

    def __init__(self, plan: Data) -> None:
        self.plan, self.notes = plan, ImportNotes()
        for error in plan["errors"]:
            self.notes.add("errors", error)
        found = self._projects()
        self.projects = [project for project, _ in found]
        self.tasks = [task for _, kept in found for task in kept]
        if not self.tasks:
            raise InputError("holds no activities")
        for fault in count_faults(projects=len(found), activities=len(self.tasks)):
            raise InputError(fault.message)
        self.calendars = [FileCalendar(calendar) for calendar in plan["calendars"]]
        self.main_calendar = self._main_calendar()
        self.other_calendars = {
            index
            for index, calendar in enumerate(self.calendars)
            if self.main_calendar.differs(calendar)
        }
        self.work_by_project = [
            Outline(project, kept, self.main_calendar, self.notes).work for project, kept in found
        ]
        self.all_work = [work for own in self.work_by_project for work in own]
        self.under_way = any(task["began"] for task in self.tasks)
        self.releases = [self._release(project) for project in self.projects]
        self.unit, self.minutes_per_unit = self.main_calendar.unit(self._exact_lengths())
        self.now = self._now()
        self.resource_names, self.demands = self._demands()

    def _exact_lengths(self) -> list[int]:
        """The minutes that must come to whole units. Only those of begun work are rounded."""
        lengths = list(self.releases)
        for work in self.all_work:
            lengths += [link.lag for link in work.links]
            if not work.data["began"]:
                lengths += [work.duration, work.not_before]
        return lengths

    def _projects(self) -> list[tuple[Data, list[Data]]]:
        """The projects to schedule, each with those of its tasks that are work."""
        found, note = [], self.notes.add
        own = [project for project in self.plan["projects"] if not project["copy"]]
        for project in self.plan["projects"]:
            if project["copy"] and own:
                note("copy", project["name"])
            elif kept := work_in(project, self.notes):
                found.append((project, kept))
                if project["backward"]:
                    note("backward", project["name"])
                if project["deadline"]:
                    note("deadline", f"{project['name']}: {project['deadline'].replace('T', ' ')}")
            else:
                note("empty", project["name"])
        return found

    def _main_calendar(self) -> MainCalendar:
        """The calendar that most activities are on."""
        starts = [p["start"] for p in self.projects] + [task["began"] for task in self.tasks]
        starts = starts if any(starts) else [task["start"] for task in self.tasks]
        used = Counter(task["calendar"] for task in self.tasks if task["calendar"] is not None)
        if not (any(starts) and used):
            raise InputError("has no start date or no calendar")
        first = min(filter(None, starts))
        last = max(first, *(task["finish"] or "" for task in self.tasks))
        first_day, last_day = (date.fromisoformat(moment[:10]) for moment in (first, last))
        [(most_used, _)] = used.most_common(1)
        return MainCalendar(self.calendars[most_used], first_day, last_day, self.notes)

    def _release(self, project: Data) -> int:
        """The minutes until the project's start or, in P6 without progress, its data date."""
        moments = [project["start"], project["p6"] and not self.under_way and project["status"]]
        return max([0, *(self.main_calendar.worked_until(moment) for moment in moments if moment)])

    def _time(self, moment: str) -> int:
        """The moment as the nearest whole time."""
        return round(self.main_calendar.worked_until(moment) / self.minutes_per_unit)

    def _whole_units(self, minutes: int) -> int:
        """The minutes in units of time, rounded up."""
        return -(-minutes // self.minutes_per_unit)

    def _now(self) -> int:
        """The status date, or the first time that is after all that has happened."""
        if not self.under_way:
            return 0
        times = [self._time(p["status"]) for p in self.projects if p["status"]]
        for work in self.all_work:
            if began := work.data["began"]:
                ended = work.data["ended"]
                times.append(self._time(ended) if ended else self._time(began) + 1)
        return max(1, *times)

    def _actual_span(self, work: Work, p6: bool) -> tuple[int, int]:
        """The start and finish of begun work. What remains of it follows without a break."""
        task = work.data
        left = task["remaining"][0] if task["remaining"] else work.duration
        lengths = [
            self.main_calendar.worked_until(moment)
            for moment in (task["began"], task["ended"])
            if moment
        ]
        if any(n % self.minutes_per_unit for n in (*lengths, 0 if task["ended"] else round(left))):
            self.notes.add("rounded", work.name)
        start = self._time(task["began"])
        if task["ended"]:
            return start, max(start, self._time(task["ended"]))
        # P6 counts what remains from the data date. MS Project's work may be ahead of its own.
        ahead = 0 if p6 else start + self._whole_units(work.duration)
        return start, max(self.now + self._whole_units(round(left)), ahead)

    def _demands(self) -> tuple[dict[int, str], dict[int, Counter[int]]]:
        """The capacities' names, and each task's millionths of them, by the task's identity."""
        demands: dict[int, Counter[int]] = {id(task): Counter() for task in self.tasks}
        for task in (task for project in self.projects for task in project["tasks"]):
            for resource, units in task["demands"]:
                if id(task) in demands and resource is not None:
                    demands[id(task)][resource] += millionths(units)
                elif id(task) in demands or task["summary"]:
                    self.notes.add("role" if resource is None else "summary demand", task["name"])
        used = {resource for own in demands.values() for resource in own}
        return capacity_names(self.plan["resources"], used, self.notes), demands

    def portfolio(self, name: str) -> Portfolio:
        """The portfolio with all its notes. `name` also serves a project that has none."""
        commitments = _Commitments()
        named = [project | {"name": project["name"] or name} for project in self.projects]
        titles = unique_names(named, self.notes)
        projects = [self._project(index, title, commitments) for index, title in enumerate(titles)]
        resources, periods = self._resources(commitments)
        day = self.main_calendar.day
        portfolio = Portfolio(
            tuple(projects),
            tuple(resources),
            name,
            self.unit,
            calendar=tuple(periods),
            begun=tuple(commitments.begun),
            now=self.now,
            dates=replace(self.main_calendar.dates, per_day=day // self.minutes_per_unit),
            hours_per_day=day / 60,
        )
        makespan = early_schedule(portfolio).makespan
        for resource in scarce_resources(portfolio, makespan):
            self.notes.add("scarce", resource)
        notes = *self._summary(portfolio, makespan), *self.notes.sentences(), ONE_MODE
        return replace(portfolio, notes=notes)

    def _project(self, index: int, title: str, commitments: _Commitments) -> Project:
        """The project at that position. What its activities ask for is added to `commitments`."""
        own, p6 = self.work_by_project[index], self.projects[index]["p6"]
        spans = {work.name: self._actual_span(work, p6) for work in own if work.data["began"]}
        activities = tuple(self._activity(title, work, spans, commitments) for work in own)
        release = self.releases[index] // self.minutes_per_unit
        return Project(title, activities, min([release, *(start for start, _ in spans.values())]))

    def _activity(
        self, project: str, work: Work, spans: dict[str, tuple[int, int]], commitments: _Commitments
    ) -> Activity:
        """The work as an activity. `spans` has the start and finish of the project's begun work."""
        names = self.resource_names
        assigned = self.demands[id(work.data)]
        needs = {resource: amount for resource, amount in assigned.items() if resource in names}
        if work.name in spans:
            start, finish = spans[work.name]
            duration = finish - start
            if start < self.now:  # Or it is a milestone that has just been reached.
                commitments.begun.append(Begun(project, work.name, MODE, start))
            for resource, amount in needs.items():
                commitments.holds.setdefault(resource, []).append(Hold(start, finish, amount))
        else:
            # As `not_before`, both now and the actual starts stay with the tables.
            start = max(work.not_before // self.minutes_per_unit, self.now)
            duration = work.duration // self.minutes_per_unit
            if duration:
                commitments.largest_demand |= Counter(needs)
        if work.data["calendar"] in self.other_calendars and duration and not work.data["ended"]:
            self.notes.add("calendar", work.name)
        demands = {names[resource]: amount / MILLION for resource, amount in needs.items()}
        mode = Mode(MODE, duration, 0.0, demands)
        links = self._unbroken_links(work, spans)
        return Activity(work.name, (mode,), links=links, not_before=start, group=work.group)

    def _unbroken_links(self, work: Work, spans: dict[str, tuple[int, int]]) -> tuple[Link, ...]:
        """The work's links in units of time, less those that it broke by beginning when it did."""
        links = [link._replace(lag=link.lag // self.minutes_per_unit) for link in work.links]
        if work.name not in spans:
            return tuple(links)
        start, finish = spans[work.name]
        kept = []
        for link in links:
            predecessor = spans.get(link.predecessor)
            if predecessor and link.earliest(*predecessor, finish - start) <= start:
                kept.append(link)
            else:
                self.notes.add("sequence", work.name)
        return tuple(kept)

    def _resources(self, commitments: _Commitments) -> tuple[list[Resource], list[Period]]:
        """The resources and their periods, with room for the commitments."""
        resources, periods = [], []
        for index, name in self.resource_names.items():
            given = self.plan["resources"][index]
            limits = sorted(given["limits"], key=lambda limit: limit[0] or "")
            if self.projects[0]["p6"]:  # There the first limit also holds before its date.
                _, end, units = limits[0]
                limits[0] = None, end, units
            resource, own_periods = resource_with_periods(
                name,
                limits,
                commitments.largest_demand[index],
                commitments.holds.get(index, []),
                self._time,
                self.notes,
            )
            resources.append(resource)
            periods += own_periods
            if given["calendar"] in self.other_calendars:
                self.notes.add("resource calendar", name)
        return resources, periods

    def _summary(self, portfolio: Portfolio, makespan: int) -> list[str]:
        """What the reader should know first, and whether the plan still ends as its file says."""
        assert portfolio.dates
        dates, notes = portfolio.dates, []
        ends = dates.span(0, makespan)[1]
        stated = max(t["ended"] or t["early_finish"] or t["finish"] or "" for t in self.tasks)
        # A milestone on one morning ends the working day before, and some files have no hours.
        last = (
            stated and dates.span(0, self._whole_units(self.main_calendar.worked_until(stated)))[1]
        )
        if stated and str(ends) not in (stated[:10], str(last)):
            notes.append(
                f"With no limits on resources this plan ends on {ends}, but the file's own early "
                f"dates end on {stated[:10]}. Unless those are stale, the notes below say why."
            )
        if len({task["calendar"] for task in self.tasks}) > 1:
            main = self.main_calendar.calendar.name
            notes.append(f'The main calendar is "{main}", which most activities are on.')
        if self.unit != "days":
            notes.append(
                f"Not all times are whole days of {portfolio.hours_per_day:g} hours, "
                f"so time is counted in working {self.unit}."
            )
        if portfolio.now:
            notes.append(
                f"Begun activities keep their actual dates: {len(portfolio.begun):,}. The rest is "
                f"planned from {dates.day_of(portfolio.now)}. Tables from srfo convert hold these "
                'dates as "not_before", which lets begun work slip unless you give --progress.'
            )
        return notes
