"""Planners' habits of layout and shorthand give the right plan, or a word on the doubt."""

import pytest
from openpyxl.styles import Alignment
from saving import faults, offered, save_book, save_typed

from srfo import Link, read, solve

MARCH = "setting,value|start,2027-03-01"
INDENTED = (
    "ID,Task Name,Duration,Predecessors|1,Access,2 days,|2,Groundworks,7 days,1"
    "|3,{0}Dig,4 days,|4,{0}Pipe,3 days,3"
)


def front(portfolio):
    return solve(portfolio, "srfo", evaluations=200)


def spans(portfolio):
    return {row.activity: (row.start, row.finish) for row in front(portfolio).fastest().assignments}


def names(portfolio):
    return [name for _, name in portfolio.activities]


def warned(portfolio, *words):
    warnings = (note for note in portfolio.notes if note.startswith("Warning"))
    return any(all(word in note for word in words) for note in warnings)


@pytest.mark.parametrize(
    ("text", "makespan"),
    [
        ("ID,Active,Task Name,Duration,Predecessors|1,Yes,Dig,4 days,|2,No,Old,30 days,1", 4),
        ("Ref,Task,Days,Follows|A,Dig,2,-|B,Order,5,-|C,Lay,1,A & B", 6),
        ('Task,Days,After|Cut and fill,5,|B,2,|C,1,|Lay,1,"B, C and Cut and fill"', 6),
        ("Task,Duration,Predecessors|Dig,1w 2d,|Pipe,1d,Dig", 8),
        ("Task,Duration,Predecessors|Dig,2 weeks and 1 day,|Pipe,1w1d,Dig", 17),
        ("Task,Duration,Predecessors|Dig,5,|Handover,Milestone,Dig", 5),
        ("Task,Type,Duration,After|Go,Milestone,,|Dig,Task,5,Go", 5),
        (
            "Activity ID,Activity Name,Original Duration,Predecessor Details|A1000,Dig,6d,"
            "|A1010,Pipe,4d,A1000: SS 4|A1020,Fill,2d,A1010: FS",
            10,
        ),
        (
            "ID,Name,Duration,Predecessors,Predecessor Details,Successor Details"
            '|A1,Dig,6,,,A2: SS 1|A2,Pipe,4,A1,A1: SS 1,|A3,Fill,2,"A1, A2","A1: FF -1, A2: FS",',
            7,
        ),
    ],
)
def test_shorthand_gives_the_makespan_that_was_meant(tmp_path, text, makespan):
    assert front(read(save_typed(tmp_path, text))).fastest().makespan == makespan


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("2d 1w,", "is not a number"),
        (",1", "A milestone takes 0"),
        ("1,1+2", "is not an activity"),
        ("1,1 & 9", "is not an activity"),
    ],
)
def test_doubtful_shorthand_is_refused(tmp_path, cells, cause):
    [line] = faults(save_typed(tmp_path, f"ID,Task,Days,After|1,A,1,|2,B,1,|3,C,{cells}"))
    assert cause in line


@pytest.mark.parametrize("margin", ["  ", "   ", "\t", "\xa0\xa0"])
def test_a_row_with_indented_rows_below_is_their_summary(tmp_path, margin):
    portfolio = read(save_typed(tmp_path, tasks=INDENTED.format(margin)))
    assert spans(portfolio) == {"Access": (0, 2), "Dig": (2, 6), "Pipe": (6, 9)}
    assert [a.group for a in portfolio.activities.values()] == ["", "Groundworks", "Groundworks"]


def test_a_workbook_indents_by_the_format_of_a_cell(tmp_path):
    def indent(book):
        for cell in "B4", "B5":
            book["Plan"][cell].alignment = Alignment(indent=1)

    rows = [row.split(",") for row in INDENTED.format("").split("|")]
    assert names(read(save_book(tmp_path, {"Plan": rows}, indent))) == ["Access", "Dig", "Pipe"]


