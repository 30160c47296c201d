"""The exact method: a CP-SAT model, and the epsilon-constraint method that questions it."""

from srfo.algorithms.exact.epsilon import search

__all__ = ["search"]
