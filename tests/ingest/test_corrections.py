"""A correction changes only what it holds, and a replacement drops what is stray."""

import re

import numpy as np
import pandas as pd
import pytest

from ingest.samples import CIZ_FLAGS, ciz, legacy, market, panel

TWENTY = range(10001, 10021)
ROWS = market("1999-11-01", "2000-02-29", TWENTY)
DAYS = ROWS["date"].unique()
NAMES = "permno,namedt,nameendt,shrcd,exchcd,ticker,comnam\n"
EVENTS = "permno,dlstdt,dlstcd,dlret\n"


def counts(summary, noun="Stock-days"):
    (line,) = [line for line in summary.lines if line.startswith(f"{noun}: ")]
    return tuple(int(n.replace(",", "")) for n in re.findall(r"\d[\d,]*", line))


def returns(store):
    rows = store.table("panel_daily")
    return rows.set_index(["stock_id", "date"])["ret"].to_dict()


def as_returns(rows):
    return rows.set_index(["id", "date"])["ret"].to_dict()


def on(day, rows):
    return rows.assign(date=pd.Timestamp(day))


def export(layout):
    """Stocks that change tickers and delist, and the column that dates them."""
    last = ROWS["id"].map({10001: DAYS[20], 10002: DAYS[44]}).fillna(DAYS[-1])
    rows = ROWS[ROWS["date"] <= last]
    ticker = np.where(rows["date"] < DAYS[50], "OLD", "NEW") + rows["id"].astype(str)
    is_last = (rows["date"] == last[rows.index]) & (rows["id"] <= 10002)
    if layout == "legacy":
        event = {"DLSTCD": np.where(is_last, 552, None), "DLRET": np.where(is_last, -0.3, None)}
        return legacy(rows).assign(TICKER=ticker, **event), "date", {}
    if layout == "ciz":
        flags = np.where(is_last, "Y", "N")
        return ciz(rows).assign(Ticker=ticker, DlyDelFlg=flags), "DlyCalDt", {}
    frame = panel(rows, {n: f"S{n}" for n in TWENTY}).assign(is_delisting=is_last, firm=ticker)
    if layout == "prices":
        frame = frame.drop(columns=["ret", "retx"])
    return frame, "date", {"map": {"name": "firm"}}


@pytest.mark.parametrize(
    "layout",
    [
        "legacy",
        "prices",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("ciz", "panel")),
    ],
)
def test_reloading_any_whole_days_or_months_changes_nothing(store, layout):
    frame, column, options = export(layout)
    store.load(frame, **options)
    before, rng, months = store.inputs, np.random.default_rng(1), DAYS.to_period("M")
    subsets = [rng.random(len(DAYS)) < share for share in (0.05, 0.5, 0.95)]
    subsets += [np.arange(len(DAYS)) != left_out for left_out in (20, 44, rng.integers(len(DAYS)))]
    subsets += [months.isin(months.unique()[[0, 2]]), DAYS.day_of_week == 0, DAYS.day_of_week != 4]
    for chosen in subsets:
        summary = store.load(frame[frame[column].isin(DAYS[chosen])], **options)
        assert store.inputs == before
        assert counts(summary) == (0, 0, 0)
        assert summary.warnings == ()


def test_a_correction_changes_exactly_its_own_rows(store):
    store.load(panel(ROWS))
    expected, rng = as_returns(ROWS), np.random.default_rng(2)
    for step, chosen in enumerate(
        [
            ROWS["date"].isin(DAYS[[3, 13]]),
            ROWS["date"] != DAYS[40],
            ROWS["id"] == 10007,
            (ROWS["id"] < 10008) & (ROWS["date"].dt.year == 1999),
            (ROWS["id"] != 10003) & (ROWS["date"] == DAYS[5]),
            rng.random(len(ROWS)) < 0.3,
        ]
    ):
        rows = ROWS[chosen].assign(ret=(ROWS["ret"] + (step + 1) / 1000).round(4))
        summary = store.load(panel(rows), mode="merge")
        expected |= as_returns(rows)
        assert returns(store) == expected
        assert counts(summary) == (0, len(rows), 0)
        assert summary.warnings == ()


STRAYS = {
    "one Sunday row": on("2000-01-09", ROWS[:1]),
    "a whole Saturday": market("2000-01-07", "2000-01-07", TWENTY, 5).pipe(
        lambda rows: on("2000-01-08", rows)
    ),
    "a holiday that repeats its eve": on("1999-12-24", ROWS[ROWS["date"] == "1999-12-23"]),
    "a last date that is cut off": on("2000-03-01", ROWS[:1]),
    "a stock": market("2000-01-10", "2000-01-14", [99999]),
}


