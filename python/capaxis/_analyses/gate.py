"""The market gate: a bridge test presumes that the model prices the bridge's own market."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.curves import records_frame, verdict_p
from capaxis._analyses.inputs.bridges import read_totals
from capaxis._analyses.inputs.models import MARKET_NAMES, Factor, Model, factors_of
from capaxis._analyses.inputs.options import Inference
from capaxis._analyses.inputs.sample import design_of, factor_matrix, verdict_rule
from capaxis._analyses.inputs.study import Study
from capaxis._analyses.wording import listed, p_text
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.verdict import LEVEL
from capaxis.errors import InputError

MIN_DAILY_R_SQUARED = 0.999
GATE_RULE = f"p ≥ {LEVEL} and a daily R² ≥ {MIN_DAILY_R_SQUARED}"
# How loudly a failure is reported. Under the first, the factors describe some other market.
_UNRELATED_R_SQUARED, _NEAR_R_SQUARED, _NEAR_ALPHA_BP = 0.5, 0.99, 25
_FIELDS = "model schedule frequency n_obs alpha_bp t p p_small p_verdict r2 daily_r2 passes_gate"


@dataclass(frozen=True, eq=False)
class Gate:
    """The market's regression on each model, and what to say of it, graded by how far off it is.

    Attributes
    ----------
    records : one for each model whose regression could be run.
    zero_rates : for each model that has no risk-free rate, the warning that says so.
    """

    records: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_FIELDS.split()))
    zero_rates: dict[str, str] = field(default_factory=dict)

    def of(self, models: Sequence[str]) -> "Gate":
        zero_rates = {name: text for name, text in self.zero_rates.items() if name in models}
        return Gate(self.records[self.records["model"].isin(models)], zero_rates)

    def passes(self, models: Sequence[str]) -> list[bool | None]:
        passes = dict(zip(self.records["model"], self.records["passes_gate"], strict=True))
        return [passes.get(model) for model in models]

    @property
    def alarm(self) -> str:
        """What must be read before any verdict, with a space after it. Usually nothing."""
        unrelated = self.records[self._r_squared < _UNRELATED_R_SQUARED]
        if unrelated.empty:
            return ""
        return (
            f"Do not rely on the result for {listed(unrelated['model'].unique())}: the factors "
            f"explain at most {self._r_squared[unrelated.index].max():.1%} of this market's "
            "variance, so they describe some other market. "
        )

    @property
    def warnings(self) -> list[str]:
        failed = self.records[self.records["passes_gate"].eq(False) & ~self._is_near_miss]
        causes = []
        if len(mispriced := failed[failed["p_verdict"] < LEVEL]):
            alphas = (
                f"{row.model} ({row.alpha_bp:,.1f} bp a year, {p_text(row.p_verdict)})"
                for row in mispriced.drop_duplicates("model").itertuples()
            )
            causes.append(f"has an alpha under {listed(alphas)}")
        r_squared = self._r_squared
        if len(distant := self.records[r_squared < _NEAR_R_SQUARED]):
            causes.append(
                f"has an R² of only {r_squared[distant.index].max():.3f} or less on "
                f"{listed(distant['model'].unique())}"
            )
        failure = (
            f"The market gate fails: the whole market {', and '.join(causes)}. The curve shows "
            "only errors within the market, so it misses this one. See `capaxis market`."
        )
        return [*[failure] * bool(causes), *dict.fromkeys(self.zero_rates.values())]

    @property
    def notes(self) -> tuple[str, ...]:
        near = self.records[self.records["passes_gate"].eq(False) & self._is_near_miss]
        if near.empty:
            return ()
        return (
            "The market gate, a check that a model prices the whole market, is narrowly missed by "
            f"{listed(near['model'].unique())}: see `capaxis market`.",
        )

    @property
    def _r_squared(self) -> pd.Series:
        return self.records["daily_r2"].astype(float).fillna(self.records["r2"].astype(float))

    @property
    def _is_near_miss(self) -> pd.Series:
        records = self.records
        has_alpha = (records["p_verdict"] < LEVEL) & (records["alpha_bp"].abs() >= _NEAR_ALPHA_BP)
        return (self._r_squared >= _NEAR_R_SQUARED) & ~has_alpha


@dataclass(frozen=True, eq=False)
class MarketSample:
    """The market's total return, the models' factors and their rates, on their common dates."""

    market: pd.Series
    factors: dict[Factor, pd.Series]
    market_factors: dict[Model, Factor]
    rates: dict[Model, Factor | None]


def market_gate(study: Study, inference: Inference) -> Gate:
    sample = market_sample(study)
    daily = records = _regressions(study, sample, inference)
    if study.source.frequency != "daily":
        by_day = study.at("daily")
        has_days = by_day.source.exists()
        daily = _regressions(by_day, market_sample(by_day), Inference()) if has_days else []
    daily_r_squared = {record["model"]: record["r2"] for record in daily}
    for record in records:
        record["daily_r2"] = daily_r_squared.get(record["model"], np.nan)
        record["passes_gate"] = _passes(record["p_verdict"], record["daily_r2"])
    zero_rates = {
        model.name: study.library.zero_rate_warning(sample.market_factors[model].provider)
        for model, rate in sample.rates.items()
        if rate is None
    }
    return Gate(records_frame(records), zero_rates) if records else Gate(zero_rates=zero_rates)


def market_sample(study: Study) -> MarketSample:
    """Models that have no factors at the study's frequency are left out."""
    library, frequency = study.library, study.source.frequency
    models = [model for model in study.models if library.has(model.factors, frequency)]
    market = read_totals(study.source, study.selection.period)["market"]
    market_factors = {model: market_factor(study, model, market) for model in models}
    rates = {model: library.risk_free(own, frequency) for model, own in market_factors.items()}
    returns = library.returns([*factors_of(models), *filter(None, rates.values())], frequency)
    dates = reduce(pd.Index.intersection, (r.index for r in returns.values()), market.index)
    factors = {factor: series[dates] for factor, series in returns.items()}
    return MarketSample(market[dates], factors, market_factors, rates)


