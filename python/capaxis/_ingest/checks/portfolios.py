"""Portfolios of the user's own making: enough buckets, no holes, and caps of the right date."""

from capaxis._ingest.checks.frequency import Series
from capaxis._ingest.layouts.periods import period_start
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._text import counted
from capaxis.errors import InputError

_ENOUGH_TO_JUDGE = 30


def check_portfolios(
    cells: CellReader, rows: str, returns: Series, frequency: str
) -> tuple[str, ...]:
    _require_buckets(cells, returns)
    return (*_doubt_holes(cells, rows, returns, frequency), *_doubt_closing_caps(cells, rows))


def _require_buckets(cells: CellReader, returns: Series) -> None:
    """A correction may hold one bucket of stored portfolios, but a new axis needs two."""
    (count,) = cells.workspace.row(f"select count(distinct series) from {returns.new}")
    if count > 1 or cells.workspace.rows(f"from {returns.stored} limit 1"):
        return
    raise InputError(
        f"{cells.header.file_name} has one bucket, and an axis needs two or more. Put all the "
        "buckets in one file, or name the right column with --map bucket=COLUMN."
    )


def _doubt_holes(cells: CellReader, rows: str, returns: Series, frequency: str) -> tuple[str, ...]:
    """A bucket with no return has no weight, which is right only if it was empty."""
    count, example = cells.workspace.row(
        f"""with new as (
            select 'bucket ' || bucket as series, {period_start(frequency)} as date
            from {rows} where ret is not null or market_cap = 0
        )
        select count(*), min((date, series)) from (
            from (select distinct series from new), (select distinct date from new)
            except from new
            except select series, date from {returns.stored} where frequency = '{frequency}'
        )"""
    )
    if not count:
        return ()
    return (
        f"in {counted(count, 'case')} a bucket has no return, such as {example[1]} on "
        f"{example[0]}. It then counts as empty, and the others share its weight. If that is "
        "right, give it a row with a market_cap of 0.",
    )


def _doubt_closing_caps(cells: CellReader, rows: str) -> tuple[str, ...]:
    """An opening cap grows by the period before's return, and a closing cap by its own period's."""
    count, as_opening, as_closing = cells.workspace.row(
        f"""select count(growth), median(abs(growth - earlier_ret)), median(abs(growth - ret))
        from (
            select ret, lag(ret) over past as earlier_ret,
                market_cap / lag(market_cap) over past - 1 as growth
            from {rows} where market_cap > 0 and ret is not null
            window past as (partition by bucket order by date)
        ) where growth is not null"""
    )
    if count < _ENOUGH_TO_JUDGE or as_closing >= as_opening / 2:
        return ()
    return (
        "market_cap moves with the same period's return, so it looks like the cap at the period's "
        "end, which would bias every result. Give the cap at its start, as in "
        "--map 'market_cap=market_cap / (1 + ret)' if ret is a fraction.",
    )
