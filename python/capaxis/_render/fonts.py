"""Find a font for each character of a figure that its own font lacks."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.text import Text

from capaxis._render.scripts import font_advice, script_of, usual_fonts
from capaxis._text import JOINERS

_log = logging.getLogger("capaxis")


def add_fallback_fonts(drawings: Iterable[Artist]) -> None:
    """Give each text the further fonts that it needs, or warn that none is installed."""
    for text in (text for drawing in drawings for text in drawing.findobj(Text)):
        if text.get_text().isascii():
            continue
        families = list(text.get_fontfamily())
        files: list[str] = [font_manager.findfont(text.get_fontproperties())]
        for char in text.get_text():
            if char in f"\n{JOINERS}" or any(_has(file, char) for file in files):
                continue
            if font := _font_with(char):
                families.append(font.name)
                files.append(font.fname)
            else:
                _warn_once(script_of(char))
        text.set_fontfamily(families)


def pdf_font_type(drawing: Artist) -> int:
    """42, which journals ask for. But it holds only TrueType fonts, so any other needs type 3."""
    families = {family for text in drawing.findobj(Text) for family in text.get_fontfamily()}
    files = {font.fname for font in fontManager.ttflist if font.name in families}
    return 42 if all(str(file).lower().endswith(".ttf") for file in files) else 3


def _font_with(char: str) -> FontEntry | None:
    _list_new_fonts()
    usual = usual_fonts(script_of(char))
    upright = (
        font
        for font in fontManager.ttflist
        # A "last resort" font has a placeholder for every character.
        if font.style == "normal" and "lastresort" not in font.name.lower().replace(" ", "")
    )
    ranked = sorted(upright, key=lambda font: ((*usual, font.name).index(font.name), font.name))
    return next((font for font in ranked if _has(font.fname, char)), None)


def _has(file: str, char: str) -> bool:
    try:
        return bool(font_manager.get_font(file).get_char_index(ord(char)))
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return False


@cache
def _list_new_fonts() -> None:
    """matplotlib lists fonts once for good, and so misses one that was installed on our advice."""
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(OSError, RuntimeError, NotImplementedError):
            fontManager.addfont(file)


@cache
def _warn_once(script: str) -> None:
    _log.warning(
        "Figures show boxes for some characters (%s), because no installed font has them. %s, "
        "start Python again if it is running, and draw the figures again.",
        script,
        font_advice(script),
    )
