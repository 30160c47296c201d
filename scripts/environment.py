"""Run Python in the project's environment, after installing the packages that are missing.

    python scripts/environment.py [--extra "NAME ..."] [ARGUMENTS OF PYTHON]

The names are extras of `pyproject.toml`, or `all`. An activated conda environment is used if it
has the project's packages and the packages of these extras. Otherwise `.venv` is used, and it gets
these packages from the lock. This script needs only the standard library.
"""

import ast
import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LOCK = ROOT / "requirements.lock"
PROJECT = ROOT / "pyproject.toml"
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
STAMP = VENV / "srfo-installed"
SELECTION = VENV / "srfo-requirements.txt"
"""The part of the lock that was last given to the installer."""
UNFINISHED = VENV / "srfo-unfinished"
"""Exists from the start of an install until it succeeds, and lists the packages from before it."""

MEETS_REQUIREMENTS = """
import sys
from importlib.metadata import version
from packaging.requirements import Requirement
needs = [n for n in map(Requirement, sys.argv[1:]) if not n.marker or n.marker.evaluate()]
met = all(need.specifier.contains(version(need.name), prereleases=True) for need in needs)
sys.exit(not met or not (3, 11) <= sys.version_info[:2] <= (3, 14))
"""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def read_project() -> dict[str, Any]:
    return tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]


def all_extras() -> set[str]:
    return set(read_project()["optional-dependencies"])


def conda_python(extras: set[str]) -> Path | None:
    """The activated conda environment's interpreter, if it has the packages."""
    prefix = os.environ.get("CONDA_PREFIX")
    if not prefix or not (python := Path(prefix, "bin", "python")).exists():
        return None
    project = read_project()
    needs = project["dependencies"]
    for extra in extras:
        needs += project["optional-dependencies"][extra]
    probe = subprocess.run([python, "-c", MEETS_REQUIREMENTS, *needs], capture_output=True)
    return None if probe.returncode else python