@pytest.mark.parametrize(
    "rows",
    [
        "1,Ground,7,|2, Dig,4,|3, Pipe,3,2",
        "1,Ground,7,|2,  Dig,4,1|3,  Pipe,3,2",
        "1,Ground,2,|2,  Dig,4,|3,  Pipe,3,2",
        "1,GROUND,7,|2,Dig,4,|3,Pipe,3,2",
        "1,Ground,7,|2,- Dig,4,|3,- Pipe,3,2",
        "1,Ground,7,|1.1,Dig,4,|1.2,Pipe,3,1.1",
        ",Ground,7,|2,Dig,4,|3,Pipe,3,2",
    ],
)
def test_a_row_that_only_may_be_a_summary_stays_with_a_warning(tmp_path, rows):
    portfolio = read(save_typed(tmp_path, f"ID,Task,Days,After|{rows}"))
    assert len(portfolio.activities) == 3
    assert warned(portfolio, "row 2")


def test_names_that_are_aligned_to_the_right_are_no_outline(tmp_path):
    text = "Task,Days,After|Foundation,7,|       Dig,4,|     Pipes,3,Dig"
    assert names(read(save_typed(tmp_path, text))) == ["Foundation", "Dig", "Pipes"]


@pytest.mark.parametrize(("margin", "total"), [("  ", "9"), ("", "9"), ("  ", "")])
def test_a_band_of_p6_is_a_group(tmp_path, margin, total):
    text = (
        f"Activity ID,Activity Name,Original Duration,Predecessors|Groundworks,,{total},"
        f"|{margin}A1000,Dig,6,|Level 2,,3,|{margin}A1010,Pipe,3,A1000"
    )
    portfolio = read(save_typed(tmp_path, text))
    assert spans(portfolio) == {"Dig": (0, 6), "Pipe": (6, 9)}
    assert [a.group for a in portfolio.activities.values()] == ["Groundworks", "Level 2"]


def test_what_follows_inactive_rows_takes_over_their_links(tmp_path):
    text = "ID,Active,Name,Days,After|1,Yes,Dig,4,|2,No,Old,30,1|3,no,Older,9,2|4,Yes,Pipe,3,3"
    portfolio = read(save_typed(tmp_path, text))
    assert spans(portfolio) == {"Dig": (0, 4), "Pipe": (4, 7)}
    assert warned(portfolio, '"Pipe" follows the inactive "Older"')


def test_an_inactive_summary_takes_its_work_along_and_an_inactive_mode_only_itself(tmp_path):
    text = (
        "Task,Mode,Active,Days,After|Dig,,Yes,1,|Wing,,No,5,|  Wall,,Yes,5,"
        "|Pipe,fast,No,2,Dig|,slow,Yes,3,"
    )
    assert spans(read(save_typed(tmp_path, text))) == {"Dig": (0, 1), "Pipe": (1, 4)}


@pytest.mark.parametrize("mark", ['""""', "〃", "''", "Ditto", "-do-"])
def test_a_ditto_mark_repeats_the_cell_above(tmp_path, mark):
    text = f"Project,Task,Days|North,Dig,4|{mark},Pipe,{mark}|South,Dig,2|{mark},Pave,1"
    projects = read(save_typed(tmp_path, text)).projects
    durations = {p.name: [a.modes[0].duration for a in p.activities] for p in projects}
    assert durations == {"North": [4, 4], "South": [2, 1]}


def test_ditto_marks_that_cannot_be_followed_do_not_pass_in_silence(tmp_path):
    assert "the cell above it is empty" in faults(save_typed(tmp_path, "Task,Days|〃,4"))[0]
    bare = 'Project,Task,Days|North,Dig,4|",Pipe,3|South,Dig,2|",Pave,2'
    assert warned(read(save_typed(tmp_path, bare)), "row 3", "ditto")


@pytest.mark.parametrize(
    ("header", "cell", "energy", "warning"),
    [
        ("Power (kVA)", "12", 384, "power factor"),
        ("Power", "12 kVA", 384, "8 hours"),
        ("Engine power (hp)", "10", 320, "8 hours"),
        ("Power (A)", "32", 32, "may be a rate"),
        ("Diesel (litres a day)", "60", 60, "may be a rate"),
    ],
)
def test_a_rate_is_not_taken_for_a_total_in_silence(tmp_path, header, cell, energy, warning):
    portfolio = read(save_typed(tmp_path, f"Task,Days,{header}|Dig,4,{cell}"))
    assert [mode.energy for mode in portfolio.modes.values()] == [energy]
    assert warned(portfolio, warning)


