"""Settle what a user left open, and give the sample, the market gate and the doubts."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import pandas as pd

from capaxis._analyses.study import doubts
from capaxis._analyses.study.factors import FactorLibrary
from capaxis._analyses.study.gate import Gate, MarketFit, fit_market
from capaxis._analyses.study.models import Factor, Model, factors_of, parse_models
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.sample import Sample, align, dates_with
from capaxis._analyses.study.source import FalseReturn, Source
from capaxis._analyses.wording import listed_briefly
from capaxis._doubts import Doubt, Severity
from capaxis._progress import progress_bar
from capaxis.errors import InputError

log = logging.getLogger("capaxis")


@dataclass(frozen=True, eq=False)
class Study:
    """Some models on one source. There are none if none was named and no default one is loaded.

    Attributes
    ----------
    also : factors beside the models' that the sample must have.
    found, facts : doubts and provenance that belong to the call, and not to its source.
    part_of : a wider study's sample, and those of its dates that this one keeps to.
    """

    source: Source
    library: FactorLibrary
    models: tuple[Model, ...]
    selection: Selection
    inference: Inference
    also: tuple[Factor, ...] = ()
    found: tuple[Doubt, ...] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)
    part_of: tuple[Sample, pd.DatetimeIndex] | None = None

    @cached_property
    def sample(self) -> Sample:
        if self.part_of:
            return self.part_of[0].on(self.part_of[1]).fitted()
        source, selection = self.source.require(), self.selection
        factors = self.library.returns(self._factors, source.frequency)
        if not factors:
            raise self.library.no_models(selection.frequency)
        if empty := [str(factor) for factor, returns in factors.items() if returns.empty]:
            raise InputError(
                f"{listed_briefly(empty)} has no return. A signal's factor needs both big and "
                "small stocks with high and with low values of it. Leave it out of the model."
            )
        sample = align(source, self.models, factors, selection.period, self._left_out)
        return replace(sample, split=selection.split).fitted()

    @cached_property
    def gate(self) -> Gate:
        return self.gate_over(self.sample.period)

    @cached_property
    def doubts(self) -> list[Doubt]:
        """All that bear on any result from this sample."""
        found = self.gate.doubts(self.source.part_of_market(self.sample.period))
        return [*self._here(found), *self.data_doubts]

    @cached_property
    def data_doubts(self) -> list[Doubt]:
        """All but the market gate's."""
        sample = self.sample
        # With the dates that were left out, so that a reader learns what is false about them.
        period = Period.spanning(sample.common_dates, sample.source.frequency)
        found = [
            *doubts.of_false_returns(sample, self._false_returns),
            *self.found,
            *sample.source.doubts(period),
            *doubts.of_sample(sample, self.inference),
            *doubts.of_factors(sample, self.library, self.selection.own_factors),
        ]
        return self._here(found)

    def _here(self, found: Iterable[Doubt]) -> list[Doubt]:
        here = self.source.scope
        return [replace(each, scope=replace(here, models=each.scope.models)) for each in found]

    @property
    def provenance(self) -> dict[str, Any]:
        source = self.sample.source if self._factors else self.source
        provenance = source.provenance | self.inference.provenance | {**self.facts}
        if self._factors:
            provenance["models"] = {m.name: list(map(str, m.factors)) for m in self.models}
            provenance["dates_lost"] = {name: len(own) for name, own in self.sample.lost.items()}
            provenance["dates_left_out"] = list(self.sample.left_out.strftime("%Y-%m-%d"))
        if own := self.selection.own_factors:
            facts = own.rows.attrs
            provenance["is_synthetic"] |= bool(facts["is_synthetic"])
            provenance["factor_file"] = {
                "name": facts["name"],
                "sha256": facts["sha256"],
                "units": own.units,
            }
        return provenance

    def of(self, source: Source) -> "Study":
        """The same models and dates, on another bridge."""
        library = replace(self.library, schedule=source.schedule or self.library.schedule)
        return replace(self, source=source, library=library, part_of=None)

    def at(self, frequency: str, aggregation: str | None = None) -> "Study":
        return self.of(self.source.at(frequency, aggregation))

    def on(self, dates: pd.DatetimeIndex) -> "Study":
        """Some of the sample's dates, at least one."""
        return replace(self, part_of=(self.sample, dates))

    def market_factor(self, model: Model) -> Factor:
        market = self.sample.bridge.market_by_date
        return self.library.market_factor(model, market, self.source.frequency)

    def risk_free(self, model: Model) -> pd.Series:
        """The rate that goes with the model's market, on the sample's dates, or else zero."""
        frequency, dates = self.source.frequency, self.sample.dates
        rate = self.library.risk_free(self.market_factor(model), frequency)
        if rate is None:
            return pd.Series(0.0, dates)
        return self.library.returns([rate], frequency)[rate].reindex(dates)

    def gate_over(self, period: Period) -> Gate:
        fit = self._fit_market(period, self.inference)
        if self.source.frequency == "daily":
            return Gate.of(fit, fit)
        by_day = self.at("daily")
        return Gate.of(
            fit,
            by_day._fit_market(period, Inference())
            if self.source.has_quick_days and by_day.source.exists
            else None,
        )

    def _fit_market(self, period: Period, inference: Inference) -> MarketFit:
        market = self.source.market(period).dropna()
        market = market.drop(dates_with(self._left_out, market.index, self.source.frequency))
        dates = market.index.to_numpy().tobytes()
        # A signal's factor is sorted when its library's first source is, so no other may share it.
        factors = self.library if self.selection.own_signals else self.selection.own_factors
        return self.source.once(
            ("market", dates, self.models, factors, inference.hac_lags),
            lambda: fit_market(self.source, market, self.library, self.models, inference),
        )

    @property
    def _factors(self) -> list[Factor]:
        return [*factors_of(self.models), *self.also]

    @cached_property
    def _false_returns(self) -> list[FalseReturn]:
        """A stock that is not on the axis may still be in a factor made from the stocks."""
        providers = {factor.provider for factor in self._factors}
        of_factors = (
            cases for name, cases in self.library.from_stocks.items() if name in providers
        )
        return [*self.source.false_returns(), *chain.from_iterable(of_factors)]

    @property
    def _left_out(self) -> list[FalseReturn]:
        return [] if self.selection.keep_suspect else self._false_returns