def uv_environment(python: Path) -> dict[str, str] | None:
    """Variables that send uv to pip's index, or None if only pip can follow pip's settings."""
    listing = subprocess.run(
        [python, "-m", "pip", "config", "list"], capture_output=True, text=True, check=True
    )
    lines = (line.partition("=") for line in listing.stdout.splitlines())
    found = {key: ast.literal_eval(value) for key, _, value in lines}
    settings = {
        key.removeprefix(section): value
        for section in ("global.", "install.", ":env:.")  # By rising priority.
        for key, value in found.items()
        if key.startswith(section)
    }
    if settings.keys() & {"no-index", "proxy", "client-cert", "trusted-host"}:
        return None
    names = {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE"}
    return os.environ | {name: settings[key] for key, name in names.items() if key in settings}


def install(
    installer: list[str | Path], env: dict[str, str] | None = None, lock: Path = LOCK
) -> bool:
    """Install the lock, then the checkout itself with the lock's build tools."""
    steps = (["-r", str(lock.relative_to(ROOT))], ["--no-build-isolation", "-e", "."])
    return all(
        subprocess.run([*installer, "--no-deps", *step], cwd=ROOT, env=env).returncode == 0
        for step in steps
    )


def locked_pins(extras: set[str]) -> list[str]:
    """The lines of the lock that the project needs with these extras.

    A line's comment names the extras that need the package. A line with no comment is always
    needed. `scripts/lock.py` writes the comments.
    """
    pins = []
    for line in LOCK.read_text(encoding="utf-8").splitlines():
        pin, _, needed_by = line.partition("#")
        if not needed_by or extras.intersection(needed_by.split()):
            pins.append(pin.strip())
    return pins


def install_packages(extras: set[str]) -> bool:
    """Install with uv, which is several times faster, and with pip if uv cannot."""
    pins = locked_pins(extras)
    SELECTION.write_text("\n".join(pins) + "\n", encoding="utf-8")
    pip: list[str | Path] = [PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check"]
    uv: list[str | Path] = [PYTHON, "-m", "uv", "pip", "install", "-q", "--python", PYTHON]
    if sys.dont_write_bytecode:  # Or else every import would compile its source, every time.
        uv.append("--compile-bytecode")
    uv_pin = [pin for pin in pins if pin.startswith("uv==")]
    env = uv_environment(PYTHON)
    has_uv = env and uv_pin and subprocess.run([*pip, *uv_pin]).returncode == 0
    if has_uv and install(uv, env, SELECTION):
        return True
    say("Installing with pip, which takes a few minutes.")
    return install(pip, lock=SELECTION)


def begin_install() -> None:
    """Record which packages are complete, so that an interrupted install can be repaired.

    An installer skips a package that has a `.dist-info` folder, even if other files are missing.
    So if the last install did not finish, the `.dist-info` folders that it added are deleted.
    """
    folders = list(VENV.glob("lib/*/site-packages/*.dist-info"))
    if not UNFINISHED.exists():
        UNFINISHED.write_text("\n".join(folder.name for folder in folders), encoding="utf-8")
    complete = UNFINISHED.read_text(encoding="utf-8").split()
    for folder in folders:
        if folder.name not in complete:
            shutil.rmtree(folder)


def read_stamp() -> tuple[str, str, set[str]]:
    """What `.venv` was built on, the digest of the installed lock and project, and the extras."""
    lines = STAMP.read_text(encoding="utf-8").split("\n") if STAMP.exists() else []
    if len(lines) < 2:
        return "", "", set()
    base, digest, *extras = lines
    # Earlier releases installed the whole lock, and their stamp has no line for the extras.
    return base, digest, set(extras[0].split()) if extras else all_extras()


def write_stamp(base: str, digest: str, extras: set[str]) -> None:
    STAMP.write_text("\n".join([base, digest, " ".join(sorted(extras))]), encoding="utf-8")


def venv_python(extras: set[str]) -> Path:
    """The interpreter of `.venv`, once it has the locked packages for these extras."""
    base = f"{sys.base_prefix} {sys.version_info[:2]} {ROOT}"
    digest = hashlib.sha256(LOCK.read_bytes() + PROJECT.read_bytes()).hexdigest()
    found_base, found_digest, installed = read_stamp()
    usable = found_base == base and PYTHON.exists()
    if usable and found_digest == digest and extras <= installed:
        return PYTHON

    # The extras of earlier targets are included, so that they too follow a changed lock.
    wanted = (extras | installed) & all_extras()
    with_extras = f" (extras: {', '.join(sorted(wanted))})" if wanted else ""
    say(f"Installing the locked packages into .venv{with_extras}. This can take a few minutes ...")
    if not usable:
        # A `.venv` with no stamp is the user's own: add to it.
        venv.create(VENV, clear=STAMP.exists(), symlinks=True, with_pip=True)
    if not usable or found_digest != digest:
        # Adding an extra changes no installed package, so in that case the stamp stays valid.
        write_stamp(base, "", installed)
    begin_install()
    if not install_packages(wanted):
        sys.exit("The install failed, for the reason above. Run make again to continue it.")
    write_stamp(base, digest, wanted)
    UNFINISHED.unlink()
    return PYTHON


def import_in_background() -> None:
    """Import the largest libraries on a second core, while the requested command starts.

    The first import of a library compiles it to bytecode, which takes several seconds. Without
    this step, the study's first notebooks would all do that work at the same time.
    """
    command: list[str | Path] = [PYTHON, "-c", "import seaborn, ipykernel.kernelapp"]
    quiet = subprocess.DEVNULL
    subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)


def named_extras(names: str) -> set[str]:
    """The extras in a list of names with spaces between them. `all` stands for every extra."""
    extras, known = set(names.split()), all_extras()
    if unknown := extras - known - {"all"}:
        choices = ", ".join(sorted(known))
        sys.exit(f'pyproject.toml has no extra "{min(unknown)}". Choose from: all, {choices}.')
    return known if "all" in extras else extras


def main(arguments: list[str]) -> None:
    """Make the environment ready, and then become its Python if there are arguments for it."""
    extras: set[str] = set()
    if arguments[:1] == ["--extra"]:
        _, names, *arguments = arguments
        extras = named_extras(names)
    if arguments:
        # Containers often switch off Python's cache of bytecode. Our targets start Python dozens of
        # times, so we switch the cache on for them. Only imported files are then compiled, once.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        sys.dont_write_bytecode = False
    is_new = not VENV.exists()
    python = conda_python(extras) or venv_python(extras)
    if python != PYTHON:
        say(f"Using the conda environment {python.parent.parent}.")
    elif not arguments:
        say("Ready. For the srfo command: source .venv/bin/activate")
    elif is_new:
        import_in_background()
    if arguments:
        # A conda environment may hold no srfo, or another copy than this one.
        for name, first in (("PYTHONPATH", ROOT), ("PATH", python.parent)):
            os.environ[name] = os.pathsep.join(filter(None, [str(first), os.environ.get(name)]))
        os.execv(python, [python, *arguments])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
