"""Is one model's curve nearer zero than another's, and is its Sharpe ratio higher?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.compare.decomposition import Term, decompose, only_in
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
from capaxis._stats.comparison import CurvePair, curve_difference, ise_difference
from capaxis._stats.functionals import trapezoid_weights
from capaxis._stats.regression import Design
from capaxis._stats.spanning import compare_sharpe, spanning_regression
from capaxis._stats.zero_curve import zero_curve_tests
from capaxis._store.database import Database
from capaxis.errors import InputError

_SPANNING_FIELDS = ["factor", "model", "alpha_bp", "t", "p", "r2"]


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
    if inference.test == "sign-flip":
        raise InputError(
            "The sign-flip test needs a null that one regression can impose, and equal curves are "
            "not one. Use --test paper or --test small-sample, or drop --test."
        )
    study = open_study(database, selection, inference)
    sample = study.sample
    designs = _distinct_designs(sample)
    first, second = sample.models
    own = diagnose_sample(sample, inference)
    fields, difference = _difference(sample, *designs, inference)
    record = {"model_a": first.name, "model_b": second.name, **sample.fields}
    for name in ("sa_bp", "iae_bp", "ise_bp2"):
        record[f"{name}_a"], record[f"{name}_b"] = own.table[name]
    spanning = _spanning(sample, fields["hac_lags"])
    record |= fields | _sharpe_fields(sample, fields["hac_lags"])
    record |= {f"spanning_{name}": spanning[name].tolist() for name in _SPANNING_FIELDS}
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


def _distinct_designs(sample: Sample) -> tuple[Design, Design]:
    designs = [sample.design(model) for model in sample.models]
    a, b = designs[0].alpha_weights, designs[-1].alpha_weights
    if np.linalg.norm(a - b) < 1e-8 * np.linalg.norm(a):
        raise InputError(
            f"{sample.models[0].name} and {sample.models[-1].name} are identical models: their "
            "factors span the same returns, so they have one curve. Name two that differ."
        )
    return designs[0], designs[1]


def _difference(
    sample: Sample, first: Design, second: Design, inference: Inference
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The record's fields for the second model less the first, and that curve."""
    rule, grid = sample.rule, sample.grid
    lags = inference.lags(sample.source.frequency, sample.n_obs)
    draws, seed = inference.draws, inference.seed
    curve = curve_difference(second, first, sample.bridge_bp, lags)
    (test,) = zero_curve_tests([curve], grid, draws=draws, seed=seed)
    rank_area = curve_difference(second, first, sample.rank_area_bp[:, None], lags)
    p_values = p_value_fields(test, rank_area)
    suffix = inference.suffix(rule)
    p_verdict = p_values[f"p_ise{suffix}"] if rule.gives_verdict else np.nan

    pair = CurvePair(second, first, sample.bridge_bp, grid)
    ise = ise_difference([pair], lags=lags, is_small=bool(suffix), draws=draws, seed=seed)
    lower, upper = ise.lower, ise.upper
    has_winner = rule.gives_verdict and (lower > 0 or upper < 0)
    fields = {
        "hac_lags": lags,
        "delta_ise_bp2": ise.estimate,
        "delta_ise_lower_bp2": lower,
        "delta_ise_upper_bp2": upper,
        "better": sample.models[upper < 0].name if has_winner else None,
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


def _sharpe_fields(sample: Sample, lags: int) -> dict[str, float]:
    a, b = (sample.matrix(model.factors) for model in sample.models)
    test = compare_sharpe(a, b, lags=lags, periods_per_year=sample.source.periods_per_year)
    return {"sharpe_a": test.sharpe_a, "sharpe_b": test.sharpe_b, "p_sharpe": test.p}


def _spanning(sample: Sample, lags: int) -> pd.DataFrame:
    """Each factor that B adds, regressed on A; then each that it drops, regressed on B."""
    first, second = sample.models
    records = []
    for owner, other in ((second, first), (first, second)):
        for factor in only_in(owner, other):
            returns = sample.factors[factor].to_numpy() * sample.source.annual_bp
            fit = spanning_regression(sample.matrix(other.factors), returns, lags)
            records.append((str(factor), other.name, fit.alpha, fit.t, fit.p, fit.r_squared))
    return pd.DataFrame(records, columns=_SPANNING_FIELDS)
