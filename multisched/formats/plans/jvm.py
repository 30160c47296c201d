"""The script that `bridge` runs: MPXJ's objects to plain data, and back. It decides nothing.

It imports nothing of ours, so that it starts quickly. Lengths of time are minutes, moments are ISO
text, and amounts of a resource are in units, where MPXJ has percentages.
"""

import json
import sys
from functools import cache
from pathlib import Path
from typing import Any

NO_JAVA, REFUSED = 3, 4
YEARS = 30
"""A calendar's exceptions are listed for so long from the plan's start, as some recur for ever."""
OPTIONS = (
    *("-Xmx1200m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"),
    *("-XX:CompressedClassSpaceSize=128m", "-Djava.awt.headless=true", "-Duser.language=en"),
    *("-Djavax.xml.accessExternalDTD=", "-Djavax.xml.accessExternalSchema="),
)
Data = dict[str, Any]


@cache
def java(name: str) -> Any:
    """A class of Java's own, or of MPXJ."""
    import jpype

    return jpype.JClass(name if name.startswith("java.") else f"org.mpxj.{name}")


def read(source: Path) -> Data | None:
    """Every project in the file, with the calendars and resources that its tasks use."""
    proxy = java("reader.UniversalProjectReader")().getProjectReaderProxy(str(source))
    if proxy is None:
        return None
    reader = proxy.getProjectReader()
    if isinstance(reader, java("primavera.PrimaveraXERFileReader")):
        reader.setCharset(java("java.nio.charset.StandardCharsets").UTF_8)
    if hasattr(reader, "setLinkCrossProjectRelations"):
        reader.setLinkCrossProjectRelations(True)
    files = [file for file in proxy.readAll() if file is not None]
    calendars: dict[Any, int] = {}
    resources: dict[Any, int] = {}
    projects = [_project(file, calendars, resources) for file in files]
    moments = [p["start"] for p in projects] + [t["start"] for p in projects for t in p["tasks"]]
    first = min(filter(None, moments), default="2000")[:4]
    return {
        "projects": projects,
        "resources": [_resource(resource, calendars) for resource in resources],
        "calendars": [_calendar(calendar, int(first)) for calendar in calendars],
        "errors": list(dict.fromkeys(str(e) for file in files for e in file.getIgnoredErrors())),
    }


def _project(file: Any, calendars: dict[Any, int], resources: dict[Any, int]) -> Data:
    about = file.getProjectProperties()
    p6 = about.getFileApplication() == "Primavera"

    def length(duration: Any) -> tuple[float, str] | None:
        if duration is None:
            return None
        unit = str(duration.getUnits().name())
        if unit.endswith("PERCENT"):
            return float(duration.getDuration()), "percent"
        minutes = duration.convertUnits(java("TimeUnit").MINUTES, about).getDuration()
        return float(minutes), "elapsed" if unit.startswith("ELAPSED") else "working"

    def link(relation: Any) -> Data:
        other = relation.getPredecessorTask()
        return {
            "from": int(other.getUniqueID()) if other.getParentFile() == file else None,
            "kind": str(relation.getType()),
            "lag": length(relation.getLag()),
        }

    def task(t: Any) -> Data:
        parent = t.getParentTask()
        return {
            "key": int(t.getUniqueID()),
            "id": _text(t.getActivityID() or t.getID()),
            "name": t.getName(),
            "parent": None if parent is None else int(parent.getUniqueID()),
            "summary": bool(t.getSummary()),
            "type": _text(t.getActivityType()),
            "active": bool(t.getActive()),
            "external": bool(t.getExternalTask()),
            "inserted": bool(t.getExternalProject()),
            "manual": _text(t.getTaskMode()) == "MANUALLY_SCHEDULED",
            "calendar": _number(t.getEffectiveCalendar(), calendars),
            "duration": length((p6 and t.getPlannedDuration()) or t.getDuration()),
            "remaining": length(t.getRemainingDuration()),
            "delay": length(t.getLevelingDelay()),
            "start": _text(t.getStart()),
            "finish": _text(t.getFinish()),
            "early_finish": _text(t.getEarlyFinish()),
            "began": _text(t.getActualStart()),
            "ended": _text(t.getActualFinish()),
            "deadline": _text(t.getDeadline()),
            "constraints": [
                (_text(t.getConstraintType()), _text(t.getConstraintDate())),
                (_text(t.getSecondaryConstraintType()), _text(t.getSecondaryConstraintDate())),
            ],
            "links": [link(r) for r in t.getPredecessors() if r.getPredecessorTask() is not None],
            "demands": [
                (_number(a.getResource(), resources), float(a.getUnits() or 0) / 100)
                for a in t.getResourceAssignments()
                if a.getResource() is not None or a.getRole() is not None
            ],
        }

    return {
        "name": about.getProjectTitle() or about.getName(),
        "id": about.getProjectID(),
        "p6": p6,
        "copy": bool(about.getProjectIsBaseline())
        or (about.getFileType() == "XER" and not about.getExportFlag()),
        "start": _text(about.getPlannedStart() or about.getStartDate()),
        "status": _text(about.getStatusDate()),
        "deadline": _text(about.getMustFinishBy()),
        "backward": str(about.getScheduleFrom().name()) == "FINISH",
        "elapsed_lags": _text(about.getRelationshipLagCalendar()) == "TWENTY_FOUR_HOUR",
        "tasks": [task(t) for t in file.getTasks() if not t.getNull()],
    }


