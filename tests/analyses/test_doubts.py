"""Defaults are right, a result says what it tested, and every analysis has the same doubts."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import capaxis
from analyses import by_hand
from analyses.by_hand import DRAWS, RTOL
from analyses.calls import NAMES, run
from capaxis._analyses.study.doubts import gathered
from capaxis._analyses.study.period import days_in_a_year
from capaxis._doubts import Doubt, Scope, Severity
from capaxis.errors import InputError

QUICK = {"models": "market", "draws": DRAWS}


def words(result, **options):
    return " ".join(result.to_text(**options).split())


@pytest.fixture(scope="module")
def foreign(warehouse):
    rng = np.random.default_rng(0)
    dates = (by_hand.totals(warehouse, each).index for each in ("daily", "monthly"))
    noise = (pd.DataFrame(rng.normal(0, 0.01, (len(each), 2)), each) for each in dates)
    return [frame.set_axis(["mkt_rf", "idea"], axis=1).assign(rf=0.0) for frame in noise]


@pytest.mark.parametrize("name", [name for name in NAMES if name != "horizon"])
def test_every_analysis_first_says_that_the_factors_describe_another_market(
    warehouse, foreign, name
):
    frequency = "daily" if name == "lead_lag" else "monthly"
    options = {"factors": foreign[name != "lead_lag"], "units": "fraction", "frequency": frequency}
    result = run(warehouse, name, ("m=file.mkt_rf", "FF3"), **options, schedule="monthly")
    assert "Do not rely on the result for m" in result.findings[0]
    assert "some other market" in result.warnings[0]


def test_a_factor_that_is_a_month_late_is_refused(warehouse):
    late = by_hand.factors(warehouse, "monthly")["ff3.mkt_rf"].shift().dropna().rename("mkt_rf")
    with pytest.raises(InputError, match=r"one month late.*--shift date=-1"):
        warehouse.diagnose(models="m=file.mkt_rf", factors=late, units="fraction")


def test_unused_factors_are_the_first_thing_said(warehouse, foreign):
    result = warehouse.diagnose(factors=foreign[0], units="fraction", draws=20)
    assert result.findings[0].startswith("No model uses")
    assert result.warnings[0].startswith("No model uses")


@pytest.mark.parametrize(("frequency", "date"), [("daily", "2011-03-15"), ("monthly", "2011-03")])
def test_a_period_with_a_false_return_is_left_out_and_named(daily_market, frequency, date):
    result = daily_market.diagnose(frequency=frequency, **QUICK)
    kept = daily_market.diagnose(frequency=frequency, keep_suspect=True, **QUICK)
    assert f"with a false return of 1 ({date}), unless you give --keep-suspect" in words(result)
    assert "The sample keeps" in words(kept) and "jumps" not in words(result)

    column = "bridge_return" if frequency == "daily" else "compound_bridge_return"
    periods = 260 if frequency == "daily" else 12  # 261 weekdays in 2010, and 260 in 2011
    bridge = by_hand.bridge(daily_market, frequency, column) * periods * 1e4
    market = by_hand.factors(daily_market, frequency)[["panel.mkt_rf"]]
    for own, returns in ((kept, bridge), (result, bridge.drop(pd.Timestamp(date)))):
        np.testing.assert_allclose(own.curves.alpha_bp, by_hand.alphas(returns, market), RTOL, 1e-9)


def test_what_is_false_is_said_also_when_it_ends_the_sample(daily_market):
    result = daily_market.diagnose(end="2011-03-15", **QUICK)
    assert result.table.sample_end.max() == pd.Timestamp("2011-03-14")
    assert "as if a split were not adjusted for: 1 (" in " ".join(result.warnings)


def test_with_over_a_tenth_of_the_periods_false_there_is_no_verdict(edited):
    warehouse = edited(
        "insert into audit.findings by name select 'repeated_returns' as finding, "
        "date '2003-01-01' as date, date '2003-12-31' as last_date, true as is_false_return"
    )
    result = warehouse.diagnose(models="CAPM", draws=DRAWS)
    assert result.table.is_rejected.item() is None
    assert "too many periods hold a false return" in result.findings[0]


def test_an_axis_has_no_doubt_about_a_stock_that_is_not_on_it(daily_market, days):
    own = by_hand.factors(daily_market)[["panel.mkt_rf"]].set_axis(["mkt_rf"], axis=1).clip(-0.04)
    options = {"models": "m=file.mkt_rf", "factors": own, "units": "fraction", "draws": DRAWS}
    for signals in (None, days[1]):
        result = daily_market.diagnose(axis="tech", signals=signals, **options)
        assert not [text for text in result.warnings if "false" in text or "look wrong" in text]
    # The market factor made from the stocks does hold that stock.
    assert "false return" in words(daily_market.diagnose(axis="tech", **QUICK))


def test_the_panels_market_factor_needs_a_rate(monthly_market, tmp_path):
    warehouse = monthly_market.snapshot(tmp_path / "copy")
    with duckdb.connect(warehouse.path / "capaxis.duckdb") as connection:
        connection.execute(
            "update build_info set risk_free = null, "
            'vars = json_merge_patch(vars, \'{"risk_free": ""}\')'
        )
    with pytest.raises(InputError, match=r"needs a risk-free rate.*risk_free=0`"):
        warehouse.diagnose()
    assert warehouse.diagnose(models="m=panel.smb", draws=DRAWS).table.n_obs.item() > 100


def test_months_are_compound_unless_the_papers_sums_are_asked_for(warehouse):
    options = {"models": "FF3", "frequency": "monthly", "draws": DRAWS}
    assert warehouse.diagnose(**options).table.aggregation.item() == "compound"
    assert len(warehouse.locate(models="FF3", frequency="monthly").contributors) == 20
    summed = warehouse.diagnose(**options, aggregation="sum")
    assert "summed monthly returns" in summed.findings[0]
    assert "alpha even under a true model" in words(summed)


@pytest.mark.parametrize(
    ("first", "last", "holidays", "expected"),
    [
        ("2020-07-01", "2023-12-31", 0, 260),  # 261, 260 and 260 in its whole years
        ("2017-01-03", "2017-12-29", 15, 244),
        ("2017-01-03", "2017-12-29", 12, 252),
        ("2017-02-01", "2017-07-31", 0, 260),  # 129 weekdays in 181 days
    ],
)
def test_a_year_has_the_calendars_own_days(first, last, holidays, expected):
    dates = pd.bdate_range(first, last)
    assert days_in_a_year(dates.delete(range(30, 30 + holidays))) == expected


def test_daily_results_print_the_robust_grs_under_its_own_name(warehouse):
    for frequency, heading, field in [
        ("daily", "robust GRS", "p_grs_hac"),
        ("monthly", "GRS", "p_grs"),
    ]:
        result = warehouse.diagnose(models="FF3", frequency=frequency, draws=DRAWS)
        assert f"p {heading} Rejected" in words(result)
        assert f"{max(result.table[field].item(), 0.001):.3f} " in words(result)


def test_titles_and_notes_name_the_choices(monthly_market):
    assert "quarterly formation, monthly" in words(
        monthly_market.atlas(schedule="quarterly", **QUICK)
    )
    options = {"models": "mine=market+panel.quality", "axis": "quality", "draws": DRAWS}
    result = monthly_market.diagnose(schedule="monthly", **options)
    assert "panel.quality is formed each July, but this axis has monthly formation" in words(result)
    assert "formed each July" not in words(monthly_market.diagnose(**options))
    note = result.to_latex().partition(r"\bottomrule")[2]
    assert r"mine holds panel.mkt\_rf and panel.quality" in note


def test_lead_lag_starts_from_the_number_in_its_table(edited):
    warehouse = edited("update rank_area_daily set rank_area_return = rank_area_return + 0.0003")
    result = warehouse.lead_lag(models="CAPM")
    first, last = result.table.dropna(subset="p_verdict").naive_bp.iloc[[0, -1]].round()
    assert first != last and f"from {first:,.0f} to" in result.findings[0]


def test_a_rejection_inside_the_band_is_explained():
    """One point of a hundred is noisy, and the rest share a small error."""
    rng, months = np.random.default_rng(3), pd.period_range("1970-01", periods=600, freq="M")
    noise = rng.normal(0, 0.01, (600, 99))
    bridge = pd.DataFrame(np.pad(noise - noise.mean(axis=0) + 0.0008, [(0, 0), (1, 1)]), months)
    market = pd.Series(rng.normal(0, 0.04, 600), months, name="market")
    result = capaxis.diagnose(bridge.set_axis(np.linspace(0, 1, 101), axis=1), market, draws=2000)
    assert result.table.is_rejected.item() and (result.curves.lower_bp <= 0).all()
    assert "band holds zero at every point" in result.findings[1]


def test_exact_sign_flips_have_no_simulation_error(warehouse):
    options = {"models": "CAPM", "frequency": "monthly", "test": "sign-flip"}
    assert warehouse.diagnose(**options).table.p_verdict_mc_se.item() == 0
    assert warehouse.diagnose(**options, draws=20).table.p_verdict_mc_se.item() > 0


def test_minor_doubts_are_counted_and_details_gives_them(warehouse):
    result = warehouse.diagnose(models="CAPM", draws=DRAWS)
    assert "starts within" not in words(result) and "minor" in words(result)
    assert "starts within" in words(result, details=True)


def test_a_doubt_is_said_once_with_where_it_holds():
    def along(axis, short):
        return Doubt("gate", Severity.WARNING, short, scope=Scope((axis,)))

    def said(*doubts):
        return [doubt.text for doubt in gathered(doubts, Scope(tuple("abcd")))]

    assert said(*(along(axis, "Bad.") for axis in "abcd")) == ["Bad."]
    assert said(along("a", "Bad."), along("c", "Bad.")) == ["Along a and c: Bad."]
    many = said(*(along(axis, f"{axis} is bad.") for axis in "abc"))
    assert many == ["Along a: a is bad. A similar warning holds along b and c."]


def test_what_is_not_built_gives_way_to_what_is(edited, caplog):
    caplog.set_level("INFO", "capaxis")
    quarterly = edited("delete from rank_area_monthly where schedule != 'quarterly'")
    assert quarterly.diagnose(models="FF3", draws=20).table.schedule.item() == "quarterly"
    assert "Using quarterly formation" in caplog.text
    portfolios = edited("delete from rank_area_monthly")
    assert (
        portfolios.compare("FF5", "q5", axis="size", draws=20).table.bridge[0] == "public-deciles"
    )


def test_caps_that_were_loaded_in_millions_keep_their_digits(edited):
    warehouse = edited("update intermediate.int_stock_days set market_cap = market_cap / 1e9")
    result = warehouse.locate(models="FF3")
    assert f"{result.table.last_market_cap[0]:,.2f}" in words(result, details=True)
