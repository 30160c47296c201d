"""Let Jupyter's Run All reach the end of a lab, whatever fails on the way.

Jupyter stops at a cell whose *reply* reports an error, while nbgrader and papermill look for an
error among its *outputs*. So a cell that fails keeps its output, and only its reply is changed.
"""

from contextlib import ExitStack

from IPython.core.interactiveshell import ExecutionInfo, ExecutionResult, InteractiveShell

from srfo.course.endless import stopping_loops

FOLDED = "# @title"
"""How a lab's own cells begin. Colab shows the rest of that line in place of the code."""


class KeepGoing:
    """Follows the cells that a kernel runs from now on, in place of any earlier follower."""

    def __init__(self, shell: InteractiveShell) -> None:
        self.errors: list[BaseException] = []
        self.saw_hidden_tests = False
        """If so, this is a teacher's copy."""
        self._shell = shell
        self._watch = ExitStack()
        for callback in list(shell.events.callbacks["post_run_cell"]):
            if isinstance(earlier := getattr(callback, "__self__", None), KeepGoing):
                earlier.close()
        shell.events.register("pre_run_cell", self._before)
        shell.events.register("post_run_cell", self._after)

    def close(self) -> None:
        """Let errors stop the run again, beginning with the cell that is running."""
        self._watch.close()
        if self._after in self._shell.events.callbacks["post_run_cell"]:
            self._shell.events.unregister("pre_run_cell", self._before)
            self._shell.events.unregister("post_run_cell", self._after)

    def _before(self, cell: ExecutionInfo) -> None:
        source = cell.raw_cell or ""
        self.saw_hidden_tests |= "BEGIN HIDDEN TESTS" in source
        if not source.startswith(FOLDED):
            # A student's own experiment may be as long as they like, if a `for` bounds it.
            self._watch.enter_context(stopping_loops(self._shell.user_ns, for_loops=False))

    def _after(self, result: ExecutionResult | None) -> None:
        self._watch.close()
        if result is None:  # The cell was cancelled.
            return
        error = result.error_before_exec or result.error_in_exec
        if error and not isinstance(error, KeyboardInterrupt):
            self.errors.append(error)
            result.error_before_exec = result.error_in_exec = None
