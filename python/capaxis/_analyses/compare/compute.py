"""Is one model's curve nearer zero than another's, and is its Sharpe ratio higher?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.axes import Axes
from capaxis._analyses.compare.decomposition import Term, decompose
from capaxis._analyses.compare.factors import (
    SPANNING_FIELDS,
    distinct_models,
    sharpe_fields,
    spanning_frame,
)
from capaxis._analyses.curves import (
    Diagnosis,
    curve_frame,
    diagnose_sample,
    functional_fields,
    p_value_fields,
)
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import records_frame, stacked
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.sample import Sample
from capaxis._stats.comparison import curve_difference
from capaxis._stats.functionals import trapezoid_weights
from capaxis._stats.regression import Design
from capaxis._stats.zero_curve import zero_curve_test
from capaxis._store.database import Database


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(Numbers):
    """``own`` is each model's diagnosis, and ``difference`` the second's curve less the first's."""

    own: Diagnosis
    difference: pd.DataFrame
    decomposition: pd.DataFrame
    terms: pd.DataFrame
    spanning: pd.DataFrame
    sample: Sample
    inference: Inference


def compare(database: Database, selection: Selection, inference: Inference) -> Comparison:
    study = open_study(database, selection, inference)
    sample = study.sample
    first, second = distinct_models(sample)
    own = diagnose_sample(sample, inference)
    fields = Axes([study]).compare(first, second)
    of_gap, difference = _difference(sample, sample.design(first), sample.design(second), inference)
    record = {"model_a": first.name, "model_b": second.name, **sample.fields}
    for name in ("sa_bp", "iae_bp", "ise_bp2"):
        record[f"{name}_a"], record[f"{name}_b"] = own.table[name]
    spanning = spanning_frame(sample, fields["hac_lags"])
    record |= fields | of_gap | sharpe_fields(sample, fields["hac_lags"])
    record |= {f"spanning_{name}": spanning[name].tolist() for name in SPANNING_FIELDS}
    decomposition, terms = _term_frames(decompose(sample, first, second), sample)
    return Comparison(
        table=records_frame([record]),
        own=own,
        difference=difference,
        decomposition=decomposition,
        terms=terms,
        spanning=spanning,
        sample=sample,
        inference=inference,
        basis=Basis.of(study),
    )


def _difference(
    sample: Sample, first: Design, second: Design, inference: Inference
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The record's fields for the second model less the first, and that curve."""
    rule, grid = sample.rule, sample.grid
    lags = inference.lags(sample.source.frequency, sample.n_obs)
    draws, seed = inference.draws, inference.seed
    curve = curve_difference(second, first, sample.bridge_bp, lags)
    test = zero_curve_test(curve, grid, draws=draws, seed=seed)
    rank_area = curve_difference(second, first, sample.rank_area_bp[:, None], lags)
    p_values = p_value_fields(test, rank_area)
    suffix = inference.covariance_suffix(rule)
    p_verdict = p_values[f"p_ise{suffix}"] if rule.gives_verdict else np.nan
    fields = {
        **{f"difference_{name}": v for name, v in functional_fields(test.functionals).items()},
        **p_values,
        "p_verdict": p_verdict,
        "is_different": rule.rejects(p_verdict),
    }
    return fields, curve_frame(test, sample)


def _term_frames(terms: list[Term], sample: Sample) -> tuple[pd.DataFrame, pd.DataFrame]:
    grid = sample.grid
    summary = [
        {
            "term": term.label,
            "kind": term.kind,
            "sa_bp": trapezoid_weights(grid) @ term.change_bp,
            "loading": term.loading,
            "factor_alpha_bp": term.factor_alpha_bp,
        }
        for term in terms
    ]
    curves = [pd.DataFrame({"term": t.label, "p": grid, "alpha_bp": t.change_bp}) for t in terms]
    return pd.DataFrame(summary), stacked(curves)
