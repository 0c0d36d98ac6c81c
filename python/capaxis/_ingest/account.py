"""The account that a load gives of itself."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class LoadSummary:
    """What was read, mended and left out; the doubts about it; and whether anything changed."""

    lines: tuple[str, ...]
    warnings: tuple[str, ...]
    has_changed: bool


@dataclass
class Account:
    """A summary in the making."""

    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def close(self, *, has_changed: bool) -> LoadSummary:
        return LoadSummary(tuple(self.lines), tuple(self.warnings), has_changed)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def quoted(text: str) -> str:
    """A file's text as a message can show it: short, and with control characters escaped."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in text)
