"""One tiny invented market, as every reader's table, and the raw rows that each should give."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

CIZ_FLAGS = {
    "ShareType": "NS",
    "SecurityType": "EQTY",
    "SecuritySubType": "COM",
    "USIncFlg": "Y",
    "IssuerType": "CORP",
    "PrimaryExch": "N",
    "ConditionalType": "RW",
    "TradingStatusFlg": "A",
}
DECILES = ["Lo 10", *(f"Dec {number}" for number in range(2, 10)), "Hi 10"]
FRENCH = """This file was created using the 202412 CRSP database.  It, too,
has a preamble.\r
,Mkt-RF,SMB,HML,RF
199911,    3.37,    7.04,  -99.99,    0.36
199912,    7.72,    7.13,   -8.27,    0.44

 Annual Factors: January-December
,Mkt-RF,SMB,HML,RF
  1999,   20.57,   15.36,  -34.16,    4.68

Copyright 2024
"""


def size_file(blocks):
    header = ",<= 0," + ",".join(DECILES)
    return "Size portfolios.\n" + "".join(
        f"\n  {title}\n{header}\n{key},-99.99,{','.join(str(base + n) for n in range(10))}\n"
        for title, key, base in blocks
    )


SIZE_BLOCKS = [
    ("Average Value Weight Returns -- Monthly", 199912, 1),
    ("Average Equal Weighted Returns -- Monthly", 199912, 2),
    ("Value Weight Returns -- Annual from January to December", 1999, 3),
    ("Number of Firms in Portfolios", 199912, 100),
    ("Average Firm Size", 199912, 1000),
]


def market(start="1999-12-13", end="2000-01-21", stocks=range(10001, 10004), seed=0):
    """Weekday rows with decimals short enough to survive any file format."""
    rng = np.random.default_rng(seed)
    index = pd.MultiIndex.from_product([stocks, pd.bdate_range(start, end)], names=["id", "date"])
    rows = index.to_frame(index=False)
    rows["ret"] = rng.normal(0, 0.02, len(rows)).round(4)
    rows["retx"] = (rows["ret"] - 0.001 * (rng.random(len(rows)) < 0.1)).round(4)
    rows["price"] = rng.uniform(5, 1500, len(rows)).round(2)
    rows["volume"] = rng.integers(0, 3_000_000, len(rows))
    rows["shares"] = 2000 + rows["id"] % 100
    rows["cap"] = (rows["price"] * rows["shares"]).round(2)
    return rows


def legacy(rows):
    names = {"id": "PERMNO", "date": "date", "price": "PRC", "volume": "VOL", "shares": "SHROUT"}
    names |= {"ret": "RET", "retx": "RETX"}
    return rows[list(names)].rename(columns=names).assign(SHRCD=11, EXCHCD=1)


def ciz(rows):
    names = {"id": "PERMNO", "date": "DlyCalDt", "price": "DlyPrc", "cap": "DlyCap"}
    names |= {"shares": "ShrOut", "volume": "DlyVol", "ret": "DlyRet", "retx": "DlyRetx"}
    return rows[list(names)].rename(columns=names).assign(DlyDelFlg="N", **CIZ_FLAGS)


def panel(rows, labels=None):
    frame = rows.rename(columns={"id": "stock_id", "cap": "market_cap"}).drop(columns="shares")
    return frame.assign(stock_id=frame["stock_id"].map(labels)) if labels else frame


def returns(names, dates, *, size=1.0, seed=0):
    """A wide table of returns; `size` 1 is percent."""
    values = np.random.default_rng(seed).normal(0, size, (len(dates), len(names))).round(4)
    frame = pd.DataFrame(values, columns=names)
    for name in {"RF", "R_F"} & set(names):
        frame[name] = 0.01 * size
    frame.insert(0, "date", dates)
    return frame


@dataclass(frozen=True)
class Sample:
    """A reader's table. `shows` maps raw columns to the values that they must hold."""

    frame: pd.DataFrame
    table: str
    shows: dict
    options: dict = field(default_factory=dict)

    def expected(self):
        frame = pd.DataFrame(self.shows).dropna()
        return frame.sort_values(list(frame)).reset_index(drop=True)


def _shows(frame, **extra):
    return {name.lower(): frame[name] for name in frame} | extra


def _stacked(frame, names, per_unit):
    long = frame.melt("date", var_name="factor", value_name="ret")
    return {
        "factor": long["factor"].map(names),
        "date": long["date"],
        "ret": long["ret"] / per_unit,
    }


