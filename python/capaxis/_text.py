"""Wording and cleaning that every format shares."""

import re
import textwrap
import unicodedata

SYNTHETIC = "SYNTHETIC DATA"
SYNTHETIC_NOTICE = f"{SYNTHETIC}: made from a simulated market. These are not empirical results."
JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"  # part of Persian and Indian spelling


def printable(text: str) -> str:
    """Spell out control characters, which could otherwise move a cursor or reorder a line."""
    if text.isprintable():
        return text
    return "".join(
        char.encode("unicode_escape").decode() if _is_control(char) else char for char in text
    )


def wrapped(text: str, width: int, *, breaks_words: bool = True) -> list[str]:
    """Printable lines of at most ``width`` columns, where a Chinese character takes two."""
    text = printable(text)
    if not text.isascii():  # textwrap counts characters, so a wide one gets a stand-in beside it
        text = "".join(char + "\0" * (unicodedata.east_asian_width(char) in "WF") for char in text)
    lines = textwrap.wrap(text, width, break_long_words=breaks_words, break_on_hyphens=breaks_words)
    return [line.replace("\0", "") for line in lines]


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "2,500 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def marked(title: str, *, is_synthetic: bool) -> str:
    """A title that says so if its numbers are simulated."""
    return f"{title} [{SYNTHETIC}]".lstrip() if is_synthetic else title


def split_code(text: str) -> list[str]:
    """Prose and code in turn, starting with prose. Code is an --option or a `command`."""
    parts = re.split(r"(`[^`]+`|(?<![\w-])--[a-z][a-z-]*)", printable(text))
    parts[1::2] = [code.strip("`") for code in parts[1::2]]
    return parts


def _is_control(char: str) -> bool:
    category = unicodedata.category(char)
    return (category.startswith("C") and char not in JOINERS) or category in ("Zl", "Zp")
