"""How kernels are compiled and cached, and the array types that they pass.

numba has no public way to switch off reference counting or to survive a damaged cache. This file
alone uses its private names, so `pyproject.toml` allows only the versions that we have tested.
"""

import atexit
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.random import Generator
from numpy.typing import NDArray
from platformdirs import user_cache_path

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.uint16]
"""Unsigned, so that numba does not test each one for Python's counting from the end."""

Function = TypeVar("Function", bound=Callable[..., Any])
COMPILING = not cast(Any, numba.config).DISABLE_JIT
"""False under `NUMBA_DISABLE_JIT=1`. Kernels then run as Python, so a debugger can follow them."""
_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return _compile(function)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call, and that neither creates nor returns arrays.

    It then skips numba's reference counting, which would cost two atomic operations for each
    array of a `Problem` on every call.
    """
    return _compile(function, **_INNER)


def inline(function: Function) -> Function:
    """Like `inner`, for a few lines within a hot loop, where even a call would cost too much."""
    return _compile(function, forceinline=True, **_INNER)


def wrapping(function: Function) -> Function:
    """Let a kernel's integers overflow in Python without a warning, as they do when compiled."""
    return function if COMPILING else np.errstate(over="ignore")(function)


class _Cache(FunctionCache):
    """A file that is cut short, or that cannot be written, costs only a compilation."""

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
    source_folder = Path(function.__code__.co_filename).parent
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(_cache_folder(usual, source_folder))
    try:
        compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
        compiled._cache = _Cache(function)
    finally:
        config.CACHE_DIR = usual
    return cast(Function, compiled)


@cache
def _cache_folder(configured: str, source_folder: Path) -> Path:
    """A writable folder named after the code of the shared kernels and those in `source_folder`.

    numba watches only a kernel's own file, and would miss an edit to one that it calls. It also
    ignores a cache that it cannot write, such as a teacher's on a hub, so that one is copied.
    """
    files = sorted({*Path(__file__).parent.glob("*.py"), *source_folder.glob("*.py")})
    digest = sha256(b"".join(file.read_bytes() for file in files))
    name = Path("kernels", digest.hexdigest()[:16])
    given = Path(configured or user_cache_path("srfo")) / name
    if _is_writable(given):
        return given
    if not _is_writable(own := user_cache_path("srfo") / name):
        own = Path(mkdtemp(prefix="srfo-"))
        atexit.register(shutil.rmtree, own, ignore_errors=True)
    for file in given.glob("*/*.nb[ic]"):
        with suppress(OSError):
            if not (copy := own / file.relative_to(given)).exists():
                copy.parent.mkdir(exist_ok=True)
                shutil.copyfile(file, copy)
    return own


def _is_writable(folder: Path) -> bool:
    """By trying, since permissions mislead on Windows and on network disks."""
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