def _stock_samples():
    rows = market()
    days = pd.to_datetime(["1986-01-14", "1991-05-23", "2000-01-21"])
    stocks = {"PERMNO": [10001, 10002, 10003]}
    spells = {"NAMEDT": days - pd.Timedelta(weeks=100), "NAMEENDT": days}
    history = {"SecInfoStartDt": spells["NAMEDT"], "SecInfoEndDt": days}
    events = {"DLSTDT": days, "DLSTCD": [233, 552, 574], "DLRET": [0.05, -0.3, -1.0]}
    frames = {
        "crsp_legacy_daily": legacy(rows),
        "crsp_ciz_daily": ciz(rows),
        "panel_daily": panel(rows),
        "crsp_legacy_names": pd.DataFrame(stocks | spells | {"SHRCD": 11, "EXCHCD": [1, 2, 3]}),
        "crsp_ciz_securities": pd.DataFrame(stocks | history | CIZ_FLAGS),
        "crsp_legacy_delistings": pd.DataFrame(stocks | events),
        "crsp_ciz_delistings": pd.DataFrame(
            stocks | {"DelistingDt": days, "DelRet": events["DLRET"]}
        ),
    }
    samples = {table: Sample(frame, table, _shows(frame)) for table, frame in frames.items()}
    symbols = rows["id"].map({10001: "007", 10002: "1E5", 10003: "NA"})
    samples["mapped_panel"] = Sample(
        pd.DataFrame(
            {
                "symbol": symbols,
                "day": rows["date"],
                "pct": (rows["ret"] * 100).round(2),
                "cap": rows["cap"],
            }
        ),
        "panel_daily",
        {
            "stock_id": rows["id"] - 10000,
            "date": rows["date"],
            "ret": rows["ret"],
            "market_cap": rows["cap"],
        },
        {
            "map": {"stock_id": "symbol", "date": "day", "ret": "pct / 100", "market_cap": "cap"},
            "where": "cap > 5",
        },
    )
    samples["characteristic"] = Sample(
        pd.DataFrame({"stock_id": symbols, "date": rows["date"], "value": rows["price"]}),
        "characteristics",
        {"identifier": symbols, "date": rows["date"], "value": rows["price"]},
        {"axis": "price"},
    )
    return samples


def _series_samples():
    days, months = (
        pd.bdate_range("1999-12-13", periods=30),
        pd.date_range("1999-01", periods=30, freq="MS"),
    )
    ff3 = {"Mkt-RF": "mkt_rf", "SMB": "smb", "HML": "hml", "RF": "rf"}
    q5 = {"R_F": "rf", "R_MKT": "mkt_rf", "R_ME": "me", "R_IA": "ia", "R_ROE": "roe", "R_EG": "eg"}
    own = {"Quality": "quality", "Low Beta": "low_beta"}
    french, by_month = returns(list(ff3), days), returns(list(q5), months)
    wide, deciles = returns(list(own), months, size=0.03), returns(DECILES, days)
    long = wide.melt("date", var_name="name", value_name="ret")
    jkp = long.assign(
        date=long["date"] + pd.offsets.MonthEnd(),
        location="usa",
        freq="monthly",
        weighting="vw_cap",
        direction=-1,
    )
    q5_monthly = by_month.drop(columns="date").assign(year=months.year, month=months.month)
    sizes = _stacked(deciles, dict(zip(DECILES, range(1, 11), strict=True)), 100)
    sizes["bucket"] = sizes.pop("factor")
    lab = {"provider": "lab", "units": "fraction"}
    return {
        "french": Sample(french, "factors", _stacked(french, ff3, 100) | {"provider": "ff3"}),
        "q5_monthly": Sample(
            q5_monthly, "factors", _stacked(by_month, q5, 100) | {"provider": "q5"}
        ),
        "jkp": Sample(jkp, "factors", _stacked(wide, own, 1) | {"provider": "jkp"}),
        "own_wide": Sample(wide, "factors", _stacked(wide, own, 1) | {"frequency": "monthly"}, lab),
        "own_long": Sample(long, "factors", _stacked(wide, own, 1) | {"provider": "lab"}, lab),
        "size_portfolios": Sample(deciles, "portfolios", sizes, {"sort": "size"}),
    }


SAMPLES = _stock_samples() | _series_samples()


def true_market(dates, stocks=8, seed=1):
    """A panel in which prices and caps follow the returns, and stocks move with their market."""
    rng = np.random.default_rng(seed)
    ret = rng.normal(0, 0.03, len(dates)) + rng.normal(0, 0.02, (stocks, len(dates)))
    price = 20 * np.cumprod(1 + ret, axis=1)
    names = pd.MultiIndex.from_product([range(1, stocks + 1), dates], names=["stock_id", "date"])
    rows = pd.DataFrame({"ret": ret.ravel(), "price": price.ravel()}, names).reset_index()
    return rows.assign(market_cap=rows["price"] * (100 + rows["stock_id"]))
