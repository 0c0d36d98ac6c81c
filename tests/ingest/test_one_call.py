"""Signals and panels that are read for one call."""

import hashlib
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from capaxis._ingest import check_panel, read_signals
from capaxis.errors import InputError
from ingest.samples import market

OSAP = """permno,yyyymm,BM,sector,Mom12m,Late
10001,199912,0.5,bank,,
10002,199912,-1.25,oil,NA,
10001,200001,,bank,3e-2,1
"""


def same(values, expected):
    np.testing.assert_array_equal(values, expected)


@pytest.mark.parametrize("form", ["csv", "untidy", "parquet", "frame", "indexed"])
def test_signals_are_the_same_in_every_form(store, form):
    source = path = store.write(OSAP)
    frame = pd.read_csv(path)
    if form == "untidy":
        source = store.write(f"SYNTHETIC signals\n\n{OSAP.replace(',', ';')}\nSource: us\n")
    elif form == "parquet":
        frame.to_parquet(source := path.with_suffix(".parquet"))
    elif form != "csv":
        source = frame.set_index(["permno", "yyyymm"]) if form == "indexed" else frame
    with read_signals(source) as file:
        assert (file.names, file.skipped) == (("BM", "Mom12m", "Late"), {"sector": "it holds text"})
        assert file.is_by_month
        assert file.is_synthetic == (form == "untidy")
        same(file.dates, np.array(["1999-12-31", "1999-12-31", "2000-01-31"], "datetime64[D]"))
        same(file.stock_ids({"010001": 5, "10003": 6}), [5, -1, 5])
        same(file.column("BM"), [0.5, -1.25, np.nan])
        same(file.column("Mom12m"), [np.nan, np.nan, 0.03])
        if form in ("csv", "parquet"):
            assert file.sha256 == hashlib.sha256(source.read_bytes()).hexdigest()
        with pytest.raises(InputError, match="none of its identifiers, such as '10001'"):
            file.stock_ids({"AAPL": 1})


def test_jkps_id_and_month_end_come_before_its_permno_and_date(store):
    text = "permno,id,date,eom,be_me\n,300001,2000-01-28,2000-01-31,0.7\n"
    with read_signals(store.write(text)) as file:
        assert (file.identifiers, str(file.dates[0])) == (["300001"], "2000-01-31")
        assert (file.names, list(file.skipped)) == (("be_me",), ["permno", "date"])


@pytest.mark.parametrize(("second", "known_on"), [("02-01", "01-31"), ("02-02", "01-01")])
def test_dates_that_are_all_the_first_name_months(store, second, known_on):
    with read_signals(store.write(f"ticker,date,a\nA,2000-01-01,1\nA,2000-{second},2\n")) as file:
        assert str(file.dates[0]) == f"2000-{known_on}"


def test_columns_line_up_across_row_groups_and_a_bad_one_spoils_no_other(store):
    number = np.arange(140_000)
    frame = pd.DataFrame({"id": number // 2, "date": 199901 + number % 2, "a": number, "b": "1"})
    frame.loc[139_999, "b"] = "oops"
    with read_signals(
        store.write(frame.assign(c=None, d=np.where(number % 9, number, -999)))
    ) as file:
        same(file.column("a") // 2, np.array(file.identifiers, int)[file.stock])
        with pytest.raises(InputError, match="'oops' in 'b' is not a number"):
            file.column("b")
        with pytest.raises(InputError, match="every value of 'c' is missing"):
            file.column("c")
        with pytest.raises(InputError, match="'d', 15,556 values are -999"):
            file.column("d")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OSAP + "10002,199912,1,oil,,\n", "more than one row for stock '10002' on 1999-12-31"),
        ("firm,date,a\nA,2000-01-03,1\n", "no column that names the stock"),
        ("permno,a\n10001,1.5\n10002,2.5\n", "no column of dates"),
        ("permno,date,a\n1,2000-01-03,high\n", r"no column of numbers.*'a' \(it holds text"),
    ],
)
def test_bad_signals_are_refused(store, text, message):
    with pytest.raises(InputError, match=message), read_signals(store.write(text)):
        pass


def daily_panel():
    rows = market("1999-01-01", "1999-06-30", range(1, 21))
    caps = 1000 * (1 + rows["ret"]).groupby(rows["id"]).cumprod()
    return rows[["date", "ret", "volume"]].assign(stock_id=rows["id"], market_cap=caps)


PANEL = daily_panel()


def test_a_panel_gives_its_frequency_and_its_columns():
    with check_panel(PANEL) as panel:
        assert (panel.frequency, panel.names, panel.warnings) == (
            "daily",
            ("volume", "market_cap"),
            (),
        )
        same(panel.ret, PANEL["ret"])
        same(panel.column("volume"), PANEL["volume"])
    with check_panel(PANEL.assign(ret=PANEL["ret"].astype(str).map(Decimal))) as panel:
        same(panel.ret, PANEL["ret"])
    ends = PANEL.groupby(["stock_id", PANEL["date"].dt.month]).tail(1)
    with check_panel(ends) as panel:
        assert panel.frequency == "monthly"
        same(panel.dates, (ends["date"] + pd.offsets.MonthEnd(0)).to_numpy("datetime64[D]"))


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (PANEL.assign(ret=PANEL["ret"] * 100), "loss of over 100%"),
        (PANEL.assign(ret=PANEL["ret"] + 1), "gross returns"),
        (PANEL.assign(ret=PANEL.groupby("stock_id")["ret"].shift(-1)), "one day early"),
        (PANEL.assign(market_cap=-1.0), "is negative"),
        (PANEL.drop(columns="market_cap"), "no column market_cap"),
        (pd.concat([PANEL, PANEL[:1]]), "more than one row"),
        (PANEL[PANEL["date"].dt.day_of_week == 4], "are weekly"),
        (PANEL[PANEL["date"].dt.month != 3], "no date between 1999-02-26 and 1999-04-01"),
    ],
)
def test_a_panel_passes_the_checks_of_a_load(frame, message):
    with pytest.raises(InputError, match=message), check_panel(frame):
        pass
