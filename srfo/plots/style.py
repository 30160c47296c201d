"""Released names, whose code is in `multisched.plots.style`."""

from multisched.plots.style import ALGORITHMS, INK, PALETTE, WIDTH, Look, plain

__all__ = ["ALGORITHMS", "INK", "PALETTE", "WIDTH", "Look", "plain"]
