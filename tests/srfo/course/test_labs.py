"""The labs: their solutions, their hints, the students' copies, and grading by nbgrader."""

import errno
import json
import os
import re
import runpy
import subprocess
import sys
from collections import Counter
from contextlib import contextmanager, redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from lab_answers import ALL, RIGHT, SMALLEST, WRONG
from nbgrader import preprocessors
from typer.testing import CliRunner

from multisched.model import InputError
from srfo.cli import app
from srfo.course import handout
from srfo.course.lab import Hint, Lab, close
from srfo.course.marking import _shown
from srfo.study import paths

LABS = dict(enumerate(handout.sources(), start=1))
each_lab = pytest.mark.parametrize("number", LABS)


@pytest.fixture(autouse=True)
def _quiet(monkeypatch, tmp_path):
    """Labs run in an empty folder, and leave the style of other tests' plots alone.

    Figures are built but not rendered, which is slow. Under nbgrader, below, they are.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("srfo.course.lab._png", lambda *_, **__: plt.close("all") or b"")
    with plt.rc_context():
        yield


def read(path):
    return nbformat.read(path, as_version=4)


@cache
def sources(number):
    return {cell.id: cell.source for cell in read(LABS[number]).cells}


def code(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def execute(cells):
    """The variables after running all the cells in this process, and the hints by cell."""
    names, hints = {}, {}
    for cell in cells:
        try:
            exec(cell.source, names)
        except Hint as hint:
            hints[cell.id] = str(hint)
    return names, hints


def labs(*arguments):
    return CliRunner().invoke(app, ["labs", *map(str, arguments)])


def copy_for(student, number, *options):
    assert labs(student, "--student", student, *options).exit_code == 0
    return read(Path(student, LABS[number].name))


def test_there_are_five_labs_of_twenty_points_with_short_cells():
    assert len(LABS) == 5
    for path in LABS.values():
        notebook = read(path)
        marks = [cell.metadata.get("nbgrader", {}) for cell in notebook.cells]
        assert sum(mark.get("points", 0) for mark in marks) == 20
        assert marks[-2]["grade"] == marks[-2]["solution"] is True
        assert notebook.cells[-1].source.startswith("## Further reading")
        for cell in code(notebook):
            assert len(cell.source.splitlines()) < (45 if cell.id.startswith("check") else 30)


@cache
def solved(number):
    """The variables that a solution leaves, its hints, and what it prints."""
    with redirect_stdout(StringIO()) as printed:
        return *execute(code(read(LABS[number]))), printed.getvalue()


@each_lab
def test_a_solution_passes_and_writes_nothing(number, tmp_path):
    _, hints, printed = solved(number)
    checks = [cell for cell in read(LABS[number]).cells if cell.id.startswith("check")]
    assert hints == {}
    assert printed.count(" passes.") == len(checks) >= 5
    assert "waits for" not in printed
    assert not list(tmp_path.iterdir())


@each_lab
def test_an_untouched_copy_fails_each_check_with_its_hint_and_nothing_else(number, capsys):
    cells = code(copy_for("ada", number))
    names, hints = execute(cells)
    checks = [cell for cell in cells if cell.id.startswith("check")]
    assert list(hints) == [cell.id for cell in checks]
    for cell in checks:
        first_step = re.search(r'lab\.check\(\s*\d,\s*"(.+?)"', cell.source)[1]
        assert hints[cell.id].endswith(f"is not written yet. {first_step}")
    assert " passes." not in capsys.readouterr().out
    data = {1: "tasks", 3: "practice"}.get(number, "portfolio")
    assert names[data] != solved(number)[0][data], "another student must get other data"


@each_lab
def test_a_copy_leaks_no_answer(number):
    source = read(LABS[number])
    text = "\n".join(cell.source for cell in source.cells)
    answers = re.findall(r"BEGIN SOLUTION(.*?)### END", text, re.DOTALL)
    hidden = re.findall(r"BEGIN HIDDEN TESTS(.*?)### END", text, re.DOTALL)
    copy = "\n".join(cell.source for cell in copy_for("ada", number).cells)
    assert len(answers) >= 5
    assert hidden
    assert not re.search("SOLUTION|HIDDEN", copy)
    assert not [block for block in hidden if block.strip() in copy]
    guides = [cell.source for cell in source.cells if cell.id.endswith("question")]
    lines = [line.strip() for line in "\n".join([*answers, *guides]).splitlines()]
    assert not [line for line in lines if len(line) > 30 and line in copy]


@each_lab
def test_a_copy_is_the_one_that_nbgrader_would_release(number):
    theirs = read(LABS[number])
    for step in "LockCells", "ClearSolutions", "ClearOutput", "ClearHiddenTests":
        theirs, _ = getattr(preprocessors, step)().preprocess(theirs, {})
    assert labs("copies").exit_code == 0
    ours = read(Path("copies", LABS[number].name))
    preprocessors.CheckCellMetadata().preprocess(ours, {})
    assert ours.cells == theirs.cells


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_checks_that_use_a_students_data_pass_for_another_student(number):
    cells = code(copy_for("20260042", number, "--solutions"))
    assert execute(cell for cell in cells if "lab.solved" not in cell.source)[1] == {}


def cell_of(number, name):
    return sources(number)[name]


def visible(check):
    return handout._region("HIDDEN TESTS").sub("", f"{check}\n")


@contextmanager
def answered(number, exercise, old, new):
    """A solution's variables, with a changed answer that the other cells' functions see too."""
    names, right = solved(number)[0], cell_of(number, f"exercise-{exercise}")
    assert old in right
    before = dict(names)
    exec(right.partition(ALL)[0] + new if old == ALL else right.replace(old, new), names)
    try:
        yield names
    finally:
        names.update(before)


@pytest.mark.parametrize(("number", "exercise", "old", "new", "words"), WRONG)
def test_a_wrong_answer_loses_its_points_and_is_told_why(number, exercise, old, new, words):
    check = cell_of(number, f"check-{exercise}")
    with answered(number, exercise, old, new) as names, pytest.raises(Hint) as hint:
        exec(visible(check) if words else check, names)
    assert (words or SMALLEST) in str(hint.value)


@pytest.mark.parametrize(("number", "exercise", "old", "new"), RIGHT)
def test_another_right_answer_keeps_its_points(number, exercise, old, new, capsys):
    with answered(number, exercise, old, new) as names:
        exec(cell_of(number, f"check-{exercise}"), names)
    assert f"Exercise {exercise} passes." in capsys.readouterr().out


def test_each_exercise_has_hidden_tests_three_wrong_answers_and_a_right_one():
    checks = {
        (number, int(name.removeprefix("check-"))): source
        for number in LABS
        for name, source in sources(number).items()
        if name.startswith("check-")
    }
    wrong = Counter(answer[:2] for answer in WRONG)
    assert len(checks) == 27
    assert [key for key, source in checks.items() if "HIDDEN TESTS" not in source] == []
    assert [key for key in checks if wrong[key] < 3] == []
    assert {answer[:2] for answer in RIGHT} == set(checks)


@pytest.mark.parametrize(("number", "exercise"), [(1, 3), (2, 1), (3, 4), (4, 3), (5, 4)])
def test_a_table_of_all_the_visible_cases_fails_the_hidden_ones(number, exercise):
    check, table = cell_of(number, f"check-{exercise}"), {}
    name = re.match(r"def (\w+)", cell_of(number, f"exercise-{exercise}"))[1]
    right = solved(number)[0][name]
    with answered(number, exercise, ALL, "pass") as names:
        names[name] = lambda *given: table.setdefault(tuple(map(_shown, given)), right(*given))
        exec(visible(check), names)
        names[name] = lambda *given: table[tuple(map(_shown, given))]
        exec(visible(check), names)
        with pytest.raises(Hint, match=SMALLEST):
            exec(check, names)


GRADE = """
import json
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config.loader import PyFileConfigLoader

