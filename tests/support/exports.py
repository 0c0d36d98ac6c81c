"""Lay out an awkward market as each kind of export. All of them describe the same stock-days."""

from datetime import timedelta

import numpy as np
import pandas as pd

from support.literal_days import legacy_to_panel

_CIZ_CODES = [
    "sharetype",
    "securitytype",
    "securitysubtype",
    "usincflg",
    "issuertype",
    "primaryexch",
    "conditionaltype",
    "tradingstatusflg",
]


def write_tables(directory, tables):
    """Write each frame as a CSV file, and return the paths."""
    directory.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(directory / f"{name}.csv", index=False)
    return [directory / f"{name}.csv" for name in tables]


def legacy_tables(market):
    """Separate daily, names and delisting tables."""
    codes = ["shrcd", "exchcd"]
    return {
        "dsf": market.daily.drop(columns=codes),
        "dsenames": _spells(market.daily, "date", codes, "namedt", "nameendt"),
        "dsedelist": market.delistings,
    }


def legacy_merged(market):
    """One table. It has no place for an event whose date has no row, so those are left out."""
    events = market.delistings.rename(columns={"dlstdt": "date"})
    return market.daily.merge(events, how="left", on=["permno", "date"])


def ciz_merged(market):
    """One table, with each delisting as a row of its own."""
    rows = legacy_to_panel(*market).rename(columns={"stock_id": "permno"})
    rows = rows.merge(market.daily[["permno", "date", "shrcd", "exchcd", "shrout"]], how="left")
    is_delisting = rows.is_delisting
    exchanges = {1: "N", 2: "A", 3: "Q", 4: "R", 31: "N", 33: "Q", -2: "N", 0: "X"}
    return pd.DataFrame(
        {
            "permno": rows.permno,
            "dlycaldt": rows.date,
            "dlydelflg": np.where(is_delisting, "Y", "N"),
            "dlyprc": rows.price.mask(is_delisting, 0),
            "dlycap": rows.market_cap / 1000,
            "shrout": rows.shrout.mask(is_delisting),
            "dlyvol": rows.volume,
            "dlyret": rows.ret,
            "dlyretx": rows.retx,
            "sharetype": np.where(is_delisting, "N/A", "NS"),
            "securitytype": np.where(is_delisting, "N/A", "EQTY"),
            "securitysubtype": np.where(is_delisting, "UNK", "COM"),
            "usincflg": np.where(is_delisting | (rows.shrcd == 12), "N", "Y"),
            "issuertype": np.where(rows.shrcd == 18, "REIT", "CORP"),
            "primaryexch": rows.exchcd.map(exchanges).mask(is_delisting, "X"),
            "conditionaltype": np.where(rows.exchcd > 30, "NW", "RW"),
            "tradingstatusflg": np.select([is_delisting, rows.exchcd == -2], ["D", "S"], "A"),
        }
    )


def ciz_tables(merged):
    """Separate daily and security-history tables."""
    return {
        "stkdlysecuritydata": merged.drop(columns=[*_CIZ_CODES, "shrout"]),
        "stksecurityinfohist": _spells(
            merged, "dlycaldt", _CIZ_CODES, "secinfostartdt", "secinfoenddt"
        ),
    }


def ticker(permno):
    """Text whose byte order is neither the numbers' order nor the alphabet's."""
    return ("a", "Z", "É'")[permno % 3] + str(permno)


def text_panel(market):
    """A `load --map` panel with text identifiers, and two things that only a panel can hold.

    Some delistings are dated on a Sunday, and some delisted stocks trade again.
    """
    panel = legacy_to_panel(*market)
    delistings = panel[panel.is_delisting]
    on_monday = delistings.index[[day.weekday() == 0 for day in delistings.date]]
    panel.loc[on_monday, "date"] -= timedelta(1)
    later = legacy_to_panel(market.daily, market.delistings[:0])
    delisted_on = later.stock_id.map(delistings.set_index("stock_id").date).dropna()
    later = later.loc[delisted_on.index]
    panel = pd.concat([panel, later[later.date > delisted_on]], ignore_index=True)
    return panel.assign(stock_id=panel.stock_id.map(ticker))


def _spells(daily, date, codes, first, last):
    daily = daily.sort_values(["permno", date])
    described = daily[["permno", *codes]]
    spell = described.ne(described.shift()).any(axis=1).cumsum()
    bounds = daily.groupby(spell)[date].agg(**{first: "min", last: "max"})
    return described.groupby(spell).first().join(bounds)
