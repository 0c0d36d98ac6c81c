"""CRSP's daily, names and delisting tables, in the legacy layout and in CIZ."""

from collections.abc import Mapping

from capaxis._ingest.account import listed
from capaxis._ingest.cells.fields import Date, Field, Flag, Number, Whole, select
from capaxis._ingest.cells.reader import CellReader, Column
from capaxis._ingest.files.table import Header
from capaxis._ingest.layouts.layout import Extract, Layout, return_field
from capaxis.errors import InputError

_SPELLINGS = {
    "nameendt": ("nameendt", "nameenddt"),
    "secinfostartdt": ("secinfostartdt", "namedt"),
    "secinfoenddt": ("secinfoenddt", "nameenddt", "nameendt"),
    "label": ("ticker", "comnam", "issuernm"),
}
_CONSEQUENCES = {
    "retx": "Without it, dividends cannot be told from price changes.",
    "dlyretx": "Without it, dividends cannot be told from price changes.",
    "vol": "The liquidity screen needs it.",
    "dlyvol": "The liquidity screen needs it.",
    "dlydelflg": "It marks the delisting rows.",
    "exchcd": "HEXCD cannot stand in for it, as it is only the latest exchange.",
}

_PERMNO = {"permno": Whole(is_key=True)}
_LABEL = {"label": Field()}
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
_AMOUNT = Number(minimum=0, too_low="is negative. Mend the cell.", codes=(-99,))


def recognise(header: Header) -> Layout | None:
    """The layout that these columns are meant to be, even if some are missing."""
    if header.has("permno") and (header.has("mthcaldt") or header.has("mthret")):
        raise InputError(
            f"{header.file_name} is CRSP's monthly file, and the bridge needs daily rows. "
            "Export the daily stock file."
        )
    if header.has("dlycaldt") or header.has("dlyret"):
        return _CIZ_DAILY
    is_priced = header.has("prc") or header.has("shrout")
    if header.has("prc", "shrout") or (header.has("permno") and (is_priced or header.has("ret"))):
        return _LEGACY_DAILY
    if header.has("secinfostartdt") or header.has("namedt", "sharetype"):
        return _CIZ_SECURITIES
    if header.has("namedt"):
        return _LEGACY_NAMES
    if header.has("delistingdt"):
        return _CIZ_DELISTINGS
    return _LEGACY_DELISTINGS if header.has("dlstdt") or header.has("dlstcd") else None


def _return(cells: CellReader, letters: str = "ABCDE") -> Number:
    """In percent, -55 is a real return, and the code was multiplied with the rest."""
    scale = 100 if cells.options.units == "percent" else 1
    codes = tuple(scale * code for code in (-44, -55, -66, -77, -88, -99))
    return return_field(cells, letters=letters, codes=codes)


def _columns(
    cells: CellReader, required: Mapping[str, Field], optional: Mapping[str, Field]
) -> dict[str, tuple[Field, Column | None]]:
    found = {
        name: (field, cells.find(*_SPELLINGS.get(name, (name,))))
        for name, field in {**optional, **required}.items()
    }
    if missing := [name for name in required if found[name][1] is None]:
        why = _CONSEQUENCES.get(missing[0])
        raise InputError(
            f"{cells.header.file_name} looks like a CRSP file, but has no column "
            f"{listed(map(str.upper, missing), 12)}. {why + ' ' if why else ''}"
            "Export it again with all that docs/getting-data.md lists, or load a daily panel of "
            "your own making with --map."
        )
    return found


def _all_or_none(
    cells: CellReader, fields: Mapping[str, Field], *signs: str
) -> Mapping[str, Field]:
    """Fields that are required once the file has one of them, or one of ``signs``."""
    return fields if any(map(cells.header.has, signs or fields)) else {}


def _legacy_daily(cells: CellReader) -> Extract:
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
    rows = select(cells, _columns(cells, required, optional))
    return Extract(rows, "stocks", has_delistings=bool(merged_in))


def _ciz_daily(cells: CellReader) -> Extract:
    size = "shrout" if cells.header.has("shrout") else "dlycap"
    required = {
        **_PERMNO,
        **{"dlycaldt": Date(), "dlydelflg": Flag(("N", "Y"), pattern="[NY]"), "dlyprc": Number()},
        **{size: _AMOUNT, "dlyvol": _AMOUNT},
        **dict.fromkeys(("dlyret", "dlyretx"), _return(cells)),
        **_all_or_none(cells, _FLAGS),
    }
    optional = {**_LABEL, **_FLAGS, "dlycap": _AMOUNT, "shrout": _AMOUNT}
    if "sharetype" not in required:
        cells.notes.append("no classification, so the build needs stksecurityinfohist too")
    return Extract(select(cells, _columns(cells, required, optional)), "stocks")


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
    return Extract(select(cells, _columns(cells, required, {"dlretx": ret})), "legacy delistings")


def _ciz_delistings(cells: CellReader) -> Extract:
    required = {**_PERMNO, "delistingdt": Date(), "delret": _return(cells, "ASTP")}
    columns = _columns(cells, required, dict.fromkeys(("delactiontype", "delreasontype"), Flag()))
    return Extract(select(cells, columns), "CIZ delistings")


_LEGACY_DAILY = Layout(
    "CRSP daily stock data, legacy layout", "crsp_legacy_daily", ("date",), _legacy_daily
)
_LEGACY_NAMES = Layout("CRSP names, legacy layout", "crsp_legacy_names", ("namedt",), _legacy_names)
_LEGACY_DELISTINGS = Layout(
    "CRSP delistings, legacy layout", "crsp_legacy_delistings", ("dlstdt",), _legacy_delistings
)
_CIZ_DAILY = Layout(
    "CRSP daily stock data, CIZ layout", "crsp_ciz_daily", ("dlycaldt",), _ciz_daily
)
_CIZ_SECURITIES = Layout(
    "CRSP security history, CIZ layout",
    "crsp_ciz_securities",
    _SPELLINGS["secinfostartdt"],
    _ciz_securities,
)
_CIZ_DELISTINGS = Layout(
    "CRSP delistings, CIZ layout", "crsp_ciz_delistings", ("delistingdt",), _ciz_delistings
)
