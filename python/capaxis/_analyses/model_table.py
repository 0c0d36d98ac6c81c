"""The table of models with which `atlas` and `zoo` end: how each does over all the axes."""

from collections.abc import Sequence

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.axes import Axes
from capaxis._analyses.records import groups, records_frame
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.wording import listed
from capaxis._render import Column, Table
from capaxis._stats.factor_map import max_sharpe
from capaxis._stats.verdict import LEVEL


def narrow(field: str, heading: str, spec: str) -> Column:
    """In LaTeX its heading's last word goes on a second line, so that the table fits a page."""
    first, last = heading.replace("%", r"\%").rsplit(maxsplit=1)
    return Column(field, heading, spec, tex=rf"\shortstack[r]{{{first}\\{last}}}")


INTERVAL_COLUMNS = (
    narrow("delta_ise_lower_bp2", "95% from", ",.0f"),
    Column("delta_ise_upper_bp2", "to", ",.0f"),
    Column("better", "Better"),
)


def model_records(axes: Axes, tests: pd.DataFrame) -> pd.DataFrame:
    """A record for each model, from ``tests``, which has one for each axis and model."""
    sample, by_model, records = axes.longest, dict(groups(tests, "model")), []
    grs = show.grs_column(sample.source)[0].field
    for model in axes.models:
        rows, factors = by_model[model.name], sample.matrix(model.factors)
        judged = rows[rows["is_rejected"].notna()]
        counts = {
            "n_rejected_alone": (judged["p_ise_flip"] < LEVEL).sum(),
            "n_rejected": judged["is_rejected"].sum(),
            "n_rejected_grs": (judged[grs] < LEVEL).sum() if judged[grs].notna().any() else None,
        }
        record = {
            "model": model.name,
            "n_axes": len(rows),
            "mean_iae_bp": rows["iae_bp"].mean(),
            "mean_ise_bp2": rows["ise_bp2"].mean(),
            **(counts if len(judged) else dict.fromkeys(counts)),
            "sharpe": max_sharpe(factors, sample.source.periods_per_year, sample.n_before),
        }
        if axes.against:
            record["against"] = axes.against.name
            record |= axes.compare(axes.against, model) if model != axes.against else {}
        records.append(record)
    return records_frame(records).drop(columns="hac_lags", errors="ignore")


def against_findings(models: pd.DataFrame) -> list[str]:
    if "better" not in models:
        return []
    rival = models["against"].iloc[0]
    others = models[models["model"] != rival]
    outcomes = {
        "is better than": others["better"] == rival,
        "is worse than": others["better"] == others["model"],
        "cannot be told from": others["better"].isna(),
    }
    clauses = [
        f"{words} {listed(others.loc[rows, 'model'])}"
        for words, rows in outcomes.items()
        if rows.any()
    ]
    return [f"By the mean squared error over the axes, {rival} {'; it '.join(clauses)}."]


def sharpe_note(sample: Sample) -> str:
    if sample.split:
        return "Sharpe is the later annual Sharpe ratio of the factors' earlier tangency portfolio."
    return "Sharpe is the highest annual Sharpe ratio that a model's factors can reach."


def models_table(
    name: str, axes: Axes, models: pd.DataFrame, rejected: Sequence[Column], rejected_note: str
) -> Table:
    """``rejected`` and its note are the analysis's own way to allow for the number of tests."""
    sample = axes.longest
    has_grs, has_rival = bool(models["n_rejected_grs"].notna().any()), "better" in models
    return Table(
        name,
        f"The models over {axes.count}: {axes.setting}",
        models,
        (
            show.MODEL,
            narrow("mean_iae_bp", "Mean IAE", ",.1f"),
            narrow("n_rejected_alone", "Rejected alone", ",.0f"),
            *rejected,
            *[narrow("n_rejected_grs", "By GRS", ",.0f")] * has_grs,
            Column("sharpe", "Sharpe", ".2f"),
            *(narrow("delta_ise_bp2", "ISE gap", ",.0f"), *INTERVAL_COLUMNS) * has_rival,
        ),
        notes=(
            "IAE, the integrated absolute error, is an alpha curve's average distance from zero, "
            "in basis points (bp) a year. Rejected alone counts the axes that reject the model at "
            "5%, by sign flips.",
            rejected_note,
            *[f"{show.grs_column(sample.source)[1]} It is not adjusted."] * has_grs,
            sharpe_note(sample),
            *[
                "The ISE gap is the mean integrated squared error, in bp², less "
                f"{axes.against and axes.against.name}'s. A model is better if the interval leaves "
                "out zero."
            ]
            * has_rival,
            show.BEYOND_NOTE,
            axes.note,
        ),
        is_headline=True,
    )
