"""Portfolios of the user's own making: enough buckets, and no holes."""

from capaxis._ingest.base.account import quoted
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.checks.frequency import Series
from capaxis._ingest.layouts.layout import Returns
from capaxis._ingest.layouts.periods import period_start
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._text import counted
from capaxis.errors import InputError


def check_portfolios(
    cells: CellReader, returns: Returns, series: Series, frequency: str
) -> tuple[str, ...]:
    rows = f"(select *, {returns.name} as series from {returns.rows})"
    _require_buckets(cells, rows, returns.family)
    return _doubt_holes(cells, rows, series, frequency)


def _require_buckets(cells: CellReader, rows: str, family: str) -> None:
    """A correction may hold one bucket of stored portfolios, but a new axis needs two."""
    stored = cells.workspace.stored.get("portfolios")
    known = f"union all select axis, bucket from {stored} where {family}" if stored else ""
    for (axis,) in cells.workspace.rows(
        f"""select axis from (select axis, bucket from {rows} {known})
        group by axis having count(distinct bucket) < 2 order by all limit 1"""
    ):
        raise InputError(
            f"{cells.header.file_name} has one bucket of {quoted(axis)}, and an axis needs two or "
            "more. Put all the buckets in one file, or name the right column with "
            "--map bucket=COLUMN."
        )


def _doubt_holes(cells: CellReader, rows: str, returns: Series, frequency: str) -> tuple[str, ...]:
    """A bucket with no return has no weight, which is right only if it was empty.

    Without caps, a result leaves out such a date, and says so itself.
    """
    count, example = cells.workspace.row(
        f"""with new as (
            select axis, series, {period_start(frequency)} as date from {rows}
            where (ret is not null or market_cap = 0)
                and axis in (select axis from {rows} where market_cap is not null)
        )
        select count(*), min((date, series)) from (
            select series, date from (select distinct axis, series from new)
            join (select distinct axis, date from new) using (axis)
            except select series, date from new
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


def require_caps_throughout(workspace: Workspace, rows: str, name: str) -> None:
    """As it will be stored, a user's sort has caps in every row, or in none."""
    for axis, day, bucket in workspace.rows(
        f"""select axis, date, bucket from {rows} where origin = 'user'
        qualify market_cap is null
            and count(market_cap) over (partition by region, portfolio_set, frequency) > 0
        order by all limit 1"""
    ):
        raise InputError(
            f"{name}: bucket {bucket} has a return on {day}, but no market_cap to weight it by, "
            f"although other rows of {quoted(axis)} have one. Give its cap at the start of that "
            "period, or leave the date out with --where."
        )
