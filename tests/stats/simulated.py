"""Bridge and factor returns simulated directly, with fat tails and serial dependence."""

from dataclasses import dataclass

import numpy as np

GRID = np.linspace(0, 1, 201)
ARCH = 4 * GRID * (1 - GRID)
"""A shape that is 1 in the middle and closes at both ends."""


@dataclass(frozen=True)
class Market:
    bridge: np.ndarray  # (T, 201); its alpha against all the factors is zero
    factors: np.ndarray  # (T, 5): the market, two that move the bridge, and two that do not


def shocks(rng, n_obs, width):
    """Unit-variance AR(1) series, coefficient 0.1, whose t(5) innovations share one volatility."""
    burn_in = 10
    volatility = np.sqrt(3 / rng.chisquare(5, (n_obs + burn_in, 1)))
    series = rng.standard_normal((n_obs + burn_in, width)) * volatility
    for t in range(1, len(series)):
        series[t] += 0.1 * series[t - 1]
    return series[burn_in:] * np.sqrt(1 - 0.1**2)


def simulate(seed, n_obs, *, premia=(0.0, 0.0)):
    """Monthly returns. Omitting factor 1 or 2 leaves an alpha of `loading()` x its premium.

    The residual curve is a Brownian bridge, as if every slice of the axis had its own shock. With
    the two factors it makes a rank-area R-squared near the paper's 0.65.
    """
    rng = np.random.default_rng(seed)
    factors = shocks(rng, n_obs, 5) * [0.045, 0.03, 0.03, 0.02, 0.02]
    factors += [0.005, *premia, 0.003, 0.003]
    walk = np.cumsum(shocks(rng, n_obs, 200), axis=1) * 0.006 / np.sqrt(200)
    residuals = np.column_stack([np.zeros(n_obs), walk - walk[:, -1:] * GRID[1:]])
    exposures = np.array([-0.01 * ARCH, loading(), loading()])
    return Market(factors[:, :3] @ exposures + residuals, factors)


def loading():
    return -0.085 * ARCH
