"""Released names, whose code is in `multisched.solvers.parameters`."""

from multisched.solvers.parameters import Parameters, choice, rate, whole

__all__ = ["Parameters", "choice", "rate", "whole"]
