"""Settle what a user left open against what is loaded, and hand out samples."""

import hashlib
import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from capaxis._analyses.inputs.availability import axis_as_built, require_bridge
from capaxis._analyses.inputs.bridges import BridgeKey, has_bridge, incomplete_months, read_bridge
from capaxis._analyses.inputs.factors import FactorLibrary, no_models
from capaxis._analyses.inputs.models import Factor, Model, factors_of, parse_models
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.inputs.sample import Sample, align
from capaxis._analyses.wording import listed
from capaxis._store.database import Database
from capaxis._version import VERSION
from capaxis.errors import InputError

log = logging.getLogger("capaxis")


@dataclass(frozen=True, eq=False)
class Study:
    """One call's data. ``models`` is empty if none was named and no built-in one is loaded."""

    database: Database
    selection: Selection
    library: FactorLibrary
    key: BridgeKey
    models: tuple[Model, ...]

    def sample(self, key: BridgeKey | None = None, *, also: Sequence[Factor] = ()) -> Sample:
        """The common sample of the study's bridge, or of ``key``'s, the models and ``also``."""
        key, period = key or self.key, self.selection.period
        require_bridge(self.database, key)
        factors = self.library.returns([*factors_of(self.models), *also], key.frequency)
        if not factors:
            raise no_models(self.selection.frequency)
        return align(read_bridge(self.database, key, period), self.models, factors, period)

    def provenance(self, inference: Inference, sample: Sample | None = None) -> dict[str, Any]:
        provenance = build_provenance(self.database) | sample_provenance(inference, sample)
        if file := self.selection.factor_file:
            with file.open("rb") as content:
                checksum = hashlib.file_digest(content, "sha256").hexdigest()
            provenance["is_synthetic"] |= self.library.is_file_synthetic
            provenance["factor_file"] = {
                "name": file.name,
                "sha256": checksum,
                "units": self.selection.units,
            }
        return provenance


def open_study(
    database: Database,
    selection: Selection,
    *,
    frequency: str = "daily",
    schedule: str = "annual_jul",
) -> Study:
    """``frequency`` and ``schedule`` are the analysis's defaults."""
    library = FactorLibrary(database, selection.factor_file, selection.units)
    named = parse_models(selection.models, library.factors())
    key = _daily_key(database, selection, schedule)
    prefers_daily = selection.frequency is None and frequency == "daily"
    if prefers_daily and (reason := _why_not_daily(database, library, key, selection, named)):
        log.info("Using monthly returns, because %s.", reason)
        frequency = "monthly"
    key = key.at(selection.frequency or frequency, selection.aggregation or "sum")
    _check_aggregation(key, selection.aggregation)
    require_bridge(database, key)
    if months := incomplete_months(database, key, selection.period):
        log.info("Left out as incomplete: %s.", listed(months))
    return Study(database, selection, library, key, named or library.built_in_models(key.frequency))


def within(study: Study, period: Period) -> Study:
    return replace(study, selection=replace(study.selection, period=period))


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
    if sample is not None:
        provenance["models"] = {m.name: list(map(str, m.factors)) for m in sample.models}
        provenance["dates_lost"] = {name: len(dates) for name, dates in sample.lost.items()}
    return provenance


def _daily_key(database: Database, selection: Selection, default_schedule: str) -> BridgeKey:
    axis = axis_as_built(database, selection.axis)
    key = BridgeKey(axis, selection.bridge, selection.schedule or default_schedule, "daily", "sum")
    if key.is_coarse and key.has_own_axis:
        raise InputError("Size deciles are ordered by market cap. Drop --axis, or use stocks.")
    if not key.is_public:
        return key
    if selection.schedule not in (None, "annual_jul"):
        raise InputError(
            "French forms his size portfolios each July, so public deciles have no "
            f"{selection.schedule} schedule. Drop --schedule."
        )
    return replace(key, schedule="annual_jul")


def _why_not_daily(
    database: Database,
    library: FactorLibrary,
    key: BridgeKey,
    selection: Selection,
    named: Sequence[Model],
) -> str | None:
    if selection.aggregation == "compound":
        return "compound aggregation makes months"
    if key.is_public and not has_bridge(database, key) and has_bridge(database, key.at("monthly")):
        return "French's daily size portfolios are not loaded"
    for factor in factors_of(named):
        if library.has([factor], "monthly") and not library.has([factor], "daily"):
            return f"{factor} has no daily form"
    if not named and library.built_in_models("monthly") and not library.built_in_models("daily"):
        return "no built-in model has its daily factors loaded"
    return None


def _check_aggregation(key: BridgeKey, asked: str | None) -> None:
    if asked == "compound" and key.frequency == "daily":
        raise InputError(
            "--aggregation compound makes months out of days, so it cannot go with daily returns. "
            "Use --frequency monthly."
        )
    if asked == "sum" and key.is_compound:
        log.info("French's monthly portfolios are compound, so that aggregation is used.")
