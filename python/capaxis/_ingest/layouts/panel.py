"""A user's own stock data: a daily panel, or a characteristic to order by."""

from capaxis._ingest.cells.fields import Date, Field, Name, Number, Truth, select
from capaxis._ingest.cells.reader import CellReader
from capaxis._ingest.layouts.layout import Extract, Layout, mapped_columns, return_field
from capaxis._store.engine import literal


def _panel(cells: CellReader) -> Extract:
    amount = Number(
        minimum=0,
        too_low="is negative. Mend the cell. If a price's sign is a flag, use abs() in --map.",
    )
    fields = {
        **{"stock_id": Name(), "date": Date()},
        **dict.fromkeys(("ret", "retx"), return_field(cells)),
        **{"market_cap": amount, "price": Number(), "volume": amount, "exchange": Field()},
        **{"is_eligible": Truth(), "is_delisting": Truth()},
    }
    columns = mapped_columns(cells, fields, required=("stock_id", "date", "ret", "market_cap"))
    absent = [name for name in ("retx", "price", "volume") if columns[name][1] is None]
    if "retx" in absent:
        cells.notes.append("no retx, so ret is taken for the price change too")
    if "price" in absent or "volume" in absent:
        cells.notes.append("no price or no volume, so no liquidity screen")
    rows = select(cells, columns)
    if columns["is_eligible"][1] is None:  # null is kept for a cell that the file leaves blank
        rows = f"select * replace (true as is_eligible) from ({rows})"
    return Extract(rows, "stocks")


def _characteristic(cells: CellReader) -> Extract:
    axis = (cells.options.axis or "").strip()
    fields = {"stock_id": Name(), "date": Date(), "value": Number(per_unit=1)}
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


PANEL = Layout("a daily stock panel", "panel_daily", ("date",), _panel, takes_map=True)
CHARACTERISTIC = Layout(
    "a characteristic", "characteristics", ("date",), _characteristic, takes_map=True
)
