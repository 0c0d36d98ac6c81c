"""Where a stock's returns contradict its cap, the build says so, and results name a few."""

import shlex

import duckdb
import numpy as np
import pandas as pd
import pytest

import capaxis
from capaxis._analyses.sources import findings
from capaxis._analyses.study.period import Period
from capaxis._cli import cli
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from support.warehouses import build_with, copied, load_tables, read

DAYS = pd.bdate_range("2018-01-01", "2019-12-31")
DAY = pd.Timestamp("2019-03-13")
AFTER = DAYS >= DAY
NO_ROW = -1.0


class Faults:
    """Each method changes one stock, which is named after it. All start at the same cap."""

    def repeats(self, stock):
        stock.loc[AFTER, ["ret", "market_cap"]] = stock.loc[DAY, ["ret", "market_cap"]].to_numpy()

    def repeats_without_cap(self, stock):
        stock.loc[AFTER, ["ret", "market_cap"]] = [0.01, np.nan]

    def split(self, stock):
        stock.loc[DAY, "ret"] = (1 + stock.ret[DAY]) / 2 - 1

    def reverse_split(self, stock):
        stock.loc["2019-04-01", "ret"] = (1 + stock.ret["2019-04-01"]) * 5 - 1

    def never_a_return(self, stock):
        stock["ret"] = np.nan

    def never_moves(self, stock):
        stock[["ret", "market_cap"]] = [np.nan, 100.0]

    def returns_stop(self, stock):
        stock.loc[AFTER, "ret"] = np.nan

    def wrong_units(self, stock):
        stock.loc[AFTER, "market_cap"] *= 10

    def shares_not_split(self, stock):
        stock.loc[AFTER, "market_cap"] /= 2

    def spike(self, stock):
        stock.loc[DAY, "market_cap"] *= 30

    def too_high_for_weeks(self, stock):
        stock.loc[DAY:"2019-04-23", "market_cap"] *= 1.5

    def too_low_twice(self, stock):
        stock.loc["2018-03-13":"2018-04-23", "market_cap"] /= 3
        stock.loc["2018-06-13":"2018-07-23", "market_cap"] /= 3

    def ticker_reused(self, stock):
        self.ticker_reused_with_no_return(stock)
        stock.loc[DAY, "ret"] = 4.0

    def ticker_reused_with_no_return(self, stock):
        stock.loc[AFTER, "market_cap"] *= 3
        stock.loc["2018-12-01":"2019-03-12", "market_cap"] = NO_ROW

    def halt(self, stock):
        stock.loc["2019-02-11":DAY, "ret"] = np.nan
        stock.loc["2019-02-11":"2019-03-12", "market_cap"] = np.nan
        stock.loc[AFTER, "market_cap"] /= 10

    def tiny_split(self, stock):
        stock["market_cap"] /= 50
        self.split(stock)

    # The rest are ordinary events.

    def share_issue(self, stock):
        stock.loc[AFTER, "market_cap"] *= 1.4

    def buyback(self, stock):
        stock.loc[AFTER, "market_cap"] *= 0.8

    def merger_of_equals(self, stock):
        stock.loc[AFTER, "market_cap"] *= 2.2

    def buyer(self, stock):
        stock["market_cap"] *= 60 / stock.market_cap[DAY]
        stock.loc["2019-08-14":, "market_cap"] *= 5

    def target(self, stock):
        stock["market_cap"] *= 240 / stock.market_cap["2019-07-31"]
        stock.loc["2019-08-14", ["market_cap", "is_delisting"]] = [np.nan, True]

    def crash(self, stock):
        stock.loc[DAY, "ret"] = (1 + stock.ret[DAY]) * 0.3 - 1
        stock.loc[AFTER, "market_cap"] *= 0.3

    def crash_on_a_day_without_cap(self, stock):
        self.crash(stock)
        stock.loc[DAY, "market_cap"] = np.nan

    def cap_a_day_late(self, stock):
        self.crash(stock)
        stock.loc[DAY, "market_cap"] = stock.market_cap["2019-03-12"]

    def bridged_gap(self, stock):
        stock.loc[AFTER, "market_cap"] *= 3
        stock.loc[DAY, "ret"] = stock.market_cap[DAY] / stock.market_cap["2018-11-30"] - 1
        stock.loc["2018-12-01":"2019-03-12", "market_cap"] = NO_ROW

    def bridged_halt(self, stock):
        self.halt(stock)
        stock.loc[DAY, "ret"] = stock.market_cap[DAY] / stock.market_cap["2019-02-08"] - 1


