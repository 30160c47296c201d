"""How a workbook spells the characters that XML forbids: as _xHHHH_ (ECMA-376, ST_Xstring)."""

import re

_FORBIDDEN = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
# Text that only looks like an escape stays as it is if its underscore is escaped.
_LOOKALIKE = "_(?=x[0-9A-Fa-f]{4})"
_TO_ESCAPE = re.compile(f"{_FORBIDDEN}|{_LOOKALIKE}")
# Surrogates are left out, since text that holds one could not be written to any other file.
_TO_UNESCAPE = re.compile("_x(00[01][0-9A-F]|005F|FFFE|FFFF)_")


def escape(text: str) -> str:
    """The text as a cell holds it.

    >>> escape("a" + chr(11) + "b")
    'a_x000B_b'
    """
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape(text: str) -> str:
    """The text that a cell stands for."""
    return _TO_UNESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
