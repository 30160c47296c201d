"""One project's outline of tasks as a flat network, in minutes of work."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from multisched.formats.plans.import_notes import Remarks
from multisched.formats.plans.worktime import Clock, Data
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


def work_in(project: Data, remarks: Remarks) -> list[Data]:
    """The tasks that are work."""
    kept, parents = [], {task["parent"] for task in project["tasks"]}
    for task in project["tasks"]:
        # An empty WBS is a summary too, and an inserted project is one only if its tasks are here.
        if task["key"] in parents or (task["summary"] and not task["inserted"]):
            continue
        if task["type"] in ("LEVEL_OF_EFFORT", "WBS_SUMMARY", "HAMMOCK"):
            remarks.add("spanning", task["name"])
        elif task["external"] or not task["active"]:
            remarks.add("external" if task["external"] else "inactive", task["name"])
        elif task["id"] != "0" or project["p6"] or task["parent"] is not None or task["name"]:
            kept.append(task)
    return kept


def unique_names(items: Sequence[Data], remarks: Remarks, taken: Collection[str] = ()) -> list[str]:
    """A name for each, which no other has and which the tables can hold."""
    names = [_clean(item["name"]) for item in items]
    counts = Counter([*names, *taken, *NOTHING])
    used = set(counts)
    for index, (name, item) in enumerate(zip(names, items, strict=True)):
        if counts[name] > 1:
            new = f"{name} ({_clean(item['id']) or index + 1})".lstrip()
            names[index] = new if new not in used else f"{new} ({index + 1})"
            used.add(names[index])
            remarks.add("renamed", names[index])
    return names


class Outline:
    """A project's `work`. Each task takes on the links and constraints of its summaries."""

    def __init__(self, project: Data, kept: list[Data], clock: Clock, remarks: Remarks) -> None:
        self._project, self._clock, self._remarks = project, clock, remarks
        self._tasks = {task["key"]: task for task in project["tasks"]}
        self._under: dict[int, list[Work]] = {}
        lines = [self._summaries(task) for task in kept]
        # A summary of everything stands for the project itself.
        whole = len({line[0]["key"] if line else None for line in lines}) == 1
        self.work = []
        for name, task, line in zip(unique_names(kept, remarks), kept, lines, strict=True):
            group = GROUPS.join(filter(None, (_clean(s["name"]) for s in line[whole:])))
            self.work.append(work := Work(name, group, task))
            work.duration = self._duration(work)
            for above in *line, task:
                self._under.setdefault(above["key"], []).append(work)
        count = 0
        for task in project["tasks"]:
            self._constrain(task)
            for link in task["links"]:
                for work, made in self._links(task, link):
                    work.links.append(made)
                    if (count := count + 1) > MAX_LINKS:
                        raise InputError(f"has more links than the limit, {MAX_LINKS:,}")

    def _summaries(self, task: Data) -> list[Data]:
        line: dict[int, Data] = {}
        while task["parent"] in self._tasks and task["parent"] not in line:
            task = self._tasks[task["parent"]]
            line[task["key"]] = task
        return list(line.values())[::-1]

    def _duration(self, work: Work) -> int:
        task = work.data
        if task["inserted"]:
            self._remarks.add("inserted", work.name)
        if task["duration"] is None:
            self._remarks.add("no duration", work.name)
            return 0
        minutes, kind = task["duration"]
        if kind == "elapsed" and minutes:
            self._remarks.add("elapsed duration", work.name)
            return self._spanned(task["start"], minutes)
        return round(float(minutes))

    def _spanned(self, moment: str | None, minutes: float) -> int:
        moment = moment or str(self._clock.first)
        return self._clock.at(moment, minutes) - self._clock.at(moment)

    def _constrain(self, task: Data) -> None:
        under = self._under.get(task["key"], [])
        if not under or task["began"]:
            return
        name, note = task["name"], self._remarks.add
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
                for work in [self._last(under)] if "FINISH" in kind else under:
                    time = self._clock.at(moment) - work.duration * ("FINISH" in kind)
                    work.not_before = max(work.not_before, time)

    def _links(self, task: Data, link: Data) -> Iterator[tuple[Work, Link]]:
        kind, name, note = link["kind"], task["name"], self._remarks.add
        before, after = self._under.get(link["from"]), self._under.get(task["key"])
        if not (before and after):
            note("loose link", name)
            return
        if {work.name for work in before} & {work.name for work in after}:
            note("inner link", name)
            return
        other = self._tasks[link["from"]]
        lag, measure = link["lag"] or (0, "working")
        if lag and measure == "percent":
            note("percent lag", name)
            lag *= (other["duration"] or [0])[0] / 100
        elif lag and (measure == "elapsed" or self._project["elapsed_lags"]):
            note("elapsed lag", name)
            lag = self._spanned(other["start" if kind[0] == "S" else "finish"], lag)
        # "After all of them" is many links, but "after any of them" is none that the model has.
        if (kind[0] == "S" and before[1:]) or (kind[1] == "F" and after[1:]):
            note("summary link", name)
        if kind[0] == "S":
            before = [min(before, key=lambda work: work.data["start"] or "9")]
        else:
            followed = {key for _, key in _chained(before)}
            before = [work for work in before if work.data["key"] not in followed] or before
        if kind[1] == "F":
            after = [self._last(after)]
        else:
            following = {key for key, _ in _chained(after)}
            after = [work for work in after if work.data["key"] not in following] or after
        for work in after:
            for first in before:
                yield work, Link(first.name, kind, round(lag))

    @staticmethod
    def _last(tasks: list[Work]) -> Work:
        return max(tasks, key=lambda work: work.data["finish"] or "")


def _chained(tasks: list[Work]) -> Iterator[tuple[int, int]]:
    """The keys of those that plainly follow another of them, each with that other's."""
    keys = {work.data["key"] for work in tasks if not work.data["began"]}
    for work in tasks:
        for link in work.data["links"] if tasks[1:] and not work.data["began"] else ():
            if link["from"] in keys and link["kind"] == "FS" and (link["lag"] or [0])[0] >= 0:
                yield work.data["key"], link["from"]


def _clean(name: str | None) -> str:
    return tidy(re.sub(r"[\s\x00-\x1f]+", " ", name or ""))
