"""Random portfolios, typed in random mixes of the accepted forms, read back the same."""

import re
from dataclasses import replace
from datetime import date
from random import Random

import pytest
from saving import save_book, save_folder

from multisched.model import Dates
from srfo import Activity, Link, Mode, Period, Portfolio, Project, Resource, read
from srfo.formats import write_portfolio, write_workbook

NAMES = ["Dig", "Pour slab", "Walls, east", "Roof-2", "Level 3", "Fit-out (A)", "塔吊", "Glass"]
DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%a %d-%b-%y"]


def random_plan(rng):
    def activity(name, earlier):
        modes = [
            Mode(mode, days := rng.randint(1, 12), days * rng.randint(1, 80) / 4, needs())
            for mode in ["normal", "fast"][: rng.randint(1, 2)]
        ]
        links = [
            Link(other, rng.choice(["FS", "FS", "SS", "FF", "SF"]), rng.choice([0, 0, 3, 10, -2]))
            for other in earlier
            if rng.random() < 0.4
        ]
        return Activity(name, modes, links=links, not_before=rng.choice([0, 0, 7]))

    def needs():
        return {"crane": rng.randint(0, 2), "site crew": rng.randint(0, 3)}

    projects, resources = [], [Resource("crane", "global", 2)]
    for owner in ["Tower", "Hall"][: rng.randint(1, 2)]:
        names = rng.sample(NAMES, rng.randint(2, 6))
        work = [activity(name, names[:place]) for place, name in enumerate(names)]
        projects.append(Project(owner, work, rng.randint(0, 4), deadline=rng.choice([None, 300])))
        resources.append(Resource("site crew", "local", 3.5, owner))
    week = rng.choice([("Mon", "Tue", "Wed", "Thu", "Fri"), ("Sun", "Mon", "Tue", "Wed", "Thu")])
    holidays = ((date(2027, 3, 3), date(2027, 3, rng.randint(3, 9))),)
    return Portfolio(
        projects,
        resources,
        calendar=[Period("crane", 5, rng.choice([9, None]), 3)],
        dates=Dates(date(2027, 3, 1), week, holidays),
        site_power=rng.choice([0, 2.5]),
    )


