"""Formats 1 and 2 as today's, so that no other module need ask which tables or columns exist.

The raw files are rewritten once, by the first command that writes to the folder. The database may
be read-only, or have readers, so it never is: until the next build replaces it, each reader sees
views laid over it. What an old build cannot give is null or empty there.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import duckdb

from capaxis._store.engine import connect, file_literal, identifier, literal
from capaxis._store.folder import Folder, replace_durably
from capaxis._store.manifest import Inputs, RawFile, damaged_files, read_manifest, write_manifest
from capaxis._store.project import plain_macros
from capaxis._store.raw import RAW_TABLES
from capaxis._version import FORMAT_VERSION

_SIZE_DECILES = "size_portfolios"  # a raw table whose rows are now in `portfolios`


def migrate_raw_files(folder: Folder) -> None:
    """Give every state in the manifest today's raw tables. The caller holds the writer's lock."""
    manifest = read_manifest(folder)
    migrated = replace(
        manifest,
        current=_migrated_inputs(folder, manifest.current),
        earlier=tuple(_migrated_inputs(folder, inputs) for inputs in manifest.earlier),
    )
    if migrated != manifest:
        write_manifest(folder, migrated)


def migrated_checksums(checksums: Mapping[str, str]) -> dict[str, str]:
    """Raw files' checksums as they are after the migration, which so makes no build stale."""
    result = dict(checksums)
    if deciles := result.pop(f"{_SIZE_DECILES}/all", None):
        result["portfolios/all"] = _digest(deciles, result.get("portfolios/all", ""))
    return result


def _migrated_inputs(folder: Folder, inputs: Inputs) -> Inputs:
    import pyarrow.parquet as pq

    files = {f"{file.table}/{file.part}": file for file in inputs.files}
    if deciles := files.pop(f"{_SIZE_DECILES}/all", None):
        parts = [deciles, *filter(None, [files.get("portfolios/all")])]
        checksum = migrated_checksums(inputs.checksums)["portfolios/all"]
        files["portfolios/all"] = _rewritten(folder, "portfolios", parts, checksum)
    for name, file in files.items():
        # Only tables of one file have gained columns. A damaged file waits for its repair.
        if file.part == "all" and not damaged_files(folder, Inputs((file,))):
            with (folder.root / file.path).open("rb") as stream:
                columns = pq.read_schema(stream).names
            if set(RAW_TABLES[file.table].columns) - set(columns):
                files[name] = _rewritten(folder, file.table, [file], file.checksum)
    return replace(inputs, files=tuple(files.values()))


def _rewritten(folder: Folder, table: str, parts: list[RawFile], checksum: str) -> RawFile:
    """One file of ``table`` with the rows of these. If one is damaged, this one is missing."""
    file = RawFile(
        table=table,
        part="all",
        path=f"{folder.raw.name}/{table}/all-{_digest(*(part.path for part in parts))}.parquet",
        checksum=checksum,
        rows=sum(part.rows for part in parts),
        first_date=min((part.first_date for part in parts if part.first_date), default=None),
        last_date=max((part.last_date for part in parts if part.last_date), default=None),
    )
    if damaged_files(folder, Inputs(tuple(parts))):
        return file
    selects = [_no_rows(RAW_TABLES[table].columns)]
    for part in parts:
        rows = f"read_parquet({file_literal(folder.root / part.path)}, hive_partitioning = false)"
        as_portfolios = plain_macros("sources/migration.sql").size_deciles_as_portfolios
        selects.append(as_portfolios(rows) if part.table == _SIZE_DECILES else f"from {rows}")
    draft, target = folder.scratch / "migrated.parquet", folder.root / file.path
    with connect(folder.scratch) as connection:
        connection.execute(f"copy ({' union all by name '.join(selects)}) to {literal(draft)}")
    target.parent.mkdir(exist_ok=True)
    replace_durably(draft, target, like=folder.root / parts[0].path)
    return file


def _digest(*texts: str) -> str:
    return hashlib.sha256(" ".join(texts).encode()).hexdigest()[:24]


def _no_rows(columns: Mapping[str, str]) -> str:
    nulls = ", ".join(f'null::{kind} as "{name}"' for name, kind in columns.items())
    return f"select {nulls} where false"


def _empty(**names_by_type: str) -> str:
    return _no_rows({name: kind for kind, names in names_by_type.items() for name in names.split()})


