"""The tables of stock rows in common terms. No other module of `load` lists them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from capaxis._ingest.base.cover import MAX_GAP_DAYS
from capaxis._ingest.base.macros import staged_columns
from capaxis._store.raw import RAW_TABLES


@dataclass(frozen=True)
class StockShape:
    """SQL over one table's columns, and the tables that go with it."""

    stock: str
    date: str
    ret: str
    retx: str
    price: str
    volume: str
    staged: Mapping[str, str]  # the build's own SQL for the columns that it derives
    delisting_advice: str  # for a user whose export has none
    delistings: str | None = None
    spells: str | None = None
    frequency: str = "daily"

    @property
    def cap(self) -> str:
        """CRSP's in dollars, and a panel's as it came. It is null in place of zero."""
        return self.staged["market_cap"]

    @property
    def marks_delisting(self) -> str:
        return self.staged["is_delisting"]

    @property
    def is_blank(self) -> str:
        """Whether the row is too empty to make its date a trading day."""
        return self.staged["is_blank"]

    @property
    def is_crsp(self) -> bool:
        return self.stock == "permno"

    @property
    def period(self) -> str:
        return "day" if self.frequency == "daily" else "month"

    @property
    def longest_gap(self) -> int:
        """The most days that may lie between two neighbouring dates."""
        return MAX_GAP_DAYS if self.frequency == "daily" else 31

    @property
    def is_delisting_row(self) -> str:
        """A daily delisting has a row of its own. A monthly one marks an ordinary row."""
        return self.marks_delisting if self.frequency == "daily" else "false"

    def days(self, rows: str, content: str = "0") -> str:
        """A query for ``rows`` in the columns that every table can give."""
        return f"""select {self.stock} as stock, {self.date} as day,
            {self.is_delisting_row} as is_delisting, {self.marks_delisting} as is_last,
            {self.is_blank} as is_blank, coalesce({self.ret}, {self.retx}) as ret,
            {self.cap} as cap, {content} as content from {rows}"""


def _ciz(p: str, frequency: str) -> StockShape:
    return StockShape(
        *("permno", f"{p}caldt", f"{p}ret", f"{p}retx", f"{p}prc", f"{p}vol"),
        staged=staged_columns("ciz_columns", p),
        delisting_advice="A filter on share type or exchange removes those rows: export with no "
        "filter, or load stkdelists.",
        delistings="crsp_ciz_delistings",
        spells="crsp_ciz_securities",
        frequency=frequency,
    )


def _legacy(delisting_table: str, frequency: str) -> StockShape:
    return StockShape(
        *("permno", "date", "ret", "retx", "prc", "vol"),
        staged=staged_columns("legacy_rows", "raw", "vol"),
        delisting_advice="Export DLSTCD, DLRET and DLRETX with no filter, or load "
        f"{delisting_table}.",
        delistings="crsp_legacy_delistings",
        spells="crsp_legacy_names",
        frequency=frequency,
    )


_PANEL = StockShape(
    *("stock_id", "date", "ret", "retx", "price", "volume"),
    staged=staged_columns("panel_rows", "raw"),
    delisting_advice="If the data have them, mark their rows with --map is_delisting=SQL.",
)

# Where two tables of one call hold a date, the later one here wins.
STOCK_SHAPES = {
    "crsp_legacy_daily": _legacy("dsedelist", "daily"),
    "crsp_legacy_monthly": _legacy("msedelist", "monthly"),
    "crsp_ciz_daily": _ciz("dly", "daily"),
    "crsp_ciz_monthly": _ciz("mth", "monthly"),
    "panel_daily": _PANEL,
    "panel_monthly": replace(_PANEL, frequency="monthly"),
}
SPELL_TABLES = sorted({shape.spells for shape in STOCK_SHAPES.values() if shape.spells})
DELISTING_TABLES = sorted({shape.delistings for shape in STOCK_SHAPES.values() if shape.delistings})


def date_column_of(table: str) -> str | None:
    """The column that dates a raw table's rows."""
    columns = RAW_TABLES[table].columns
    return next((name for name, sql_type in columns.items() if sql_type == "date"), None)
