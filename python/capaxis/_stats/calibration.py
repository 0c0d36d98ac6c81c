"""Size and power of the functional tests, on resampled residual curves (paper, section 4.8).

The factors stay fixed, so a resample's alpha is lambda x alpha-hat plus a fixed weighting of the
resampled residuals. Nothing needs a refit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.covariance import cosine_basis, floored_square_root, newey_west_root
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.functionals import norms, trapezoid_weights
from capaxis._stats.null_curves import NullCurves, to_student
from capaxis._stats.regression import Design
from capaxis._stats.verdict import LEVEL

STRENGTHS = (0.0, 0.25, 0.5, 0.75, 1.0)
CRITICAL_VALUES = ("hac_gp", "block_bootstrap")
NULL_CURVES_PER_RESAMPLE = 99  # makes 5% an attainable level of a Monte Carlo test

_FIRST_LOOK = 24  # of those null curves; most resamples need no more
_INDICES_PER_BATCH = 250_000


@dataclass(frozen=True)
class BlockBootstrap:
    """``resamples`` series of T row numbers, in circular blocks of ``block`` rows."""

    n_obs: int
    block: int
    resamples: int
    seed: int

    def batches(self, stream: int) -> Iterator[Array]:
        """Row numbers (n, T). Each stream is independent of the others, and can be replayed."""
        rng = np.random.default_rng([self.seed, stream])
        size = max(_INDICES_PER_BATCH // self.n_obs, 1)
        n_blocks = -(-self.n_obs // self.block)
        for done in range(0, self.resamples, size):
            starts = rng.integers(self.n_obs, size=(min(size, self.resamples - done), n_blocks, 1))
            rows = (starts + np.arange(self.block)).reshape(len(starts), -1)
            yield rows[:, : self.n_obs] % self.n_obs


def rejection_rates(
    designs: Sequence[Design],
    returns: Array,
    grid: Array,
    bootstrap: BlockBootstrap,
    *,
    lags: int,
    draws: int,
) -> Array:
    """The paper's calibration, by (model, source of critical values, strength, norm)."""
    weights = trapezoid_weights(grid).astype(np.float32)
    rates = []
    for design in designs:
        estimate = estimate_alphas(design, returns, lags)
        root = floored_square_root(estimate.covariance)[0]
        gaussian = NullCurves(root, weights, draws, bootstrap.seed).norms()
        alpha, residuals = estimate.alpha.astype(np.float32), _centered_residuals(design, returns)
        null = [
            norms(resampled_alphas(design, residuals, rows), weights)
            for rows in bootstrap.batches(stream=1)
        ]
        critical_values = np.array(
            [np.quantile(n, 1 - LEVEL, axis=0) for n in (gaussian, np.concatenate(null))]
        )
        rejections = np.zeros((len(CRITICAL_VALUES), len(STRENGTHS), 3))
        for rows in bootstrap.batches(stream=2):
            errors = resampled_alphas(design, residuals, rows)
            sizes = np.array([norms(errors + s * alpha, weights) for s in STRENGTHS])
            rejections += (sizes > critical_values[:, None, None, :]).sum(axis=2)
        rates.append(rejections / bootstrap.resamples)
    return np.array(rates)


def resampled_alphas(design: Design, residuals: Array, rows: Array) -> Array:
    """The alphas (n, L) of the panels ``residuals[rows[i]]``, as one matrix product."""
    count, n_obs = rows.shape
    cells = rows + n_obs * np.arange(count)[:, None]
    weight_on_row = np.bincount(
        cells.ravel(), weights=np.tile(design.alpha_weights, count), minlength=count * n_obs
    )
    return np.asarray(weight_on_row.reshape(count, n_obs).astype(residuals.dtype) @ residuals)


def reestimated_size(
    design: Design, returns: Array, grid: Array, bootstrap: BlockBootstrap, *, lags: int
) -> Array:
    """Size (2, 3) of the paper's and the small-sample tests, as a user of one sample meets it.

    Each resample is refitted, gets its own covariance, and is tested against its own null curves.
    All three steps are linear in the resampled residuals, so they are one fixed matrix.
    """
    rng = np.random.default_rng([bootstrap.seed, 3])
    count = NULL_CURVES_PER_RESAMPLE
    operator = resample_operator(design, lags, rng).astype(np.float32)
    residuals = _centered_residuals(design, returns)
    weights = trapezoid_weights(grid).astype(np.float32)
    to_alpha, to_gaussian, to_cosine = np.split(operator, [1, 1 + count])
    to_estimate, terms = np.vstack([to_alpha, to_cosine]), len(to_cosine)

    rejections = np.zeros((2, 3))
    for batch in bootstrap.batches(stream=2):
        for rows in batch:
            panel = residuals[rows]
            alpha, cosine = np.split(to_estimate @ panel, [1])
            observed, exceedances = norms(alpha, weights), np.zeros((2, 3))
            for part in np.split(to_gaussian, [_FIRST_LOOK]):
                student = to_student(
                    rng.standard_normal((len(part), terms), dtype=np.float32), terms, rng
                )
                nulls = np.stack([part @ panel, student @ cosine])
                exceedances += (norms(nulls, weights) >= observed).sum(axis=1)
                may_reject = (1 + exceedances) / (1 + count) <= LEVEL
                if not may_reject.any():  # further curves can only add exceedances
                    break
            rejections += may_reject
    return rejections / bootstrap.resamples


def resample_operator(design: Design, lags: int, rng: np.random.Generator) -> Array:
    """The matrix that takes a panel (T, L) to its alpha, HAC-Gaussian null curves and cosine root.

    The Bartlett kernel is a moving sum applied twice, so the weights that make a null curve out of
    influence vectors are themselves moving sums of independent normals.
    """
    n_obs = len(design.leverage)
    normals = rng.standard_normal((n_obs + lags, NULL_CURVES_PER_RESAMPLE))
    multipliers = newey_west_root(normals, lags)[lags : lags + n_obs] * np.sqrt(1 + lags / n_obs)
    on_residuals = np.hstack(
        [
            multipliers * design.influence_weights[:, None],
            cosine_basis(n_obs).T * design.adjusted_influence_weights[:, None],
        ]
    )
    return np.vstack([design.alpha_weights, design.residuals(on_residuals).T / np.sqrt(n_obs)])


def _centered_residuals(design: Design, returns: Array) -> Array:
    """In single precision, which halves the time. Only the ranks of their norms are used."""
    residuals = design.residuals(returns)
    return np.asarray(residuals - residuals.mean(axis=0), dtype=np.float32)