config = PyFileConfigLoader("nbgrader_config.py").load_config()
for step in GenerateAssignment, Autograde:
    step(coursedir=CourseDirectory(assignment_id="lab1"), config=config).start()
with Gradebook("sqlite:///gradebook.db") as book:
    work = book.assignment_submissions("lab1")
    marks = [(w.student_id, w.score, w.max_code_score, w.needs_manual_grade) for w in work]
print(json.dumps(marks))
"""


def test_nbgrader_grades_each_student_on_their_own_data(tmp_path):
    name = LABS[1].name
    assert CliRunner().invoke(app, ["course", "."]).exit_code == 0
    for folder in "submitted/ada/lab1", "submitted/ben/lab1":
        Path(folder).mkdir(parents=True)
    # Ada hands in the right answers, under the visible checks only. Ben rewrites one check,
    # and deletes another.
    ada, ben = copy_for("ada", 1), copy_for("ben", 1)
    for cell, solution in zip(ada.cells, read(LABS[1]).cells, strict=True):
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = solution.source
    next(cell for cell in ben.cells if cell.id == "check-1").source = "pass"
    ben.cells = [cell for cell in ben.cells if cell.id != "check-2"]
    # Ada has also copied an answer, a check and, below her answer, an empty stub.
    for copied, origin in ("exercise-3", ada), ("check-3", ada), ("exercise-4", ben):
        place = [cell.id for cell in ada.cells].index(copied)
        cell = next(cell for cell in origin.cells if cell.id == copied)
        ada.cells.insert(place + 1, nbformat.from_dict(cell | {"id": f"copy-{place}"}))
    ada.cells.append(nbformat.v4.new_code_cell("print(lab.seed)"))
    nbformat.write(ada, Path("submitted/ada/lab1", name))
    nbformat.write(ben, Path("submitted/ben/lab1", name))

    # nbgrader runs `alembic` from the path, and reads and writes Jupyter's folders.
    env = os.environ | dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"), str(tmp_path))
    env["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), env["PATH"]])
    done = subprocess.run([sys.executable, "-c", GRADE], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    marks = {name: tuple(mark) for name, *mark in json.loads(done.stdout)}
    assert 'ada worked as "ada"' in done.stderr
    assert marks == {"ada": (16, 16, True), "ben": (0, 16, False)}
    graded = read(Path("autograded/ada/lab1", name))
    assert graded.cells[-1].outputs[0].text == f"{Lab('ada').seed}\n"
    shown = [output for cell in code(graded) for output in cell.outputs]
    assert sum("image/png" in output.get("data", ()) for output in shown) == 5
    assert not [output for output in shown if output.get("name") == "stderr"]
    assert any("HIDDEN TESTS" in cell.source for cell in graded.cells)
    bens = read(Path("autograded/ben/lab1", name)).cells
    assert any("lab.check(2," in cell.source for cell in bens)
    check = next(cell for cell in bens if cell.id == "check-1")
    (shown,) = check.outputs[0].traceback
    assert shown.startswith("Exercise 1: `earliest_starts` is not written yet. Begin with")


def test_the_command_keeps_a_students_work_and_says_so():
    assert labs("mine").output == "Wrote 5 labs without solutions in mine\n"
    first, second, third, *_ = (Path("mine", path.name) for path in LABS.values())
    first.write_text("my work")
    second.unlink()
    third.unlink()
    third.symlink_to("on a drive that is not mounted")
    result = labs("mine", "--solutions")
    assert result.exit_code == 0
    assert f"Kept {first} as it was" in result.output
    assert "Wrote 1 lab with solutions" in result.output
    assert first.read_text() == "my work"
    assert third.is_symlink()
    assert read(second) == read(LABS[2])
    assert "Wrote 0 labs" in labs("mine").output


def test_a_full_disk_leaves_no_lab_behind(monkeypatch):
    room = iter(range(3))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    result = labs("mine")
    assert result.exit_code == 2
    assert "No space left" in result.output
    assert not list(Path("mine").iterdir())


def test_a_file_for_a_folder_or_a_blank_name_is_refused():
    Path("taken").touch()
    for arguments, words in (["taken"], "not a folder"), (["new", "--student", " "], "name"):
        result = labs(*arguments)
        assert result.exit_code == 2
        assert words in result.output
    assert not Path("new").exists()


def test_any_name_reaches_the_notebook_as_it_is():
    name = 'Zoë "Z" O\'Neil \\1 李'
    assert labs("mine", "--student", name).exit_code == 0
    for path in Path("mine").iterdir():
        assert execute(code(read(path))[:2])[0]["student"] == name


@pytest.mark.parametrize("lost", ["### END SOLUTION", "### BEGIN HIDDEN TESTS", "SOLUTION"])
def test_a_source_that_lost_a_marker_is_not_handed_out(lost, monkeypatch, tmp_path):
    (tmp_path / "notebooks/labs").mkdir(parents=True)
    (tmp_path / "notebooks/labs/lab.ipynb").write_bytes(
        LABS[1].read_bytes().replace(lost.encode(), b"")
    )
    monkeypatch.setattr(paths, "home", lambda: tmp_path)
    with pytest.raises(InputError, match=r"lab\.ipynb, cell"):
        handout.write_labs(Path("mine"))
    assert not Path("mine").exists()


def test_the_command_needs_no_nbgrader(monkeypatch):
    for name in [name for name in sys.modules if name.startswith("nbgrader")]:
        monkeypatch.setitem(sys.modules, name, None)
    runpy.run_path(handout.__file__)["write_labs"](Path("mine"))
    assert len(list(Path("mine").iterdir())) == 5


def test_a_seed_ignores_case_and_spacing_and_never_changes():
    assert Lab(" Ada  LOVELACE").seed == Lab("ada lovelace").seed != Lab("ada").seed
    assert Lab(42).seed == Lab("42").seed
    assert Lab("abc").seed == 0xBA7816BF  # The start of SHA-256's published test vector.


def test_a_students_own_error_keeps_its_traceback_and_undoes_the_pass():
    lab = Lab()
    with lab.check(1, "Begin."):
        pass
    assert lab.solved(1)
    with pytest.raises(ZeroDivisionError, match="Exercise 1: if the line"), lab.check(1, "Begin."):
        _ = 1 / 0
    assert not lab.solved(1)


@pytest.mark.parametrize("found", [None, "one", [1, 1], [[1], [1, 1]], float("nan"), 1.1])
def test_what_is_not_the_number_is_not_close(found):
    assert not close(found, 1)
