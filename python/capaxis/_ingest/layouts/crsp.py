"""CRSP's stock, names and delisting tables, in the legacy layout and in CIZ."""

from collections.abc import Callable, Mapping
from functools import partial

from capaxis._ingest.base.account import listed
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.layouts.layout import Extract, Layout, return_field
from capaxis._ingest.layouts.panel import dated_by_period
from capaxis._ingest.read.cells.fields import Date, Field, Flag, Number, Whole, select
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.table import Header
from capaxis.errors import InputError

_SPELLINGS = {
    "nameendt": ("nameendt", "nameenddt"),
    "secinfostartdt": ("secinfostartdt", "namedt"),
    "secinfoenddt": ("secinfoenddt", "nameenddt", "nameendt"),
    "mthcaldt": ("mthcaldt", "yyyymm"),
    "label": ("ticker",),
    "name": ("comnam", "issuernm", "securitynm"),
}
_CONSEQUENCES = {
    **dict.fromkeys(
        ("retx", "dlyretx", "mthretx"), "Without it, dividends cannot be told from price changes."
    ),
    **dict.fromkeys(("vol", "dlyvol", "mthvol"), "The liquidity screen needs it."),
    "dlydelflg": "It marks the delisting rows.",
    "exchcd": "HEXCD cannot stand in for it, as it is only the latest exchange.",
}

_PERMNO = {"permno": Whole(is_key=True)}
_LABEL = {"label": Field(), "name": Field()}
_CODES = {"shrcd": Whole(), "exchcd": Whole()}
_FLAGS = {
    "sharetype": Flag(("NS", "N/A")),
    "securitytype": Flag(("EQTY", "FUND")),
    "securitysubtype": Flag(("COM", "ETF")),
    "usincflg": Flag(("Y", "N"), pattern="[A-Z]|N/A"),
    "issuertype": Flag(("CORP", "ACOR")),
    "primaryexch": Flag(("Q", "N", "A")),
    "conditionaltype": Flag(("RW",)),
    "tradingstatusflg": Flag(("A",)),
}
_AMOUNT = Number(minimum=0, too_low="is negative. Fix the cell.", codes=(-99,))


def recognise(header: Header, frequency: str | None = None) -> Layout | None:
    """The layout that these columns are meant to be, even if some are missing."""
    if header.has("dlycaldt") or header.has("dlyret"):
        return _ciz_stocks(header, "daily", frequency)
    if header.has("mthcaldt") or header.has("mthret"):
        return _ciz_stocks(header, "monthly", frequency)
    is_priced = header.has("prc") or header.has("shrout")
    if header.has("prc", "shrout") or (header.has("permno") and (is_priced or header.has("ret"))):
        frequency = frequency or "daily"
        kind = f"CRSP {frequency} stock data, legacy layout"
        return _layout(kind, f"crsp_legacy_{frequency}", ("date",), _legacy_rows)
    if header.has("secinfostartdt") or header.has("namedt", "sharetype"):
        return _CIZ_SECURITIES
    if header.has("namedt"):
        return _LEGACY_NAMES
    if header.has("delistingdt"):
        return _CIZ_DELISTINGS
    return _LEGACY_DELISTINGS if header.has("dlstdt") or header.has("dlstcd") else None


def _ciz_stocks(header: Header, frequency: str, stated: str | None) -> Layout:
    if stated not in (None, frequency):
        raise InputError(
            f"{header.file_name} has the columns of CRSP's {frequency} file. "
            f"Load it without --frequency {stated}."
        )
    kind, table = f"CRSP {frequency} stock data, CIZ layout", f"crsp_ciz_{frequency}"
    day = STOCK_SHAPES[table].date
    return _layout(kind, table, _SPELLINGS.get(day, (day,)), partial(_ciz_rows, frequency))


def _layout(
    kind: str, table: str, date_names: tuple[str, ...], read: Callable[[CellReader], Extract]
) -> Layout:
    return Layout(kind, table, date_names, read, takes=("frequency", "overwrite"))


def _return(cells: CellReader, letters: str = "ABCDE") -> Number:
    """In percent, -55 is a real return, and the code was multiplied with the rest."""
    scale = 100 if cells.options.units == "percent" else 1
    codes = tuple(scale * code for code in (-44, -55, -66, -77, -88, -99))
    return return_field(cells, letters=letters, codes=codes)


def _columns(
    cells: CellReader, required: Mapping[str, Field], optional: Mapping[str, Field]
) -> dict[str, tuple[Field, FileColumn | None]]:
    found = {
        name: (field, cells.find(*_SPELLINGS.get(name, (name,))))
        for name, field in {**optional, **required}.items()
    }
    if missing := [name for name in required if found[name][1] is None]:
        why = _CONSEQUENCES.get(missing[0])
        raise InputError(
            f"{cells.header.file_name} looks like a CRSP file, but has no column "
            f"{listed(map(str.upper, missing), 12)}. {why + ' ' if why else ''}"
            "Export it again with all that docs/getting-data.md lists, or load a panel of "
            "your own making with --map."
        )
    return found


