"""The checks that every file of factors or portfolios passes."""

from dataclasses import replace

from capaxis._ingest.base.account import listed
from capaxis._ingest.checks import scale
from capaxis._ingest.checks.frequency import Series, check_spacing, frequency_of
from capaxis._ingest.checks.portfolios import check_portfolios
from capaxis._ingest.layouts.layout import Extract, Returns
from capaxis._ingest.layouts.periods import rate_per_period
from capaxis._ingest.read.cells.dates import is_weekend
from capaxis._ingest.read.cells.reader import CellReader


def check_returns(cells: CellReader, table: str, returns: Returns) -> Extract:
    """The rows for the raw ``table``, at the frequency that their dates show, with our doubts."""
    series = _beside_the_stored(cells, table, returns)
    frequency = frequency_of(cells, series)
    extract = returns.at(frequency)
    doubts = (
        check_portfolios(cells, returns, series, frequency)
        if returns.is_users and table != "factors"
        else ()
    )
    doubts += _doubt_weekends(cells, series, frequency)
    doubts += check_spacing(cells, series, frequency)
    scale.require_net_returns(cells, series.new, returns.field)
    if returns.is_users and table == "factors":
        scale.require_rate_per_period(cells, series.new, frequency, returns.field)
        ret = rate_per_period(cells, "series", frequency)
        series = replace(series, new=f"(select * replace ({ret} as ret) from {series.new})")
    if returns.is_grid:
        pooled = f"(select * replace ('the portfolios' as series) from {series.new})"
        doubts += scale.check_scale(cells, pooled, frequency, returns.field)
    else:
        doubts += scale.check_scale(cells, series.new, frequency, returns.field)
        doubts += scale.doubt_extremes(cells, series.new, frequency)
    if table == "factors":
        doubts += scale.doubt_levels(cells, series.new)
    return replace(extract, doubts=doubts + extract.doubts)


def _beside_the_stored(cells: CellReader, table: str, returns: Returns) -> Series:
    columns = f"{returns.name} as series, date, ret"
    new = f"(select {columns} from {returns.rows})"
    if (stored := cells.workspace.stored.get(table)) is None:
        return Series(new, f"(select *, '' as frequency from {new} where false)")
    named = f"(select {columns}, frequency from {stored} where {returns.family})"
    return Series(
        new, cells.workspace.keep(f"from {named} where series in (select series from {new})")
    )


def _doubt_weekends(cells: CellReader, returns: Series, frequency: str) -> tuple[str, ...]:
    """A series that is a day off still joins four days in five, each to the wrong market."""
    days = cells.workspace.values(
        f"select distinct date from {returns.new} where ret <> 0 order by all"
    )
    if frequency != "daily" or not (weekends := list(filter(is_weekend, days))):
        return ()
    return (
        f"returns are dated on a weekend: {listed(weekends, 3)}. Check that a time zone or "
        "--date-format has not moved all the dates.",
    )
