"""Test each model along very many axes, each on its own dates, at a false discovery rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses.axes import Axes, open_axes
from capaxis._analyses.curves import functional_fields
from capaxis._analyses.grs import grs_tests
from capaxis._analyses.layout import Numbers
from capaxis._analyses.model_table import model_records
from capaxis._analyses.records import records_frame
from capaxis._analyses.study.doubts import of_family
from capaxis._analyses.study.options import Inference, Selection
from capaxis._doubts import Doubt, Severity
from capaxis._stats.functionals import summarize
from capaxis._stats.sign_flips import FlipDiscoveries, flip_discoveries
from capaxis._stats.verdict import LEVEL
from capaxis._store.database import Database

_COUNTS = Doubt(
    "counts",
    Severity.WARNING,
    "Many axes can be variants of one idea, and a lower count is no test that a model is better.",
    "A model with noisier residuals is rejected less often. --against MODEL gives a test.",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Zoo(Numbers):
    models: pd.DataFrame
    curves: pd.DataFrame
    axes: Axes


def zoo(
    database: Database,
    selection: Selection,
    inference: Inference,
    axes: Sequence[str] = (),
    against: str | None = None,
) -> Zoo:
    """By default, every axis that is loaded."""
    return _zoo(
        open_axes(database, selection, inference, axes, against=against, frequency="monthly")
    )


def _zoo(axes: Axes) -> Zoo:
    inference = axes.inference
    tests = {
        model: flip_discoveries(scores, draws=inference.draws, seed=inference.seed)
        for model, scores in axes.scores.items()
    }
    table = _records(axes, tests)
    models = model_records(axes, table)
    has_verdict = models["n_rejected"].notna()
    models["p_joint"] = np.where(has_verdict, [test.p_joint for test in tests.values()], np.nan)
    family = of_family(axes.longest, len(axes.studies), inference)
    return Zoo(
        table=table,
        models=models,
        curves=_curves(axes),
        axes=axes,
        basis=axes.basis(_COUNTS, *family),
    )


def _records(axes: Axes, tests: dict[str, FlipDiscoveries]) -> pd.DataFrame:
    records = []
    for number, study in enumerate(axes.studies):
        sample = study.sample
        for model, grs in zip(tests, grs_tests(study).to_dict("records"), strict=True):
            p, p_fdr = tests[model].p[number], tests[model].p_fdr[number]
            has_verdict = sample.rule.gives_verdict and not np.isnan(p)
            records.append(
                {
                    "axis": sample.source.axis,
                    "model": model,
                    "category": sample.source.category,
                    "n_obs": sample.n_obs,
                    "tracking_r2": np.nan,
                    **sample.fields,
                    **functional_fields(
                        summarize(axes.scores[model][number].estimate, sample.grid)
                    ),
                    "p_ise_flip": p,
                    "p_fdr": p_fdr,
                    "is_rejected": bool(p_fdr <= LEVEL) if has_verdict else None,
                    **grs,
                }
            )
    return records_frame(records)


def _curves(axes: Axes) -> pd.DataFrame:
    rows = (
        (sample.source.axis, model, p, alpha)
        for number, sample in enumerate(axes.samples)
        for model, scores in axes.scores.items()
        for p, alpha in zip(sample.grid, scores[number].estimate, strict=True)
    )
    return pd.DataFrame(rows, columns=["axis", "model", "p", "alpha_bp"])
