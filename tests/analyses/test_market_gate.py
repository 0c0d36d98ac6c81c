"""The gate rests only on what the user gave, and speaks in proportion."""

import numpy as np
import pandas as pd
import pytest

from analyses import by_hand
from analyses.by_hand import DAILY_BP, DRAWS, RTOL, only


@pytest.fixture(scope="module")
def market(warehouse):
    return by_hand.totals(warehouse).market_return


def near(market, noise, premium=0.0):
    errors = np.random.default_rng(0).normal(0, noise * market.std(), len(market))
    return pd.DataFrame({"index": market + errors - errors.mean() - premium})


def options(frame, model="m=file.index"):
    return {"models": model, "factors": frame, "units": "fraction"}


@pytest.mark.parametrize("model", ["m=file.index", "m=ff3.smb+file.index"])
def test_a_market_factor_with_no_rate_borrows_no_other_providers(warehouse, market, model):
    frame = near(market, 0.01)
    result = warehouse.market(frequency="daily", **options(frame, model))
    regressors = frame.join(by_hand.factors(warehouse)[["ff3.smb"] * ("smb" in model)])
    expected = by_hand.regress(market * DAILY_BP, regressors).params["const"]
    assert only(result.table, market="annual_jul")["alpha_bp"] == pytest.approx(expected, rel=1e-6)
    assert "risk-free rate is taken as zero" in " ".join(result.warnings)


def test_the_users_own_rate_is_used(warehouse, market):
    frame = near(market, 0.01, premium=2e-4).assign(rf=2e-4)
    result = warehouse.market(frequency="daily", **options(frame))
    expected = by_hand.regress((market - 2e-4) * DAILY_BP, frame[["index"]]).params["const"]
    assert only(result.table, market="annual_jul")["alpha_bp"] == pytest.approx(expected, rel=RTOL)
    assert "taken as zero" not in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("noise", "place"), [(0.05, "note"), (0.3, "warning"), (1.5, "above the verdict")]
)
def test_a_failure_is_as_loud_as_it_is_large(warehouse, market, noise, place):
    result = warehouse.diagnose(draws=DRAWS, **options(near(market, noise).assign(rf=0.0)))
    assert result.table.passes_gate.tolist() == [False]
    assert "whole market, fails for m" in " ".join(result.warnings)
    assert ("The market gate" in repr(result)) == (place != "note")
    assert result.findings[0].startswith("Do not rely") == (place == "above the verdict")


def test_a_later_start_is_suggested_only_if_it_leaves_a_sample(warehouse):
    def warnings(**dates):
        return " ".join(warehouse.diagnose(models="CAPM", draws=DRAWS, **dates).warnings)

    assert "--start 2001-01" in warnings()
    assert "starts within" not in warnings(start="2001-01")
    assert "starts within" in warnings(end=2000)
    assert "--start" not in warnings(end=2000)
