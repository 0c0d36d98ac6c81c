"""A signal for one call gives what the same values give once they are loaded and built."""

import hashlib

import numpy as np
import pandas as pd
import pytest

import capaxis
from analyses import by_hand
from analyses.by_hand import DRAWS
from capaxis._analyses.sources.opening import open_source
from capaxis._analyses.study.options import bind
from capaxis._analyses.study.period import Period
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis.errors import InputError
from support import panels

SCHEDULES = ("annual_jul", "annual_jan", "quarterly", "monthly")
QUICK = {"models": "market", "draws": DRAWS}


def bridge(warehouse, frequency="monthly", aggregation=None, **options):
    with reading(Folder(warehouse.path)) as database:
        return open_source(database, bind(options)[0]).at(frequency, aggregation).read(Period())


def assert_same_bridges(actual, expected, fields=("returns", "rank_area", "market")):
    assert actual.dates.equals(expected.dates)
    for field in fields:
        np.testing.assert_allclose(getattr(actual, field), getattr(expected, field), 0, 1e-10)


@pytest.mark.parametrize("axis", ["quality", "dummy", "tech"])
@pytest.mark.parametrize("form", [("daily", "sum"), ("monthly", "sum"), ("monthly", "compound")])
def test_a_signal_gives_the_bridges_of_a_loaded_axis(daily_market, days, form, axis):
    for schedule in SCHEDULES:
        assert_same_bridges(
            bridge(daily_market, *form, axis=axis, schedule=schedule, signals=days[1]),
            bridge(daily_market, *form, axis=axis, schedule=schedule),
        )


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_so_it_does_on_a_monthly_panel(monthly_market, months, schedule):
    assert_same_bridges(
        bridge(monthly_market, axis="dummy", schedule=schedule, signals=months[1]),
        bridge(monthly_market, axis="dummy", schedule=schedule),
        ("returns", "realized", "rank_area", "market"),
    )


@pytest.mark.parametrize("axis", ["quality", "dummy"])
@pytest.mark.parametrize("frequency", ["daily", "monthly"])
def test_a_signals_factor_is_the_loaded_axiss(daily_market, days, frequency, axis):
    options = {"models": f"m=signal.{axis}", "signals": days[1], "axis": axis, "draws": DRAWS}
    result = daily_market.diagnose(
        **options, schedule="annual_jul", frequency=frequency, keep_suspect=True
    )
    expected = by_hand.factors(daily_market, frequency)[f"panel.{axis}"].dropna()
    assert list(result.factor_returns.index) == list(expected.index)
    np.testing.assert_allclose(result.factor_returns[f"signal.{axis}"], expected, 0, 1e-10)


def test_a_signals_factor_follows_each_schedule(monthly_market, months):
    options = {"models": "m=market+signal.quality", "signals": months[1], "axis": "quality"}
    both = monthly_market.diagnose(**options, schedule=["annual_jul", "monthly"], draws=DRAWS)
    alone = monthly_market.diagnose(**options, draws=DRAWS).table.iloc[0]
    assert (alone.schedule, alone.sa_bp) == ("monthly", both.table.sa_bp.iloc[1])


def test_a_signal_that_gives_no_factor_is_refused_alone_and_left_out_of_a_scan(
    monthly_market, months
):
    options = {"signals": months[1].assign(flat=1.0), "axis": "quality", "draws": DRAWS}
    with pytest.raises(InputError, match=r"signal\.flat has no return"):
        monthly_market.diagnose(models="m=market+signal.flat", **options)
    scan = monthly_market.scan(models="market", providers="signal", **options)
    assert "quality" in list(scan.table.factor) and "flat" in list(scan.left_out.factor)


def test_locate_names_the_stocks_that_it_names_on_a_loaded_axis(daily_market, days):
    options = {"models": "market", "axis": "tech", "schedule": "quarterly"}
    for form in ({}, {"aggregation": "compound"}, {"frequency": "monthly", "aggregation": "sum"}):
        given = daily_market.locate(**options, **form, signals=days[1])
        loaded = daily_market.locate(**options, **form)
        pd.testing.assert_frame_equal(given.contributors, loaded.contributors, check_dtype=False)
        assert list(given.table.last_stock) == list(loaded.table.last_stock)


