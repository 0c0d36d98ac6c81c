"""A user's own stock data: a panel, or a characteristic to order by."""

import re

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.layouts.layout import Extract, Layout, mapped_columns, return_field
from capaxis._ingest.read.cells.fields import Date, Field, Identifier, Number, Truth, select
from capaxis._ingest.read.cells.numbers import is_missing
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._store.engine import literal
from capaxis.errors import InputError

_CURRENCY_NAMES = (
    *("curcd", "curcdd", "curcdm", "ccy", "crncy", "isocur", "isocurrency", "currencycode"),
    *("currencyiso", "pricecurrency", "quotecurrency", "tradingcurrency"),
)
_LIKE_A_RETURN = re.compile(
    r"return|^ret|ret$|^(pct|percent)ch|(change|chg)(pct|percent)|收益率|涨跌幅"
)


def _panel(cells: CellReader) -> Extract:
    amount = Number(
        minimum=0,
        too_low="is negative. Fix the cell. If a price's sign is a flag, use abs() in --map.",
    )
    fields = {
        **{"stock_id": Identifier(), "date": Date()},
        **dict.fromkeys(("ret", "retx"), return_field(cells)),
        **{"market_cap": amount, "price": Number(), "volume": amount, "exchange": Field()},
        **{"is_eligible": Truth(), "is_delisting": Truth(), "name": Field()},
        "currency": Field(),
    }
    has_price = "price" in cells.options.map or cells.header.has("price")
    required = (
        ("stock_id", "date", "market_cap")
        if has_price
        else ("stock_id", "date", "ret", "market_cap")
    )
    columns = mapped_columns(cells, fields, required=required)
    _require_one_currency(cells, columns.pop("currency")[1] or cells.find(*_CURRENCY_NAMES))
    if "name" not in cells.options.map:  # a column of that name is not always the company's
        columns["name"] = (Field(), None)
    absent = tuple(name for name in columns if columns[name][1] is None and name != "name")
    if "ret" in absent and has_price:
        cells.notes.append(
            "no ret, so returns come from price, which must be adjusted for splits and dividends"
        )
        _warn_of_unused_returns(cells)
    elif "retx" in absent:
        cells.notes.append("no retx, so ret is taken for the price change too")
    _warn_of_unused_delistings(cells)
    if "price" in absent or "volume" in absent:
        cells.notes.append("no price or no volume, so no liquidity screen")
    rows = select(cells, columns | {"label": (Field(), None)})
    if "is_eligible" in absent:  # null is kept for a cell that the file leaves blank
        rows = f"select * replace (true as is_eligible) from ({rows})"
    if cells.options.frequency == "monthly":  # for the checks, since the stored date is the last
        day = "null::bigint" if cells.has_month_dates else "day(date)"
        rows = f"select *, {day} as day_of_month from ({rows})"
    return Extract(dated_by_period(rows, "date", cells.options.frequency), "stocks", lacks=absent)


def _require_one_currency(cells: CellReader, column: FileColumn | None) -> None:
    if column is None:
        return
    texts = cells.workspace.values(
        f"select distinct upper({cells.text(column)}) from {cells.rows} order by all limit 20"
    )
    if len(used := [text for text in texts if text and not is_missing(text)]) > 1:
        raise InputError(
            f"{cells.header.file_name} has several currencies in {quoted(column.name)}: "
            f"{listed(map(quoted, used))}. Market caps and returns cannot be compared across them. "
            "Convert them to one, or keep one with --where. If they are all in one already, say "
            "which, as in --map \"currency='USD'\"."
        )


def _warn_of_unused_returns(cells: CellReader) -> None:
    """A file that has returns seldom has adjusted prices too."""
    header = cells.header
    for name, key in zip(header.names, header.keys, strict=True):
        if _LIKE_A_RETURN.search(key):
            cells.notices.append(
                f"{header.file_name}: returns were computed from price, although the column "
                f"{quoted(name)} may hold them. If the prices are not adjusted for splits and "
                "dividends, load it again with --map ret=COLUMN."
            )
            return


def _warn_of_unused_delistings(cells: CellReader) -> None:
    is_used = any("dlret" in sql.lower() for sql in cells.options.map.values())
    if cells.header.has("dlret") and not is_used:
        cells.notices.append(
            f"{cells.header.file_name}: a mapped panel does not read DLRET, so unless ret includes "
            "them, the delisting returns are lost. Load CRSP's own export without --map."
        )


def dated_by_period(rows: str, day: str, frequency: str | None) -> str:
    """A month's row may be dated on any of its days, and is stored on the last."""
    if frequency == "monthly":
        return f"select * replace (last_day({day}) as {day}) from ({rows})"
    return rows


def _characteristic(cells: CellReader) -> Extract:
    axis = (cells.options.axis or "").strip()
    fields = {"stock_id": Identifier(), "date": Date(), "value": Number(per_unit=1)}
    rows = select(cells, mapped_columns(cells, fields, required=fields))
    known_on = "date"
    if cells.has_month_dates:  # a month's first day would look ahead
        known_on = "last_day(date)"
        cells.notes.append("took each month's value as known on its last day")
    return Extract(
        f"select {literal(axis)} as axis, stock_id as identifier, {known_on} as date, value "
        f"from ({rows})",
        f"axis {axis}",
    )


def panel_layout(frequency: str | None) -> Layout:
    frequency = frequency or "daily"
    return Layout(
        f"a {frequency} stock panel",
        f"panel_{frequency}",
        ("date",),
        _panel,
        takes_map=True,
        takes=("frequency", "overwrite"),
    )


CHARACTERISTIC = Layout(
    "a characteristic",
    "characteristics",
    ("date",),
    _characteristic,
    takes_map=True,
    takes=("overwrite",),
)
