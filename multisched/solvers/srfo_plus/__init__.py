"""SRFO+: its loop, the trips that the leader plans, their annealing and its moves."""

from multisched.solvers.srfo_plus.loop import Params, search

__all__ = ["Params", "search"]
