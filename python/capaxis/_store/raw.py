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

DAILY_TABLES = ("crsp_legacy_daily", "crsp_ciz_daily", "panel_daily")
"""One file a calendar year, whose part is the year. A date's ordinary rows are in one table."""

RAW_TABLES = {
    # Where the codes are null, they come from crsp_legacy_names.
    "crsp_legacy_daily": RawTable(
        {"permno": "bigint", "date": "date"}
        | _typed("integer", "shrcd exchcd")
        | _typed("double", "prc vol shrout ret retx"),
        key=("permno", "date"),
    ),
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
        | _typed("double", "dlret dlretx"),
        key=("permno", "dlstdt"),
    ),
    # Where the classification is null, it comes from crsp_ciz_securities.
    "crsp_ciz_daily": RawTable(
        {"permno": "bigint", "dlycaldt": "date", "dlydelflg": "varchar"}
        | _typed("double", "dlyprc dlycap shrout dlyvol dlyret dlyretx")
        | _CIZ_CLASSIFICATION,
        key=("permno", "dlycaldt"),
    ),
    "crsp_ciz_securities": RawTable(
        {"permno": "bigint"} | _typed("date", "secinfostartdt secinfoenddt") | _CIZ_CLASSIFICATION,
        key=("permno", "secinfostartdt"),
    ),
    # Supplies a delisting row only where the daily table has none.
    "crsp_ciz_delistings": RawTable(
        {"permno": "bigint", "delistingdt": "date", "delret": "double", "delactiontype": "varchar"},
        key=("permno", "delistingdt"),
    ),
    # `is_eligible` is true throughout where the panel has no such column.
    "panel_daily": RawTable(
        {"stock_id": "bigint", "date": "date"}
        | _typed("double", "ret retx market_cap price volume")
        | {"exchange": "varchar"}
        | _typed("boolean", "is_eligible is_delisting"),
        key=("stock_id", "date"),
    ),
    # A text identifier's number (`is_identifier`), or else a ticker or name to show.
    "stock_labels": RawTable(
        {"stock_id": "bigint", "label": "varchar", "is_identifier": "boolean"},
        key=("stock_id",),
    ),
    # Fractions; a monthly date is the month's first day; missing values have no row.
    "factors": RawTable(
        _typed("varchar", "provider frequency")
        | {"date": "date", "factor": "varchar", "ret": "double", "is_theme": "boolean"},
        key=("provider", "frequency", "factor", "date"),
    ),
    # French's value-weighted deciles, 1 the smallest. `ret` is a fraction and `average_size` is
    # in millions of dollars; daily rows have only `ret`.
    "size_portfolios": RawTable(
        {"frequency": "varchar", "date": "date", "decile": "integer"}
        | _typed("double", "ret n_firms average_size"),
        key=("frequency", "date", "decile"),
    ),
    # `identifier` is the stock's text identifier, or the digits of its number.
    "characteristics": RawTable(
        _typed("varchar", "axis identifier") | {"date": "date", "value": "double"},
        key=("axis", "identifier", "date"),
    ),
}
