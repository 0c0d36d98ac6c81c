"""Refuse dates that are out of step. Each check pairs two series that should move together."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from capaxis._ingest.base.account import quoted
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import Workspace, parquet
from capaxis._ingest.checks.stored import StoredRows
from capaxis._ingest.layouts.batch import Batch
from capaxis._stats.alignment import Shift, find_shift
from capaxis._stats.arrays import Array, ratio
from capaxis._store.engine import literal
from capaxis.errors import InputError

_STOCKS_SAMPLED = 100
_YEARS_SAMPLED = {"daily": 2, "monthly": 4}
_PERIODS = {"daily": "day", "monthly": "month"}
_LAST_DAY_OF_A_START = 5  # a month's first trading day may follow a weekend and a holiday
_OR_LESS_THE_RETURN = (
    " Or, if each cap is that of the stocks which earned the row's return, and ret is a fraction, "
    "give --map 'market_cap=market_cap / (1 + ret)'."
)
# Providers' market factors go by several names.
_FACTOR = "regexp_replace(factor, '^(mkt|market|rm)([-_ ]?(rf|excess|ret|return))?$', 'market')"


def require_in_step(workspace: Workspace, batch: Batch) -> None:
    """Check a panel or a file of portfolios against itself."""
    if batch.table == "panel_monthly" and "ret" in batch.lacks:
        _require_month_of_prices(workspace, batch)
    if batch.table.startswith("panel_"):
        _require_caps_follow_returns(workspace, batch)
    if batch.table == "portfolios" and batch.options.portfolios:
        _require_opening_caps(workspace, batch)


def require_factors_in_step(stored: StoredRows, batches: Sequence[Batch]) -> None:
    """Check new factors against the stocks' market, and against other providers' namesakes."""
    workspace = stored.workspace
    market = cache(lambda frequency: _market_of_stocks(stored, frequency))
    for batch in batches:
        if batch.table != "factors" or batch.options.shift.get("date") == 0:
            continue
        new = f"(select *, {_FACTOR} as name from {batch.rows} where factor <> 'rf')"
        old = f"(select *, {_FACTOR} as name from {stored.rows('factors')})"
        for frequency, factor, name, others in workspace.rows(
            f"""select frequency, new.factor, name,
                list(distinct (old.provider, old.factor)) filter (old.provider <> new.provider)
            from (select distinct provider, frequency, factor, name from {new}) as new
            join (select distinct provider, frequency, factor, name from {old}) as old
                using (frequency, name)
            group by frequency, new.factor, name order by name <> 'market', name"""
        ):
            references = (
                {"the loaded stocks' market": market(frequency)} if name == "market" else {}
            )
            for provider, other in sorted(others or ()):
                references[quoted(f"{provider}.{other}")] = f"""(
                    from {old} where (provider, frequency, factor)
                        = ({literal(provider)}, '{frequency}', {literal(other)})
                )"""
            ours = f"(from {new} where frequency = '{frequency}' and factor = {literal(factor)})"
            for words, reference in references.items():
                pair = f"""select 0 as asset, date, ours.ret as one, reference.ret as other
                    from {ours} as ours join {reference} as reference using (date)"""
                if shift := find_shift(*_by_period(workspace, pair)):
                    raise _factor_refusal(batch, quoted(factor), words, shift, _PERIODS[frequency])


def _factor_refusal(batch: Batch, factor: str, other: str, shift: Shift, period: str) -> InputError:
    return InputError(
        f"{batch.source.name} is {shift.words(period)}: {factor} correlates "
        f"{_evidence(shift, other)} Load it alone with {_option(batch, {'date': -shift.periods})}. "
        "If this file is right, load the other data again with the opposite shift. If both are "
        "right, give --shift date=0."
    )


def _market_of_stocks(stored: StoredRows, frequency: str) -> str:
    """A relation of the stocks' cap-weighted return, in their last years."""
    tables = [t for t, shape in STOCK_SHAPES.items() if shape.frequency in ("daily", frequency)]
    years = sorted(int(part) for table in tables for part in stored.parts(table))
    period = "day" if frequency == "daily" else "date_trunc('month', day)::date"
    return stored.workspace.keep(
        f"""select {period} as date, product(growth) - 1 as ret
        from (
            select day, sum(cap) / sum(cap / (1 + ret)) as growth
            from {stored.days(*years[-_YEARS_SAMPLED[frequency] :])}
            where {bool(years)} and ret > -1 and cap > 0 group by day
        ) group by all"""
    )


