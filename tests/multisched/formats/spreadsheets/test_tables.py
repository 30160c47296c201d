import pytest
from samples import TABLES, write_samples
from saving import faults

from srfo import Activity, InputError, Mode, Portfolio, Project, Resource, read
from srfo.formats import with_energies, write_portfolio

P, R, A = TABLES


def test_tables_are_read_as_written(tmp_path):
    portfolio = read(write_samples(tmp_path))
    assert [(p.name, p.release) for p in portfolio.projects] == [("Tower", 0), ("Hall", 2)]
    assert portfolio.resources[2] == Resource("cash", "nonrenewable", 10.5, "Tower")
    assert portfolio.activities["Tower", "Cure slabs"].predecessors == ("Dig",)
    assert portfolio.modes["Hall", "Roof", "only"] == Mode("only", 3, 7, {"crane": 1})
    assert portfolio.notes == ('Skipped: "two.txt".',)


@pytest.mark.parametrize(
    "edit",
    [
        (P, "project,", "\ufeffproject,"),
        (A, "\n", "\r\n"),
        (A, "\n", ",\n\n"),
        (A, "slow,4,", "slow, 4.0 ,"),
        (A, "Dig,slow,3", ",slow,3"),
        (A, "7,1,,", "7,1"),
    ],
)
def test_harmless_differences_read_the_same(tmp_path, edit):
    assert read(write_samples(tmp_path / "a", edit)) == read(write_samples(tmp_path / "b"))


@pytest.mark.parametrize(
    ("edit", "place", "cause"),
    [
        ((P, "Hall,2", "Hall,-2"), 'row 3, column "release"', "is negative"),
        ((P, "Hall,2", "Hall,2\nHall,3"), 'row 4, column "project"', "already in row 3"),
        ((P, "Hall,2", "Hall,2\nShed,3"), 'row 4, column "project"', "has no activities"),
        ((P, "Hall,2", "Hall,2,9"), "row 3", 'cell 3, "9", has no header'),
        ((P, "release", "relase"), "row 1", 'has no column "release". Is it "relase"?'),
        ((P, "release", "release,release"), "row 1", 'has two columns "release"'),
        ((P, "Hall", '"Hall'), "row 3", "quotation mark"),
        ((R, "global", "globl"), 'row 2, column "kind"', 'Did you mean "global"?'),
        ((R, "global,", "global,Hall"), 'row 2, column "project"', "cannot belong"),
        ((R, ",,2", ",,two"), 'row 2, column "capacity"', '"two" is not a number'),
        ((R, "10.5", "5"), 'row 4, column "capacity"', "needs at least 5.5"),
        ((R, "10.5", "10.5\nvan,global,,1"), 'row 5, column "resource"', "has no column in"),
        ((R, "10.5", "10.5\nmode,global,,1"), 'row 5, column "resource"', "is a fixed column"),
        ((A, "crane", "cranes"), 'row 1, column "cranes"', 'Did you mean "crane"?'),
        ((A, "energy", "enrgy"), 'row 1, column "enrgy"', 'Did you mean "energy"?'),
        ((A, "slow,4,", "slow,4 t,"), 'row 3, column "duration"', "not a unit of time"),
        ((A, "slow,4,", "slow,1e99,"), 'row 3, column "duration"', "too large"),
        ((A, "slow,4,", "slow,1e10,"), 'column "duration"', "larger unit of time"),
        ((A, "30.5", "nan"), 'row 2, column "energy"', "not a number"),
        ((A, "30.5", ""), 'row 2, column "energy"', "is empty"),
        ((A, "Dig,,slow", "Dig,,"), 'row 3, column "mode"', "needs a name"),
        ((A, "Dig,,slow", "Dig,,fast"), 'row 3, column "mode"', "already in row 2"),
        ((A, "Tower,Dig,,slow", "Towr,Dig,,slow"), 'row 3, column "project"', 'mean "Tower"?'),
        ((A, "slabs,Dig", "slabs,Digg"), 'row 4, column "predecessors"', 'mean "Dig"?'),
        ((A, "Dig,slow", "Cure slabs,slow"), 'row 5, column "predecessors"', "in its first row, 4"),
        ((A, "Dig,,", "Dig,Cure slabs,"), 'row 2, column "predecessors"', '-> "Cure slabs" ->'),
        ((A, "7,1,,", "7,3,,"), 'row 6, column "mode"', 'needs 3 of "crane", which has 2'),
        ((A, "7,1,,", "7,1,1,"), 'row 6, column "crew"', "not a resource of its project"),
    ],
)
def test_one_fault_gets_one_line_with_its_place_and_cause(tmp_path, edit, place, cause):
    [line] = faults(write_samples(tmp_path, edit))
    assert line.startswith(f"{edit[0]}, {place}: ")
    assert cause in line


