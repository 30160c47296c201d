"""Run one notebook through papermill, and clear what would differ in a second run."""

import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from srfo.study import paths
from srfo.study.profiles import Step

_KERNEL = [
    "-c",
    # Nobody can attach a debugger to this kernel, and it is slow to import.
    "import sys; sys.modules['debugpy'] = None;"
    "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()",
    # Stray lines from compiled libraries would land in whichever cell runs next.
    "--IPKernelApp.capture_fd_output=False",
    # On Ctrl-C the kernel logs a traceback of its own shutdown.
    "--IPKernelApp.log_level=CRITICAL",
]


class NotebookError(RuntimeError):
    """A notebook failed. The message names the notebook, the cell and the cause."""


def execute(step: Step, variables: Mapping[str, str]) -> NotebookNode:
    """Run a notebook in `notebooks/`, in this interpreter, with more environment variables.

    What it writes to standard error, such as warnings and progress bars, goes to the terminal.
    """
    failed = paths.scratch() / "failed" / f"{Path(step.name).name}.ipynb"
    numbers = {cell.get("id"): n for n, cell in enumerate(step.notebook.cells, start=1)}
    place = f"{step.name}.ipynb"

    def note_place(cell: NotebookNode, cell_index: int) -> None:
        nonlocal place
        line = cell.source.strip().partition("\n")[0]
        place = f"{step.name}.ipynb, cell {numbers.get(cell.id, cell_index + 1)} ({line})"

    with TemporaryDirectory(prefix="srfo-") as private:
        saved = Path(private, "executed.ipynb")
        try:
            notebook: NotebookNode = papermill.execute_notebook(
                step.notebook,
                saved,
                step.parameters,
                kernel_name="python3",
                language="python",
                kernel_manager_class=_kernel_manager(Path(private), variables),
                request_save_on_cell_execute=False,
                progress_bar={"desc": step.name, "leave": False, "disable": None},
                stderr_file=sys.stderr,
                coalesce_streams=True,
                on_cell_execute=note_place,
            )
        except papermill.PapermillExecutionError as error:
            failed.parent.mkdir(parents=True, exist_ok=True)
            failed.write_bytes(saved.read_bytes())
            raise NotebookError(
                f"{place}: {error.ename}: {error.evalue}\nThe traceback is in {failed}."
            ) from error
        except RuntimeError as error:  # The kernel died, or never started.
            raise NotebookError(f"{place}: {error}") from error
    return notebook


def _kernel_manager(private: Path, variables: Mapping[str, str]) -> type[AsyncKernelManager]:
    """A manager whose kernel owes nothing to the user's Jupyter and IPython settings."""
    env = {**os.environ, **variables, "IPYTHONDIR": str(private), "PYTHONHASHSEED": "0"}
    env.pop("MPLBACKEND", None)  # Any backend but the kernel's own would show no figures.
    if paths.in_checkout():
        folders = [str(paths.home()), env.get("PYTHONPATH")]
        env["PYTHONPATH"] = os.pathsep.join(filter(None, folders))

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to search, "python3" cannot bring another kernel's settings.
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            self.connection_file = str(private / "kernel.json")
            # A socket's path holds about 100 bytes.
            if os.name == "posix" and len(os.fsencode(private)) < 90:
                self.transport, self.ip = "ipc", str(private / "ipc")

        def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
            return [sys.executable, *_KERNEL, "-f", self.connection_file, *(extra_arguments or [])]

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options, env=env, cwd=str(paths.home() / "notebooks"))

    return Manager


def scrub(notebook: NotebookNode, folders: Mapping[Path, str]) -> None:
    """Drop times, warnings and random names, and call each of `folders` by the name given."""
    notebook.metadata.pop("papermill", None)
    notebook.metadata.get("language_info", {}).pop("version", None)
    styles: dict[str, str] = {}

    def steady(text: str) -> str:
        for folder in sorted(folders, key=lambda folder: -len(folder.parts)):
            text = re.sub(rf"(?<![\w./]){re.escape(str(folder))}(?![\w-])", folders[folder], text)
        text = re.sub(r" at 0x[0-9a-fA-F]+(?=>)", "", text)
        # pandas gives each styled table a random id.
        for name in re.findall(r'<table id="(T_[0-9a-f]{5})"', text):
            text = text.replace(name, styles.setdefault(name, f"T_n{len(styles)}"))
        return text

    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        elif "injected-parameters" in cell.metadata.tags:
            cell.id = "injected-parameters"
        if cell.cell_type != "code":
            continue
        cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        for output in cell.outputs:
            if "text" in output:
                output.text = steady(output.text)
            for kind, content in output.get("data", {}).items():
                if kind.startswith("text/"):
                    output.data[kind] = steady(content)