@pytest.mark.parametrize("stray", STRAYS)
def test_the_same_export_without_its_stray_rows_drops_them(store, stray):
    clean = ROWS[ROWS["date"] != "1999-12-24"]
    store.load(panel(pd.concat([clean, STRAYS[stray]])))
    summary = store.load(panel(clean), mode="replace")
    assert returns(store) == as_returns(clean)
    assert counts(summary) == (0, 0, len(STRAYS[stray]))


def test_a_date_goes_only_with_the_mode_that_the_account_names(store):
    without = ROWS[ROWS["date"] != DAYS[30]]
    store.load(panel(ROWS))
    longer = pd.concat([without, market("2000-03-01", "2000-03-03", TWENTY)])
    summary = store.load(panel(longer))
    assert counts(summary) == (60, 0, 0)
    assert any("1999-12-13" in line and "--mode replace" in line for line in summary.lines)
    assert counts(store.load(panel(longer), mode="replace")) == (0, 0, 20)
    assert returns(store) == as_returns(longer)


def test_a_market_that_trades_on_saturdays_keeps_them(store):
    saturdays = ROWS[ROWS["date"].dt.day_of_week == 4]
    saturdays = saturdays.assign(date=saturdays["date"] + pd.Timedelta(days=1), ret=0.01)
    store.load(panel(pd.concat([ROWS, saturdays])))
    assert not store.load(panel(ROWS)).has_changed


def test_dates_that_a_time_zone_moved_are_replaced_by_the_right_ones(store):
    rows = ROWS.assign(cap=1e6)
    store.load(panel(rows.assign(date=rows["date"] - pd.Timedelta(days=1))[rows["date"] > DAYS[0]]))
    store.load(panel(rows), mode="replace")
    assert returns(store) == as_returns(ROWS)


def test_a_forgotten_stock_can_be_added(store):
    store.load(panel(ROWS[ROWS["id"] != 10001]))
    assert counts(store.load(panel(ROWS[ROWS["id"] == 10001]))) == (len(DAYS), 0, 0)


def test_a_correction_keeps_the_columns_that_it_does_not_have(store):
    store.load(panel(ROWS).assign(exchange="sse", is_eligible=ROWS["id"] > 10001))
    expected = store.table("panel_daily")
    least = panel(ROWS)[["stock_id", "date", "ret", "market_cap"]]
    assert not store.load(least[least["date"].dt.year == 1999]).has_changed
    store.load(least[:30].assign(ret=least["ret"] + 0.01))
    expected.loc[:29, ["ret", "retx"]] += 0.01
    pd.testing.assert_frame_equal(store.table("panel_daily"), expected, atol=1e-15)
    store.load(least)
    assert store.table("panel_daily")["volume"].notna().all()
    store.load(least, mode="replace")
    assert store.table("panel_daily")["volume"].isna().all()


def test_some_stocks_cannot_be_corrected_in_the_other_layout(store):
    store.load(legacy(ROWS))
    store.refuses("lacks stock 10002 on 1999-11-01.*other layout", ciz(ROWS[ROWS["id"] == 10001]))


def labels(store):
    return store.table("stock_labels").set_index("stock_id")[["label", "name"]].fillna("")


def test_an_old_year_does_not_bring_back_its_tickers(store):
    frame, _, _ = export("legacy")
    store.load(frame)
    store.load(frame[frame["date"].dt.year == 1999].assign(VOL=1))
    assert labels(store).loc[10005, "label"] == "NEW10005"
    store.load(frame[frame["date"] == DAYS[-1]].assign(TICKER="FIXED"))
    assert labels(store).loc[10005, "label"] == "FIXED"


def test_an_old_year_does_not_replace_a_label_of_format_1(store):
    frame, _, _ = export("legacy")
    store.load(frame)
    (file,) = [file for file in store.inputs.files if file.table == "stock_labels"]
    path = store.folder.root / file.path
    pd.read_parquet(path)[["stock_id", "label", "is_identifier"]].to_parquet(path)
    assert not store.load(frame[frame["date"].dt.year == 1999]).has_changed
    assert not store.load(frame).has_changed
    store.load(frame.assign(TICKER="LATER"))
    assert labels(store).loc[10005, "label"] == "LATER"


def test_an_identifier_that_format_1_stored_with_excels_mark_is_the_same_stock(store):
    store.load(panel(ROWS, {n: f"0{n}" for n in TWENTY}))
    (file,) = [file for file in store.inputs.files if file.table == "stock_labels"]
    for path in (store.folder.root / file.path, store.folder.root / "identifiers.parquet"):
        pd.read_parquet(path).assign(label=lambda rows: "'" + rows["label"]).to_parquet(path)
    assert counts(store.load(panel(ROWS, {n: f"'0{n}" for n in TWENTY}))) == (0, 0, 0)
    store.load("stock_id,date,value\n'010001,2000-01-03,1\n010002,2000-01-03,2\n", axis="score")
    assert store.table("characteristics")["identifier"].tolist() == ["'010001", "'010002"]


