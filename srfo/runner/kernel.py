"""Jupyter kernels for the notebooks. They start early, and ignore the user's Jupyter settings."""

import ast
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbformat import NotebookNode

from srfo.runner import child
from srfo.study import paths

_SLOW_LIBRARIES = {
    "matplotlib",
    "moocore",
    "networkx",
    "numpy",
    "pandas",
    "scipy",
    "seaborn",
    "srfo",
}
_OPTIONS = [
    # Otherwise, lines that compiled libraries print would appear under an unrelated cell.
    "--IPKernelApp.capture_fd_output=False",
    # On Ctrl-C the kernel logs a traceback of its own shutdown.
    "--IPKernelApp.log_level=CRITICAL",
    "--HistoryManager.enabled=False",
]


def slow_imports(notebook: NotebookNode) -> list[str]:
    """The notebook's statements that import large libraries.

    Call this from the main thread, because Python 3.11 can fail if two threads parse code at once.
    """
    found = []
    for cell in notebook.cells:
        with suppress(SyntaxError):
            for node in ast.parse(cell.source).body if cell.cell_type == "code" else ():
                if isinstance(node, ast.Import | ast.ImportFrom):
                    statement = ast.unparse(node)
                    if statement.split()[1].partition(".")[0] in _SLOW_LIBRARIES:
                        found.append(statement)
    return found


class Kernel(AsyncKernelManager):
    """A kernel of this Python interpreter, which runs a notebook's slow imports in advance."""

    def __init__(self, imports: list[str], private: Path) -> None:
        # No folder is searched, so a user's kernel with the name "python3" is never used.
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        self._imports = "\n".join(imports)
        self._clients: list[AsyncKernelClient] = []
        self.connection_file = str(private / "kernel.json")
        # The path of a Unix socket may have only about 100 bytes.
        if os.name == "posix" and len(os.fsencode(private)) < 90:
            self.transport, self.ip = "ipc", str(private / "ipc")

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        return _child("kernel", self._imports, *_OPTIONS, "-f", self.connection_file)

    def client(self, **options: Any) -> AsyncKernelClient:  # type: ignore[override]
        # papermill closes only the clients of kernels that it started itself.
        self._clients.append(super().client(**options))
        return self._clients[-1]

    def terminate(self) -> None:
        """Signal the kernel and its workers to end, from any thread."""
        with suppress(RuntimeError, AssertionError, OSError):  # It has ended already.
            run_sync(self.signal_kernel)(signal.SIGTERM)

    def stop(self) -> None:
        """End the kernel and its workers at once.

        A normal shutdown would wait many seconds for joblib's resource tracker. That process
        ignores the signal on purpose, because it has to clean up after the workers.
        """
        if self.has_kernel:
            self.terminate()
            run_sync(self.finish_shutdown)(pollinterval=0.01)
            run_sync(self.cleanup_resources)()
        while self._clients:
            self._clients.pop().stop_channels()


@contextmanager
def started(imports: list[str], variables: Mapping[str, str]) -> Iterator[Kernel]:
    """Start a kernel in the background, in `notebooks/`, with extra environment variables.

    Call this in a separate thread, because the thread's event loop is closed with the kernel.
    """
    with TemporaryDirectory(prefix="srfo-") as private, closing(ensure_event_loop()):
        kernel = Kernel(imports, Path(private))
        env = {**_environment(), **variables, "IPYTHONDIR": private}
        run_sync(kernel.start_kernel)(env=env, cwd=str(paths.home() / "notebooks"))
        try:
            yield kernel
        finally:
            kernel.stop()


@contextmanager
def compiling(part: str) -> Iterator[None]:
    """Compile the "operators" or the "decoders" in a background process, ahead of their use."""
    quiet = subprocess.DEVNULL  # The notebook would get the same error, and would report it.
    command = _child("compile", part)
    with subprocess.Popen(command, env=_environment(), stderr=quiet) as process:
        try:
            yield
        finally:
            process.kill()


def _child(*arguments: str) -> list[str]:
    """The command that runs `child.py`."""
    return [sys.executable, "-P", child.__file__, str(os.getpid()), *arguments]


def _environment() -> dict[str, str]:
    """The environment variables with which a notebook gives the same bytes in every run."""
    env = {**os.environ, "PYTHONHASHSEED": "0", "SRFO_CACHE": str(paths.scratch())}
    # The kernel sets this backend too, but only after the early imports have loaded Matplotlib.
    env["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    # The study's matrices are small, so more threads would only waste CPU time.
    env.setdefault("OPENBLAS_NUM_THREADS", "1")
    # An old ipykernel would print a warning about its debugger at every start.
    env.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
    # Hide the warning that joblib's resource tracker prints when it cleans up after a kill.
    env["PYTHONWARNINGS"] = ",".join(
        filter(None, [env.get("PYTHONWARNINGS"), "ignore:resource_tracker"])
    )
    if paths.in_checkout():
        folders = [str(paths.home()), env.get("PYTHONPATH")]
        env["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
    return env
