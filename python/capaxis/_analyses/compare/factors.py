"""What a comparison of two models learns from their factors alone."""

import numpy as np
import pandas as pd

from capaxis._analyses.compare.decomposition import only_in
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.sample import Sample
from capaxis._stats.factor_map import max_sharpe
from capaxis._stats.spanning import compare_sharpe, spanning_regression
from capaxis.errors import InputError

SPANNING_FIELDS = ["factor", "model", "alpha_bp", "t", "p", "r2"]


def distinct_models(sample: Sample) -> tuple[Model, Model]:
    first, second = sample.models[0], sample.models[-1]
    if sample.has_one_curve(first, second):
        raise InputError(
            f"{first.name} and {second.name} are identical models: their factors span the same "
            "returns, so they have one curve. Name two that differ."
        )
    return first, second


def sharpe_fields(sample: Sample, lags: int) -> dict[str, float]:
    """Out of sample there is no test, because the ratios are no longer maxima."""
    a, b = (sample.matrix(model.factors) for model in sample.models)
    periods = sample.source.periods_per_year
    p = np.nan if sample.split else compare_sharpe(a, b, lags=lags, periods_per_year=periods).p
    sharpe_a, sharpe_b = (max_sharpe(each, periods, sample.n_before) for each in (a, b))
    return {"sharpe_a": sharpe_a, "sharpe_b": sharpe_b, "p_sharpe": p}


def spanning_frame(sample: Sample, lags: int) -> pd.DataFrame:
    """Each factor that B adds, regressed on A; then each that it drops, regressed on B.

    These are fits in sample, so a split sample has none.
    """
    first, second = sample.models
    records = []
    for owner, other in () if sample.split else ((second, first), (first, second)):
        for factor in only_in(owner, other):
            returns = sample.factors[factor].to_numpy() * sample.source.annual_bp
            fit = spanning_regression(sample.matrix(other.factors), returns, lags)
            records.append((str(factor), other.name, fit.alpha, fit.t, fit.p, fit.r_squared))
    return pd.DataFrame(records, columns=SPANNING_FIELDS)
