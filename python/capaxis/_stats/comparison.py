"""Compare two models' alpha curves on one sample. The paper has no such test.

Whether the curves differ is `zero_curve`'s test on their difference. Which curve is smaller is
harder, and the interval for Delta = ISE(first) - ISE(second) is derived here. Over several axes,
Delta is the mean of theirs: all the curves are stacked, and the derivation is the same.

Symbols, with their names in the code
-------------------------------------
alpha  both estimated curves, stacked (2L,)
W      diag(a, -a) for trapezoid weights a, so that Delta = alpha' W alpha      signed_weights
R      a root of alpha's covariance R'R                                         root
d, U   the eigenvalues and eigenvectors of R W R'                               curvatures, rotation
b      U' R W alpha                                                             slopes
z      a draw of the estimation error, standard normal or multivariate t        errors
m      a Lagrange multiplier                                                    multiplier

Derivation
----------
1. Write any other pair of curves as alpha + R'U x. Then |x| is its distance from the estimate, in
   standard errors, and exactly

       Delta(x) - Delta(0) = 2 b'x + sum_i d_i x_i^2.

2. The delta method keeps only the first term, and so gives the standard error 2 |b|. But b is zero
   when both true curves are, and then the second term is the whole error. Vuong (1989) meets the
   same problem in comparing likelihoods, and Shi (2015) shows that it distorts tests nearby too.

3. So we invert a test. Under a trial value of Delta the true curves are still unknown, and we take
   the nearest pair that has that value, as in the restricted bootstrap of DiCiccio and Romano
   (1990). Minimizing |x|^2 + m Delta(x) gives

       x(m) = -m b(m),  where  b(m) = b / (1 + m d) = b + d x(m)  are the slopes at that pair.

   The trial value falls as m rises from 0 to its bound, the first m at which some 1 + m d_i is 0.

4. The test statistic is (Delta(0) - Delta(x(m))) / (2 |b|). If x(m) were the truth, step 1 applied
   there says that the statistic would be distributed as

       (2 b(m)'z + sum_i d_i z_i^2) / (2 |b(m) + d z|).

5. The interval's lower end is the trial value at which the statistic equals the 97.5th percentile
   of that distribution, found by bisection on m. The upper end is the same for -Delta.

References
----------
DiCiccio and Romano (1990), Nonparametric confidence limits by resampling methods and least
    favorable families, International Statistical Review 58.
Shi (2015), A nondegenerate Vuong test, Quantitative Economics 6.
Vuong (1989), Likelihood ratio tests for model selection and non-nested hypotheses, Econometrica 57.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from capaxis._stats.arrays import Array, on_all_dates
from capaxis._stats.covariance import (
    cosine_root,
    cosine_terms,
    floored_square_root,
    newey_west_root,
)
from capaxis._stats.estimate import Estimate, influences
from capaxis._stats.functionals import trapezoid_weights
from capaxis._stats.null_curves import independent_draws, to_student
from capaxis._stats.regression import Design
from capaxis._stats.verdict import LEVEL

_MAX_INTERVAL_DRAWS = 10_000  # they are held in memory for the search
_BISECTIONS = 16
_TINY = np.finfo(float).tiny  # keeps a squared length above zero after rounding


@dataclass(frozen=True)
class IseDifference:
    """ISE of the first model less ISE of the second, with its 95% interval."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class CurvePair:
    """Two models of one axis's bridge (T, L). ``has_date`` marks its T among all axes' dates."""

    first: Design
    second: Design
    returns: Array
    grid: Array
    has_date: Array | None = None

    @property
    def n_dates(self) -> int:
        return len(self.returns if self.has_date is None else self.has_date)

    def root(self, lags: int | None) -> Array:
        """R (., 2L) by Newey and West's estimator, or with no lags by the cosine one."""
        both = [influences(each, self.returns)[lags is None] for each in (self.first, self.second)]
        # An alpha's error is the mean of its influence over its own dates.
        terms = on_all_dates(np.hstack(both), self.has_date) / len(self.returns)
        root = cosine_root(terms) if lags is None else newey_west_root(terms, lags)
        return np.asarray(root * np.sqrt(self.n_dates))


def curve_difference(first: Design, second: Design, returns: Array, lags: int) -> Estimate:
    """The first model's alphas less the second's. Its influence is the difference of theirs."""
    plain, adjusted = (
        a - b for a, b in zip(influences(first, returns), influences(second, returns), strict=True)
    )
    alpha = first.alphas(returns) - second.alphas(returns)
    return Estimate.from_influence(alpha, plain, adjusted, lags)


