"""Tell which layout a file has, from its header and the user's options."""

from capaxis._ingest.cells.expressions import column_names
from capaxis._ingest.files.table import Header, NotDataError, name_key
from capaxis._ingest.layouts import crsp, factors, periods, size_portfolios
from capaxis._ingest.layouts.layout import Layout
from capaxis._ingest.layouts.panel import CHARACTERISTIC, PANEL
from capaxis._ingest.options import LoadOptions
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
        *(*periods.DATE_NAMES, *factors.KNOWN_NAMES, *size_portfolios.KNOWN_NAMES),
    ]
    return frozenset(map(name_key, names)) - {""}


def recognise(header: Header, options: LoadOptions) -> Layout:
    if options.axis:
        return CHARACTERISTIC
    identifier = column_names(options.map.get("stock_id", "stock_id"), "--map stock_id")
    if any(map(header.has, identifier)):
        return PANEL
    if options.provider and not header.has("permno"):
        layout = factors.recognise(header, options.provider)
    elif options.map:
        layout = _providers_file(header) or PANEL
    else:
        layout = crsp.recognise(header) or _providers_file(header)
    if layout is None:
        raise NotDataError(
            f"{header.file_name} is no CRSP or factor file that capaxis knows. {header.describe()} "
            "Load a stock panel with --map, your own factors with --provider and --units, or a "
            "characteristic with --axis."
        )
    return layout


def date_column(header: Header, layout: Layout, options: LoadOptions) -> int:
    """The position of the column that dates a row."""
    mapped = column_names(options.map["date"], "--map date") if "date" in options.map else []
    return periods.date_position(header, (mapped if layout.takes_map else []) or layout.date_names)


def _providers_file(header: Header) -> Layout | None:
    return size_portfolios.recognise(header) or factors.recognise(header, None)
