from dataclasses import replace
from itertools import pairwise
from statistics import mean

import pytest
from conftest import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from multisched.model import InputError
from srfo.study.generator import Shape, generate
from srfo.study.suite import BENCHMARK, SUITE, TUNING, instance, write_suite

DATA = ROOT / "data"

shapes = st.builds(
    Shape,
    projects=st.integers(1, 3),
    activities=st.integers(1, 14),
    modes=st.integers(1, 10),
    complexity=st.floats(1, 3),
    factor=st.floats(0, 1),
    global_resources=st.integers(0, 3),
    local_resources=st.integers(0, 2),
    budgets=st.integers(0, 2),
    global_strength=st.floats(0, 1),
    local_strength=st.floats(0, 1),
    budget_strength=st.floats(0, 1),
    gap=st.integers(0, 9),
)


@pytest.fixture(scope="module", params=SUITE)
def case(request):
    return SUITE[request.param][0], instance(request.param)


def redundant_links(project):
    ancestors, count = {}, 0
    for activity in project.activities:
        indirect = set().union(*(ancestors[name] for name in activity.predecessors))
        count += len(indirect.intersection(activity.predecessors))
        ancestors[activity.name] = indirect.union(activity.predecessors)
    return count


def makespan(portfolio, kinds):
    """Of a serial schedule in the fastest modes that heeds only these kinds of resources."""
    load, finish = {}, {}
    for project in portfolio.projects:
        limits = [r for r in portfolio.resources_of(project.name).values() if r.kind in kinds]
        for activity in project.activities:
            mode = activity.modes[0]
            ready = (finish[project.name, name] for name in activity.predecessors)
            start = max(ready, default=project.release)
            while True:
                taken = {
                    (r, time): load.get((r, time), 0) + mode.demands.get(r.name, 0)
                    for r in limits
                    for time in range(start, start + mode.duration)
                }
                if all(units <= r.capacity for (r, _), units in taken.items()):
                    break
                start += 1
            load |= taken
            finish[project.name, activity.name] = start + mode.duration
    return max(finish.values())


@settings(max_examples=40)
@given(shapes, st.integers(0, 99))
def test_any_shape_gives_a_feasible_portfolio_of_that_shape(shape, seed):
    portfolio = generate(shape, seed)  # An infeasible portfolio cannot be built.
    assert [len(p.activities) for p in portfolio.projects] == [shape.activities] * shape.projects
    per_project = shape.local_resources + shape.budgets
    assert len(portfolio.resources) == shape.global_resources + shape.projects * per_project
    assert all(len(portfolio.runnable_modes(*key)) == shape.modes for key in portfolio.activities)
    assert not any(redundant_links(project) for project in portfolio.projects)


def test_a_seed_repeats_and_another_differs():
    assert generate(Shape(), 1) == generate(Shape(), 1) != generate(Shape(), 2)


@pytest.mark.parametrize("projects", [1, 100])
def test_two_thousand_activities(projects):
    shape = Shape(projects=projects, activities=2000 // projects)
    assert len(generate(shape, 1).activities) == 2000


@pytest.mark.parametrize(
    "bad", [{"projects": 0}, {"activities": 2.5}, {"modes": 11}, {"factor": float("nan")}]
)
def test_a_bad_shape_names_its_field(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Shape(**bad)


def test_networks_have_their_complexity_as_psplib_counts_it(case):
    shape, portfolio = case
    for project in portfolio.projects:
        inner = [name for activity in project.activities for name in activity.predecessors]
        from_start = sum(not activity.predecessors for activity in project.activities)
        to_end = 20 - len(set(inner))
        assert (len(inner) + from_start + to_end) / 22 == pytest.approx(shape.complexity, abs=0.1)
        assert redundant_links(project) == 0


def test_modes_have_their_resource_factor_and_faster_needs_more(case):
    shape, portfolio = case
    resources = shape.global_resources + shape.local_resources + shape.budgets
    used = mean(len(mode.demands) / resources for mode in portfolio.modes.values())
    assert used == pytest.approx(shape.factor, abs=0.04)
    for activity in portfolio.activities.values():
        for fast, slow in pairwise(activity.modes):
            assert 1 <= fast.duration < slow.duration <= 10
            assert all(slow.demands.get(name, 0) < units for name, units in fast.demands.items())


def test_projects_compete_for_the_global_resources(case):
    """Sharing costs time beyond what the same capacities cost each project on its own."""
    _, portfolio = case
    alone = [
        replace(
            portfolio,
            projects=(project,),
            resources=tuple(portfolio.resources_of(project.name).values()),
        )
        for project in portfolio.projects
    ]
    together = makespan(portfolio, {"global", "local"})
    assert together >= 1.2 * max(makespan(single, {"global", "local"}) for single in alone)
    assert together >= 1.2 * makespan(portfolio, {"local"})


def test_no_project_can_afford_all_its_fastest_modes(case):
    _, portfolio = case
    for project in portfolio.projects:
        assert any(
            sum(a.modes[0].demands.get(budget.name, 0) for a in project.activities)
            > budget.capacity
            for budget in portfolio.budgets_of(project.name)
        )


def test_the_suite_has_the_papers_sizes_and_tunes_on_other_seeds():
    sizes = [(SUITE[path][0].projects, len(instance(path).activities)) for path in BENCHMARK]
    assert sizes == [(2, 40)] * 4 + [(5, 100)] * 4 + [(10, 200)] * 4
    assert len({seed for _, seed in SUITE.values()}) == len(BENCHMARK) + len(TUNING) == 17


def test_another_exponent_keeps_every_draw():
    usual, flat = instance("tuning/small-1"), instance("tuning/small-1", exponent=0)
    assert usual.resources == flat.resources
    for key, mode in usual.modes.items():
        assert replace(flat.modes[key], energy=mode.energy) == mode
        speed_up = usual.activities[key[:2]].modes[-1].duration / mode.duration
        assert mode.energy == pytest.approx(flat.modes[key].energy * speed_up**0.25, abs=0.15)


def test_an_unknown_instance_lists_the_known_ones():
    with pytest.raises(InputError, match="benchmark/small-1"):
        instance("small-1")


def test_the_committed_instances_are_what_the_suite_writes(tmp_path):
    def tables(root):
        files = [*root.glob("benchmark/*/*"), *root.glob("tuning/*/*")]
        return {file.relative_to(root): file.read_text(encoding="utf-8") for file in files}

    assert write_suite(tmp_path) == [tmp_path / path for path in SUITE]
    assert len(tables(tmp_path)) >= 3 * len(SUITE)
    assert tables(DATA) == tables(tmp_path)
