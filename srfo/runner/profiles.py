"""A profile: which notebooks to run, in which order and with which parameters."""

import ast
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import nbformat
import yaml

from srfo.model import InputError, near_name
from srfo.study import paths

PATHS = ("case", "folder", "instance", "outside", "path", "progress")
"""The notebooks' parameters that hold a path."""


@dataclass(frozen=True)
class Step:
    """One notebook of a profile. Its name is its path under `notebooks/`, without the suffix."""

    name: str
    notebook: nbformat.NotebookNode
    parameters: dict[str, Any]


def find_profile(profile: str) -> Path:
    """The file of a profile, given its name in `params/` or its path."""
    named = {file.stem: file for file in sorted((paths.home() / "params").glob("*.yml"))}
    named.pop("public", None)  # It lists instances, not notebooks.
    file = named.get(profile, Path(profile))
    if not file.is_file():
        raise InputError(
            f'Profile "{profile}" is neither a YAML file nor one of {", ".join(named)}.'
            + near_name(profile, named)
        )
    return file


def read_profile(file: Path) -> list[Step]:
    """A profile's steps. An unknown notebook or parameter is an error, not papermill's warning."""
    entries = load_yaml(file)
    if not isinstance(entries, dict) or not entries:
        raise InputError(
            f"{file.name}: a profile maps each notebook to its parameters, "
            'as in "01_problem: {seed: 1}".'
        )
    steps, faults = [], []
    for name, parameters in entries.items():
        try:
            step = read_step(str(name), {} if parameters is None else parameters)
            steps.append(replace(step, parameters=_placed(step.parameters, file.resolve().parent)))
        except InputError as error:
            faults += [f"{file.name}: {line}" for line in str(error).splitlines()]
    if faults:
        raise InputError("\n".join(faults))
    return steps


def _placed(parameters: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A path starts from `notebooks/` or, if nothing is there, from the profile's `folder`."""
    return parameters | {
        name: str(folder / path)
        for name, path in parameters.items()
        if name in PATHS and isinstance(path, str) and (folder / path).exists()
        if not (paths.home() / "notebooks" / path).exists()
    }


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which PyYAML would silently keep the last."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        names = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in names[:place]:
                raise yaml.MarkedYAMLError(None, None, f'"{key.value}" is repeated', key.start_mark)
        return node


def load_yaml(file: Path) -> Any:
    """A YAML file's content. A fault raises `InputError` with its line."""
    try:
        return yaml.load(file.read_bytes(), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{file.name}{line}: {error.problem}.") from None
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise InputError(f"{file.name} cannot be read as YAML: {error}") from None


def read_step(name: str, parameters: object) -> Step:
    """A notebook, with parameters that it is known to take."""
    folder = paths.home() / "notebooks"
    files = {
        file.relative_to(folder).with_suffix("").as_posix(): file
        for file in folder.rglob("*.ipynb")
        if file.parent.name != ".ipynb_checkpoints"
    }
    if name not in files:
        raise InputError(f'there is no notebook "{name}".{near_name(name, files)}')
    if not isinstance(parameters, dict):
        raise InputError(f'the parameters of {name} must be names with values, as in "seed: 1".')
    try:
        notebook = nbformat.read(files[name], as_version=4)
        declared = _declared(notebook)
    except (OSError, ValueError, SyntaxError, nbformat.ValidationError) as error:
        raise InputError(f"notebook {name} cannot be read: {error}") from None
    if unknown := [str(key) for key in parameters if key not in declared]:
        raise InputError(
            "\n".join(
                f'{name} has no parameter "{key}".'
                + (near_name(key, declared) or f" It takes: {', '.join(declared) or 'none'}.")
                for key in unknown
            )
        )
    try:
        json.dumps(parameters)
    except (TypeError, ValueError):
        raise InputError(
            f"the parameters of {name} must be numbers, text, lists or mappings. Quote a date."
        ) from None
    return Step(name, notebook, parameters)


def _declared(notebook: nbformat.NotebookNode) -> list[str]:
    """The names that the cell tagged `parameters` assigns."""
    tagged = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    return [
        node.id
        for node in ast.walk(ast.parse(next((cell.source for cell in tagged), "")))
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    ]