def test_one_pass_reports_the_faults_of_all_tables(tmp_path):
    edits = (P, "2", "x"), (R, "local", "own"), (A, "slabs,Dig", "slabs,X"), (A, "only,3", "only,")
    places = {line.split(", column")[0] for line in faults(write_samples(tmp_path, *edits))}
    assert places == {f"{P}, row 3", f"{R}, row 3", f"{A}, row 4", f"{A}, row 6"}


def test_missing_incomplete_and_undecodable_files_are_all_named(tmp_path):
    (tmp_path / R).write_text("resource,kind\n")
    (tmp_path / P).write_bytes("project\n吊车".encode("gbk"))
    undecodable, missing, headless = faults(tmp_path)
    assert missing == f"{A}: no such file"
    assert headless.startswith(f'{R}, row 1: has no column "capacity"')
    assert undecodable.startswith(f"{P}, line 2: is not UTF-8")


def test_awkward_names_and_amounts_survive_a_round_trip(tmp_path):
    names = ["=1+1", "'=x", "'quoted", 'a,"b"', "塔楼", "007", "-1", "two\nlines"]
    activities = [
        Activity(name, (Mode(name, 1, 1e-9, {"@crane": 0.1}),), tuple(names[:index]))
        for index, name in enumerate(names)
    ]
    portfolio = Portfolio((Project("+P", activities, 4),), (Resource("@crane", "global", 1e6),))
    write_portfolio(portfolio, tmp_path)
    assert read(tmp_path) == portfolio
    assert "\n'+P,'=1+1,,'=1+1,1," in (tmp_path / A).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["a ", " a"])
def test_names_that_would_not_read_back_are_refused(tmp_path, name):
    modes = (Mode("1", 1, 1),)
    portfolio = Portfolio((Project("P", (Activity(name, modes), Activity("z", modes, (name,)))),))
    with pytest.raises(InputError, match=name):
        write_portfolio(portfolio, tmp_path)
    assert not list(tmp_path.iterdir())


def test_tables_without_energies_get_them_from_the_rule(tmp_path):
    given = read(write_samples(tmp_path))
    rows = [line.split(",") for line in TABLES[A].splitlines()]
    (tmp_path / A).write_text("\n".join(",".join(row[:5] + row[6:]) for row in rows))
    drawn = read(tmp_path, energy_seed=7)
    assert drawn == with_energies(given, seed=7) != read(tmp_path)
    assert "energy seed 7" in drawn.notes[-1]


def test_energies_follow_the_rule_with_the_same_draws_under_any_exponent():
    modes = Mode("long", 1600, 1), Mode("short", 100, 1), Mode("none", 0, 1)
    plain = Portfolio((Project("P", [Activity(str(i), modes) for i in range(300)]),))
    steep = with_energies(plain)
    flat = with_energies(steep, exponent=0)
    assert len(flat.notes) == 1
    powers = []
    for a, b in zip(steep.activities.values(), flat.activities.values(), strict=True):
        long, short, none = (mode.energy for mode in b.modes)
        assert [m.energy for m in a.modes] == pytest.approx([long, 2 * short, 0], abs=0.2)
        assert 0.9 / 1.1 <= short / long <= 1.1 / 0.9
        assert (none, round(long, 1)) == (0, long)
        powers.append(long / 1600)
    assert 9 <= min(powers) < 10.5
    assert 20 < max(powers) <= 22
