"""Fit and test each model's alpha curve: the step that most analyses share."""

import hashlib
from dataclasses import dataclass
from typing import Any

import pandas as pd

from capaxis._analyses.grs import grs_tests
from capaxis._analyses.records import records_frame, stacked
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.options import Inference
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.study import Study
from capaxis._stats.estimate import Estimate, estimate_alphas
from capaxis._stats.functionals import NORMS, Functionals
from capaxis._stats.null_curves import monte_carlo_se
from capaxis._stats.regression import Design
from capaxis._stats.sign_flips import alpha_scores, flip_p_values, is_exact
from capaxis._stats.zero_curve import ZeroCurveTest, zero_curve_test
from capaxis._store.threads import in_threads

_P_FIELDS = ("p_sa", *(f"p_{norm.lower()}" for norm in NORMS))


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """``table`` has a record for each model, and ``curves`` a row for each model and p."""

    table: pd.DataFrame
    curves: pd.DataFrame


def diagnose_study(study: Study) -> Diagnosis:
    """`diagnose_sample`, with the market gate, the axis's coverage, the doubts and GRS."""
    diagnosis = diagnose_sample(study.sample, study.inference)
    table, names = diagnosis.table, [model.name for model in study.models]
    table["passes_gate"] = study.gate.passes(names)
    if (coverage := study.source.coverage(study.sample.period)) is not None:
        table = table.assign(**coverage[["cap_covered", "tied_share"]].mean())
    table["warnings"] = [[d.text for d in study.doubts if d.scope.has_model(m)] for m in names]
    return Diagnosis(table.join(grs_tests(study)), diagnosis.curves)


def diagnose_sample(sample: Sample, inference: Inference) -> Diagnosis:
    def of_model(model: Model) -> tuple[dict[str, Any], pd.DataFrame]:
        """In a report, several analyses ask for those of the main table."""
        series = (sample.dates.to_numpy(), sample.bridge.rank_area, sample.matrix(model.factors))
        data = hashlib.sha256(b"".join(each.tobytes() for each in series)).digest()
        key = ("diagnosis", data, model, sample.rule, sample.split, inference)
        return sample.source.once(key, lambda: _diagnosis(sample, model, inference))

    _ = sample.grid, sample.fields, sample.bridge_bp  # threads cannot share a source's connection
    records, curves = zip(*in_threads(of_model, sample.models), strict=True)
    return Diagnosis(records_frame(records), stacked(curves, first="model"))


def _diagnosis(
    sample: Sample, model: Model, inference: Inference
) -> tuple[dict[str, Any], pd.DataFrame]:
    """A model's record and its curve."""
    lags, design = inference.lags(sample.source.frequency, sample.n_obs), sample.design(model)
    curve = estimate_alphas(design, sample.bridge_bp, lags)
    test = zero_curve_test(curve, sample.grid, draws=inference.draws, seed=inference.seed)
    rank_area = estimate_alphas(design, sample.rank_area_bp, lags)
    p_values, flipped = p_value_fields(test, rank_area), _flip_fields(sample, design, inference)
    p_chosen = (p_values | flipped)[f"p_ise{inference.suffix(sample.rule)}"]
    p_verdict = p_chosen if sample.rule.gives_verdict else float("nan")
    is_flipped = inference.test_for(sample.rule) == "sign-flip"
    is_simulated = not (is_flipped and is_exact(sample.n_obs, inference.draws))
    record = {
        "model": model.name,
        **sample.fields,
        "hac_lags": lags,
        "grid_points": len(sample.grid),
        **functional_fields(test.functionals),
        "coherence": test.functionals.coherence,
        "rank_alpha_bp": rank_area.alpha.item(),
        "rank_t": rank_area.t.item(),
        "rank_r2": design.r_squared(sample.rank_area_bp),
        "quantization_bp": test.functionals.sa - rank_area.alpha.item(),
        "eigen_adjustment": test.eigen_adjustment,
        **p_values,
        "is_rejected": sample.rule.rejects(p_verdict),
        "rank_t_small": rank_area.t_small.item(),
        "p_verdict": p_verdict,
        "p_verdict_mc_se": monte_carlo_se(p_verdict, inference.draws) * is_simulated,
        **flipped,
        "test": inference.test_for(sample.rule),
    }
    frame = curve_frame(test, sample).assign(model=model.name, schedule=sample.source.schedule)
    return record, frame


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


def curve_frame(test: ZeroCurveTest, sample: Sample) -> pd.DataFrame:
    alpha = test.estimate.alpha
    return pd.DataFrame(
        {
            "p": sample.grid,
            "alpha_bp": alpha,
            "se_bp": test.estimate.se,
            "lower_bp": alpha - test.half_width,
            "upper_bp": alpha + test.half_width,
        }
    )


def _flip_fields(sample: Sample, design: Design, inference: Inference) -> dict[str, float]:
    """The sign-flip p-values. As in the other tests, SA's is the rank-area alpha's."""
    scores = [
        alpha_scores(design, sample.rank_area_bp),
        alpha_scores(design, sample.bridge_bp, sample.grid),
    ]
    area, curve = flip_p_values(scores, draws=inference.draws, seed=inference.seed)
    return {f"{name}_flip": float(p) for name, p in zip(_P_FIELDS, [area[0], *curve], strict=True)}
