"""Read the size axis's stored positions, a formation at a time."""

from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np

from capaxis._analyses.sources.reordering import Formation
from capaxis._analyses.study.period import US_DAYS_PER_YEAR
from capaxis._progress import progress_bar
from capaxis._stats.arrays import Array
from capaxis._store.database import Database
from capaxis._store.threads import is_in_a_thread

_ROWS_AT_ONCE = 2_000_000
_MONTHS = (
    "(select formation_month, month from intermediate.int_schedule_months where schedule = $1)"
)
# Each position's place in the matrices, with its formation and its date counted in days.
_POSITIONS = f"""
    select
        (formation_month - date '1970-01-01')::integer as formation,
        ({{date}} - date '1970-01-01')::integer as day,
        formation_rank::integer - 1 as place,
        holding,
        ret
    from intermediate.{{table}} semi join {_MONTHS} using (formation_month, month)
    where axis = 'market_cap' and formation_month between $2 and $3 and {{date}} between $2 and $4
"""
_BY_FREQUENCY = {
    "daily": _POSITIONS.format(table="int_held_positions", date="date"),
    "monthly": _POSITIONS.format(table="int_compound_positions", date="month"),
}


def read_formations(database: Database, schedule: str, frequency: str) -> Iterator[Formation]:
    """A few years are read at once, so the whole history need never be in memory."""
    database.limit_memory("450MB")
    formations = database.rows(
        f"""
        select formation_month, any_value(formation_date), last_day(max(held.month))
        from {_MONTHS} as held
        join intermediate.int_months as months on formation_month = months.month
        group by formation_month order by formation_month
        """,
        [schedule],
    )
    bought = database.connection.execute(
        f"""
        select (formation_month - date '1970-01-01')::integer as formation, stock_id, formation_cap
        from intermediate.int_formation_ranks semi join {_MONTHS} using (formation_month)
        where axis = 'market_cap' order by formation_month, formation_rank
        """,
        [schedule],
    ).fetchnumpy()
    years = (formations[-1][2] - formations[0][0]).days / 365
    n_periods = years * (US_DAYS_PER_YEAR if frequency == "daily" else 12)
    n_rows = n_periods * len(bought["stock_id"]) / len(formations)
    batches = np.array_split(formations, min(len(formations), 1 + int(n_rows / _ROWS_AT_ONCE)))
    # A report runs its analyses in threads, under a bar of its own.
    is_shown = len(batches) > 2 and not is_in_a_thread()
    with progress_bar() if is_shown else nullcontext(lambda *_: None) as update:
        for number, batch in enumerate(batches):
            update("Reading the holdings", number / len(batches))
            positions = database.connection.execute(
                _BY_FREQUENCY[frequency], [schedule, batch[0][0], batch[-1][0], batch[-1][2]]
            ).fetchnumpy()
            yield from _in_matrices(positions, bought, batch)


def _in_matrices(
    positions: dict[str, Array], bought: dict[str, Array], batch: Array
) -> Iterator[Formation]:
    """A date belongs to one formation, so all of a batch's fit in one matrix of dates by places."""
    if not len(positions["day"]):
        return
    day, first = positions["day"], positions["day"].min()
    formation_on = np.full(day.max() - first + 1, np.iinfo(np.int32).min)
    formation_on[day - first] = positions["formation"]
    has_rows = formation_on > np.iinfo(np.int32).min
    days, formations = first + np.flatnonzero(has_rows), formation_on[has_rows]
    keys = batch[:, 0].astype("datetime64[D]").astype(int)
    starts, stops = bought["formation"].searchsorted([keys, keys + 1])
    matrices = np.zeros((2, len(days), (stops - starts).max()))
    cells = (has_rows.cumsum() - 1)[day - first], positions["place"]
    matrices[0][cells], matrices[1][cells] = positions["holding"], positions["ret"]
    for key, date, start, stop in zip(keys, batch[:, 1], starts, stops, strict=True):
        rows = slice(*formations.searchsorted([key, key + 1]))
        if rows.stop > rows.start:
            stocks, caps = bought["stock_id"][start:stop], bought["formation_cap"][start:stop]
            holdings, returns = matrices[:, rows, : stop - start]
            dates = days[rows].astype("datetime64[D]")
            yield Formation(np.datetime64(date), stocks, caps, dates, holdings, returns)
