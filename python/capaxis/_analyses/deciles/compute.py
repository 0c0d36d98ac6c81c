"""Measure each decile's share of the market, and test its bridge beside the stocks'."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses.curves import diagnose_sample, stacked
from capaxis._analyses.inputs.caveats import caveats, data_caveats, inference_caveats
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study, open_studies
from capaxis._analyses.layout import Numbers
from capaxis._analyses.sources.base import StoredSource
from capaxis._analyses.sources.opening import open_source
from capaxis._store.database import Database
from capaxis.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False)
class Deciles(Numbers):
    """Without a model there is no ``sample``, and ``tests`` and ``curves`` are empty."""

    tests: pd.DataFrame
    curves: pd.DataFrame
    months: pd.DatetimeIndex
    source: StoredSource
    sample: Sample | None
    inference: Inference


def deciles(database: Database, selection: Selection, inference: Inference) -> Deciles:
    (study,) = open_studies([open_source(database, selection).in_buckets()], selection)
    source = study.source
    sample = study.sample() if study.models else None
    period = sample.period if sample else selection.period
    months = source.bucket_months(period)
    if months.empty:
        raise InputError("There are no deciles between --start and --end. Widen the dates.")

    tests = curves = pd.DataFrame()
    if sample:
        tests, curves = _both_bridges(study, sample, inference)
        warnings = [*caveats(study, sample), *inference_caveats(sample, inference)]
    else:
        no_curve = f"No curve is drawn. {study.library.no_models(None)}"
        warnings = [*data_caveats(source, period), no_curve]
    return Deciles(
        table=_concentration(months).assign(
            bridge=source.name, schedule=source.schedule, axis=source.axis
        ),
        tests=tests,
        curves=curves,
        months=pd.DatetimeIndex(months["month"].unique()),
        source=source,
        sample=sample,
        inference=inference,
        warnings=warnings,
        provenance=study.provenance(inference, sample),
    )


def _concentration(months: pd.DataFrame) -> pd.DataFrame:
    return months.groupby("decile", as_index=False).agg(
        mean_cap_share=("cap_share", "mean"),
        median_cap_share=("cap_share", "median"),
        max_cap_share=("cap_share", "max"),
        mean_n_stocks=("n_stocks", "mean"),
        effective_n_stocks=("effective_n_stocks", "mean"),
        top_five_share=("top_five_share", "mean"),
        n_months=("month", "size"),
    )


def _both_bridges(
    study: Study, sample: Sample, inference: Inference
) -> tuple[pd.DataFrame, pd.DataFrame]:
    samples = [sample]
    if stocks := study.source.in_stocks():
        samples.append(study.of(stocks).sample().on(sample.dates))
    diagnoses = {s.source.name: diagnose_sample(s, inference) for s in samples}
    curves = [diagnosis.curves.assign(bridge=bridge) for bridge, diagnosis in diagnoses.items()]
    return stacked([d.table for d in diagnoses.values()]), stacked(
        curves, first=["model", "bridge"]
    )
