"""Jensen, Kelly and Pedersen's stock file, which is a whole monthly panel."""

from dataclasses import replace

from capaxis._ingest.base.account import listed
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.layouts.layout import Extract, Layout
from capaxis._ingest.layouts.panel import panel_layout
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._ingest.read.table import Header
from capaxis.errors import InputError

# Returns are total ones, and caps are in millions. Both are in dollars, whatever the country.
_COLUMNS = {"stock_id": "id", "date": "eom", "market_cap": "me * 1e6", "currency": "'USD'"}
_SCREENS = ("primary_sec", "common", "obs_main", "exch_main")
_PANEL = panel_layout("monthly")


def recognise(header: Header, options: LoadOptions) -> Layout | None:
    """With --map stock_id, the user describes the file in our place."""
    is_theirs = header.has("id", "eom", "me") and any(map(header.has, ("excntry", *_SCREENS)))
    if not is_theirs or "stock_id" in options.map:
        return None
    if options.frequency == "daily":
        raise InputError(f"{header.file_name} is monthly. Load it without --frequency daily.")
    kind = "Jensen, Kelly and Pedersen's monthly stock panel"
    return replace(_PANEL, kind=kind, date_names=("eom",), read=_read)


def _read(cells: CellReader) -> Extract:
    header, given, columns = cells.header, cells.options.map, dict(_COLUMNS)
    if not (header.has("ret") or "ret" in given):
        raise InputError(
            f"{header.file_name} has no column ret, the month's total return. Export it too: "
            "ret_exc lacks the risk-free rate, and ret_exc_lead1m is the next month's."
        )
    screens = [name for name in _SCREENS if header.has(name)]
    if screens and "is_eligible" not in given:
        columns["is_eligible"] = " and ".join(f"coalesce({name} = 1, false)" for name in screens)
        cells.notes.append(f"a stock may be bought where these are 1: {listed(screens)}")
    if (
        absent := [name for name in _SCREENS if name not in screens]
    ) and "is_eligible" not in given:
        cells.notes.append(f"no {listed(absent)}, so the export is taken to be screened on that")
    cells.options = replace(cells.options, map=columns | dict(given), frequency="monthly")
    extract = _PANEL.read(cells)
    assert isinstance(extract, Extract)
    return extract
