"""Compare two models by their factors alone: spanning regressions and maximum Sharpe ratios."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from capaxis._stats.arrays import Array
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.factor_map import max_sharpe
from capaxis._stats.joint_alphas import FTest, grs_hac, wald_test
from capaxis._stats.regression import Design

_SAME_PORTFOLIO = 1e-12  # one less the cosine of the angle between two series of returns

Relation = Literal["same", "nested", "non-nested"]


@dataclass(frozen=True)
class SpanningRegression:
    """One factor regressed on a model's. An alpha means that it raises the model's Sharpe ratio.

    Attributes
    ----------
    t : Newey-West's, with no correction. It and ``p`` are NaN if the model spans the factor.
    p : two-sided, with the small-sample corrections of `wald_test`.
    """

    alpha: float
    t: float
    p: float
    r_squared: float


@dataclass(frozen=True)
class SharpeComparison:
    """Two models' annualized maximum Sharpe ratios, and the p-value of their being equal.

    ``p`` is NaN if both models span the same portfolios, or if the sample is too short.
    """

    sharpe_a: float
    sharpe_b: float
    p: float
    relation: Relation


def spanning_regression(factors: Array, factor: Array, lags: int) -> SpanningRegression:
    """Regress one factor (T,) on a constant and a model's factors (T, K)."""
    design = Design(factors)
    if not design.residuals(factor[:, None]).any():
        return SpanningRegression(float(design.alphas(factor)), np.nan, np.nan, 1.0)
    fit, p = estimate_alphas(design, factor, lags), _p_value(grs_hac(design, factor, lags))
    return SpanningRegression(fit.alpha.item(), fit.t.item(), p, design.r_squared(factor))


def compare_sharpe(
    factors_a: Array, factors_b: Array, *, lags: int, periods_per_year: float
) -> SharpeComparison:
    """Test that two sets of factors (T, K) have one maximum Sharpe ratio.

    Notes
    -----
    This is the sequential test of Barillas, Kan, Robotti and Shanken (2020), with Newey-West
    covariances. The ratios are equal if the factors that the models share price all the others,
    so first test those alphas jointly. For nested models that is the only way to be equal. Others
    can also be equal by chance, which `_difference_test` tests. Both must reject, so the p-value is
    the larger of the two.

    Nesting is judged from the returns, so a factor under two names counts as shared.
    """
    shared, only_a, only_b = _split_spans(factors_a, factors_b)
    relation: Relation = "same"
    p = np.nan
    if only_a.size or only_b.size:
        relation, p = "nested", _p_value(grs_hac(Design(shared), np.hstack([only_a, only_b]), lags))
    if only_a.size and only_b.size:
        p_difference = _p_value(_difference_test(factors_a, factors_b, lags))
        relation, p = "non-nested", float(np.maximum(p, p_difference))
    sharpe_a, sharpe_b = (max_sharpe(each, periods_per_year) for each in (factors_a, factors_b))
    return SharpeComparison(sharpe_a, sharpe_b, p, relation)


def _split_spans(factors_a: Array, factors_b: Array) -> tuple[Array, Array, Array]:
    """Returns (T, .) of the portfolios that both models can form, and of the rest of each."""
    basis_a, basis_b = np.linalg.qr(factors_a)[0], np.linalg.qr(factors_b)[0]
    rotation_a, cosines, rotation_b = np.linalg.svd(basis_a.T @ basis_b)
    n_shared = np.count_nonzero(cosines > 1 - _SAME_PORTFOLIO)
    of_a, of_b = basis_a @ rotation_a, basis_b @ rotation_b.T
    return of_a[:, :n_shared], of_a[:, n_shared:], of_b[:, n_shared:]


def _difference_test(factors_a: Array, factors_b: Array, lags: int) -> FTest | None:
    """The difference of the squared Sharpe ratios, over its delta-method standard error."""
    (squared_a, influence_a), (squared_b, influence_b) = map(
        _squared_sharpe, (factors_a, factors_b)
    )
    difference, influence = np.array([squared_a - squared_b]), influence_a - influence_b
    return wald_test(difference, influence[:, None], n_factors=0, lags=lags)


def _squared_sharpe(factors: Array) -> tuple[float, Array]:
    """The squared maximum Sharpe ratio without its bias, and each date's influence (T,) on it.

    The estimate theta^2 = mu' V^-1 mu has influence 2 u_t - u_t^2 + theta^2, where
    u_t = mu' V^-1 (f_t - mu). It grows with K even for useless factors, which would favour the
    larger model. For normal returns, theta^2 (T - K - 2) / T - K / T is unbiased.
    """
    n_obs, n_factors = factors.shape
    means = factors.mean(axis=0)
    deviations = factors - means
    holdings = np.linalg.solve(deviations.T @ deviations / n_obs, means)
    squared, u = float(means @ holdings), deviations @ holdings
    return (squared * (n_obs - n_factors - 2) - n_factors) / n_obs, 2 * u - u**2 + squared


def _p_value(test: FTest | None) -> float:
    return np.nan if test is None else test.p
