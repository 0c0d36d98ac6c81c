"""The market gate: a bridge test presumes that the model prices the bridge's own market."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.records import records_frame
from capaxis._analyses.study.factors import FILE_PROVIDER, FactorLibrary
from capaxis._analyses.study.models import Factor, Model, factors_of
from capaxis._analyses.study.options import FREQUENCIES, Inference
from capaxis._analyses.study.sample import design_of, factor_matrix, verdict_rule
from capaxis._analyses.study.source import Source
from capaxis._analyses.wording import listed, p_text
from capaxis._doubts import Doubt, Scope, Severity
from capaxis._stats.alignment import find_shift
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.verdict import LEVEL
from capaxis.errors import InputError

MIN_DAILY_R_SQUARED = 0.999
GATE = "The market gate, a check that a model prices the whole market,"
GATE_RULE = f"p ≥ {LEVEL} and a daily R² ≥ {MIN_DAILY_R_SQUARED}"
# How much a failure matters. Under the first, the factors describe some other market.
_UNRELATED_R_SQUARED, _NEAR_R_SQUARED, _NEAR_ALPHA_BP = 0.5, 0.99, 25
MONTHLY_RULE = f"Without days, it fails at a monthly R² under {_NEAR_R_SQUARED}."
_FIELDS = "model schedule frequency n_obs alpha_bp t p p_small p_verdict r2 daily_r2 passes_gate"


@dataclass(frozen=True, eq=False)
class MarketFit:
    """The market's regression on each model that has factors at the source's frequency.

    Attributes
    ----------
    records : one for each model whose regression could be run.
    market : its total return, on the dates that the models' factors and their rates all have.
    without_rate : the market factor of each model that has no risk-free rate.
    """

    records: list[dict[str, Any]]
    market: pd.Series
    without_rate: dict[str, Factor]


@dataclass(frozen=True, eq=False)
class Gate:
    """A model passes or fails, by `GATE_RULE`. How far off it is sets only a doubt's severity."""

    fit: MarketFit
    records: pd.DataFrame

    @classmethod
    def of(cls, fit: MarketFit, daily: MarketFit | None) -> "Gate":
        daily_r_squared = {each["model"]: each["r2"] for each in daily.records} if daily else {}
        records = []
        for record in fit.records:
            r_squared = daily_r_squared.get(record["model"], np.nan)
            passes = _passes(record["p_verdict"], r_squared, record["r2"])
            records.append(record | {"daily_r2": r_squared, "passes_gate": passes})
        return cls(
            fit, records_frame(records) if records else pd.DataFrame(columns=_FIELDS.split())
        )

    def passes(self, models: Sequence[str]) -> list[bool | None]:
        passes = dict(zip(self.records["model"], self.records["passes_gate"], strict=True))
        return [passes.get(model) for model in models]

    def doubts(self, part: str | None) -> Iterator[Doubt]:
        """``part`` is what stands in for the market, which even right factors may not price."""
        records = self.records
        r_squared = records["daily_r2"].astype(float).fillna(records["r2"].astype(float))
        records = records.assign(best_r2=r_squared, has_alpha=records["p_verdict"] < LEVEL)
        if len(unrelated := records[r_squared < _UNRELATED_R_SQUARED]):
            yield _other_market(unrelated, part)
        if len(failed := records[records["passes_gate"].eq(False)]):
            yield _failure(failed, part)
        if without := self.fit.without_rate:
            yield _zero_rate(without)


