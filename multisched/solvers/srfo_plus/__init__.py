"""SRFO+: its loop, the trips that the leader plans, their annealing and its moves."""

from srfo.algorithms.srfo_plus.loop import Params, search

__all__ = ["Params", "search"]
