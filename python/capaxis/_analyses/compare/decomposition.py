"""Walk from one model to another in steps whose changes in alpha add up exactly.

The order is fixed: drop the factors that only the first model has, substitute those that both
have under one name from different files, and add those that only the second has.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from capaxis._analyses.study.models import Factor, Model
from capaxis._analyses.study.sample import Sample
from capaxis._stats.arrays import Array
from capaxis._stats.comparison import added_factor_terms
from capaxis._stats.functionals import trapezoid_weights


@dataclass(frozen=True, eq=False)
class Term:
    """One step's change in the alpha curve (L,), in bp a year.

    A dropped or added factor also has its ``loading``, integrated over p, and its own alpha.
    """

    kind: str
    label: str
    change_bp: Array
    loading: float = np.nan
    factor_alpha_bp: float = np.nan


def decompose(sample: Sample, first: Model, second: Model) -> list[Term]:
    """Terms that sum to the second model's curve less the first's."""
    substitutes = _substitutes(first, second)
    dropped, added = only_in(first, second), only_in(second, first)
    core = [factor for factor in first.factors if factor not in dropped]
    return [
        *_factor_terms(sample, first, dropped, "drop"),
        *_substitution_terms(sample, core, substitutes),
        *_factor_terms(sample, second, added, "add"),
    ]


def only_in(model: Model, other: Model) -> list[Factor]:
    """The model's factors that the other lacks, even from another provider."""
    substitutes = _substitutes(model, other)
    return [f for f in model.factors if f not in other.factors and f not in substitutes]


def _substitutes(first: Model, second: Model) -> dict[Factor, Factor]:
    """Factors of the first model whose one namesake in the second is another provider's."""
    old = [factor for factor in first.factors if factor not in second.factors]
    new = [factor for factor in second.factors if factor not in first.factors]
    uses = Counter(factor.name for factor in old + new)
    return {a: b for a in old for b in new if a.name == b.name and uses[a.name] == 2}


def _factor_terms(
    sample: Sample, model: Model, factors: Sequence[Factor], kind: str
) -> Iterator[Term]:
    columns = [model.factors.index(factor) for factor in factors]
    loadings, alphas = added_factor_terms(
        sample.matrix(model.factors), columns, sample.bridge.returns, sample.n_before
    )
    alphas = alphas * sample.source.annual_bp
    weights, sign = trapezoid_weights(sample.grid), -1 if kind == "add" else 1
    for factor, loading, alpha in zip(factors, loadings, alphas, strict=True):
        yield Term(kind, f"{kind} {factor}", sign * loading * alpha, weights @ loading, alpha)


def _substitution_terms(
    sample: Sample, core: Sequence[Factor], substitutes: dict[Factor, Factor]
) -> Iterator[Term]:
    def curve(factors: Sequence[Factor]) -> Array:
        halfway = Model("the step between the two models", tuple(factors))
        return sample.design(halfway).alphas(sample.bridge_bp)

    for old, new in substitutes.items():
        before, core = core, [new if factor == old else factor for factor in core]
        yield Term("substitute", f"{old} to {new}", curve(core) - curve(before))
