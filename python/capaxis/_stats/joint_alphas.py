"""The classic test that several alphas are all zero: GRS, and its Newey-West form."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from capaxis._stats.arrays import Array
from capaxis._stats.covariance import newey_west_root, newey_west_terms
from capaxis._stats.estimate import influences
from capaxis._stats.regression import Design

_RISKLESS = 1e-8  # a portfolio's residuals this small beside its assets' returns are rounding error


@dataclass(frozen=True)
class FTest:
    """A statistic whose null distribution is F(df_assets, df_error)."""

    f: float
    df_assets: int
    df_error: float

    @property
    def p(self) -> float:
        return float(special.fdtrc(self.df_assets, self.df_error, self.f))


def grs(design: Design, excess_returns: Array) -> FTest | None:
    """The test of Gibbons, Ross and Shanken (1989) on N assets' excess returns (T, N).

    None if a return is missing, if T <= N + K, or if the assets leave nothing to test.

    Notes
    -----
    F = (T - N - K) / N x alpha' Sigma^-1 alpha / (1 + mu' Omega^-1 mu), where Sigma is the
    residuals' covariance, and mu and Omega are the factors' mean and covariance, with divisor T.
    It is exactly F(N, T - N - K) when the residuals are independent and normal.
    """
    portfolios = _uncorrelated_portfolios(design, excess_returns)
    if portfolios is None:
        return None
    n_obs, n_assets = portfolios.shape
    df_error = n_obs - n_assets - design.n_factors
    # Their Sigma is I / T, and the alpha's weights h have h'h = (1 + mu' Omega^-1 mu) / T.
    alpha, h = design.alphas(portfolios), design.alpha_weights
    return FTest(float(df_error / n_assets * (alpha @ alpha) / (h @ h)), n_assets, df_error)


def grs_hac(design: Design, excess_returns: Array, lags: int) -> FTest | None:
    """The same null, allowing for changing volatility and serial correlation: see `wald_test`.

    None where `grs` is, and where the sample is too short to estimate the alphas' covariance.
    """
    portfolios = _uncorrelated_portfolios(design, excess_returns)
    if portfolios is None:
        return None
    influence, _ = influences(design, portfolios)
    return wald_test(design.alphas(portfolios), influence, n_factors=design.n_factors, lags=lags)


def wald_test(estimates: Array, influence: Array, *, n_factors: int, lags: int) -> FTest | None:
    """Test that N estimates are all zero, given their influence vectors (T, N).

    Notes
    -----
    The Wald statistic is W = alpha' V^-1 alpha, with Newey and West's V. Read against chi-squared
    it rejects far too often, for three reasons. With K factors and H lags:

    - The fit shrinks V, to a share of about c1 = 1 - (K + 1 + H) / T of what it should be.
    - Bartlett's weights keep only a share c2 of the variance of an autocorrelated series.
    - V is as noisy as a sample covariance of only v = `newey_west_terms` observations.

    So c1 c2 W is read as Hotelling's T-squared: c1 c2 W (v - N + 1) / (v N) is F(N, v - N + 1).
    Sun (2014) derives corrections of these kinds for kernel estimators.
    """
    n_obs, n_estimates = influence.shape
    terms = newey_west_terms(n_obs, lags)
    df_error, kept_by_fit = terms - n_estimates + 1, 1 - (n_factors + 1 + lags) / n_obs
    if df_error < 1 or kept_by_fit <= 0 or np.linalg.matrix_rank(influence) < n_estimates:
        return None
    root = newey_west_root(influence, lags)
    wald = n_obs * estimates @ np.linalg.solve(root.T @ root, estimates)
    t_squared = kept_by_fit * _kept_by_bartlett(influence, lags) * wald
    return FTest(float(t_squared * df_error / (terms * n_estimates)), n_estimates, df_error)


def _kept_by_bartlett(influence: Array, lags: int) -> float:
    """The share of an AR(1)'s long-run variance that Newey and West's estimator expects to find.

    Its coefficient r is the mean autocorrelation of the series once they are made uncorrelated,
    or zero if that is negative.
    """
    series = np.linalg.qr(influence)[0]
    r = max(np.sum(series[1:] * series[:-1]) / series.shape[1], 0.0)
    return float(1 - 2 * r * (1 - r ** (lags + 1)) / ((lags + 1) * (1 - r**2)))


def _uncorrelated_portfolios(design: Design, returns: Array) -> Array | None:
    """Portfolios of the assets whose residuals are orthonormal. Neither test depends on the basis.

    A market's buckets add up to nearly the market factor, so their Sigma is nearly singular. This
    never forms or inverts it. A portfolio that the factors span exactly is dropped, which lowers N.
    If it has an alpha, that is a riskless profit, which no F describes.
    """
    returns = returns.reshape(len(returns), -1)
    if not np.isfinite(returns).all() or len(returns) <= returns.shape[1] + design.n_factors:
        return None
    lengths = np.linalg.norm(returns, axis=0)
    returns = returns[:, lengths > 0] / lengths[lengths > 0]
    _, risks, holdings = np.linalg.svd(design.residuals(returns), full_matrices=False)
    portfolios, is_risky = returns @ holdings.T, risks > _RISKLESS
    riskless_alphas = design.alphas(portfolios[:, ~is_risky]) / np.linalg.norm(design.alpha_weights)
    if not is_risky.any() or (np.abs(riskless_alphas) > _RISKLESS).any():
        return None
    return np.asarray(portfolios[:, is_risky] / risks[is_risky])
