"""The sign-flip tests, against literal regressions and every pattern of signs."""

from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from capaxis._stats.added_factors import curve_changes
from capaxis._stats.regression import Design
from capaxis._stats.sign_flips import (
    Scores,
    alpha_scores,
    block_count,
    flip_discoveries,
    flip_family,
    flip_p_values,
    is_exact,
)
from stats.simulated import ARCH, GRID, simulate

DRAWS = 50_000
COARSE = GRID[::20]
ALL_SIGNS = np.array(list(product([1, -1], repeat=10)))  # 63 months make ten blocks
BLOCKS = np.split(np.arange(63), [6, 12, 18, 25, 31, 37, 44, 50, 56])


@pytest.fixture(scope="module")
def market():
    return simulate(0, 63, premia=(0.01, 0.0))


def literal_scores(weights, regressors, returns):
    """Each block's sum of weight x residual / sqrt(1 - leverage), one regression at a time."""
    fits = [sm.OLS(column, regressors).fit() for column in returns.T]
    leverage = fits[0].get_influence().hat_matrix_diag
    terms = np.column_stack([weights * fit.resid / np.sqrt(1 - leverage) for fit in fits])
    return np.array([terms[block].sum(axis=0) for block in BLOCKS])


def exact_norms(estimate, scores):
    """IAE, ISE and SUP under each pattern of signs. The first and last are the sample itself."""
    size = np.abs(np.vstack([estimate, ALL_SIGNS[1:-1] @ scores, estimate]))
    return np.array([np.trapezoid(size, COARSE), np.trapezoid(size**2, COARSE), size.max(axis=1)])


def test_the_number_of_blocks():
    expected = {31: 6, 39: 7, 40: 8, 60: 10, 240: 20, 252: 21, 696: 36, 14_598: 194}
    assert {n_obs: block_count(n_obs) for n_obs in expected} == expected


def test_scores_and_p_values_equal_the_literal_recipe(market):
    bridge = (market.bridge + 6e-4 * ARCH)[:, ::20]
    h = np.linalg.pinv(sm.add_constant(market.factors))[0]
    expected = literal_scores(h, market.factors, bridge)
    scores = alpha_scores(Design(market.factors), bridge, COARSE)
    assert_allclose(scores.by_block, expected, rtol=1e-9, atol=1e-18)

    sizes = exact_norms(h @ bridge, expected)
    (found,) = flip_p_values([scores], draws=DRAWS, seed=0)
    assert_allclose(found, (sizes >= sizes[:, :1]).mean(axis=1))
    assert 0.02 < found.min() < found.max() < 0.98


def test_out_of_sample_only_the_weights_change(market):
    bridge, earlier = market.bridge[:, ::20], np.linalg.pinv(sm.add_constant(market.factors[:30]))
    h = np.append(-market.factors[30:].mean(axis=0) @ earlier[1:], np.full(33, 1 / 33))
    scores = alpha_scores(Design(market.factors, 30), bridge, COARSE)
    assert_allclose(scores.by_block, literal_scores(h, market.factors, bridge), atol=1e-15)


@pytest.mark.parametrize(("n_obs", "draws"), [(63, 1_024), (63, 1_000), (120, DRAWS), (240, DRAWS)])
def test_the_seed_matters_just_when_the_test_is_not_exact(n_obs, draws):
    market = simulate(0, n_obs)
    scores = [alpha_scores(Design(market.factors), market.bridge[:, ::20], COARSE)]
    first, second = (flip_p_values(scores, draws=draws, seed=seed) for seed in (0, 1))
    assert (first == second).all() == is_exact(n_obs, draws)


def test_a_curve_with_its_own_dates_has_scores_and_a_test_only_in_their_blocks(market):
    def scores(first):
        design, bridge = Design(market.factors[first:]), market.bridge[first:, ::20] + ARCH[::20]
        return alpha_scores(design, bridge, COARSE, np.arange(63) >= first)

    assert scores(17).has_score.tolist() == [False] * 2 + [True] * 8
    eight = Scores(np.array([8.1]), np.array([[0.0]] * 2 + [[1.0]] * 8), np.ones(1))
    found = flip_discoveries([eight, scores(18)], draws=DRAWS, seed=0)
    assert_allclose(found.p, [2 / 256, np.nan])  # its eight blocks can show no less
    assert_allclose([*found.p_fdr, found.p_joint], [2 / 256, np.nan, 2 / 256])


def test_the_joint_test_equals_a_literal_one_over_every_pattern_of_signs(family):
    joint = sum(
        exact_norms(curve.estimate, curve.by_block)[1]
        / np.trapezoid((ALL_SIGNS @ curve.by_block) ** 2, COARSE).mean()
        for curve in family[:4]
    )
    found = flip_discoveries(family[:4], draws=DRAWS, seed=0).p_joint
    assert found == pytest.approx((joint >= joint[0]).mean())
    assert 0.02 < found < 0.98


def test_one_number_gets_the_two_sided_test_by_hand():
    # Eight scores of 1 sum to 6 or more in size when at most one sign differs: 2 x 9 of 256.
    scores = Scores(np.array([-5.9]), np.ones((8, 1)), np.ones(1))
    assert_allclose(flip_p_values([scores], draws=DRAWS, seed=0), 18 / 256)


