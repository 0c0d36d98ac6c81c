"""Leave out the rows of a panel that a vendor made up to fill its table.

The files of one call are judged together, since one may go on where another ends.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from statistics import median

from capaxis._ingest.base.account import Journal, listed, printable
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import Workspace, parquet, union
from capaxis._ingest.checks.stored import StoredRows
from capaxis._ingest.layouts.batch import Batch
from capaxis._store.engine import literal
from capaxis._text import counted

_FEWEST_STOCKS = 5  # fewer can stand still together by chance
_FROZEN_PERIODS = {"daily": 10, "monthly": 3}
_STILL_SHARE = {"daily": 0.7, "monthly": 0.0}  # taken for a stock whose past the file does not show
_CHANCE = 1e-6
_DAYS_SHORT = 10


def without_filler(workspace: Workspace, batches: Sequence[Batch], journal: Journal) -> list[Batch]:
    finders = (_holidays, _unfinished_month, _padding)
    return _leave_out(workspace, batches, journal, *finders)


def without_more_padding(
    stored: StoredRows, batches: Sequence[Batch], journal: Journal
) -> list[Batch]:
    """An update is too short to show by itself which stocks are dead, but the stored rows do."""
    return _leave_out(stored.workspace, batches, journal, partial(_more_padding, stored))


def _leave_out(
    workspace: Workspace,
    batches: Sequence[Batch],
    journal: Journal,
    *finders: Callable[[Workspace, Sequence[Batch], Journal], str | None],
) -> list[Batch]:
    kept = list(batches)
    for find in finders:
        panels = [b for b in kept if b.table.startswith("panel_") and "market_cap" not in b.lacks]
        if panels and (is_filler := find(workspace, panels, journal)):
            kept = [_without(workspace, b, is_filler) if b in panels else b for b in kept]
            kept = [batch for batch in kept if batch.row_count or batch.table not in STOCK_SHAPES]
    return kept


def _holidays(workspace: Workspace, panels: Sequence[Batch], journal: Journal) -> str | None:
    """Dates on which no stock moves, because its values are zeros or the day before's."""
    if panels[0].table != "panel_daily":
        return None
    if has_prices_only := "ret" in panels[0].lacks:
        is_still = "prices is null or prices = lag(prices ignore nulls) over by_date"
    else:  # a panel's first returns are often given as zeros
        is_still = "not moves and (caps = 0 or returns > 0 and lag(date) over by_date is not null)"
    days = workspace.rows(
        f"""select date, stocks >= {_FEWEST_STOCKS} and ({is_still})
            -- Where only month-ends have caps, their dates cannot be spared.
            and caps <= 2 * coalesce(lag(caps) over by_date, 0)
        from (
            select date, count(*) as stocks, count(ret) as returns,
                count(*) filter (ret <> 0 or is_delisting) > 0 as moves,
                count(*) filter (market_cap > 0) as caps,
                sum(hash(stock_id, price)) filter ({has_prices_only} and price > 0) as prices
            from {_rows(panels)} group by date
        ) window by_date as (order by date) order by date"""
    )
    closed = [day for day, is_closed in days if is_closed]
    if not 0 < len(closed) < len(days) / 2:
        return None
    journal.lines.append(
        f"Left out {counted(len(closed), 'date')} on which no stock moves, as on a holiday: "
        f"{listed(closed)}."
    )
    return f"date in ({', '.join(literal(str(day)) for day in closed)})"


def _unfinished_month(
    workspace: Workspace, panels: Sequence[Batch], journal: Journal
) -> str | None:
    """A download in the middle of a month ends with a part of it."""
    if panels[0].table != "panel_monthly":
        return None
    days: list[tuple[date, int]] = workspace.rows(
        f"""select date, max(day_of_month)
        from {union(f"select date, day_of_month from {batch.asides}" for batch in panels)}
        where day_of_month is not null group by date order by date"""
    )
    if len(days) < 2 or days[-1][1] >= median(day for _, day in days[:-1]) - _DAYS_SHORT:
        return None
    month, day = days[-1]
    journal.lines.append(
        f"Left out {month:%Y-%m}, which is not a whole month: its rows end on day {day}, well "
        "before the other months' do."
    )
    return f"date = '{month}'"


