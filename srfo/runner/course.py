"""The name by which teachers' nbgrader settings know `srfo.course.grading.tidy`."""

from srfo.course.grading import tidy

__all__ = ["tidy"]
