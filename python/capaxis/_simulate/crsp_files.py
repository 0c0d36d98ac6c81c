"""Write a year of stock-days as WRDS's web form would export it, with a `SYNTHETIC` column."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from capaxis._simulate.market import Month
from capaxis._simulate.options import MarketOptions
from capaxis._store.engine import connect, literal

# The delisting's code and return sit on the last trading day's row.
_LEGACY = """
select
    permno as "PERMNO",
    date,
    share_code as "SHRCD",
    exchange as "EXCHCD",
    if(is_last, delisting_code, null) as "DLSTCD",
    if(is_last, delisting_return, null) as "DLRETX",
    if(is_last, delisting_return, null) as "DLRET",
    if(is_midpoint, -price, price) as "PRC",
    volume::bigint as "VOL",
    {ret} as "RET",
    shares::bigint as "SHROUT",
    {retx} as "RETX",
    1 as "SYNTHETIC"
from stock_days
where not is_delisting
order by permno, date
"""
# In text, a new listing's first return is the letter C.
_LEGACY_TEXT_RETURN = "if(is_first, 'C', {0}::decimal(18, 6)::varchar)"

# The delisting is a row of its own, which fails every common-stock filter.
_CIZ = """
select
    permno as "PERMNO",
    if(is_delisting, 'X', ['N', 'A', 'Q'][exchange]) as "PrimaryExch",
    if(is_delisting, 'N/A', 'RW') as "ConditionalType",
    if(is_delisting, 'D', 'A') as "TradingStatusFlg",
    if(is_delisting or share_code = 12, 'N', 'Y') as "USIncFlg",
    if(share_code = 18, 'REIT', 'CORP') as "IssuerType",
    if(is_delisting, 'N/A', if(share_code = 14, 'FUND', 'EQTY')) as "SecurityType",
    if(is_delisting, 'UNK', if(share_code = 14, 'CEF', 'COM')) as "SecuritySubType",
    if(is_delisting, 'N/A', 'NS') as "ShareType",
    date as "DlyCalDt",
    if(is_delisting, 'Y', 'N') as "DlyDelFlg",
    if(is_delisting, 0, price) as "DlyPrc",
    case
        when is_delisting then 'DA'
        when price is null then 'MP'
        when is_midpoint then 'BA'
        else 'TR'
    end as "DlyPrcFlg",
    round(price * shares, 4) as "DlyCap",
    if(is_delisting, delisting_return, ret) as "DlyRet",
    if(is_delisting, delisting_return, retx) as "DlyRetx",
    volume::bigint as "DlyVol",
    if(is_delisting, null, shares::bigint) as "ShrOut",
    1 as "SYNTHETIC"
from stock_days
order by permno, date
"""

_COPY_OPTIONS = {
    "csv": "format csv",
    "csv.gz": "format csv, compression gzip",
    "parquet": "format parquet",
}


def write_stock_year(
    directory: Path, year: int, months: Sequence[Month], options: MarketOptions
) -> Path:
    path = directory / f"crsp_{options.layout}_{year}.{options.file_format}"
    with connect(spill_to=directory / "spill") as connection:
        connection.register("stock_days", pa.concat_tables(map(_stock_days, months)))
        connection.execute(
            f"copy ({_export(options)}) to {literal(path)} ({_COPY_OPTIONS[options.file_format]})"
        )
    return path


def _export(options: MarketOptions) -> str:
    if options.layout == "ciz":
        return _CIZ
    column = "{0}" if options.file_format == "parquet" else _LEGACY_TEXT_RETURN
    return _LEGACY.format(ret=column.format("ret"), retx=column.format("retx"))


def _stock_days(month: Month) -> pa.Table:
    """One row for each listed day, and one for the day after a delisted stock's last."""
    days = np.arange(month.dates.size)[:, None]
    day, slot = np.nonzero((month.first_day <= days) & (days <= month.last_day + 1))
    columns = {
        "date": month.dates[day],
        "is_first": month.is_new[slot] & (day == month.first_day[slot]),
        "is_last": (month.delisting_code[slot] > 0) & (day == month.last_day[slot]),
        "is_delisting": day > month.last_day[slot],
    }
    for name in ("permno", "share_code", "exchange", "shares"):
        columns[name] = month.stocks[name][slot]
    for name in ("delisting_code", "delisting_return"):
        columns[name] = getattr(month, name)[slot]
    for name in ("price", "ret", "retx", "volume", "is_midpoint"):
        columns[name] = getattr(month, name)[day, slot]
    return pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()})
