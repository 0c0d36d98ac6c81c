"""CRSP's codes and traps, and data that parse but are wrong."""

import numpy as np
import pandas as pd
import pytest

from ingest.samples import SAMPLES, ciz, legacy, market, panel

MERGED = """PERMNO,date,TICKER,SHRCD,EXCHCD,DLSTCD,DLRETX,DLRET,PRC,VOL,RET,SHROUT,RETX,DIVAMT
900001,1999-03-01,OLD,11,3,,,,20.00000,5000,C,1000,C,
900001,1999-03-02,OLD,11,3,,,,-20.50000,-99,0.025000,1000,0.025000,
900001,1999-03-03,NA,11,3,,,,,,-99,1000,-66.0,
900001,1999-03-04,NA,11,3,233,0.04,0.05,22.0,900,0.0,1000,-0.02439,0.25
900001,1999-03-04,NA,11,3,233,0.04,0.05,22.0,900,0.0,1000,-0.02439,0.30
900002,1999-03-04,B,11,3,552,S,S,1,3000000000,-1,1000,-1,
900003,1999-03-04,C,11,3,100,A,A,1,0,B,1000,B,
"""
ROWS = market()


def test_a_merged_export(store):
    summary = store.load(MERGED)
    days = store.table("crsp_legacy_daily")
    np.testing.assert_array_equal(days["ret"], [np.nan, 0.025, np.nan, 0, -1, np.nan])
    np.testing.assert_array_equal(days["prc"], [20, -20.5, np.nan, 22, 1, 1])
    np.testing.assert_array_equal(days["vol"], [5000, np.nan, np.nan, 900, 3e9, 0])
    assert store.table("crsp_legacy_delistings").iloc[:, :5].fillna(9).to_numpy().tolist() == [
        [900001, pd.Timestamp("1999-03-04"), 233, 0.05, 0.04],
        [900002, pd.Timestamp("1999-03-04"), 552, 9, 9],
    ]
    assert store.table("stock_labels")["label"].tolist() == ["NA", "B", "C"]
    assert "Left out 1 repeated row." in summary.lines
    assert "  3 returns missing (empty, or a code for it)" in summary.lines


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "0.0,1000,-0.02439,0.30",
            "0.1,1000,-0.02439,0.30",
            "900001, date 1999-03-04 disagree on ret",
        ),
        ("0.025000,1000", "-1.5,1000", "line 3: '-1.5' in 'RET' is a loss of over 100%"),
        ("0.025000,1000", "Z,1000", "line 3: 'Z' in 'RET' is not a number"),
        ("900003,", ",", "line 8: an empty cell in 'PERMNO'"),
        ("900003,", "9.5,", "line 8: '9.5' in 'PERMNO' is not a whole"),
        (",SHROUT,", ",OTHER,", "no column SHROUT. Export it again"),
        (",DLRET,", ",OTHER,", "no column DLRET"),
        ("11,3,,,,-20", "11,3,233,,0.05,-20", "900001 delists on 2 dates"),
    ],
)
def test_a_bad_export(store, old, new, message):
    store.refuses(message, MERGED.replace(old, new))


@pytest.mark.parametrize(
    ("column", "cost"),
    [
        ("RETX", "dividends count as"),
        ("VOL", "no liquidity screen"),
        ("DLSTCD", "each DLRET marks"),
    ],
)
def test_a_column_that_we_can_do_without(store, column, cost):
    summary = store.load(MERGED.replace(f",{column},", ",OTHER,"))
    assert summary.warnings == ()
    assert any(line.startswith(f"  no {column}, so") and cost in line for line in summary.lines)
    assert len(store.table("crsp_legacy_daily")) == 6
    assert store.table("crsp_legacy_delistings")["dlret"][0] == 0.05


def test_without_its_codes_a_delisting_table_delists_no_live_stock(store):
    store.load("permno,dlstdt,dlret\n1,2000-01-14,-0.2\n2,2000-12-29,A\n")
    assert store.table("crsp_legacy_delistings")["permno"].tolist() == [1]


def test_the_payment_date_is_kept_beside_the_last_trade(store):
    rows = "1,20000114,574,-0.1,20000114\n2,20000114,574,,0\n"
    store.load("permno,dlstdt,dlstcd,dlret,dlpdt\n" + rows)
    paid = store.table("crsp_legacy_delistings")["dlpdt"]
    assert paid.tolist() == [pd.Timestamp("2000-01-14"), pd.NaT]


def test_a_part_of_the_classification_says_what_gets_in(store):
    (warning,) = store.load(ciz(ROWS).drop(columns=["IssuerType", "USIncFlg"])).warnings
    assert "may include foreign companies, REITs" in warning
    assert set(store.table("crsp_ciz_daily")["issuertype"]) == {"*"}
    assert store.load(ciz(ROWS).drop(columns="TradingStatusFlg")).warnings == ()


