"""Estimate each model's alphas with each window of leads and lags."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.curves import functional_fields
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import stacked
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.sample import Sample, min_observations
from capaxis._analyses.wording import listed
from capaxis._doubts import Doubt, Severity
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.functionals import summarize
from capaxis._stats.lead_lag import HALF_WINDOWS, LeadLag
from capaxis._stats.regression import CollinearError, Design
from capaxis._store.database import Database
from capaxis.errors import InputError

_FIELDS = ["model", "k", "n_obs", "naive_bp", "rank_alpha_bp", "rank_t"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Corrections(Numbers):
    curves: pd.DataFrame
    betas: pd.DataFrame
    sample: Sample
    inference: Inference


def lead_lag(database: Database, selection: Selection, inference: Inference) -> Corrections:
    study = open_study(database, replace(selection, frequency="daily"), inference)
    if selection.frequency == "monthly":
        raise InputError("Leads and lags are in trading days. Drop --frequency monthly.")
    sample = study.sample
    lags = inference.lags("daily", sample.n_obs)
    records, curves, betas = [], [], []
    for model in sample.models:
        sample.design(model)  # refuses collinear factors by name
        for k in HALF_WINDOWS:
            window = LeadLag(sample.matrix(model.factors), k)
            record = {"model": model.name, "k": k, "n_obs": window.n_obs, **sample.source.fields}
            if designs := _designs(window):
                curve = _curve(sample, window, *designs).assign(model=model.name, k=k)
                curves.append(curve)
                betas.append(_betas(sample, model, window, *designs))
                record |= _rank_area_fields(sample, window, *designs, lags)
                record |= functional_fields(summarize(curve["alpha_bp"].to_numpy(), sample.grid))
            records.append(record)
    if not curves:
        raise InputError(f"The sample ({sample.span}) is too short for leads and lags. Widen it.")

    table = stacked([pd.DataFrame(records)], first=_FIELDS)
    return Corrections(
        table=table,
        curves=stacked(curves, first=["model", "k"]),
        betas=stacked(betas, first=["model", "k"]),
        sample=sample,
        inference=inference,
        basis=Basis.of(study, also=[Doubt("no_t", Severity.NOTE, t) for t in withheld(table)]),
    )


def withheld(table: pd.DataFrame) -> list[str]:
    first = table[table["rank_t"].isna()].groupby("model", sort=False)["k"].min()
    if first.empty:
        return []
    windows = listed(f"{model} from k = {k}" for model, k in first.items())
    return [
        "The t-statistic is withheld where regressors outnumber a tenth of the days, and the alpha "
        f"too where the days cannot identify it: {windows}."
    ]


def _designs(window: LeadLag) -> tuple[Design, Design] | None:
    """The naive and the corrected regressors, if the trimmed sample identifies them."""
    if window.n_obs < min_observations(window.n_regressors):
        return None
    try:
        return window.naive_design(), window.corrected_design()
    except CollinearError:
        return None


def _rank_area_fields(
    sample: Sample, window: LeadLag, naive: Design, corrected: Design, lags: int
) -> dict[str, Any]:
    rule = replace(sample.rule, n_obs=window.n_obs)
    before, after = (
        estimate_alphas(design, sample.rank_area_bp[window.rows], lags)
        for design in (naive, corrected)
    )
    tests = {
        "rank_t": after.t.item(),
        "rank_t_small": after.t_small.item(),
        "p_sa": after.p.item(),
        "p_sa_small": after.p_small.item(),
        "p_verdict": rule.verdict_p(after.p.item(), after.p_small.item()),
    }
    return {
        "hac_lags": lags,
        "naive_bp": before.alpha.item(),
        "naive_t": before.t.item(),
        "naive_p_verdict": rule.verdict_p(before.p.item(), before.p_small.item()),
        "rank_alpha_bp": after.alpha.item(),
        **(tests if window.is_testable else dict.fromkeys(tests, np.nan)),
    }


def _curve(sample: Sample, window: LeadLag, naive: Design, corrected: Design) -> pd.DataFrame:
    returns = sample.bridge_bp[window.rows]
    alphas = {"alpha_bp": corrected.alphas(returns), "naive_bp": naive.alphas(returns)}
    return pd.DataFrame({"p": sample.grid, **alphas})


def _betas(
    sample: Sample, model: Model, window: LeadLag, naive: Design, corrected: Design
) -> pd.DataFrame:
    returns = sample.bridge.returns[window.rows], sample.bridge.rank_area[window.rows, None]
    points = np.append(sample.grid, np.nan)
    return pd.DataFrame(
        {
            "model": model.name,
            "k": window.k,
            "factor": np.repeat(list(map(str, model.factors)), len(points)),
            "p": np.tile(points, len(model.factors)),
            "beta": np.hstack([window.summed_betas(corrected, r) for r in returns]).ravel(),
            "naive_beta": np.hstack([naive.betas(r) for r in returns]).ravel(),
        }
    )
