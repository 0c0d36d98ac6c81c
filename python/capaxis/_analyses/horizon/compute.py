"""Diagnose four samples, each of which differs from the last in one way."""

from dataclasses import dataclass, replace

import pandas as pd

from capaxis._analyses.curves import diagnose_sample
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import stacked
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.period import month_of
from capaxis._analyses.study.sample import BRIDGE, Sample
from capaxis._analyses.study.study import Study
from capaxis._doubts import Doubt, Severity
from capaxis._store.database import Database
from capaxis._text import counted
from capaxis.errors import InputError

STEPS = ("daily", "summed_factors", "monthly_factors", "compound")


@dataclass(frozen=True, kw_only=True, eq=False)
class Steps(Numbers):
    """``sample`` is the last step's."""

    curves: pd.DataFrame
    sample: Sample
    inference: Inference


def horizon(database: Database, selection: Selection, inference: Inference) -> Steps:
    period = selection.period.whole_months()
    study = _at_both_frequencies(
        open_study(database, replace(selection, frequency="daily", period=period), inference)
    )
    daily, by_month = study.sample, study.at("monthly", "compound")
    compound = by_month.sample
    samples = _steps(daily, compound)
    diagnoses = {step: diagnose_sample(sample, inference) for step, sample in samples.items()}

    table = stacked([d.table.assign(step=s) for s, d in diagnoses.items()], first=["model", "step"])
    for field in ("sa_bp", "rank_alpha_bp"):
        table[f"change_{field}"] = table.groupby("model")[field].diff()
    curves = stacked(
        [d.curves.assign(step=s) for s, d in diagnoses.items()], first=["model", "step"]
    )
    point = curves.groupby(["model", "step"]).cumcount()
    curves["change_bp"] = curves.groupby(["model", point])["alpha_bp"].diff()

    monthly = samples["compound"]
    lost = daily.n_obs - samples["daily"].n_obs
    text = (
        f"The steps leave out {counted(lost, 'day')}, in months that are incomplete, that some "
        "input lacks or that hold a false return."
    )
    return Steps(
        table=table,
        curves=curves,
        sample=monthly,
        inference=inference,
        basis=Basis.of(
            by_month, study, also=[Doubt("part_months", Severity.NOTE, text)] * bool(lost)
        ),
    )


def _at_both_frequencies(study: Study) -> Study:
    """By default, only the built-in models that have daily and monthly factors."""
    if study.selection.models:
        return study
    models = tuple(model for model in study.models if study.library.has(model.factors, "monthly"))
    if not models:
        raise study.library.no_models("daily and monthly")
    return replace(study, models=models)


def _steps(daily: Sample, compound: Sample) -> dict[str, Sample]:
    """The four samples, on the months in which every input has every one of the bridge's days."""
    months = compound.dates.intersection(month_of(daily.dates))
    months = months.difference(month_of(daily.lost[BRIDGE]))
    if months.empty:
        raise InputError(
            "No month is complete in both the daily and the monthly data. Load daily and monthly "
            "factors that cover the bridge's dates."
        )
    daily, compound = daily.on(daily.dates[month_of(daily.dates).isin(months)]), compound.on(months)
    source = replace(compound.source, aggregation="sum")
    summed = replace(compound, source=source, bridge=daily.bridge.summed_by_month())
    summed_factors = {f: r.groupby(month_of(daily.dates)).sum() for f, r in daily.factors.items()}
    samples = (daily, replace(summed, factors=summed_factors), summed, compound)
    return dict(zip(STEPS, samples, strict=True))
