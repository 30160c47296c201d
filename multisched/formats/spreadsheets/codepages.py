"""Telling the code page of text that is not Unicode.

A table has few words, too few for statistics alone. A code page is a candidate only if it turns
them into words of one language, and charset-normalizer decides only between clear candidates.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

_CELL = re.compile(rb'[^,;"\t\r\n]+')
_SIGNS = "–—‘’“”„«»…•°²³×±·€£§µ½¼¾®©™´ºª№،\xa0"  # noqa: RUF001
_ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûüÿäöß", "áéíñóúüàâãçêôõèìòï", "åäæöøéü"),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýžćđ", "áéíóöőúüű", "ăâîşţ"),
    "cp1254": ("âçğıîöşüûİ",),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґў",),
    "cp1253": ("αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώϊ",),
    "cp1255": ("".join(map(chr, range(0x5D0, 0x5EB))),),
    "cp1256": ("".join(map(chr, range(0x621, 0x653))) + "پچژگکٹڈڑںھہے",),
}
_LATIN = ("cp1252", "cp1250", "cp1254")
_EVERYDAY = {
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6].",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
}
"""The bytes of each East Asian code page's punctuation and everyday characters."""


def foreign_cells(data: bytes) -> list[bytes]:
    """A sample of the table's cells that are not ASCII."""
    cells: dict[bytes, None] = {}
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 200, 0) if first else len(data)
    for cell in _CELL.finditer(data, start):
        if len(cell[0]) < 2000 and not cell[0].isascii():
            cells[cell[0].strip()] = None
        if len(cells) == 500 or cell.start() > start + 2_000_000:
            break
    return list(cells)


def code_page(cells: Collection[bytes], known: Collection[str] = ()) -> str | None:
    """The code page in which the cells make sense, or None if none or several do.

    `known` are cells of companion files in Unicode. A code page that spells them is the one.
    """
    sample = b"\n".join(cells)
    readings = dict(_readings(sample)) if sample else {}
    matched = {page: len(set(text.split("\n")) & set(known)) for page, text in readings.items()}
    most = max(matched.values(), default=0)
    readings = {page: text for page, text in readings.items() if matched[page] == most}
    fitting = {page: text for page, text in readings.items() if _makes_sense(text, page)}
    if most and not fitting:
        fitting = readings
    western = readings["cp1252"].split() if "cp1252" in readings and not fitting else []
    # Failing one language, each word may be of another Western one.
    if "cp1252" in fitting or (western and all(_is_spelt(word, "cp1252") for word in western)):
        return "cp1252"
    # Random Chinese is half outside the Korean range, so many characters inside it are Korean.
    if "cp949" in fitting and len(set(re.findall("[가-힣]", fitting["cp949"]))) >= 12:
        fitting.pop("gb18030", None)
    # Big5 has most of its everyday characters outside the range of GBK's.
    if "gb18030" in fitting and len(set(re.findall("[一-龥]", fitting["gb18030"]))) >= 4:
        fitting.pop("cp950", None)
    if len(set(fitting.values())) <= 1:
        return next(iter(fitting), None)
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=list(fitting))
    clear = [match.encoding for match in matches if match.coherence >= 0.3]
    return clear[0] if len(clear) == 1 else None


def _readings(sample: bytes) -> Iterator[tuple[str, str]]:
    for page in (*_ALPHABETS, *_EVERYDAY):
        with suppress(UnicodeDecodeError):
            yield page, sample.decode(page)


def _makes_sense(text: str, page: str) -> bool:
    return _is_everyday(text, page) if page in _EVERYDAY else _is_spelt(text, page)


def _is_everyday(text: str, page: str) -> bool:
    wide = {char for char in text if not char.isascii()}
    usual = sum(bool(re.fullmatch(_EVERYDAY[page], c.encode(page, "replace"))) for c in wide)
    # An accented letter and its neighbour also make one such character, inside a Latin word.
    return usual >= 0.8 * len(wide) and not re.search("[a-z][^\0-\x7f][a-z]", text)


def _is_spelt(text: str, page: str) -> bool:
    words = [w for w in re.findall(f"[^\0-@[-`{{-\x7f{_SIGNS}]+", text) if not w.isascii()]
    letters = {char for word in words for char in word if not char.isascii()}
    if not any(letters <= {*alphabet, *alphabet.upper()} for alphabet in _ALPHABETS[page]):
        return False
    if re.search("[°²³×±·£§µ½¼¾®©ºª«»][^\0-\x7f\xa0]|[a-z][³£][a-z]|[£³][a-z]{2}", text) and (
        page in _LATIN or not re.search("«.*»", text)
    ):
        return False
    if page not in _LATIN:
        cased = (w in (w.lower(), w.upper(), w.title()) or len(w) < 4 for w in words)
        return all(cased) and not any(re.search("[A-Za-z]", word) for word in words)
    longest_run = 2 if page == "cp1252" else 4
    odd = f"[^\0-\x7f]{{{longest_run + 1}}}|^[^\0-\x7f]{{2}}$"
    return not any(re.search(odd, word) for word in words)
