"""Diagnose each axis, and adjust the p-values for having looked at them all."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from capaxis._analyses.axes import Axes, open_axes
from capaxis._analyses.curves import diagnose_study
from capaxis._analyses.layout import Numbers
from capaxis._analyses.model_table import model_records
from capaxis._analyses.records import stacked
from capaxis._analyses.study.doubts import of_family
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.study import Study
from capaxis._stats.functionals import summarize
from capaxis._stats.sign_flips import flip_family
from capaxis._store.database import Database

_FIRST = ["axis", "model"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Atlas(Numbers):
    """The axes share their dates."""

    models: pd.DataFrame
    curves: pd.DataFrame
    axes: Axes


def atlas(
    database: Database,
    selection: Selection,
    inference: Inference,
    axes: Sequence[str] = (),
    against: str | None = None,
) -> Atlas:
    """By default, every axis that is loaded."""
    opened = open_axes(database, selection, inference, axes, against=against).on_common_dates()
    tables, curves = [], []
    for study in opened.studies:
        diagnosis = diagnose_study(study)
        tables.append(diagnosis.table.drop(columns="warnings").assign(capm_sa_bp=_capm_area(study)))
        curves.append(diagnosis.curves.assign(axis=study.source.axis))
    table = _with_family_verdicts(stacked(tables, first=_FIRST), opened)
    return Atlas(
        table=table.assign(region=selection.region),
        models=model_records(opened, table),
        curves=stacked(curves, first=_FIRST),
        axes=opened,
        basis=opened.basis(*of_family(opened.longest, len(table), inference), has_every_gate=True),
    )


def _capm_area(study: Study) -> float:
    """The signed area under the first model's market alone: the error that factors must remove."""
    sample = study.sample
    capm = Model("CAPM", (study.market_factor(study.models[0]),))
    return summarize(sample.design(capm).alphas(sample.bridge_bp), sample.grid).sa


def _with_family_verdicts(table: pd.DataFrame, axes: Axes) -> pd.DataFrame:
    scores = [own for of_axis in zip(*axes.scores.values(), strict=True) for own in of_axis]
    p_family = flip_family(scores, draws=axes.inference.draws, seed=axes.inference.seed).p_family
    verdicts = [axes.longest.rule.rejects(p_value) for p_value in p_family]
    is_opposite = table["sa_bp"] * table["capm_sa_bp"] < 0
    overshoots = [verdict and bool(o) for verdict, o in zip(verdicts, is_opposite, strict=True)]
    # These describe `diagnose`'s verdict, which the family's replaces.
    return table.drop(columns=["p_verdict", "p_verdict_mc_se", "test"]).assign(
        p_family=p_family, is_rejected=verdicts, is_overshoot=overshoots
    )
