"""Small plans as the plain data that MPXJ gives, so that a test need not start Java.

All are in 2027, and begin on Monday 1 March. A moment is "03-05", or "03-05 12" with its hour.
"""

from multisched.formats.plans.translation import translate
from multisched.model.critical_path import early_schedule

OFFICE = [(480, 720), (780, 1020)]


def calendar(hours=OFFICE, days=5, exceptions=(), **weekdays):
    names = "mon", "tue", "wed", "thu", "fri", "sat", "sun"
    week = [weekdays.get(name, hours if n < days else None) for n, name in enumerate(names)]
    return {"name": "Site", "week": week, "minutes": 480, "exceptions": dict(exceptions)}


def moment(text, hour=8):
    day, _, given = (text or "").partition(" ")
    return text and f"2027-{day}T{int(given or hour):02}:00"


def working(hours):
    return None if hours is None else (60 * hours, "working")


def after(name, kind="FS", hours=0):
    return {"from": name, "kind": kind, "lag": working(hours)}


def uses(resource=0, hours=None):
    return {"resource": resource, "units": 1, "work": working(hours)}


def task(name, hours, start, finish, *links, left=None, began=False, ended=False, **more):
    """A task, whose name is also its key. It starts in the morning and finishes in the evening."""
    start, finish = moment(start), moment(finish, 17)
    blank = "parent type delay early_start early_finish external_start deadline"
    flags = "summary external inserted manual ignores_resource_calendars"
    return {
        **dict.fromkeys(blank.split()),
        **dict.fromkeys(flags.split(), False),
        "key": name,
        "id": f"#{name}",
        "name": name,
        "active": True,
        "calendar": 0,
        "duration": working(hours),
        "remaining": working(left),
        "constraints": [],
        "start": start,
        "finish": finish,
        "links": list(links),
        "demands": [],
        "began": start if began or ended else None,
        "ended": finish if ended else None,
        **more,
    }


def resource(name="Crane", calendar=None):
    limits = [[None, None, 1]]
    return {"id": "1", "name": name, "type": "WORK", "calendar": calendar, "limits": limits}


def plan(*tasks, status=None, start="03-01", p6=True, calendars=(), resources=(), **more):
    """The portfolio of one project, "Site"."""
    project = {
        "name": "Site",
        "id": "1",
        "p6": p6,
        "format": "XER" if p6 else "MPP",
        "copy": False,
        "start": moment(start),
        "status": moment(status),
        "deadline": None,
        "backward": False,
        "calendar": 0,
        "lag_calendar": "PREDECESSOR",
        "tasks": list(tasks),
        **more,
    }
    calendars = list(calendars) or [calendar()]
    data = {"projects": [project], "calendars": calendars, "resources": resources, "errors": []}
    return translate(data, "plan")


def days(portfolio, schedule=None):
    """Each activity's first and last day, as "03-01 03-05". By default, of the early schedule."""
    return {
        row.activity: "{:%m-%d} {:%m-%d}".format(*portfolio.days_of(row.key, row.start, row.finish))
        for row in (schedule or early_schedule(portfolio)).assignments
    }
