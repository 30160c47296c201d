"""What people decide from and hand on: a front as a page, and a schedule as a workbook."""

from srfo.report.vega import vega_script
from srfo.report.webpage import report_page
from srfo.report.workbook import schedule_workbook

__all__ = ["report_page", "schedule_workbook", "vega_script"]
