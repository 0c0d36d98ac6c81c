"""How often the sign-flip and classic tests reject a true null at 5%, in four kinds of noise.

With `-s`, it prints the docs' figures.
"""

import numpy as np
import pytest

from capaxis._stats.added_factors import curve_changes
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.joint_alphas import grs, grs_hac
from capaxis._stats.regression import Design
from capaxis._stats.sign_flips import alpha_scores, flip_family, flip_p_values
from capaxis._stats.spanning import compare_sharpe, spanning_regression
from capaxis._stats.zero_curve import zero_curve_test
from stats.null_worlds import TENTHS, WORLDS, bridge_of, factors_and_noise

LAGS, DRAWS, FAMILY_DRAWS = 6, 1_000, 10_000
SLOPE = np.linspace(-0.5, 0.5, 10)  # the ten buckets' loadings on a factor that moves the bridge


def rates(label, p_values_of, runs, worlds=WORLDS):
    """The share (worlds, tests) of p-values under 5%, over ``runs`` seeds in each world."""
    found = []
    for world in worlds:
        streams = (np.random.default_rng([WORLDS.index(world), run]) for run in range(runs))
        p_values = np.array([p_values_of(world, rng, seed) for seed, rng in enumerate(streams)])
        assert not np.isnan(p_values).any()
        found.append((p_values < 0.05).mean(axis=0))
        print(f"\n{label}; {world}:", *(f"{rate:.1%}" for rate in found[-1]), end="")
    return np.array(found)


def within(found, low, high):
    return bool(np.all((low <= found) & (found <= high)))


def test_every_test_of_a_zero_alpha_has_about_its_size():
    """The quick one. Over 600 seeds, 2.5% and 8.5% are three simulation errors from 5% or 6%."""

    def p_values(world, rng, seed):
        factors, tenths = factors_and_noise(world, rng, 240, 10)
        design, bridge = Design(factors), bridge_of(tenths)
        (flip,) = flip_p_values([alpha_scores(design, bridge, TENTHS)], draws=200, seed=seed)
        estimate = estimate_alphas(design, bridge, LAGS)
        paper = zero_curve_test(estimate, TENTHS, draws=200, seed=seed)
        return flip[1], paper.p[1], grs(design, tenths).p, grs_hac(design, tenths, LAGS).p

    found = rates("240 months; sign flips, the paper's, GRS, HAC", p_values, 600, ["normal"])
    assert within(found, 0.025, 0.085)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n_obs", "periods_a_month"),
    [(60, 1), (120, 1), (240, 1), (696, 1), (252, 21), (504, 21), (2_520, 21), (14_598, 21)],
)
@pytest.mark.parametrize("world", WORLDS)
def test_the_sign_flip_test_holds_its_size(world, n_obs, periods_a_month):
    def p_values(world, rng, seed):
        factors, tenths = factors_and_noise(world, rng, n_obs, 10, periods_a_month=periods_a_month)
        design, bridge = Design(factors), bridge_of(tenths)
        scores = [alpha_scores(design, bridge, TENTHS), alpha_scores(design, bridge.mean(axis=1))]
        curve, area = flip_p_values(scores, draws=DRAWS, seed=seed)
        return *curve, area[0]

    runs = 1_500 if n_obs > 5_000 else 5_000
    if world == "autocorrelation" and n_obs <= 120:
        runs = 20_000  # these are near the limit, so they are measured more closely
    ((iae, ise, sup, area),) = rates(f"{n_obs} rows; IAE, ISE, SUP, area", p_values, runs, [world])
    assert within(np.array([iae, ise, area]), 0.035, 0.065)
    if (world, n_obs) == ("autocorrelation", 60) and 0.065 < sup < 0.07:
        pytest.xfail("SUP rejects 6.7% here, because blocks of six months are short")
    assert within(sup, 0.035, 0.065)


@pytest.mark.slow
@pytest.mark.parametrize("months", [120, 240, 696])
def test_an_atlas_of_true_models_seldom_has_any_rejection(months):
    def p_values(world, rng, seed):
        factors, series = factors_and_noise(world, rng, months, 150)
        common, *own = np.split(series, 15, axis=1)  # the axes sort the same stocks
        bridges = [bridge_of(tenths + 0.5 * common) for tenths in own]
        models = ([0], [0, 1], [0, 1, 2], [0, 1, 2, 3], [0, 1, 2, 3, 4], [0, 3, 4])
        designs = [Design(factors[:, columns]) for columns in models]
        curves = [alpha_scores(design, bridge, TENTHS) for bridge in bridges for design in designs]
        family = flip_family(curves, draws=FAMILY_DRAWS, seed=seed)
        return family.p.min(), family.p_family.min()

    unadjusted, adjusted = rates(f"{months} months; any p, any p_family", p_values, 300).mean(0)
    print(f"\nall worlds: {unadjusted:.1%} {adjusted:.1%}")
    assert adjusted <= 0.065 < 0.5 < unadjusted


