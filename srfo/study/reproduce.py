"""The documented way to run the study from Python. The code is in `srfo.runner.driver`."""

from srfo.runner.driver import NotebookError, Study, publish, reproduce

__all__ = ["NotebookError", "Study", "publish", "reproduce"]
