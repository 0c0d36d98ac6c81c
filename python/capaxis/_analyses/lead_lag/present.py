"""How the corrected alphas are shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.lead_lag.compute import Corrections, withheld
from capaxis._analyses.records import groups
from capaxis._analyses.study.options import Inference
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.wording import listed
from capaxis._render import Chart, Column, Line, Panel, Result, Table
from capaxis._stats.lead_lag import HALF_WINDOWS
from capaxis._stats.verdict import LEVEL
from capaxis._text import counted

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


def result(numbers: Corrections) -> LeadLagResult:
    table, sample = numbers.table, numbers.sample
    return LeadLagResult(
        **numbers.carried,
        curves=numbers.curves,
        betas=numbers.betas,
        findings=_findings(table, sample),
        exhibits=(
            _profile_table(table, sample, numbers.inference),
            _profile_chart(table, sample),
            _curve_chart(numbers.curves, sample),
        ),
    )


def _naive(table: pd.DataFrame) -> pd.DataFrame:
    """Each model's uncorrected alpha, on the days of the narrowest window."""
    return table.loc[table["k"] == HALF_WINDOWS[0], ["model", "naive_bp", "naive_p_verdict"]]


def _findings(table: pd.DataFrame, sample: Sample) -> tuple[str, ...]:
    """Each model at the widest window that can be tested."""
    if not sample.rule.gives_verdict:
        return (f"For a corrected alpha {sample.no_verdict}.",)
    widest = table.dropna(subset="p_verdict").groupby("model", sort=False).tail(1)
    if widest.empty:
        return ("The sample is too short to test a corrected alpha.",)
    widest = widest.drop(columns=["naive_bp", "naive_p_verdict"]).merge(_naive(table))
    was, now = widest["naive_p_verdict"] < LEVEL, widest["p_verdict"] < LEVEL
    outcomes = {
        "is no longer significant at 5%": was & ~now,
        "stays significant at 5%": was & now,
        "becomes significant at 5%": ~was & now,
    }
    sentences = [
        f"Allowing for late reactions, the average pricing error {outcome} for "
        + listed(
            f"{row.model} (from {row.naive_bp:,.0f} to {row.rank_alpha_bp:,.0f} bp a year, with "
            f"{counted(row.k, 'day')} of leads and lags)"
            for row in widest[rows].itertuples()
        )
        + "."
        for outcome, rows in outcomes.items()
        if rows.any()
    ]
    return tuple(sentences) or (
        "No model's average pricing error is significant at 5%, either without leads and lags or "
        "with the most that the sample can test.",
    )


def _profile_table(table: pd.DataFrame, sample: Sample, inference: Inference) -> Table:
    frame, columns = show.spread(
        table.assign(k="k=" + table["k"].astype(str)),
        rows="model",
        across="k",
        value=Column("rank_alpha_bp", "", ",.0f", stars="p_verdict"),
    )
    return Table(
        "lead_lag",
        f"Lead-lag-corrected rank-area alpha, in bp a year: {sample.source.describe()}",
        frame.merge(_naive(table)),
        (show.MODEL, Column("naive_bp", "Naive", ",.0f", stars="naive_p_verdict"), *columns),
        notes=(
            "The rank-area alpha is the area under the alpha curve, which is the model's average "
            "pricing error along the axis, in basis points (bp) a year.",
            "Each factor enters with k leads and k lags, which cost the sample k days at each end.",
            f"Naive is the uncorrected alpha on the days of k = {HALF_WINDOWS[0]}.",
            show.STARS_NOTE,
            *withheld(table),
            show.basis_note(sample, inference),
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
        for model, rows in groups(table, "model")
    )
    panel = Panel("Leads and lags k (days)", "Rank-area alpha (bp a year)", lines, y_rules=(0,))
    title = f"Rank-area alpha by lead-lag window: {sample.source.describe()}"
    return Chart("lead_lag", title, (panel,), ("k = 0 is the naive estimate.", sample.note))


def _curve_chart(curves: pd.DataFrame, sample: Sample) -> Chart:
    panels = []
    for model, rows in groups(curves[curves["k"].isin(_PLOTTED_WINDOWS)], "model"):
        by_k = groups(rows, "k")
        naive = Line("naive", by_k[0][1]["p"], by_k[0][1]["naive_bp"], style="dashed")
        corrected = (show.curve_line(f"k = {k}", curve, sample.source) for k, curve in by_k)
        panels.append(show.curve_panel(sample.source, [naive, *corrected], title=model))
    title = f"Lead-lag-corrected curves: {sample.source.describe()}"
    return Chart("lead_lag_curves", title, tuple(panels), (sample.note,))