def test_random_signs_on_many_blocks_give_the_binomial_p_value():
    # Thirty-six scores of 1 sum to 12 or more in size when 24 or more signs agree.
    scores = Scores(np.array([11.9]), np.ones((36, 1)), np.ones(1))
    expected = 2 * stats.binom.sf(23, 36, 0.5)
    assert_allclose(flip_p_values([scores], draws=DRAWS, seed=0), expected, atol=0.005)


def test_no_p_value_is_smaller_than_the_blocks_can_show():
    scores = Scores(np.array([8.1]), np.ones((8, 1)), np.ones(1))
    assert_allclose(flip_p_values([scores], draws=DRAWS, seed=0), 2 / 256)


@pytest.fixture(scope="module")
def family(market):
    bridges = [market.bridge + shift * ARCH for shift in (0, 8e-4, 16e-4)]
    designs = [Design(market.factors[:, :k]) for k in (1, 3)]
    return [alpha_scores(d, bridge[:, ::20], COARSE) for bridge in bridges for d in designs]


def test_the_step_down_equals_a_literal_one_over_every_pattern_of_signs(family):
    ise = np.array([exact_norms(curve.estimate, curve.by_block)[1] for curve in family])
    p = (ise[:, None, :] >= ise[:, :, None] * (1 - 1e-12)).mean(axis=2)  # by curve and pattern
    order, expected, so_far = np.argsort(p[:, 0]), np.empty(6), 0
    for step, curve in enumerate(order):
        so_far = expected[curve] = max(so_far, (p[order[step:]].min(axis=0) <= p[curve, 0]).mean())
    found = flip_family(family, draws=DRAWS, seed=0)
    assert_allclose(found.p_family, expected)
    assert (found.p_family >= found.p).all()
    assert (found.p_family - found.p).max() > 0.05


@pytest.mark.parametrize("draws", [1_001, DRAWS])  # random signs, and every pattern
def test_a_curve_has_one_p_value_alone_and_in_a_family(family, draws):
    together = flip_family(family, draws=draws, seed=3).p
    assert_array_equal(flip_p_values(family, draws=draws, seed=3)[:, 1], together)
    for curve, p in zip(family, together, strict=True):
        alone = flip_family([curve], draws=draws, seed=3)
        assert alone.p.item() == alone.p_family.item() == p


def test_copies_of_a_curve_cost_nothing_because_they_share_signs(family):
    copies = flip_family([family[3]] * 20, draws=2_000, seed=0)
    assert_array_equal(copies.p_family, copies.p)


def test_too_few_draws_make_a_family_reject_less_and_never_more():
    # One estimate beats all of 100 draws. Among 50 curves, many a draw does as well.
    by_block = np.random.default_rng(0).normal(size=(50, 36, 1))
    curves = [Scores(np.array([99.0 * (i == 0)]), by_block[i], np.ones(1)) for i in range(50)]
    found = flip_family(curves, draws=200, seed=0)
    assert found.p[0] == 1 / 201
    assert found.p_family[0] > 0.25


def test_there_is_no_test_on_few_blocks_or_of_a_spanned_return(market, family):
    short = alpha_scores(Design(market.factors[:39]), market.bridge[:39], GRID)
    assert np.isnan(flip_p_values([short], draws=100, seed=0)).all()
    spanned = alpha_scores(Design(market.factors), market.factors @ np.arange(5.0))
    found = flip_family([spanned, *family], draws=1_000, seed=0)
    assert np.isnan([found.p[0], found.p_family[0]]).all()
    assert_array_equal(found.p_family[1:], flip_family(family, draws=1_000, seed=0).p_family)


def test_a_candidates_change_and_its_two_tests_equal_literal_regressions(market):
    bridge, base = market.bridge[:, ::20], market.factors[:, :3]
    candidates = np.column_stack([market.factors[:, 3:], base @ [1, 2, 3]])
    found = curve_changes(Design(base), candidates, bridge, COARSE, draws=DRAWS, seed=0)
    for row in range(2):
        weights = np.linalg.pinv(sm.add_constant(np.column_stack([base, candidates[:, row]])))
        h = np.linalg.pinv(sm.add_constant(base))[0]
        assert_allclose(found.change[row], (weights[0] - h) @ bridge, rtol=1e-8, atol=1e-18)
        scores = literal_scores(weights[-1], sm.add_constant(base), bridge)
        ise = exact_norms(weights[-1] @ bridge, scores)[1]
        assert found.p_loading[row] == pytest.approx((ise >= ise[0]).mean())
        null = ALL_SIGNS @ literal_scores(h, base, candidates[:, [row]])
        p_alpha = (2 + np.sum(np.abs(null[1:-1]) >= abs(h @ candidates[:, row]))) / 1_024
        assert found.p_alpha[row] == pytest.approx(p_alpha)
    assert np.isnan([found.p[2], found.p_family[2], *found.change[2]]).all()


def test_only_a_candidate_with_both_an_alpha_and_a_loading_changes_the_curve():
    # The candidates have: both; a loading and no alpha; an alpha and no loading.
    market = simulate(0, 696, premia=(0.008, 0.0))
    base, candidates = Design(market.factors[:, :1]), market.factors[:, 1:4] + [0, 0, 0.005]
    found = curve_changes(base, candidates, market.bridge, GRID, draws=2_000, seed=0)
    assert (found.p_alpha < 0.01).tolist() == [True, False, True]
    assert (found.p_loading < 0.01).tolist() == [True, True, False]
    assert (found.p_family < 0.05).tolist() == [True, False, False]
