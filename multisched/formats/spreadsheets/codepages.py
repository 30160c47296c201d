"""Telling the code page of text that is not Unicode.

A table has few words, too few for statistics alone. A code page is a candidate only if it turns
them into words of one language, and charset-normalizer decides only between clear candidates.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

_CELL = re.compile(rb'[^,;"\t\r\n]+')
_SIGNS = "–—‘’“”„«»…•°²³×±·€£§µ½¼¾®©™´ºª№،\xa0"  # noqa: RUF001
_WORD = re.compile(f"[^\0-@[-`{{-\x7f{_SIGNS}]+")
"""A run of ASCII letters and of other characters that are not signs."""
_ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûüÿäöß", "áéíñóúüàâãçêôõèìòï", "åäæöøéü"),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôřšťúůýžćđ", "áéíóöőúüű", "ăâîşţ"),
    "cp1254": ("âçğıîöşüûİ",),
    "cp1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґў",),
    "cp1253": ("αβγδεζηθικλμνξοπρςστυφχψωάέήίόύώϊ",),
    "cp1255": ("".join(map(chr, range(0x5D0, 0x5EB))),),
    "cp1256": ("".join(map(chr, range(0x621, 0x653))) + "پچژگکٹڈڑںھہے",),
}
"""For each code page, the letters beyond ASCII of each group of languages that uses it."""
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
    if not sample:
        return None
    readings, spells_known = _closest_to_known(dict(_readings(sample)), set(known))
    fitting = {page: text for page, text in readings.items() if _makes_sense(text, page)}
    if spells_known and not fitting:
        fitting = readings
    if "cp1252" in fitting or (not fitting and _is_western_mix(readings.get("cp1252", ""))):
        return "cp1252"
    fitting = _without_unlikely_chinese(fitting)
    if len(set(fitting.values())) <= 1:
        return next(iter(fitting), None)
    return _only_coherent(sample, list(fitting))


def _closest_to_known(readings: dict[str, str], known: set[str]) -> tuple[dict[str, str], bool]:
    """The readings that spell the most of the known cells, and whether they spell any."""
    matches = {page: len(known.intersection(text.split("\n"))) for page, text in readings.items()}
    most = max(matches.values(), default=0)
    return {page: text for page, text in readings.items() if matches[page] == most}, most > 0


def _is_western_mix(text: str) -> bool:
    """Whether each word is of some Western language, though not all are of the same."""
    words = text.split()
    return bool(words) and all(_is_spelt(word, "cp1252") for word in words)


def _without_unlikely_chinese(readings: dict[str, str]) -> dict[str, str]:
    """The readings, less those that a narrower East Asian code page explains better."""
    likely = dict(readings)
    # Random Chinese is half outside the Korean range, so many characters inside it are Korean.
    if len(set(re.findall("[가-힣]", likely.get("cp949", "")))) >= 12:
        likely.pop("gb18030", None)
    # Big5 has most of its everyday characters outside the range of GBK's.
    if len(set(re.findall("[一-龥]", likely.get("gb18030", "")))) >= 4:
        likely.pop("cp950", None)
    return likely


def _only_coherent(sample: bytes, pages: list[str]) -> str | None:
    """The one code page that gives some language's frequent letters, if only one does."""
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=pages)
    clear = [match.encoding for match in matches if match.coherence >= 0.3]
    return clear[0] if len(clear) == 1 else None


def _readings(sample: bytes) -> Iterator[tuple[str, str]]:
    """Each code page that can decode the sample, with the text that it gives."""
    for page in (*_ALPHABETS, *_EVERYDAY):
        with suppress(UnicodeDecodeError):
            yield page, sample.decode(page)


def _makes_sense(text: str, page: str) -> bool:
    return _is_everyday(text, page) if page in _EVERYDAY else _is_spelt(text, page)


def _is_everyday(text: str, page: str) -> bool:
    """Whether most of the East Asian characters are common ones."""
    wide = {char for char in text if not char.isascii()}
    usual = sum(bool(re.fullmatch(_EVERYDAY[page], c.encode(page, "replace"))) for c in wide)
    # An accented letter and its neighbour also make one such character, inside a Latin word.
    return usual >= 0.8 * len(wide) and not re.search("[a-z][^\0-\x7f][a-z]", text)


def _is_spelt(text: str, page: str) -> bool:
    """Whether the words that are not ASCII could all be of one language of this code page."""
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    if not _share_an_alphabet(words, page) or _has_sign_for_letter(text, page):
        return False
    if page not in _LATIN:
        return all(map(_is_non_latin_word, words))
    most_accents = 2 if page == "cp1252" else 4
    run_of_accents = f"[^\0-\x7f]{{{most_accents + 1}}}"
    only_two_accents = "^[^\0-\x7f]{2}$"
    return not any(re.search(f"{run_of_accents}|{only_two_accents}", word) for word in words)


def _share_an_alphabet(words: list[str], page: str) -> bool:
    letters = {char for word in words for char in word if not char.isascii()}
    return any(letters <= {*alphabet, *alphabet.upper()} for alphabet in _ALPHABETS[page])


def _has_sign_for_letter(text: str, page: str) -> bool:
    """Whether a sign stands within a word, as ³ does where Polish ł is read as Western."""
    if page not in _LATIN and re.search("«.*»", text):  # Quotation marks do touch letters.
        return False
    return bool(re.search("[°²³×±·£§µ½¼¾®©ºª«»][^\0-\x7f\xa0]|[a-z][³£][a-z]|[£³][a-z]{2}", text))


def _is_non_latin_word(word: str) -> bool:
    usual_case = len(word) < 4 or word in (word.lower(), word.upper(), word.title())
    return usual_case and not re.search("[A-Za-z]", word)
