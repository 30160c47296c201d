"""SRFO+: its loop, the trips that the leader plans, their annealing and its moves."""

from multisched.solvers.srfo_plus.loop import PlusParams, search

__all__ = ["PlusParams", "search"]
