"""Test the curve's increments over bins that were fixed in advance."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import stacked
from capaxis._analyses.sources.opening import Buckets, open_study
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.source import Source
from capaxis._doubts import Doubt, Severity
from capaxis._stats.arrays import Array
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.family import family_test
from capaxis._store.database import Database
from capaxis.errors import InputError

_CONTRIBUTOR_FIELDS = ["model", "stock_id", "label", "mean_weight", "alpha_bp", "mean_share"]
_CONTRIBUTORS = 20  # for each model
_EDGE_FIELDS = ["last_rank", "last_stock", "last_market_cap"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Increments(Numbers):
    """``bins`` are ranked on ``day``. ``by_stock`` is None where there are no stocks to name."""

    bins: pd.DataFrame
    day: datetime.date
    by_stock: pd.DataFrame | None
    contributors: pd.DataFrame
    currency: str | None
    sample: Sample
    lags: int


def locate(
    database: Database,
    selection: Selection,
    inference: Inference,
    edges: Sequence[float] | None = None,
) -> Increments:
    study = open_study(database, selection, inference)
    sample, source = study.sample, study.source
    points = source.grid.bin_edges(edges)
    day, held, by_stock, doubts = sample.period.last, None, None, []
    try:
        holdings = source.holdings()
    except InputError as error:
        short = "Market caps and contributing stocks need stock data."
        doubts.append(Doubt("no_stocks", Severity.NOTE, short, str(error)))
    else:
        day, held = holdings.at_last_formation(sample.period)
        by_stock = holdings.contributions(_alpha_weights(sample))
    bins = _bins(sample.source, sample.grid[points], day, held)
    lags = inference.lags(source.frequency, sample.n_obs)
    returns = np.diff(sample.bridge_bp[:, points], axis=1)
    table = stacked(
        [bins.join(_increments(sample, model, returns, lags)) for model in sample.models],
        first=["model", "bin", "p_from", "p_to", "increment_bp"],
    ).assign(**sample.fields, hac_lags=lags)
    return Increments(
        table=table,
        bins=bins,
        day=day,
        by_stock=by_stock,
        contributors=_largest_contributors(by_stock, sample),
        currency=database.info.currency,
        sample=sample,
        lags=lags,
        basis=Basis.of(study, also=doubts),
    )


def _bins(
    source: Source, edges: Array, day: datetime.date, held: pd.DataFrame | None
) -> pd.DataFrame:
    """With the rank, name and cap of the stock that closes each on ``day``, where known."""
    bins = pd.DataFrame({"bin": range(1, len(edges)), "p_from": edges[:-1], "p_to": edges[1:]})
    if isinstance(source, Buckets):
        counts = source.bucket_months(Period(day, day))["n_stocks"][::-1]
        if len(counts) == len(bins) and counts.notna().all():
            bins["last_rank"] = counts.cumsum().to_numpy(dtype=int)
    if held is not None:
        by_share = np.searchsorted(held["cum_share"], edges[1:] - 1e-12) + 1
        bins["last_rank"] = np.clip(bins.get("last_rank", by_share), 1, len(held))
        closing = held.iloc[bins["last_rank"] - 1].reset_index()
        bins[["last_stock", "last_market_cap"]] = closing[["label", "market_cap"]]
    return bins.reindex(columns=["bin", "p_from", "p_to", *_EDGE_FIELDS])


def _alpha_weights(sample: Sample) -> pd.DataFrame:
    """An alpha is a fixed weighting of dates, so one pass over the holdings gives every stock's."""
    weights = (sample.design(model).alpha_weights for model in sample.models)
    columns = {f"model_{n}": own * sample.source.annual_bp for n, own in enumerate(weights)}
    return pd.DataFrame(columns, sample.dates)


def _largest_contributors(by_stock: pd.DataFrame | None, sample: Sample) -> pd.DataFrame:
    """For each model, the stocks with the largest alphas of either sign."""
    if by_stock is None:
        return pd.DataFrame(columns=_CONTRIBUTOR_FIELDS)
    frames = []
    for number, model in enumerate(sample.models):
        own = by_stock.assign(model=model.name, alpha_bp=by_stock[f"model_{number}"])
        frames.append(own.loc[own["alpha_bp"].abs().nlargest(_CONTRIBUTORS).index])
    return stacked(frames)[_CONTRIBUTOR_FIELDS]


def _increments(sample: Sample, model: Model, returns: Array, lags: int) -> pd.DataFrame:
    estimate = estimate_alphas(sample.design(model), returns, lags)
    test = family_test(estimate, sample.rule, lags)
    return pd.DataFrame(
        {
            "model": model.name,
            "increment_bp": estimate.alpha,
            "se_bp": estimate.se,
            "t": estimate.t,
            "p_holm": test.p,
            "t_small": estimate.t_small,
            "p_holm_small": test.p_small,
            "lower_bp": estimate.alpha - test.half_width,
            "upper_bp": estimate.alpha + test.half_width,
            "p_verdict": test.p_verdict,
            "is_flagged": [sample.rule.rejects(p_value) for p_value in test.p_verdict],
        }
    )