def test_names_tables_give_the_latest_ticker_and_name(store):
    old = "1,1950-01-01,1961-12-31,11,1,,ACME\n2,1950-01-01,1955-12-31,11,1,,BYGONE\n"
    new = "1,1962-01-01,1989-12-31,11,1,ACM,ACME\n1,1990-01-01,2024-12-31,11,1,,ACME GROUP\n"
    store.load(NAMES + old + new)
    assert not store.load(NAMES + old).has_changed
    assert labels(store).to_numpy().tolist() == [["ACM", "ACME GROUP"], ["", "BYGONE"]]

    spell = {"permno": [3], "secinfostartdt": "2000-01-03", "secinfoenddt": None}
    store.load(pd.DataFrame(spell | CIZ_FLAGS | {"ticker": "ZED", "issuernm": "ZED INC"}))
    assert labels(store).loc[3].tolist() == ["ZED", "ZED INC"]


@pytest.mark.parametrize("labelled", [None, {n: f"S{n}" for n in TWENTY}])
def test_a_panels_names_are_its_latest(store, labelled):
    frame = panel(ROWS, labelled).assign(name=np.where(ROWS["date"] < DAYS[50], "旧名", "新名"))
    store.load(frame)
    assert set(labels(store)["name"]) <= {""}
    store.load(frame, map={"name": "name"})
    store.load(frame[frame["date"] < DAYS[9]], map={"name": "name"})
    store.load(frame.drop(columns="name").assign(volume=1))
    assert labels(store)["name"].tolist() == ["新名"] * 20


def test_scattered_spells_leave_those_between(store):
    spells = [f"1,{year}-01-01,{year + 9}-12-31,11,{{}},A,A\n" for year in (1970, 1980, 1990)]
    store.load(NAMES + "".join(spells).format(1, 2, 3))
    summary = store.load(NAMES + (spells[0] + spells[2]).format(2, 1))
    assert store.table("crsp_legacy_names")["exchcd"].tolist() == [2, 2, 1]
    assert counts(summary, "Name spells") == (0, 2, 0)
    assert not store.load(NAMES + "1,1990-01-01,1995-06-30,11,1,A,A\n").has_changed
    assert len(store.inputs.sources) == 2


def test_delistings_outlive_a_correction_of_other_stocks_or_days(store):
    frame, _, _ = export("legacy")
    store.load(frame)
    store.load(frame[frame["PERMNO"] == 10009].assign(VOL=1))
    store.load(frame[frame["date"].isin(DAYS[[18, 22]])].assign(VOL=2))
    store.load(
        legacy(ROWS[ROWS["id"] > 10002]), EVENTS + "10020,2000-02-29,233,0.1\n", mode="merge"
    )
    assert store.table("crsp_legacy_delistings")["permno"].tolist() == [10001, 10002, 10020]


def test_a_corrected_delisting_keeps_its_reason(store):
    header = "permno,delistingdt,delret"
    first = store.load(f"{header},DelActionType,DelReasonType\n1,2000-01-14,,GDR,MVOT\n")
    assert "Found 1 delisting, 1 with no return." in first.lines
    assert counts(store.load(f"{header}\n1,2000-01-14,-0.5\n"), "Delistings") == (0, 1, 0)
    assert store.table("crsp_ciz_delistings").iloc[0, 2:].tolist() == [-0.5, "GDR", "MVOT"]


def test_delisting_rows_without_a_return_are_counted(store):
    frame, _, _ = export("ciz")
    frame.loc[(frame["DlyDelFlg"] == "Y") & (frame["PERMNO"] == 10001), "DlyRet"] = None
    assert "  2 delisting rows, 1 with no return" in store.load(frame).lines


def test_sources_and_doubts_last_as_long_as_any_of_their_rows(store):
    def sources():
        return [
            (source.name, source.first_date, source.last_date) for source in store.inputs.sources
        ]

    store.load(store.write(panel(ROWS.assign(ret=ROWS["ret"] / 100, retx=None)), "first.csv"))
    (doubt,) = store.inputs.warnings
    whole = ("first.csv", "1999-11-01", "2000-02-29")
    store.load(store.write(panel(ROWS[ROWS["id"] == 10001]), "first.csv"))
    assert sources() == [whole, whole]
    store.load(store.write(panel(ROWS[ROWS["date"].isin(DAYS[[0, -1]])]), "ends.csv"))
    assert sources()[0] == ("first.csv", "1999-11-02", "2000-02-28")
    assert store.inputs.warnings == (doubt,)
    store.load(store.write(panel(ROWS), "all.csv"))
    assert sources() == [("all.csv", *whole[1:])]
    assert store.inputs.warnings == ()


