"""Diagnose each axis, and adjust the p-values for having looked at them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import pandas as pd

from capaxis._analyses.curves import diagnose_study
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import stacked
from capaxis._analyses.sources.opening import every_axis, open_source, open_studies
from capaxis._analyses.study.doubts import of_family
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.sample import Sample, span_of
from capaxis._analyses.study.study import Study, with_samples
from capaxis._analyses.wording import listed_briefly
from capaxis._doubts import Doubt, Severity
from capaxis._stats.functionals import summarize
from capaxis._stats.sign_flips import alpha_scores, flip_family
from capaxis._store.database import Database
from capaxis._store.sorts import REGIONS, US
from capaxis.errors import InputError

_FIRST = ["axis", "model"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Atlas(Numbers):
    """``samples`` has each axis's. They share their dates and models."""

    curves: pd.DataFrame
    samples: dict[str, Sample]


def atlas(
    database: Database, selection: Selection, inference: Inference, axes: Sequence[str] = ()
) -> Atlas:
    """By default, every axis that is loaded."""
    studies, skipped = _studies(database, selection, inference, axes)
    if not axes:
        studies, untested = with_samples(studies)
        skipped += untested
    studies, shortened = _on_common_dates(studies)
    samples, tables, curves = [study.sample for study in studies], [], []
    for study in studies:
        diagnosis = diagnose_study(study)
        tables.append(diagnosis.table.drop(columns="warnings").assign(capm_sa_bp=_capm_area(study)))
        curves.append(diagnosis.curves.assign(axis=study.source.axis))
    table = _with_family_verdicts(stacked(tables, first=_FIRST), samples, inference)
    family = of_family(samples[0], len(table), inference)
    return Atlas(
        table=table.assign(region=selection.region),
        curves=stacked(curves, first=_FIRST),
        samples={str(sample.source.axis): sample for sample in samples},
        basis=Basis.of(*studies, also=[*skipped, *shortened, *family]),
    )


def _studies(
    database: Database, selection: Selection, inference: Inference, axes: Sequence[str]
) -> tuple[list[Study], list[Doubt]]:
    """A study for each axis, and a doubt if a loaded axis lacks the frequency."""
    sources = [open_source(database, own) for own in every_axis(database, selection, axes)]
    if not sources:
        region = "" if selection.region == US else f" --region {selection.region}"
        raise InputError(
            f"An atlas needs sorted portfolios or stock data, and none are built for "
            f"{REGIONS[selection.region]}. Run `capaxis fetch portfolios{region}`, and then "
            "`capaxis build`."
        )
    is_mixed = {("daily",), ("monthly",)} <= {tuple(source.frequencies) for source in sources}
    frequency = selection.frequency or ("monthly" if is_mixed else None)
    lacking = [s for s in sources if frequency and not axes and frequency not in s.frequencies]
    if not lacking or len(lacking) == len(sources):
        return open_studies(database, sources, selection, inference), []
    names = listed_briefly(source.axis_name for source in lacking)
    text = f"The atlas leaves out {names}, for which no {frequency} returns are loaded."
    kept = [source for source in sources if source not in lacking]
    skipped = Doubt("skipped_axes", Severity.WARNING, text)
    return open_studies(database, kept, selection, inference), [skipped]


def _on_common_dates(studies: Sequence[Study]) -> tuple[list[Study], list[Doubt]]:
    """The studies on the dates that they all have, and a doubt if that costs much."""
    samples = sorted((study.sample for study in studies), key=lambda sample: sample.n_obs)
    common = reduce(pd.Index.intersection, (sample.dates for sample in samples))
    shortest, longest = samples[0], samples[-1]
    if common.empty:
        spans = "; ".join(f"{sample.source.axis} has {sample.span}" for sample in samples)
        raise InputError(f"The axes have no date in common: {spans}. Choose some with --axis.")
    is_mixed = shortest.source.name != longest.source.name
    doubt = Doubt(
        "shared_sample",
        Severity.WARNING,
        f"All axes share one sample, which {shortest.source.axis_name} cuts to "
        f"{span_of(common, longest.source.frequency)}.",
        f"Alone, {longest.source.axis_name} has {longest.span}. Choose axes with --axis"
        f"{', or take portfolios alone with --bridge public-deciles' * is_mixed}.",
    )
    return [study.on(common) for study in studies], [doubt] * (len(common) < 0.9 * longest.n_obs)


def _capm_area(study: Study) -> float:
    """The signed area under the first model's market alone: the error that factors must remove."""
    sample = study.sample
    capm = Model("CAPM", (study.market_factor(study.models[0]),))
    return summarize(sample.design(capm).alphas(sample.bridge_bp), sample.grid).sa


def _with_family_verdicts(
    table: pd.DataFrame, samples: Sequence[Sample], inference: Inference
) -> pd.DataFrame:
    scores = [
        alpha_scores(sample.design(model), sample.bridge_bp, sample.grid)
        for sample in samples
        for model in sample.models
    ]
    p_family = flip_family(scores, draws=inference.draws, seed=inference.seed).p_family
    verdicts = [samples[0].rule.rejects(p_value) for p_value in p_family]
    is_opposite = table["sa_bp"] * table["capm_sa_bp"] < 0
    overshoots = [verdict and bool(o) for verdict, o in zip(verdicts, is_opposite, strict=True)]
    # These describe `diagnose`'s verdict, which the family's replaces.
    return table.drop(columns=["p_verdict", "p_verdict_mc_se", "test"]).assign(
        p_family=p_family, is_rejected=verdicts, is_overshoot=overshoots
    )
