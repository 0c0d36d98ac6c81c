"""Diagnose models on the warehouse's bridges, under one schedule or several."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from capaxis._analyses.curves import Diagnosis, diagnose_sample, stacked
from capaxis._analyses.diagnose.result import DiagnoseResult, diagnose_result
from capaxis._analyses.gate import gate_warnings, market_gate
from capaxis._analyses.inputs.caveats import axis_coverage, caveats
from capaxis._analyses.inputs.options import SCHEDULES, Inference, Selection, choice
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study, open_study, within
from capaxis._analyses.wording import listed, p_text
from capaxis._store.database import Database
from capaxis.errors import InputError


def diagnose_warehouse(
    database: Database, selection: Selection, schedules: Sequence[str], inference: Inference
) -> DiagnoseResult:
    first, *others = dict.fromkeys(choice("schedule", name, SCHEDULES) for name in schedules)
    study = open_study(database, replace(selection, schedule=first))
    if others and study.key.is_public:
        raise InputError("Public deciles have one schedule, French's annual one. Drop --schedule.")

    sample = study.sample()
    parts = [_one_schedule(study, sample, inference)]
    for schedule in others:
        key = replace(study.key, schedule=schedule)
        parts.append(_one_schedule(study, study.sample(key), inference))
    diagnoses, warnings = zip(*parts, strict=True)
    return diagnose_result(
        Diagnosis(stacked([d.table for d in diagnoses]), stacked([d.curves for d in diagnoses])),
        sample,
        inference,
        warnings=[warning for own in warnings for warning in own],
        provenance=study.provenance(inference, sample),
    )


def _one_schedule(
    study: Study, sample: Sample, inference: Inference
) -> tuple[Diagnosis, list[str]]:
    """The records with their own warnings, and the same warnings worded for all models at once."""
    diagnosis = diagnose_sample(sample, inference)
    table, key = diagnosis.table, sample.key
    study = within(study, sample.period)
    gate = market_gate(study, key, inference)
    reversals = _reversed_by_compounding(study, sample, table, inference)
    shared = caveats(study, sample)

    def warnings_for(models: Sequence[str]) -> list[str]:
        return [
            *shared,
            *gate_warnings(gate[gate["model"].isin(models)], key),
            *_reversal_warnings(reversals[reversals["model"].isin(models)]),
        ]

    passes = dict(zip(gate["model"], gate["passes_gate"], strict=True))
    table["passes_gate"] = [passes.get(model) for model in table["model"]]
    if key.has_own_axis:
        table["cap_covered"] = axis_coverage(study.database, key, sample.period).mean()
    table["warnings"] = [warnings_for([model]) for model in table["model"]]
    return diagnosis, warnings_for(list(table["model"]))


def _reversed_by_compounding(
    study: Study, sample: Sample, table: pd.DataFrame, inference: Inference
) -> pd.DataFrame:
    """The compound bridge's records, for the models whose summed monthly verdict it reverses."""
    key = sample.key
    if key.frequency == "daily" or key.is_compound or not sample.rule.gives_verdict:
        return table[:0]
    compound = diagnose_sample(study.sample(key.at("monthly", "compound")), inference).table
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
