"""`load`, `unload`, `undo` and `redo`: users' files in, immutable Parquet and one manifest out.

A file passes through four rooms, and no room imports a later one. All may use base/.

read/     bytes become a table of named columns, and its cells numbers, dates and text
layouts/  whose file is this? Its columns become a raw table's
checks/   can it be true?
store/    new rows replace the stored ones that they cover
"""

from capaxis._ingest.base.account import LoadSummary
from capaxis._ingest.base.options import DATE_FORMATS, DECIMAL_MARKS, UNITS, LoadOptions
from capaxis._ingest.loading import load, read_factor_file
from capaxis._ingest.store.history import redo, undo
from capaxis._ingest.store.unloading import unload

__all__ = [
    "DATE_FORMATS",
    "DECIMAL_MARKS",
    "UNITS",
    "LoadOptions",
    "LoadSummary",
    "load",
    "read_factor_file",
    "redo",
    "undo",
    "unload",
]
