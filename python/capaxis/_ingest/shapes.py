"""What `load` needs to know of the three daily tables, in common terms."""

from dataclasses import dataclass

from capaxis._store.raw import RAW_TABLES


@dataclass(frozen=True)
class DailyShape:
    """SQL over a daily table's columns."""

    stock: str
    date: str
    is_delisting: str
    ret: str
    retx: str
    volume: str
    cap_in_dollars: str

    def days(self, rows: str) -> str:
        """A query for ``rows`` in the columns that all three tables can give."""
        return (
            f"select {self.stock} as stock, {self.date} as day, "
            f"{self.is_delisting} as is_delisting, "
            f"nullif({self.cap_in_dollars}, 0) as cap from {rows}"
        )


DAILY_SHAPES = {
    "crsp_legacy_daily": DailyShape(
        "permno", "date", "false", "ret", "retx", "vol", "abs(prc) * shrout * 1000"
    ),
    "crsp_ciz_daily": DailyShape(
        "permno",
        "dlycaldt",
        "(dlydelflg is not distinct from 'Y')",
        "dlyret",
        "dlyretx",
        "dlyvol",
        "coalesce(dlycap, abs(dlyprc) * shrout) * 1000",
    ),
    "panel_daily": DailyShape(
        "stock_id", "date", "coalesce(is_delisting, false)", "ret", "retx", "volume", "market_cap"
    ),
}


def date_column_of(table: str) -> str | None:
    """The column that dates a raw table's rows."""
    columns = RAW_TABLES[table].columns
    return next((name for name, sql_type in columns.items() if sql_type == "date"), None)
