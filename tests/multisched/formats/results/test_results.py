import json
from pathlib import Path

import pytest
from samples import write_samples

import srfo
from multisched.formats.atomic import write_whole
from srfo import Front, InputError
from srfo.formats import read_schedules, write_result


@pytest.fixture(scope="module")
def portfolio(tmp_path_factory):
    return srfo.read(write_samples(tmp_path_factory.mktemp("site")))


@pytest.fixture(scope="module")
def front(portfolio):
    return srfo.solve(portfolio, seed=3, evaluations=600)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_result_reads_back(tmp_path, portfolio, front):
    write_result(front, tmp_path, notes=["made up"], energy_seed=4)
    for path in tmp_path, tmp_path / "schedules.csv":
        assert read_schedules(path, portfolio) == dict(enumerate(front, start=1))
    run = json.loads((tmp_path / "run.json").read_text())
    assert run.pop("seconds") > 0
    assert list(run.pop("sha256")) == ["front.csv", "schedules.csv"]
    assert run == {
        "format": 1,
        "version": srfo.__version__,
        "algorithm": front.run.algorithm,
        "parameters": front.run.parameters,
        "seed": 3,
        "evaluations": 600,
        "interrupted": False,
        "energy_seed": 4,
        "now": 0,
        "chosen": None,
        "notes": ["made up"],
    }


def test_a_new_result_replaces_the_old_and_nothing_else(tmp_path, portfolio, front):
    write_whole(tmp_path / "mine.txt", "keep")
    write_result(front, tmp_path)
    write_result(Front((front.greenest(),)), tmp_path)
    assert read_schedules(tmp_path, portfolio) == {1: front.greenest()}
    assert sorted(contents(tmp_path)) == ["front.csv", "mine.txt", "run.json", "schedules.csv"]


@pytest.mark.parametrize("name", ["front.csv", "schedules.csv", "run.json"])
def test_someone_elses_file_is_never_replaced(tmp_path, front, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match=f"{name}: is not part of an srfo result"):
        write_result(front, tmp_path)
    assert contents(tmp_path) == {name: b"{}"}


@pytest.mark.parametrize(
    ("earlier", "failing"), [(True, n) for n in range(5)] + [(False, n) for n in range(3)]
)
def test_a_failure_at_any_rename_changes_nothing(tmp_path, monkeypatch, front, earlier, failing):
    if earlier:
        write_result(Front((front.greenest(),)), tmp_path)
    before, rename, calls = contents(tmp_path), Path.replace, iter(range(99))

    def flaky(source, target):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(OSError, match=r"No space left on device: .*\.(csv|json)'"):
        write_result(front, tmp_path)
    assert contents(tmp_path) == before


def test_one_schedule_needs_neither_point_nor_finish(tmp_path, portfolio):
    (tmp_path / "plan.csv").write_text("project,activity,mode,start\nHall,Roof,only,2\n")
    assert read_schedules(tmp_path / "plan.csv", portfolio)[1].makespan == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("project,activity,mode,start\n", "holds no schedule"),
        ("project,activity,mode\n", 'row 1: has no column "start"'),
        ("project,activity,mode,start\nHall,Roof,only,x\n", 'row 2, column "start"'),
    ],
)
def test_unreadable_schedules_are_refused(tmp_path, portfolio, text, message):
    (tmp_path / "plan.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_schedules(tmp_path / "plan.csv", portfolio)
