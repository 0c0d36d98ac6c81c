"""The sign-flip test: a wild bootstrap, in blocks, with the null imposed.

An estimate is a weighted sum of residuals, and so a sum of one score for each block of consecutive
dates. Under the null the scores are nearly independent, and as likely to be negative as positive.
A null curve is their sum with a random sign on each. No covariance is estimated.

The signs depend only on the number of blocks, the draws and the seed. So a curve has the same
p-value alone and in a family, and a family's draws keep the dependence between its curves.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array, on_all_dates
from capaxis._stats.family import false_discovery_rates
from capaxis._stats.functionals import NORMS, norms, trapezoid_weights
from capaxis._stats.null_curves import BATCH, independent_draws, summed_norms, upper_tail
from capaxis._stats.regression import Design, undo_shrinkage

MIN_BLOCKS = 8  # with fewer there are too few patterns of signs for a 5% test


@dataclass(frozen=True)
class Scores:
    """An estimated curve, and each block's part in it when the null is imposed.

    Attributes
    ----------
    estimate : (L,)
    by_block : (B, L) zero in a block where the curve has no date.
    weights : (L,) the grid's trapezoid weights. A single number is a curve of one point.
    """

    estimate: Array
    by_block: Array
    weights: Array

    @property
    def has_score(self) -> Array:
        return np.asarray(self.by_block.any(axis=1))

    @property
    def is_testable(self) -> bool:
        return bool(self.has_score.sum() >= MIN_BLOCKS)

    @property
    def ise(self) -> float:
        return float(self.weights @ self.estimate**2)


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


@dataclass(frozen=True)
class FlipDiscoveries:
    """ISE p-values (M,) of one model's M curves, NaN where there is no test.

    Attributes
    ----------
    p : each curve's own.
    p_fdr : adjusted so that the expected share of false rejections is at most the level.
    p_joint : of the null that all the curves are zero.
    """

    p: Array
    p_fdr: Array
    p_joint: float


def block_count(n_obs: int) -> int:
    """B = T // round(T^0.45): 10 blocks for 60 months, and 36 for 696."""
    return int(n_obs // round(n_obs**0.45))


def is_exact(n_obs: int, draws: int) -> bool:
    """Whether each pattern of signs is taken once, so that p-values have no simulation error."""
    return _has_every_pattern(block_count(n_obs), draws)


def _has_every_pattern(n_blocks: int, draws: int) -> bool:
    return bool(2 ** (n_blocks - 1) <= independent_draws(draws))


def alpha_scores(
    design: Design, returns: Array, grid: Array | None = None, has_date: Array | None = None
) -> Scores:
    """Scores for the null of zero alpha, of a bridge (T, L) on its grid or of one return (T,).

    Curves with dates of their own share blocks that are cut on all their dates together. Then
    ``has_date`` marks this curve's T among those.

    Notes
    -----
    With h the alpha's weights, a block's score is its sum of h_t e_t / sqrt(1 - l_t). Here e and l
    are the residuals and leverages of the regression without a constant. That needs no second fit:
    the intercept's weights c are the part of the constant that F does not span, so leaving the
    constant out takes c c' / c'c from the projection.
    """
    returns = returns.reshape(len(returns), -1)
    c, residuals = design.intercept_weights, design.residuals(returns)
    has_error = residuals.any(axis=0)  # the alpha of a return that the factors span is not tested
    residuals += np.outer(c / (c @ c), (c @ returns) * has_error)
    residuals *= undo_shrinkage(design.alpha_weights, design.leverage - c**2 / (c @ c))[:, None]
    return Scores(
        design.alphas(returns),
        block_sums(on_all_dates(residuals, has_date)),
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
            p_values[row] = signs.p_value(_norms(curve), signs.norms(curve))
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
            observed, null = curve.ise, signs.ise(curve)
            p[row] = signs.p_value(observed, null)
            ranks[row] = _ranks_from_largest(np.append(observed, null))

    order = sorted(ranks, key=lambda row: p[row])
    best_rank = np.full(signs.count, np.inf)
    for row in reversed(order):
        np.minimum(best_rank, ranks[row][1:], out=best_rank)
        p_family[row] = signs.p_value(-float(ranks[row][0]), -best_rank)
    p_family[order] = np.maximum.accumulate(p_family[order])
    return FlipFamily(p, p_family)


def flip_discoveries(curves: Sequence[Scores], *, draws: int, seed: int) -> FlipDiscoveries:
    """Test the ISE of very many curves on shared blocks: each alone, and all jointly.

    Notes
    -----
    The joint statistic is the sum over curves of ISE / v, so that a noisy curve counts no more than
    a precise one. v is the ISE that the signs give on average: the sum of the scores' own ISEs.
    """
    p, signs = np.full(len(curves), np.nan), _Signs(curves, draws, seed)
    joint, joint_null = 0.0, np.zeros(signs.count)
    for row, curve in enumerate(curves):
        if curve.is_testable:
            null, usual = signs.ise(curve), np.sum(curve.by_block**2 @ curve.weights)
            p[row] = signs.p_value(curve.ise, null)
            joint += curve.ise / usual
            joint_null += null / usual
    p_joint = np.nan if np.isnan(p).all() else float(signs.p_value(joint, joint_null))
    return FlipDiscoveries(p, false_discovery_rates(p), p_joint)


class _Signs:
    """One sample's signs. As in `null_curves`, each draw also stands for its opposite.

    Few blocks have few patterns of signs: ten have 512. Where the draws would outnumber them, each
    pattern is taken once instead, and the p-values have no simulation error.

    A pattern that flips none of a curve's blocks is the sample itself, so it counts as reaching the
    estimate. The leverage adjustment could otherwise leave it just short, and give ten blocks a
    p-value of zero.
    """

    def __init__(self, curves: Sequence[Scores], draws: int, seed: int) -> None:
        n_blocks = max((len(curve.by_block) for curve in curves), default=1)
        self._has_every_pattern = _has_every_pattern(n_blocks, draws)
        is_flipped: Array
        if self._has_every_pattern:  # but the sample's own, which `p_value` adds
            self.count = 2 ** (n_blocks - 1) - 1
            is_flipped = np.arange(1, self.count + 1) >> np.arange(n_blocks)[:, None] & 1
        else:
            self.count = independent_draws(draws)
            size = (n_blocks, -(-self.count // 8))
            octets = np.random.default_rng(seed).integers(256, size=size, dtype=np.uint8)
            is_flipped = np.unpackbits(octets, axis=1, count=self.count)
        self._signs = 1 - 2 * is_flipped.astype(np.int8)  # (B, count)

    def p_value(self, observed: Array | float, null: Array) -> Array:
        if self._has_every_pattern:
            return np.asarray((1 + np.count_nonzero(null >= observed, axis=0)) / (1 + self.count))
        return upper_tail(observed, null)

    def norms(self, curve: Scores) -> Array:
        """IAE, ISE and SUP (count, 3) of the null curves."""
        null = summed_norms(curve.by_block, curve.weights, self._batches(len(curve.weights)))
        null[self._flips_nothing(curve)] = _norms(curve)
        null[:, 1] = self.ise(curve)  # rounded as when it is tested alone
        return null

    def ise(self, curve: Scores) -> Array:
        """ISE alone (count,). It is a quadratic form in B signs, however fine the grid."""
        triangle = np.linalg.qr((curve.by_block * np.sqrt(curve.weights)).T, mode="r")
        root = np.asarray(triangle, dtype=np.float32)
        sums = (root @ signs for signs in self._batches(len(root)))
        null = np.concatenate([np.einsum("bn,bn->n", each, each) for each in sums], dtype=float)
        null[self._flips_nothing(curve)] = curve.ise
        return null

    def _batches(self, n_points: int) -> Iterator[Array]:
        size = BATCH * max(200 // max(n_points, len(self._signs)), 1)  # more of shorter curves
        for done in range(0, self.count, size):
            yield self._signs[:, done : done + size].astype(np.float32)

    def _flips_nothing(self, curve: Scores) -> Array:
        return np.asarray(np.ptp(self._signs[curve.has_score], axis=0) == 0)


def _norms(curve: Scores) -> Array:
    iae, _, sup = norms(curve.estimate, curve.weights)
    return np.array([iae, curve.ise, sup])


def _ranks_from_largest(values: Array) -> Array:
    """For each value, how many are at least as large. A small type keeps a large family small."""
    _, position, counts = np.unique(-values, return_inverse=True, return_counts=True)
    return np.asarray(np.cumsum(counts).astype(np.min_scalar_type(len(values)))[position])
