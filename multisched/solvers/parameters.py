"""Algorithms' parameters: frozen dataclasses whose fields know their ranges."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from math import inf
from numbers import Integral, Real
from typing import Any, Self

from multisched.model import InputError, near_name


def rate(default: float) -> float:
    """A field that holds a probability."""
    return field(default=float(default), metadata={"range": (0, 1)})


def whole(default: int, least: int = 1, most: int = 1_000_000) -> int:
    """A field that holds a count."""
    return field(default=default, metadata={"range": (least, most)})


def choice(*options: str) -> str:
    """A field that holds one of several words, the first by default."""
    return field(default=options[0], metadata={"options": options})


@dataclass(frozen=True)
class Parameters:
    """The base of every algorithm's parameters, and all that one without any needs."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            kind: Any = type(spec.default)
            if options := spec.metadata.get("options"):
                fine, wanted = value in options, " or ".join(options)
            elif kind is bool:
                fine, wanted = isinstance(value, bool), "true or false"
            elif kind in (int, float):
                low, high = spec.metadata.get("range", (-inf, inf))
                fine = isinstance(value, Integral if kind is int else Real) and low <= value <= high
                noun = "a whole number" if kind is int else "a number"
                wanted = f"{noun} from {low:,} to {high:,}"
            else:
                continue
            if not fine:
                raise InputError(f'parameter "{spec.name}" must be {wanted}, but is {value!r}')
            object.__setattr__(self, spec.name, kind(value))

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Self:
        """Parameters from names and values, which may be text as typed on a command line."""
        kinds = {spec.name: type(spec.default) for spec in fields(cls)}
        for name in sorted(values.keys() - kinds.keys()):
            known = f"Its parameters are: {', '.join(kinds) or 'none'}."
            hint = near_name(name, kinds)
            raise InputError(f'the algorithm has no parameter "{name}".{hint} {known}')
        return cls(**{name: _parse(value, kinds[name]) for name, value in values.items()})


def _parse(value: Any, kind: type) -> Any:
    if not isinstance(value, str):
        return value
    if kind is bool:
        return {"true": True, "false": False}.get(value.lower(), value)
    try:
        return kind(value)
    except ValueError:
        return value