def test_without_their_flag_delisting_rows_are_told_from_other_odd_rows(store):
    store.load(
        """PERMNO,DlyCalDt,PrimaryExch,DlyPrc,DlyCap,DlyRet,DlyVol,what
        1,2000-01-04,N,10,5000,0.01,70,ordinary
        2,2000-01-04,N,,,,,halted
        3,2000-01-04,Q,10,,0.01,,no shares and no volume
        4,2000-01-04,X,,,,,off the exchanges
        5,2000-01-04,X,0,,0.2,,bought for cash
        6,2000-01-04,X,0.5,,-0.6,,priced over the counter
        """.rstrip()
    )
    assert "".join(store.table("crsp_ciz_daily")["dlydelflg"]) == "NNNNYY"


def test_large_firms_are_not_taken_for_rescaled_ones(store):
    large = ROWS.assign(shares=2e8 / ROWS["price"], volume=1e9 / ROWS["price"])
    assert store.load(legacy(large)).warnings == ()
    store.start_afresh()
    (warning,) = store.load(legacy(large.assign(volume=1000))).warnings
    assert "rescaled" in warning


def test_a_mapped_export_warns_that_it_drops_the_delistings(store):
    (warning,) = store.load(panel(ROWS).assign(DLRET=None)).warnings
    assert "does not read DLRET" in warning


def test_midpoints_have_market_caps(store):
    """NASDAQ's prices were all midpoints, and so negative, until 1982."""
    summary = store.load(legacy(ROWS.assign(price=-ROWS["price"])))
    assert summary.warnings == ()
    assert not any("market cap" in line for line in summary.lines)


def test_ciz_flags_are_trimmed_and_in_upper_case(store):
    store.load(ciz(ROWS).assign(ShareType=" ns ", SecurityType="N/A"))
    days = store.table("crsp_ciz_daily")
    assert {*days["sharetype"], *days["securitytype"]} == {"NS", "N/A"}


def test_a_later_names_table_replaces_only_its_own_span(store):
    header = "permno,namedt,{},shrcd,exchcd\n"
    first = "1,1980-01-01,1995-06-30,11,1\n1,1990-01-01,2020-12-31,11,2\n2,1980-01-01,,10,3\n"
    store.load(header.format("nameendt") + first)
    store.load(header.format("nameenddt") + "1,2000-01-01,2004-12-31,12,3\n")
    assert store.table("crsp_legacy_names").astype(str).to_numpy().tolist() == [
        ["1", "1980-01-01", "1989-12-31", "11", "1"],
        ["1", "1990-01-01", "1999-12-31", "11", "2"],
        ["1", "2000-01-01", "2004-12-31", "12", "3"],
        ["1", "2005-01-01", "2020-12-31", "11", "2"],
        ["2", "1980-01-01", "2199-12-31", "10", "3"],
    ]


