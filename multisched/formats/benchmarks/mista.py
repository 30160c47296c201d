"""Portfolios of the MISTA 2013 challenge (Wauters et al.): .mm projects that share resources."""

import os
import re
from pathlib import Path

from multisched.formats.benchmarks.mm import merge_projects, resource_names
from multisched.formats.text import read_text
from multisched.model import InputError, Portfolio
from multisched.model.validate import count_faults


def read_mista(path: Path) -> Portfolio:
    """The portfolio, with all energies 0."""
    words = _Words(path)
    files, releases = [], []
    projects = words.whole("the number of projects", least=1)
    for fault in count_faults(projects=projects):
        raise words.error(fault.message)
    for project in range(1, projects + 1):
        releases.append(words.whole(f"the release of project {project}"))
        words.whole(f"the critical path of project {project}")
        file = path.parent / words.take(f"the file of project {project}").replace("\\", "/")
        if not os.path.isfile(file):  # noqa: PTH113 (pathlib raises if the name is too long)
            raise words.error(f"no such file: {file}")
        files.append(file)
    names = resource_names(files[0])
    if (count := words.whole("the number of resources")) != len(names):
        raise words.error(f"declares {count} resources, but {files[0]} has {len(names)}")
    shared = {}
    for name in names:
        capacity = words.whole(f"the global capacity of {name}, or -1", least=-1)
        if capacity != -1:
            if name.startswith("N"):
                raise words.error(f"{name} is non-renewable and cannot be global: give it -1")
            shared[name] = capacity
    words.require_end()
    return merge_projects(files, releases, shared, path.stem)


class _Words:
    """The file's words in order, with the line of the last one taken."""

    def __init__(self, path: Path) -> None:
        lines = enumerate(read_text(path).split("\n"), start=1)
        self._words = ((number, word) for number, line in lines for word in line.split())
        self._path, self._line = path, 1

    def take(self, what: str) -> str:
        self._line, word = next(self._words, (self._line, ""))
        if not word:
            raise self.error(f"the file ends before {what}")
        return word

    def whole(self, what: str, least: int = 0) -> int:
        word = self.take(what)
        if not re.fullmatch("-?[0-9]{1,18}", word) or int(word) < least:
            raise self.error(f'a MISTA file needs {what} here, not "{word}"')
        return int(word)

    def require_end(self) -> None:
        self._line, word = next(self._words, (self._line, ""))
        if word:
            raise self.error(f'"{word}" follows the last capacity')

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self._line}: {cause[:500]}")
