"""The sign-flip test: a wild bootstrap, in blocks, with the null imposed.

An estimate is a weighted sum of residuals, and so a sum of one score for each block of consecutive
dates. Under the null the scores are nearly independent, and as likely to be negative as positive.
A null curve is their sum with a random sign on each. No covariance is estimated.

The signs depend only on the number of blocks, the draws and the seed. So a curve has the same
p-value alone and in a family, and a family's draws keep the dependence between its curves.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.functionals import NORMS, norms, trapezoid_weights
from capaxis._stats.null_curves import BATCH, independent_draws, upper_tail
from capaxis._stats.regression import Design, undo_shrinkage

MIN_BLOCKS = 8  # with fewer there are too few patterns of signs for a 5% test


@dataclass(frozen=True)
class Scores:
    """An estimated curve, and each block's part in it when the null is imposed.

    Attributes
    ----------
    estimate : (L,)
    by_block : (B, L)
    weights : (L,) the grid's trapezoid weights. A single number is a curve of one point.
    """

    estimate: Array
    by_block: Array
    weights: Array

    @property
    def is_testable(self) -> bool:
        return len(self.by_block) >= MIN_BLOCKS and bool(self.by_block.any())


@dataclass(frozen=True)
class FlipFamily:
    """ISE p-values (M,) of M curves, NaN where there is no test.

    Attributes
    ----------
    p : each curve's own.
    p_family : adjusted so that the chance of any false rejection is at most the level.
    """

    p: Array
    p_family: Array


def block_count(n_obs: int) -> int:
    """B = T // round(T^0.45): 10 blocks for 60 months, and 36 for 696."""
    return int(n_obs // round(n_obs**0.45))


def alpha_scores(design: Design, returns: Array, grid: Array | None = None) -> Scores:
    """Scores for the null of zero alpha, of a bridge (T, L) on its grid or of one return (T,).

    Notes
    -----
    With h the constant's row of the pseudo-inverse of [1, F], a block's score is its sum of
    h_t e_t / sqrt(1 - l_t). Here e and l are the residuals and leverages of the regression without
    a constant. That needs no second fit: h is the part of the constant that F does not span, so
    leaving the constant out takes h h' / h'h from the projection.
    """
    returns = returns.reshape(len(returns), -1)
    h, alpha, residuals = design.alpha_weights, design.alphas(returns), design.residuals(returns)
    has_error = residuals.any(axis=0)  # the alpha of a return that the factors span is not tested
    residuals += np.outer(h / (h @ h), alpha * has_error)
    weights = undo_shrinkage(h, design.leverage - h**2 / (h @ h))
    return Scores(
        alpha,
        block_sums(weights[:, None] * residuals),
        np.ones(1) if grid is None else trapezoid_weights(grid),
    )


def block_sums(terms: Array) -> Array:
    """Sums (B, L) of terms (T, L) over consecutive blocks whose lengths differ by at most one."""
    n_blocks = block_count(len(terms))
    return np.add.reduceat(terms, np.arange(n_blocks) * len(terms) // n_blocks, axis=0)


def flip_p_values(curves: Sequence[Scores], *, draws: int, seed: int) -> Array:
    """The p-values (M, 3) of IAE, ISE and SUP, for M curves on one sample.

    For a single number the three are equal, and two-sided.
    """
    p_values = np.full((len(curves), len(NORMS)), np.nan)
    signs = _Signs(curves, draws, seed)
    for row, curve in enumerate(curves):
        if curve.is_testable:
            p_values[row] = signs.p_value(norms(curve.estimate, curve.weights), signs.norms(curve))
    return p_values


def flip_family(curves: Sequence[Scores], *, draws: int, seed: int) -> FlipFamily:
    """Test the ISE of M curves on one sample, and adjust by Westfall and Young's (1993) step-down.

    The curves may have different grids. A curve with no test does not count toward the family.

    Notes
    -----
    Rank each curve's estimate and null draws together, largest ISE first, so that a rank stands
    for a p-value. A curve's adjusted p-value is the share of draws in which some curve, among it
    and those with larger p-values, ranks as high as its estimate does. It is then raised, if need
    be, to that of any curve with a smaller p-value.
    """
    p, p_family = np.full((2, len(curves)), np.nan)
    signs = _Signs(curves, draws, seed)
    ranks = {}
    for row, curve in enumerate(curves):
        if curve.is_testable:
            observed, null = norms(curve.estimate, curve.weights)[1], signs.ise(curve)
            p[row] = signs.p_value(observed, null)
            ranks[row] = _ranks_from_largest(np.append(observed, null))

    order = sorted(ranks, key=lambda row: p[row])
    best_rank = np.full(signs.count, np.inf)
    for row in reversed(order):
        np.minimum(best_rank, ranks[row][1:], out=best_rank)
        p_family[row] = signs.p_value(-float(ranks[row][0]), -best_rank)
    p_family[order] = np.maximum.accumulate(p_family[order])
    return FlipFamily(p, p_family)


class _Signs:
    """One sample's signs. As in `null_curves`, each draw also stands for its opposite.

    Few blocks have few patterns of signs: ten have 512. Where the draws would outnumber them, each
    pattern is taken once instead, and the p-values have no simulation error.

    The pattern that flips no block is the sample itself, so it counts as reaching the estimate. The
    leverage adjustment could otherwise leave it just short, and give ten blocks a p-value of zero.
    """

    def __init__(self, curves: Sequence[Scores], draws: int, seed: int) -> None:
        n_blocks = max((len(curve.by_block) for curve in curves), default=1)
        n_patterns, count = 2 ** (n_blocks - 1), independent_draws(draws)
        self._has_every_pattern = n_patterns <= count
        if self._has_every_pattern:  # but the sample's own, which `p_value` adds
            is_flipped = np.arange(1, n_patterns)[:, None] >> np.arange(n_blocks) & 1
        else:
            rng = np.random.default_rng(seed)
            is_flipped = rng.integers(2, size=(count, n_blocks), dtype=np.int8)
        self.count = len(is_flipped)
        self._batches = np.split(1 - 2 * is_flipped, range(BATCH, self.count, BATCH))
        self._flips_nothing = np.ptp(is_flipped, axis=1) == 0

    def p_value(self, observed: Array | float, null: Array) -> Array:
        if self._has_every_pattern:
            return np.asarray((1 + np.count_nonzero(null >= observed, axis=0)) / (1 + self.count))
        return upper_tail(observed, null)

    def norms(self, curve: Scores) -> Array:
        """IAE, ISE and SUP (count, 3) of the null curves."""
        null = [norms(self._sum(signs, curve.by_block), curve.weights) for signs in self._batches]
        return self._with_sample(np.concatenate(null), norms(curve.estimate, curve.weights))

    def ise(self, curve: Scores) -> Array:
        """ISE alone (count,). It is a quadratic form in B signs, however fine the grid."""
        root = np.linalg.qr((curve.by_block * np.sqrt(curve.weights)).T).R.T
        sums = (self._sum(signs, root) for signs in self._batches)
        null = [np.einsum("nb,nb->n", each, each) for each in sums]
        return self._with_sample(np.concatenate(null), norms(curve.estimate, curve.weights)[1])

    @staticmethod
    def _sum(signs: Array, by_block: Array) -> Array:
        return np.asarray(signs.astype(float) @ by_block)

    def _with_sample(self, null: Array, observed: Array) -> Array:
        null[self._flips_nothing] = observed
        return null


def _ranks_from_largest(values: Array) -> Array:
    """For each value, how many are at least as large. A small type keeps a large family small."""
    _, position, counts = np.unique(-values, return_inverse=True, return_counts=True)
    return np.asarray(np.cumsum(counts).astype(np.min_scalar_type(len(values)))[position])
