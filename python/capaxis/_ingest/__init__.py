"""`load` and `undo`: users' files in, immutable Parquet and one manifest out.

files/     a container, encoding and dialect become a table of named columns
cells/     its cells become numbers, dates and text, the same way for every reader
layouts/   a vendor's columns become a raw table's
vintages/  new rows replace the stored ones that they cover
"""

from capaxis._ingest.account import LoadSummary
from capaxis._ingest.loading import load, read_factor_file
from capaxis._ingest.options import DATE_FORMATS, DECIMAL_MARKS, UNITS, LoadOptions
from capaxis._ingest.store.history import undo

__all__ = [
    "DATE_FORMATS",
    "DECIMAL_MARKS",
    "UNITS",
    "LoadOptions",
    "LoadSummary",
    "load",
    "read_factor_file",
    "undo",
]
