"""How the study's child processes start. Run as a script, so that it imports only what it must.

python child.py PARENT kernel IMPORTS [IPYKERNEL OPTIONS]
python child.py PARENT compile
"""

import gc
import sys
from contextlib import suppress
from pathlib import Path
from runpy import run_path


def _kernel(imports: str, *options: str) -> None:
    # Nobody can attach a debugger to this kernel, and it is slow to import.
    sys.modules["debugpy"] = None  # type: ignore[assignment]
    from ipykernel.kernelapp import IPKernelApp

    gc.disable()  # Imports make many objects and hardly any garbage.
    for statement in imports.splitlines():
        with suppress(Exception):  # The notebook's own import will report it, with its cell.
            exec(statement, {})
    gc.freeze()
    gc.enable()
    IPKernelApp.launch_instance(list(options))


def _compile() -> None:
    """Fill numba's cache on disk for the algorithms that the study compares."""
    import srfo
    from srfo.study.runs import _turn

    modes = srfo.Mode("fast", 1, 2.0), srfo.Mode("slow", 2, 1.0)
    toy = srfo.Portfolio((srfo.Project("toy", (srfo.Activity("a", modes),)),))
    with _turn():  # A notebook's workers would each compile the same again, and slow this down.
        for algorithm in ("srfo", "nsga3", "moabc", "mosmo"):
            srfo.solve(toy, algorithm, evaluations=1, workers=1)
    srfo.solve(toy, "srfo-plus", evaluations=1, workers=1)


if __name__ == "__main__":
    # By its path, since importing it would first import all of srfo.
    run_path(str(Path(__file__).parent.parent / "study/parent_watch.py"))["exit_with"](
        int(sys.argv[1])
    )
    if sys.argv[2] == "kernel":
        _kernel(*sys.argv[3:])
    else:
        _compile()