@pytest.mark.parametrize("joint", [" + ", "+", " & ", " and ", "/"])
def test_joined_resources_are_split_if_one_is_declared_and_else_warned_of(tmp_path, joint):
    text = f"Task,Days,Resources|Wall A,4,Crane{joint}Gang A|Wall B,3,Crane{joint}Gang B"
    assert warned(read(save_typed(tmp_path, text)), "is read as one resource")
    portfolio = read(save_typed(tmp_path, resources="Resource,Available|Crane,1"))
    assert front(portfolio).fastest().makespan == 7


def test_a_name_with_a_joint_in_it_stays_whole(tmp_path):
    text = "Task,Days,After,Resources|A,4,,M&E|B,3,,Cut and bend"
    portfolio = read(save_typed(tmp_path, text, resources="Resource,Limit|Cut,1|Cut and bend,1"))
    assert [[*mode.demands] for mode in portfolio.modes.values()] == [["M&E"], ["Cut and bend"]]
    assert not warned(portfolio)


@pytest.mark.parametrize("unit", ["calendar days", "elapsed days", "CD", "days incl. weekends"])
def test_calendar_days_in_a_header_are_refused_if_there_are_days_off(tmp_path, unit):
    folder = save_typed(tmp_path, f"Task,Duration ({unit}),After|Pour,7,|Cure,7,Pour")
    assert warned(read(folder), "no start date")
    [line] = faults(save_typed(tmp_path, settings=MARCH))
    assert "count days off too" in line
    assert read(folder, columns=offered([line])).time_unit == "days"
    assert not warned(read(save_typed(tmp_path, settings=f"{MARCH}|workdays,Mon-Sun")))


def test_dates_give_the_durations_and_the_earliest_starts(tmp_path):
    text = "Task,Start,Finish|Dig,2027-03-01,2027-03-05|Pipe,2027-03-08,2027-03-12"
    portfolio = read(save_typed(tmp_path, text))
    assert spans(portfolio) == {"Dig": (0, 5), "Pipe": (5, 10)}
    assert str(portfolio.dates.span(5, 10)[1]) == "2027-03-12"


def test_dates_count_on_the_plans_own_calendar(tmp_path):
    text = "Task,Begin,End date|Dig,02/03/2027,09/03/2027|Open,,13/03/2027"
    settings, holidays = f"{MARCH}|workdays,Mon-Sat", "from,to|2027-03-03,"
    portfolio = read(save_typed(tmp_path, text, settings=settings, holidays=holidays))
    assert spans(portfolio) == {"Dig": (1, 7), "Open": (11, 11)}
    assert warned(portfolio, "row 3", "milestone")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [("2027-03-05,2027-03-01", "is before the start"), ("2027-03-05,5", "is not a date")],
)
def test_dates_that_give_no_duration_are_refused(tmp_path, cells, cause):
    [line] = faults(save_typed(tmp_path, f"Task,Start,Finish|Dig,{cells}"))
    assert cause in line


@pytest.mark.parametrize(
    "headers",
    [
        "Normal duration,Crash duration,Normal energy,Crash energy",
        "duration,crash duration,energy,crash energy",
        "duration,crash duration,energy (kWh),crash energy (kWh)",
        "duration,Crash duration,energy,crash energy",
        "Duration (normal),Duration (crash),Energy (normal),Energy (crash)",
        "Normal time,Crash time,Normal cost ($),Crash cost ($)",
    ],
)
def test_normal_and_crash_columns_are_two_modes(tmp_path, headers):
    folder = save_typed(tmp_path, f"Task,After,{headers}|Dig,,6,4,100,150|Pipe,Dig,3,2,50,80")
    portfolio = read(folder, columns=offered(read(folder).notes) if "$" in headers else None)
    points = [(schedule.makespan, schedule.energy) for schedule in front(portfolio)]
    assert points == [(6, 230), (7, 200), (8, 180), (9, 150)]


def test_a_crash_duration_keeps_its_unit_and_needs_its_energy(tmp_path):
    text = "Task,After,Duration (days),Crash time (weeks){}|Dig,,8,1{}|Pipe,Dig,3,{}"
    portfolio = read(save_typed(tmp_path, text.format("", "", "")))
    assert [mode.duration for mode in portfolio.modes.values()] == [8, 5, 3]
    assert portfolio.activities["Project", "Pipe"].all_links == (Link("Dig"),)
    portfolio = read(save_typed(tmp_path, text.format(",Energy", ",9", ",4")))
    assert len(portfolio.modes) == 2
    assert warned(portfolio, 'without a column "crash energy"')