def test_another_market_under_the_same_identifiers_is_refused(store):
    store.load(panel(ROWS))
    other = market("1999-11-01", "2000-02-29", TWENTY, seed=9)
    store.refuses("another market under the same identifiers.*--overwrite", panel(other))
    store.load(panel(ROWS.assign(cap=ROWS["cap"] * 1000, ret=ROWS["ret"] / 2)))
    store.load(panel(other), overwrite=True)
    assert returns(store) == as_returns(other)


def test_another_market_that_begins_where_the_stored_one_ends_is_doubted(store):
    steady = ROWS.assign(cap=2.0 ** (ROWS["id"] % 100))
    store.load(panel(steady[steady["date"] < DAYS[30]]))
    assert store.load(panel(steady[steady["date"].between(DAYS[30], DAYS[60])])).warnings == ()
    later = steady[steady["date"] > DAYS[60]]
    (warning,) = store.load(panel(later.assign(id=20021 - later["id"]))).warnings
    assert "another market" in warning
    assert store.inputs.warnings == (warning,)


def test_monthly_returns_are_no_correction_of_month_ends(store):
    store.load(legacy(ROWS))
    ends = ROWS[ROWS["date"].dt.is_month_end]
    store.refuses(
        "dates are monthly.*--frequency monthly", legacy(ends.assign(ret=ends["ret"] * 4))
    )


@pytest.mark.parametrize(("period", "spacing"), [("W", "weekly"), ("M", "monthly")])
def test_some_stocks_of_another_frequency_are_doubted_and_the_advice_works(store, period, spacing):
    rows = market("1999-01-01", "1999-09-30", TWENTY)
    ends = rows.groupby(rows["date"].dt.to_period(period))["date"].transform("max")
    frame = panel(rows[(rows["id"] > 10005) | (rows["date"] == ends)])
    (warning,) = store.load(frame).warnings
    assert f"5 stocks have returns only on dates that are {spacing}" in warning
    store.load(frame, where="stock_id > 10005", mode="replace")
    assert store.inputs.warnings == ()


@pytest.mark.parametrize(
    ("layout", "table", "header", "column"),
    [
        (panel, "panel_daily", "stock_id,date", "market_cap"),
        (panel, "panel_daily", "stock_id,date", "price"),  # the stored returns are not from prices
        (legacy, "crsp_legacy_daily", "permno,date", "shrout"),
        (legacy, "crsp_legacy_daily", "permno,date", "vol"),
        (ciz, "crsp_ciz_daily", "permno,dlycaldt", "dlycap"),
    ],
)
def test_a_correction_needs_only_the_column_that_it_changes(store, layout, table, header, column):
    store.load(layout(ROWS))
    expected = store.table(table)
    summary = store.load(f"{header},{column}\n10001,1999-11-02,1234\n10001,1999-11-03,1235\n")
    expected.loc[[1, 2], column] = [1234, 1235]
    pd.testing.assert_frame_equal(store.table(table), expected)
    assert (counts(summary), summary.warnings) == ((0, 2, 0), ())
    store.refuses("no column.*not stored yet", f"{header},{column}\n10001,2000-03-01,1234\n")
    store.refuses("no column", f"{header},{column}\n10001,1999-11-02,1\n", mode="replace")


def test_corrected_shares_move_the_cap_of_ciz(store):
    store.load(ciz(ROWS))
    before = store.table("crsp_ciz_daily").loc[0]
    store.load(f"permno,dlycaldt,shrout\n10001,1999-11-01,{2 * before['shrout']}\n")
    assert store.table("crsp_ciz_daily").loc[0, "dlycap"] == 2 * before["dlycap"]


@pytest.mark.parametrize("layout", ["legacy", "ciz", "panel"])
def test_a_new_delisting_takes_the_place_of_the_stocks_old_one(store, layout):
    frame, column, options = export(layout)
    store.load(frame, **options)
    first = frame[(frame.iloc[:, 0].astype(str).str[-5:] == "10001")]
    store.load(first[-1:].assign(**{column: DAYS[19]}), **options)
    if layout == "legacy":
        days = store.table("crsp_legacy_delistings")["dlstdt"]
    elif layout == "ciz":
        days = store.table("crsp_ciz_daily").query("dlydelflg == 'Y'")["dlycaldt"]
    else:
        days = store.table("panel_daily").query("is_delisting")["date"]
    assert days.tolist() == [DAYS[19], DAYS[44]]


def test_a_spell_keeps_the_codes_that_a_correction_lacks_or_leaves_blank(store):
    store.load(NAMES + "1,1970-01-01,1979-12-31,11,1,A,A\n")
    store.load("permno,namedt,nameendt,exchcd\n1,1970-01-01,1979-12-31,2\n")
    store.load(NAMES + "1,1970-01-01,1979-12-31,,3,A,A\n")
    assert store.table("crsp_legacy_names").iloc[0, 3:].tolist() == [11, 3]
