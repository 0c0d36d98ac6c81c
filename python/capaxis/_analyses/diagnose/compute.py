"""Diagnose models on the warehouse's bridges, under one schedule or several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from capaxis._analyses.curves import diagnose_sample, stacked, verdicts
from capaxis._analyses.gate import Gate, market_gate
from capaxis._analyses.grs import grs_tests
from capaxis._analyses.inputs.caveats import caveats, inference_caveats
from capaxis._analyses.inputs.options import Inference, Selection, choice
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study, open_study
from capaxis._analyses.layout import Numbers
from capaxis._analyses.wording import listed, p_text
from capaxis._store.database import Database
from capaxis._store.schedules import SCHEDULES


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnoses(Numbers):
    """``sample`` is the first schedule's."""

    curves: pd.DataFrame
    sample: Sample
    inference: Inference
    gate: Gate


def diagnose(
    database: Database, selection: Selection, inference: Inference, schedules: Sequence[str] = ()
) -> Diagnoses:
    """Several ``schedules`` are set side by side, in place of the selection's one."""
    names = list(dict.fromkeys(choice("schedule", name, SCHEDULES) for name in schedules))
    study = open_study(database, replace(selection, schedule=names[0]) if names else selection)
    studies = [study, *(study.of(study.source.under(name)) for name in names[1:])]
    parts = [_one_schedule(each, inference) for each in studies]
    return replace(
        parts[0],
        table=stacked([part.table for part in parts]),
        curves=stacked([part.curves for part in parts]),
        warnings=[warning for part in parts for warning in part.warnings],
    )


def _one_schedule(study: Study, inference: Inference) -> Diagnoses:
    """Each record has its own warnings. The result has the same, worded for all models at once."""
    sample = study.sample()
    study = study.within(sample.period)
    diagnosis = diagnose_sample(sample, inference)
    table, gate = diagnosis.table, market_gate(study, inference)
    reversals = _reversed_by_compounding(study, sample, table, inference)
    shared = [*caveats(study, sample), *inference_caveats(sample, inference)]

    def warnings_for(models: Sequence[str]) -> list[str]:
        reversed_here = _reversal_warnings(reversals[reversals["model"].isin(models)])
        return list(dict.fromkeys([*gate.of(models).warnings, *shared, *reversed_here]))

    models = list(table["model"])
    table["passes_gate"] = gate.passes(models)
    if (covered := study.source.axis_coverage(sample.period)) is not None:
        table["cap_covered"] = covered.mean()
    table["warnings"] = [warnings_for([model]) for model in models]
    return Diagnoses(
        table=table.join(grs_tests(study, sample, inference)),
        curves=diagnosis.curves,
        sample=sample,
        inference=inference,
        gate=gate,
        warnings=warnings_for(models),
        provenance=study.provenance(inference, sample),
    )


def _reversed_by_compounding(
    study: Study, sample: Sample, table: pd.DataFrame, inference: Inference
) -> pd.DataFrame:
    """The compound bridge's records, for the models whose summed monthly verdict it reverses."""
    source = sample.source
    if source.frequency == "daily" or source.is_compound or not sample.rule.gives_verdict:
        return table[:0]
    compound = verdicts(study.at("monthly", "compound").sample(), inference)
    return compound[compound["is_rejected"] != table["is_rejected"]]


def _reversal_warnings(reversals: pd.DataFrame) -> list[str]:
    if reversals.empty:
        return []
    changes = (
        f"{row.model} is {'rejected' if row.is_rejected else 'not rejected'} "
        f"({p_text(row.p_verdict)})"
        for row in reversals.itertuples()
    )
    schedule = SCHEDULES[reversals["schedule"].iloc[0]]
    return [
        f"The verdict depends on how days are added up. Under {schedule} with --aggregation "
        f"compound, {listed(changes)}. See `capaxis horizon`."
    ]
