"""Two series that should move together, in step and out of it."""

import numpy as np
import pytest
from scipy import stats

from capaxis._stats.alignment import find_shift

RNG = np.random.default_rng(3)
MARKET = RNG.normal(0, 0.04, 60)
TRACKER = np.round(MARKET + RNG.normal(0, 0.01, 60), 2)  # with ties


@pytest.mark.parametrize(
    ("periods", "words"),
    [(1, "one month late"), (-1, "one month early"), (2, "two months late")],
)
def test_the_shift_is_named(periods, words):
    shift = find_shift(np.roll(TRACKER, periods), MARKET)
    assert (shift.periods, shift.words("month")) == (periods, words)


def test_correlations_are_spearmans_and_one_wild_value_does_not_hide_a_shift():
    late = np.roll(TRACKER, 1)
    late[20] = 1e4
    shift = find_shift(late, MARKET)
    assert shift.correlation == pytest.approx(stats.spearmanr(late[1:], MARKET[:-1]).statistic)
    assert shift.unshifted == pytest.approx(stats.spearmanr(late, MARKET).statistic)


def test_assets_are_pooled_and_gaps_skipped():
    returns = np.random.default_rng(4).normal(size=(4, 30))
    early = np.vstack([returns[1:], np.full(30, np.nan)])
    assert find_shift(early, returns).periods == -1


@pytest.mark.parametrize(
    "series", [TRACKER, -TRACKER, np.zeros(60), np.full(60, np.nan)], ids=range(4)
)
def test_no_shift(series):
    assert find_shift(series, MARKET) is None


def test_a_market_that_closes_earlier_in_the_day_is_not_out_of_step():
    rng = np.random.default_rng(5)
    west = rng.normal(size=2000)
    east = 0.6 * np.roll(west, 1) + 0.1 * west + 0.8 * rng.normal(size=2000)
    assert find_shift(east, west) is None


@pytest.mark.parametrize("periods", [3, 13, 24])
def test_chance_shifts_no_short_series(periods):
    draws = np.random.default_rng(6).normal(size=(500, 2, periods))
    assert not any(find_shift(*pair) for pair in draws)
