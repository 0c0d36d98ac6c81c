"""From a vendor's rows to stock-days, one row at a time.

The `literal_*` modules follow the paper's equations in the slow and obvious way, with every
recursion and none of the warehouse's short cuts. They share no code with the product.
"""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import pandas as pd

EXCHANGES = {1: "nyse", 2: "amex", 3: "nasdaq"}


class StockDay(NamedTuple):
    ret: float
    retx: float
    market_cap: float | None
    dollar_volume: float | None
    exchange: str | None
    is_eligible: bool
    is_delisting: bool


def split_legacy_export(export):
    """The daily and the delisting table that a merged legacy export holds."""
    export = export.rename(columns=str.lower)
    export["date"] = pd.to_datetime(export["date"]).dt.date
    for column in ("ret", "retx", "dlret", "dlretx"):
        export[column] = pd.to_numeric(export[column], errors="coerce")
    events = export.dropna(subset="dlstcd").rename(columns={"date": "dlstdt"})
    return export, events[["permno", "dlstdt", "dlstcd", "dlret", "dlretx"]]


def legacy_to_panel(daily, delistings):
    """The columns of `load --map`, with each delisting as a row of its own."""
    events = delistings[delistings.dlstcd >= 200]
    last_trade = dict(zip(events.permno, events.dlstdt, strict=True))
    daily = daily[
        [day <= last_trade.get(id_, day) for id_, day in zip(daily.permno, daily.date, strict=True)]
    ]
    price = daily.prc.abs().where(daily.prc != 0)
    ordinary = pd.DataFrame(
        {
            "stock_id": daily.permno,
            "date": daily.date,
            "ret": daily.ret,
            "retx": daily.retx,
            "market_cap": price * daily.shrout * 1000,
            "price": price,
            "volume": daily.vol.where(daily.vol >= 0),
            "exchange": daily.exchcd.map(EXCHANGES),
            "is_eligible": daily.shrcd.isin([10, 11]) & daily.exchcd.isin(EXCHANGES),
            "is_delisting": False,
        }
    )
    calendar = sorted(set(daily.date))
    final_rows = [
        {
            "stock_id": event.permno,
            "date": calendar[bisect_right(calendar, event.dlstdt)],
            "ret": event.dlret,
            "retx": event.dlretx,
            "is_eligible": False,
            "is_delisting": True,
        }
        for event in events.itertuples()
        if event.dlstdt < calendar[-1]
    ]
    return pd.concat([ordinary, pd.DataFrame(final_rows)], ignore_index=True)


def stock_days(panel):
    """``{date: {stock: StockDay}}``, whose keys in order are the calendar."""
    calendar = sorted(set(panel.date[~panel.is_delisting]))
    days = {day: {} for day in calendar}
    for row in panel.itertuples():
        if row.date <= calendar[-1]:
            days[calendar[bisect_left(calendar, row.date)]][row.stock_id] = StockDay(
                ret=_first_known(row.ret, row.retx, 0.0),
                retx=_first_known(row.retx, row.ret, 0.0),
                market_cap=row.market_cap if row.market_cap > 0 else None,
                dollar_volume=_first_known(row.price * row.volume),
                exchange=row.exchange,
                is_eligible=row.is_eligible,
                is_delisting=row.is_delisting,
            )
    return days


def _first_known(*values):
    return next((value for value in values if value == value), None)