def _resource(resource: Any, calendars: dict[Any, int]) -> Data:
    return {
        "id": _text(resource.getResourceID() or resource.getID()),
        "name": resource.getName(),
        "type": str(resource.getType().name()),
        "calendar": _number(resource.getCalendar(), calendars),
        "limits": [
            (_text(a.getRange().getStart()), _text(a.getRange().getEnd()), a.getUnits() / 100)
            for a in resource.getAvailability()
            if a.getUnits() is not None
        ],
    }


def _calendar(calendar: Any, year: int) -> Data:
    """Working times as (from, to) in minutes of the day: Monday's first, then each exception's."""

    def times(hours: Any) -> list[tuple[int, int]]:
        begins = [(r, r.getStart().toSecondOfDay() // 60) for r in hours or () if r.getStart()]
        return [(begin, begin + r.getDurationAsMilliseconds() // 60_000) for r, begin in begins]

    day_of = java("java.time.LocalDate")
    first, last = (day_of.of(y, 1, 1).toEpochDay() for y in (year - 1, year + YEARS))
    days: set[int] = set()
    source = calendar
    while source is not None:
        for span in *source.getExpandedCalendarExceptions(), *source.getWorkWeeks():
            if hasattr(span, "getDateRange"):
                begin, end = span.getDateRange().getStart(), span.getDateRange().getEnd()
            else:
                begin, end = span.getFromDate(), span.getToDate()
            if begin is not None and end is not None:
                days.update(range(max(begin.toEpochDay(), first), min(end.toEpochDay(), last) + 1))
        source = source.getParent()
    week = java("java.time.DayOfWeek").values()
    return {
        "name": calendar.getName(),
        "week": [times(calendar.getHours(d)) if calendar.isWorkingDay(d) else None for d in week],
        "minutes": int(calendar.getMinutesPerDay() or 480),
        "exceptions": {str(d): times(calendar.getHours(d)) for d in map(day_of.ofEpochDay, days)},
    }


def _number(item: Any, known: dict[Any, int]) -> int | None:
    return None if item is None else known.setdefault(item, len(known))


def _text(value: Any) -> str | None:
    return None if value is None else str(value)


def write(plan: Data, target: Path) -> None:
    """Write the plan in MS Project's XML. Tasks come in the order of their outline."""
    file, moment = java("ProjectFile")(), java("java.time.LocalDateTime").parse
    integer, double = java("java.lang.Integer").valueOf, java("java.lang.Double").valueOf

    def length(minutes: float, unit: str = plan["unit"]) -> Any:
        size = plan["minutes"] if unit == "DAYS" else 60
        return java("Duration").getInstance(float(minutes / size), java("TimeUnit").valueOf(unit))

    opens, closes = map(java("java.time.LocalTime").parse, plan["hours"])
    calendar = file.addCalendar()
    calendar.setName("srfo")  # MS Project would replace one called "Standard" with its own.
    for day, working in zip(java("java.time.DayOfWeek").values(), plan["week"], strict=True):
        calendar.setWorkingDay(day, working)
        if working:
            calendar.addCalendarHours(day).add(java("LocalTimeRange")(opens, closes))
    for span in plan["holidays"]:
        calendar.addCalendarException(*map(java("java.time.LocalDate").parse, span))
    file.setDefaultCalendar(calendar)
    about = file.getProjectProperties()
    about.setName(plan["name"])
    about.setProjectTitle(plan["name"])
    about.setStartDate(moment(plan["start"]))
    about.setFinishDate(moment(plan["finish"]))
    about.setStatusDate(plan["status"] and moment(plan["status"]))
    about.setDefaultStartTime(opens)
    about.setDefaultEndTime(closes)
    about.setMinutesPerDay(integer(plan["minutes"]))
    about.setMinutesPerWeek(integer(plan["minutes"] * sum(plan["week"])))
    about.setNewTasksAreManual(False)
    file.getCustomFields().getOrCreate(java("TaskField").TEXT1).setAlias("Mode")
    file.getCustomFields().getOrCreate(java("TaskField").NUMBER1).setAlias("Energy")

    resources = []
    for given in plan["resources"]:
        resources.append(resource := file.addResource())
        resource.setName(given["name"])
        for begin, end, units in given["limits"]:
            limit = java("Availability")(moment(begin), moment(end), double(100.0 * units))
            resource.getAvailability().add(limit)

    def timed(item: Any, given: Data, units: float) -> None:
        item.setStart(moment(given["start"]))
        item.setFinish(moment(given["finish"]))
        item.setActualStart(moment(given["start"]) if given["began"] else None)
        item.setActualFinish(moment(given["finish"]) if given["ended"] else None)
        item.setWork(length(given["duration"] * units, "HOURS"))
        item.setActualWork(length(given["done"] * units, "HOURS"))
        item.setRemainingWork(length((given["duration"] - given["done"]) * units, "HOURS"))

    tasks: list[Any] = []
    for given in plan["tasks"]:
        tasks.append(
            task := (file if given["parent"] is None else tasks[given["parent"]]).addTask()
        )
        task.setName(given["name"])
        timed(task, given, sum(units for _, units in given["demands"]))
        task.setDuration(length(given["duration"]))
        task.setActualDuration(length(given["done"]))
        task.setRemainingDuration(length(given["duration"] - given["done"]))
        share = given["done"] / given["duration"] if given["duration"] else given["ended"]
        task.setPercentageComplete(double(float(int(100 * share))))
        task.setDeadline(given["deadline"] and moment(given["deadline"]))
        if given["mode"] is None:
            continue
        task.setMilestone(not given["duration"])
        task.setType(java("TaskType").FIXED_DURATION)
        task.setEffortDriven(False)
        task.setConstraintType(java("ConstraintType").START_NO_EARLIER_THAN)
        task.setConstraintDate(moment(given["start"]))
        task.setText(1, given["mode"])
        task.setNumber(1, double(float(given["energy"])))
        for resource, units in given["demands"]:
            assignment = task.addResourceAssignment(resources[resource])
            assignment.setUnits(double(100.0 * units))
            timed(assignment, given, units)
    kinds = {str(kind): kind for kind in java("RelationType").values()}
    for task, given in zip(tasks, plan["tasks"], strict=True):
        for other, kind, lag in given["links"]:
            link = java("Relation$Builder")().predecessorTask(tasks[other])
            task.addPredecessor(link.type(kinds[kind]).lag(length(lag)))
    java("mspdi.MSPDIWriter")().write(file, str(target))


def main(job: str, source: Path, target: Path) -> int:
    """Do the job, and give the exit status. After a refusal, `target` holds the reason."""
    import jpype
    import mpxj  # noqa: F401  Importing it puts its jars on the class path.

    try:
        jpype.startJVM(*OPTIONS, f"-Djava.io.tmpdir={source.parent}", convertStrings=True)
    except (OSError, ValueError, RuntimeError, jpype.JVMNotSupportedException):
        return NO_JAVA
    try:
        if job == "write":
            write(json.loads(source.read_bytes()), target)
            return 0
        if plan := read(source):
            target.write_text(json.dumps(plan), encoding="ascii")
            return 0
        cause = "is not a plan in any format that MPXJ knows, or its beginning is damaged"
    except jpype.JException as error:
        root: Any = error
        while root.getCause() is not None:
            root = root.getCause()
        said = " ".join(str(root.getMessage() or root.getClass().getSimpleName()).split())[:200]
        cause = f"MPXJ cannot {job} it ({said})."
        if isinstance(root, java("java.lang.OutOfMemoryError")):
            cause += " It is too large: save fewer projects in one file."
        elif job == "read":
            cause += " It may be damaged, cut off or locked by a password."
    target.write_text(cause, encoding="utf-8", errors="replace")
    return REFUSED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])))
