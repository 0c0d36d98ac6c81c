"""`load`, `unload`, `undo` and `redo`: users' files in, immutable Parquet and one manifest out.

A file passes through four rooms, and no room imports a later one. All may use base/.

read/     bytes become a table of named columns, and its cells numbers, dates and text
layouts/  whose file is this? Its columns become a raw table's
checks/   can it be true?
store/    new rows are merged with the stored ones, or replace them
"""

from capaxis._ingest.base.account import LoadSummary
from capaxis._ingest.base.options import DATE_FORMATS, DECIMAL_MARKS, UNITS, LoadOptions
from capaxis._ingest.loading import load
from capaxis._ingest.one_call import (
    CheckedPanel,
    SignalFile,
    check_panel,
    read_factor_file,
    read_signals,
)
from capaxis._ingest.store.history import redo, undo
from capaxis._ingest.store.unloading import unload

__all__ = [
    "DATE_FORMATS",
    "DECIMAL_MARKS",
    "UNITS",
    "CheckedPanel",
    "LoadOptions",
    "LoadSummary",
    "SignalFile",
    "check_panel",
    "load",
    "read_factor_file",
    "read_signals",
    "redo",
    "undo",
    "unload",
]
