"""Walk from the daily result to the monthly one, changing one thing at a time."""

from dataclasses import dataclass, replace

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import diagnose_sample, stacked
from capaxis._analyses.inputs.caveats import caveats
from capaxis._analyses.inputs.factors import no_models
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.inputs.period import month_of
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study, open_study
from capaxis._analyses.wording import counted, listed
from capaxis._render import Chart, Column, Result, Table
from capaxis._store.database import Database
from capaxis.errors import InputError

STEPS = {
    "daily": "Daily",
    "summed_factors": "Summed days",
    "monthly_factors": "Monthly factors",
    "compound": "Compound bridge",
}
_CAUSES = {
    "summed_factors": "summing days into months",
    "monthly_factors": "using the provider's monthly factors",
    "compound": "compounding the bridge",
}
_ORDER_NOTE = "The steps add up exactly, but the split depends on their order."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HorizonResult(Result):
    """`diagnose`'s record for each model and step, with its change from the step before."""

    curves: pd.DataFrame
    """Each model's curve at each ``step``, and its ``change_bp`` from the step before."""


def horizon(database: Database, selection: Selection, inference: Inference) -> HorizonResult:
    period = selection.period.whole_months()
    study = _at_both_frequencies(
        open_study(database, replace(selection, frequency="daily", period=period))
    )
    daily = study.sample()
    compound = study.sample(study.key.at("monthly", "compound"))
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
    warnings = [*caveats(study, daily), *caveats(study, monthly)]
    if lost := daily.n_obs - samples["daily"].n_obs:
        warnings.append(
            f"The steps leave out {counted(lost, 'day')}, in months that are incomplete or that "
            "some input lacks."
        )
    return HorizonResult(
        table=table,
        curves=curves,
        findings=_findings(table),
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=study.provenance(inference, monthly),
        exhibits=(
            _walk_table(table, monthly),
            _verdict_table(table, monthly),
            _chart(curves, monthly),
        ),
    )


def _at_both_frequencies(study: Study) -> Study:
    """By default, only the built-in models that have daily and monthly factors."""
    if study.selection.models:
        return study
    models = tuple(model for model in study.models if study.library.has(model.factors, "monthly"))
    if not models:
        raise no_models("daily and monthly")
    return replace(study, models=models)


def _steps(daily: Sample, compound: Sample) -> dict[str, Sample]:
    """The four samples, on the months in which every input has every one of the bridge's days."""
    months = compound.dates.intersection(month_of(daily.dates))
    months = months.difference(month_of(daily.lost["the bridge"]))
    if months.empty:
        raise InputError(
            "No month is complete in both the daily and the monthly data. Load daily and monthly "
            "factors that cover the bridge's dates."
        )
    daily, compound = daily.on(daily.dates[month_of(daily.dates).isin(months)]), compound.on(months)
    summed = replace(compound, bridge=daily.bridge.summed_by_month())
    summed_factors = {f: r.groupby(month_of(daily.dates)).sum() for f, r in daily.factors.items()}
    samples = (daily, replace(summed, factors=summed_factors), summed, compound)
    return dict(zip(STEPS, samples, strict=True))


def _findings(table: pd.DataFrame) -> tuple[str, ...]:
    moves = table.dropna(subset="change_sa_bp")
    largest = moves.loc[moves["change_sa_bp"].abs().groupby(moves["model"], sort=False).idxmax()]
    causes = [
        f"{_CAUSES[step]} for "
        + listed(f"{row.model} ({row.change_sa_bp:+,.1f} bp)" for row in rows.itertuples())
        for step, rows in show.groups(largest, "step")
    ]
    findings = [f"From daily to monthly, SA moves most on {'; and on '.join(causes)}."]
    verdicts = table.groupby("model", sort=False)["is_rejected"].nunique()
    if changed := list(verdicts.index[verdicts > 1]):
        findings.append(f"The verdict changes along the way for {listed(changed)}.")
    return tuple(findings)


def _walk_table(table: pd.DataFrame, sample: Sample) -> Table:
    levels = {step: rows.set_index("model") for step, rows in show.groups(table, "step")}
    walk = pd.DataFrame(
        {f"{step}_level": rows["sa_bp"] for step, rows in levels.items()}
        | {step: rows["change_sa_bp"] for step, rows in levels.items()}
    )

    setting = sample.key.describe(with_frequency=False)

    def change(step: str) -> Column:
        return Column(step, f"+ {STEPS[step].lower()}", "+,.1f")

    return Table(
        "horizon",
        f"Signed area from daily to monthly, in bp a year: {setting}",
        walk.reset_index(),
        (
            show.MODEL,
            Column("daily_level", "Daily", ",.1f"),
            change("summed_factors"),
            change("monthly_factors"),
            Column("monthly_factors_level", "= Monthly", ",.1f"),
            change("compound"),
            Column("compound_level", "= Compound", ",.1f"),
        ),
        notes=(
            "The steps sum the bridge and the daily factors within each month; put the provider's "
            "monthly factors in their place, which gives the paper's monthly result; and compound "
            "each holding's return.",
            _ORDER_NOTE,
            show.BEYOND_NOTE,
            sample.note,
        ),
    )


def _verdict_table(table: pd.DataFrame, sample: Sample) -> Table:
    value = Column(f"p_ise{show.suffix_of(sample.rule)}", "", "p", stars="p_verdict")
    named = table.assign(step=table["step"].map(STEPS))
    frame, columns = show.spread(named, rows="model", across="step", value=value)
    basis = "small-sample" if sample.rule.is_short else "the paper's"
    notes = (f"The p-values are {basis}.", *show.stars_notes(table))
    return Table("horizon_tests", "The ISE test at each step", frame, (show.MODEL, *columns), notes)


def _chart(curves: pd.DataFrame, sample: Sample) -> Chart:
    key = sample.key
    panels = tuple(
        show.curve_panel(
            key,
            (show.curve_line(STEPS[step], curve, key) for step, curve in show.groups(rows, "step")),
            title=model,
        )
        for model, rows in show.groups(curves, "model")
    )
    title = f"Curves from daily to monthly: {key.describe(with_frequency=False)}"
    return Chart("horizon", title, panels, (show.BEYOND_NOTE, sample.note))
