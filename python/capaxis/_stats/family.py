"""Test several alphas at once, with the chance of any false flag held at 5%."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from capaxis._stats.arrays import Array
from capaxis._stats.covariance import newey_west_terms
from capaxis._stats.estimate import Estimate
from capaxis._stats.verdict import LEVEL, VerdictRule


@dataclass(frozen=True)
class FamilyTest:
    """Each array has an entry for each alpha.

    Attributes
    ----------
    p, p_small : Holm's p-values, from the Newey-West t and from the cosine t.
    p_verdict : whichever of the two suits the sample's length, or NaN if it is too short for any.
    half_width : of Bonferroni intervals that cover every alpha, by that same estimator.
    """

    p: Array
    p_small: Array
    p_verdict: Array
    half_width: Array


def family_test(estimate: Estimate, rule: VerdictRule, lags: int) -> FamilyTest:
    """Holm's method reads each t far in its tail, where the normal is too thin for Newey-West's.

    So that t is read against Student's, with its variance's equivalent degrees of freedom.
    """
    terms = newey_west_terms(rule.n_obs, lags)
    p, p_small = holm(2 * special.stdtr(terms, -np.abs(estimate.t))), holm(estimate.p_small)
    chosen, se = p, estimate.se
    if rule.is_short:
        chosen, se, terms = p_small, estimate.se_small, estimate.degrees_of_freedom
    critical_value = -special.stdtrit(terms, LEVEL / (2 * len(se)))
    return FamilyTest(p, p_small, np.where(rule.gives_verdict, chosen, np.nan), critical_value * se)


def holm(p_values: Array) -> Array:
    """Holm's adjusted p-values, which control the family-wise error under any dependence.

    A NaN is no test: it stays NaN and does not count toward the family.
    """
    order = _smallest_first(p_values)
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1.0)


def false_discovery_rates(p_values: Array) -> Array:
    """Benjamini and Hochberg's (1995) adjusted p-values. A NaN is no test, as for `holm`."""
    order = _smallest_first(p_values)[::-1]
    adjusted = np.full(len(p_values), np.nan)
    ranks = np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum.accumulate(p_values[order] * len(order) / ranks)
    return adjusted


def _smallest_first(p_values: Array) -> Array:
    return np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
