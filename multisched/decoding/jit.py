"""How kernels are compiled and cached, and the array types that they pass.

numba has no public way to switch off reference counting, to survive a damaged cache, or to let one
process wait while another compiles. Only this file uses numba's private names for these things, and
so `pyproject.toml` allows only the versions of numba that we have tested.
"""

import atexit
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numpy.random import Generator
from numpy.typing import NDArray
from platformdirs import user_cache_path

from multisched.locking import exclusive
from multisched.source import source_digest

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Points = NDArray[Any]
"""A row for each schedule and a column for each objective: integers, or floats."""
Flags = NDArray[np.bool_]
Indices = NDArray[np.uint16]
"""Unsigned integers, so that numba does not test each index for a negative value."""

Function = TypeVar("Function", bound=Callable[..., Any])
COMPILING = not cast(Any, numba.config).DISABLE_JIT
"""False under `NUMBA_DISABLE_JIT=1`. Kernels then run as Python, so a debugger can follow them."""
FOLDERS_KEPT = 12
"""The kernel cache keeps this many folders. Each package has one for each version of its source."""
PATIENCE = 120
"""The most seconds that a process waits for another process to compile a kernel."""
_LIBRARY = Path(__file__).resolve().parents[1]
_LIBRARY_DIGEST = source_digest(_LIBRARY)
_ALWAYS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER = {"_nrt": False, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _compile(function)


def lean(function: Function) -> Function:
    """Like `kernel`, for a function that creates no array and takes no random generator.

    It skips numba's reference counting, so a call with many arrays is faster.
    """
    return _compile(function, _nrt=False)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that neither creates nor returns arrays.

    It then skips numba's reference counting, which would cost two atomic operations for each
    array of a `Problem` on every call.
    """
    return _compile(function, **_INNER)


def inline(function: Function) -> Function:
    """Like `inner`, but copied into each caller, for code where even a call would cost too much.

    A call copies every field of a `Problem`. So use `inline` for a function that takes a `Problem`
    and is called for each row.
    """
    return _compile(function, forceinline=True, **_INNER)


def wrapping(function: Function) -> Function:
    """Let a kernel's integers overflow in Python without a warning, as they do when compiled."""
    return function if COMPILING else np.errstate(over="ignore")(function)


class DirectCalls:
    """Calls a kernel, and lets numba test the argument types only when the problem has changed.

    That test visits every array of a `Problem`, which takes about 3% of a search's time. The first
    argument is the problem. The caller must ensure that the other arguments keep their types,
    dimensions and memory layouts, because the kernel would otherwise read wrong memory.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel = self._compiled = kernel
        self._problem: object = None

    def __call__(self, problem: object, *arguments: object) -> Any:
        """Return the kernel's result."""
        if problem is self._problem or not COMPILING:
            return self._compiled(problem, *arguments)
        result = self._kernel(problem, *arguments)
        types = tuple(map(numba.typeof, (problem, *arguments)))
        self._problem, self._compiled = problem, self._kernel.get_overload(types)
        return result


class _Cache(FunctionCache):
    """numba's cache, changed so that a damaged or unwritable file only causes a new compilation."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling can raise almost anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)


def _compile(function: Function, **options: Any) -> Function:
    if not COMPILING:
        return function
    config: Any = numba.config
    usual = config.CACHE_DIR
    folder = _cache_folder(usual, _code_name(function))
    config.CACHE_DIR = str(folder)
    try:
        compiled = numba.njit(**_ALWAYS, **options)(function)
        compiled._cache = _Cache(function)
    finally:
        config.CACHE_DIR = usual
    lock = folder / f"{function.__module__}.{function.__name__}.lock"
    compiled.compile = partial(_compile_alone, compiled.compile, lock)
    return cast(Function, compiled)


def _compile_alone(compile_or_load: Callable[[Any], Any], lock: Path, signature: Any) -> Any:
    """Wait while another process compiles this kernel, and then load its result from the cache.

    No kernel calls itself, so processes cannot wait for each other in a circle. numba's own lock
    comes first, so that two threads cannot do so either.
    """
    with global_compiler_lock, exclusive(lock, PATIENCE):
        return compile_or_load(signature)


def _code_name(function: Callable[..., Any]) -> str:
    """A digest of this library, and of the top-level package or the folder that holds a kernel.

    numba watches only a kernel's own file, and would miss an edit to a kernel that it calls.
    """
    folder = Path(function.__code__.co_filename).resolve().parent
    while folder != folder.parent and (folder.parent / "__init__.py").is_file():
        folder = folder.parent
    own = "" if folder == _LIBRARY else _digest_at_import(function, folder)
    return sha256(f"{_LIBRARY_DIGEST}{own}".encode()).hexdigest()[:16]


def _digest_at_import(function: Callable[..., Any], folder: Path) -> str:
    """The folder's digest, taken once for each import of the function's module.

    One process may import a module again after an edit. Each import makes a new `__spec__`, so
    the digest is stored there. A script or a notebook's cell has no `__spec__`.
    """
    stored = getattr(function.__globals__.get("__spec__"), "__dict__", {})
    if "source_digest" not in stored:
        stored["source_digest"] = source_digest(folder)
    return str(stored["source_digest"])


@cache
def _cache_folder(configured: str, code_name: str) -> Path:
    """A writable folder for the kernels of this code.

    numba ignores a cache that it cannot write, such as a teacher's on a hub, so that one is copied.
    """
    name = Path("kernels", code_name)
    given = Path(configured or user_cache_path("srfo")) / name
    if _is_writable(given):
        _remove_old_folders(given)
        return given
    if _is_writable(own := user_cache_path("srfo") / name):
        _remove_old_folders(own)
    else:
        own = Path(mkdtemp(prefix="srfo-"))
        atexit.register(shutil.rmtree, own, ignore_errors=True)
    for file in given.glob("*/*.nb[ic]"):
        with suppress(OSError):
            if not (copy := own / file.relative_to(given)).exists():
                copy.parent.mkdir(exist_ok=True)
                shutil.copyfile(file, copy)
    return own


def _remove_old_folders(current: Path) -> None:
    """Keep the folders that were used last. `_is_writable` updates a folder's time at each use."""
    with suppress(OSError):  # Another process may be removing them too.
        others = set(current.parent.glob("[0-9a-f]" * len(current.name))) - {current}
        newest_first = sorted(others, key=lambda folder: -folder.stat().st_mtime)
        for folder in newest_first[FOLDERS_KEPT - 1 :]:
            shutil.rmtree(folder, ignore_errors=True)


def _is_writable(folder: Path) -> bool:
    """Test a folder by writing a file, because permissions mislead on Windows and network disks."""
    probe = folder / f".{os.getpid()}.tmp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


@inline
def below(rng: Generator, count: int) -> int:
    """A random whole number from 0 to `count` - 1, several times faster than `rng.integers`."""
    return int(rng.random() * count)
