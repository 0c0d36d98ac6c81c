"""What all layouts share."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from capaxis._ingest.base.account import listed, quoted
from capaxis._ingest.read.cells.expressions import Kind, compile_expression
from capaxis._ingest.read.cells.fields import Date, Field, Number, Truth
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.table import Sheet
from capaxis._store.raw import RAW_TABLES, STOCK_TABLES
from capaxis.errors import InputError

_PERCENT_ADVICE = "If the returns are in percent, give --units percent. "
MISSING_CODES = (-99, -99.9, -99.99, -99.999, -999, -999.9, -999.99, -9999, -9999.99, -99999)
# In fractions, CRSP's codes are impossible too, as are French's after a division by 100.
_CODES_IN_FRACTIONS = (-44, -55, -66, -77, -88, -0.9999, -99.99 / 100, -9.99)

LAYOUT_OPTIONS = {
    "frequency": "stock, factor and portfolio files",
    "rf_per": "your own factors",
    "portfolios": "your own sorted portfolios",
    "sort": "deciles that do not say what they are sorted on",
    "region": "French's factors and sorted portfolios",
    "overwrite": "stock panels, factors, sorted portfolios and characteristics",
}
"""The options that only some layouts read, and the files that each is for."""


@dataclass(frozen=True)
class Extract:
    """A query for one file's rows of a raw table. It may have further columns."""

    select: str
    series: str  # what a later load must hold to replace them, such as "stocks" or "ff3 daily"
    vintage: str | None = None
    has_delistings: bool = False  # a legacy export with the delisting table merged in
    doubts: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()  # raw columns that the file does not have


@dataclass(frozen=True)
class Returns:
    """A file's factors or portfolios, until the checks have told whether they are daily or monthly.

    ``rows`` is a relation with `date` as the file has it, and `ret` as a fraction.
    """

    rows: str
    name: str  # SQL for the name of a row's series, over ``rows`` and over the raw table
    family: str  # SQL that picks the rows of the raw table which these may revise
    field: Number  # which read the returns
    at: Callable[[str], Extract]  # the raw table's rows at a frequency
    is_grid: bool = False  # a two-way sort, whose corner may hold one firm
    is_users: bool = False  # of the user's own making


@dataclass(frozen=True)
class Layout:
    kind: str  # in words, for the account
    table: str
    date_names: tuple[str, ...]  # what the column that dates a row may be called
    read: Callable[[CellReader], Extract | Returns]
    takes_map: bool = False
    takes: tuple[str, ...] = ()  # those of LAYOUT_OPTIONS that it reads
    # Where each file is one sort: the columns that its names give all its rows, and the position
    # of a column that is named after the sort. Files that differ only in these are read as one.
    labels: Callable[[Sheet], dict[str, str]] | None = None
    own_column: int | None = None


def return_field(cells: CellReader, *, letters: str = "", codes: tuple[float, ...] = ()) -> Number:
    """A stock's return, in the units that the user stated."""
    units = "" if cells.options.units == "percent" else _PERCENT_ADVICE
    return Number(
        minimum=-1,
        too_low=f"is a loss of over 100%. {units}"
        "If it is a code for a missing value, empty the cell.",
        letters=letters,
        codes=codes,
        per_unit=100 if cells.options.units == "percent" else 1,
    )


def series_return(cells: CellReader, units: str | None) -> Number:
    """A factor's or portfolio's return. The user's --units overrule the provider's ``units``."""
    units = cells.options.units or units
    if units is None:
        raise InputError(
            f"{cells.header.file_name} does not say whether 1.5 is 1.5% or 150%. "
            "Give --units percent or --units fraction."
        )
    if units == "percent":
        return Number(codes=MISSING_CODES, per_unit=100)
    return Number(codes=(*MISSING_CODES, *_CODES_IN_FRACTIONS), per_unit=1)


def mapped_columns(
    cells: CellReader, fields: Mapping[str, Field], *, required: Collection[str]
) -> dict[str, tuple[Field, FileColumn | None]]:
    """Each field's column: what --map computes, or else the one that has its name."""
    expressions = cells.options.map
    if unknown := sorted(expressions.keys() - fields.keys()):
        raise InputError(
            f"--map has no column {quoted(unknown[0])}. Choose from: {', '.join(fields)}."
        )
    columns = {
        name: compile_expression(cells, expressions[name], f"--map {name}", _kind(field))
        if name in expressions
        else cells.find(name)
        for name, field in fields.items()
    }
    if missing := [name for name in required if columns[name] is None]:
        refuse_unless_correction(
            cells,
            columns,
            f"{cells.header.file_name} has no column {listed(missing)}. {cells.header.describe()} "
            f"Say where to find it, as in --map {missing[0]}=COLUMN."
            + _other_sources(cells, missing),
        )
    return {name: (field, columns[name]) for name, field in fields.items()}


def refuse_unless_correction(
    cells: CellReader, columns: Mapping[str, object], message: str
) -> None:
    """A correction of stored stock rows needs only the stock, the date and what it changes.

    The store gives the ``message`` if the file turns out to have other rows too.
    """
    present = {name for name, column in columns.items() if column}
    if not cells.options.may_be_correction or not any(
        set(table.key) <= present and present & table.columns.keys() - set(table.key)
        for table in map(RAW_TABLES.__getitem__, STOCK_TABLES)
    ):
        raise InputError(message)
    cells.incomplete = message


def _other_sources(cells: CellReader, missing: Collection[str]) -> str:
    """Advice for columns that files often hold in another way."""
    if cells.options.wide:
        return f" Or give its sheet, as in --wide {next(iter(missing))}=FILE."
    if "stock_id" in missing:
        return (
            " If each file is one stock, --map stock_id=file_stem takes it from the file's name. "
            "If each column is one stock, use --wide."
        )
    if "date" in missing:
        return " If each file is one day, --map date=file_date takes it from the file's name."
    return ""


def _kind(field: Field) -> Kind:
    kinds: dict[type[Field], Kind] = {Number: "number", Date: "date", Truth: "boolean"}
    return kinds.get(type(field), "text")
