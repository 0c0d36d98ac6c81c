"""The shape of a report, which the page and the manuscript both follow."""

from dataclasses import dataclass
from typing import Any

from capaxis._render import Chart, Result, Table
from capaxis._render.result import exhibits_of


@dataclass(frozen=True)
class Block:
    """What one run of an analysis shows in one section."""

    name: str
    """The analysis, and after a hyphen what tells this run from its others."""
    exhibits: tuple[Table | Chart, ...] = ()
    findings: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Those that the report's opening does not give."""
    absence: str | None = None
    """Why there is nothing to show, and what to load."""
    frequency: str | None = None
    schedule: str | None = None
    """Set where another block holds the same for another frequency or schedule."""

    @classmethod
    def of(cls, name: str, result: Result) -> "Block":
        return cls(name, exhibits_of(result), result.findings, result.warnings)

    def stem(self, shown: Table | Chart) -> str:
        """A name for one of its exhibits' files, such as diagnose-bands-public_deciles."""
        analysis, _, variant = self.name.partition("-")
        subject = shown.name.removeprefix(analysis).strip("_")
        return "-".join(filter(None, [analysis, subject, variant]))


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    lead: str
    """What the section asks, and how to read it."""
    blocks: tuple[Block, ...]
    is_by_model: bool = True
    """Whether choosing a model on the page hides the other models here."""


@dataclass(frozen=True)
class Outline:
    subject: str
    """The bridge and the sample, in a line."""
    summary: tuple[tuple[str, str, str], ...]
    """What was found: a section's anchor, a topic and a sentence."""
    warnings: tuple[str, ...]
    sections: tuple[Section, ...]
    models: tuple[str, ...]
    schedule: str | None
    """The one that the summary and the manuscript are about."""
    provenance: dict[str, Any]

    @property
    def is_synthetic(self) -> bool:
        return bool(self.provenance["is_synthetic"])

    @property
    def blocks(self) -> list[Block]:
        return [block for section in self.sections for block in section.blocks]

    def is_baseline(self, block: Block) -> bool:
        return block.schedule in (None, self.schedule)
