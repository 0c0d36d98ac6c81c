"""Refuse rows that have the keys of stored ones, and are other data rather than a revision."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from capaxis._ingest.base.account import listed
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.checks.calendar import Calendar
from capaxis._ingest.checks.frequency import even_spacing
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.differences import Difference
from capaxis.errors import InputError

_ENOUGH_ROWS, _ENOUGH_STOCKS = 100, 5
_OPPOSITE_SHARE = 0.25  # unrelated returns differ in sign half the time, and revised ones seldom
_LARGER = 1.6  # a week's returns are about 2.2 times a day's, and a month's 4.6 times


def require_same_data(
    batches: Sequence[Batch],
    dates: Collection[date],
    stored: Calendar,
    differences: Mapping[date, Difference],
    revisions: Mapping[date, Difference],
) -> None:
    """``differences`` say which rows are shared, and ``revisions`` how their values differ."""
    shape, names = STOCK_SHAPES[batches[0].table], listed(b.source.name for b in batches)
    days = sorted(day for day in dates if day in stored)
    shared = sum(stored[day].with_cap - differences[day].lacking_with_cap for day in days)
    changes = [revisions[day] for day in days]

    if shape.frequency == "daily" and 2 * sum(c.changed for c in changes) > shared:
        new, old = (
            sum(change.size_of_new_returns for change in changes),
            sum(change.size_of_old_returns for change in changes),
        )
        if new > _LARGER * old > 0 and (spacing := even_spacing(dates)):
            raise InputError(
                f"{names}: its dates are {spacing}, and its returns are {new / old:.1f} times as "
                "large as the stored daily ones of those dates, so they cover more than a day. "
                "Load monthly rows into another --warehouse, with --frequency monthly. If this is "
                "a correction of daily returns, give --overwrite."
            )

    # A PERMNO means the same stock in every file.
    if shape.is_crsp or shared < max(_ENOUGH_ROWS, _ENOUGH_STOCKS * len(days)):
        return
    opposite = sum(change.opposite_returns for change in changes) / shared
    other_caps = sum(change.other_caps for change in changes) / shared
    if opposite > _OPPOSITE_SHARE and other_caps > 0.5:
        raise InputError(
            f"{names} looks like another market under the same identifiers. Of its {shared:,} rows "
            f"that are stored already, {opposite:.0%} have a return of the opposite sign, and "
            f"{other_caps:.0%} a market cap that differs by over a quarter. Load it into another "
            "--warehouse, or give --overwrite to replace the stored rows."
        )
