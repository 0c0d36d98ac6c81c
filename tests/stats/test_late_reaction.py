"""Lead-lag in a market whose small stocks, 30% of it, take 80% of each move a day late."""

import numpy as np
import pytest

from capaxis._stats.lead_lag import LeadLag

DAYS, BP_A_YEAR = 100_000, 252e4
NOISE_BP = 15  # three standard errors of an alpha on this many days


@pytest.mark.parametrize("planted_bp", [0, 60])
def test_the_correction_removes_the_delays_alpha_and_leaves_a_planted_one(planted_bp):
    rng = np.random.default_rng(0)
    shock, spread = rng.normal(0, 0.01, DAYS + 1), rng.normal(0, 0.003, DAYS)
    spread += planted_bp / BP_A_YEAR / (0.7 * 0.3)
    large = 0.08 / 252 + shock[1:] + 0.3 * spread
    small = 0.08 / 252 + 0.2 * shock[1:] + 0.8 * shock[:-1] - 0.7 * spread
    market = 0.7 * large + 0.3 * small
    window = LeadLag(market[:, None], k=5)
    bridge_bp = 0.7 * (large - market)[window.rows] * BP_A_YEAR

    # The bridge earns 0.168 (f - f(-1)), and the market 0.76 f + 0.24 f(-1).
    false_beta = 0.168 * (0.76 - 0.24) / (0.76**2 + 0.24**2)
    false_alpha = -false_beta * market.mean() * BP_A_YEAR
    naive, corrected = window.naive_design(), window.corrected_design()
    assert false_alpha < -5 * NOISE_BP
    assert naive.alphas(bridge_bp) == pytest.approx(planted_bp + false_alpha, abs=NOISE_BP)
    assert corrected.alphas(bridge_bp) == pytest.approx(planted_bp, abs=NOISE_BP)
