"""How often each test errs, over 1,000 seeds a cell. With `-s`, it prints the docs' figures."""

from functools import cache

import numpy as np
import pytest

from capaxis._stats.comparison import CurvePair, curve_difference, ise_difference
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.family import family_test, holm
from capaxis._stats.functionals import trapezoid_weights
from capaxis._stats.regression import Design
from capaxis._stats.verdict import VerdictRule
from capaxis._stats.zero_curve import zero_curve_test
from stats.simulated import GRID, loading, simulate

pytestmark = pytest.mark.slow

SEEDS = range(1_000)
LAGS, DRAWS = 6, 2_000
MOST_ERRORS, LEAST_POWER, LEAST_COVERAGE = 0.08, 0.80, 0.92
MARKET_ONLY, RIGHT, RIGHT_AND_IDLE = [0], [0, 1, 2], [0, 1, 2, 3]
WITHOUT_FIRST, WITHOUT_SECOND = [0, 2], [0, 1]
WEIGHTS = trapezoid_weights(GRID)


def rates(label, outcomes):
    means = np.mean(outcomes, axis=0)
    print(f"\n{label}:", *(f"{mean:.1%}" for mean in np.atleast_1d(means)))
    return means


@cache
def standard_errors():
    """The true ones at 696 months: of the market model's SA, and of the right one's fifth bin."""
    estimates = []
    for seed in SEEDS:
        market = simulate([seed, 1], 696)
        area = Design(market.factors[:, MARKET_ONLY]).alphas(market.bridge) @ WEIGHTS
        estimates.append((area, Design(market.factors).alphas(increments(market.bridge))[4]))
    return np.std(estimates, axis=0)


def increments(bridge):
    return np.diff(bridge[:, ::20], axis=1)


@pytest.mark.parametrize("months", [60, 120, 240, 696])
def test_the_verdict_holds_its_size_and_the_band_covers(months):
    rule, outcomes = VerdictRule(months, months), []
    for seed in SEEDS:
        market = simulate(seed, months)
        estimate = estimate_alphas(Design(market.factors), market.bridge, LAGS)
        test = zero_curve_test(estimate, GRID, draws=DRAWS, seed=seed)
        paper, small = test.p[1], test.p_small[1]
        # A band does not move with the true curve, so covering zero here is covering any curve.
        is_covered = np.all(np.abs(estimate.alpha) <= test.half_width)
        verdict = rule.rejects(rule.choose(paper, small))
        outcomes.append((paper < 0.05, small < 0.05, verdict, is_covered))
    *_, size, coverage = rates(f"{months} months; paper, small, verdict, band", outcomes)
    assert size <= MOST_ERRORS
    assert coverage >= LEAST_COVERAGE


@pytest.mark.parametrize("months", [60, 240, 696])
def test_locate_seldom_flags_noise_and_finds_a_clear_bin(months):
    # The rise in the fifth bin is offset evenly by the other nine, as a bridge must close.
    planted = 4 * standard_errors()[1] * np.where(np.arange(10) == 4, 1, -1 / 9)
    rule, outcomes = VerdictRule(months, months), []
    for seed in SEEDS:
        market = simulate(seed, months)
        design, returns = Design(market.factors), increments(market.bridge)
        null, clear = (estimate_alphas(design, r, LAGS) for r in (returns, returns + planted))
        noise, found = (family_test(each, rule, LAGS).p_verdict for each in (null, clear))
        outcomes.append(np.array([holm(null.p).min(), noise.min(), found[4]]) < 0.05)
    _, size, power = rates(f"{months} months; flags against the normal, flags, finds", outcomes)
    assert size <= MOST_ERRORS
    assert months < 696 or power >= LEAST_POWER


def clearly_wrong_premium():
    """Omitting factors whose premia sum to this leaves an SA of four standard errors."""
    return 4 * standard_errors()[0] / abs(loading() @ WEIGHTS)


def curves_differ(market, first, second, seed):
    designs = (Design(market.factors[:, columns]) for columns in (first, second))
    difference = curve_difference(*designs, market.bridge[:, ::10], LAGS)
    test = zero_curve_test(difference, GRID[::10], draws=DRAWS, seed=seed)
    rule = VerdictRule(len(market.bridge), len(market.bridge))
    return rule.rejects(rule.choose(test.p[1], test.p_small[1]))


@pytest.mark.parametrize("months", [60, 240, 696])
def test_equal_curves_are_seldom_said_to_differ(months):
    premia, outcomes = (clearly_wrong_premium(),) * 2, []
    for seed in SEEDS:
        right = simulate(seed, months)
        equals = [
            (right, MARKET_ONLY, RIGHT),
            (right, RIGHT, RIGHT_AND_IDLE),
            (simulate(seed, months, premia=premia), WITHOUT_FIRST, WITHOUT_SECOND),
        ]
        outcomes.append([curves_differ(*case, seed) for case in equals])
    assert max(rates(f"{months} months; differ: right (2), wrong alike", outcomes)) <= MOST_ERRORS


def ise_interval(market, first, second, seed):
    """On every tenth grid point, which keeps 15,000 comparisons to minutes."""
    designs = (Design(market.factors[:, columns]) for columns in (first, second))
    pairs, months = [CurvePair(*designs, market.bridge[:, ::10], GRID[::10])], len(market.bridge)
    is_small = VerdictRule(months, months).is_short
    ise = ise_difference(pairs, lags=LAGS, is_small=is_small, draws=DRAWS, seed=seed)
    return ise.lower, ise.upper


@pytest.mark.parametrize("months", [60, 240, 696])
def test_compare_seldom_picks_between_equals_and_prefers_the_right_model(months):
    premium = clearly_wrong_premium()
    half, outcomes = premium / 2, []
    truth = trapezoid_weights(GRID[::10]) @ (premium * loading()[::10]) ** 2
    for seed in SEEDS:
        right = simulate(seed, months)
        equals = [
            (right, MARKET_ONLY, RIGHT),
            (right, RIGHT, RIGHT_AND_IDLE),
            (simulate(seed, months, premia=(premium, premium)), WITHOUT_FIRST, WITHOUT_SECOND),
            (simulate(seed, months, premia=(half, -half)), WITHOUT_FIRST, WITHOUT_SECOND),
        ]
        intervals = [ise_interval(*case, seed) for case in equals]
        wrong = simulate(seed, months, premia=(half, half))
        lower, upper = ise_interval(wrong, MARKET_ONLY, RIGHT, seed)
        picks = [not low <= 0 <= high for low, high in intervals]
        outcomes.append((*picks, lower > 0, lower <= truth <= upper))
    label = f"{months} months; right (2), wrong alike, wrong oppositely, prefers right, covers"
    *sizes, power, coverage = rates(label, outcomes)
    assert max(sizes) <= MOST_ERRORS
    assert coverage >= LEAST_COVERAGE
    assert months < 696 or power >= LEAST_POWER
