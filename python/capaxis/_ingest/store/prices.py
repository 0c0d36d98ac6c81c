"""Returns from adjusted prices, for a panel that has none.

A return runs from the stock's last earlier price, which may be a stored one. Stored and new prices
can be on different bases, since each split or dividend makes a vendor rescale all earlier prices.
So a stored return is never recomputed from two prices that may have different bases:

- Where a stock's new prices are its stored ones times one factor, they were rescaled, and the
  returns at the edges of the overlap stay.
- Where one price alone differs, it is a correction, and the returns on both sides of it change.
- With no overlap there is no telling. The prices are taken to have one base, and the market caps
  are checked for a sign that they do not. The same holds where two files of one call meet.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

from capaxis._ingest.base.account import Journal, listed
from capaxis._ingest.base.cover import EVERY_DATE, Cover, Span
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import parquet
from capaxis._ingest.checks.calendar import Calendar, trading_dates
from capaxis._ingest.checks.losses import holes
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.draft import Draft
from capaxis._text import counted
from capaxis.errors import InputError

_UNEXPLAINED_MOVE = 0.02  # by which a price may outrun its cap between two loads
_LONG_GAP = {"daily": 28, "monthly": 31}  # in calendar days
_OTHER_SHARES = 0.05


def are_needed(batches: Sequence[Batch]) -> bool:
    without = [batch.source.name for batch in batches if batch.needs_returns]
    if without and len(without) < len(batches):
        raise InputError(
            f"{listed(without)}: no column ret, although other files of this call have one. "
            "Load the files of prices and the files of returns in separate calls."
        )
    return bool(without)


def gave_the_returns(draft: Draft, table: str, years: Iterable[int]) -> bool:
    """Whether these years' stored returns came from prices, and so follow a corrected price."""
    (share,) = draft.workspace.row(
        f"""select avg(coalesce(abs(ret - change) < 1e-12, false)::int) from (
            select ret, abs(price / lag(price) over (partition by stock_id order by date)) - 1
                as change,
                row_number() over (partition by stock_id order by date) as number
            from {draft.rows(table, *map(str, years))}
        ) where ret <> 0 and number > 1"""
    )
    return share is None or share > 0.5


def with_returns(
    draft: Draft,
    batches: Sequence[Batch],
    files: Mapping[int, Path],
    cleared: Cover,
    stored: Calendar,
    journal: Journal,
) -> dict[int, Path]:
    """``files`` with their returns, and with the stored rows whose return changes through them."""
    table, workspace = batches[0].table, draft.workspace
    shape, new, old = STOCK_SHAPES[table], parquet(*files.values()), draft.rows(table)
    if cleared == EVERY_DATE:  # nothing stored has a say
        old, stored = f"(from {old} limit 0)", {}
    dates = {*trading_dates(stored), *workspace.values(f"select distinct date from {new}")}
    # Across a hole in the calendar, a stock's move belongs to no single day.
    crosses_hole = _crosses(holes(dates, shape.longest_gap))
    crosses_files = _crosses(_joins(batches, shape.longest_gap))
    chain = _chain(new, old, cleared.holds("date"))
    returns = workspace.keep(_returns(chain, crosses_hole, crosses_files, shape.frequency))
    _report(draft, returns, batches[0].source.name, journal)

    completed = {}
    for year in files.keys() | set(workspace.values(f"select distinct year(date) from {returns}")):
        rows = f"""from {draft.rows(table, str(year))}
            semi join (from {returns} where not is_new) using (stock_id, date)"""
        if year in files:
            rows += f" union all by name from {parquet(files[year])}"
        completed[year] = draft.write(
            table,
            f"""(select rows.* replace (returns.ret as ret) from ({rows}) as rows
            left join (from {returns} where year(date) = {year}) as returns
                using (stock_id, date))""",
        )
    return completed


def _joins(batches: Sequence[Batch], longest_gap: int) -> set[Span]:
    """Where one file ends and another soon begins. They may be downloads of different days."""
    ends = {date.fromisoformat(batch.source.last_date or "") for batch in batches}
    starts = {date.fromisoformat(batch.source.first_date or "") for batch in batches}
    return {
        (end, start) for end in ends for start in starts if 0 < (start - end).days <= longest_gap
    }


def _crosses(gaps: Iterable[Span]) -> str:
    """SQL for whether a return runs across one of these pairs of dates."""
    tests = (f"(earlier.date <= '{before}' and date >= '{after}')" for before, after in gaps)
    return f"({' or '.join(tests) or 'false'})"