def _require_month_of_prices(workspace: Workspace, batch: Batch) -> None:
    (day,) = workspace.row(f"select median(day_of_month) from {batch.asides}")
    if day and day <= _LAST_DAY_OF_A_START and "date" not in batch.options.shift:
        raise InputError(
            f"{batch.source.name}: the monthly prices are dated at the start of each month, which "
            "can mean two things. If each is that day's price, as at Datastream, it closes the "
            "month before: give --shift date=-1. If each is the price at that month's end, as at "
            "Yahoo, give --shift date=0."
        )


def _require_caps_follow_returns(workspace: Workspace, batch: Batch) -> None:
    frequency = STOCK_SHAPES[batch.table].frequency
    rows = parquet(*list(batch.by_year.values())[-_YEARS_SAMPLED[frequency] :])
    columns = ["price"] if "ret" in batch.lacks else ["ret", "retx"]
    values, caps = _by_period(
        workspace,
        f"""select stock_id as asset, date, {columns[0]} as one, market_cap as other from {rows}
        where stock_id in (
            select stock_id from {rows} group by stock_id
            order by count(market_cap) desc, hash(stock_id) limit {_STOCKS_SAMPLED}
        )""",
    )
    if shift := find_shift(_growth(values) if "price" in columns else values, _growth(caps)):
        period = _PERIODS[frequency]
        sides = (
            ("the next", "the previous") if abs(shift.periods) == 1 else ("a later", "an earlier")
        )
        theirs, caps_own = sides if shift.periods < 0 else reversed(sides)
        back = {column: -shift.periods for column in columns if column not in batch.lacks}
        raise InputError(
            f"{batch.source.name}: {columns[0]} is {shift.words(period)} for market_cap. Returns "
            f"correlate {_evidence(shift, 'the change in cap')} If {columns[0]} is {theirs} "
            f"{period}'s, give {_option(batch, back)}. If market_cap is {caps_own} {period}'s, "
            f"give {_option(batch, {'market_cap': shift.periods})}."
        )


def _require_opening_caps(workspace: Workspace, batch: Batch) -> None:
    """Stocks move between buckets, but the buckets' total cap grows by their market's return."""
    returns, caps = _by_period(
        workspace,
        f"""select portfolio_set as asset, date, weighted_avg(ret, market_cap) as one,
            sum(market_cap) as other
        from {batch.rows} group by all""",
    )
    if shift := find_shift(returns[:-1], _growth(caps)[1:]):
        period = _PERIODS[workspace.row(f"select frequency from {batch.rows} limit 1")[0]]
        kind = f"that at the {period}'s end" if shift.periods == 1 else f"another {period}'s"
        raise InputError(
            f"{batch.source.name}: market_cap must be the cap at the start of each {period}, but "
            f"is {kind}. Returns correlate {_evidence(shift, 'the change in cap that follows')} "
            f"Give {_option(batch, {'market_cap': shift.periods})}."
            + _OR_LESS_THE_RETURN
            * (shift.periods == 1)
        )


def _by_period(workspace: Workspace, select: str) -> tuple[Array, Array]:
    """A query's `one` and `other`, with a row for each `date` and a column for each `asset`."""
    found = workspace.connection.execute(
        f"""select dense_rank() over (order by date) - 1, dense_rank() over (order by asset) - 1,
            coalesce(one, 'nan'), coalesce(other, 'nan') from ({select})"""
    ).fetchnumpy()
    periods, assets, *values = map(np.asarray, found.values())
    grid = np.full((2, periods.max(initial=0) + 1, assets.max(initial=0) + 1), np.nan)
    grid[:, periods, assets] = values
    return grid[0], grid[1]


def _growth(levels: Array) -> Array:
    return np.vstack([np.full_like(levels[:1], np.nan), ratio(levels[1:], levels[:-1])])


def _evidence(shift: Shift, other: str) -> str:
    return f"{shift.unshifted:.2f} with {other} as dated, and {shift.correlation:.2f} once shifted."


def _option(batch: Batch, further: dict[str, int]) -> str:
    """The whole of --shift, with these further moves."""
    given = batch.options.shift
    total = {**given, **{column: given.get(column, 0) + n for column, n in further.items()}}
    return " ".join(f"--shift {column}={periods}" for column, periods in total.items())
