"""Released names, whose code is in `multisched.decoding.plain`."""

from multisched.decoding.plain import decode

__all__ = ["decode"]
