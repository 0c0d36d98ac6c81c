"""Turn a daily panel into a monthly one, as a vendor would."""

import numpy as np
import pandas as pd

from support.awkward_market import AwkwardMarket
from support.exports import ciz_merged


def compounded_by_month(days):
    """``{date: {stock: StockDay}}`` as rows for `load --frequency monthly`, without volumes.

    Returns are compounded until the position closes. A row is dated on the stock's last day in the
    month, and has a cap only if the stock had one at the month-end.
    """
    month_ends = {day.replace(day=1): day for day in days}
    months = {}
    for day, stocks in days.items():
        month = day.replace(day=1)
        for stock, row in stocks.items():
            so_far = months.setdefault(
                (stock, month), {"stock_id": stock, "ret": 0.0, "retx": 0.0, "is_delisting": False}
            )
            if not so_far["is_delisting"] and so_far["retx"] != -1:
                so_far["ret"] = (1 + so_far["ret"]) * (1 + row.ret) - 1
                so_far["retx"] = (1 + so_far["retx"]) * (1 + row.retx) - 1
            so_far.update(
                date=day,
                market_cap=row.market_cap if day == month_ends[month] else np.nan,
                exchange=row.exchange,
                is_eligible=row.is_eligible,
                is_delisting=so_far["is_delisting"] or row.is_delisting,
            )
    return pd.DataFrame(months.values())


def as_legacy_market(market):
    """An awkward market's last row of each stock and month, as if it were CRSP's monthly file.

    The returns are one day's, which is all the same to a test. Volumes count as hundreds. A stock's
    rows end in the month of its delisting, and have both returns or neither.
    """
    events = market.delistings.query("dlstcd >= 200")
    daily = market.daily.assign(month=pd.PeriodIndex(market.daily.date, freq="M"))
    last_month = daily.permno.map(dict(zip(events.permno, events.dlstdt, strict=True)))
    daily = daily[~(daily.month > pd.PeriodIndex(last_month, freq="M"))]
    rows = daily.drop_duplicates(["permno", "month"], keep="last")
    rows = rows.assign(
        date=rows.month.map(daily.groupby("month").date.max()),
        ret=rows.ret.fillna(rows.retx),
        retx=rows.retx.fillna(rows.ret),
    )
    has_row = pd.MultiIndex.from_arrays([events.permno, pd.PeriodIndex(events.dlstdt, freq="M")])
    events = events[has_row.isin(pd.MultiIndex.from_frame(rows[["permno", "month"]]))]
    events = events.assign(
        dlret=events.dlret.fillna(events.dlretx), dlretx=events.dlretx.fillna(events.dlret)
    )
    return AwkwardMarket(rows.drop(columns="month").reset_index(drop=True), events)


def as_ciz_export(monthly):
    """The same stock-months in CIZ, whose return holds the delisting's."""
    rows = ciz_merged(monthly._replace(delistings=monthly.delistings[:0]))
    rows = rows.rename(columns=lambda name: name.replace("dly", "mth"))
    rows["mthvol"] *= 100
    months = pd.PeriodIndex(rows.mthcaldt, freq="M")
    for event in monthly.delistings.itertuples():
        last = (rows.permno == event.permno) & (months == pd.Period(event.dlstdt, "M"))
        rows.loc[last, "mthdelflg"] = "M" if np.isnan(event.dlret) else "A"
        for column, delisting in [("mthret", event.dlret), ("mthretx", event.dlretx)]:
            rows.loc[last, column] = (1 + rows[column].fillna(0)) * (
                1 + np.nan_to_num(delisting)
            ) - 1
    return {"msf_v2": rows}