def migrated_build_info(row: dict[str, Any]) -> dict[str, Any]:
    """The row of `build_info`, whose JSON is already read, with today's columns."""
    row = row | {"input_checksums": migrated_checksums(row["input_checksums"])}
    if row["format_version"] == FORMAT_VERSION:
        return row
    # Format 1 stored no settings, so whatever was not a default came from --vars.
    row = {"stored_settings": {}, "one_off_vars": row["vars"]} | row
    chosen = row["stored_settings"] | row["one_off_vars"]
    # Where nobody chose, these builds took a year of 252 days and a risk-free rate of zero.
    return row | {
        "vars": row["vars"] | {"days_per_year": chosen.get("days_per_year")},
        "risk_free": row["vars"].get("risk_free"),
    }


# The name that format 2 gave an axis's factor, with today's spelling of a +.
_OLD_FACTOR = """replace(lower(axis), '+', '_')
    || if(lower(axis) in ('mkt_rf', 'smb', 'mom', 'rf'), '_axis', '')"""


def _added_columns(*, is_crsp: bool) -> dict[str, dict[str, str]]:
    """For each table, SQL for the columns that an old one may lack."""
    is_wrong_return = (
        "finding in ('repeated_returns', 'unadjusted_splits', 'returns_lost_in_halts')"
    )
    rank = {"formation_rank": "-axis_value"}
    return {
        "main.bridge_monthly": {"compound_realized_share": "null::double"},
        "main.factors": {"is_from_stocks": "false"},
        "main.size_deciles": {"breakpoint_exchanges": "'nyse'"},
        "main.stocks": {
            "name": "null::varchar",
            "identifier": "stock_id::varchar" if is_crsp else "label",
        },
        "audit.axis_coverage": {
            "tied_share": "null::double",
            "n_values": "null::bigint",
            "factor": _OLD_FACTOR,
        },
        "audit.findings": {
            "weight": "null::double",
            "axes": "null::varchar[]",
            "last_date": "date",
            "schedule": "if(finding = 'cap_spikes', 'daily', null)",
            "size": f"if({is_wrong_return}, weight * abs(value), null)",
            "is_false_return": "coalesce(affects_results and "
            f"(finding = 'cap_spikes' or {is_wrong_return} and not {is_crsp}), false)",
        },
        "intermediate.int_months": {"formation_date": "first_date"},
        "intermediate.int_compound_positions": rank,
        "intermediate.int_held_positions": rank,
    }


# Format 1 had French's size deciles alone, and only their bridge by day.
_SIZE_BRIDGE = """
    select 'us' as region, 'market_cap' as axis, * rename (largest_deciles as n_buckets),
        'one-way' as origin
    from capaxis.main.public_decile_bridge
"""
_SIZE_PORTFOLIOS = f"""
    select region, axis, frequency, date, 11 - n_buckets as bucket, n_buckets as position,
        contribution / weight as ret, weight, n_stocks::bigint as n_stocks, origin,
        'market_cap' as portfolio_set
    from (
        select *, realized_share - lag(realized_share) over along as weight,
            prefix_return - lag(prefix_return) over along as contribution
        from ({_SIZE_BRIDGE})
        window along as (partition by frequency, date order by n_buckets)
    )
    left join (select month, decile, n_stocks from capaxis.main.public_size_deciles)
        on frequency = 'monthly' and date = month and decile = 11 - n_buckets
    where n_buckets > 0
"""
_ADDED_TABLES = {
    "main.sorted_portfolio_bridge": _SIZE_BRIDGE,
    "main.sorted_portfolios": _SIZE_PORTFOLIOS,
    "main.uncapped_portfolios": _empty(
        varchar="region axis frequency provider category origin portfolio_set",
        date="date",
        integer="bucket position second_bucket n_stocks",
        double="ret",
        boolean="is_complete",
    ),
    "audit.setting_conflicts": _empty(varchar="setting description"),
    # An old snapshot has no calendar, but it has the days of its bridges.
    "intermediate.int_calendar": "select distinct date from capaxis.main.rank_area_daily",
    # A snapshot of any format lacks this one, since it names stocks.
    "audit.stale_exits": _empty(
        varchar="schedule", date="month", bigint="stock_id", double="weight"
    ),
}
# These are added only where the database holds stock rows.
_ADDED_STOCK_TABLES = {
    "main.stock_months": _empty(
        bigint="stock_id",
        date="month month_end",
        double="ret retx market_cap adv",
        boolean="is_member is_complete",
    ),
    "main.stock_signals": _empty(
        bigint="stock_id",
        date="date",
        double="momentum short_reversal long_reversal volatility beta dividend_yield net_issues "
        "turnover",
    ),
    "intermediate.int_compound_weights": """
        select schedule, axis, month, stock_id, formation_rank,
            holding / sum(holding) over (partition by schedule, axis, month) as weight, ret
        from intermediate.int_compound_positions
        join intermediate.int_schedule_months using (formation_month, month)
    """,
}


