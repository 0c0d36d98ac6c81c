"""Settle what a user left open against what is loaded, and hand out samples."""

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from capaxis._analyses.inputs.bridges import read_bridge
from capaxis._analyses.inputs.factors import FactorLibrary
from capaxis._analyses.inputs.models import Factor, Model, factors_of, parse_models
from capaxis._analyses.inputs.options import BASELINE_SCHEDULE, Inference, Selection
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.inputs.sample import Sample, align
from capaxis._analyses.sources.base import StoredSource
from capaxis._analyses.sources.opening import open_source
from capaxis._analyses.wording import listed
from capaxis._store.database import Database
from capaxis._version import VERSION
from capaxis.errors import InputError

log = logging.getLogger("capaxis")


@dataclass(frozen=True, eq=False)
class Study:
    """One call's data. ``models`` is empty if none was named and no default one is loaded."""

    selection: Selection
    library: FactorLibrary
    source: StoredSource
    models: tuple[Model, ...]

    @property
    def database(self) -> Database:
        return self.source.database

    def sample(self, *, also: Sequence[Factor] = ()) -> Sample:
        """The common sample of the bridge, the models and ``also``."""
        source, period = self.source, self.selection.period
        source.require()
        factors = self.library.returns([*factors_of(self.models), *also], source.frequency)
        if not factors:
            raise self.library.no_models(self.selection.frequency)
        return align(read_bridge(source, period), self.models, factors, period)

    def of(self, source: StoredSource) -> "Study":
        """The same models and dates, on another bridge."""
        return replace(self, source=source)

    def at(self, frequency: str, aggregation: str | None = None) -> "Study":
        return self.of(self.source.at(frequency, aggregation))

    def within(self, period: Period) -> "Study":
        return replace(self, selection=replace(self.selection, period=period))

    def provenance(self, inference: Inference, sample: Sample | None = None) -> dict[str, Any]:
        provenance = build_provenance(self.database) | sample_provenance(inference, sample)
        if own := self.selection.own_factors:
            facts = own.rows.attrs
            provenance["is_synthetic"] |= bool(facts["is_synthetic"])
            provenance["factor_file"] = {
                "name": facts["name"],
                "sha256": facts["sha256"],
                "units": own.units,
            }
        return provenance


def open_study(
    database: Database,
    selection: Selection,
    *,
    frequency: str = "daily",
    schedule: str = BASELINE_SCHEDULE,
) -> Study:
    """``frequency`` and ``schedule`` are the analysis's defaults."""
    source = open_source(database, selection, schedule)
    (study,) = open_studies([source], selection, frequency=frequency)
    return study


def open_studies(
    sources: Sequence[StoredSource], selection: Selection, *, frequency: str = "daily"
) -> list[Study]:
    """A study of each source, all with the same models and at one frequency."""
    library = FactorLibrary(sources[0].database, selection.own_factors, selection.region)
    named = parse_models(selection.models, library.factors(), selection.region)
    prefers_daily = selection.frequency is None and frequency == "daily"
    if prefers_daily and (reason := _why_not_daily(sources, library, selection, named)):
        log.info("Using monthly returns, because %s.", reason)
        frequency = "monthly"
    frequency = selection.frequency or frequency
    sources = [source.at(frequency, selection.aggregation) for source in sources]
    _check_aggregation(sources, selection.aggregation)
    for source in sources:
        source.require()
    if months := sources[0].incomplete_months(selection.period):
        log.info("Left out as incomplete: %s.", listed(months))
    models = named or library.default_models(frequency)
    return [Study(selection, library, source, models) for source in sources]


def build_provenance(database: Database) -> dict[str, Any]:
    info = database.info
    return {
        "version": VERSION,
        "build_version": info.product_version,
        "is_synthetic": info.is_synthetic,
        "vars": info.vars,
        "input_checksums": info.input_checksums,
        "sources": [asdict(source) for source in info.sources],
    }


def sample_provenance(inference: Inference, sample: Sample | None) -> dict[str, Any]:
    provenance: dict[str, Any] = {"seed": int(inference.seed), "draws": int(inference.draws)}
    if inference.test:
        provenance["test"] = inference.test
    if sample is not None:
        provenance["models"] = {m.name: list(map(str, m.factors)) for m in sample.models}
        provenance["dates_lost"] = {name: len(dates) for name, dates in sample.lost.items()}
    return provenance


def _why_not_daily(
    sources: Sequence[StoredSource],
    library: FactorLibrary,
    selection: Selection,
    named: Sequence[Model],
) -> str | None:
    if selection.aggregation == "compound":
        return "compound aggregation makes months"
    for source in sources:
        if reason := source.why_no_days():
            return reason
    for factor in factors_of(named):
        if library.has([factor], "monthly") and not library.has([factor], "daily"):
            return f"{factor} has no daily form"
    if not named and library.built_in_models("monthly") and not library.built_in_models("daily"):
        return "no built-in model has its daily factors loaded"
    return None


def _check_aggregation(sources: Sequence[StoredSource], asked: str | None) -> None:
    if asked == "compound" and sources[0].frequency == "daily":
        raise InputError(
            "--aggregation compound makes months out of days, so it cannot go with daily returns. "
            "Use --frequency monthly."
        )
    if asked == "sum" and any(source.is_compound for source in sources):
        log.info("Returns that were loaded by month are compound, so that aggregation is used.")
