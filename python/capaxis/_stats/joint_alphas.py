"""The classic test that several alphas are all zero: GRS, and its Newey-West form."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from capaxis._stats.arrays import Array
from capaxis._stats.covariance import newey_west_terms
from capaxis._stats.estimate import estimate_alphas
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
    """The same null, allowing for changing volatility and serial correlation.

    The Wald statistic is alpha' V^-1 alpha, with Newey and West's V. See `wald_test` for how it is
    read. None where `grs` is, and where the sample is too short to estimate V for N assets.
    """
    portfolios = _uncorrelated_portfolios(design, excess_returns)
    if portfolios is None:
        return None
    estimate = estimate_alphas(design, portfolios, lags)
    n_obs, n_assets = portfolios.shape
    if np.linalg.matrix_rank(estimate.covariance, hermitian=True) < n_assets:
        return None
    wald = float(estimate.alpha @ np.linalg.solve(estimate.covariance, estimate.alpha))
    return wald_test(wald, n_assets, n_obs=n_obs, n_factors=design.n_factors, lags=lags)


def wald_test(wald: float, n_assets: int, *, n_obs: int, n_factors: int, lags: int) -> FTest | None:
    """Read a Newey-West Wald statistic W against F, since chi-squared rejects far too often.

    Notes
    -----
    The covariance errs in two ways. Fitting a constant and K factors shrinks it, with H lags, by a
    share of about (K + 1 + H) / T, so W is multiplied by c = 1 - (K + 1 + H) / T. And it is as
    noisy as a sample covariance of only v = `newey_west_terms` observations, so cW is read as
    Hotelling's T-squared: cW (v - N + 1) / (v N) is F(N, v - N + 1). Sun (2014) derives such F
    approximations for kernel estimators.
    """
    terms, unshrunk = newey_west_terms(n_obs, lags), 1 - (n_factors + 1 + lags) / n_obs
    df_error = terms - n_assets + 1
    if df_error < 1 or unshrunk <= 0:
        return None
    return FTest(unshrunk * wald * df_error / (terms * n_assets), n_assets, df_error)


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
