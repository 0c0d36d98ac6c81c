"""A doubt about a result: what it is, how much it matters, and what it bears on."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from enum import IntEnum

from capaxis._text import counted


class Severity(IntEnum):
    NOTE = 1
    """Worth knowing, but it cannot move the result. A terminal only counts these."""
    WARNING = 2
    """It can move the result, so its short form is always shown."""
    ALARM = 3
    """The result would mislead without it, so it comes before the first finding."""


@dataclass(frozen=True)
class Scope:
    """What a doubt bears on, each by its name in a sentence. An empty part means all of them."""

    axes: tuple[str, ...] = ()
    schedules: tuple[str, ...] = ()
    frequencies: tuple[str, ...] = ()
    models: tuple[str, ...] = ()

    @classmethod
    def of_all(cls, scopes: Iterable["Scope"]) -> "Scope":
        parts = zip(*map(astuple, scopes), strict=True)
        return cls(*(tuple(dict.fromkeys(sum(each, ()))) if all(each) else () for each in parts))

    def covers(self, other: "Scope") -> bool:
        parts = zip(astuple(self), astuple(other), strict=True)
        return all(not mine or (theirs and {*theirs} <= {*mine}) for mine, theirs in parts)

    def has_model(self, model: str) -> bool:
        return not self.models or model in self.models


@dataclass(frozen=True)
class Doubt:
    """Two doubts of one ``kind`` and ``short`` form are the same doubt.

    ``more`` has the evidence and the fix, which follow the short form in the full `text`.
    ``where`` names the part of a result that it bears on, if that is not the whole.
    """

    kind: str
    severity: Severity
    short: str
    more: str = ""
    scope: Scope = Scope()
    where: str = ""

    @classmethod
    def from_text(cls, kind: str, severity: Severity, text: str) -> "Doubt":
        """The first sentence is the short form."""
        first, _, rest = text.partition(". ")
        return cls(kind, severity, first + "." * bool(rest), rest)

    @property
    def brief(self) -> str:
        return f"{self.where}: {self.short}" if self.where else self.short

    @property
    def text(self) -> str:
        return f"{self.brief} {self.more}".strip()


def said_briefly(doubts: Sequence[Doubt], way_to_details: str) -> tuple[list[str], str]:
    """The short form of each doubt that can move a result, and a line on what that leaves out."""
    shown = [doubt for doubt in doubts if doubt.severity > Severity.NOTE]
    n_others = len(doubts) - len(shown)
    rest = [
        *["the warnings in full"] * any(doubt.more for doubt in shown),
        *[counted(n_others, "minor one" if shown else "minor warning")] * bool(n_others),
    ]
    footer = f"{way_to_details} shows {', and '.join(rest)}." if rest else ""
    return [doubt.brief for doubt in shown], footer
