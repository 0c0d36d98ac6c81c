"""The shape of a report, which the page and the manuscript both follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from capaxis._analyses.wording import listed
from capaxis._doubts import Doubt, Severity
from capaxis._render import Chart, Result, Table
from capaxis._render.result import doubts_of, exhibits_of
from capaxis._store.schedules import SCHEDULES


@dataclass(frozen=True)
class Setting:
    """The returns and the formation schedules that some numbers are from."""

    frequencies: tuple[str, ...] = ()
    schedules: tuple[str, ...] = ()

    @classmethod
    def of(cls, *frames: pd.DataFrame) -> "Setting":
        fields = ["frequency", "schedule"]
        known = pd.concat([frame.reindex(columns=fields).astype(object) for frame in frames])
        return cls(*(tuple(known[name].dropna().unique()) for name in known))

    def __str__(self) -> str:
        """Such as "daily and monthly returns, annual July formation"."""
        returns = [f"{listed(sorted(self.frequencies))} returns"] if self.frequencies else []
        if len(self.schedules) > 1:
            return ", ".join([*returns, f"{len(self.schedules)} formation schedules"])
        return ", ".join([*returns, *(SCHEDULES[name] for name in self.schedules)])


@dataclass(frozen=True)
class Lookup:
    """A table that the page searches by name, marking what it finds in the block's figure."""

    table: str
    left_out: Mapping[str, str]
    """Why each of these names is not in the table."""
    otherwise: str
    """Why any other name may be missing."""


@dataclass(frozen=True)
class Block:
    """What one run of an analysis shows in one section."""

    name: str
    """The analysis, and after a hyphen what tells this run from its others."""
    exhibits: tuple[Table | Chart, ...] = ()
    findings: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    """All that bear on it. A reader gets each once, at the first block that has it."""
    absence: str | None = None
    """Why there is nothing to show, and what to load."""
    frequency: str | None = None
    schedule: str | None = None
    """Set where another block holds the same for another frequency or schedule."""
    setting: Setting = Setting()
    heading: str = ""
    """Words that lead into the findings."""
    findings_by_model: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """What the page says in place of the findings, once a model is chosen."""
    tables_by_model: Mapping[str, Table] = field(default_factory=dict)
    """What it then shows in place of the table of this name, with a row for each model."""
    lookup: Lookup | None = None
    searched: tuple[str, ...] = ()
    """Tables that the page lets a reader search and sort, however short they are."""
    views: tuple["AxisView", ...] = ()
    """The axes that its tables and figures open on the page, the most telling first."""
    more: str = ""
    """The anchor of the section that the findings sum up."""

    @classmethod
    def of(cls, name: str, result: Result) -> "Block":
        shown = exhibits_of(result)
        setting = Setting.of(result.table, *(own.frame for own in shown if isinstance(own, Table)))
        return cls(name, shown, plain_findings(result), doubts_of(result), setting=setting)

    @property
    def alarms(self) -> list[Doubt]:
        return [doubt for doubt in self.doubts if doubt.severity == Severity.ALARM]

    @property
    def warnings(self) -> list[Doubt]:
        return [doubt for doubt in self.doubts if doubt.severity < Severity.ALARM]

    def stem(self, shown: Table | Chart) -> str:
        """A name for one of its exhibits' files, such as diagnose-bands-public_deciles."""
        analysis, _, variant = self.name.partition("-")
        subject = shown.name.removeprefix(analysis).strip("_")
        return "-".join(filter(None, [analysis, subject, variant]))


def plain_findings(result: Result) -> tuple[str, ...]:
    """Without the alarms that open the first, since a report gives those as doubts."""
    alarms = "".join(f"{d.text} " for d in doubts_of(result) if d.severity == Severity.ALARM)
    return (result.findings[0].removeprefix(alarms), *result.findings[1:])


@dataclass(frozen=True)
class AxisView:
    """One axis among many, looked at closely."""

    axis: str
    name: str
    command: str
    """What writes a whole report along it."""
    block: Block


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    lead: str
    """What the section asks, and how to read it."""
    blocks: tuple[Block, ...]
    is_by_model: bool = True
    """Whether choosing a model on the page hides the other models here."""
    is_in_summary: bool = False
    """Whether the summary quotes its first finding."""
    along: str = ""
    """The axis or axes that its results are along, such as "size"."""


@dataclass(frozen=True)
class Opening:
    """The first screen, in order. Each part has a block for every schedule."""

    question: str
    """What is tested, in one sentence."""
    axis: str = ""
    """The name of the report's own."""
    subjects: Mapping[str | None, str] = field(default_factory=dict)
    """What it is tested on, under each schedule."""
    doubts: tuple[Block, ...] = ()
    """Those that bear on the verdicts. An alarm stands before them, and the rest after."""
    verdicts: tuple[Block, ...] = ()
    """That across all axes, and then those along the report's own."""
    curves: tuple[Block, ...] = ()
    key: str = ""
    """How to read the curves."""


@dataclass(frozen=True)
class Outline:
    opening: Opening
    sections: tuple[Section, ...]
    models: tuple[str, ...]
    schedule: str | None
    """The one that the summary and the manuscript are about."""
    provenance: dict[str, Any]

    @property
    def is_synthetic(self) -> bool:
        return bool(self.provenance["is_synthetic"])

    @property
    def summary(self) -> list[Section]:
        return [own for own in self.sections if own.is_in_summary and own.blocks[0].findings]

    @property
    def blocks(self) -> list[Block]:
        """All that have exhibits."""
        return [*self.opening.curves, *(b for section in self.sections for b in section.blocks)]

    def is_baseline(self, block: Block) -> bool:
        return block.schedule in (None, self.schedule)
