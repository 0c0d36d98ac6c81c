"""Daily alphas with leads and lags of the factors (paper, sections 4.9 and 7.3)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import functional_fields, stacked, verdict_p
from capaxis._analyses.inputs.caveats import caveats
from capaxis._analyses.inputs.models import Model
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.inputs.sample import Sample, min_observations
from capaxis._analyses.inputs.study import open_study
from capaxis._analyses.wording import listed
from capaxis._render import Chart, Column, Line, Panel, Result, Table
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.functionals import summarize
from capaxis._stats.lead_lag import HALF_WINDOWS, LeadLag
from capaxis._stats.regression import CollinearError, Design
from capaxis._stats.verdict import LEVEL, VerdictRule
from capaxis._store.database import Database
from capaxis.errors import InputError

_FIELDS = ["model", "k", "n_obs", "naive_bp", "rank_alpha_bp", "rank_t"]
_PLOTTED_WINDOWS = (1, 5, 21)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LeadLagResult(Result):
    """Corrected rank-area alphas, with a record for each model and half-window k."""

    curves: pd.DataFrame
    """``model, k, p``, the corrected ``alpha_bp``, and ``naive_bp`` on the same days."""
    betas: pd.DataFrame
    """``model, k, factor, p``, the summed ``beta`` and the ``naive_beta``.

    The rows with no ``p`` are the rank-area portfolio's.
    """


def lead_lag(database: Database, selection: Selection, inference: Inference) -> LeadLagResult:
    if selection.frequency == "monthly":
        raise InputError("Leads and lags are in trading days. Drop --frequency monthly.")
    study = open_study(database, replace(selection, frequency="daily"))
    sample = study.sample()
    lags = inference.lags("daily", sample.n_obs)
    records, curves, betas = [], [], []
    for model in sample.models:
        sample.design(model)  # refuses collinear factors by name
        for k in HALF_WINDOWS:
            window = LeadLag(sample.matrix(model.factors), k)
            record = {"model": model.name, "k": k, "n_obs": window.n_obs, **vars(sample.key)}
            if designs := _designs(window):
                curve = _curve(sample, window, *designs).assign(model=model.name, k=k)
                curves.append(curve)
                betas.append(_betas(sample, model, window, *designs))
                record |= _rank_area_fields(sample, window, *designs, lags)
                record |= functional_fields(
                    summarize(curve["alpha_bp"].to_numpy(), sample.bridge.grid)
                )
            records.append(record)
    if not curves:
        raise InputError(f"The sample ({sample.span}) is too short for leads and lags. Widen it.")

    table = stacked([pd.DataFrame(records)], first=_FIELDS)
    all_curves = stacked(curves, first=["model", "k"])
    return LeadLagResult(
        table=table,
        curves=all_curves,
        betas=stacked(betas, first=["model", "k"]),
        findings=_findings(table),
        warnings=(*caveats(study, sample), *_withheld(table)),
        provenance=study.provenance(inference, sample),
        exhibits=(
            _profile_table(table, sample, lags),
            _profile_chart(table, sample),
            _curve_chart(all_curves, sample),
        ),
    )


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
    rule = VerdictRule(window.n_obs, sample.rule.n_months)
    before, after = (
        estimate_alphas(design, sample.rank_area_bp[window.rows], lags)
        for design in (naive, corrected)
    )
    tests = {
        "rank_t": after.t.item(),
        "rank_t_small": after.t_small.item(),
        "p_sa": after.p.item(),
        "p_sa_small": after.p_small.item(),
        "p_verdict": verdict_p(rule, after.p.item(), after.p_small.item()),
    }
    return {
        "hac_lags": lags,
        "naive_bp": before.alpha.item(),
        "naive_t": before.t.item(),
        "naive_p_verdict": verdict_p(rule, before.p.item(), before.p_small.item()),
        "rank_alpha_bp": after.alpha.item(),
        **(tests if window.is_testable else dict.fromkeys(tests, np.nan)),
    }


def _curve(sample: Sample, window: LeadLag, naive: Design, corrected: Design) -> pd.DataFrame:
    returns = sample.bridge_bp[window.rows]
    alphas = {"alpha_bp": corrected.alphas(returns), "naive_bp": naive.alphas(returns)}
    return pd.DataFrame({"p": sample.bridge.grid, **alphas})


def _betas(
    sample: Sample, model: Model, window: LeadLag, naive: Design, corrected: Design
) -> pd.DataFrame:
    returns = sample.bridge.returns[window.rows], sample.bridge.rank_area[window.rows, None]
    points = np.append(sample.bridge.grid, np.nan)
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


def _findings(table: pd.DataFrame) -> tuple[str, ...]:
    """Each model at the widest window that can be tested."""
    widest = table.dropna(subset="p_verdict").groupby("model", sort=False).tail(1)
    if widest.empty:
        return ("The sample is too short to test a corrected alpha.",)
    was, now = widest["naive_p_verdict"] < LEVEL, widest["p_verdict"] < LEVEL
    outcomes = {
        "is no longer significant at 5%": was & ~now,
        "stays significant at 5%": was & now,
        "becomes significant at 5%": ~was & now,
    }
    sentences = [
        f"With leads and lags, the rank-area alpha {outcome} for "
        + listed(
            f"{row.model} ({row.rank_alpha_bp:,.0f} bp at k = {row.k}, from {row.naive_bp:,.0f} on "
            "the same days)"
            for row in widest[rows].itertuples()
        )
        + "."
        for outcome, rows in outcomes.items()
        if rows.any()
    ]
    return tuple(sentences) or (
        "No model's rank-area alpha is significant at 5%, either without leads and lags or with "
        "the most that the sample can test.",
    )


def _withheld(table: pd.DataFrame) -> list[str]:
    first = table[table["rank_t"].isna()].groupby("model", sort=False)["k"].min()
    if first.empty:
        return []
    windows = listed(f"{model} from k = {k}" for model, k in first.items())
    return [
        "The t-statistic is withheld where regressors outnumber a tenth of the days, and the alpha "
        f"too where the days cannot identify it: {windows}."
    ]


def _profile_table(table: pd.DataFrame, sample: Sample, lags: int) -> Table:
    frame, columns = show.spread(
        table.assign(k="k=" + table["k"].astype(str)),
        rows="model",
        across="k",
        value=Column("rank_alpha_bp", "", ",.0f", stars="p_verdict"),
    )
    narrowest = table[table["k"] == HALF_WINDOWS[0]]
    return Table(
        "lead_lag",
        f"Lead-lag-corrected rank-area alpha, in bp a year: {sample.key.describe()}",
        frame.merge(narrowest[["model", "naive_bp", "naive_p_verdict"]]),
        (show.MODEL, Column("naive_bp", "Naive", ",.0f", stars="naive_p_verdict"), *columns),
        notes=(
            "Each factor enters with k leads and k lags, which cost the sample k days at each end.",
            f"Naive is the uncorrected alpha on the days of k = {HALF_WINDOWS[0]}.",
            show.STARS_NOTE,
            *_withheld(table),
            show.basis_note(sample.rule, lags),
            sample.note,
        ),
    )


def _profile_chart(table: pd.DataFrame, sample: Sample) -> Chart:
    lines = tuple(
        Line(
            model,
            [0, *rows["k"]],
            [rows["naive_bp"].iloc[0], *rows["rank_alpha_bp"]],
            model=model,
            style="markers",
        )
        for model, rows in show.groups(table, "model")
    )
    panel = Panel("Leads and lags k (days)", "Rank-area alpha (bp a year)", lines, y_rules=(0,))
    title = f"Rank-area alpha by lead-lag window: {sample.key.describe()}"
    return Chart("lead_lag", title, (panel,), ("k = 0 is the naive estimate.", sample.note))


def _curve_chart(curves: pd.DataFrame, sample: Sample) -> Chart:
    panels = []
    for model, rows in show.groups(curves[curves["k"].isin(_PLOTTED_WINDOWS)], "model"):
        by_k = show.groups(rows, "k")
        naive = Line("naive", by_k[0][1]["p"], by_k[0][1]["naive_bp"], style="dashed")
        corrected = (show.curve_line(f"k = {k}", curve, sample.key) for k, curve in by_k)
        panels.append(show.curve_panel(sample.key, [naive, *corrected], title=model))
    title = f"Lead-lag-corrected curves: {sample.key.describe()}"
    return Chart("lead_lag_curves", title, tuple(panels), (sample.note,))
