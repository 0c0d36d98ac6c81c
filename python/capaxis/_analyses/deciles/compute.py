"""Measure each decile's share of the market, and test its bridge beside the stocks'."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses.curves import diagnose_sample
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import stacked
from capaxis._analyses.sources.opening import (
    Buckets,
    in_buckets,
    in_stocks,
    open_source,
    open_studies,
)
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.study import Study
from capaxis._doubts import Doubt, Severity
from capaxis._store.database import Database
from capaxis.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False)
class Deciles(Numbers):
    """Without a model there is no ``sample``, and ``tests`` and ``curves`` are empty."""

    tests: pd.DataFrame
    curves: pd.DataFrame
    months: pd.DatetimeIndex
    source: Buckets
    sample: Sample | None
    inference: Inference


def deciles(database: Database, selection: Selection, inference: Inference) -> Deciles:
    buckets = in_buckets(open_source(database, selection))
    (study,) = open_studies(database, [buckets], selection, inference)
    sample = study.sample if study.models else None
    source = in_buckets(sample.source if sample else study.source)
    period = sample.period if sample else selection.period
    months = source.bucket_months(period)
    if months.empty:
        raise InputError("There are no deciles between --start and --end. Widen the dates.")

    tests = curves = pd.DataFrame()
    if sample:
        tests, curves = _both_bridges(study)
        basis = Basis.of(study)
    else:
        why = str(study.library.no_models(None))
        no_curve = Doubt("no_models", Severity.WARNING, "No curve is drawn.", why)
        basis = Basis(study.provenance, (*source.doubts(period), no_curve))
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
        basis=basis,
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


def _both_bridges(study: Study) -> tuple[pd.DataFrame, pd.DataFrame]:
    samples = [study.sample]
    if stocks := in_stocks(study.source):
        samples.append(study.of(stocks).sample.on(study.sample.dates))
    diagnoses = {s.source.name: diagnose_sample(s, study.inference) for s in samples}
    curves = [diagnosis.curves.assign(bridge=bridge) for bridge, diagnosis in diagnoses.items()]
    return stacked([d.table for d in diagnoses.values()]), stacked(
        curves, first=["model", "bridge"]
    )
