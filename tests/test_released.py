"""Every name and flag of the releases, which `released.txt` lists, and what `import srfo` loads."""

import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import typer
from conftest import ROOT

from srfo.cli import app

LINES = Path(__file__).with_name("released.txt").read_text(encoding="utf-8").splitlines()
RELEASED = [line for line in LINES if not line.startswith("#")]


def exists(entry):
    """Whether this is a flag of its command, or a member of its module or class."""
    if " " in entry:
        _, command, flag = entry.split()
        options = typer.main.get_command(app).commands[command].params
        return any(flag in option.opts for option in options)
    place, _, name = entry.rpartition(".")
    owner = pkgutil.resolve_name(place)
    return hasattr(owner, name) or name in inspect.get_annotations(owner)


def printed_by(code):
    """The words that a fresh interpreter prints."""
    return subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()


def test_every_released_name_and_flag_exists():
    assert [entry for entry in RELEASED if not exists(entry)] == []


def test_import_srfo_alone_gives_four_rooms_but_loads_no_code_for_files_until_it_is_used():
    rooms = ("srfo.formats.", "srfo.search.", "srfo.algorithms.", "srfo.model.")
    names = [name for name in RELEASED if name.startswith(rooms)]
    code = "\n".join(["import sys, srfo", "print(*sys.modules)", *names])
    loaded = printed_by(code)
    late = ("multisched.formats.plans", "multisched.formats.spreadsheets", "multisched.report")
    late += ("multisched.formats.results", "jpype", "mpxj", "openpyxl", "jinja2", "vl_convert")
    assert "multisched.solvers.solve" in loaded
    assert [module for module in loaded if module.startswith(late)] == []
