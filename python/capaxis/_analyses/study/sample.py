"""One bridge and some models' factors, on the dates that they all have."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.study.bridge import Bridge
from capaxis._analyses.study.models import UNNAMED_MODEL, Factor, Model, built_in_models
from capaxis._analyses.study.options import FREQUENCIES
from capaxis._analyses.study.period import Period, month_of
from capaxis._analyses.study.source import FalseReturn, Source
from capaxis._analyses.wording import date_range, listed
from capaxis._stats.arrays import Array
from capaxis._stats.regression import CollinearError, Design
from capaxis._stats.verdict import MIN_OBS_FOR_VERDICT, VerdictRule
from capaxis._text import counted
from capaxis.errors import InputError

BRIDGE = "the bridge"  # its name among a sample's inputs, in provenance and in messages
_SPARE_OBSERVATIONS = 2  # beyond the regressors, so that a covariance can be estimated
_MOST_FALSE = 0.1  # the share of periods that may be left out, with a verdict still given


@dataclass(frozen=True, eq=False)
class Sample:
    """``factors`` are fractions on the bridge's dates.

    Attributes
    ----------
    lost : each input's dates that some other input lacks.
    left_out : the common dates that were left out for a false return.
    split : if alphas are out of sample, the day from which they are measured.
    """

    source: Source
    bridge: Bridge
    models: tuple[Model, ...]
    factors: Mapping[Factor, pd.Series]
    lost: Mapping[str, pd.DatetimeIndex]
    left_out: pd.DatetimeIndex
    split: datetime.date | None = None

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.bridge.dates

    @property
    def common_dates(self) -> pd.DatetimeIndex:
        """Its own, and those that were left out."""
        return self.dates.union(self.left_out)

    @property
    def n_obs(self) -> int:
        return len(self.dates)

    @property
    def period(self) -> Period:
        return Period.spanning(self.dates, self.source.frequency)

    @cached_property
    def n_before(self) -> int | None:
        """The number of dates before the split."""
        if self.split is None:
            return None
        return self.n_obs - len(Period(self.split).holds(self.dates, self.source.frequency))

    @cached_property
    def rule(self) -> VerdictRule:
        n_false = len(self.left_out)
        is_withheld = n_false > _MOST_FALSE * (n_false + self.n_obs)
        rule = verdict_rule(self.dates[self.n_before :])
        return replace(rule, n_obs=self.n_obs, is_withheld=is_withheld, is_split=bool(self.split))

    @property
    def no_verdict(self) -> str:
        """Why the `rule` gives none, as a clause."""
        if self.rule.is_withheld:
            return "there is no verdict, because too many periods hold a false return"
        return f"there is no verdict, which needs {MIN_OBS_FOR_VERDICT} observations"

    @cached_property
    def grid(self) -> Array:
        """(L,) each point's p."""
        return self.source.grid.shares(self.bridge.realized)

    @cached_property
    def bridge_bp(self) -> Array:
        """(T, L) in annualized basis points, so that its alphas are too."""
        return self.bridge.returns * self.source.annual_bp

    @property
    def rank_area_bp(self) -> Array:
        return self.bridge.rank_area * self.source.annual_bp

    @property
    def fields(self) -> dict[str, Any]:
        """What a record says of its sample."""
        return {
            **self.source.fields,
            "n_obs": self.n_obs,
            "sample_start": self.dates[0],
            "sample_end": self.dates[-1],
            **({"split": self.dates[self.n_before]} if self.n_before else {}),
        }

    @property
    def factor_frame(self) -> pd.DataFrame:
        return pd.DataFrame({str(f): own for f, own in self.factors.items()}).rename_axis("date")

    def matrix(self, factors: Sequence[Factor]) -> Array:
        """(T, K)."""
        return factor_matrix(self.factors, factors)

    def design(self, model: Model) -> Design:
        if model not in self._designs:
            factors = self.matrix(model.factors)
            self._designs[model] = design_of(model, factors, self.span, self.n_before)
        return self._designs[model]

    @cached_property
    def _designs(self) -> dict[Model, Design]:
        return {}

    def has_one_curve(self, first: Model, second: Model) -> bool:
        """Whether two models' factors span the same returns."""
        a, b = (self.design(model).alpha_weights for model in (first, second))
        return bool(np.linalg.norm(a - b) < 1e-8 * np.linalg.norm(a))

    def fitted(self) -> "Sample":
        """With whatever its source estimates fitted on its dates, or on those before the split."""
        before = self.n_before
        if before is not None and min(before, self.n_obs - before) < MIN_OBS_FOR_VERDICT:
            raise InputError(
                f"--split {self.split} leaves {before:,} observations before it and "
                f"{self.n_obs - before:,} from it on, and each side needs {MIN_OBS_FOR_VERDICT}. "
                f"The sample has {self.span}. Move the split, or widen the dates."
            )
        source = self.source.fitted_to(self.dates[:before])
        if source is self.source:
            return self
        return replace(self, source=source, bridge=source.read(self.period).on(self.dates))

    def on(self, dates: pd.DatetimeIndex) -> "Sample":
        """Some of its dates, at least one."""
        factors = {factor: series.reindex(dates) for factor, series in self.factors.items()}
        left_out = self.left_out
        if len(dates) < self.n_obs:
            left_out = Period.spanning(dates, self.source.frequency).holds(left_out, "daily")
        return replace(self, bridge=self.bridge.on(dates), factors=factors, left_out=left_out)

    @cached_property
    def span(self) -> str:
        """Such as "696 months, 1967-01 to 2024-12"."""
        return span_of(self.dates, self.source.frequency)

    @property
    def definitions(self) -> str:
        """The factors of each model that a reader cannot know by its name, and a space."""
        known = built_in_models(self.source.region)
        return "".join(
            f"The model {model.name} holds {listed(map(str, model.factors))}. "
            for model in self.models
            if model not in known and model.name != UNNAMED_MODEL
        )

    @property
    def split_words(self) -> str:
        """What a title adds, such as ", out of sample from 1996-01"."""
        if not self.n_before:
            return ""
        return (
            f", out of sample from {date_range(self.dates[[self.n_before]], self.source.frequency)}"
        )

    @property
    def note(self) -> str:
        return f"{self.source.note}{self.note_on(self.dates)}"

    def note_on(self, dates: pd.DatetimeIndex) -> str:
        """For results that rest on this sample and on others, which together have ``dates``."""
        without = f", without {len(self.left_out):,} for false returns" * bool(len(self.left_out))
        note = f"{self.definitions}Sample: {span_of(dates, self.source.frequency)}{without}."
        if not self.split:
            return note
        return f"{note} Errors are{self.split_words[1:]}, with all else estimated before then."


