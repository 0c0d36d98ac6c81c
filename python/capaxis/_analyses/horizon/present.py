"""How the steps are shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.horizon.compute import Steps
from capaxis._analyses.records import groups
from capaxis._analyses.study.options import Inference
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.wording import listed
from capaxis._render import Chart, Column, Result, Table

_NAMES = {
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


def result(numbers: Steps) -> HorizonResult:
    table, sample = numbers.table, numbers.sample
    return HorizonResult(
        **numbers.carried,
        curves=numbers.curves,
        findings=_findings(table),
        exhibits=(
            _walk_table(table, sample),
            _verdict_table(table, sample, numbers.inference),
            _chart(numbers.curves, sample),
        ),
    )


def _findings(table: pd.DataFrame) -> tuple[str, ...]:
    moves = table.dropna(subset="change_sa_bp")
    largest = moves.loc[moves["change_sa_bp"].abs().groupby(moves["model"], sort=False).idxmax()]
    causes = [
        f"{_CAUSES[step]} for "
        + listed(f"{row.model} ({row.change_sa_bp:+,.1f} bp)" for row in rows.itertuples())
        for step, rows in groups(largest, "step")
    ]
    findings = [
        "From daily to monthly returns, the average pricing error changes most on "
        f"{'; and on '.join(causes)}."
    ]
    verdicts = table.groupby("model", sort=False)["is_rejected"].nunique()
    if changed := list(verdicts.index[verdicts > 1]):
        findings.append(f"The verdict changes along the way for {listed(changed)}.")
    return tuple(findings)


def _walk_table(table: pd.DataFrame, sample: Sample) -> Table:
    levels = {step: rows.set_index("model") for step, rows in groups(table, "step")}
    walk = pd.DataFrame(
        {f"{step}_level": rows["sa_bp"] for step, rows in levels.items()}
        | {step: rows["change_sa_bp"] for step, rows in levels.items()}
    )

    setting = sample.source.describe(with_frequency=False)

    def change(step: str) -> Column:
        return Column(step, f"+ {_NAMES[step].lower()}", "+,.1f")

    return Table(
        "horizon",
        f"Average pricing error from daily to monthly returns: {setting}",
        walk.reset_index(),
        (
            show.MODEL,
            Column("daily_level", "Daily", ",.1f"),
            change("summed_factors"),
            change("monthly_factors"),
            Column("monthly_factors_level", "= Paper's monthly", ",.1f"),
            change("compound"),
            Column("compound_level", "= Monthly", ",.1f"),
        ),
        notes=(
            show.SA_NOTE,
            "The steps sum the bridge and the daily factors within each month; put the provider's "
            "monthly factors in their place, which gives the paper's monthly result; and compound "
            "each holding's return, which gives ours.",
            _ORDER_NOTE,
            show.BEYOND_NOTE,
            sample.note,
        ),
    )


def _verdict_table(table: pd.DataFrame, sample: Sample, inference: Inference) -> Table:
    value = Column(f"p_ise{inference.suffix(sample.rule)}", "", "p", stars="p_verdict")
    named = table.assign(step=table["step"].map(_NAMES))
    frame, columns = show.spread(named, rows="model", across="step", value=value)
    notes = (
        f"These are p-values of the {inference.test_for(sample.rule)} test.",
        *show.stars_notes(table),
    )
    return Table(
        "horizon_tests",
        "The test of a zero curve at each step",
        frame,
        (show.MODEL, *columns),
        notes,
    )


def _chart(curves: pd.DataFrame, sample: Sample) -> Chart:
    source = sample.source
    panels = tuple(
        show.curve_panel(
            source,
            (show.curve_line(_NAMES[step], curve, source) for step, curve in groups(rows, "step")),
            title=model,
        )
        for model, rows in groups(curves, "model")
    )
    title = f"Curves from daily to monthly: {source.describe(with_frequency=False)}"
    return Chart("horizon", title, panels, (show.BEYOND_NOTE, sample.note))
