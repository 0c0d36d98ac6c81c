"""Diagnose each axis, and adjust the p-values for having looked at them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import pandas as pd

from capaxis._analyses.curves import diagnose_sample, stacked
from capaxis._analyses.gate import Gate, market_factor, market_gate
from capaxis._analyses.grs import grs_tests
from capaxis._analyses.inputs.bridges import read_totals
from capaxis._analyses.inputs.caveats import caveats, family_caveats
from capaxis._analyses.inputs.models import Model
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.inputs.sample import Sample, span_of
from capaxis._analyses.inputs.study import Study, open_studies
from capaxis._analyses.layout import Numbers
from capaxis._analyses.sources.opening import every_axis, open_source
from capaxis._analyses.wording import listed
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
    gate: Gate


def atlas(
    database: Database, selection: Selection, inference: Inference, axes: Sequence[str] = ()
) -> Atlas:
    """By default, every axis that is loaded."""
    studies, skipped = _studies(database, selection, axes)
    samples, shortened = _on_common_dates([study.sample() for study in studies])
    studies = [study.within(samples[0].period) for study in studies]
    tables, curves, gates = [], [], []
    for study, sample in zip(studies, samples, strict=True):
        diagnosis, gate = diagnose_sample(sample, inference), market_gate(study, inference)
        table = diagnosis.table.join(grs_tests(study, sample, inference))
        passes = gate.passes(list(table["model"]))
        tables.append(table.assign(passes_gate=passes, capm_sa_bp=_capm_area(study, sample)))
        curves.append(diagnosis.curves.assign(axis=sample.source.axis))
        gates.append(gate)
    table = _with_family_verdicts(stacked(tables, first=_FIRST), samples, inference)
    # In the warnings, the first axis's market stands for all, and the last set of portfolios too.
    of_stocks = [study.source for study in studies if study.source.in_stocks()]
    return Atlas(
        table=table.assign(region=selection.region),
        curves=stacked(curves, first=_FIRST),
        samples={str(sample.source.axis): sample for sample in samples},
        gate=gates[0],
        warnings=[
            *gates[0].warnings,
            *skipped,
            *shortened,
            *(text for source in of_stocks for text in source.caveats(samples[0].period)),
            *caveats(studies[-1], samples[-1]),
            *family_caveats(samples[0], len(table), inference),
        ],
        provenance=studies[0].provenance(inference, samples[0]),
    )


def _studies(
    database: Database, selection: Selection, axes: Sequence[str]
) -> tuple[list[Study], list[str]]:
    """A study for each axis, and a warning of any loaded axis that lacks the frequency."""
    sources = [open_source(database, own) for own in every_axis(database, selection, axes)]
    if not sources:
        region = "" if selection.region == US else f" --region {selection.region}"
        raise InputError(
            f"An atlas needs sorted portfolios or stock data, and none are built for "
            f"{REGIONS[selection.region]}. Run `capaxis fetch portfolios{region}`, and then "
            "`capaxis build`."
        )
    is_daily_only = any(not source.at("monthly").exists() for source in sources)
    is_mixed = is_daily_only and any(source.why_no_days() for source in sources)
    frequency = selection.frequency or ("monthly" if is_mixed else None)
    lacking = [s for s in sources if frequency and not axes and not s.at(frequency).exists()]
    if not lacking or len(lacking) == len(sources):
        return open_studies(sources, selection), []
    names = listed(str(source.axis) for source in lacking)
    studies = open_studies([source for source in sources if source not in lacking], selection)
    return studies, [f"The atlas leaves out {names}, for which no {frequency} returns are loaded."]


def _on_common_dates(samples: Sequence[Sample]) -> tuple[list[Sample], list[str]]:
    """The samples on the dates that they all have, and a warning if that costs much."""
    common = reduce(pd.Index.intersection, (sample.dates for sample in samples))
    by_length = sorted(samples, key=lambda sample: sample.n_obs)
    shortest, longest = by_length[0], by_length[-1]
    if common.empty:
        spans = "; ".join(f"{sample.source.axis} has {sample.span}" for sample in samples)
        raise InputError(f"The axes have no date in common: {spans}. Choose some with --axis.")
    is_mixed = shortest.source.name != longest.source.name
    warning = (
        f"All axes share one sample, which {shortest.source.axis} cuts to "
        f"{span_of(common, longest.source.frequency)}, although {longest.source.axis} has "
        f"{longest.span}. Choose axes with --axis"
        f"{', or take portfolios alone with --bridge public-deciles' * is_mixed}."
    )
    return [sample.on(common) for sample in samples], [warning] * (
        len(common) < 0.9 * longest.n_obs
    )


def _capm_area(study: Study, sample: Sample) -> float:
    """The signed area under the first model's market alone: the error that factors must remove."""
    market = read_totals(study.source, sample.period)["market"]
    capm = Model("CAPM", (market_factor(study, sample.models[0], market),))
    return summarize(sample.design(capm).alphas(sample.bridge_bp), sample.bridge.grid).sa


def _with_family_verdicts(
    table: pd.DataFrame, samples: Sequence[Sample], inference: Inference
) -> pd.DataFrame:
    scores = [
        alpha_scores(sample.design(model), sample.bridge_bp, sample.bridge.grid)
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
