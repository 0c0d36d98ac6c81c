"""Four kinds of noise in which to count a test's false rejections."""

import numpy as np
from scipy.signal import lfilter

WORLDS = ("normal", "fat tails", "skew and lasting volatility", "autocorrelation")
TENTHS = np.linspace(0, 1, 11)
PREMIA, VOLATILITIES = np.array([6, 2, 3, 3, 3]) / 1_000, np.array([4.5, 3, 3, 2, 2]) / 100
_BURN_IN = 100


def noise(world, rng, n_obs, width):
    """Series (T, width) of mean 0 and variance 1. Where volatility changes, they all share it."""
    rows = n_obs + _BURN_IN
    series = rng.standard_normal((rows, width))
    if world == "fat tails":  # t(5)
        series *= np.sqrt(3 / rng.chisquare(5, (rows, 1)))
    elif world == "skew and lasting volatility":  # a skewness of -0.9 before volatility changes
        series = (series - 0.15 * (series**2 - 1)) / np.sqrt(1.045)
        series *= np.exp(0.4 * _ar1(rng.standard_normal((rows, 1)), 0.95) - 0.16)
    elif world == "autocorrelation":
        series = _ar1(series, 0.25)
    return series[_BURN_IN:]


def factors_and_noise(world, rng, n_obs, width, *, periods_a_month=1):
    """Five factors with premia like the real ones', and ``width`` more series of unit noise."""
    series = noise(world, rng, n_obs, 5 + width)
    factors = PREMIA / periods_a_month + series[:, :5] * VOLATILITIES / np.sqrt(periods_a_month)
    return factors, series[:, 5:]


def bridge_of(tenths):
    """The bridge (T, 11) of ten equal buckets' returns (T, 10)."""
    walk = np.cumsum(tenths, axis=1) / 10
    return np.column_stack([np.zeros(len(walk)), walk - walk[:, -1:] * TENTHS[1:]])


def _ar1(shocks, coefficient):
    return lfilter([np.sqrt(1 - coefficient**2)], [1, -coefficient], shocks, axis=0)
