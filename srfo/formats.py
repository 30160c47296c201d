"""Files in and out: CSV tables and workbooks, PSPLIB, MMLIB and MISTA files, and results."""

from srfo.formats.energy import with_energies
from srfo.formats.export import write_portfolio, write_workbook
from srfo.formats.plans import write_plan
from srfo.formats.progress import read_progress
from srfo.formats.reader import read
from srfo.formats.results import read_schedules, write_result
from srfo.formats.template import write_template

__all__ = [
    "read",
    "read_progress",
    "read_schedules",
    "with_energies",
    "write_plan",
    "write_portfolio",
    "write_result",
    "write_template",
    "write_workbook",
]