class Typist:
    """Writes a portfolio's tables with habits of its own, and shares no code with srfo's writer."""

    def __init__(self, portfolio, rng):
        self.portfolio, self.rng, self.one = portfolio, rng, lambda *forms: rng.choice(forms)
        self.ids, self.rate, self.listed, self.forward, self.sparse = rng.choices([0, 1], k=5)
        self.number = {key: str(n) for n, key in enumerate(portfolio.activities, start=1)}

    def day(self, day):
        return self.one(day, day.strftime(self.one(*DAYS)))

    def time(self, time, evening=False):
        if not time:
            return "" if time is None else self.one("", 0)
        return self.one(time, self.day(self.portfolio.dates.day_of(time - evening)))

    def days(self, days):
        larger = f"{days // 5} wks" if days % 5 == 0 else f"{days * 8} h"
        return self.one(str(days), f"{days} days", f"{days}d", larger)

    def links(self, project, links):
        def written(name, kind, lag):
            name = self.number[project, name] if self.ids else f"{name} "
            if (kind, lag) == ("FS", 0):
                return name + self.one("", "FS")
            return name + kind + ("+" * (lag > 0) + self.days(lag) if lag else "")

        text = ";".join(written(*link) for link in links)
        # With commas, "1FS+3,4" could be a lag of 3.4, and is refused.
        commas = self.ids and not re.search(r"[-+]\d+;\d+(;|$)", text)
        return text.replace(";", self.one("; ", "," if commas else ";"))

    def activities(self):
        one, portfolio = self.one, self.portfolio
        yield [
            "ID" if self.ids else "notes",
            one("project", "Project name"),
            one("activity", "Task Name", "Activity description"),
            "Successors" if self.forward else one("predecessors", "Depends on", "Predecessor(s)"),
            one("mode", "Method"),
            one("duration (days)", "Original Duration (d)", "Days"),
            one("energy (kWh/day)", "kWh per day") if self.rate else one("energy", "Energy use"),
            one("not_before", "Start no earlier than"),
            *(["Resource Names"] if self.listed else ["crane", "Site Crew"]),
            "Cost",
        ]
        for (project, name), activity in portfolio.activities.items():
            links = activity.all_links
            if self.forward:
                own = (a for key, a in portfolio.activities.items() if key[0] == project)
                links = [(a.name, *x[1:]) for a in own for x in a.all_links if x[0] == name]
            common = [self.number[project, name], project, name, self.links(project, links)]
            start = self.time(activity.not_before)
            if self.rng.random() < 0.2:
                yield ["", project, f"PHASE {common[0]}"]
            for mode in activity.modes:
                needs = [mode.demands.get(r) or one("", "-", 0) for r in ("crane", "site crew")]
                if self.listed:
                    each = (one(f"{r}[{n}00%]", f"{n} x {r}") for r, n in mode.demands.items())
                    needs = [",".join(each)]
                yield [
                    *common,
                    mode.name if len(activity.modes) > 1 else one(mode.name, ""),
                    self.days(mode.duration),
                    mode.power if self.rate else one(mode.energy, f"{mode.energy} kWh"),
                    *(start, *needs, self.rng.randint(100, 900)),
                ]
                if self.sparse:
                    common, start = [""] * 4, ""
        if self.rng.random() < 0.5:
            yield ["", "Total", "", "", "", sum(m.duration for m in portfolio.modes.values())]

    def tables(self):
        one, portfolio, dates = self.one, self.portfolio, self.portfolio.dates
        [period], [(first, last)] = portfolio.calendar, dates.holidays
        week = one(
            ", ".join(dates.workdays), "Sun-Thu" if "Sun" in dates.workdays else "Mon to Fri"
        )
        return {
            "activities": [*one([], [["Site plan"], []]), *self.activities()],
            "projects": [["project", one("release", "Start date"), one("deadline", "Due")]]
            + [
                [p.name, self.time(p.release), self.time(p.deadline, 1)] for p in portfolio.projects
            ],
            "resources": [
                ["resource", one("kind", "Type"), "project", one("capacity", "Max units")]
            ]
            + [
                [r.name, one(r.kind, "renewable", ""), r.project or "", r.capacity]
                for r in portfolio.resources
            ],
            "calendar": [
                ["resource", "from", "to", "capacity"],
                ["crane", self.time(period.start), self.time(period.end, 1), period.capacity],
            ],
            "settings": [
                *(["setting", "value"], ["start", self.day(dates.start)], ["workdays", week]),
                *(["hours_per_day", 8], ["site_power", portfolio.site_power or ""]),
            ],
            "holidays": [["from", "to"], [self.day(first), self.day(last) if last > first else ""]],
        }


@pytest.mark.parametrize("seed", range(80))
def test_a_portfolio_typed_in_any_mix_of_forms_is_the_same(tmp_path, seed):
    portfolio = random_plan(rng := Random(seed))
    tables = Typist(portfolio, rng).tables()
    if seed % 4:
        encoding, delimiter = rng.choice(["utf-8", "utf-8-sig", "utf-16"]), rng.choice(",;\t")
        found = read(save_folder(tmp_path, tables, encoding, delimiter=delimiter))
    else:
        found = read(save_book(tmp_path, tables))
    assert found == portfolio
    assert not [note for note in found.notes if note.startswith("Warning")]


@pytest.mark.parametrize("seed", range(10))
def test_what_srfo_writes_is_the_same_too(tmp_path, seed):
    portfolio = random_plan(Random(seed))
    portfolio = replace(portfolio, dates=replace(portfolio.dates, per_day=seed + 1), power_limit=25)
    write_portfolio(portfolio, tmp_path / "tables")
    write_workbook(portfolio, tmp_path / "book.xlsx")
    assert read(tmp_path / "tables") == read(tmp_path / "book.xlsx") == portfolio
