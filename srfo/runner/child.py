"""The script that starts the study's child processes: Jupyter kernels and numba compilers.

It runs as a script and not as a module, so that a child does not have to import all of srfo.
PARENT is the process id of the runner. A child ends when that process ends.

    python child.py PARENT kernel IMPORTS [IPYKERNEL OPTIONS]
    python child.py PARENT compile operators|decoders
"""

import gc
import sys
from contextlib import suppress
from pathlib import Path
from runpy import run_path
from typing import Any


def _kernel(imports: str, *options: str) -> None:
    """Run the import statements in `imports`, one on each line, and then start a Jupyter kernel."""
    # debugpy is slow to import, and this kernel is never debugged.
    sys.modules["debugpy"] = None  # type: ignore[assignment]
    from ipykernel.kernelapp import IPKernelApp

    class UnlimitedQueueKernelApp(IPKernelApp):
        def init_iopub(self, context: Any) -> None:
            # Queue any number of messages. Otherwise ZeroMQ drops output while the runner is
            # paused, including the message that a cell has ended.
            context.sndhwm = 0
            super().init_iopub(context)  # type: ignore[no-untyped-call]

    gc.disable()  # Imports make many objects and hardly any garbage.
    for statement in imports.splitlines():
        with suppress(Exception):  # The notebook repeats the import, and reports the error.
            exec(statement, {})
    gc.freeze()
    # Collect garbage less often, because results and figures consist of many small objects.
    gc.set_threshold(100_000)
    gc.enable()
    UnlimitedQueueKernelApp.launch_instance(list(options))


def _compile(part: str) -> None:
    """Compile one part of the search, so that numba's cache on disk holds it.

    With "operators", it compiles the operators and then the paper's algorithms. With "decoders", it
    compiles the decoders and then SRFO+. So the two processes rarely wait for each other.
    """
    gc.disable()  # Collecting garbage only costs time, because this process ends after compiling.
    from numpy.random import default_rng

    from multisched.decoding import compile_portfolio, random_genes
    from multisched.solvers.solve import tiny_portfolio, warm_up
    from srfo.algorithms import ALGORITHMS
    from srfo.search.operators import breed_and_count
    from srfo.study.choices import FOUR

    if part == "operators":
        problem, rng = compile_portfolio(tiny_portfolio()), default_rng(0)
        genes = random_genes(problem, 2, rng)
        breed_and_count(problem, genes, genes, rng, (0.5, 0.5, 0.5), True, False)
        names = list(FOUR)
    else:
        names = ["baseline", "srfo-plus"]  # The baseline uses only the decoders.
    for name in names:
        warm_up(ALGORITHMS[name])


def _main(parent: str, job: str, *arguments: str) -> None:
    # The module is loaded by its path, because an import would first load all of srfo.
    parent_watch = run_path(str(Path(__file__).parent.parent / "study/parent_watch.py"))
    parent_watch["exit_with"](int(parent))
    if job == "kernel":
        _kernel(*arguments)
    else:
        _compile(*arguments)


if __name__ == "__main__":
    _main(*sys.argv[1:])