def test_a_later_delisting_table_restates_its_own_stocks(store):
    header = "permno,dlstdt,dlstcd,dlret\n"
    store.load(header + "".join(f"{n},2000-01-14,552,-0.3\n" for n in (1, 2, 3, 4)))
    later = header + "2,2000-01-12,233,0.1\n3,2001-12-31,100,\n4,1999-12-31,100,\n"
    store.refuses("the delisting of stock 3", later)
    store.load(later, mode="merge")
    events = store.table("crsp_legacy_delistings")
    assert events[["permno", "dlstcd"]].to_numpy().tolist() == [
        [1, 552],
        [2, 233],
        [3, 552],
        [4, 552],
    ]
    store.load(later, mode="replace")
    assert store.table("crsp_legacy_delistings")["permno"].tolist() == [2]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (legacy(market("2000", "2001")).query("date.dt.is_month_end"), "monthly, not daily"),
        (legacy(ROWS.assign(ret=ROWS["ret"] * 100)), "--units percent"),
        (legacy(ROWS.assign(ret=ROWS["price"])), "prices or gross returns"),
        (legacy(ROWS.assign(retx=ROWS["retx"] + 1)), "prices or gross returns"),
        (ciz(ROWS.assign(cap=ROWS["cap"] / 1000)), "DlyCap is about 0.001 times"),
        (ciz(ROWS).drop(columns=["DlyCap", "ShrOut"]), "no column DLYCAP"),
        (ciz(ROWS).assign(DlyDelFlg="maybe"), "not one of CRSP's codes"),
        (panel(ROWS, {10001: "1", 10002: "2", 10003: "NA"}), "'NA' stands for a missing one"),
        (panel(ROWS.assign(cap=0)), "every market cap is missing"),
        (panel(ROWS.assign(cap=-ROWS["cap"])), "is negative"),
        (panel(ROWS.assign(ret=None, retx=None)), "every ret is missing"),
        (panel(pd.concat([ROWS, market("2067-01-03", "2067-01-03")])), "hole in the calendar"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_data_are_refused(store, frame, message):
    store.refuses(message, frame)


def test_percent_returns_load_with_units(store):
    store.load(panel(ROWS.assign(ret=ROWS["ret"] * 100, retx=ROWS["retx"] * 100)), units="percent")
    store.assert_holds(SAMPLES["panel_daily"])


def test_advice_on_units_knows_that_they_were_given(store):
    huge = ROWS.assign(ret=ROWS["ret"].clip(lower=-0.009) * 10_000)
    store.refuses("after --units percent", panel(huge), units="percent")
    (warning,) = store.load(panel(ROWS), units="percent").warnings
    assert warning.endswith("load it again without --units percent.")
    assert store.load(panel(ROWS)).warnings == store.inputs.warnings == ()


def test_one_large_stocks_correction_raises_no_doubt(store):
    store.load(legacy(ROWS))
    giant = ROWS[ROWS["id"] == 10001].assign(shares=2_000_000, volume=None)
    assert not any("median" in w or "VOL" in w for w in store.load(legacy(giant)).warnings)


def test_in_percent_a_loss_of_55_is_no_code(store):
    rows = "1,2000-01-14,552,-55\n2,2000-01-14,552,-5500\n"
    summary = store.load("permno,dlstdt,dlstcd,dlret\n" + rows, units="percent")
    np.testing.assert_array_equal(store.table("crsp_legacy_delistings")["dlret"], [-0.55, np.nan])
    assert "Found 2 delistings, 1 with no return." in summary.lines


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (legacy(ROWS.assign(ret=ROWS["retx"], retx=ROWS["ret"])), "not swapped"),
        (legacy(ROWS.assign(retx=None)), "every RETX is missing"),
        (legacy(ROWS.assign(volume=None)), "every VOL is missing"),
        (legacy(ROWS.assign(shares=ROWS["shares"] * 1000)), "check that they were not rescaled"),
        (SAMPLES["crsp_legacy_delistings"].frame.assign(DLRET=None), "every DLRET"),
        (panel(ROWS, {10001: "A", 10002: "a.", 10003: "B"}), "'A' and 'a.' count as different"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_doubtful_data_load_with_a_warning(store, content, message):
    (warning,) = store.load(content).warnings
    assert message in warning


def test_a_doubt_lasts_as_long_as_its_rows(store):
    store.load(legacy(ROWS.assign(ret=ROWS["ret"] / 100)))
    store.load(SAMPLES["french"].frame)
    assert "a move of only" in store.inputs.warnings[0]
    assert store.load(legacy(ROWS)).warnings == store.inputs.warnings == ()


def test_a_stray_date_loads_with_a_warning(store):
    stray = ROWS[:1].assign(date=pd.Timestamp("2000-01-09"))
    thin, weekend = store.load(legacy(pd.concat([ROWS, stray]))).warnings
    assert "2000-01-09 (1 row)" in thin
    assert "weekend: 2000-01-09" in weekend


def test_caps_in_other_units_than_the_stored_ones_warn(store):
    store.load(panel(ROWS))
    later = market("2000-01-24", "2000-02-04")
    (warning,) = store.load(panel(later.assign(cap=later["cap"] / 1000))).warnings
    assert "rescaled" in warning


def test_filtered_out_delistings_warn_unless_a_table_has_them(store):
    ending = market(end="2000-01-07", stocks=[20001, 20002, 20003])
    export = ciz(pd.concat([market(stocks=range(10001, 10006)), ending]))
    (warning,) = store.load(export).warnings
    assert warning.startswith("NO DELISTING RETURNS for 3 of the 3 stocks")
    table = pd.DataFrame(
        {"permno": [20001, 20002, 20003], "delistingdt": "2000-01-07", "delret": 0}
    )
    assert store.load(export, table).warnings == ()


def test_parquet_codes_are_stored_and_checked_as_those_of_a_csv_file(store):
    def parquet(frame):
        return store.write(frame.to_parquet(), "ciz.parquet")

    frame = ciz(ROWS).assign(PrimaryExch=np.resize(["N", "R", None, "N/A"], len(ROWS)))
    store.load(frame)
    for codes in (frame["PrimaryExch"], frame["PrimaryExch"].str.lower() + " "):
        assert not store.load(parquet(frame.assign(PrimaryExch=codes))).has_changed
    frame.loc[6, "DlyDelFlg"] = "Q"
    store.refuses("row 7: 'Q' in 'DlyDelFlg' is not one of CRSP's codes", parquet(frame))


@pytest.mark.parametrize("day", ["1999-12-31", "2000-01-03"])
def test_one_repeated_day_is_found(store, day):
    again = ROWS[ROWS["date"] == day][:1]
    assert "Left out 1 repeated row." in store.load(ciz(pd.concat([ROWS, again]))).lines
    store.refuses("disagree on dlyvol", ciz(pd.concat([ROWS, again.assign(volume=7)])))


@pytest.mark.parametrize("order", [["id", "date"], ["date", "id"], ["ret"]])
def test_the_latest_ticker_is_kept_in_any_order_of_rows(store, order):
    rows = ROWS.sort_values(order)
    tickers = rows["date"].dt.strftime("T%m%d").where(rows["date"] < "2000-01-20")
    store.load(ciz(rows).assign(Ticker=tickers))
    assert store.table("stock_labels")["label"].tolist() == ["T0119"] * 3


def test_a_delisting_return_alone_is_asked_for_its_date(store):
    store.refuses("no column DLSTDT", "PERMNO,DATE,DLRET\n10001,20170228,-0.6\n")
