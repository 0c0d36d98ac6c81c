"""Simulate the norms of a curve that is only sampling error (paper, section 4.7).

The draws are antithetic. Every statistic here is even, so z and -z give one value: half the draws
are computed, and each counts twice. One stream of normals serves every curve of a call, which
saves time and keeps a curve's result apart from which others are tested.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.functionals import norms

BATCH = 500  # curves at a time, so that a batch stays in the processor's cache


def gaussian_null(
    roots: Sequence[Array], weights: Array, draws: int, rng: np.random.Generator
) -> list[Array]:
    """For each root R (L, L), the norms (draws / 2, 3) of curves from N(0, R'R)."""
    return simulated_norms(roots, weights, normal_batches(draws, len(weights), rng))


def to_student(normals: Array, degrees_of_freedom: int, rng: np.random.Generator) -> Array:
    """Turn each row of independent normals into one multivariate t draw."""
    variances = rng.chisquare(degrees_of_freedom, (len(normals), 1)) / degrees_of_freedom
    return np.asarray(normals / np.sqrt(variances))


def upper_tail(observed: Array | float, null: Array) -> Array:
    """The paper's (1 + exceedances) / (1 + B) for each column, with each row counted twice."""
    return np.asarray((1 + 2 * np.count_nonzero(null >= observed, axis=0)) / (1 + 2 * len(null)))


def monte_carlo_se(p_value: float, draws: int) -> float:
    """The simulation error of a p-value, which rests on the independent half of the draws."""
    return float(np.sqrt(p_value * (1 - p_value) / independent_draws(draws)))


def independent_draws(draws: int) -> int:
    return (draws + 1) // 2


def normal_batches(draws: int, width: int, rng: np.random.Generator) -> Iterator[Array]:
    count = independent_draws(draws)
    for done in range(0, count, BATCH):
        yield rng.standard_normal((min(BATCH, count - done), width))


def student_batches(draws: int, terms: int, rng: np.random.Generator) -> Iterator[Array]:
    return (to_student(normals, terms, rng) for normals in normal_batches(draws, terms, rng))


def simulated_norms(
    roots: Sequence[Array], weights: Array, batches: Iterable[Array]
) -> list[Array]:
    """For each root R (v, L), the norms (n, 3) of the curves z R, for z in the batches."""
    by_batch = [[norms(shocks @ root, weights) for root in roots] for shocks in batches]
    return [np.concatenate(of_root) for of_root in zip(*by_batch, strict=True)]
