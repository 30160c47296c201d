"""The labs: their solutions, their hints, the students' copies, and grading by nbgrader."""

import errno
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import chdir, contextmanager, nullcontext, redirect_stdout
from copy import deepcopy
from functools import cache
from io import StringIO
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch
from zipfile import ZipFile

import matplotlib.pyplot as plt
import nbformat
import pytest
from conftest import ROOT
from lab_answers import ALL, ENDLESS, RIGHT, SMALLEST, WRONG
from nbgrader import preprocessors
from typer.testing import CliRunner

from multisched.model import InputError
from srfo.cli import app
from srfo.course import handout
from srfo.course.lab import Hint, Lab, close
from srfo.course.marking import _shown
from srfo.course.run_all import FOLDED
from srfo.study import paths

LABS = dict(enumerate(handout.sources(), start=1))
RELEASED = Path(__file__).with_name("course_d8fc008.zip")
"""All that `srfo course` wrote in that release."""
RELEASED_MARKS = {
    1: [2, 0, 2, 5, 0],
    2: [1, 2, 0, 4, 0, 4],
    3: [2, 3, 0, 3, 5],
    4: [0, 3, 2, 0, 3, 3],
    5: [0, 4, 3, 0, 4],
}
"""What that release gave the answers of the test below, by lab and exercise."""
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


def unwatched():
    """The watch for endless loops doubles a check's time. The other right answers have it on."""
    return patch("srfo.course.lab.stopping_loops", lambda _: nullcontext())


def read(path):
    return nbformat.read(path, as_version=4)


@cache
def sources(number):
    return {cell.id: cell.source for cell in read(LABS[number]).cells}


