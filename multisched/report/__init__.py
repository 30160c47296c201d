"""What people decide from and hand on: a front as a page, and a schedule as a workbook."""

from multisched.report.vega import vega_script
from multisched.report.webpage import report_page
from multisched.report.workbook import schedule_workbook

__all__ = ["report_page", "schedule_workbook", "vega_script"]
