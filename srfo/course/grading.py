"""A course folder for nbgrader, and the step that keeps a copied cell from costing the marks."""

import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from srfo.course.handout import TEXT_STUB, copies, write_missing

CONFIG = """\
c = get_config()

# A cell that a student has copied would otherwise cost all the marks.
c.Autograde.sanitize_preprocessors.prepend(["srfo.runner.course.tidy"])
c.OverwriteCells.add_missing_cells = True
# Seconds for each cell. The first search in an account compiles.
c.Execute.timeout = 300
"""


def write_course(folder: Path) -> tuple[list[Path], list[Path]]:
    """Write each lab as an assignment, and the settings. Returns the files written and kept."""
    files = {
        folder / "source" / name.partition("_")[0] / name: text
        for name, text in copies(solutions=True).items()
    }
    files[folder / "nbgrader_config.py"] = CONFIG
    return write_missing(folder, files)


def tidy(notebook: NotebookNode, resources: dict[str, Any]) -> tuple[NotebookNode, dict[str, Any]]:
    """An nbgrader preprocessor, which leaves the submitted file as it is.

    Of a marked cell and its copies, the last that was filled in keeps the mark. The others run as
    plain cells, but for empty stubs, which would undo the answer. It also reports the name that
    seeds the student's data.
    """
    alike = defaultdict(list)
    for cell in notebook.cells:
        if mark := cell.metadata.get("nbgrader", {}).get("grade_id"):
            alike[mark].append(cell)
        else:
            cell.metadata.pop("nbgrader", None)
    for cells in alike.values():
        kept = ([cell for cell in cells if not _is_stub(cell)] or cells)[-1]
        for cell in cells:
            if cell is not kept:
                del cell.metadata["nbgrader"]
                cell.source = "" if _is_stub(cell) else cell.source
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    names = re.findall(r"^student = (.*?)(?:  #.*)?$", text, re.MULTILINE) or ["no name"]
    print(f"{resources['nbgrader']['student']} worked as {names[-1]}", file=sys.stderr)
    return notebook, resources


def _is_stub(cell: NotebookNode) -> bool:
    untouched = re.search(r'"""\s+# YOUR CODE HERE\s+raise NotImplementedError\(\)', cell.source)
    return bool(untouched) or cell.source.strip() == TEXT_STUB