def _all_or_none(
    cells: CellReader, fields: Mapping[str, Field], *signs: str
) -> Mapping[str, Field]:
    """Fields that are required once the file has one of them, or one of ``signs``."""
    return fields if any(map(cells.header.has, signs or fields)) else {}


def _absent(columns: Mapping[str, tuple[Field, FileColumn | None]], *names: str) -> tuple[str, ...]:
    return tuple(name for name in names if name in columns and columns[name][1] is None)


def _legacy_rows(cells: CellReader) -> Extract:
    event = {"dlstcd": Whole(), "dlret": _return(cells, "ASTP")}
    merged_in = _all_or_none(cells, event, "dlret", "dlretx", "dlstcd")
    required = {
        **_PERMNO,
        **{"date": Date(), "prc": Number(), "vol": _AMOUNT, "shrout": _AMOUNT},
        **dict.fromkeys(("ret", "retx"), _return(cells)),
        **_all_or_none(cells, _CODES),
        **merged_in,
    }
    optional = {**_LABEL, **_CODES}
    if merged_in:
        optional |= {"dlretx": event["dlret"], "dlstdt": Date(is_required=False)}
    if "shrcd" not in required:
        cells.notes.append("no SHRCD or EXCHCD, so the build needs the names table too")
    columns = _columns(cells, required, optional)
    rows = dated_by_period(select(cells, columns), "date", cells.options.frequency)
    return Extract(rows, "stocks", has_delistings=bool(merged_in), lacks=_absent(columns, *_CODES))


def _ciz_rows(frequency: str, cells: CellReader) -> Extract:
    """A daily delisting is flagged Y. A monthly one has a letter for the kind of its return."""
    p = "dly" if frequency == "daily" else "mth"
    required = {
        **_PERMNO,
        **{f"{p}caldt": Date(), f"{p}prc": Number(), f"{p}vol": _AMOUNT},
        **{"shrout" if cells.header.has("shrout") else f"{p}cap": _AMOUNT},
        **dict.fromkeys((f"{p}ret", f"{p}retx"), _return(cells)),
        **_all_or_none(cells, _FLAGS),
    }
    optional = {**_LABEL, **_FLAGS, f"{p}cap": _AMOUNT, "shrout": _AMOUNT}
    if frequency == "daily":
        required["dlydelflg"] = Flag(("N", "Y"), pattern="[NY]")
    else:
        optional["mthdelflg"] = Flag(("N",), pattern="[A-Z]")
    if "sharetype" not in required:
        cells.notes.append("no classification, so the build needs stksecurityinfohist too")
    columns = _columns(cells, required, optional)
    for name, (field, column) in columns.items():
        if isinstance(field, Flag):
            columns[name] = field.listed(cells, column), column
    rows = dated_by_period(select(cells, columns), f"{p}caldt", frequency)
    return Extract(rows, "stocks", lacks=_absent(columns, "mthdelflg", *_FLAGS))


def _legacy_names(cells: CellReader) -> Extract:
    required = {**_PERMNO, "namedt": Date(), "nameendt": Date(is_open_ended=True), **_CODES}
    return Extract(select(cells, _columns(cells, required, _LABEL)), "legacy names")


def _ciz_securities(cells: CellReader) -> Extract:
    spell = {"secinfostartdt": Date(), "secinfoenddt": Date(is_open_ended=True)}
    columns = _columns(cells, {**_PERMNO, **spell, **_FLAGS}, _LABEL)
    return Extract(select(cells, columns), "CIZ securities")


def _legacy_delistings(cells: CellReader) -> Extract:
    ret = _return(cells, "ASTP")
    required = {**_PERMNO, "dlstdt": Date(), "dlstcd": Whole(), "dlret": ret}
    columns = _columns(cells, required, {"dlretx": ret})
    return Extract(select(cells, columns), "legacy delistings", lacks=_absent(columns, "dlretx"))


def _ciz_delistings(cells: CellReader) -> Extract:
    required = {**_PERMNO, "delistingdt": Date(), "delret": _return(cells, "ASTP")}
    reasons = dict.fromkeys(("delactiontype", "delreasontype"), Flag())
    columns = _columns(cells, required, reasons)
    return Extract(select(cells, columns), "CIZ delistings", lacks=_absent(columns, *reasons))


_LEGACY_NAMES = _layout(
    "CRSP names, legacy layout", "crsp_legacy_names", ("namedt",), _legacy_names
)
_LEGACY_DELISTINGS = _layout(
    "CRSP delistings, legacy layout", "crsp_legacy_delistings", ("dlstdt",), _legacy_delistings
)
_CIZ_SECURITIES = _layout(
    "CRSP security history, CIZ layout",
    "crsp_ciz_securities",
    _SPELLINGS["secinfostartdt"],
    _ciz_securities,
)
_CIZ_DELISTINGS = _layout(
    "CRSP delistings, CIZ layout", "crsp_ciz_delistings", ("delistingdt",), _ciz_delistings
)
