"""Released names, whose code is in `multisched.model.amounts`."""

from multisched.model.amounts import SCALE

__all__ = ["SCALE"]