def test_a_blank_is_missing_and_an_old_value_expires(monthly_market, months):
    signals = months[1][["date", "stock_id", "quality"]]
    blanked = signals.assign(quality=signals.quality.mask(signals.date == "2003-05-31"))
    dates = bridge(monthly_market, signals=blanked[blanked.date <= "2005-12-31"]).dates
    assert pd.Timestamp("2003-06-01") not in dates
    assert dates[-1] == pd.Timestamp("2007-06-01")


def test_a_lag_and_a_months_name_both_move_when_a_value_is_known(monthly_market, months):
    signals = months[1][["date", "stock_id", "quality"]]
    later = signals.assign(date=signals.date + pd.offsets.MonthEnd(6))
    named = signals.assign(date=signals.date.dt.strftime("%Y%m").astype(int))
    named = named.rename(columns={"date": "yyyymm", "stock_id": "permno"})
    assert_same_bridges(
        bridge(monthly_market, signals=named, signal_lag=6), bridge(monthly_market, signals=later)
    )


def test_a_result_gives_the_shares_of_cap_and_the_checksum(monthly_market, months, tmp_path):
    months[1].to_csv(file := tmp_path / "ideas.csv", index=False)
    result = monthly_market.atlas(signals=file, **QUICK)
    loaded = monthly_market.atlas(axis=["quality", "dummy", "tech"], schedule="monthly", **QUICK)
    fields = ["axis", "cap_covered", "tied_share", "sa_bp"]
    pd.testing.assert_frame_equal(result.table[fields], loaded.table[fields])
    assert result.table.tied_share[1] > 0.9 and result.table.cap_covered[2] < 0.4
    checksum = hashlib.sha256(file.read_bytes()).hexdigest()
    assert result.provenance["signal_file"]["sha256"] == checksum


def test_next_months_return_is_called_a_look_ahead(monthly_market, months):
    rows = months[0]
    peek = rows[["date", "stock_id"]].assign(peek=rows.groupby("stock_id").ret.shift(-1))
    assert "seems to look ahead" in monthly_market.diagnose(signals=peek, **QUICK).findings[0]
    delayed = monthly_market.diagnose(signals=peek, signal_lag=1, **QUICK)
    assert "look ahead" not in repr(delayed)


def test_among_many_signals_later_returns_and_codes_are_left_out(monthly_market, months):
    rows = months[0].assign(ret_lead=months[0].groupby("stock_id").ret.shift(-1))
    signals = rows[["date", "stock_id", "ret_lead", "ret"]].assign(sic=rows.stock_id % 7)
    result = monthly_market.zoo(signals=signals, models="market", draws=200)
    assert result.table.axis.tolist() == ["ret"]
    assert "leaves out ret_lead" in " ".join(result.warnings)
    assert "sic (it is a code" in " ".join(result.warnings)
    asked = monthly_market.zoo(signals=signals, axis=["ret_lead"], models="market", draws=200)
    assert "seems to look ahead" in asked.findings[0]


def test_only_a_bridge_of_stocks_takes_its_axes_from_the_signals(monthly_market, months):
    options = {"signals": months[1], "models": "m=market+signal.quality", "draws": 200}
    stored = monthly_market.atlas(bridge="deciles", **options).table
    assert stored.axis.tolist() == ["market_cap", "dummy", "quality", "tech"]
    twice = monthly_market.atlas(axis=["size", "market_cap", "quality"], **options).table
    assert twice.axis.tolist() == ["market_cap", "quality"]


def test_a_sector_fails_the_gate_in_the_table_as_in_the_warning(monthly_market, months):
    result = monthly_market.diagnose(signals=months[1], axis="tech", **QUICK)
    assert result.table.passes_gate.tolist() == [False]
    assert "that market is only the stocks that have a value" in " ".join(result.warnings)


