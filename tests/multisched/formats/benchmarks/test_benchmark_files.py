from dataclasses import replace

import pytest
from samples import MM, write_samples

from srfo import InputError, Mode, Resource, check, read, solve
from srfo.formats import with_energies, write_portfolio


def test_a_psplib_file_is_one_project_with_the_files_numbers(tmp_path):
    portfolio = read(write_samples(tmp_path) / "one.mm")
    assert list(portfolio.activities) == [("P1", "1"), ("P1", "2"), ("P1", "3")]
    assert portfolio.activities["P1", "3"].predecessors == ("2",)
    slow = portfolio.modes["P1", "2", "2"]
    assert replace(slow, energy=0) == Mode("2", 5, 0, {"R1": 2, "R2": 1, "N1": 3})
    assert slow.energy > 0
    assert "generated" in portfolio.notes[0]


def test_a_mista_file_makes_resources_global_by_position(tmp_path):
    portfolio = read(write_samples(tmp_path) / "two.txt")
    assert [project.release for project in portfolio.projects] == [0, 3]
    assert portfolio.resources_of("P2") == {
        "R1": Resource("R1", "local", 4, "P2"),
        "R2": Resource("R2", "global", 1),
        "N1": Resource("N1", "nonrenewable", 10, "P2"),
    }


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("one.mm", "2 2 1 3", "2 2 1 9"), "one.mm, line 4: successor 9 is not one of the jobs"),
        (("one.mm", "2 2 1 3", "2 2 2 3"), "line 4: job 2 declares 2 successors, but lists 1"),
        (("one.mm", "2 2 1 3\n", ""), "line 4: expected job 2"),
        (("one.mm", "2 2 1 3", "2 2 1 1"), "one.mm: .* has a cycle"),
        (("one.mm", "  2 5 2 1 3\n", ""), "line 12: expected mode 2 of job 2"),
        (("one.mm", "2 1 2 4 1 7", "2 1 2 4 1"), "line 11: expected mode 1 of job 2"),
        (("one.mm", "2 1 2 4 1 7", "2 1 x 4 1 7"), 'line 11: "x" is not a whole number'),
        (("one.mm", "4 2 10", "4 2"), "line 17: has 2 capacities for 3 resources"),
        (("one.mm", "4 2 10", "4 2 2"), 'one.mm: budget "N1" .* needs at least 3'),
        (("one.mm", "N 1", "D 1"), "line 16: resources must be of kind R or N"),
        (("two.txt", "one.mm", "gone.mm"), "two.txt, line 4: no such file: .*gone.mm"),
        (("two.txt", "2\n0", "2\nsoon"), 'line 2: .* release of project 1 here, not "soon"'),
        (("two.txt", "-1 1 -1", "-1 1"), "line 9: the file ends before the global capacity of N1"),
        (("two.txt", "-1 1 -1", "-1 1 -1 5"), '"5" follows the last capacity'),
        (("two.txt", "-1 1 -1", "-1 1 5"), "N1 is non-renewable and cannot be global"),
        (("two.txt", "3\n-1", "4\n-1"), "line 8: declares 4 resources, but .* has 3"),
    ],
)
def test_a_garbled_file_gets_its_place_and_cause(tmp_path, edit, message):
    with pytest.raises(InputError, match=message):
        read(write_samples(tmp_path, edit) / "two.txt")


def test_a_file_cut_anywhere_before_its_last_line_is_refused(tmp_path):
    path = tmp_path / "cut.mm"
    for length in range(MM.rindex("*****") + 1):
        path.write_text(MM[:length])
        with pytest.raises(InputError, match="cut short"):
            read(path)


@pytest.mark.parametrize(("pattern", "count"), [("mista/j*.mm/*.mm", 1642), ("mmlib/*.mm", 12)])
def test_every_public_project_loads(shared, pattern, count):
    sizes = [len(read(path).activities) for path in (shared / "public").glob(pattern)]
    assert len(sizes) == count
    assert set(sizes) <= {12, 22, 32, 52, 102}


def test_every_mista_instance_solves_and_passes_the_checker(shared):
    paths = list((shared / "public/mista").glob("[ABX]-*.txt"))
    assert len(paths) == 30
    for path in paths:
        portfolio = read(path)
        assert not any(check(portfolio, s) for s in solve(portfolio, "srfo", evaluations=600))


@pytest.mark.parametrize("number", [1, 2, 5, 8])
def test_mista_files_equal_the_reference_tables_but_for_energies(shared, tmp_path, number):
    ours = read(shared / f"public/mista/A-{number}.txt")
    theirs = with_energies(read(shared / f"reference/a{number}-energy/portfolio"))
    assert ours.projects == theirs.projects
    assert set(ours.resources) == set(theirs.resources)
    write_portfolio(ours, tmp_path)
    assert read(tmp_path) == ours