def code(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def shortened(source):
    """Labs 4 and 5 make hundreds of runs whose results no check uses."""
    return re.sub(r"evaluations=(800|1200)\b", "evaluations=120", source)


def execute(cells):
    """The variables after running all the cells in this process, and the hints by cell."""
    names, hints = {}, {}
    for cell in cells:
        try:
            with unwatched():
                exec(shortened(cell.source), names)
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
        assert marks[-4]["grade"] == marks[-4]["solution"] is True
        assert notebook.cells[-3].source.startswith("## Further reading")
        for cell in code(notebook):
            assert len(cell.source.splitlines()) < (48 if cell.id.startswith("check") else 35)


@each_lab
def test_a_student_sees_no_code_but_their_own_and_each_check_follows_its_answer(number):
    cells = copy_for("ada", number).cells
    for before, cell in pairwise(cells):
        if cell.cell_type == "code":
            theirs = cell.id.startswith("exercise") or cell.source.startswith("student =")
            in_jupyter = cell.metadata.get("jupyter") == {"source_hidden": True}
            on_colab = cell.metadata.get("cellView") == "form" and cell.source.startswith(FOLDED)
            assert in_jupyter == on_colab != theirs, cell.id
        if cell.id.startswith("check"):
            assert before.id == cell.id.replace("check", "exercise")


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
    assert printed.endswith("You have 16 of 16 points from the checks.\n")
    worth = {int(cell.id.removeprefix("check-")): cell.metadata.nbgrader.points for cell in checks}
    assert cell_of(number, "marks").endswith(f"lab.marks({worth})")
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
    printed = capsys.readouterr().out
    assert " passes." not in printed
    assert "You have 0 of 16 points from the checks. Not passed yet: 1, 2, 3, 4, 5" in printed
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
    watch = patch("srfo.course.endless.WHILE_STEPS", 100) if words == ENDLESS else unwatched()
    check = cell_of(number, f"check-{exercise}")
    with answered(number, exercise, old, new) as names, watch, pytest.raises(Hint) as hint:
        exec(visible(check) if words else check, names)
    assert (words or SMALLEST) in str(hint.value)


@pytest.mark.parametrize(("number", "exercise", "old", "new"), RIGHT)
def test_another_right_answer_keeps_its_points(number, exercise, old, new, capsys):
    with answered(number, exercise, old, new) as names:
        exec(cell_of(number, f"check-{exercise}"), names)
    assert f"Exercise {exercise} passes." in capsys.readouterr().out


def test_the_control_takes_most_of_the_literal_lead():
    scores = solved(5)[0]["scores"]
    means = scores[scores.reading == "literal"].groupby("algorithm").score.mean()
    assert means["srfo"] - means["nsga3"] > 0.04
    assert means["srfo"] - means["control"] < 0.01


@pytest.mark.parametrize(
    ("gain", "verdict"),
    [(0.025, "75% of the mean lead is left"), (0.2, "nothing of the mean lead is left")],
)
@pytest.mark.parametrize("lead", [0.1, -0.1])
def test_the_controls_verdict_follows_the_students_runs(lead, gain, verdict, monkeypatch):
    names, said = solved(5)[0], []
    score = {"srfo": 0.5 + lead, "nsga3": 0.5, "control": 0.5 + gain}
    planted = names["scores"].assign(score=names["scores"].algorithm.map(score))
    monkeypatch.setitem(names, "scores", planted)
    monkeypatch.setattr(names["lab"], "say", said.append)
    monkeypatch.setattr(names["lab"], "_passed", {1, 2})
    exec(cell_of(5, "control"), names)
    assert f"score by {gain:+.3f} (p = 0.00049)" in said[-1]  # Two of 4,096 patterns.
    assert f"from {lead:+.3f} to {lead - gain:+.3f}" in said[-1]
    assert (verdict if lead > 0 else "no lead to explain") in said[-1]


def released(number):
    with ZipFile(RELEASED) as course:
        return nbformat.reads(course.read(f"source/lab{number}/{LABS[number].name}").decode(), 4)


@each_lab
def test_a_released_lab_gets_the_marks_that_it_got(number):
    """Some answers are the bank's first wrong one, and the others are the solution's."""
    cells = {cell.id: cell for cell in code(released(number))}
    wrong = {exercise: change for lab, exercise, *change, _ in WRONG[::-1] if lab == number}
    for exercise in {1: [2, 5], 2: [3, 5], 3: [3], 4: [1, 4], 5: [1, 4]}[number]:
        answer = cells[f"exercise-{exercise}"]
        answer.source = answer.source.replace(*wrong[exercise])
    if number == 2:  # It was right then, and so it stays.
        answer = cells["exercise-1"]
        answer.source = answer.source.replace("(a[0] < b[0] or a[1] < b[1])", "a != b")
    if number in (2, 5):  # Their searches serve only the figures.
        del cells["data"]
    _, hints = execute(cell for cell in cells.values() if "lab.solved" not in cell.source)
    checks = [cell for name, cell in cells.items() if name.startswith("check")]
    marks = [0 if cell.id in hints else cell.metadata.nbgrader.points for cell in checks]
    assert marks == RELEASED_MARKS[number]


@each_lab
def test_a_lab_has_the_released_marked_cells_so_that_either_course_grades_it(number):
    def marked(notebook):
        return {c.id: c.metadata.nbgrader for c in notebook.cells if "nbgrader" in c.metadata}

    assert marked(read(LABS[number])) == marked(released(number))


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
    with answered(number, exercise, ALL, "pass") as names, unwatched():
        names[name] = lambda *given: table.setdefault(tuple(map(_shown, given)), right(*given))
        exec(visible(check), names)
        names[name] = lambda *given: table[tuple(map(_shown, given))]
        exec(visible(check), names)
        with pytest.raises(Hint, match=SMALLEST):
            exec(check, names)


GRADE = """
import json, os
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config.loader import PyFileConfigLoader

found = {}
for course, student in ("today", "ada"), ("released", "ben"):
    os.chdir(course)
    config, stops = PyFileConfigLoader("nbgrader_config.py").load_config(), []
    # nbgrader goes on after any cell. This notes those at which Jupyter would have stopped.
    config.Execute.on_cell_error = lambda cell, **_: stops.append(cell.id)
    for step in GenerateAssignment, Autograde:
        folder = CourseDirectory(root=os.getcwd(), assignment_id="lab1")
        step(coursedir=folder, config=config).start()
    with Gradebook("sqlite:///gradebook.db") as book:
        (work,) = book.find_submission("lab1", student).notebooks
        marks = {grade.name: grade.auto_score for grade in work.grades}
    found[student] = {"marks": marks, "stops": stops}
    os.chdir("..")
print(json.dumps(found))
"""


def adas_work():
    """Right in exercises 2 to 4, amid all the mishaps that must not cost those marks."""
    ada, solutions = copy_for("ada", 1), sources(1)
    cells = {cell.id: cell for cell in ada.cells}
    stub = deepcopy(cells["exercise-4"])
    for name in "exercise-2", "exercise-3", "exercise-4", "open-question":
        cells[name].source = solutions[name]
    cells["exercise-5"].source = solutions["exercise-5"].replace("listed.append", "")
    cells["check-1"].source = "pass"
    ada.cells.remove(cells["check-2"])
    typo = nbformat.v4.new_code_cell("print(lab.seed")
    for name, more in [
        ("exercise-1", typo),
        ("exercise-3", cells["exercise-3"]),
        ("check-3", cells["check-3"]),
        ("exercise-4", stub),
    ]:
        copy = nbformat.from_dict(more | {"id": f"after-{name}"})
        ada.cells.insert(ada.cells.index(cells[name]) + 1, copy)
    ada.cells.insert(-1, nbformat.v4.new_code_cell("print(lab.seed)"))
    return ada


def bens_work():
    """A released lab, wrong in exercise 1 alone. It has only the cells that the marks need."""
    ben = released(1)
    ben.cells = [cell for cell in ben.cells if "nbgrader" in cell.metadata or cell.id == "cell-2"]
    for cell in ben.cells:
        cell.source = visible(cell.source).replace('student = ""', 'student = "ben"')
        if cell.id == "exercise-1":
            cell.source = cell.source.replace("[task.release,", "[0,")
    return ben


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    """What nbgrader makes of Ada's work in today's course, and of Ben's in the released one."""
    root = tmp_path_factory.mktemp("courses")
    with chdir(root):
        assert CliRunner().invoke(app, ["course", "today"]).exit_code == 0
        shutil.unpack_archive(RELEASED, "released")
        for folder, work in (
            ("today/submitted/ada", adas_work()),
            ("released/submitted/ben", bens_work()),
        ):
            Path(folder, "lab1").mkdir(parents=True)
            nbformat.write(work, Path(folder, "lab1", LABS[1].name))
    # nbgrader runs `alembic` from the path, and reads and writes Jupyter's folders.
    env = os.environ | dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"), str(root))
    env["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), env["PATH"]])
    env["PYTHONPATH"] = str(ROOT)
    command = [sys.executable, "-c", GRADE]
    done = subprocess.run(command, cwd=root, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    adas = code(read(root / "today/autograded/ada/lab1" / LABS[1].name))
    return SimpleNamespace(**json.loads(done.stdout), log=done.stderr, adas=adas)


def by_exercise(student):
    return [student["marks"][f"check-{exercise}"] for exercise in range(1, 6)]


def test_nbgrader_grades_a_student_on_their_own_data_and_by_the_teachers_checks(graded):
    assert by_exercise(graded.ada) == [0, 3, 2, 5, 0]
    assert graded.ada["marks"]["open-question"] is None  # It waits for the teacher.
    assert 'ada worked as "ada"' in graded.log
    assert graded.adas[-2].outputs[0].text == f"{Lab('ada').seed}\n"
    shown = [output for cell in graded.adas for output in cell.outputs]
    assert sum("image/png" in output.get("data", ()) for output in shown) == 3
    assert not [output for output in shown if output.get("name") == "stderr"]
    assert any("HIDDEN TESTS" in cell.source for cell in graded.adas)
    hints = {cell.id: cell.outputs[-1].get("traceback") for cell in graded.adas if cell.outputs}
    assert hints["check-1"][0].startswith("Exercise 1: `earliest_starts` is not written yet.")
    assert hints["check-5"][0].startswith("Exercise 5: A loop in `priority_list` was stopped")
    assert hints["check-5"][0].endswith("\n    while len(listed) < len(tasks):")


def test_a_lab_runs_to_its_end_and_closes_with_nbgraders_marks(graded):
    table, total, error = graded.adas[-1].outputs
    own = re.search("Your points(.*)", table.data["text/plain"])[1]
    assert list(map(int, own.split())) == [*by_exercise(graded.ada), 10]
    assert total.text == "You have 10 of 16 points from the checks. Not passed yet: 1, 5.\n"
    # With the hidden tests it is a teacher's copy, which must fail a test run.
    assert graded.ada["stops"] == ["marks"]
    assert "The first was SyntaxError" in error.evalue


def test_a_released_course_gives_the_marks_that_it_gave(graded):
    assert by_exercise(graded.ben) == [0, 3, 2, 5, 4]
    assert graded.ben["stops"] == ["check-1"]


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
    with pytest.raises(ZeroDivisionError, match="Exercise 1: if no line"), lab.check(1, "Begin."):
        _ = 1 / 0
    assert not lab.solved(1)


@pytest.mark.parametrize("found", [None, "one", [1, 1], [[1], [1, 1]], float("nan"), 1.1])
def test_what_is_not_the_number_is_not_close(found):
    assert not close(found, 1)
