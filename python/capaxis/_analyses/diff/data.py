"""Compare the rows of two builds. The earlier one's are copied into the later one's connection."""

import datetime
from collections.abc import Sequence

import pandas as pd

from capaxis._store.database import BuildInfo, Database
from capaxis._store.raw import DAILY_TABLES

_STOCK_COLUMNS = ("ret", "retx", "market_cap", "dollar_volume", "is_delisting")
_NOT_STOCK_DAYS = ("factors", "portfolios", "characteristics", "stock_labels")
_KIND = """
    case when earlier.{key} is null then 'added' when later.{key} is null then 'removed'
    else 'restated' end
"""


def date_changes(before: Database, after: Database) -> pd.DataFrame:
    """``date, change`` for the days, or a monthly panel's months, that only one build has."""
    dates = """
        select date from rank_area_daily
        union select month from rank_area_monthly where n_days is null
    """
    old, new = (set(build.frame(dates)["date"]) for build in (before, after))
    changes = [(d, "added") for d in new - old] + [(d, "removed") for d in old - new]
    return pd.DataFrame(sorted(changes), columns=["date", "change"])


def stock_changes(before: Database, after: Database) -> tuple[pd.DataFrame, pd.DatetimeIndex]:
    """Stocks that came, went or were restated; and the dates of the restated rows.

    A row is restated if it differs, or is in only one build, on a date that both have.
    """
    years = [_restated_in(before, after, year) for year in _years_to_compare(before, after)]
    nothing = pd.DataFrame(columns=["stock_id", "date", "n_rows", "first_date", "last_date"])
    found = pd.concat(years) if years else nothing
    restated = found.groupby("stock_id").agg(
        n_rows=("n_rows", "sum"), first_date=("first_date", "min"), last_date=("last_date", "max")
    )
    old, new = (
        build.frame("select stock_id, label from stocks").set_index("stock_id")["label"]
        for build in (before, after)
    )
    change = pd.Series("restated", index=restated.index.astype("int64"))
    change = change.reindex(change.index.union(old.index.symmetric_difference(new.index)))
    change[new.index.difference(old.index)] = "added"
    change[old.index.difference(new.index)] = "removed"
    stocks = pd.DataFrame({"label": new.combine_first(old), "change": change}).dropna(
        subset="change"
    )
    stocks = stocks.join(restated.set_axis(restated.index.astype("int64")))
    return stocks.rename_axis("stock_id").reset_index(), pd.DatetimeIndex(found["date"].dropna())


def membership_changes(before: Database, after: Database) -> pd.DataFrame:
    """``month_end, stock_id, change`` at the month-ends that both builds have."""
    _share(before, after, "earlier_ends", "select month_end from universe_coverage")
    _share(before, after, "earlier", "select month_end, stock_id from universe where is_member")
    return after.frame(
        f"""
        select month_end, stock_id, {_KIND.format(key="stock_id")} as change
        from earlier
        full join (select month_end, stock_id from universe where is_member) as later
            using (month_end, stock_id)
        where (earlier.stock_id is null or later.stock_id is null)
            and month_end in (select month_end from earlier_ends)
            and month_end in (select month_end from universe_coverage)
        order by month_end, stock_id
        """
    )


def factor_changes(before: Database, after: Database) -> pd.DataFrame:
    """For each provider, frequency and kind of change, the dates that it touches."""
    rows = """
        select provider, frequency, factor, date, ret from factors
        union all
        select 'public-deciles', frequency, cast(largest_deciles as varchar), date, prefix_return
        from public_decile_bridge
    """
    if before.columns("sorted_portfolios") and after.columns("sorted_portfolios"):
        rows += """
            union all
            select region || ' ' || axis || ' portfolios', frequency, position::varchar, date, ret
            from sorted_portfolios where region != 'us' or axis != 'market_cap'
        """
    _share(before, after, "earlier", rows)
    return after.frame(
        f"""
        select
            provider,
            frequency,
            {_KIND.format(key="date")} as change,
            count(distinct date) as n_dates,
            min(date) as first_date,
            max(date) as last_date,
            max(abs(later.ret - earlier.ret)) * 10000 as largest_change_bp
        from earlier full join ({rows}) as later using (provider, frequency, factor, date)
        where coalesce(abs(later.ret - earlier.ret) > 1e-12, true)
        group by all
        order by all
        """
    )


def changed_inputs(before: BuildInfo, after: BuildInfo) -> list[str]:
    """The raw files, as ``table/part``, that differ between two builds."""
    old, new = before.input_checksums, after.input_checksums
    return sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name))


def _years_to_compare(before: Database, after: Database) -> Sequence[int]:
    """A daily file holds one year, but a delisting can move a row into the years beside it."""
    old, new = ({_year(name) for name in b.info.input_checksums} - {None} for b in (before, after))
    changed = [
        _year(name)
        for name in changed_inputs(before.info, after.info)
        if name.partition("/")[0] not in _NOT_STOCK_DAYS
    ]
    shared = sorted(year for year in old & new if year)
    rules = {
        (str(b.info.vars.get("impute_delistings")), b.info.product_version) for b in (before, after)
    }
    if None in changed or len(rules) > 1:
        return shared
    return [year for year in shared if {year - 1, year, year + 1} & set(changed)]


def _year(name: str) -> int | None:
    table, _, part = name.partition("/")
    return int(part) if table in DAILY_TABLES else None


def _restated_in(before: Database, after: Database, year: int) -> pd.DataFrame:
    """One row for each restated stock, with no date, and one for each date, with no stock."""
    rows = (
        f"select stock_id, date, {', '.join(_STOCK_COLUMNS)} "
        "from intermediate.int_stock_days "
        f"where date between '{datetime.date(year, 1, 1)}' and '{datetime.date(year, 12, 31)}'"
    )
    _share(before, after, "earlier", rows)
    differs = " or ".join(f"earlier.{c} is distinct from later.{c}" for c in _STOCK_COLUMNS)
    return after.frame(
        f"""
        with later as ({rows}),
        restated as (
            select stock_id, date
            from earlier full join later using (stock_id, date)
            where ({differs})
                and date in (select date from earlier intersect select date from later)
        )
        select stock_id, date, count(*) as n_rows, min(date) as first_date, max(date) as last_date
        from restated
        group by grouping sets ((stock_id), (date))
        """
    )


def _share(source: Database, target: Database, name: str, sql: str) -> None:
    target.connection.register(name, source.connection.sql(sql).to_arrow_table())
