"""Which writing system a text is in, and the fonts that usually have it."""

import unicodedata

from capaxis._text import JOINERS

RIGHT_TO_LEFT = ("Arabic", "Hebrew")
SYMBOLS = "Symbols"

# By the first word of a character's Unicode name.
_EAST_ASIAN = {
    **dict.fromkeys(("CJK", "IDEOGRAPHIC", "FULLWIDTH", "BOPOMOFO"), "Chinese"),
    **dict.fromkeys(("HIRAGANA", "KATAKANA", "HALFWIDTH"), "Japanese"),
    "HANGUL": "Korean",
}
_CJK_PUNCTUATION = range(0x3000, 0x3040)


# Each list has fonts of Linux and Overleaf, then of macOS and Windows.
_EUROPEAN = ("CMU Serif", "Noto Serif", "Times New Roman", "Liberation Serif", "DejaVu Serif")
_FONTS = {
    "Chinese": ("Noto Serif CJK SC", "Noto Sans CJK SC", "Songti SC", "SimSun", "Microsoft YaHei"),
    "Japanese": ("Noto Serif CJK JP", "Noto Sans CJK JP", "Hiragino Mincho ProN", "Yu Gothic"),
    "Korean": ("Noto Serif CJK KR", "Noto Sans CJK KR", "AppleMyungjo", "Malgun Gothic"),
    "Arabic": ("Noto Naskh Arabic", "DejaVu Sans", "Geeza Pro", "Arial"),
    "Hebrew": ("Noto Serif Hebrew", "DejaVu Sans", "Arial"),
    "Thai": ("Noto Serif Thai", "Noto Sans Thai", "Thonburi", "Tahoma"),
    "Devanagari": (
        "Noto Serif Devanagari",
        "Noto Sans Devanagari",
        "Kohinoor Devanagari",
        "Nirmala UI",
    ),
    "Cyrillic": _EUROPEAN,
    "Greek": _EUROPEAN,
    "Latin": ("Latin Modern Roman", *_EUROPEAN),
    SYMBOLS: ("DejaVu Sans", "Noto Sans Symbols", "Apple Symbols", "Segoe UI Symbol"),
}


def script_of(text: str) -> str:
    """The script of a word, such as "Greek". Chinese characters beside kana are Japanese."""
    scripts = [_script_of_character(char) for char in text if not clings(char)] or [SYMBOLS]
    return next((own for own in ("Korean", "Japanese") if own in scripts), scripts[0])


def is_same_script(one: str, other: str) -> bool:
    """Whether two characters can be set in one font."""
    scripts = {_script_of_character(one), _script_of_character(other)}
    return len(scripts) == 1 or scripts <= set(_EAST_ASIAN.values())


def clings(char: str) -> bool:
    """Whether a character is an accent or a joiner, which belongs to the one before it."""
    return char in JOINERS or unicodedata.category(char).startswith("M")


def usual_fonts(script: str) -> tuple[str, ...]:
    """Font families, the best first. Noto has one for nearly every script, named after it."""
    return _FONTS.get(script, (f"Noto Serif {script}", f"Noto Sans {script}"))


def font_advice(script: str) -> str:
    package = "fonts-noto-cjk" if script in _EAST_ASIAN.values() else "fonts-noto-core"
    font = next(font for font in usual_fonts(script) if font.startswith("Noto"))
    return f"Install the free font {font} (on Debian or Ubuntu, {package})"


def _script_of_character(char: str) -> str:
    word = unicodedata.name(char, "").replace("-", " ").partition(" ")[0]
    if word in _EAST_ASIAN or ord(char) in _CJK_PUNCTUATION:
        return _EAST_ASIAN.get(word, "Chinese")
    if word.title() in _FONTS or (char.isalpha() and word.isalpha()):
        return word.title()
    return SYMBOLS