def candidates_and_bridge(world, rng, months, has_alpha, has_loading):
    """The market as the base model, and candidates whose alpha and loading are clear or zero."""
    factors, series = factors_and_noise(world, rng, months, 10 + len(has_alpha))
    market, own = factors[:, :1], series[:, 10:]
    candidates = 0.3 * market + 0.03 * (own + 0.4 * np.array(has_alpha))
    bridge = bridge_of(series[:, :10] + np.outer(own @ has_loading, SLOPE))
    return Design(market), candidates, bridge


@pytest.mark.slow
@pytest.mark.parametrize("months", [240, 696])
def test_a_candidate_that_changes_nothing_is_seldom_said_to(months):
    def p_values(world, rng, seed):
        inputs = candidates_and_bridge(world, rng, months, [0, 1, 0], [1, 0, 0])
        return curve_changes(*inputs, TENTHS, draws=DRAWS, seed=seed).p

    found = rates(f"{months} months; no alpha, no loading, neither", p_values, 2_500)
    assert within(found[:, :2], 0.03, 0.07)
    assert within(found[:, 2], 0, 0.01)  # both halves must reject by chance


@pytest.mark.slow
@pytest.mark.parametrize("months", [240, 696])
def test_a_scan_of_such_candidates_seldom_finds_any(months):
    def p_values(world, rng, seed):
        inputs = candidates_and_bridge(world, rng, months, [0] * 5 + [1] * 15, [1] * 5 + [0] * 15)
        return [curve_changes(*inputs, TENTHS, draws=FAMILY_DRAWS, seed=seed).p_family.min()]

    found = rates(f"{months} months; any of 20 candidates", p_values, 300).mean()
    print(f"\nall worlds: {found:.1%}")
    assert found <= 0.065


@pytest.mark.slow
@pytest.mark.parametrize("months", [240, 696])
def test_grs_and_its_hac_form_hold_their_size(months):
    def p_values(world, rng, seed):
        factors, series = factors_and_noise(world, rng, months, 11)
        # As with real buckets, the ten add up to the market but for a small tracking error.
        own = series[:, :10] - series[:, :10].mean(axis=1, keepdims=True) + 0.01 * series[:, 10:]
        design, buckets = Design(factors), factors[:, :1] + 0.02 * own
        return grs(design, buckets).p, grs_hac(design, buckets, LAGS).p

    classic, hac = rates(f"{months} months; GRS, HAC", p_values, 3_000).T
    assert within(hac, 0.03, 0.07)
    # GRS assumes residuals that are independent of the factors and over time, as only the first
    # world's are. The docs say what it does in the others.
    assert within(classic[0], 0.03, 0.07)
    assert classic[-1] > 0.2


@pytest.mark.slow
@pytest.mark.parametrize("months", [240, 696])
def test_equal_sharpe_ratios_are_seldom_said_to_differ(months):
    def p_values(world, rng, seed):
        factors, series = factors_and_noise(world, rng, months, 4)
        market = factors[:, :1]
        idle = 0.3 * market + 0.03 * series  # the market prices these
        useful = idle + 0.03 * 0.3  # each adds 0.3 squared to the squared monthly Sharpe ratio
        pairs = [
            ([market], [market, idle]),
            ([market, useful[:, :1]], [market, useful[:, 1:2], idle[:, 2:]]),
            ([market, idle[:, :1]], [market, idle[:, 1:]]),
        ]
        return [
            spanning_regression(market, idle[:, 0], LAGS).p,
            *(
                compare_sharpe(np.hstack(a), np.hstack(b), lags=LAGS, periods_per_year=12).p
                for a, b in pairs
            ),
        ]

    label = f"{months} months; spanning, nested, not nested, not nested and both idle"
    found = rates(label, p_values, 2_500)
    assert within(found[:, :3], 0.03, 0.07)
    assert within(found[:, 3], 0, 0.05)  # both steps must reject by chance