def fit_market(
    source: Source,
    market: pd.Series,
    library: FactorLibrary,
    models: Sequence[Model],
    inference: Inference,
) -> MarketFit:
    frequency = source.frequency
    models = [model for model in models if len(market) and library.has(model.factors, frequency)]
    own = {model: library.market_factor(model, market, frequency) for model in models}
    rates = {model: library.risk_free(factor, frequency) for model, factor in own.items()}
    returns = library.returns([*factors_of(models), *filter(None, rates.values())], frequency)
    dates = reduce(pd.Index.intersection, (r.index for r in returns.values()), market.index)
    factors, rule = {f: series[dates] for f, series in returns.items()}, verdict_rule(dates)
    records = []
    for model, rate in rates.items():
        _require_in_step(own[model], returns[own[model]], market, frequency)
        try:
            design = design_of(model, factor_matrix(factors, model.factors), span="")
        except InputError:
            continue  # too few dates at this frequency, which the caller reports as unchecked
        excess = (market[dates] - (factors[rate] if rate else 0.0)).to_numpy() * source.annual_bp
        lags = inference.lags(frequency, len(dates))
        estimate = estimate_alphas(design, excess, lags)
        p, p_small = estimate.p.item(), estimate.p_small.item()
        records.append(
            {
                "model": model.name,
                **source.fields,
                "n_obs": len(dates),
                "hac_lags": lags,
                "provider": (rate or own[model]).provider,
                "alpha_bp": estimate.alpha.item(),
                "t": estimate.t.item(),
                "p": p,
                "t_small": estimate.t_small.item(),
                "p_small": p_small,
                # A market that is exactly a factor has no error, and so no p-value. It passes.
                "p_verdict": rule.verdict_p(*np.nan_to_num([p, p_small], nan=1.0)),
                "r2": design.r_squared(excess),
            }
        )
    without_rate = {model.name: own[model] for model, rate in rates.items() if rate is None}
    return MarketFit(records, market[dates], without_rate)


def _require_in_step(factor: Factor, returns: pd.Series, market: pd.Series, frequency: str) -> None:
    shift = find_shift(returns.reindex(market.index).to_numpy(), market.to_numpy())
    if shift:
        provider = "NAME" if factor.provider == FILE_PROVIDER else factor.provider
        raise InputError(
            f"{factor} is dated {shift.words(FREQUENCIES[frequency].unit)}, or the market is off "
            f"the other way: they correlate {shift.unshifted:.2f} as they stand, and "
            f"{shift.correlation:.2f} once shifted. Correct the dates, or run `capaxis load FILE "
            f"--provider {provider} --shift date={-shift.periods} --mode replace` and "
            "`capaxis build`."
        )


def _passes(p_value: float, daily_r_squared: float, r_squared: float) -> bool | None:
    """False if either half of the rule fails, and otherwise None if either cannot be checked.

    Without days, a monthly R² that is far too low settles that half.
    """
    is_far = np.isnan(daily_r_squared) and r_squared < _NEAR_R_SQUARED
    if p_value < LEVEL or daily_r_squared < MIN_DAILY_R_SQUARED or is_far:
        return False
    return None if np.isnan([p_value, daily_r_squared]).any() else True


def _other_market(records: pd.DataFrame, part: str | None) -> Doubt:
    unless = f", unless that is because this one is {part}" if part else ""
    return Doubt(
        "other_market",
        Severity.ALARM,
        f"Do not rely on the result for {listed(records['model'])}: the factors describe some "
        f"other market{unless}.",
        f"They explain at most {records['best_r2'].max():.1%} of this one's variance.",
        Scope(models=tuple(records["model"])),
    )


def _failure(records: pd.DataFrame, part: str | None) -> Doubt:
    here = f" Here that market is {part}." if part else ""
    has_large_alpha = records["has_alpha"] & (records["alpha_bp"].abs() >= _NEAR_ALPHA_BP)
    matters = (has_large_alpha | (records["best_r2"] < _NEAR_R_SQUARED)).any()
    causes = (
        f"an alpha of {row.alpha_bp:,.1f} bp a year under {row.model} ({p_text(row.p_verdict)})"
        if row.has_alpha
        else f"an R² of {np.floor(row.best_r2 * 1e4) / 1e4:.4f} on {row.model}"
        for row in records.itertuples()
    )
    return Doubt(
        "market_gate",
        Severity.WARNING if matters else Severity.NOTE,
        f"{GATE} fails for {listed(records['model'])}.{here}",
        f"The market has {listed(causes)}, and a pass needs {GATE_RULE}. The curve shows only "
        "errors within the market, so it misses this one.",
        Scope(models=tuple(records["model"])),
    )


def _zero_rate(market_factors: dict[str, Factor]) -> Doubt:
    providers = dict.fromkeys(factor.provider for factor in market_factors.values())
    owners = listed("your factors" if name in (FILE_PROVIDER, "") else name for name in providers)
    return Doubt(
        "zero_rate",
        Severity.WARNING,
        f"The risk-free rate is taken as zero in the market gate and the GRS test, because there "
        f"is no rf in {owners}.",
        "If the market factor is in excess of a rate, add that rate as a column named rf. The "
        "alpha curve does not depend on it.",
        Scope(models=tuple(market_factors)),
    )