@pytest.fixture(scope="module")
def panel():
    rng = np.random.default_rng(5)
    market = rng.normal(0.0003, 0.01, len(DAYS))

    def stock(returns, size=100):
        rows = {"ret": returns, "market_cap": size * np.cumprod(1 + returns), "is_delisting": False}
        return pd.DataFrame(rows, index=DAYS.rename("date"))

    faults = [name for name in vars(Faults) if not name.startswith("_")]
    names = faults + [f"plain_{number}" for number in range(30)]
    stocks = {name: stock(market + rng.normal(0, 0.01, len(DAYS))) for name in names}
    for name in faults:
        getattr(Faults(), name)(stocks[name])
    stocks["target"] = stocks["target"][:"2019-08-14"]
    company = market + rng.normal(0, 0.01, len(DAYS))
    stocks["class_a"] = stock(company, 200)
    stocks["class_b"] = stock(company + np.diff(rng.normal(0, 0.001, len(DAYS) + 1)), 203)
    stocks["own_cap_class"] = stock(stocks["plain_0"].ret.to_numpy(), 30)
    stocks["non_member"] = stock(market, 0.01)
    Faults().split(stocks["non_member"])
    return pd.concat(stocks, names=["stock_id"]).query(f"market_cap != {NO_ROW}").reset_index()


def built(directory, panel, **options):
    folder = Folder(directory / "warehouse")
    load_tables(folder, {"panel": panel}, **options)
    build_with(folder, grid_points=5, cap_entry=0.9999, cap_exit=0.99999)
    return folder


@pytest.fixture(scope="module")
def daily(tmp_path_factory, panel):
    return built(tmp_path_factory.mktemp("daily"), panel)


def contradictions(folder, where="true"):
    found = read(folder, "audit.findings", f"weight is not null and {where}")
    return {finding: set(rows.label) for finding, rows in found.groupby("finding")}


def warnings(folder, start=None, end=None, schedule="daily"):
    with reading(folder) as database:
        doubts = findings.doubts(
            database, Period.between(start, end), findings.Bearing(schedule, "market_cap")
        )
        return "\n".join(doubt.text for doubt in doubts)


WARNED = {
    "repeated_returns": {"repeats", "repeats_without_cap"},
    "unadjusted_splits": {"split", "reverse_split"},
    "missing_returns": {"never_a_return", "never_moves", "returns_stop"},
    "cap_jumps": {"wrong_units", "shares_not_split"},
    "cap_spikes": {"spike"},
    "cap_spells": {"too_high_for_weeks", "too_low_twice"},
    "reused_identifiers": {"ticker_reused", "ticker_reused_with_no_return"},
    "returns_lost_in_halts": {"halt"},
    "twin_share_classes": {"class_a", "class_b"},
}


def test_every_fault_warns_and_no_ordinary_event_does(daily):
    assert contradictions(daily, "affects_results") == WARNED


def test_small_stocks_and_likely_mergers_are_only_listed(daily):
    never_warned = "label not in (select label from audit.findings where affects_results)"
    assert contradictions(daily, never_warned) == {
        "unadjusted_splits": {"tiny_split", "non_member"},
        "cap_jumps": {"merger_of_equals", "buyer"},
    }


def test_only_wrong_returns_and_spikes_are_false(daily):
    false = contradictions(daily, "is_false_return and finding != 'missing_returns'")
    kinds = ("repeated_returns", "unadjusted_splits", "returns_lost_in_halts", "cap_spikes")
    assert false == {kind: WARNED[kind] for kind in kinds} | {
        "reused_identifiers": {"ticker_reused"}
    }
    assert contradictions(daily, "schedule = 'daily'") == {"cap_spikes": {"spike"}}
    months = read(daily, "audit.findings", "finding = 'missing_returns'")
    assert months.is_false_return.any()
    assert (months.is_false_return == (months.weight * months.value.abs() >= 0.001)).all()


@pytest.mark.parametrize(
    ("label", "spans"),
    [
        ("spike", [("2019-03-13", "2019-03-14")]),
        ("split", [("2019-03-13", "2019-03-13")]),
        ("too_high_for_weeks", [("2019-03-13", "2019-04-24")]),
        ("too_low_twice", [("2018-03-13", "2018-04-24"), ("2018-06-13", "2018-07-24")]),
    ],
)
def test_a_case_runs_from_the_day_it_goes_wrong(daily, label, spans):
    found = read(daily, "audit.findings", f"label = '{label}' order by date")
    assert list(found[["date", "last_date"]].astype(str).itertuples(index=False)) == spans


def test_the_weight_is_the_one_held(daily):
    (finding,) = read(daily, "audit.findings", "label = 'split'").itertuples()
    held = read(daily, "cap_shares", f"stock_id = {finding.stock_id} and date = '2019-03-01'")
    assert finding.weight == pytest.approx(held.weight.max(), rel=1e-12)
    assert list(finding.axes) == ["market_cap"]


