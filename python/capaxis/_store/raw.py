"""The raw tables: what `load` writes as Parquet and dbt reads as sources.

They are typed, but still in the vendor's terms. Missing-value codes, NaN and infinities are
null, and a column that an export lacks is all null. `models/staging/sources.yml` declares the
same columns.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class RawTable:
    """``columns`` maps names to DuckDB types; ``key`` is unique across all of a table's files."""

    columns: dict[str, str]
    key: tuple[str, ...]


def _typed(sql_type: str, names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), sql_type)


_CIZ_CLASSIFICATION = _typed(
    "varchar",
    "sharetype securitytype securitysubtype usincflg issuertype "
    "primaryexch conditionaltype tradingstatusflg",
)

# Where the codes are null, they come from crsp_legacy_names. An export that has only some codes
# gets 999 for the others, and in CIZ `*`.
_LEGACY_ROWS = RawTable(
    {"permno": "bigint", "date": "date"}
    | _typed("integer", "shrcd exchcd")
    | _typed("double", "prc vol shrout ret retx"),
    key=("permno", "date"),
)
# `is_eligible` is true throughout where the panel has no such column. Where it has prices and no
# returns, `load` has computed `ret`.
_PANEL_ROWS = RawTable(
    {"stock_id": "bigint", "date": "date"}
    | _typed("double", "ret retx market_cap price volume")
    | {"exchange": "varchar"}
    | _typed("boolean", "is_eligible is_delisting"),
    key=("stock_id", "date"),
)


def _ciz_rows(p: str) -> RawTable:
    """``p`` is CIZ's prefix. Where the classification is null, crsp_ciz_securities has it."""
    return RawTable(
        {"permno": "bigint", f"{p}caldt": "date", f"{p}delflg": "varchar"}
        | _typed("double", f"{p}prc {p}cap shrout {p}vol {p}ret {p}retx")
        | _CIZ_CLASSIFICATION,
        key=("permno", f"{p}caldt"),
    )


RAW_TABLES = {
    "crsp_legacy_daily": _LEGACY_ROWS,
    # A monthly row is dated on its month's last calendar day. Here `vol` is in hundreds.
    "crsp_legacy_monthly": _LEGACY_ROWS,
    # Spells are inclusive and do not overlap.
    "crsp_legacy_names": RawTable(
        {"permno": "bigint"}
        | _typed("date", "namedt nameendt")
        | _typed("integer", "shrcd exchcd"),
        key=("permno", "namedt"),
    ),
    # A merged export's events are stored here too, dated by their row.
    "crsp_legacy_delistings": RawTable(
        {"permno": "bigint", "dlstdt": "date", "dlstcd": "integer"}
        | _typed("double", "dlret dlretx")
        | {"dlpdt": "date"},
        key=("permno", "dlstdt"),
    ),
    "crsp_ciz_daily": _ciz_rows("dly"),
    "crsp_ciz_monthly": _ciz_rows("mth"),
    "crsp_ciz_securities": RawTable(
        {"permno": "bigint"} | _typed("date", "secinfostartdt secinfoenddt") | _CIZ_CLASSIFICATION,
        key=("permno", "secinfostartdt"),
    ),
    # Supplies a delisting row only where the daily table has none.
    "crsp_ciz_delistings": RawTable(
        {"permno": "bigint", "delistingdt": "date", "delret": "double"}
        | _typed("varchar", "delactiontype delreasontype"),
        key=("permno", "delistingdt"),
    ),
    "panel_daily": _PANEL_ROWS,
    "panel_monthly": _PANEL_ROWS,
    # `label` is the text identifier that has this number (`is_identifier`), or else CRSP's ticker.
    # `name` is the company's. Each is the latest one loaded, and is dated so that it stays so.
    "stock_labels": RawTable(
        {"stock_id": "bigint", "label": "varchar", "is_identifier": "boolean", "name": "varchar"}
        | _typed("date", "label_date name_date"),
        key=("stock_id",),
    ),
    # Fractions; a monthly date is the month's first day; missing values have no row.
    "factors": RawTable(
        _typed("varchar", "provider frequency")
        | {"date": "date", "factor": "varchar", "ret": "double", "is_theme": "boolean"},
        key=("provider", "frequency", "factor", "date"),
    ),
    # Sorted portfolios. A higher bucket has a higher value on its axis. Only a two-way set has a
    # second axis; elsewhere `second_bucket` is 0. French's daily rows have no `n_firms` or
    # `market_cap`. `provider` is null for French's and for a user's, which `origin` tells apart.
    "portfolios": RawTable(
        _typed("varchar", "region portfolio_set origin frequency axis second_axis")
        | {"date": "date"}
        | _typed("integer", "bucket second_bucket")
        | _typed("double", "ret n_firms market_cap")
        | _typed("varchar", "provider category"),
        key=("region", "portfolio_set", "frequency", "date", "bucket", "second_bucket"),
    ),
    # `identifier` is the stock's text identifier, or the digits of its number.
    "characteristics": RawTable(
        _typed("varchar", "axis identifier") | {"date": "date", "value": "double"},
        key=("axis", "identifier", "date"),
    ),
}

DAILY_TABLES = tuple(name for name in RAW_TABLES if name.endswith("_daily"))
MONTHLY_TABLES = tuple(name for name in RAW_TABLES if name.endswith("_monthly"))
STOCK_TABLES = (*DAILY_TABLES, *MONTHLY_TABLES)
"""One file a calendar year, whose part is the year. A date's ordinary rows are in one table, and a
warehouse holds daily tables or monthly ones."""
