"""Implied weights, against a general optimizer and against French's true market caps."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import optimize

from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.implied_weights import implied_weights
from capaxis._stats.regression import Design
from stats.real_returns import bridge_and_grid, french_tables, monthly_factors

SORTS = ["french/Portfolios_Formed_on_ME.csv", "french_sorts/10_Portfolios_Prior_12_2.csv"]
SORTS += [f"french_sorts/Portfolios_Formed_on_{n}.csv" for n in ("BE-ME", "OP", "INV", "BETA")]
SORTS += [f"more_french/Portfolios_Formed_on_{name}.csv" for name in ("AC", "VAR")]


def test_the_weights_are_those_of_a_general_constrained_optimizer():
    rng = np.random.default_rng(0)
    returns = rng.normal(0.01, 0.05, (200, 4))
    market = returns @ [0.7, 0.4, 0.1, -0.2] + rng.normal(0.02, 0.01, 200)
    best = optimize.minimize(
        lambda weights: np.var(returns @ weights - market) / np.var(market),
        np.full(4, 0.25),
        bounds=[(0, 1)] * 4,
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-14,
    )
    found = implied_weights(returns, market)
    assert_allclose([*found.weights, found.tracking_r2], [*best.x, 1 - best.fun], atol=1e-6)
    assert found.weights[3] == 0


def test_frenchs_sorts_without_their_caps_come_within_7_bp(reference_data):
    """With `-s`, it prints the docs' figures."""
    models, market = monthly_factors(reference_data / "public")
    found = []
    for name in SORTS:
        tables = french_tables(reference_data / "public" / name)
        returns, _, firms, size = (
            table.loc[196701:202412].iloc[:, :-11:-1] for table in tables[:4]
        )
        months, returns, caps = returns.index, returns.to_numpy() / 100, (firms * size).to_numpy()
        implied = implied_weights(returns, market[months].to_numpy()).weights
        areas = []
        for weights in (caps / caps.sum(axis=1, keepdims=True), implied, np.full(10, 0.1)):
            bridge, _ = bridge_and_grid(returns, weights)
            areas.append(((bridge[:, 1:] + bridge[:, :-1]) / 2 * weights).sum(axis=1) * 120_000)
        for factors in models.values():
            fit = estimate_alphas(Design(factors.loc[months].to_numpy()), np.transpose(areas), 6)
            found.append((fit.alpha, fit.t))
    alphas, t = np.moveaxis(found, 0, -1)
    implied, equal = np.sqrt(np.mean((alphas[1:] - alphas[0]) ** 2, axis=1))
    print(f"\nimplied {implied:.1f} bp, equal {equal:.1f}; t correlates", np.corrcoef(t)[0, 1:])
    assert implied < 7 < equal
