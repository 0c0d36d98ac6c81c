"""The universe and five schedules in pandas: one long frame, with `groupby` and `merge_asof`.

It relies on the simulator's files having no missing rows, checks nothing, and computes no monthly
table and no deciles. Usage: OUTPUT.npz FILE...
"""

import sys
from collections.abc import Sequence

import numpy as np
import pandas as pd

from benchmarks.answers import (
    ADV_DAYS,
    FORMATION_MONTHS,
    GRID,
    SLACK,
    Answers,
    Array,
    passes_screens,
)


def read_panel(files: Sequence[str]) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
    """Stock-days in order of stock and ``day``, which is the position in the calendar."""
    raw = pd.read_parquet(list(files), to_pandas_kwargs={"date_as_object": False})
    day, calendar = pd.factorize(raw["date"], sort=True)
    price = raw.PRC.abs()
    ordinary = pd.DataFrame(
        {
            "stock": raw.PERMNO,
            "day": day,
            "ret": raw.RET.fillna(0),
            "growth": 1 + raw.RETX.fillna(0),
            "cap": price * raw.SHROUT * 1000,
            "dollar_volume": price * raw.VOL,
            "is_eligible": raw.SHRCD.isin([10, 11]) & raw.EXCHCD.isin([1, 2, 3]),
            "is_nasdaq": raw.EXCHCD == 3,
        }
    )
    last = ordinary[raw.DLSTCD >= 200]
    delistings = last.assign(day=last.day + 1, ret=raw.DLRET[last.index].fillna(0), cap=np.nan)
    panel = pd.concat([ordinary, delistings]).sort_values(["stock", "day"], ignore_index=True)
    return panel, calendar


def screen(panel: pd.DataFrame, month_ends: Array) -> pd.DataFrame:
    """The members at each month-end."""
    observed = pd.DataFrame({"total": panel.dollar_volume.fillna(0), "n": panel.dollar_volume >= 0})
    panel = panel.join(observed.groupby(panel.stock).cumsum())
    base = panel[panel.day.isin(month_ends) & panel.is_eligible & (panel.cap > 0)]
    before = panel.loc[panel.day.isin(month_ends - ADV_DAYS), ["stock", "day", "total", "n"]]
    base = base.merge(
        before.assign(day=before.day + ADV_DAYS), "left", ["stock", "day"], suffixes=("", "_before")
    ).sort_values(["day", "cap"], ascending=[True, False])
    adv = (base.total - base.total_before.fillna(0)) / (base.n - base.n_before.fillna(0))
    base["is_deferred"] = base.is_nasdaq & (base.n < ADV_DAYS)
    ranked = adv.mask(base.is_deferred).groupby(base.day)
    base["percentile"] = (ranked.rank(method="min") - 1) / (ranked.transform("count") - 1)
    caps = base.groupby("day").cap
    base["share"] = caps.cumsum().groupby([base.day, base.cap]).transform("max") / caps.transform(
        "sum"
    )

    members = [base[:0]]
    for _, month in base.groupby("day"):
        is_incumbent = month.stock.isin(members[-1].stock)
        members.append(
            month[passes_screens(month.share, month.percentile, month.is_deferred, is_incumbent)]
        )
    return pd.concat(members)[["day", "stock"]].sort_values(["day", "stock"])


def prepare(panel: pd.DataFrame, members: pd.DataFrame, month_ends: Array) -> pd.DataFrame:
    """Add the cap at which a stock could be bought that day (or zero), and its growth so far."""
    panel = panel[["stock", "day", "ret", "growth", "cap"]]
    panel["month"] = np.searchsorted(month_ends, panel.day)
    next_months = members.assign(month=np.searchsorted(month_ends, members.day) + 1, is_member=1.0)
    is_member = panel[["stock", "month"]].merge(next_months, "left", ["stock", "month"]).is_member
    stocks = panel.groupby("stock")
    panel["buy_at"] = (stocks.cap.ffill().groupby(panel.stock).shift() * is_member).fillna(0)
    panel["index"] = stocks.growth.cumprod() / panel.growth
    return panel[["stock", "day", "ret", "buy_at", "index"]]


def bridges(panel: pd.DataFrame, formation_days: Array) -> Array:
    bought = panel[["buy_at", "index"]].where(panel.day.isin(formation_days))
    bought = bought.groupby(panel.stock).ffill()
    held = panel[["day", "ret"]].assign(
        order=-bought.buy_at, value=bought.buy_at * panel["index"] / bought["index"]
    )
    held = held[held.value > 0].sort_values(["day", "order"], ignore_index=True)
    held["weight"] = held.value / held.groupby("day").value.transform("sum")
    held["gain"] = held.weight * held.ret
    held[["share", "prefix"]] = held.groupby("day")[["weight", "gain"]].cumsum()
    held["area"] = held.gain * (0.5 - held.share + held.weight / 2)
    days = held.groupby("day")[["gain", "area"]].sum()

    # Only the first stock to reach each cell of the grid can be a boundary.
    held["cell"] = ((held.share + SLACK) * (GRID.size - 1)).astype(int)
    boundaries = held[(held.cell.diff() != 0) | (held.day.diff() != 0)]
    share, prefix = (
        boundaries.pivot(index="day", columns="cell", values=column)
        .reindex(columns=range(GRID.size))
        .bfill(axis=1)
        for column in ("share", "prefix")
    )
    bridge = prefix - share.mul(days.gain, axis=0)
    bridge[[0, GRID.size - 1]] = 0.0
    return np.hstack([days, bridge])


def compute(files: Sequence[str]) -> Answers:
    panel, calendar = read_panel(files)
    month_ends = np.flatnonzero(np.diff(calendar.month, append=0))
    members = screen(panel, month_ends)
    panel = prepare(panel, members, month_ends)
    day_numbers = calendar.to_numpy("datetime64[D]").astype(int)
    answers = {"members": np.column_stack([day_numbers[members.day], members.stock])}
    starts = month_ends[:-1] + 1
    for schedule, months in FORMATION_MONTHS.items():
        due = np.union1d(starts[:1], starts[calendar.month[starts].isin(months)])
        days = np.arange(starts[0], calendar.size) if schedule == "daily" else due
        answers[schedule] = bridges(panel, days)
    return answers


if __name__ == "__main__":
    np.savez(sys.argv[1], allow_pickle=False, **compute(sys.argv[2:]))
