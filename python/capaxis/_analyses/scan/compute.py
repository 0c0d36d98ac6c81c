"""Measure what each candidate does to the curve and to the Sharpe ratio."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.curves import functional_fields
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import records_frame
from capaxis._analyses.scan.associations import associations
from capaxis._analyses.scan.candidates import (
    Benchmark,
    absent_library,
    benchmark_of,
    candidates_of,
    left_out_doubts,
    why_unusable,
)
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.doubts import of_family
from capaxis._analyses.study.models import MARKET_NAMES, Factor, Model, parse_models
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.study import Study
from capaxis._stats.added_factors import curve_changes
from capaxis._stats.arrays import Array
from capaxis._stats.factor_map import max_sharpe, on_frontier
from capaxis._stats.functionals import summarize
from capaxis._stats.regression import Design
from capaxis._store.database import Database
from capaxis.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False)
class Scan(Numbers):
    """``base`` is what candidates are added to. ``base_ise`` is None in the paper's scan."""

    left_out: pd.DataFrame
    correlations: pd.DataFrame
    assembled: pd.DataFrame
    benchmark: Benchmark
    base: Model
    base_ise: float | None
    sample: Sample
    inference: Inference


def scan(
    database: Database,
    selection: Selection,
    inference: Inference,
    *,
    providers: Sequence[str] = (),
    with_themes: bool = False,
    base: str | None = None,
    market: str | None = None,
) -> Scan:
    """With a ``base`` model, each candidate's change to the curve is also tested."""
    study = open_study(database, selection, inference, frequency="monthly", schedule="monthly")
    bases = parse_models([] if base is None else [base], study.library.factors(), selection.region)
    benchmark = benchmark_of(replace(study, models=bases or study.models), market)
    model = bases[0] if bases else Model("the market", (benchmark.market,))
    study = replace(study, also=(*benchmark.factors, *model.factors))
    sample = study.sample
    sample.design(model)  # refuses a base that cannot be estimated, by name

    candidates = candidates_of(study, benchmark.market, providers, with_themes)
    candidates = [factor for factor in candidates if factor not in model.factors]
    usable, left_out = _on_the_sample(study, sample, model, candidates)
    table = pd.DataFrame(_record(sample, model, benchmark, *each) for each in usable.items())
    table["is_on_frontier"] = on_frontier(table["iae_bp"].to_numpy(), table["delta_sr"].to_numpy())
    table, base_ise = table.assign(**sample.fields), None
    if bases:
        base_ise = _footprint(sample, sample.design(model))["ise_bp2"]
        table = table.assign(base=model.name, delta_ise_bp2=table["ise_bp2"] - base_ise)
        table = table.join(_changes(sample, model, usable, table["delta_ise_bp2"], inference))

    own_doubts = [
        *left_out_doubts(study, sample, left_out),
        *absent_library(study, benchmark.market, providers),
        *(of_family(sample, 2 * len(table), inference) if bases else []),
    ]
    # Every factor of --factors is a candidate, and only the scan on a base has a verdict.
    without = ["unused_factors", *["short_sample"] * (not bases)]
    # The gate that matters is the base's.
    tested = replace(study, models=(model,), also=tuple(sample.factors)) if bases else study
    return Scan(
        table=table,
        left_out=left_out,
        correlations=associations(table),
        assembled=_assembled(sample, benchmark.market),
        benchmark=benchmark,
        base=model,
        base_ise=base_ise,
        sample=sample,
        inference=inference,
        basis=Basis.of(tested, also=own_doubts, without=without),
    )


def _on_the_sample(
    study: Study, sample: Sample, base: Model, candidates: Sequence[Factor]
) -> tuple[dict[Factor, Array], pd.DataFrame]:
    """The returns of the candidates that can be scanned, and why each other one cannot."""
    usable, reasons = {}, []
    for factor, history in study.library.returns(candidates, sample.source.frequency).items():
        series = history.reindex(sample.dates)
        if reason := why_unusable(sample, base, series):
            reasons.append((*factor, reason))
        else:
            usable[factor] = series.to_numpy()
    left_out = pd.DataFrame(reasons, columns=["provider", "factor", "reason"])
    if not usable:
        doubts = left_out_doubts(study, sample, left_out)
        causes = [doubt.text for doubt in doubts] or [f"{base.name} has them all."]
        raise InputError(
            f"No candidate can be scanned over {sample.span}. {' '.join(causes)} Give other "
            "candidates with --provider or --factors, or other dates with --start and --end."
        )
    return usable, left_out


def _record(
    sample: Sample, base: Model, benchmark: Benchmark, factor: Factor, returns: Array
) -> dict[str, Any]:
    before, periods = sample.matrix(base.factors), sample.source.periods_per_year
    after = np.column_stack([before, returns])
    size_beta = np.nan
    if benchmark.size not in (None, factor):
        size_beta = sample.design(Model("the scan's benchmark", benchmark.factors)).betas(returns)[
            1
        ]
    return {
        "provider": factor.provider,
        "factor": factor.name,
        "delta_sr": max_sharpe(after, periods) - max_sharpe(before, periods),
        "size_beta": size_beta,
        **_footprint(sample, Design(after)),
    }


def _changes(
    sample: Sample,
    base: Model,
    candidates: dict[Factor, Array],
    delta_ise: pd.Series,
    inference: Inference,
) -> pd.DataFrame:
    tests = curve_changes(
        sample.design(base),
        np.column_stack(list(candidates.values())),
        sample.bridge_bp,
        sample.grid,
        draws=inference.draws,
        seed=inference.seed,
    )
    return records_frame(
        [
            {
                "direction": "lower" if change < 0 else "higher",
                "factor_alpha_bp": alpha * sample.source.annual_bp,
                "p_change": p,
                "p_family": p_family,
                "is_changed": sample.rule.rejects(p_family),
            }
            for change, alpha, p, p_family in zip(
                delta_ise, tests.factor_alpha, tests.p, tests.p_family, strict=True
            )
        ]
    )


def _footprint(sample: Sample, design: Design) -> dict[str, float]:
    return functional_fields(summarize(design.alphas(sample.bridge_bp), sample.grid))


def _assembled(sample: Sample, market: Factor) -> pd.DataFrame:
    """Each model whole, and then each of its factors added alone to the scan's market."""
    records, base = [], Model("the market", (market,))
    for model in sample.models:
        whole = _footprint(sample, sample.design(model))
        records.append({"model": model.name, "part": "assembled", **whole})
        for factor in model.factors:
            if factor.name not in MARKET_NAMES and not why_unusable(
                sample, base, sample.factors[factor]
            ):
                alone = _footprint(sample, Design(sample.matrix([market, factor])))
                records.append({"model": model.name, "part": str(factor), **alone})
    return pd.DataFrame(records) if records else pd.DataFrame(columns=["model", "part"])
