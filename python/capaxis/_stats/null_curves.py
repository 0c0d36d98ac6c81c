"""Simulate the norms of a curve that is only sampling error (paper, section 4.7).

The draws are antithetic. Every statistic here is even, so z and -z give one value: half the draws
are computed, and each counts twice. A seed's normals serve every curve, which saves time and keeps
a curve's result apart from which others are tested.

Null curves are only counted, so they are made in single precision, which halves the time.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.covariance import floored_square_root

BATCH = 500  # curves at a time, so that a batch stays in the processor's cache
_NORMALS, _VARIANCES = 10, 11  # a seed's streams, apart from those of the band and the bootstrap


@dataclass(frozen=True)
class NullCurves:
    """The curves R'z, for a root R (v, L) of their covariance and grid weights (L,).

    z is standard normal, or multivariate t if there are degrees of freedom.
    """

    root: Array
    weights: Array
    draws: int
    seed: int
    degrees_of_freedom: int | None = None

    def ise(self) -> Array:
        """ISE (draws / 2,), which needs no curves.

        It is distributed as sum_i lambda_i z_i^2, for the eigenvalues of R diag(weights) R'.
        """
        root = self._short_root()
        eigenvalues = np.linalg.eigvalsh((root * self.weights) @ root.T).astype(np.float32)
        ise = [eigenvalues @ np.square(normals) for normals in self._batches(len(root))]
        return np.asarray(np.concatenate(ise) / self._variances())

    def norms(self) -> Array:
        """IAE, ISE and SUP (draws / 2, 3). ISE is `ise`'s, so a verdict is the same by either."""
        root = self._short_root()
        null = summed_norms(root, self.weights, self._batches(len(root)))
        null /= np.sqrt(self._variances())[:, None]
        null[:, 1] = self.ise()
        return null

    def _short_root(self) -> Array:
        """A root with no more rows than columns, so that L normals make a curve."""
        if len(self.root) <= len(self.weights):
            return self.root
        return floored_square_root(self.root.T @ self.root)[0]

    def _batches(self, rows: int) -> Iterator[Array]:
        count = independent_draws(self.draws)
        for done in range(0, count, BATCH):
            yield _normals(self.seed, done, len(self.weights))[:rows, : count - done]

    def _variances(self) -> Array:
        """A t draw is a normal one over the root of one of these."""
        count, terms = independent_draws(self.draws), self.degrees_of_freedom
        if terms is None:
            return np.ones(count)
        return np.random.default_rng([self.seed, _VARIANCES]).chisquare(terms, count) / terms


@lru_cache(maxsize=150)  # three grids' default draws; drawing takes longer than using them
def _normals(seed: int, first: int, rows: int) -> Array:
    rng = np.random.default_rng([seed, _NORMALS, first])
    return rng.standard_normal((rows, BATCH), dtype=np.float32)


def summed_norms(terms: Array, weights: Array, batches: Iterable[Array]) -> Array:
    """The norms (n, 3) of sums of the curves ``terms`` (v, L), for batches (v, .) of multiples.

    ISE is left at zero, for the caller to fill in: it needs no curves.
    """
    columns, weights = terms.T.astype(np.float32), weights.astype(np.float32)
    null = []
    for batch in batches:
        size = columns @ batch
        np.abs(size, out=size)
        null.append(np.column_stack([weights @ size, np.zeros(size.shape[1]), size.max(axis=0)]))
    return np.concatenate(null)


def to_student(normals: Array, degrees_of_freedom: int, rng: np.random.Generator) -> Array:
    """Turn each row of independent normals into one multivariate t draw."""
    variances = rng.chisquare(degrees_of_freedom, (len(normals), 1)) / degrees_of_freedom
    return np.asarray(normals / np.sqrt(variances), dtype=normals.dtype)


def upper_tail(observed: Array | float, null: Array) -> Array:
    """The paper's (1 + exceedances) / (1 + B) for each column, with each row counted twice."""
    return np.asarray((1 + 2 * np.count_nonzero(null >= observed, axis=0)) / (1 + 2 * len(null)))


def monte_carlo_se(p_value: float, draws: int) -> float:
    """The simulation error of a p-value, which rests on the independent half of the draws."""
    return float(np.sqrt(p_value * (1 - p_value) / independent_draws(draws)))


def independent_draws(draws: int) -> int:
    return (draws + 1) // 2
