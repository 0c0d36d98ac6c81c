"""From files to tables, the warehouse equals a literal day-by-day loop of the paper's equations."""

from datetime import date

import pytest

from support.awkward_market import AwkwardMarket, awkward_characteristic, awkward_market
from support.exports import ciz_merged, ciz_tables, legacy_tables, text_panel, ticker
from support.literal_days import legacy_to_panel
from support.literal_tables import LiteralTables
from support.tables import KEYS, assert_same_rows
from support.warehouses import assert_equals_loop, built, read

OTHER_SCREENS = {
    "cap_entry": 0.97,
    "cap_exit": 0.99,
    "liquidity_entry": 0.2,
    "liquidity_exit": 0.1,
    "adv_days": 30,
}


def legacy(directory, seed):
    market = awkward_market(seed)
    axes = {"score": awkward_characteristic(market, seed)}
    folder = built(directory, legacy_tables(market), axes=axes, grid_points=21, panel_factors=True)
    return folder, LiteralTables(legacy_to_panel(*market), axes, grid_points=21), None


def legacy_then_ciz(directory, seed):
    """One stock last trades on the legacy data's last day, so both tell of its delisting."""
    market, seam = awkward_market(seed), date(2000, 12, 31)
    history = AwkwardMarket(
        market.daily[market.daily.date <= seam], market.delistings[market.delistings.dlstdt <= seam]
    )
    ciz = ciz_merged(market)
    settings = OTHER_SCREENS | {"grid_points": 41}
    vintages = legacy_tables(history), ciz_tables(ciz[ciz.dlycaldt > seam])
    folder = built(directory, *vintages, panel_factors=True, years_per_batch=1, **settings)
    return folder, LiteralTables(legacy_to_panel(*market), **settings), None


def panel_with_text_identifiers(directory, seed):
    """One year a batch, which is the path that a market of CRSP's size takes."""
    market = awkward_market(seed)
    panel, score = text_panel(market), awkward_characteristic(market, seed)
    axes = {"score": score.assign(stock_id=score.stock_id.map(ticker))}
    folder = built(directory, {"panel": panel}, axes=axes, grid_points=11, years_per_batch=1)
    labels = read(folder, "stocks").set_index("stock_id").label.to_dict()
    return folder, LiteralTables(panel, axes, grid_points=11), labels


@pytest.fixture(scope="module")
def loop(market, score, small_grid):
    return LiteralTables(legacy_to_panel(*market), {"score": score}, **small_grid)


@pytest.fixture(
    scope="module",
    params=[
        pytest.param((legacy_then_ciz, 2), marks=pytest.mark.slow),
        (panel_with_text_identifiers, 3),
        *(
            pytest.param((form, seed), marks=pytest.mark.slow)
            for seed in range(10, 14)
            for form in (legacy, legacy_then_ciz, panel_with_text_identifiers)
        ),
    ],
    ids=lambda case: f"{case[0].__name__}-{case[1]}",
)
def other_market(request, tmp_path_factory):
    form, seed = request.param
    return form(tmp_path_factory.mktemp(form.__name__), seed)


@pytest.mark.parametrize("table", KEYS)
def test_legacy_tables(table, awkward, loop):
    assert_equals_loop(
        awkward, loop, table, where="axis != 'cap'" if "axis" in KEYS[table] else "true"
    )


@pytest.mark.parametrize("table", KEYS)
def test_other_forms(table, other_market):
    folder, loop, labels = other_market
    assert_equals_loop(folder, loop, table, labels=labels)


def test_panel_factors(other_market):
    folder, loop, _ = other_market
    made = read(folder, "factors", "provider = 'panel' and is_from_stocks")
    assert_same_rows(made, loop.panel_factors, ["frequency", "factor", "date"])
    assert set(made.factor) >= {"mkt_rf", "smb", "mom"}
    assert set(made.frequency) == {"daily", "monthly"}


def test_crsp_makes_no_factors_unless_asked(awkward):
    assert read(awkward, "factors").empty