def _padding(workspace: Workspace, panels: Sequence[Batch], journal: Journal) -> str | None:
    """Datastream, among others, repeats a dead stock's last values to the end of the file."""
    frequency = STOCK_SHAPES[panels[0].table].frequency
    rows, periods = _rows(panels), _FROZEN_PERIODS[frequency]
    years = sorted({year for batch in panels for year in batch.by_year})[-2:]
    recent = parquet(*(b.by_year[year] for b in panels for year in years if year in b.by_year))
    is_unchanged = (
        "({0} is not distinct from lag({0}) over by_date or lag(date) over by_date is null)"
    )
    is_flat = is_unchanged.format("price") if "ret" in panels[0].lacks else "ret = 0"

    def moves(relation: str) -> str:
        return f"""(
            select stock_id, date, not coalesce(
                {is_flat} and {is_unchanged.format("market_cap")} and is_delisting is not true,
                false
            ) as moves
            from {relation} window by_date as (partition by stock_id order by date)
        )"""

    last_dates = f"select distinct date from {recent} order by date desc limit"
    ends = workspace.keep(
        f"""select stock_id, not bool_or(moves) and count(distinct date) = {periods} as is_frozen,
            bool_or(moves) as is_alive
        from {moves(f"(from {recent} where date in ({last_dates} {periods + 1}))")}
        where date in ({last_dates} {periods}) group by stock_id"""
    )
    frozen, alive = workspace.row(f"select count_if(is_frozen), count_if(is_alive) from {ends}")
    if not frozen or alive < _FEWEST_STOCKS:
        return None
    their_rows = f"(from {rows} semi join (from {ends} where is_frozen) using (stock_id))"
    padded = workspace.keep(
        f"""with marked as (
            select *, not bool_or(moves) over (partition by stock_id order by date desc) as is_tail,
                min(date) over (partition by stock_id) as first_date
            from {moves(their_rows)}
        ),
        -- A live stock that seldom trades has stood still before.
        dead as (
            select stock_id from marked group by stock_id
            having coalesce(
                avg((not moves)::int) filter (not is_tail and date > first_date),
                {_STILL_SHARE[frequency]}
            ) ** count_if(is_tail) < {_CHANCE}
        )
        select stock_id, date from marked semi join dead using (stock_id) where is_tail"""
    )
    return _report_padding(workspace, padded, journal)


def _more_padding(
    stored: StoredRows, workspace: Workspace, panels: Sequence[Batch], journal: Journal
) -> str | None:
    """Stocks whose stored rows ended early, and which come back frozen at their last values."""
    table, rows = panels[0].table, _rows(panels)
    if not stored.parts(table):
        return None
    is_flat = "min(price) = max(price)" if "ret" in panels[0].lacks else "bool_and(ret = 0)"
    still = workspace.keep(
        f"""select stock_id, min(date) as first_date, min(market_cap) as cap, min(price) as price
        from {rows} group by stock_id
        having {is_flat} and min(market_cap) = max(market_cap)
            and count(*) filter (is_delisting) = 0"""
    )
    dates = sorted(stored.calendar())[-1 - _FROZEN_PERIODS[STOCK_SHAPES[table].frequency] :]
    if not (dates and workspace.rows(f"from {still} limit 1")):
        return None
    padded = workspace.keep(
        f"""with ends as (
            select stock_id, max(date) as last_date, arg_max(market_cap, date) as cap,
                arg_max(price, date) as price
            from {stored.rows(table)} group by stock_id having last_date <= '{dates[0]}'
        ),
        labels as (from {stored.rows("stock_labels")} where is_identifier),
        dead as (
            select still.stock_id from ends left join labels using (stock_id)
            join {still} as still
                on ltrim(still.stock_id, '0') = ltrim(coalesce(label, ends.stock_id::varchar), '0')
            where still.cap = ends.cap and coalesce(still.price = ends.price, true)
                and first_date > last_date
        )
        select stock_id, date from {rows} semi join dead using (stock_id)"""
    )
    # A load of nothing else is the user's word that these rows belong.
    (count,) = workspace.row(f"select count(*) from {padded}")
    is_all = count == sum(batch.row_count for batch in panels)
    return None if is_all else _report_padding(workspace, padded, journal)


def _report_padding(workspace: Workspace, padded: str, journal: Journal) -> str | None:
    stocks = workspace.rows(
        f"select stock_id, min(date), count(*) from {padded} group by all order by 3 desc, 1"
    )
    if not stocks:
        return None
    examples = (f"{printable(stock)} from {day}" for stock, day, _ in stocks)
    journal.lines.append(
        f"Left out {counted(sum(count for *_, count in stocks), 'row')} of "
        f"{counted(len(stocks), 'stock')} whose price and cap stay frozen to the end, as when "
        f"a vendor pads a dead stock: {listed(examples, 3)}."
    )
    return f"(stock_id, date) in (select (stock_id, date) from {padded})"


def _rows(panels: Sequence[Batch]) -> str:
    return union(f"from {batch.rows}" for batch in panels)


def _without(workspace: Workspace, batch: Batch, is_filler: str) -> Batch:
    by_year = {}
    for year, path in batch.by_year.items():
        filler, count = workspace.row(
            f"select count_if({is_filler}), count(*) from {parquet(path)}"
        )
        if filler < count:
            by_year[year] = workspace.new_path("staged") if filler else path
        if 0 < filler < count:
            workspace.run(
                f"copy (from {parquet(path)} where not {is_filler}) "
                f"to {literal(by_year[year])} (format parquet)"
            )
    if not by_year:
        return replace(batch, row_count=0)
    rows = parquet(*by_year.values())
    count, first, last = workspace.row(
        f"select count(*), min(date)::varchar, max(date)::varchar from {rows}"
    )
    return replace(
        batch,
        source=replace(batch.source, first_date=first, last_date=last),
        rows=rows,
        row_count=count,
        by_year=by_year,
        asides=f"(select * from {batch.asides} where stock_id in (select stock_id from {rows}))",
    )
