"""One project's outline of tasks as a flat network, in minutes of work."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from multisched.formats.plans.import_notes import ImportNotes
from multisched.formats.plans.worktime import Data, MainCalendar
from multisched.formats.spreadsheets.grid import tidy
from multisched.formats.spreadsheets.numerals import NOTHING
from multisched.model import InputError, Link
from multisched.model.parts import GROUPS

MAX_LINKS = 1_000_000
"""Of one project, once each link between summaries has become those between their tasks."""
_FIXED = ("MUST_START_ON", "START_ON", "MUST_FINISH_ON", "FINISH_ON")


@dataclass
class Work:
    """A task that is work. `data` is what MPXJ gave."""

    name: str
    group: str
    data: Data
    duration: int = 0
    not_before: int = 0
    links: list[Link] = field(default_factory=list)


def work_in(project: Data, notes: ImportNotes) -> list[Data]:
    """The tasks that are work."""
    kept, parents = [], {task["parent"] for task in project["tasks"]}
    for task in project["tasks"]:
        # An empty WBS is a summary too, and an inserted project is one only if its tasks are here.
        if task["key"] in parents or (task["summary"] and not task["inserted"]):
            continue
        if task["type"] in ("LEVEL_OF_EFFORT", "WBS_SUMMARY", "HAMMOCK"):
            notes.add("spanning", task["name"])
        elif task["external"] or not task["active"]:
            notes.add("external" if task["external"] else "inactive", task["name"])
        elif project["p6"] or not _is_blank_root(task):
            kept.append(task)
    return kept


def _is_blank_root(task: Data) -> bool:
    """Whether it is a nameless task 0, which in MS Project stands for the whole project."""
    return task["id"] == "0" and task["parent"] is None and not task["name"]


def unique_names(
    items: Sequence[Data], notes: ImportNotes, taken: Collection[str] = ()
) -> list[str]:
    """A name for each, which no other has and which the tables can hold."""
    names = [_clean(item["name"]) for item in items]
    counts = Counter([*names, *taken, *NOTHING])
    used = set(counts)
    for index, (name, item) in enumerate(zip(names, items, strict=True)):
        if counts[name] > 1:
            new = f"{name} ({_clean(item['id']) or index + 1})".lstrip()
            names[index] = new if new not in used else f"{new} ({index + 1})"
            used.add(names[index])
            notes.add("renamed", names[index])
    return names


class Outline:
    """A project's `work`. Each task takes on the links and constraints of its summaries."""

    def __init__(
        self, project: Data, kept: list[Data], main_calendar: MainCalendar, notes: ImportNotes
    ) -> None:
        self._project, self._main_calendar, self._notes = project, main_calendar, notes
        self._tasks = {task["key"]: task for task in project["tasks"]}
        self._under: dict[int, list[Work]] = {}
        """The work under each task, by the task's key. A task that is work is under itself."""
        self.work = self._flatten(kept)
        count = 0
        for task in project["tasks"]:
            self._constrain(task)
            for link in task["links"]:
                for work, made in self._links(task, link):
                    work.links.append(made)
                    count += 1
                    if count > MAX_LINKS:
                        raise InputError(f"has more links than the limit, {MAX_LINKS:,}")

    def _flatten(self, kept: list[Data]) -> list[Work]:
        """The tasks as work, each in the group that its summaries name. This fills `_under`."""
        ancestries = [self._summaries(task) for task in kept]
        outermost = {summaries[0]["key"] if summaries else None for summaries in ancestries}
        # A summary of everything stands for the project itself, so it names no group.
        skipped = 1 if len(outermost) == 1 else 0
        names = unique_names(kept, self._notes)
        found = []
        for name, task, summaries in zip(names, kept, ancestries, strict=True):
            levels = (_clean(summary["name"]) for summary in summaries[skipped:])
            work = Work(name, GROUPS.join(filter(None, levels)), task)
            work.duration = self._duration(work)
            found.append(work)
            for above in *summaries, task:
                self._under.setdefault(above["key"], []).append(work)
        return found

    def _summaries(self, task: Data) -> list[Data]:
        """The summaries that the task comes under, from the outermost in."""
        line: dict[int, Data] = {}
        while task["parent"] in self._tasks and task["parent"] not in line:
            task = self._tasks[task["parent"]]
            line[task["key"]] = task
        return list(line.values())[::-1]

    def _duration(self, work: Work) -> int:
        task = work.data
        if task["inserted"]:
            self._notes.add("inserted", work.name)
        if task["duration"] is None:
            self._notes.add("no duration", work.name)
            return 0
        minutes, kind = task["duration"]
        if kind == "elapsed" and minutes:
            self._notes.add("elapsed duration", work.name)
            return self._spanned(task["start"], minutes)
        return round(float(minutes))

    def _spanned(self, moment: str | None, minutes: float) -> int:
        """The minutes of work within so many elapsed minutes from the moment on."""
        moment = moment or str(self._main_calendar.first)
        return self._main_calendar.worked_until(moment, minutes) - self._main_calendar.worked_until(
            moment
        )

    def _constrain(self, task: Data) -> None:
        """Turn the task's constraints into earliest starts of the work under it, or into notes."""
        under = self._under.get(task["key"], [])
        if not under or task["began"]:
            return
        name, note = task["name"], self._notes.add
        own = under[0].data is task
        if task["deadline"]:
            note("late limit", name)
        if task["delay"] and task["delay"][0]:
            note("delay", name)
        by_hand = [("START_ON", task["start"])] if task["manual"] and own else []
        for kind, moment in by_hand or task["constraints"]:
            if kind == "AS_LATE_AS_POSSIBLE":
                note("late as possible", name)
            elif not moment or kind in (None, "AS_SOON_AS_POSSIBLE"):
                continue
            elif kind.endswith("NO_LATER_THAN"):
                note("late limit", name)
            else:
                if kind != "START_NO_EARLIER_THAN":
                    note("fixed date" if kind in _FIXED else "finish limit", name)
                self._hold_back(under, kind, moment)

    def _hold_back(self, under: list[Work], kind: str, moment: str) -> None:
        """Let none of the work start before the moment, or the last of it not finish before."""
        time = self._main_calendar.worked_until(moment)
        if "FINISH" in kind:
            last = _last_to_finish(under)
            last.not_before = max(last.not_before, time - last.duration)
        else:
            for work in under:
                work.not_before = max(work.not_before, time)

    def _links(self, task: Data, link: Data) -> Iterator[tuple[Work, Link]]:
        """One of the task's links as links between work, each with its successor."""
        kind, name = link["kind"], task["name"]
        before, after = self._under.get(link["from"]), self._under.get(task["key"])
        if not (before and after):
            self._notes.add("loose link", name)
            return
        if {work.name for work in before} & {work.name for work in after}:
            self._notes.add("inner link", name)
            return
        lag = self._lag(task, link)
        from_start, to_finish = kind[0] == "S", kind[1] == "F"
        # "After all of them" is many links, but "after any of them" is none that the model has.
        if (from_start and len(before) > 1) or (to_finish and len(after) > 1):
            self._notes.add("summary link", name)
        predecessors = [_first_to_start(before)] if from_start else _ends_of_chains(before)
        successors = [_last_to_finish(after)] if to_finish else _starts_of_chains(after)
        for successor in successors:
            for predecessor in predecessors:
                yield successor, Link(predecessor.name, kind, lag)

    def _lag(self, task: Data, link: Data) -> int:
        """The link's lag in minutes of work."""
        lag, measure = link["lag"] or (0, "working")
        if not lag:
            return 0
        predecessor = self._tasks[link["from"]]
        if measure == "percent":
            self._notes.add("percent lag", task["name"])
            minutes, _ = predecessor["duration"] or (0, "working")
            lag *= minutes / 100
        elif measure == "elapsed" or self._project["elapsed_lags"]:
            self._notes.add("elapsed lag", task["name"])
            end = "start" if link["kind"][0] == "S" else "finish"
            lag = self._spanned(predecessor[end], lag)
        return round(float(lag))