def test_tied_noise_is_rejected_at_the_tests_level_beside_a_size_anomaly(monthly_market, months):
    """In order of size, tied stocks would be rejected nearly always."""
    assert monthly_market.diagnose(**QUICK).table.p_verdict.item() < 0.01
    keys = months[1][["date", "stock_id"]].reset_index(drop=True)
    noise = np.random.default_rng(0).random((len(keys), 400)) > 0.6
    signals = keys.join(pd.DataFrame(noise.astype(float)).add_prefix("noise_"))
    tests = monthly_market.zoo(signals=signals, models="market", draws=1000).table
    assert 0.03 <= (tests.p_ise_flip < 0.05).mean() <= 0.07


BAD = {
    "late": (lambda s: s.assign(date=s.date + pd.DateOffset(years=20)), "is known from 2020-01"),
    "constant": (lambda s: s.assign(quality=1.0), "has the same value of quality"),
    "blank": (lambda s: s.assign(quality=np.nan), "quality"),
    "text": (lambda s: s.assign(quality="high"), "quality"),
    "strangers": (lambda s: s.assign(stock_id=s.stock_id + 1000), "1001"),
    "repeats": (lambda s: pd.concat([s, s[:1].assign(quality=9.0)]), "2000-01"),
}


@pytest.mark.parametrize(("spoil", "message"), BAD.values(), ids=BAD)
def test_a_bad_signal_is_refused(monthly_market, months, spoil, message):
    with pytest.raises(InputError, match=message):
        monthly_market.diagnose(signals=spoil(months[1].iloc[:, :3]), **QUICK)


def test_among_many_a_bad_signal_is_named_and_left_out(monthly_market, months):
    signals = months[1].assign(flat=1.0, sector="banks")
    result = monthly_market.atlas(signals=signals, **QUICK)
    assert list(result.table.axis) == ["quality", "dummy", "tech"]
    assert all(name in repr(result) for name in ("flat", "sector"))


def test_the_axis_is_asked_for_only_among_several_signals(monthly_market, months):
    with pytest.raises(InputError, match=r"3 signals .* Choose one with --axis"):
        monthly_market.diagnose(signals=months[1], **QUICK)
    with pytest.raises(InputError, match="Did you mean quality"):
        monthly_market.diagnose(signals=months[1], axis="qualty", **QUICK)
    one = months[1].iloc[:, :3]
    for axis, expected in ({}, "quality"), ({"axis": "market_cap"}, "market_cap"):
        assert monthly_market.diagnose(signals=one, **axis, **QUICK).table.axis.item() == expected


def test_built_in_signals_that_the_data_cannot_give_are_named(monthly_market):
    result = monthly_market.atlas(signals="panel", **QUICK)
    assert {"momentum", "beta", "dividend_yield"} < set(result.table.axis)
    assert "turnover (it needs prices and volumes)" in " ".join(result.warnings)


@pytest.mark.parametrize("axis", ["market_cap", "dummy"])
def test_a_frame_gives_what_a_warehouse_without_screens_gives(monthly_market, months, axis):
    expected = monthly_market.diagnose(axis=axis, schedule="monthly", **QUICK)
    factors = expected.factor_returns.assign(rf=panels.RATE / 12)
    stocks = months[0].merge(months[1]).sample(frac=1, random_state=0)
    result = capaxis.diagnose_panel(stocks, factors, axis, draws=DRAWS)
    np.testing.assert_allclose(result.curves.alpha_bp, expected.curves.alpha_bp, 0, 1e-6)
    fields = ["n_obs", "rank_alpha_bp", "p_ise", "grs_f", "schedule"]
    pd.testing.assert_frame_equal(result.table[fields], expected.table[fields], rtol=1e-8)


def test_a_frame_gets_the_checks_of_a_load(monthly_market, months):
    rows, factors = months[0], monthly_market.diagnose(**QUICK).factor_returns
    for stocks in (
        rows.assign(ret=100 * rows.ret),
        pd.concat([rows, rows[:1].assign(ret=0.5)]),
        rows.assign(ret=rows.groupby("stock_id").ret.shift(-1)),
    ):
        with pytest.raises(InputError):
            capaxis.diagnose_panel(stocks.drop(columns="retx"), factors)
    with pytest.raises(InputError, match="cannot be ordered by 'value'"):
        capaxis.diagnose_panel(rows, factors, "value")
