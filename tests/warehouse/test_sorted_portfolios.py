"""The tables of sorted portfolios, against a literal loop and against independent answers."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from capaxis._build import build
from capaxis._ingest import LoadOptions, load
from capaxis._store.folder import Folder
from support.french_files import (
    BLOOMBERG,
    CRSP,
    DAYS,
    DECILES,
    MONTHS,
    Portfolios,
    formed_on,
    grid,
    own_portfolios,
)
from support.warehouses import read

COARSE, FINE = grid("ME", "BM", 2, 3), grid("ME", "BM", 5, 5)
SETS = {
    "size": (Portfolios.invented(DECILES, 1, is_on_size=True), formed_on("ME")),
    "issues": (Portfolios.invented(["< 0", "ZERO", *DECILES], 2), formed_on("NI")),
    "coarse": (Portfolios.invented(COARSE.values(), 3), CRSP),
    "fine": (Portfolios.invented(FINE.values(), 4), CRSP),
    "japan": (Portfolios.invented(COARSE.values(), 5), BLOOMBERG),
}
SETS["issues"][0].empty("ZERO", "1999-02")
SETS["fine"][0].empty("BIG HiBM", "1999-02")
OWN = own_portfolios([1, 2, 7], DAYS).drop(index=4)


def across(names, side):
    """The columns of each bucket of one of a grid's axes, the highest bucket first."""
    buckets = sorted({cell[side] for cell in names}, reverse=True)
    return [[name for cell, name in names.items() if cell[side] == b] for b in buckets]


# The set that should win each axis, its origin, and the columns of each position.
EXPECTED = {
    ("us", "market_cap"): ("size", "one-way", [[name] for name in DECILES[::-1]]),
    ("us", "net_issues"): ("issues", "one-way", [[n] for n in (*DECILES[::-1], "ZERO", "< 0")]),
    ("us", "value"): ("fine", "two-way", across(FINE, 1)),
    ("japan", "market_cap"): ("japan", "two-way", across(COARSE, 0)),
    ("japan", "value"): ("japan", "two-way", across(COARSE, 1)),
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    directory = tmp_path_factory.mktemp("portfolios")
    folder, files = Folder(directory / "warehouse"), directory / "files"
    files.mkdir()
    for name, (portfolios, preamble) in SETS.items():
        (files / f"{name}.csv").write_text(portfolios.monthly_file(preamble))
        (files / f"{name}_daily.csv").write_text(portfolios.daily_file(preamble))
    OWN.to_csv(files / "own.csv", index=False)
    load(folder, [files], LoadOptions(portfolios="quality"))
    build(folder)
    return folder


def periods(portfolios, frequency):
    """Each date's opening holdings and returns, by column."""
    for month in MONTHS:
        holdings = (portfolios.firms.loc[month] * portfolios.size.loc[month]).fillna(0)
        if frequency == "monthly":
            yield holdings, portfolios.ret.loc[month].fillna(0) / 100
            continue
        for day in DAYS[DAYS.to_period("M") == month.to_period("M")]:
            returns = portfolios.daily.loc[day].fillna(0) / 100
            yield holdings, returns
            holdings = holdings * (1 + returns)


def literal(dates, positions):
    buckets, bridge = [], []
    for holdings, returns in dates:
        weights = holdings / holdings.sum()
        market = (weights * returns).sum()
        share = prefix = area = 0
        boundaries = [(0, 0, 0)]
        for position, names in enumerate(positions, 1):
            weight, part = weights[names].sum(), (weights[names] * returns[names]).sum()
            area += part * (0.5 - (share + weight / 2))
            share, prefix = share + weight, prefix + part
            boundaries.append((position, share, prefix - share * market))
            if weight:
                buckets.append((position, weight, part / weight))
        bridge += [(*boundary, area, market) for boundary in boundaries]
    return buckets, bridge


def assert_equals_loop(warehouse, where, origin, dates, positions):
    buckets, bridge = literal(dates, positions)
    stored = read(warehouse, "sorted_portfolios", where).sort_values(["date", "position"])
    assert_allclose(stored[["position", "weight", "ret"]], buckets, rtol=0, atol=1e-14)
    assert set(stored["origin"]) == {origin}
    stored = read(warehouse, "sorted_portfolio_bridge", where).sort_values(["date", "n_buckets"])
    columns = ["n_buckets", "realized_share", "bridge_return", "rank_area_return", "market_return"]
    assert_allclose(stored[columns], bridge, rtol=0, atol=1e-14)


@pytest.mark.parametrize("frequency", ["monthly", "daily"])
@pytest.mark.parametrize(("region", "axis"), EXPECTED)
def test_frenchs_portfolios_equal_the_loop(warehouse, region, axis, frequency):
    name, origin, positions = EXPECTED[region, axis]
    where = f"region = '{region}' and axis = '{axis}' and frequency = '{frequency}'"
    assert_equals_loop(warehouse, where, origin, periods(SETS[name][0], frequency), positions)


def test_own_portfolios_equal_the_loop(warehouse):
    caps, returns = (
        OWN.pivot(index="date", columns="bucket", values=name).fillna(0)
        for name in ("market_cap", "ret")
    )
    dates = ((caps.loc[day], returns.loc[day]) for day in DAYS)
    assert_equals_loop(warehouse, "axis = 'quality'", "user", dates, [[7], [2], [1]])


def test_the_public_size_tables_hold_us_size_alone(warehouse):
    us_size = "region = 'us' and axis = 'market_cap'"
    general = read(warehouse, "sorted_portfolio_bridge", us_size)
    public = read(warehouse, "public_decile_bridge").rename(
        columns={"largest_deciles": "n_buckets"}
    )
    pd.testing.assert_frame_equal(public, general[list(public)], rtol=0, atol=1e-15)
    deciles = read(warehouse, "public_size_deciles")
    assert deciles["n_stocks"].tolist() == SETS["size"][0].firms.stack().tolist()


def test_a_two_way_bucket_counts_all_its_firms(warehouse):
    where = "region = 'japan' and axis = 'value' and frequency = 'monthly' and position = 1"
    firms = SETS["japan"][0].firms[["SMALL HiBM", "BIG HiBM"]].sum(axis=1)
    assert read(warehouse, "sorted_portfolios", where)["n_stocks"].tolist() == firms.tolist()
