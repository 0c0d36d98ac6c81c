"""The tables and views that capaxis made. Anything else in the database is the user's, and stays.

dbt lists ours in `meta.own_relations` (`macros/hooks/ownership.sql`).
"""

import duckdb

from capaxis._store.engine import identifier

# Format 1 kept no such list. These are the names that it used, by schema.
_FORMAT_1 = {
    "main": """
        bridge_daily bridge_monthly build_info cap_shares decile_bridge_daily decile_bridge_monthly
        factors public_decile_bridge public_size_deciles rank_area_daily rank_area_monthly
        size_deciles stock_days stocks universe universe_coverage
        """,
    "audit": """
        axis_coverage bridge_identities findings stale_exits
        """,
    "intermediate": """
        int_axis_values int_base_stocks int_calendar int_compound_cells int_compound_positions
        int_compound_sums int_daily_weights int_delistings int_formation_ranks int_held_cells
        int_held_positions int_held_sums int_legacy_delistings int_loaded_dates int_members
        int_month_end_listings int_monthly_positions int_months int_portfolio_days
        int_reformed_cells int_reformed_positions int_reformed_sums int_schedule_cells
        int_schedule_months int_schedule_positions int_stacked_days int_stock_days int_stock_months
        int_trailing_volumes
        """,
    "staging": """
        stg_characteristics stg_crsp_ciz__daily stg_crsp_ciz__delistings stg_crsp_ciz__securities
        stg_crsp_legacy__daily stg_crsp_legacy__delistings stg_crsp_legacy__names stg_factors
        stg_french__size_portfolios stg_panel__daily stg_stock_labels
        """,
    "raw": """
        characteristics crsp_ciz_daily crsp_ciz_delistings crsp_ciz_securities crsp_legacy_daily
        crsp_legacy_delistings crsp_legacy_names factors manifest panel_daily size_portfolios
        stock_labels
        """,
}


def existing_relations(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """Each "schema.name" in the database, and whether it is a "table" or a "view"."""
    return dict(
        connection.execute(
            "select table_schema || '.' || table_name, if(table_type = 'VIEW', 'view', 'table') "
            "from information_schema.tables where table_catalog = current_database()"
        ).fetchall()
    )


def drop_own_relations(connection: duckdb.DuckDBPyConnection) -> None:
    existing = existing_relations(connection)
    if "meta.own_relations" in existing:
        own = [name for (name,) in connection.execute("from meta.own_relations").fetchall()]
        connection.execute("delete from meta.own_relations")
    elif {"meta.lineage", "main.build_info"} & set(existing):
        own = [f"{schema}.{name}" for schema, names in _FORMAT_1.items() for name in names.split()]
    else:
        own = []
    for relation in set(own) & set(existing):
        drop_relation(connection, relation, existing)


def drop_relation(
    connection: duckdb.DuckDBPyConnection, relation: str, existing: dict[str, str]
) -> None:
    """Drop a model's table or view, and the record of what it was made from."""
    schema, _, name = relation.partition(".")
    connection.execute(f"drop {existing[relation]} {identifier(schema)}.{identifier(name)}")
    if "meta.lineage" in existing:
        connection.execute("delete from meta.lineage where node = ?", [f"model.capaxis.{name}"])
