"""Weights for portfolios that come without market caps: those that best track the market."""

from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array

LEAST_TRACKING_R2 = 0.9  # under it, the portfolios are not parts of the market


@dataclass(frozen=True)
class ImpliedWeights:
    """``tracking_r2`` is one less the variance of the tracking error over the market's."""

    weights: Array
    tracking_r2: float


def implied_weights(returns: Array, market: Array) -> ImpliedWeights:
    """The constant weights (N,) of portfolios (T, N) with the least variance around a market (T,).

    None is negative, and they sum to one.

    Notes
    -----
    With G the demeaned returns less the market's, minimize |G w|^2 + (sum w - 1)^2 over w >= 0.
    For any sum of weights the first term picks the same proportions, so dividing by the sum is
    exact.
    """
    from scipy.optimize import nnls  # slow to import

    gaps = returns - market[:, None]
    gaps -= gaps.mean(axis=0)
    ones = np.ones(gaps.shape[1])
    weights, _ = nnls(np.vstack([gaps, ones]), np.append(np.zeros(len(gaps)), 1.0))
    weights /= weights.sum()
    return ImpliedWeights(weights, float(1 - np.var(gaps @ weights) / np.var(market)))