def ise_difference(
    pairs: Sequence[CurvePair], *, lags: int, is_small: bool, draws: int, seed: int
) -> IseDifference:
    """Estimate the mean Delta over axes, with the small-sample interval or the paper's."""
    alphas = [np.append(p.first.alphas(p.returns), p.second.alphas(p.returns)) for p in pairs]
    weights = [np.outer([1, -1], trapezoid_weights(p.grid)).ravel() / len(pairs) for p in pairs]
    roots: Iterable[Array] = (pair.root(None if is_small else lags) for pair in pairs)
    terms = cosine_terms(pairs[0].n_dates) if is_small else None
    # R W R' is as large as R is long, so a few curves on many dates get a square root.
    if sum(map(len, alphas)) < (terms or pairs[0].n_dates):
        root = np.hstack(list(roots))
        square = floored_square_root(root.T @ root)[0]
        roots = np.split(square, np.cumsum([len(alpha) for alpha in alphas[:-1]], dtype=int), 1)
    return quadratic_interval(zip(alphas, weights, roots, strict=True), terms, draws, seed)


def quadratic_interval(
    parts: Iterable[tuple[Array, Array, Array]], terms: int | None, draws: int, seed: int
) -> IseDifference:
    """The interval derived above, given alpha, W's diagonal and R's columns, part by part.

    The errors z are multivariate t with ``terms`` degrees of freedom, or else normal.
    """
    estimate, form, gradient = 0.0, np.zeros(()), np.zeros(())
    for alpha, signed_weights, root in parts:
        estimate += float(signed_weights @ alpha**2)
        form = form + (root * signed_weights) @ root.T
        gradient = gradient + root @ (signed_weights * alpha)
    curvatures, rotation = np.linalg.eigh(form)
    # An eigenvector's sign is arbitrary, and z is symmetric, so the sign can be dropped.
    slopes = np.abs(rotation.T @ gradient)

    rng = np.random.default_rng(seed)
    errors = rng.standard_normal((min(independent_draws(draws), _MAX_INTERVAL_DRAWS), len(slopes)))
    errors = errors if terms is None else to_student(errors, terms, rng)
    return IseDifference(
        estimate,
        estimate - _margin_below(slopes, curvatures, errors),
        estimate + _margin_below(slopes, -curvatures, errors),
    )


def _margin_below(slopes: Array, curvatures: Array, errors: Array) -> float:
    """The distance from the estimate of Delta down to its interval's lower end (steps 3 to 5)."""
    half_se = np.linalg.norm(slopes)
    if half_se == 0:
        return 0.0
    # m may have no bound, so bisect a fraction in (0, 1) that maps onto all of its range.
    inverse_bound = max(-curvatures.min(), 0.0)
    inverse_typical = np.abs(curvatures).max() + half_se
    z_d_z, z_dd_z = (errors**2 @ np.column_stack([curvatures, curvatures**2])).T
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        fraction = (low + high) / 2
        multiplier = fraction / (fraction * inverse_bound + (1 - fraction) * inverse_typical)
        trial_slopes = slopes / (1 + multiplier * curvatures)  # b(m)
        trial = -multiplier * trial_slopes  # x(m)
        estimate_less_trial = -(2 * slopes @ trial + curvatures @ trial**2)

        # Step 4, with |b(m) + d z|^2 multiplied out so that the terms in z alone are reused.
        b_z, b_d_z = (errors @ np.column_stack([trial_slopes, trial_slopes * curvatures])).T
        squared_half_se = trial_slopes @ trial_slopes + 2 * b_d_z + z_dd_z
        null_statistics = (2 * b_z + z_d_z) / (2 * np.sqrt(np.maximum(squared_half_se, _TINY)))
        margin = 2 * half_se * np.quantile(null_statistics, 1 - LEVEL / 2)
        low, high = (fraction, high) if estimate_less_trial < margin else (low, fraction)
    return max(float(margin), 0.0)


def added_factor_terms(
    factors: Array, added: Sequence[int], returns: Array, n_before: int | None = None
) -> tuple[Array, Array]:
    """Split the change in alphas from adding the columns ``added`` to the rest of ``factors``.

    In the sample or out of it, exactly, alpha(all) - alpha(rest) = -sum_g beta_g a_g: each added
    factor's loading in the larger model, times its own alpha against the smaller one.

    Returns
    -------
    loadings : (G, L) the beta_g.
    factor_alphas : (G,) the a_g.
    """
    smaller = Design(np.delete(factors, added, axis=1), n_before)
    return Design(factors, n_before).betas(returns)[added], smaller.alphas(factors[:, added])
