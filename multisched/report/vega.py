"""The charting library, Vega-Lite, as one script that a page can carry."""

import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from multisched.formats.atomic import write_whole
from multisched.model import InputError

_BUNDLE = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"


def vega_script(cache: Path) -> str:
    """The script, made once and kept in the folder `cache`, or nothing if it cannot be made.

    vl-convert bundles it offline with a JavaScript engine. That takes seconds, and aborts its
    whole process under a limit on address space, so it gets a process of its own.
    """
    file = cache / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError, ValueError):
        return file.read_bytes().decode()
    done = subprocess.run([sys.executable, "-P", "-c", _BUNDLE], capture_output=True, check=False)
    if done.returncode:
        return ""
    with suppress(OSError, InputError):
        write_whole(file, done.stdout)
    return done.stdout.decode()