def test_results_name_the_stock_the_day_and_the_size(daily, panel):
    ret = panel.set_index(["stock_id", "date"]).ret
    text = warnings(daily)
    assert f"a return of {ret['split', DAY]:+.0%} on 2019-03-13" in text
    assert f"{ret['repeats', DAY]:+.2%} every time from 2019-03-13" in text
    assert "+900% on 2019-03-13" in text
    assert text.index("wrong_units (") < text.index("shares_not_split (")
    assert "tiny_split" not in text
    assert "spike (" in text and "spike (" not in warnings(daily, schedule="monthly")


def test_a_fault_warns_only_in_samples_that_it_touches(daily):
    before, after = warnings(daily, end="2019-02"), warnings(daily, start="2019-12-10")
    assert "repeats" not in before
    assert "repeats (" in after
    assert "reverse_split" not in after


def test_a_monthly_panel_shows_the_same_faults(tmp_path, panel):
    by_month = panel.groupby(["stock_id", panel.date.dt.to_period("M").rename("month")])
    months = by_month.nth(-1).copy()
    months["ret"] = (
        by_month.ret.agg(lambda ret: (1 + ret).prod(min_count=1) - 1)
        .reindex(pd.MultiIndex.from_arrays([months.stock_id, months.date.dt.to_period("M")]))
        .to_numpy()
    )
    months.loc[months.stock_id.str.startswith("repeats") & (months.date >= DAY), "ret"] = 0.03
    found = contradictions(built(tmp_path, months, frequency="monthly"), "affects_results")
    # No month-end sees the spike, and the month in which the halt ends has some returns.
    expected = {
        name: WARNED[name] for name in WARNED.keys() - {"cap_spikes", "returns_lost_in_halts"}
    }
    assert found == expected | {"cap_jumps": WARNED["cap_jumps"] | {"halt"}}


def test_a_snapshot_warns_without_naming_a_stock(daily, tmp_path):
    capaxis.open(daily.root).snapshot(tmp_path / "snapshot")
    snapshot = Folder(tmp_path / "snapshot")
    text = warnings(snapshot)
    assert "as if a split were not adjusted for" in text
    assert "reverse_split" not in text
    found = read(snapshot, "audit.findings", "weight is not null")
    assert found[["stock_id", "label", "value"]].isna().all(axis=None)


def test_missing_delistings_give_the_weight_affected_once(daily, tmp_path):
    folder = copied(daily, tmp_path)
    with duckdb.connect(folder.database) as connection:
        connection.execute(
            """
            insert into audit.findings (finding, date, description, affects_results) values
                ('stale_exits', '2019-01-31', 'Stale.', true),
                ('no_delistings', '2019-11-29', 'No delistings.', true);
            update audit.findings set last_date = date where last_date is null;
            delete from audit.stale_exits;
            insert into audit.stale_exits values
                ('monthly', '2019-01-01', 1, 0.02),
                ('monthly', '2019-11-01', 2, 0.005),
                ('quarterly', '2019-01-01', 1, 0.021)
            """
        )
    assert "No delistings. In 2019, the worst year, this affects 2.50% of" in warnings(folder)
    assert "Stale." not in warnings(folder)


def test_the_simulators_share_issues_raise_no_warning(synthetic_warehouse):
    assert contradictions(Folder(synthetic_warehouse), "affects_results") == {}
    assert read(Folder(synthetic_warehouse), "audit.setting_conflicts").empty


@pytest.mark.slow
def test_a_year_of_another_length_warns_until_the_advice_is_taken(daily, tmp_path):
    """Every weekday is a trading day here, which makes 261 a year."""
    folder = copied(daily, tmp_path)
    capaxis.open(folder.root).settings(days_per_year=252)
    capaxis.open(folder.root).build()
    (advice,) = read(folder, "audit.setting_conflicts").description
    assert "261 trading days a year" in advice
    assert advice in warnings(folder)
    for command in advice.split("`")[1::2]:
        cli([*shlex.split(command)[1:], "--warehouse", str(folder.root)], standalone_mode=False)
    assert "trading days a year" not in warnings(folder)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("clean_control", None),
        ("last_return_repeated", "+1.27% every time from 2019-07-15"),
        ("unadjusted_split", "a return of -75% on 2019-07-15"),
    ],
)
def test_known_cases(case, expected, reference_data, tmp_path):
    warehouse = capaxis.open(tmp_path)
    warehouse.load([reference_data / "cases" / f"panel_{name}.csv" for name in (case, "factors")])
    warehouse.build()
    named = [w for w in warehouse.diagnose(models="CAPM", draws=1000).warnings if "S1 (" in w]
    assert len(named) == (2 if expected else 0)
    if expected:
        assert named[0].startswith("The sample leaves out") and expected in named[1]
    assert warehouse.sql("from audit.findings").empty == (not expected)
