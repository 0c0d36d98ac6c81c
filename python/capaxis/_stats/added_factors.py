"""Test whether adding a candidate factor to a base model changes the alpha curve.

In the sample and in the population, adding g changes the curve by exactly -a beta(p), where a is
g's own alpha against the base model and beta(p) is the bridge's loading on g in the larger model.
So the curve is unchanged in either of two ways: the base model prices g, or the bridge does not
load on g. No one regression imposes both, and the product's error is far from normal when both are
near zero.

Each half therefore gets its own sign-flip test, with its own null imposed, and a change is found
only if both reject. The larger of the two p-values is valid whichever half is true (Berger's, 1982,
intersection-union test). It is conservative when both are.
"""

from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.functionals import trapezoid_weights
from capaxis._stats.regression import Design, undo_shrinkage
from capaxis._stats.sign_flips import Scores, alpha_scores, block_sums, flip_family


@dataclass(frozen=True)
class CurveChanges:
    """A row for each of G candidates. It is NaN for one that the base model's factors span.

    Attributes
    ----------
    change : (G, L) the curve with the candidate, less the base model's curve.
    factor_alpha : (G,) the candidate's alpha against the base model.
    p_alpha, p_loading : (G,) of the two halves. The loading's is the test of its ISE.
    p : (G,) of no change: the larger of those two.
    p_family : (G,) the same, after all 2G halves are adjusted as one family. Adjusting the alphas
        and the loadings apart would allow a 5% chance of a false finding in each.
    """

    change: Array
    factor_alpha: Array
    p_alpha: Array
    p_loading: Array
    p: Array
    p_family: Array


def curve_changes(
    base: Design, candidates: Array, returns: Array, grid: Array, *, draws: int, seed: int
) -> CurveChanges:
    """Add each of the candidates (T, G), on its own, to the base model of a bridge (T, L)."""
    residuals, weights = base.residuals(returns), trapezoid_weights(grid)
    alphas = [alpha_scores(base, candidate) for candidate in candidates.T]
    unspanned = base.residuals(candidates)
    loadings = [_loading_scores(base, part, residuals, weights) for part in unspanned.T]
    halves = flip_family([*alphas, *loadings], draws=draws, seed=seed)
    p_alpha, p_loading = halves.p.reshape(2, -1)
    factor_alpha = np.where(unspanned.any(axis=0), base.alphas(candidates), np.nan)
    loading = np.reshape([each.estimate for each in loadings], (-1, len(grid)))
    return CurveChanges(
        change=-factor_alpha[:, None] * loading,
        factor_alpha=factor_alpha,
        p_alpha=p_alpha,
        p_loading=p_loading,
        p=np.maximum(p_alpha, p_loading),
        p_family=halves.p_family.reshape(2, -1).max(axis=0),
    )


def _loading_scores(base: Design, unspanned: Array, residuals: Array, weights: Array) -> Scores:
    """Scores for the null of no loading, under which the base model's residuals are the errors.

    By the Frisch-Waugh theorem, the loading is their slope on the candidate's own residual.
    """
    slope_weights = unspanned / (unspanned @ unspanned or 1.0)
    terms = undo_shrinkage(slope_weights, base.leverage)[:, None] * residuals
    return Scores(slope_weights @ residuals, block_sums(terms), weights)
