"""Names in any script: installed fonts stand in for the letters that a figure's font lacks."""

import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.ft2font import FT2Font, StyleFlags
from matplotlib.text import Text


def make_legible(ax: Axes) -> Axes:
    """Give each text on the Axes the fonts that it needs. Warn once if none has its letters."""
    texts = [text for text in ax.findobj(Text) if not text.get_text().isascii()]
    lacking: set[int] = set()
    for text in texts:
        own = _letters(font_manager.findfont(text.get_fontproperties()))
        lacking |= {ord(letter) for letter in text.get_text() if letter.isprintable()} - own
    if not lacking:
        return ax
    families, lost = _stand_ins(frozenset(lacking))
    for text in texts:
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    if lost:
        _warn_once()
        # matplotlib would say so again for every letter, each time that it draws.
        warnings.filterwarnings("ignore", f"Glyph ({'|'.join(map(str, sorted(lost)))}) ")
    return ax


@cache
def _stand_ins(letters: frozenset[int]) -> tuple[list[str], frozenset[int]]:
    """Few families that have the letters between them, and the letters that none has."""
    families = []
    fonts = _installed()
    while fonts:
        best = max(fonts, key=lambda file: len(letters & _letters(file)))
        if not letters & _letters(best):
            break
        font_manager.fontManager.addfont(best)
        families.append(FT2Font(best).family_name)
        letters -= _letters(best)
    return families, letters


@cache
def _installed() -> list[str]:
    """Upright fonts' files, sans-serif first. matplotlib's own list misses any newer than it."""
    files = []
    for file in sorted(font_manager.findSystemFonts()):
        with suppress(OSError, RuntimeError):
            font = FT2Font(file)
            # A "last resort" font claims every letter, and draws a box for each.
            stopgap = "lastresort" in font.family_name.lower().replace(" ", "")
            if font.scalable and font.style_flags == StyleFlags.NORMAL and not stopgap:
                files.append(file)
    return sorted(files, key=lambda file: "sans" not in Path(file).name.lower())


@cache
def _letters(file: str) -> frozenset[int]:
    return frozenset(font_manager.get_font(file).get_charmap())


@cache
def _warn_once() -> None:
    warnings.warn(
        "No installed font has all the letters of these names, so some show as boxes. Install "
        "Noto Sans for their script (Debian, Ubuntu: apt install fonts-noto-core fonts-noto-cjk) "
        "and restart Python.",
        stacklevel=1,
    )
