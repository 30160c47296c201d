"""Released names, whose code is in `multisched.plots.pareto`."""

from multisched.plots.pareto import cut_tails, emphasise_first, fronts, ranks

__all__ = ["cut_tails", "emphasise_first", "fronts", "ranks"]
