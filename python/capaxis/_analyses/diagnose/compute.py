"""Diagnose models on a bridge, under one schedule or several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from capaxis._analyses.curves import diagnose_study
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import stacked
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.options import Inference, Selection, choice
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.study import Study
from capaxis._store.database import Database
from capaxis._store.schedules import SCHEDULES


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnoses(Numbers):
    """``sample`` is the first schedule's."""

    curves: pd.DataFrame
    sample: Sample
    inference: Inference


def diagnose(
    database: Database, selection: Selection, inference: Inference, schedules: Sequence[str] = ()
) -> Diagnoses:
    """Several ``schedules`` are set side by side, in place of the selection's one."""
    names = list(dict.fromkeys(choice("schedule", name, SCHEDULES) for name in schedules))
    first = replace(selection, schedule=names[0]) if names else selection
    study = open_study(database, first, inference)
    return diagnoses(study, *(study.of(study.source.under(name)) for name in names[1:]))


def diagnoses(*studies: Study) -> Diagnoses:
    parts = [diagnose_study(study) for study in studies]
    return Diagnoses(
        table=stacked([part.table for part in parts]),
        curves=stacked([part.curves for part in parts]),
        sample=studies[0].sample,
        inference=studies[0].inference,
        basis=Basis.of(*studies),
    )
