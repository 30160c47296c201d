"""Numbers as people write them: with a decimal point or comma, and perhaps in groups."""

import re
from collections.abc import Iterable
from decimal import Decimal
from unicodedata import normalize

from multisched.formats.spreadsheets.grid import Flawed, Numeral

NOTHING = ("", "-", "–", "—")
"""What people put in a cell for no demand or no predecessor."""
AS_DATE = (
    "is a date, which Excel makes out of text such as 1-2. Format the column as text and type it "
    "again."
)
_LARGEST = 10**18
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
"""Such as 1,234,567.8. Group 1 is the mark of thousands, and group 2 the decimal mark."""
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
"""Such as 1,234, whose mark may set off decimals or thousands."""
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"\d\d?[-. ]+{_MONTH}([- ]\d+)?|{_MONTH}[- ]\d+|\d\d?月\d\d?日"
    r"|(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d){1,2})([ T][\d:]+)?",
    re.IGNORECASE,
)
_QUANTITY = re.compile(
    r"(?P<before>[$€£¥]?) ?(?P<number>[-+−]?[.,]?\d(?:[\d.,'’ ]*\d)?)"
    r" ?(?P<after>[%$€£¥]|[^\W\d_]\D*[23]?)?"
)


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit in "5 days" or "$1,200". Any other cell stays as it is."""
    if cell.isdigit() or len(cell) > 60 or isinstance(cell, Flawed) or is_number(cell):
        return cell, ""
    if (match := _QUANTITY.fullmatch(cell)) and not is_date(cell):
        return match["number"], match["before"] + (match["after"] or "")
    return cell, ""


def is_date(text: str) -> bool:
    """Whether the text is a date as a spreadsheet saves one."""
    return bool(_DATE.fullmatch(text))


def is_number(text: str) -> bool:
    """Whether the text is a number in some convention."""
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def conventions(cells: Iterable[str]) -> set[str]:
    """What the cells prove: "." or "," as a decimal mark, ".000" or ",000" as a group's mark."""
    found = set()
    for text in {cell for cell in cells if not (cell.isdigit() or isinstance(cell, Numeral))}:
        if _AMBIGUOUS.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            found |= {f"{grouped[1]}000", grouped[2]} & {".", ",", ".000", ",000"}
        elif _PLAIN.fullmatch(text):
            found |= {".", ","} & set(text)
    return found


def number_in(cell: str, proved: set[str], separator: str) -> Decimal:
    """The cell's number, or `ValueError` with the cause. `proved` is from `conventions`."""
    text = cell if cell.isascii() else normalize("NFKC", cell).replace("−", "-")
    if not isinstance(cell, Numeral):
        text = _without_groups(text, proved, separator)
    if not _PLAIN.fullmatch(text):
        cause = AS_DATE if is_date(text) else "is not a number"
        raise ValueError(f'"{cell}" {cause}' if cell else "is empty, and needs a number")
    number = Decimal(text.replace(",", "."))
    if number.copy_abs() > _LARGEST:
        raise ValueError(f'"{cell}" is too large. Use a larger unit.')
    return number or Decimal(0)  # Never -0.


def _without_groups(text: str, proved: set[str], separator: str) -> str:
    """The text without its marks of thousands."""
    if ambiguous := _AMBIGUOUS.fullmatch(text):
        return _disambiguated(text, ambiguous[1], proved, separator)
    if grouped := _GROUPED.fullmatch(text):
        return text.replace(grouped[1], "")
    return text


def _disambiguated(text: str, mark: str, proved: set[str], separator: str) -> str:
    """1,234 or 1.234, if the other numbers leave it one reading only."""
    other = "," if mark == "." else "."
    whole = text.replace(mark, "")
    if f"{mark}000" in proved and mark not in proved:
        return whole
    # Programs that write semicolons between cells are those that group digits with points.
    usual = mark == "." and separator != ";"
    for_decimals = usual or mark in proved or f"{other}000" in proved
    for_thousands = other in proved or f"{mark}000" in proved
    if for_decimals and not for_thousands:
        return text
    raise ValueError(
        f'"{text}" is ambiguous: "{mark}" may mark thousands or decimals. Write {whole} or {text}0.'
    )
