"""A planner's file as a portfolio, with a note on all that does not carry over."""

import json
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

from multisched.formats.plans.bridge import through_mpxj
from multisched.formats.plans.capacities import MILLION, Held, capacity, limited, millionths, scarce
from multisched.formats.plans.import_notes import Remarks
from multisched.formats.plans.outline import Outline, Work, unique_names, work_in
from multisched.formats.plans.unpacking import plan_bytes
from multisched.formats.plans.worktime import Calendar, Clock, Data
from multisched.model import Activity, Begun, InputError, Mode, Portfolio, Project
from multisched.model.critical_path import early_schedule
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


class _Translation:
    def __init__(self, plan: Data) -> None:
        self.plan, self.remarks = plan, Remarks()
        for error in plan["errors"]:
            self.remarks.add("errors", error)
        found = self._projects()
        self.projects = [project for project, _ in found]
        self.tasks = [task for _, kept in found for task in kept]
        if not self.tasks:
            raise InputError("holds no activities")
        for fault in count_faults(projects=len(found), activities=len(self.tasks)):
            raise InputError(fault.message)
        self.calendars = [Calendar(calendar) for calendar in plan["calendars"]]
        self.clock = clock = self._clock()
        self.work = [Outline(project, kept, clock, self.remarks).work for project, kept in found]
        self.every = [work for own in self.work for work in own]
        self.under_way = any(task["began"] for task in self.tasks)
        self.releases = [self._release(project) for project in self.projects]
        lengths = [link.lag for work in self.every for link in work.links] + self.releases
        lengths += [
            n for w in self.every if not w.data["began"] for n in (w.duration, w.not_before)
        ]
        self.unit, self.minutes = clock.unit(lengths)

    def _projects(self) -> list[tuple[Data, list[Data]]]:
        found, note = [], self.remarks.add
        own = [project for project in self.plan["projects"] if not project["copy"]]
        for project in self.plan["projects"]:
            if project["copy"] and own:
                note("copy", project["name"])
            elif kept := work_in(project, self.remarks):
                found.append((project, kept))
                if project["backward"]:
                    note("backward", project["name"])
                if project["deadline"]:
                    note("deadline", f"{project['name']}: {project['deadline'].replace('T', ' ')}")
            else:
                note("empty", project["name"])
        return found

    def _clock(self) -> Clock:
        """The calendar that most activities are on."""
        starts = [p["start"] for p in self.projects] + [task["began"] for task in self.tasks]
        starts = starts if any(starts) else [task["start"] for task in self.tasks]
        used = Counter(task["calendar"] for task in self.tasks if task["calendar"] is not None)
        if not (any(starts) and used):
            raise InputError("has no start date or no calendar")
        first = min(filter(None, starts))
        last = max(first, *(task["finish"] or "" for task in self.tasks))
        days = (date.fromisoformat(moment[:10]) for moment in (first, last))
        return Clock(
            self.calendars[used.most_common(1)[0][0]], next(days), next(days), self.remarks
        )

    def _release(self, project: Data) -> int:
        moments = [project["start"], project["p6"] and not self.under_way and project["status"]]
        return max([0, *(self.clock.at(moment) for moment in moments if moment)])

    def _time(self, moment: str) -> int:
        return round(self.clock.at(moment) / self.minutes)

    def _now(self) -> int:
        """The status date, or the first time that is after all that has happened."""
        if not self.under_way:
            return 0
        times = [self._time(p["status"]) for p in self.projects if p["status"]]
        for work in self.every:
            if began := work.data["began"]:
                ended = work.data["ended"]
                times.append(self._time(ended) if ended else self._time(began) + 1)
        return max(1, *times)

    def _as_it_went(self, work: Work, p6: bool, now: int) -> tuple[int, int]:
        """The start and finish of begun work. What remains of it follows without a break."""
        task = work.data
        left = task["remaining"][0] if task["remaining"] else work.duration
        lengths = [self.clock.at(moment) for moment in (task["began"], task["ended"]) if moment]
        if any(n % self.minutes for n in (*lengths, 0 if task["ended"] else round(left))):
            self.remarks.add("rounded", work.name)
        start = self._time(task["began"])
        if task["ended"]:
            return start, max(start, self._time(task["ended"]))
        # P6 counts what remains from the data date. MS Project's work may be ahead of its own.
        ahead = 0 if p6 else start - (-work.duration // self.minutes)
        return start, max(now - (-round(left) // self.minutes), ahead)

    def _demands(self) -> tuple[dict[int, str], dict[int, Counter[int]]]:
        """The capacities' names, and each task's millionths of them, by the task's identity."""
        demands: dict[int, Counter[int]] = {id(task): Counter() for task in self.tasks}
        for task in (task for project in self.projects for task in project["tasks"]):
            for resource, units in task["demands"]:
                if id(task) in demands and resource is not None:
                    demands[id(task)][resource] += millionths(units)
                elif id(task) in demands or task["summary"]:
                    self.remarks.add("role" if resource is None else "summary demand", task["name"])
        used = {resource for own in demands.values() for resource in own}
        return limited(self.plan["resources"], used, self.remarks), demands

    def portfolio(self, name: str) -> Portfolio:
        now, note, size = self._now(), self.remarks.add, self.minutes
        names, demands = self._demands()
        moved = {index for index, other in enumerate(self.calendars) if self.clock.differs(other)}
        most = Counter[int]()
        held: dict[int, list[Held]] = {resource: [] for resource in names}
        projects, begun = [], []
        titles = unique_names(
            [p | {"name": p["name"] or name} for p in self.projects], self.remarks
        )
        for title, data, own, release in zip(
            titles, self.projects, self.work, self.releases, strict=True
        ):
            went = {w.name: self._as_it_went(w, data["p6"], now) for w in own if w.data["began"]}
            activities = []
            for work in own:
                needs = {r: n for r, n in demands[id(work.data)].items() if r in names}
                start, duration, links = work.not_before // size, work.duration // size, []
                if work.name in went:
                    start, duration = went[work.name][0], went[work.name][1] - went[work.name][0]
                    if start < now:  # Or it is a milestone that has just been reached.
                        begun.append(Begun(title, work.name, MODE, start))
                    for resource, amount in needs.items():
                        held[resource].append((start, start + duration, amount))
                else:
                    # As `not_before`, both now and the actual starts stay with the tables.
                    start = max(start, now)
                    most |= Counter(needs if duration else {})
                for link in (link._replace(lag=link.lag // size) for link in work.links):
                    other = went.get(link.predecessor)
                    if work.name not in went or (
                        other and link.earliest(*other, duration) <= start
                    ):
                        links.append(link)
                    else:
                        note("sequence", work.name)
                if work.data["calendar"] in moved and duration and not work.data["ended"]:
                    note("calendar", work.name)
                mode = Mode(MODE, duration, 0.0, {names[r]: n / MILLION for r, n in needs.items()})
                activities.append(
                    Activity(
                        work.name, (mode,), links=tuple(links), not_before=start, group=work.group
                    )
                )
            release = min([release // size, *(start for start, _ in went.values())])
            projects.append(Project(title, tuple(activities), release))
        resources, periods = [], []
        p6 = self.projects[0]["p6"]
        for index, label in names.items():
            given = self.plan["resources"][index]
            limits = sorted(given["limits"], key=lambda limit: limit[0] or "")
            if p6:  # There the first limit also holds before its date.
                limits[0] = None, *limits[0][1:]
            made = capacity(label, limits, most[index], held[index], self._time, self.remarks)
            resources.append(made[0])
            periods += made[1]
            if given["calendar"] in moved:
                note("resource calendar", label)
        portfolio = Portfolio(
            tuple(projects),
            tuple(resources),
            name,
            self.unit,
            calendar=tuple(periods),
            begun=tuple(begun),
            now=now,
            dates=replace(self.clock.dates, per_day=self.clock.day // size),
            hours_per_day=self.clock.day / 60,
        )
        makespan = early_schedule(portfolio).makespan
        for label in scarce(portfolio, makespan):
            note("scarce", label)
        notes = *self._summary(portfolio, makespan), *self.remarks.notes(), ONE_MODE
        return replace(portfolio, notes=notes)

    def _summary(self, portfolio: Portfolio, makespan: int) -> list[str]:
        """What the reader should know first, and whether the plan still ends as its file says."""
        assert portfolio.dates
        dates, notes = portfolio.dates, []
        ends = dates.span(0, makespan)[1]
        stated = max(t["ended"] or t["early_finish"] or t["finish"] or "" for t in self.tasks)
        # A milestone on one morning ends the working day before, and some files have no hours.
        last = stated and dates.span(0, -(-self.clock.at(stated) // self.minutes))[1]
        if stated and str(ends) not in (stated[:10], str(last)):
            notes.append(
                f"With no limits on resources this plan ends on {ends}, but the file's own early "
                f"dates end on {stated[:10]}. Unless those are stale, the notes below say why."
            )
        if len({task["calendar"] for task in self.tasks}) > 1:
            main = self.clock.calendar.name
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
