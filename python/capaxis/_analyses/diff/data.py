"""Compare the tables of two builds. The earlier one's are copied to the later's connection."""

import pandas as pd

from capaxis._store.database import BuildInfo, Database

KIND = """
    case when earlier.date is null then 'added' when later.date is null then 'removed'
    else 'restated' end
"""
"""What became of a row, in a full join of ``earlier`` and ``later``."""


def changed_inputs(before: BuildInfo, after: BuildInfo) -> list[str]:
    """The raw files, as ``table/part``, that differ between two builds."""
    old, new = before.input_checksums, after.input_checksums
    return sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name))


def date_changes(before: Database, after: Database) -> pd.DataFrame:
    """``date, change`` for the days, or a monthly panel's months, that only one build has."""
    dates = """
        select date from rank_area_daily
        union select month from rank_area_monthly where n_days is null
    """
    old, new = (set(build.frame(dates)["date"]) for build in (before, after))
    changes = [(d, "added") for d in new - old] + [(d, "removed") for d in old - new]
    return pd.DataFrame(sorted(changes), columns=["date", "change"])


def labels_of(build: Database) -> pd.DataFrame | None:
    """Each stock's ``label`` and ``identifier`` by its id. A snapshot has none."""
    if not build.rows(
        "from duckdb_tables() where (database_name, table_name) = ('capaxis', 'universe')"
    ):
        return None
    return build.frame("select stock_id, label, identifier from stocks").set_index("stock_id")


def membership_changes(before: Database, after: Database) -> pd.DataFrame:
    """``month_end, stock_id, change`` at the month-ends that both builds have."""
    members = "select month_end as date, stock_id from universe where is_member"
    share(before, after, "earlier_ends", "select month_end from universe_coverage")
    share(before, after, "earlier", members)
    return after.frame(
        f"""
        select date as month_end, stock_id, {KIND} as change
        from earlier full join ({members}) as later using (date, stock_id)
        where change != 'restated'
            and date in (select month_end from earlier_ends)
            and date in (select month_end from universe_coverage)
        order by all
        """
    )


def factor_changes(before: Database, after: Database) -> pd.DataFrame:
    """The dates that each kind of change touches, and its ``factors``, by provider."""
    rows = "select provider, frequency, factor, date, ret from factors"
    share(before, after, "earlier", rows)
    return after.frame(
        f"""
        select provider, provider || ' ' || frequency || ' dates' as subject, {KIND} as change,
            count(distinct date) as count, min(date) as first_date, max(date) as last_date,
            list(distinct factor) as factors
        from earlier full join ({rows}) as later using (provider, frequency, factor, date)
        where coalesce(abs(later.ret - earlier.ret) > 1e-12, true)
        group by all order by all
        """
    )


def portfolio_changes(before: Database, after: Database) -> pd.DataFrame:
    """The returns and weights that each kind of change touches, by ``region`` and ``axis``."""
    keys = "region, axis, frequency, date"
    rows = f"""
        select {keys}, 'returns' as measure, [bucket] as place, ret as value from sorted_portfolios
        union all select {keys}, 'weights', [bucket], weight from sorted_portfolios
        union all select {keys}, 'returns', [bucket, second_bucket], ret from uncapped_portfolios
    """
    share(before, after, "earlier", rows)
    return after.frame(
        f"""
        select region, axis,
            concat_ws(' ', nullif(region, 'us'), axis, 'portfolios,', frequency, measure)
                as subject,
            {KIND} as change, count(*) as count, min(date) as first_date, max(date) as last_date
        from earlier full join ({rows}) as later using ({keys}, measure, place)
        where coalesce(
                abs(later.value - earlier.value) > 1e-12, later.value is distinct from earlier.value
            )
            and (measure = 'returns' or change = 'restated')
        group by all order by all
        """
    )


def share(source: Database, target: Database, name: str, sql: str) -> None:
    target.connection.register(name, source.connection.sql(sql).to_arrow_table())
