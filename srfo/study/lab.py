"""Released names, whose code is in `srfo.course.lab`."""

from srfo.course.lab import Hint, Lab, close, expect, expect_examples, unaided

__all__ = ["Hint", "Lab", "close", "expect", "expect_examples", "unaided"]