def _first_to_start(tasks: list[Work]) -> Work:
    # Moments are ISO text, so "9" sorts a task without one last.
    return min(tasks, key=lambda work: work.data["start"] or "9")


def _last_to_finish(tasks: list[Work]) -> Work:
    return max(tasks, key=lambda work: work.data["finish"] or "")


def _ends_of_chains(tasks: list[Work]) -> list[Work]:
    """Those that no other of them follows. To wait for these is to wait for all."""
    followed = {predecessor for _, predecessor in _chained(tasks)}
    return [work for work in tasks if work.data["key"] not in followed] or tasks


def _starts_of_chains(tasks: list[Work]) -> list[Work]:
    """Those that follow no other of them. To hold these back is to hold back all."""
    following = {successor for successor, _ in _chained(tasks)}
    return [work for work in tasks if work.data["key"] not in following] or tasks


def _chained(tasks: list[Work]) -> Iterator[tuple[int, int]]:
    """The keys of (successor, predecessor) for each finish-to-start link among those yet to begin.

    A link with a lead does not count, since its successor may start first.
    """
    if len(tasks) < 2:
        return
    waiting = [work.data for work in tasks if not work.data["began"]]
    keys = {task["key"] for task in waiting}
    for task in waiting:
        for link in task["links"]:
            lag, _ = link["lag"] or (0, "working")
            if link["from"] in keys and link["kind"] == "FS" and lag >= 0:
                yield task["key"], link["from"]


def _clean(name: str | None) -> str:
    return tidy(re.sub(r"[\s\x00-\x1f]+", " ", name or ""))
