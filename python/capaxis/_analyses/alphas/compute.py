"""Regress each portfolio of an axis on each model, and describe the models' factors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.grs import bin_returns
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.sample import Sample, min_observations
from capaxis._analyses.study.study import Study
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.factor_map import max_sharpe
from capaxis._stats.regression import Design
from capaxis._store.database import Database

SPREAD = "high less low"
_ESTIMATES = ["mean_excess_bp", "alpha_bp", "se_bp", "t", "p_verdict", "r2"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Alphas(Numbers):
    factors: pd.DataFrame
    correlations: pd.DataFrame
    tangency: pd.DataFrame
    sample: Sample
    lags: int


def alphas(database: Database, selection: Selection, inference: Inference) -> Alphas:
    study = open_study(database, selection, inference)
    sample, grid = study.sample, study.source.grid
    lags, edges = inference.lags(study.source.frequency, sample.n_obs), grid.bin_edges()
    returns = pd.DataFrame(bin_returns(study), sample.dates, grid.bin_names(sample.grid[edges]))
    shares = np.diff(sample.bridge.realized[:, edges]).mean(axis=0)
    records = []
    for model in sample.models:
        sample.design(model)  # refuses a model that cannot be estimated, by name
        excess = returns.sub(study.risk_free(model), axis=0)
        excess[SPREAD] = returns.iloc[:, 0] - returns.iloc[:, -1]
        for name, share in zip(excess, [*shares, np.nan], strict=True):
            record = {"model": model.name, "portfolio": name, "cap_share": share}
            records.append(record | _regression(study, model, excess[name].dropna(), lags))
    basis = Basis.of(study)
    return Alphas(
        table=pd.DataFrame(records).assign(**study.source.fields, hac_lags=lags),
        factors=_described(basis.factor_returns, sample, lags),
        correlations=basis.factor_returns.corr(),
        tangency=pd.concat([_tangency(sample, m) for m in sample.models], ignore_index=True),
        sample=sample,
        lags=lags,
        basis=basis,
    )


def _regression(study: Study, model: Model, excess: pd.Series, lags: int) -> dict[str, Any]:
    """A portfolio that is sometimes empty is measured on the dates that it has."""
    if len(excess) < max(min_observations(1 + len(model.factors)), lags + 1):
        return dict.fromkeys(_ESTIMATES, np.nan) | {"n_obs": len(excess)}
    sample = study.sample.on(excess.index)
    design, in_bp = sample.design(model), excess.to_numpy() * sample.source.annual_bp
    estimate = estimate_alphas(design, in_bp, lags)
    betas = zip(model.factors, design.betas(excess.to_numpy()), strict=True)
    return {
        "mean_excess_bp": in_bp.mean(),
        "alpha_bp": estimate.alpha.item(),
        "se_bp": estimate.se.item(),
        "t": estimate.t.item(),
        "p_verdict": sample.rule.verdict_p(estimate.p.item(), estimate.p_small.item()),
        "r2": design.r_squared(in_bp),
        "n_obs": sample.n_obs,
        **{f"beta_{factor}": beta for factor, beta in betas},
    }


def _described(returns: pd.DataFrame, sample: Sample, lags: int) -> pd.DataFrame:
    """A mean is the alpha against no factors."""
    in_bp = returns.to_numpy() * sample.source.annual_bp
    means = estimate_alphas(Design(np.empty((sample.n_obs, 0))), in_bp, lags)
    volatility = in_bp.std(axis=0, ddof=1) / np.sqrt(sample.source.periods_per_year)
    return pd.DataFrame(
        {
            "factor": list(returns),
            "mean_bp": means.alpha,
            "t": means.t,
            "volatility_bp": volatility,
            "sharpe": means.alpha / volatility,
        }
    )


def _tangency(sample: Sample, model: Model) -> pd.DataFrame:
    """Sigma^-1 mu, scaled to add up to one or, if it is net short, to minus one."""
    factors = sample.matrix(model.factors)
    weights = np.linalg.solve(np.atleast_2d(np.cov(factors, rowvar=False)), factors.mean(axis=0))
    return pd.DataFrame(
        {
            "model": model.name,
            "factor": list(map(str, model.factors)),
            "weight": weights / abs(weights.sum()),
            "sharpe": max_sharpe(factors, sample.source.periods_per_year),
        }
    )
