"""Test the curve's increments over bins that were fixed in advance."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses.curves import stacked
from capaxis._analyses.inputs.caveats import caveats
from capaxis._analyses.inputs.models import Model
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import open_study
from capaxis._analyses.layout import Numbers
from capaxis._analyses.locate import stocks
from capaxis._analyses.sources.base import StoredSource
from capaxis._stats.arrays import Array
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.family import family_test
from capaxis._store.database import Database

_CONTRIBUTOR_FIELDS = ["model", "stock_id", "label", "mean_weight", "alpha_bp"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Increments(Numbers):
    """``bins`` are ranked on ``day``. ``by_stock`` is None where there are no stocks to name."""

    bins: pd.DataFrame
    day: datetime.date
    by_stock: pd.DataFrame | None
    contributors: pd.DataFrame
    source: StoredSource
    sample: Sample
    lags: int


def locate(
    database: Database,
    selection: Selection,
    inference: Inference,
    edges: Sequence[float] | None = None,
) -> Increments:
    study = open_study(database, selection)
    sample, source = study.sample(), study.source
    points = source.grid.bin_edges(edges)
    day = stocks.ranking_day(source, sample.period)
    bins = _bins(source, sample.bridge.grid[points], day)
    lags = inference.lags(source.frequency, sample.n_obs)
    returns = np.diff(sample.bridge_bp[:, points], axis=1)
    table = stacked(
        [bins.join(_increments(sample, model, returns, lags)) for model in sample.models],
        first=["model", "bin", "p_from", "p_to", "increment_bp"],
    ).assign(**sample.fields, hac_lags=lags)

    by_stock, contributors = None, pd.DataFrame(columns=_CONTRIBUTOR_FIELDS)
    if not (missing := stocks.why_no_contributions(source)):
        by_stock = stocks.contributions(source, sample)
        contributors = stocks.largest_contributors(by_stock, [m.name for m in sample.models])
    return Increments(
        table=table,
        bins=bins,
        day=day,
        by_stock=by_stock,
        contributors=contributors,
        source=source,
        sample=sample,
        lags=lags,
        warnings=[*caveats(study, sample), *filter(None, [missing])],
        provenance=study.provenance(inference, sample),
    )


def _bins(source: StoredSource, edges: Array, day: datetime.date) -> pd.DataFrame:
    bins = pd.DataFrame({"bin": range(1, len(edges)), "p_from": edges[:-1], "p_to": edges[1:]})
    return bins.join(stocks.edge_stocks(source, edges[1:], day))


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