def _chain(new: str, old: str, is_removed: str) -> str:
    """The priced rows of the load's stocks as they will be, each beside its stored self.

    `base` is the ratio of the stock's new prices to its stored ones, and `correction` that of this
    price alone.
    """
    return f"""
        with
        stored as (
            select stock_id, date, nullif(abs(price), 0) as old_price, ret as old_ret,
                market_cap as old_cap, {is_removed} as is_removed,
                lag(if(old_price > 0, date, null) ignore nulls)
                    over (partition by stock_id order by date) as old_earlier_date
            from {old} where stock_id in (select stock_id from {new})
        ),
        merged as (
            select stock_id, date, new.stock_id is not null as is_new,
                if(is_new, nullif(abs(new.price), 0), old_price) as level,
                if(is_new, market_cap, old_cap) as cap,
                old_ret, old_earlier_date, if(is_new, level / old_price, null) as ratio
            from {new} as new full join stored using (stock_id, date)
            where level > 0 and (is_new or not is_removed)
        ),
        neighboured as (
            select *,
                lag(ratio ignore nulls) over days as ratio_before,
                lead(ratio ignore nulls) over days as ratio_after,
                count(*) filter (is_new) over (partition by stock_id) > 1 as has_more
            from merged window days as (partition by stock_id order by date)
        ),
        judged as (
            -- Rounded prices make the factor wobble. A lone shared date is where new data join on.
            select *, coalesce(
                least(abs(ln(ratio / ratio_before)), abs(ln(ratio / ratio_after)))
                    < abs(ln(ratio)) / 4,
                has_more
            ) as is_rescaled
            from neighboured
        )
        select stock_id, date, is_new, level, cap, old_ret, old_earlier_date,
            if(is_rescaled, 1, coalesce(ratio, 1)) as correction,
            case
                when not is_new then 1
                when ratio is null then coalesce(ratio_before, ratio_after)
                else if(is_rescaled, ratio, 1)
            end as base,
            coalesce(ratio = 1, not is_new) as is_as_stored
        from judged
    """


def _returns(chain: str, crosses_hole: str, crosses_files: str, frequency: str) -> str:
    """The returns of the new rows, and of the stored rows whose return changes."""
    return f"""
        with
        linked as (
            select *, lag(struct_pack(date, is_new, level, cap, correction, base, is_as_stored))
                over (partition by stock_id order by date) as earlier
            from ({chain})
        ),
        computed as (
            select *,
                old_ret is not null and old_earlier_date = earlier.date as was_linked,
                is_new <> earlier.is_new and (base is null or earlier.base is null) as is_unchecked,
                is_new <> earlier.is_new and correction <> earlier.correction as is_corrected,
                is_new and earlier.is_new and {crosses_files} as is_between_files,
                case
                    when earlier.date is null then old_ret
                    -- It came with its own return.
                    when not is_new and old_earlier_date is null and old_ret is not null
                        then old_ret
                    when was_linked and is_as_stored and earlier.is_as_stored then old_ret
                    when {crosses_hole} then null
                    when is_new and earlier.is_new then level / earlier.level - 1
                    when was_linked and correction = earlier.correction then old_ret
                    when was_linked then (1 + old_ret) * correction / earlier.correction - 1
                    else (level / coalesce(base, 1)) / (earlier.level / coalesce(earlier.base, 1))
                        - 1
                end as ret
            from linked
        )
        select stock_id, date, is_new, is_unchecked, is_corrected, is_between_files,
            -- After a halt the cap moves as the price does. Another company has other shares.
            is_new and date - earlier.date > {_LONG_GAP[frequency]}
                and abs(ln((1 + computed.ret) * nullif(earlier.cap, 0) / nullif(cap, 0)))
                    > {_OTHER_SHARES} as is_other_company,
            if(is_other_company, null, computed.ret) as ret,
            is_new and base <> 1 as is_rescaled, cap / nullif(earlier.cap, 0) - 1 as cap_change
        from computed where is_new or computed.ret is distinct from old_ret
    """


def _report(draft: Draft, returns: str, file_name: str, journal: Journal) -> None:
    rescaled, unchecked = draft.workspace.row(
        f"""select count(distinct stock_id) filter (is_rescaled),
            count(distinct stock_id) filter (is_unchecked and ret is not null) from {returns}"""
    )
    if rescaled:
        journal.lines.append(
            f"The prices of {counted(rescaled, 'stock')} are the stored ones on another base, so "
            "the stored returns at the edges of the overlap stay."
        )
    if unchecked:
        journal.lines.append(
            f"The prices of {counted(unchecked, 'stock')} share no date with the stored ones, and "
            "were taken to be adjusted to the same base."
        )
    if others := draft.workspace.values(
        f"""select concat(coalesce(label, stock_id::varchar), ' on ', date)
        from {returns} left join {draft.rows("stock_labels")} using (stock_id)
        where is_other_company order by all"""
    ):
        journal.lines.append(
            "No return runs across a gap after which price and cap disagree, as when another "
            f"company takes a ticker: {listed(others, 3)}."
        )
    doubtful = [
        f"{label} on {day} (price {ret:+.0%}, cap {cap_change:+.0%})"
        for label, day, ret, cap_change in draft.workspace.rows(
            f"""select coalesce(label, stock_id::varchar), date, ret, cap_change
            from {returns} left join {draft.rows("stock_labels")} using (stock_id)
            where (is_unchecked or is_corrected or is_between_files)
                and abs(ret) > abs(cap_change) and abs(ret - cap_change) > {_UNEXPLAINED_MOVE}
            order by abs(ret - cap_change) desc, stock_id"""
        )
    ]
    if doubtful:
        journal.doubt(
            file_name,
            "where its prices meet stored ones or another file's, some move much more than their "
            f"market caps: {listed(doubtful, 3)}. If a split or dividend has rescaled them, those "
            "returns are false. Download all the prices again at one time, or load in a call of "
            "its own a file that includes at least two dates on each side.",
        )
