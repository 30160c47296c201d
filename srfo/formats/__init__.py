"""Files in and out: the three tables, PSPLIB, MMLIB and MISTA files, and results."""

from srfo.formats.energy import with_energies
from srfo.formats.export import write_portfolio
from srfo.formats.reader import read
from srfo.formats.results import read_schedules, write_result

__all__ = ["read", "read_schedules", "with_energies", "write_portfolio", "write_result"]
