"""What must hold of any market, whatever implements it."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.awkward_market import AwkwardMarket, awkward_characteristic, awkward_market
from support.exports import legacy_tables
from support.literal_holdings import latest_values
from support.tables import KEYS, assert_same_rows
from support.warehouses import built, read

CUT = date(2001, 3, 14)


def test_rank_area_is_the_integral_of_the_fractional_bridge(awkward):
    """D*(p) is linear between the stocks' edges, so the trapezoid rule on those is exact."""

    def integral(day):
        edges = np.append(0, day.weight.cumsum())
        prefixes = np.append(0, (day.weight * day.ret).cumsum())
        return np.trapezoid(prefixes - edges * prefixes[-1], edges)

    key, sample = KEYS["rank_area_daily"], "day(date) <= 3 and axis != 'score'"  # it has ties
    holdings = read(awkward, "cap_shares", sample).sort_values("axis_rank")
    areas = holdings.groupby(key).apply(integral).rename("rank_area_return").reset_index()
    assert_same_rows(read(awkward, "rank_area_daily", sample), areas, key)


@pytest.mark.parametrize(
    "table",
    ["cap_shares", "bridge_daily", "rank_area_daily", "bridge_monthly", "rank_area_monthly"],
)
def test_market_cap_as_a_users_axis_is_the_built_in_one(table, awkward):
    own, built_in = (read(awkward, table, f"axis = '{axis}'") for axis in ("cap", "market_cap"))
    assert_same_rows(own, built_in.assign(axis="cap"), KEYS[table])


def test_coverage_gives_the_tied_share_of_cap(awkward, score):
    members = read(awkward, "universe", "is_member")
    values = {
        stock: dict(zip(s.date, s.value, strict=True)) for stock, s in score.groupby("stock_id")
    }
    coverage = read(awkward, "audit.axis_coverage", "schedule = 'monthly' and axis = 'score'")
    for row in coverage.itertuples():
        month_end = members.month_end[members.month_end < row.formation_date].max()
        caps = members[members.month_end == month_end].set_index("stock_id").market_cap
        known = pd.Series(latest_values(caps.index, values, row.formation_date.date()))
        tied = caps[known.index[known.duplicated(keep=False)]].sum() / caps[known.index].sum()
        assert (row.tied_share, row.n_values) == pytest.approx((tied, known.nunique()))
    assert 0 < coverage.tied_share.min() < 1


@pytest.fixture(scope="module")
def another_future(tmp_path_factory, market, score, small_grid):
    """The same market up to the cut, and an unrelated one after it."""
    other = awkward_market(seed=99)
    other = other._replace(delistings=other.delistings[other.delistings.dlstdt > CUT])
    has_left = market.delistings.permno[market.delistings.dlstdt <= CUT]

    def splice(past, future, column):
        return pd.concat([past[past[column] <= CUT], future[future[column] > CUT]])

    spliced = AwkwardMarket(
        splice(market.daily, other.daily, "date").reset_index(drop=True),
        splice(
            market.delistings, other.delistings[~other.delistings.permno.isin(has_left)], "dlstdt"
        ),
    )
    # A value is known only after its date, so that of the cut itself may change too.
    scores = splice(score, awkward_characteristic(other, seed=99), "date").query("date != @CUT")
    on_the_day = pd.DataFrame({"stock_id": market.daily.permno.unique(), "date": CUT})
    axes = {"score": pd.concat([scores, on_the_day.assign(value=on_the_day.index)])}
    return built(tmp_path_factory.mktemp("future"), legacy_tables(spliced), axes=axes, **small_grid)


@pytest.mark.parametrize("table", [table for table in KEYS if "month" not in KEYS[table]])
def test_later_data_change_no_earlier_row(table, awkward, another_future):
    day = "date" if "date" in KEYS[table] else "month_end"
    shared = "axis != 'cap'" if "axis" in KEYS[table] else "true"

    def assert_same(where):
        sides = (
            read(folder, table, f"{shared} and {where}") for folder in (another_future, awkward)
        )
        assert_same_rows(*sides, KEYS[table])

    assert_same(f"{day} <= date '{CUT}'")
    with pytest.raises(AssertionError):
        assert_same(f"{day} > date '{CUT}'")
