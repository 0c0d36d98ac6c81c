"""Is one model's mean squared error over many axes smaller than another's?"""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses.axes import Axes
from capaxis._analyses.compare.factors import distinct_models, sharpe_fields, spanning_frame
from capaxis._analyses.layout import Numbers
from capaxis._analyses.records import records_frame
from capaxis._analyses.study.sample import Sample
from capaxis._stats.arrays import Array
from capaxis._stats.functionals import summarize

ALL = "all"


@dataclass(frozen=True, kw_only=True, eq=False)
class PooledComparison(Numbers):
    """The first record is for all the axes together, and each axis's own follows."""

    curves: pd.DataFrame
    spanning: pd.DataFrame
    axes: Axes


def compare_pooled(axes: Axes) -> PooledComparison:
    longest = axes.longest
    first, second = distinct_models(longest)
    pooled, names = axes.compare(first, second), {"model_a": first.name, "model_b": second.name}
    records, curves = [], []
    for study in axes.studies:
        sample = study.sample
        alphas = [sample.design(model).alphas(sample.bridge_bp) for model in axes.models]
        own = Axes([study]).compare(first, second)
        records.append({**names, **sample.fields, **_errors(sample, alphas), **own})
        for model, alpha in zip(axes.models, alphas, strict=True):
            rows = zip(sample.grid, alpha, strict=True)
            curves += [(sample.source.axis, model.name, *row) for row in rows]
    overall = {
        **names,
        "axis": ALL,
        **{name: own for name, own in longest.fields.items() if name in ("frequency", "split")},
        "n_obs": len(axes.dates),
        "sample_start": axes.dates[0],
        "sample_end": axes.dates[-1],
        **pd.DataFrame(records).filter(regex="^(iae|ise)_").mean(),
        **pooled,
        **sharpe_fields(longest, pooled["hac_lags"]),
    }
    return PooledComparison(
        table=records_frame([overall, *records]),
        curves=pd.DataFrame(curves, columns=["axis", "model", "p", "alpha_bp"]),
        spanning=spanning_frame(longest, pooled["hac_lags"]),
        axes=axes,
        basis=axes.basis(),
    )


def _errors(sample: Sample, alphas: list[Array]) -> dict[str, float]:
    fields: dict[str, float] = {}
    for letter, alpha in zip("ab", alphas, strict=True):
        own = summarize(alpha, sample.grid)
        fields |= {
            f"sa_bp_{letter}": own.sa,
            f"iae_bp_{letter}": own.iae,
            f"ise_bp2_{letter}": own.ise,
        }
    return fields
