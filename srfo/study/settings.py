"""The parameters with which each algorithm enters a benchmark, and what a reader must be told."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import pandas as pd

from multisched.model import InputError, near_name
from srfo.algorithms import Algorithm
from srfo.algorithms.named import find_algorithm
from srfo.algorithms.readings import READINGS, Reading
from srfo.study.taguchi import FOUR, params_at, require_levels
from srfo.study.tidy import listed

Changes = Mapping[str, Mapping[str, Any]]
"""By algorithm, the values that replace its levels."""


@dataclass(frozen=True)
class Setting:
    """A job's `params`, whose `levels` they are, and all the parameters `in_words`."""

    params: dict[str, Any]
    levels: str
    in_words: str


class Entrants:
    """The algorithms that run, from `name_algorithms`, and any `changes` to their parameters.

    A change may name its algorithm as the tables do, or as it was given.
    """

    def __init__(self, given: Mapping[str, str], changes: Changes | None = None) -> None:
        self._algorithms = {name: find_algorithm(text) for name, text in given.items()}
        self.bound = [name for name, a in self._algorithms.items() if issubclass(a.params, Reading)]
        """Those that a reading binds."""
        self.changes: dict[str, dict[str, Any]] = {}
        """By the algorithms' own names."""
        names = {text: name for name, text in given.items()} | {name: name for name in given}
        for text, values in (changes or {}).items():
            if text not in names:
                raise InputError(
                    f'"{text}" is given a parameter, but does not run.{near_name(text, names)} '
                    f"These run: {', '.join(given)}."
                )
            self._change(names[text], values)

    def _change(self, name: str, values: Mapping[str, Any]) -> None:
        algorithm, earlier = self._algorithms[name], self.changes.get(name, {})
        if not isinstance(values, Mapping):
            raise InputError(f"{name}: parameters are names with values, not {values!r}")
        for key in values:
            if key in earlier:
                raise InputError(f'{name}: parameter "{key}" is given twice')
            if key in _unused(algorithm):
                raise InputError(f'{name}: parameter "{key}" has no effect on random keys')
        self.changes[name] = earlier | dict(values)
        try:
            algorithm.params.of(self.changes[name])
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def settings(
        self, levels: str, load: Callable[..., pd.DataFrame], reading: str
    ) -> dict[str, Setting]:
        """Each algorithm's setting under a reading. The arguments are those of `params_at`."""
        require_levels(levels)
        # The literal reading has Table 2's levels, but only for the algorithms that it binds.
        untuned = self.bound if reading == "literal" else []
        tunable = [name for name in self._algorithms if name not in untuned]
        tuned = params_at(levels if tunable else "paper", partial(load, algorithms=tunable))
        settings = {}
        for name, algorithm in self._algorithms.items():
            whose = "paper" if name in FOUR else "default"
            if name in tuned:
                whose = levels
            params = dict(tuned.get(name, {}))
            if name in self.bound:
                params |= READINGS[reading]
            if changed := self.changes.get(name):
                params |= changed
                whose += f", but for {listed(changed)}"
            settings[name] = Setting(params, whose, _in_words(algorithm, params))
        return settings

    def binding(self, readings: Sequence[str], label: Callable[[str], str] = str) -> str:
        """Which algorithms the readings bind, and which run as they are."""
        binds = "readings bind" if len(readings) > 1 else "reading binds"
        bound = listed(map(label, self.bound), "none of the algorithms")
        return f"The {listed(readings)} {binds} {bound}. {self.unbound(label)}".strip()

    def unbound(self, label: Callable[[str], str] = str) -> str:
        """A sentence on the algorithms that no reading binds, if there are any."""
        free = [label(name) for name in self._algorithms if name not in self.bound]
        run = "run as they are" if len(free) > 1 else "runs as it is"
        return f"{listed(free)} {run}." if free else ""

    def adaptations(self) -> list[str]:
        """How each of pymoo's algorithms is fitted to schedules."""
        keys = "keeps pymoo's own rates, and searches random keys that are turned into schedules"
        operators = "selects in its own way, and breeds with the operators of the package srfo"
        return [
            f"{name} {keys if _unused(algorithm) else operators}."
            for name, algorithm in self._algorithms.items()
            if name.startswith("pymoo:")
        ]


def _unused(algorithm: Algorithm) -> tuple[str, ...]:
    return getattr(algorithm.params, "UNUSED", ())


def _in_words(algorithm: Algorithm, params: Mapping[str, Any]) -> str:
    values = asdict(algorithm.params.of(params))
    used = {key: value for key, value in values.items() if key not in _unused(algorithm)}
    return ", ".join(f"{key} {value}" for key, value in used.items() if value != "")


def shortfalls(scores: pd.DataFrame, budget: int, label: Callable[[str], str] = str) -> list[str]:
    """A sentence on each algorithm that ended a run early. `scores` has a row for each run."""
    sentences = []
    for name, used in scores.groupby("algorithm", sort=False).evaluations:
        if not (early := int((used < budget).sum())):
            continue
        if used.min() == used.max():
            spent = f"used only {used.min():,.0f} of its {budget:,} evaluations in each run"
        else:
            spent = (
                f"ended {early} of {len(used)} runs early, and used {used.min():,.0f} to "
                f"{used.max():,.0f} of its {budget:,} evaluations, {used.mean():,.0f} on average"
            )
        sentences.append(f"{label(str(name))} {spent}.")
    return sentences
