"""Fit and test each model's alpha curve: the step that most analyses share."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses.grs import grs_tests
from capaxis._analyses.records import records_frame, stacked
from capaxis._analyses.study.options import Inference
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.study import Study
from capaxis._stats.estimate import Estimate, estimate_alphas
from capaxis._stats.functionals import NORMS, Functionals
from capaxis._stats.null_curves import monte_carlo_se
from capaxis._stats.sign_flips import alpha_scores, flip_p_values, is_exact
from capaxis._stats.zero_curve import ZeroCurveTest, zero_curve_tests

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
    """In a report, several analyses ask for that of the main table."""
    series = (sample.dates.to_numpy(), sample.bridge.rank_area, *sample.factors.values())
    data = hashlib.sha256(b"".join(np.asarray(each).tobytes() for each in series)).digest()
    key = ("diagnosis", data, sample.models, sample.rule, sample.split, inference)
    found = sample.source.once(key, lambda: _diagnosis(sample, inference))
    return Diagnosis(found.table.copy(), found.curves.copy())


def _diagnosis(sample: Sample, inference: Inference) -> Diagnosis:
    lags, grid = inference.lags(sample.source.frequency, sample.n_obs), sample.grid
    designs = [sample.design(model) for model in sample.models]
    estimates = [estimate_alphas(design, sample.bridge_bp, lags) for design in designs]
    tests = zero_curve_tests(estimates, grid, draws=inference.draws, seed=inference.seed)
    flips = _flip_fields(sample, inference)
    is_flipped = inference.test_for(sample.rule) == "sign-flip"
    is_simulated = not (is_flipped and is_exact(sample.n_obs, inference.draws))
    records = []
    for model, design, test, flipped in zip(sample.models, designs, tests, flips, strict=True):
        rank_area = estimate_alphas(design, sample.rank_area_bp, lags)
        p_values = p_value_fields(test, rank_area)
        p_chosen = (p_values | flipped)[f"p_ise{inference.suffix(sample.rule)}"]
        p_verdict = p_chosen if sample.rule.gives_verdict else float("nan")
        records.append(
            {
                "model": model.name,
                **sample.fields,
                "hac_lags": lags,
                "grid_points": len(grid),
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
        )
    curves = [
        curve_frame(test, sample).assign(model=model.name, schedule=sample.source.schedule)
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


def _flip_fields(sample: Sample, inference: Inference) -> list[dict[str, float]]:
    """Each model's sign-flip p-values. As in the other tests, SA's is the rank-area alpha's."""
    designs = [sample.design(model) for model in sample.models]
    areas = [alpha_scores(design, sample.rank_area_bp) for design in designs]
    curves = [alpha_scores(design, sample.bridge_bp, sample.grid) for design in designs]
    p_values = flip_p_values([*areas, *curves], draws=inference.draws, seed=inference.seed)
    return [
        {f"{name}_flip": float(p) for name, p in zip(_P_FIELDS, [area[0], *curve], strict=True)}
        for area, curve in zip(p_values[: len(areas)], p_values[len(areas) :], strict=True)
    ]
