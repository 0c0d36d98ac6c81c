"""Refuse rows that have the keys of stored ones, and are other data rather than a revision."""

from collections.abc import Collection, Sequence
from datetime import date

from capaxis._ingest.base.account import listed
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.checks.frequency import even_spacing
from capaxis._ingest.checks.stored import StoredRows
from capaxis._ingest.layouts.batch import Batch
from capaxis.errors import InputError

_OTHER_CAP = 1.25  # a ratio that no revision of a stock's cap comes near
_ENOUGH_ROWS, _ENOUGH_STOCKS = 100, 5
_OPPOSITE_SHARE = 0.25  # unrelated returns differ in sign half the time, and revised ones seldom
_LARGER = 1.6  # a week's returns are about 2.2 times a day's, and a month's 4.6 times


def require_same_data(
    stored: StoredRows, batches: Sequence[Batch], rows: str, dates: Collection[date]
) -> None:
    """Judge a load that changes most of the rows it shares. ``rows`` has the common columns."""
    shape, names = STOCK_SHAPES[batches[0].table], listed(b.source.name for b in batches)
    shared, days, new, old, opposite, other_caps = stored.workspace.row(
        f"""select count(*), count(distinct day),
            coalesce(sum(abs(new.ret)) filter (new.ret <> old.ret), 0),
            coalesce(sum(abs(old.ret)) filter (new.ret <> old.ret), 0),
            count(*) filter (new.ret * old.ret < 0) / count(*),
            count(*) filter (new.cap / old.cap not between {1 / _OTHER_CAP} and {_OTHER_CAP})
                / count(*)
        from {stored.days(*{day.year for day in dates})} as old
        join {rows} as new using (stock, day)"""
    )
    if shape.frequency == "daily" and new > _LARGER * old > 0 and (spacing := even_spacing(dates)):
        raise InputError(
            f"{names}: its dates are {spacing}, and its returns are {new / old:.1f} times as "
            "large as the stored daily ones of those dates, so they cover more than a day. "
            "Load monthly rows into another --warehouse, with --frequency monthly. If this is "
            "a correction of daily returns, give --overwrite."
        )

    # A PERMNO means the same stock in every file.
    if shape.is_crsp or shared < max(_ENOUGH_ROWS, _ENOUGH_STOCKS * days):
        return
    if opposite > _OPPOSITE_SHARE and other_caps > 0.5:
        raise InputError(
            f"{names} looks like another market under the same identifiers. Of its {shared:,} rows "
            f"that are stored already, {opposite:.0%} have a return of the opposite sign, and "
            f"{other_caps:.0%} a market cap that differs by over a quarter. Load it into another "
            "--warehouse, or give --overwrite to store it all the same."
        )
