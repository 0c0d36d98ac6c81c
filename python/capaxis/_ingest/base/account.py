"""The account that a load gives of itself."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass, field

from capaxis._text import counted


@dataclass(frozen=True)
class Changes:
    """How many values a load adds, changes and removes."""

    added: int = 0
    changed: int = 0
    removed: int = 0

    def __add__(self, other: "Changes") -> "Changes":
        return Changes(*map(sum, zip(astuple(self), astuple(other), strict=True)))

    def __str__(self) -> str:
        return f"{self.added:,} added, {self.changed:,} changed, {self.removed:,} removed"


@dataclass(frozen=True)
class LoadSummary:
    """What was read, fixed and left out; the doubts about it; and whether anything changed."""

    lines: tuple[str, ...]
    warnings: tuple[str, ...]
    has_changed: bool


@dataclass
class Journal:
    """Collects a load's summary as the load goes on."""

    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    changes: dict[str, Changes] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)  # the warnings that results will repeat

    def doubt(self, file_name: str, doubt: str) -> None:
        """Warn now, and in every result for as long as this file has rows."""
        self.warnings.append(f"{file_name}: {doubt}")
        self.doubts.append(self.warnings[-1])

    def count(self, noun: str, changes: Changes) -> None:
        """Add to the closing count. ``noun`` is plural, such as "factor returns"."""
        self.changes[noun] = self.changes.get(noun, Changes()) + changes

    def close(self, *, has_changed: bool) -> LoadSummary:
        total = sum(self.changes.values(), Changes())
        moved = {noun: c for noun, c in self.changes.items() if c.added or c.changed or c.removed}
        closing = [f"{noun.capitalize()}: {c}." for noun, c in (moved or self.changes).items()]
        if len(moved) > 1 or not closing:
            closing.append(f"In all: {total}.")
        return LoadSummary((*self.lines, *closing), tuple(self.warnings), has_changed)


def describe_delistings(count: int, with_return: int, noun: str = "delisting") -> str:
    lacking = f", {count - with_return:,} with no return" if with_return < count else ""
    return counted(count, noun) + lacking


def listed(items: Iterable[object], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    words = [str(item) for item in items]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def quoted(text: str) -> str:
    """A file's text as a message can show it: short, and with control characters escaped."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else "?" for char in text)
