from dataclasses import replace
from itertools import combinations, pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest
from conftest import ROOT

import srfo
from multisched.decoding.plain import decode
from multisched.plots.network_layout import layout
from srfo import Activity, InputError, Mode, Portfolio, Project, Resource, plots

DATA = ROOT / "data"
MODES = (Mode("1", 1, 1.0),)


@pytest.fixture(autouse=True)
def headless():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def planned(portfolio):
    """The portfolio, and its schedule with the activities as listed, in their first modes."""
    listed = [(*key, activity.modes[0].name) for key, activity in portfolio.activities.items()]
    return portfolio, decode(portfolio, listed)


@pytest.fixture(scope="module")
def example():
    return planned(replace(srfo.read(DATA / "example"), time_unit="days", energy_unit="kWh"))


def bars(ax):
    return [(bar.get_y(), bar.get_x(), bar.get_width()) for bar in ax.containers[-1]]


def daily(ax):
    """The height of a profile's outline on each day."""
    values, edges, _ = ax.patches[-1].get_data()
    return np.repeat(values, np.diff(edges).astype(int)).tolist()


def test_a_front_is_sorted_steps_in_its_algorithms_look(example):
    _, given = plt.subplots()
    ax = plots.fronts({"mine": [(4, 4)], "srfo": [(5, 1), (3, 2)]}, example[0], given)
    mine, line = ax.lines
    assert ax is given
    assert line.get_xydata().tolist() == [[3, 2], [5, 1]]
    assert line.get_drawstyle() == "steps-post"
    assert (line.get_label(), line.get_color(), line.get_marker()) == plots.ALGORITHMS["srfo"]
    assert mine.get_color() != line.get_color()
    assert mine.get_marker() != line.get_marker()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Makespan (days)", "Total energy (kWh)")


def test_no_two_algorithms_share_a_label_a_colour_or_a_marker():
    for values in zip(*plots.ALGORITHMS.values(), strict=True):
        assert len(set(values)) == len(plots.ALGORITHMS)


def test_marks_on_one_point_share_a_label():
    ax = plots.fronts({"srfo": [(3, 2)]}, marks={"A": (3, 2), "C": (3, 2)})
    assert [text.get_text() for text in ax.texts] == ["A, C"]


def test_each_bar_lies_on_the_row_of_its_activity(example):
    ax = plots.gantt(*example)
    names = [label.get_text() for label in ax.get_yticklabels()]
    drawn = {name: bar[1:] for name, bar in zip(names, sorted(bars(ax)), strict=True)}
    assert drawn == {r.activity: (r.start, r.finish - r.start) for r in example[1].assignments}


def test_a_large_schedule_shares_rows_without_overlap():
    work = [Activity(str(n), (Mode("1", 1 + n % 5, 1, {"Crew": 1}),)) for n in range(60)]
    portfolio = Portfolio([Project("P", work)], [Resource("Crew", "global", 3)])
    ax = plots.gantt(*planned(portfolio))
    drawn = sorted(bars(ax))
    assert len(drawn) == 60
    assert {text.get_text() for text in ax.texts} == {activity.name for activity in work}
    assert 3 <= len({y for y, _, _ in drawn}) <= 6  # Three crews, and room for the names.
    assert all(a[1] + a[2] <= b[1] for a, b in pairwise(drawn) if a[0] == b[0])


def test_profiles_match_the_example_worked_by_hand(example):
    assert daily(plots.resource_profile(*example, "Crane")) == [0] * 9 + [1] * 10
    crew = plots.resource_profile(*example, "Crew", project="School")
    assert daily(crew) == [1] * 4 + [2] * 5 + [1] * 4 + [0] * 6


def test_a_budget_is_not_given_back():
    modes = (Mode("1", 2, 1, {"Cash": 3}),)
    project = Project("P", [Activity("a", modes), Activity("b", modes, ["a"])])
    portfolio = Portfolio([project], [Resource("Cash", "nonrenewable", 6, "P")])
    assert daily(plots.resource_profile(*planned(portfolio), "Cash")) == [3, 3, 6, 6]


def test_the_area_under_the_power_is_the_energy(example):
    ax = plots.power_profile(*example)
    assert sum(daily(ax)) == pytest.approx(800)
    assert "kWh per day)" in ax.get_ylabel()


def test_unknown_and_ambiguous_names_are_refused(example):
    with pytest.raises(InputError, match='Did you mean "Crane"'):
        plots.resource_profile(*example, "Crain")
    with pytest.raises(InputError, match="several projects"):
        plots.resource_profile(*example, "Crew")
    with pytest.raises(InputError, match='Did you mean "School"'):
        plots.precedence(example[0], "Shool")


def test_links_run_down_and_boxes_keep_apart():
    project = srfo.read(DATA / "benchmark" / "small-1").projects[0]
    places, links = layout(project)
    ends = [(places[p], places[a.name]) for a in project.activities for p in a.predecessors]
    assert [(link[0], link[-1]) for link in links] == ends
    assert all(b[1] == a[1] + 1 for link in links for a, b in pairwise(link))
    assert all(
        abs(a[0] - b[0]) > 0.999 for a, b in combinations(places.values(), 2) if a[1] == b[1]
    )


def test_chains_listed_crosswise_are_untangled():
    tops = [Activity(name, MODES) for name in "abc"]
    bottoms = [Activity(name.upper(), MODES, [name]) for name in "cab"]
    places, _ = layout(Project("P", tops + bottoms))
    assert sorted("abc", key=places.get) == sorted("abc", key=lambda name: places[name.upper()])


@pytest.mark.parametrize("duration", [0, 40])
def test_names_are_never_read_as_math(duration):
    name = r"_$\oops$"  # As math it would not parse, and a legend would skip its underscore.
    project = Project(name, [Activity(name, (Mode(name, duration, 1, {name: 1}),))])
    portfolio = Portfolio([project], [Resource(name, "global", 1)], time_unit=name)
    figure = plots.schedule_figure(*planned(portfolio))
    assert len(figure.axes) == 2
    assert "oops" in figure.axes[0].get_legend().get_texts()[0].get_text()
    figure.canvas.draw()
    plots.power_profile(*planned(portfolio)).figure.canvas.draw()
    plots.precedence(portfolio, name).figure.canvas.draw()
    plots.fronts({name: [(1, 1)]}, portfolio, marks={name: (1, 1)}).figure.canvas.draw()


def test_a_mode_too_long_for_its_bar_stands_beside_it():
    first = Activity("Mix", (Mode("self-compacting", 1, 1.0),))
    middle = Activity("Cure", (Mode("ambient", 50, 1.0),), ("Mix",))
    last = Activity("Lift", (Mode("mobile crane", 1, 1.0),), ("Cure",))
    ax = plots.gantt(*planned(Portfolio((Project("Hall", (first, middle, last)),))))
    sides = {text.get_text(): text.get_horizontalalignment() for text in ax.texts}
    assert sides == {"self-compacting": "left", "ambient": "center", "mobile crane": "right"}
