"""Tell which layout a file has, from its header and the user's options."""

from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.layouts import (
    crsp,
    factors,
    french_portfolios,
    french_sorts,
    global_q,
    jkp_stocks,
    own_portfolios,
    periods,
)
from capaxis._ingest.layouts.layout import Layout
from capaxis._ingest.layouts.own_portfolios import OWN_PORTFOLIOS
from capaxis._ingest.layouts.panel import CHARACTERISTIC, panel_layout
from capaxis._ingest.read.cells.expressions import column_names
from capaxis._ingest.read.table import Header, NotDataError, name_key
from capaxis._store.raw import RAW_TABLES


def known_keys(options: LoadOptions) -> frozenset[str]:
    """The column names that mark a row as the header."""
    names = [
        *(name for table in RAW_TABLES.values() for name in table.columns),
        *(
            name
            for target, sql in options.map.items()
            for name in column_names(sql, f"--map {target}")
        ),
        *(*periods.DATE_NAMES, *factors.KNOWN_NAMES, *french_sorts.KNOWN_NAMES),
        *(*global_q.KNOWN_NAMES, *own_portfolios.KNOWN_NAMES),
    ]
    return frozenset(map(name_key, names)) - {""}


def recognise(header: Header, options: LoadOptions) -> Layout:
    if options.axis:
        return CHARACTERISTIC
    if options.portfolios:
        has_buckets = header.has("bucket") or header.has("market_cap") or "bucket" in options.map
        return (None if has_buckets else _providers_file(header, options)) or OWN_PORTFOLIOS
    if layout := jkp_stocks.recognise(header, options):
        return layout
    identifier = column_names(options.map.get("stock_id", "stock_id"), "--map stock_id")
    if any(map(header.has, identifier)):
        return panel_layout(options.frequency)
    if options.provider and not header.has("permno"):
        layout = factors.recognise(header, options)
    elif options.map:
        layout = (
            _providers_file(header, options)
            or own_portfolios.recognise_osap(header)
            or panel_layout(options.frequency)
        )
    else:
        layout = (
            crsp.recognise(header, options.frequency)
            or _providers_file(header, options)
            or own_portfolios.recognise_osap(header)
        )
    if layout is None:
        raise NotDataError(
            f"{header.file_name} is not a CRSP or factor file that capaxis knows. "
            f"{header.describe()} "
            "Load a stock panel with --map, your own factors with --provider and --units, a "
            "characteristic with --axis, or your own sorted portfolios with --portfolios. "
            "If each column is a stock, use --wide."
        )
    return layout


def date_column(header: Header, layout: Layout, options: LoadOptions) -> int:
    """The position of the column that dates a row."""
    mapped = column_names(options.map["date"], "--map date") if "date" in options.map else []
    return periods.date_position(header, (mapped if layout.takes_map else []) or layout.date_names)


def _providers_file(header: Header, options: LoadOptions) -> Layout | None:
    return (
        global_q.recognise(header)
        or french_portfolios.recognise(header, options)
        or factors.recognise(header, options)
    )
