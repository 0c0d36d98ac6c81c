"""Fit and test each model's alpha curve: the step that most analyses share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from capaxis._analyses.inputs.models import Model
from capaxis._analyses.inputs.options import Inference
from capaxis._analyses.inputs.sample import Sample
from capaxis._stats.estimate import Estimate, estimate_alphas
from capaxis._stats.functionals import NORMS, Functionals
from capaxis._stats.null_curves import monte_carlo_se
from capaxis._stats.verdict import VerdictRule
from capaxis._stats.zero_curve import ZeroCurveTest, zero_curve_tests

_P_FIELDS = ("p_sa", *(f"p_{norm.lower()}" for norm in NORMS))


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """``table`` has a record for each model, and ``curves`` a row for each model and p."""

    table: pd.DataFrame
    curves: pd.DataFrame


def diagnose_sample(sample: Sample, inference: Inference) -> Diagnosis:
    lags = inference.lags(sample.key.frequency, sample.n_obs)
    designs = [sample.design(model) for model in sample.models]
    estimates = [estimate_alphas(design, sample.bridge_bp, lags) for design in designs]
    tests = zero_curve_tests(
        estimates, sample.bridge.grid, draws=inference.draws, seed=inference.seed
    )
    records = []
    for model, design, test in zip(sample.models, designs, tests, strict=True):
        rank_area = estimate_alphas(design, sample.rank_area_bp, lags)
        r_squared = design.r_squared(sample.rank_area_bp)
        record = _record(model, sample, lags, test, rank_area, r_squared)
        record["p_verdict_mc_se"] = monte_carlo_se(record["p_verdict"], inference.draws)
        records.append(record)
    curves = [
        curve_frame(test, sample).assign(model=model.name, schedule=sample.key.schedule)
        for model, test in zip(sample.models, tests, strict=True)
    ]
    return Diagnosis(records_frame(records), stacked(curves, first="model"))


def functional_fields(functionals: Functionals) -> dict[str, float]:
    return {
        "sa_bp": functionals.sa,
        "iae_bp": functionals.iae,
        "ise_bp2": functionals.ise,
        "sup_bp": functionals.sup,
        "sup_at": functionals.sup_at,
    }


def p_value_fields(test: ZeroCurveTest, rank_area: Estimate) -> dict[str, float]:
    """Both sets of p-values. SA's comes from the rank-area regression, and is not simulated."""
    names = [*_P_FIELDS, *(f"{name}_small" for name in _P_FIELDS)]
    values = [*rank_area.p, *test.p, *rank_area.p_small, *test.p_small]
    return dict(zip(names, map(float, values), strict=True))


def verdict_p(rule: VerdictRule, p_paper: float, p_small: float) -> float:
    """The p-value that stars and sentences rest on, or NaN if the sample can bear none."""
    return rule.choose(p_paper, p_small) if rule.gives_verdict else float("nan")


def curve_frame(test: ZeroCurveTest, sample: Sample) -> pd.DataFrame:
    alpha = test.estimate.alpha
    return pd.DataFrame(
        {
            "p": sample.bridge.grid,
            "alpha_bp": alpha,
            "se_bp": test.estimate.se,
            "lower_bp": alpha - test.half_width,
            "upper_bp": alpha + test.half_width,
        }
    )


def records_frame(records: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """A frame in which a withheld verdict stays None, whatever the other rows hold."""
    frame = pd.DataFrame(records)
    for field in frame:
        if field.startswith(("is_", "passes_")):
            frame[field] = pd.Series([record.get(field) for record in records], dtype=object)
            frame[field] = frame[field].infer_objects()
    return frame


def stacked(frames: Sequence[pd.DataFrame], *, first: str | Sequence[str] = ()) -> pd.DataFrame:
    """One frame below another, with the columns that name a row in front."""
    frame = pd.concat(frames, ignore_index=True)
    leading = [first] if isinstance(first, str) else list(first)
    return frame[[*leading, *(field for field in frame if field not in leading)]]


def _record(
    model: Model,
    sample: Sample,
    lags: int,
    test: ZeroCurveTest,
    rank_area: Estimate,
    rank_r_squared: float,
) -> dict[str, Any]:
    p_values = p_value_fields(test, rank_area)
    p_verdict = verdict_p(sample.rule, p_values["p_ise"], p_values["p_ise_small"])
    return {
        "model": model.name,
        **sample.fields,
        "hac_lags": lags,
        "grid_points": len(test.half_width),
        **functional_fields(test.functionals),
        "coherence": test.functionals.coherence,
        "rank_alpha_bp": rank_area.alpha.item(),
        "rank_t": rank_area.t.item(),
        "rank_r2": rank_r_squared,
        "quantization_bp": test.functionals.sa - rank_area.alpha.item(),
        "eigen_adjustment": test.eigen_adjustment,
        **p_values,
        "is_rejected": sample.rule.rejects(p_verdict),
        "rank_t_small": rank_area.t_small.item(),
        "p_verdict": p_verdict,
    }
