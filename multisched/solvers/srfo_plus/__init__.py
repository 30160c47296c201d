"""SRFO+: its loop, the trips that the leader plans, their annealing and its moves."""

from multisched.solvers.srfo_plus.loop import PlusParams, search

Params = PlusParams
"""For callers that name the package, as in `srfo_plus.Params()`."""

__all__ = ["Params", "PlusParams", "search"]
