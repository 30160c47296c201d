"""The students' copies of the labs, made from the solutions by nbgrader's conventions.

nbgrader itself is a server with a database, too much to ask of everyone who installs srfo. The
tests compare these copies with its own.
"""

import json
import os
import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from srfo.formats.atomic import require_writable, write_together
from srfo.model import InputError
from srfo.study import paths

CODE_STUB = r"\g<indent># YOUR CODE HERE\n\g<indent>raise NotImplementedError()\n"
TEXT_STUB = "YOUR ANSWER HERE"


def sources() -> list[Path]:
    """The labs' solutions, in teaching order."""
    return sorted((paths.home() / "notebooks" / "labs").glob("*.ipynb"))


def write_labs(
    folder: Path, student: str | None = None, *, solutions: bool = False
) -> tuple[list[Path], list[Path]]:
    """Write the labs that the folder lacks, all or none. Returns those written and those kept."""
    if student is not None and not (student.strip() and student.isprintable()):
        raise InputError(f"a student's name must be one line of text, but is {student!r}")
    new, kept = {}, []
    for source in sources():
        target = folder / source.name
        if os.path.lexists(target):
            kept.append(target)
            continue
        notebook = nbformat.read(source, as_version=4)
        for cell in notebook.cells:
            if student is not None and "parameters" in cell.metadata.get("tags", ()):
                _name(cell, student)
            if not solutions:
                _clear(cell, f"{source.name}, cell {cell.id}")
        new[target] = f"{nbformat.writes(notebook)}\n"
    if new:
        require_writable(folder)
        write_together(new)
    return list(new), kept


def _name(cell: NotebookNode, student: str) -> None:
    line = f"student = {json.dumps(student, ensure_ascii=False)}"
    cell.source = re.sub(r'^student = ".*?"', lambda _: line, cell.source, flags=re.MULTILINE)


def _clear(cell: NotebookNode, place: str) -> None:
    """Take out the answers, the hidden tests and the outputs, and lock what is not to change."""
    marks = cell.metadata.get("nbgrader", {})
    text, regions = _region("SOLUTION").subn(CODE_STUB, f"{cell.source}\n")
    text = _region("HIDDEN TESTS").sub("", text)
    if stray := re.search(r"(BEGIN|END) (SOLUTION|HIDDEN TESTS)", text):
        raise InputError(f'{place}: "{stray[0]}" has no partner, so an answer could leak')
    cell.source = text.removesuffix("\n")
    if cell.cell_type == "code":
        cell.outputs, cell.execution_count = [], None
        if marks.get("solution") and not regions:
            raise InputError(f"{place}: mark the answer with BEGIN SOLUTION and END SOLUTION")
    elif marks.get("solution"):
        cell.source = TEXT_STUB
    if marks:
        cell.metadata["deletable"] = False
        if not marks["solution"]:
            cell.metadata["editable"] = False


def _region(name: str) -> re.Pattern[str]:
    return re.compile(rf"^(?P<indent> *).*BEGIN {name}.*\n(?:.*\n)*?.*END {name}.*\n", re.MULTILINE)