def align(
    source: Source,
    models: Sequence[Model],
    factors: Mapping[Factor, pd.Series],
    period: Period,
    false_returns: Sequence[FalseReturn] = (),
) -> Sample:
    """Keep the dates in the period that the bridge and every factor have, and that are true."""
    bridge, frequency = source.read(period), source.frequency
    inputs = {BRIDGE: bridge.dates}
    for factor, series in factors.items():
        name, dates = factor.provider or "the factors", period.holds(series.index, frequency)
        inputs[name] = inputs.get(name, dates).intersection(dates)
    common = reduce(pd.Index.intersection, inputs.values())
    if common.empty:
        spans = [
            f"{name} has {span_of(dates, frequency) if len(dates) else 'none'}"
            for name, dates in inputs.items()
        ]
        raise InputError(
            "The bridge and the factors have no date in common"
            f"{'' if period == Period() else ' within --start and --end'}: {'; '.join(spans)}. "
            "Use factors that cover the bridge's dates, or other models or dates."
        )
    lost = {name: dates.difference(common) for name, dates in inputs.items()}
    false = dates_with(false_returns, common, frequency)
    if len(false) == len(common):
        raise InputError(
            f"Every period of the sample ({span_of(common, frequency)}) holds a false return: see "
            "audit.findings. Correct the data, or test them as they are with --keep-suspect."
        )
    dates = common.difference(false)
    returns = {factor: series.reindex(dates) for factor, series in factors.items()}
    return Sample(source, bridge.on(dates), tuple(models), returns, lost, false)


def dates_with(
    false_returns: Sequence[FalseReturn], dates: pd.DatetimeIndex, frequency: str
) -> pd.DatetimeIndex:
    """Those of the days, or months, in which one of the returns falls."""
    is_false = np.zeros(len(dates), bool)
    for case in false_returns:
        first, last = map(pd.Timestamp, Period(case.first, case.last).bounds(frequency))
        is_false[dates.searchsorted(first) : dates.searchsorted(last, "right")] = True
    return dates[is_false]


def factor_matrix(returns: Mapping[Factor, pd.Series], factors: Sequence[Factor]) -> Array:
    return np.column_stack([returns[factor].to_numpy() for factor in factors])


def design_of(model: Model, factors: Array, span: str, n_before: int | None = None) -> Design:
    """The model's regressors, or the reason that they cannot be used on the sample ``span``."""
    needed = min_observations(1 + len(model.factors))
    if len(factors[:n_before]) < needed:
        raise InputError(
            f"{model.name} needs at least {needed} observations, and the sample has {span}. "
            "Widen the dates, or use fewer factors."
        )
    try:
        return Design(factors, n_before)
    except CollinearError as error:
        names = [str(model.factors[column]) for column in error.columns]
        cause = "is constant" if len(names) == 1 else "are collinear"
        raise InputError(
            f"In {model.name}, {listed(names)} {cause} over the sample ({span})"
            f"{' before the split' * bool(n_before)}, so the alpha is not identified. "
            f"Leave {'it' if len(names) == 1 else 'one of them'} out."
        ) from error


def min_observations(n_regressors: int) -> int:
    return n_regressors + _SPARE_OBSERVATIONS


def verdict_rule(dates: pd.DatetimeIndex) -> VerdictRule:
    return VerdictRule(n_obs=len(dates), n_months=month_of(dates).nunique())


def span_of(dates: pd.DatetimeIndex, frequency: str) -> str:
    return f"{counted(len(dates), FREQUENCIES[frequency].unit)}, {date_range(dates, frequency)}"