def studies_of(
    sources: Sequence[Source],
    library: FactorLibrary,
    selection: Selection,
    inference: Inference,
    frequency: str = "daily",
) -> list[Study]:
    """A study of each source, all with the same models and at one frequency.

    ``frequency`` is the analysis's default.
    """
    named = parse_models(selection.models, library.factors(), selection.region)
    prefers_daily = selection.frequency is None and frequency == "daily"
    if prefers_daily and (reason := _why_not_daily(sources, library, selection, named)):
        log.info("Using monthly returns, because %s.", reason)
        frequency = "monthly"
    frequency = selection.frequency or frequency
    if selection.aggregation == "compound" and frequency == "daily":
        raise InputError(
            "--aggregation compound makes months out of days, so it cannot go with daily returns. "
            "Use --frequency monthly."
        )
    sources = [source.at(frequency, selection.aggregation).require() for source in sources]
    if selection.aggregation == "sum" and any(source.is_compound for source in sources):
        log.info("Returns that were loaded by month are compound, so that aggregation is used.")
    models = named or library.default_models(frequency)
    return [Study(source, library, models, selection, inference) for source in sources]


def with_samples(studies: Sequence[Study]) -> tuple[list[Study], list[Doubt]]:
    """Among many axes, one that gives no sample is named and left out. One at least must remain."""
    kept, errors = [], {}
    with progress_bar() as update:
        for number, study in enumerate(studies):
            update(f"Ordering by {study.source.axis_name}", number / len(studies))
            try:
                _ = study.sample, [study.sample.design(model) for model in study.models]
                kept.append(study)
            except InputError as error:
                errors[study.source.axis_name] = error
    if not kept:
        raise next(iter(errors.values()))
    if not errors:
        return kept, []
    short = f"No test could be made along {listed_briefly(errors)}."
    reasons = " ".join(dict.fromkeys(map(str, list(errors.values())[:3])))
    return kept, [Doubt("untested_axes", Severity.WARNING, short, reasons)]


def _why_not_daily(
    sources: Sequence[Source],
    library: FactorLibrary,
    selection: Selection,
    named: Sequence[Model],
) -> str | None:
    if selection.aggregation == "compound":
        return "compound aggregation makes months"
    for source in sources:
        if source.frequencies == ["monthly"]:
            return f"no daily ones are loaded for {source.subject}"
    for factor in factors_of(named):
        if library.has([factor], "monthly") and not library.has([factor], "daily"):
            return f"{factor} has no daily form"
    if not named and library.built_in_models("monthly") and not library.built_in_models("daily"):
        return "no built-in model has its daily factors loaded"
    return None