# Both formats ordered tied stocks by cap, which tests size in place of the axis. A null share
# says so. An axis without ties is as a new build would have it.
_COVERAGE = """
    with formations as (
        select axis, formation_date, count(distinct axis_value) as n_values
        from intermediate.int_axis_values
        join intermediate.int_months using (month)
        semi join intermediate.int_members using (month, stock_id)
        where known_on < formation_date and superseded_on >= formation_date
            and known_on >= formation_date - interval 18 month
        group by all
    )
    select coverage.* replace (
        if(coalesce(formations.n_values, 0) = n_stocks, 0, null)::double as tied_share,
        coalesce(formations.n_values, 0) as n_values
    )
    from ({rows}) as coverage left join formations using (axis, formation_date)
"""
# Format 2 merged the factors of two axes with one name, which is nobody's return.
_FACTORS = f"""
    select * replace (if(is_from_stocks, replace(factor, '+', '_'), factor) as factor)
    from ({{rows}})
    where not is_from_stocks or replace(factor, '+', '_') not in (
        select {_OLD_FACTOR} from capaxis.audit.axis_coverage
        group by all having count(distinct axis) > 1
    )
"""


def _corrections(info: Mapping[str, Any]) -> dict[str, str]:
    """For each table that an old build got wrong, SQL that corrects its ``{rows}``."""
    corrections = {"main.factors": _FACTORS}
    if not info["stock_rows_location"]:
        corrections["audit.axis_coverage"] = _COVERAGE
    if info["vars"]["days_per_year"] is None:
        corrections["audit.setting_conflicts"] = "from ({rows}) where setting != 'days_per_year'"
    return corrections if info["format_version"] < FORMAT_VERSION else {}


def lay_views_over(connection: duckdb.DuckDBPyConnection, info: Mapping[str, Any]) -> None:
    """Make the database attached as `capaxis`, with this `build_info`, read as today's."""
    is_snapshot = info["stock_rows_location"] == "snapshot"
    if not info["is_finished"] or (info["format_version"] == FORMAT_VERSION and not is_snapshot):
        return
    stored: dict[str, list[str]] = dict(
        connection.execute(
            "select schema_name || '.' || table_name, list(column_name) from duckdb_columns() "
            "where database_name = 'capaxis' group by all"
        ).fetchall()
    )
    # The search path decides between two databases' schemas of one name.
    schemas = ["main", *sorted({name.partition(".")[0] for name in stored} - {"main"})]
    path = [f"memory.{name}" for name in ("main", "audit", "intermediate")]
    path += [f"capaxis.{identifier(name)}" for name in schemas]
    connection.execute("create schema memory.audit; create schema memory.intermediate")
    connection.execute(f"set search_path = {literal(','.join(path))}")

    views = {}
    is_crsp = any(name.startswith("crsp_") for name in info["input_checksums"])
    for table, columns in _added_columns(is_crsp=is_crsp).items():
        lacking = [
            f'{sql} as "{n}"' for n, sql in columns.items() if n not in stored.get(table, [])
        ]
        if table in stored and lacking:
            views[table] = f"select *, {', '.join(lacking)} from capaxis.{table}"
    added = _ADDED_TABLES | ({} if info["stock_rows_location"] else _ADDED_STOCK_TABLES)
    views |= {table: select for table, select in added.items() if table not in stored}
    corrected = {
        table: sql.format(rows=views.pop(table, f"from capaxis.{table}"))
        for table, sql in _corrections(info).items()
    }
    for table, select in (views | corrected).items():
        connection.execute(f"create view memory.{table} as {select}")
