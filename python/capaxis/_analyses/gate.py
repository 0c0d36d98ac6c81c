"""The market gate: a bridge test presumes that the model prices the bridge's own market."""

from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.curves import records_frame, verdict_p
from capaxis._analyses.inputs.bridges import BridgeKey, read_totals
from capaxis._analyses.inputs.models import Factor, Model, factors_of
from capaxis._analyses.inputs.options import Inference
from capaxis._analyses.inputs.sample import annual_bp, design_of, factor_matrix, verdict_rule
from capaxis._analyses.inputs.study import Study
from capaxis._analyses.wording import listed, p_text
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.verdict import LEVEL
from capaxis.errors import InputError

MIN_DAILY_R_SQUARED = 0.999
GATE_RULE = f"p ≥ {LEVEL} and a daily R² ≥ {MIN_DAILY_R_SQUARED}"
_FIELDS = "model schedule frequency n_obs alpha_bp t p p_small p_verdict r2 daily_r2 passes_gate"


def market_gate(study: Study, key: BridgeKey, inference: Inference) -> pd.DataFrame:
    """A record for each model whose market regression can be run at the key's frequency."""
    records = _regressions(study, key, inference)
    daily = (
        records if key.frequency == "daily" else _regressions(study, key.at("daily"), Inference())
    )
    daily_r_squared = {record["model"]: record["r2"] for record in daily}
    for record in records:
        record["daily_r2"] = daily_r_squared.get(record["model"], np.nan)
        record["passes_gate"] = _passes(record["p_verdict"], record["daily_r2"])
    return records_frame(records) if records else pd.DataFrame(columns=_FIELDS.split())


def gate_warnings(gate: pd.DataFrame, key: BridgeKey) -> list[str]:
    """One sentence for all the models of a gate that fail it, or nothing."""
    failed = gate[gate["passes_gate"].eq(False)]
    if failed.empty:
        return []
    mispriced = failed[failed["p_verdict"] < LEVEL]
    distant = failed[failed["daily_r2"] < MIN_DAILY_R_SQUARED]
    causes = []
    if len(mispriced):
        alphas = (
            f"{row.model} ({row.alpha_bp:,.1f} bp a year, {row.frequency} {p_text(row.p_verdict)})"
            for row in mispriced.itertuples()
        )
        causes.append(f"it has an alpha under {listed(alphas)}")
    if len(distant):
        causes.append(
            f"its daily R² is under {MIN_DAILY_R_SQUARED} (at best {distant['daily_r2'].max():.5f})"
            f" for {listed(distant['model'].unique())}"
        )
    market = key.describe(with_frequency=False)
    return [
        f"The market gate fails for the bridge's own market ({market}): {'; '.join(causes)}. "
        "A zero curve would then not show that the model prices this market. See `capaxis market`."
    ]


def market_provider(study: Study, model: Model, frequency: str) -> str | None:
    """Whose risk-free rate goes with the model: its market factor's provider, or else anyone's."""
    own = sorted(model.factors, key=lambda factor: factor.name != "mkt_rf")
    providers = [*(factor.provider for factor in own), "ff3", "ff5", "q5"]
    return next((p for p in providers if study.library.has([Factor(p, "rf")], frequency)), None)


def market_and_factors(
    study: Study, key: BridgeKey
) -> tuple[pd.Series, dict[Factor, pd.Series], dict[Model, Factor]]:
    """The market's total return and the factors on their common dates, and each model's rate.

    Models without factors or a risk-free rate at the key's frequency are left out.
    """
    rates = {
        model: Factor(provider, "rf")
        for model in study.models
        if study.library.has(model.factors, key.frequency)
        and (provider := market_provider(study, model, key.frequency))
    }
    market = read_totals(study.database, key, study.selection.period)["market"]
    returns = study.library.returns([*factors_of(rates), *rates.values()], key.frequency)
    dates = reduce(pd.Index.intersection, (r.index for r in returns.values()), market.index)
    return market[dates], {factor: r[dates] for factor, r in returns.items()}, rates


def _regressions(study: Study, key: BridgeKey, inference: Inference) -> list[dict[str, Any]]:
    market, returns, rates = market_and_factors(study, key)
    rule = verdict_rule(market.index)
    records = []
    for model, rate in rates.items():
        try:
            design = design_of(model, factor_matrix(returns, model.factors), span="")
        except InputError:
            continue  # too few dates at this frequency, which the caller reports as unchecked
        excess = (market - returns[rate]).to_numpy() * annual_bp(key.frequency)
        lags = inference.lags(key.frequency, len(market))
        estimate = estimate_alphas(design, excess, lags)
        p, p_small = estimate.p.item(), estimate.p_small.item()
        records.append(
            {
                "model": model.name,
                **vars(key),
                "n_obs": len(market),
                "hac_lags": lags,
                "provider": rate.provider,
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
