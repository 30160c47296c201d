"""Released names, whose code is in `multisched.decoding.evaluator`."""

from multisched.decoding.evaluator import Evaluator, Exhausted

__all__ = ["Evaluator", "Exhausted"]
