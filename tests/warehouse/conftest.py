"""One awkward market, built once for the tests that only read it or copy it."""

import pytest

from support.awkward_market import awkward_characteristic, awkward_market
from support.exports import legacy_tables
from support.literal_days import legacy_to_panel
from support.warehouses import built


@pytest.fixture(scope="session")
def market():
    return awkward_market(seed=1)


@pytest.fixture(scope="session")
def small_grid():
    return {"grid_points": 21}


@pytest.fixture(scope="session")
def score(market):
    return awkward_characteristic(market, seed=1)


@pytest.fixture(scope="session")
def awkward(made_once, market, score, small_grid):
    """Legacy tables, with two axes of a user's: `score`, and `cap`, the market cap itself."""
    caps = legacy_to_panel(*market).query("market_cap > 0")
    untied = caps.market_cap * (1 - caps.stock_id * 1e-14)  # size puts the lower identifier first
    axes = {"score": score, "cap": caps[["stock_id", "date"]].assign(value=untied)}
    return made_once(
        "awkward", lambda path: built(path, legacy_tables(market), axes=axes, **small_grid)
    )
