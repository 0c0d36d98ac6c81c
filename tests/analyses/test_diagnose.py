import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from analyses import by_hand
from analyses.by_hand import DAILY_BP, DRAWS, FF3, FF5, MONTHLY_BP, RTOL, only
from capaxis.errors import InputError


def text_of(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize(
    ("frequency", "aggregation", "schedule", "axis"),
    [
        ("daily", None, "annual_jul", "market_cap"),
        ("monthly", "sum", "quarterly", "market_cap"),
        ("monthly", "compound", "monthly", "turnover"),
    ],
)
def test_records_equal_statsmodels_on_the_public_tables(
    warehouse, frequency, aggregation, schedule, axis
):
    where = {"frequency": frequency, "schedule": schedule, "axis": axis}
    result = warehouse.diagnose(models="ff5", aggregation=aggregation, draws=DRAWS, **where)
    prefix = "compound_" if aggregation == "compound" else ""
    scale, lags = (DAILY_BP, 21) if frequency == "daily" else (MONTHLY_BP, 6)
    factors = by_hand.factors(warehouse, frequency)[FF5]
    curve = by_hand.alphas(
        by_hand.bridge(warehouse, column=f"{prefix}bridge_return", **where), factors
    )
    fit = by_hand.regress(
        by_hand.totals(warehouse, **where)[f"{prefix}rank_area_return"], factors, lags
    )
    record = only(result.table, model="FF5", n_obs=fit.nobs, hac_lags=lags, **where)
    assert_allclose(by_hand.functionals_of(record), by_hand.functionals(curve * scale), rtol=RTOL)
    assert_allclose(record["rank_t"], fit.tvalues["const"], rtol=RTOL)
    assert_allclose(result.curves.p, curve.index, atol=1e-15)


def test_the_planted_alpha_is_found_where_it_was_planted(warehouse):
    record = warehouse.diagnose(models="CAPM", schedule="monthly", draws=2_000).table.iloc[0]
    assert record.is_rejected
    assert record.sup_at == pytest.approx(0.3, abs=0.1)
    assert record.sup_bp == pytest.approx(600, rel=0.4)


def test_a_model_does_not_depend_on_the_others_or_on_other_schedules(warehouse):
    alone = warehouse.diagnose(models="q5", schedule="daily", draws=DRAWS).table
    together = warehouse.diagnose(schedule=["monthly", "daily"], draws=DRAWS).table
    assert list(together.model) == ["CAPM", "FF3", "Carhart", "FF5", "FF6", "q5"] * 2
    pd.testing.assert_frame_equal(together[-1:].reset_index(drop=True), alone)


def test_a_decile_bridge_integrates_over_its_mean_shares(warehouse):
    result = warehouse.diagnose(models="FF3", bridge="deciles", start=2003, draws=DRAWS)
    rows = warehouse.sql(
        "select * from decile_bridge_daily where schedule = 'annual_jul' and year(date) >= 2003"
    )
    bridge = rows.pivot(index="date", columns="largest_deciles", values="bridge_return")
    curve = by_hand.alphas(bridge, by_hand.factors(warehouse)[FF3]) * DAILY_BP
    curve.index = rows.groupby("largest_deciles").realized_share.mean()
    assert_allclose(
        by_hand.functionals_of(result.table.iloc[0]), by_hand.functionals(curve), rtol=RTOL
    )
    assert "size deciles of the stocks" in result.findings[0]


def test_start_and_end_are_inclusive(warehouse):
    options = {"models": "CAPM", "start": "2002-03-15", "end": "2003-02", "draws": DRAWS}
    daily, monthly = (
        warehouse.diagnose(frequency=f, **options).table for f in ("daily", "monthly")
    )
    assert only(
        daily, sample_start=pd.Timestamp("2002-03-15"), sample_end=pd.Timestamp("2003-02-28")
    )
    assert only(monthly, n_obs=12, sample_start=pd.Timestamp("2002-03-01"))


def test_a_file_of_factors_serves_one_call_and_is_in_the_provenance(warehouse, tmp_path):
    file = tmp_path / "mine.csv"
    (100 * by_hand.factors(warehouse, "monthly")["mom.mom"].dropna()).rename("Speed").to_csv(file)
    models = ["FF6", "<b>_%=FF5+file.speed"]
    result = warehouse.diagnose(models=models, factors=file, units="percent", draws=DRAWS)
    assert list(result.table.frequency) == ["monthly"] * 2
    assert result.table.ise_bp2[1] == pytest.approx(result.table.ise_bp2[0])
    provenance = json.loads(json.dumps(result.provenance))
    assert provenance["factor_file"]["name"] == "mine.csv"
    assert provenance["is_synthetic"]
    assert provenance["input_checksums"].keys() > {"crsp_legacy_daily/2000"}
    assert "No model uses mine.csv" in text_of(
        warehouse.diagnose(factors=file, units="percent", draws=DRAWS)
    )


def test_models_share_one_sample_and_lost_dates_are_reported(edited):
    warehouse = edited("delete from factors where provider = 'q5' and year(date) = 2003")
    result = warehouse.diagnose(frequency="monthly", start=2001, draws=DRAWS)
    assert set(result.table.n_obs) == {60}
    assert result.provenance["dates_lost"] == {
        "the bridge": 12,
        "ff3": 12,
        "mom": 12,
        "ff5": 12,
        "q5": 0,
    }
    assert "12 months of the bridge, on which there are no factors from q5" in text_of(result)
    assert "jumps from 2002-12 to 2004-01" in text_of(result)


def test_an_incomplete_month_is_left_out_with_a_notice(edited, caplog):
    warehouse = edited(
        "update bridge_monthly set is_complete = month < '2006-12-01';"
        "update rank_area_monthly set is_complete = month < '2006-12-01'"
    )
    with caplog.at_level("INFO", "capaxis"):
        table = warehouse.diagnose(models="CAPM", frequency="monthly", draws=DRAWS).table
    assert table.sample_end[0] == pd.Timestamp("2006-11-01")
    assert "incomplete: 2006-12" in caplog.text


def test_a_month_that_an_axis_covers_in_part_is_left_out(edited):
    warehouse = edited(
        "update rank_area_monthly set n_days = 9, compound_market_return = null "
        "where axis = 'turnover' and month = '2001-01-01'"
    )
    options = {"models": "CAPM", "frequency": "monthly", "start": 2001, "draws": DRAWS}
    assert warehouse.diagnose(axis="turnover", **options).table.n_obs[0] == 71
    assert warehouse.diagnose(**options).table.n_obs[0] == 72


def test_a_month_that_lacks_a_trading_day_warns(edited):
    warehouse = edited("delete from rank_area_daily where date = '2003-04-15'")
    whole, later = (
        text_of(warehouse.diagnose(models="CAPM", frequency="monthly", start=start, draws=DRAWS))
        for start in (2000, 2004)
    )
    assert "lacks 1 trading day that the daily factors have, the first on 2003-04-15" in whole
    assert "trading day" not in later


def test_a_failed_gate_warns_on_the_result_and_the_record(edited):
    warehouse = edited(
        "update factors set ret = ret + 0.001 where provider = 'q5' and factor = 'rf'"
    )
    result = warehouse.diagnose(models=["CAPM", "q5"], draws=DRAWS)
    assert "fails for q5." in text_of(result)
    assert ["market gate" in " ".join(own) for own in result.table.warnings] == [False, True]


def test_a_dominant_stock_at_the_formation_before_the_sample_warns(edited):
    warehouse = edited(
        "insert into audit.findings (finding, date, last_date, description, affects_results) "
        "values ('dominant_stocks', '2002-06-28', '2002-06-28', 'One stock dominates.', true)"
    )
    for start, warns in {2003: True, 2004: False}.items():
        result = warehouse.diagnose(models="CAPM", start=start, draws=DRAWS)
        assert ("dominates" in text_of(result)) == warns


def test_findings_and_an_early_start_warn_only_where_they_fall(edited):
    warehouse = edited(
        "insert into audit.findings (finding, date, last_date, description, affects_results) "
        "values ('odd', '2000-05-05', '2000-05-05', 'Something is odd.', true), "
        "('mild', '2000-05-05', '2000-05-05', 'Mild.', false)"
    )
    early, late = (
        text_of(warehouse.diagnose(models="CAPM", start=s, draws=DRAWS)) for s in (2000, 2001)
    )
    assert "Something is odd. (1 case, 2000-05-05" in early
    assert "within 12 months of the data" in early
    assert "Mild" not in early
    assert "odd" not in late
    assert "within 12 months" not in late


def test_an_axis_reports_the_cap_that_it_covers(edited):
    warehouse = edited(
        "update audit.axis_coverage set cap_covered = if(year(formation_date) = 2004, 0.5, 1)"
    )
    result = warehouse.diagnose(models="CAPM", axis="Turnover", start=2005, draws=DRAWS)
    # July 2004's portfolio is still held when the sample starts.
    assert result.table.cap_covered[0] == pytest.approx(np.mean([0.5, 1, 1]))
    assert "50.0% of the universe's cap on 2004-07-01" in text_of(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "FF4"}, "Unknown model 'FF4'"),
        ({"models": []}, "at least one"),
        ({"models": "m=ff3.smbb"}, "Did you mean smb"),
        ({"models": "m=lab.quality"}, "--provider NAME"),
        ({"models": "m=FF3+ff3.smb"}, "ff3.smb and ff3.smb are collinear"),
        ({"start": 2030}, "no date in common within --start and --end"),
        ({"start": 2004, "end": 2003}, "after the end"),
        ({"start": "2004-01-05", "end": "2004-01-07"}, "needs at least 4 observations"),
        ({"axis": "turnovr"}, "No axis 'turnovr' is built. Did you mean turnover"),
        ({"axis": "turnover", "bridge": "deciles"}, "Drop --axis"),
        ({"schedule": "weekly"}, "Unknown schedule"),
        ({"schedule": "daily", "bridge": "deciles"}, "not formed daily"),
        ({"schedule": "monthly", "bridge": "public-deciles"}, "Drop --schedule"),
        ({"frequency": "daily", "aggregation": "compound"}, "--frequency monthly"),
        ({"units": "percent"}, "describes the file"),
    ],
)
def test_bad_options_are_refused_with_the_fix(warehouse, options, message):
    with pytest.raises(InputError, match=message):
        warehouse.diagnose(**options)


