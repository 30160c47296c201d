"""Released names, whose code is in `multisched.solvers.bound`."""

from multisched.solvers.bound import LowerBound, lower_bound

__all__ = ["LowerBound", "lower_bound"]