def market_factor(study: Study, model: Model, market: pd.Series) -> Factor:
    """The model's factor that is named as a market, or else the one that moves most with it."""
    for name in MARKET_NAMES:
        if named := [factor for factor in model.factors if factor.name == name]:
            return named[0]
    returns = study.library.returns(model.factors, study.source.frequency)
    both = pd.concat([market, *returns.values()], axis=1, ignore_index=True, sort=False)
    return list(returns)[int(both.corr()[0].iloc[1:].fillna(-1).argmax())]


def _regressions(study: Study, sample: MarketSample, inference: Inference) -> list[dict[str, Any]]:
    source, market = study.source, sample.market
    rule = verdict_rule(market.index)
    records = []
    for model, rate in sample.rates.items():
        try:
            design = design_of(model, factor_matrix(sample.factors, model.factors), span="")
        except InputError:
            continue  # too few dates at this frequency, which the caller reports as unchecked
        excess = (market - (sample.factors[rate] if rate else 0.0)).to_numpy() * source.annual_bp
        lags = inference.lags(source.frequency, len(market))
        estimate = estimate_alphas(design, excess, lags)
        p, p_small = estimate.p.item(), estimate.p_small.item()
        records.append(
            {
                "model": model.name,
                **source.fields,
                "n_obs": len(market),
                "hac_lags": lags,
                "provider": (rate or sample.market_factors[model]).provider,
                "alpha_bp": estimate.alpha.item(),
                "t": estimate.t.item(),
                "p": p,
                "t_small": estimate.t_small.item(),
                "p_small": p_small,
                # A market that is exactly a factor has no error, and so no p-value. It passes.
                "p_verdict": verdict_p(rule, *np.nan_to_num([p, p_small], nan=1.0)),
                "r2": design.r_squared(excess),
            }
        )
    return records


def _passes(p_value: float, daily_r_squared: float) -> bool | None:
    """False if either half of the rule fails, and otherwise None if either cannot be checked."""
    if p_value < LEVEL or daily_r_squared < MIN_DAILY_R_SQUARED:
        return False
    return None if np.isnan([p_value, daily_r_squared]).any() else True