def without_bridges(where):
    return ";".join(f"delete from rank_area_{each} where {where}" for each in ("daily", "monthly"))


@pytest.mark.parametrize(
    ("sql", "options", "message"),
    [
        ("delete from factors", {}, "F-F_Research_Data_Factors, from Kenneth French"),
        ("delete from factors where provider = 'q5'", {"models": "q5"}, "from global-q.org"),
        (without_bridges("true") + "; delete from sorted_portfolios", {}, "fetch portfolios"),
        (without_bridges("schedule != 'daily'"), {"schedule": "monthly"}, "made only daily"),
        (
            without_bridges("axis = 'turnover'"),
            {"axis": "turnover"},
            "identifiers",
        ),
        ("delete from decile_bridge_monthly", {"bridge": "deciles"}, "ten members or more"),
        (
            "delete from sorted_portfolios",
            {"bridge": "public-deciles"},
            "fetch portfolios --axis market_cap",
        ),
        ("delete from bridge_daily where p = 0.5 and day(date) = 9", {}, "missing values"),
    ],
)
def test_missing_inputs_name_what_to_load(edited, sql, options, message):
    with pytest.raises(InputError, match=message):
        edited(sql).diagnose(**options)


def test_public_deciles_fall_back_to_months_without_the_daily_file(edited):
    warehouse = edited("delete from sorted_portfolios where frequency = 'daily'")
    table = warehouse.diagnose(models="FF3", bridge="public-deciles", draws=DRAWS).table
    assert only(table, frequency="monthly", aggregation="compound", grid_points=11)
    with pytest.raises(InputError, match="load their daily file"):
        warehouse.diagnose(bridge="public-deciles", frequency="daily")
