"""CRSP's stock, names and delisting tables, in the legacy layout and in CIZ."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

from capaxis._ingest.base.account import listed
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.layouts.layout import Extract, Layout, refuse_unless_correction, return_field
from capaxis._ingest.layouts.panel import dated_by_period
from capaxis._ingest.read.cells.fields import Date, Field, Fields, Flag, Number, Whole, select
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.table import Header
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError

_SPELLINGS = {
    "nameendt": ("nameendt", "nameenddt"),
    "secinfostartdt": ("secinfostartdt", "namedt"),
    "secinfoenddt": ("secinfoenddt", "nameenddt", "nameendt"),
    "mthcaldt": ("mthcaldt", "yyyymm"),
    "label": ("ticker",),
    "name": ("comnam", "issuernm", "securitynm"),
}
_WITHOUT = {
    **dict.fromkeys(
        ("retx", "dlyretx", "mthretx"),
        "dividends count as price changes, which shifts weights slightly between formations",
    ),
    **dict.fromkeys(
        ("vol", "dlyvol", "mthvol", "dlyprc", "mthprc"),
        "there is no liquidity screen, and the least traded stocks stay in",
    ),
    "dlstcd": "each DLRET marks a delisting; one with no return is missed, and cannot be imputed",
    "dlydelflg": "a row with a return but no cap and no trade is taken for a delisting; one with "
    "no return may be missed",
    "mthdelflg": "delistings are known only from stkdelists, although MthRet holds their returns",
}
"""The columns that we can do without, and what follows."""

_ADMITS = {
    **dict.fromkeys(("shrcd", "securitytype"), "funds"),
    **dict.fromkeys(("exchcd", "primaryexch"), "stocks of other exchanges"),
    "sharetype": "depositary receipts",
    "securitysubtype": "shares other than common stock",
    "usincflg": "foreign companies",
    "issuertype": "REITs",
    "conditionaltype": "when-issued shares",
    "tradingstatusflg": "halted stocks",
}
"""What each column of the classification keeps out of the universe."""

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
# An ordinary row with no price has no return either. A delisting row may have a later price,
# from outside the exchanges.
_IS_DELISTING_ROW = """coalesce(dlycap, dlyprc * shrout, 0) = 0 and (
    tradingstatusflg::varchar = 'D'
    or dlyret is not null and (
        coalesce(dlyprc, 0) = 0 or dlyvol is null and coalesce(primaryexch::varchar, 'X') = 'X'
    )
)"""


def recognise(header: Header, frequency: str | None = None) -> Layout | None:
    """The layout that these columns are meant to be, even if some are missing."""
    if header.has("dlycaldt") or header.has("dlyret"):
        return _ciz_stocks(header, "daily", frequency)
    if header.has("mthcaldt") or header.has("mthret"):
        return _ciz_stocks(header, "monthly", frequency)
    is_priced = any(map(header.has, ("prc", "shrout", "vol", "retx")))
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
    return _LEGACY_DELISTINGS if any(map(header.has, ("dlstdt", "dlstcd", "dlret"))) else None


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
        refuse_unless_correction(
            cells,
            {name: column for name, (_, column) in found.items()},
            f"{cells.header.file_name} looks like a CRSP file, but has no column "
            f"{listed(map(str.upper, missing), 12)}. Export it again with the columns that "
            "docs/crsp.md lists.",
        )
    return found


def _absent(cells: CellReader, columns: Fields) -> tuple[str, ...]:
    """The raw columns that the file lacks. The account says what each lack means."""
    absent = [name for name, (_, column) in columns.items() if column is None]
    cells.notes += [
        f"no {name.upper()}, so {_WITHOUT[name]}" for name in absent if name in _WITHOUT
    ]
    return tuple(name for name in absent if name not in (*_LABEL, "dlstdt"))


def _classified(
    cells: CellReader, rows: str, codes: Collection[str], lacks: Collection[str]
) -> str:
    """``rows``, in which a code that the file lacks admits every stock, unless it lacks all."""
    absent = [name for name in codes if name in lacks]
    history, any_code = ("dsenames", 999) if "shrcd" in codes else ("stksecurityinfohist", "'*'")
    if len(absent) == len(codes):
        cells.notes.append(f"no share or exchange codes, so the build needs {history} too")
    if len(absent) in (0, len(codes)):
        return rows
    cost = (
        f"no {listed(map(str.upper, absent), 8)}, so the universe may include "
        f"{listed((_ADMITS[name] for name in absent), 8)}. To keep them out, load a whole {history}"
    )
    if set(absent) <= {"conditionaltype", "tradingstatusflg"}:  # few stocks, and briefly
        cells.notes.append(cost)
    else:
        cells.notices.append(f"{cells.header.file_name} has {cost}.")
    return (
        f"select * replace ({', '.join(f'{any_code} as {name}' for name in absent)}) from ({rows})"
    )


def _payment_date(cells: CellReader) -> Fields:
    """DLPDT, which is 0 where there is none. It says something only beside DLSTDT."""
    column = cells.find("dlpdt") if cells.header.has("dlstdt") else None
    if column and not column.is_temporal:
        text = f"nullif(regexp_replace({column.as_text}, '^0([.]0*)?$', ''), '')"
        column = cells.derive(column.name, text)
    return {"dlpdt": (Date(is_required=False), column)}


def _legacy_rows(cells: CellReader) -> Extract:
    required = {
        **_PERMNO,
        "date": Date(),
        "prc": Number(),
        "shrout": _AMOUNT,
        "ret": _return(cells),
    }
    optional = {**_LABEL, **_CODES, "vol": _AMOUNT, "retx": _return(cells)}
    has_delistings = any(map(cells.header.has, ("dlret", "dlretx", "dlstcd")))
    if has_delistings:
        required["dlret"] = optional["dlretx"] = _return(cells, "ASTP")
        optional |= {"dlstcd": Whole(), "dlstdt": Date(is_required=False)}
    columns = {
        **_columns(cells, required, optional),
        **(_payment_date(cells) if has_delistings else {}),
    }
    raw_columns = RAW_TABLES["crsp_legacy_daily"].columns
    lacks = tuple(name for name in _absent(cells, columns) if name in raw_columns)
    rows = _classified(cells, select(cells, columns), _CODES, lacks)
    rows = dated_by_period(rows, "date", cells.options.frequency)
    return Extract(rows, "stocks", has_delistings=has_delistings, lacks=lacks)


def _ciz_rows(frequency: str, cells: CellReader) -> Extract:
    """A daily delisting is flagged Y. A monthly one has a letter for the kind of its return."""
    p = "dly" if frequency == "daily" else "mth"
    amounts = {f"{p}cap": _AMOUNT, f"{p}prc": Number(), "shrout": _AMOUNT, f"{p}vol": _AMOUNT}
    has_shares = cells.header.has("shrout") and not cells.header.has(f"{p}cap")
    required = {
        **_PERMNO,
        **{f"{p}caldt": Date(), f"{p}ret": _return(cells)},
        **{name: amounts[name] for name in ((f"{p}prc", "shrout") if has_shares else (f"{p}cap",))},
    }
    flag = Flag(("N", "Y"), pattern="[NY]") if p == "dly" else Flag(("N",), pattern="[A-Z]")
    optional = {**_LABEL, **_FLAGS, **amounts, f"{p}retx": _return(cells), f"{p}delflg": flag}
    columns = _columns(cells, required, optional)
    for name, (field, column) in columns.items():
        if isinstance(field, Flag):
            columns[name] = field.listed(cells, column), column
    lacks = _absent(cells, columns)
    rows = select(cells, columns)
    if "dlydelflg" in lacks and not cells.incomplete:
        rows = f"select * replace (if({_IS_DELISTING_ROW}, 'Y', 'N') as dlydelflg) from ({rows})"
    rows = dated_by_period(_classified(cells, rows, _FLAGS, lacks), f"{p}caldt", frequency)
    return Extract(rows, "stocks", lacks=lacks)


def _spells(cells: CellReader, dates: Mapping[str, Field], codes: Mapping[str, Field]) -> str:
    has_a_code = any(map(cells.header.has, codes))
    required = {**_PERMNO, **dates, **({} if has_a_code else codes)}
    columns = _columns(cells, required, {**_LABEL, **codes})
    return _classified(cells, select(cells, columns), codes, _absent(cells, columns))


def _legacy_names(cells: CellReader) -> Extract:
    dates = {"namedt": Date(), "nameendt": Date(is_open_ended=True)}
    return Extract(_spells(cells, dates, _CODES), "legacy names")


def _ciz_securities(cells: CellReader) -> Extract:
    dates = {"secinfostartdt": Date(), "secinfoenddt": Date(is_open_ended=True)}
    return Extract(_spells(cells, dates, _FLAGS), "CIZ securities")


def _legacy_delistings(cells: CellReader) -> Extract:
    ret = _return(cells, "ASTP")
    required = {**_PERMNO, "dlstdt": Date(), "dlret": ret}
    optional = {"dlstcd": Whole(), "dlretx": ret}
    columns = {**_columns(cells, required, optional), **_payment_date(cells)}
    rows, lacks = select(cells, columns), _absent(cells, columns)
    if "dlstcd" in lacks:  # the table has a row for each stock that is still listed, too
        rows = f"from ({rows}) where dlret is not null"
    return Extract(rows, "legacy delistings", lacks=lacks)


def _ciz_delistings(cells: CellReader) -> Extract:
    required = {**_PERMNO, "delistingdt": Date(), "delret": _return(cells, "ASTP")}
    columns = _columns(cells, required, dict.fromkeys(("delactiontype", "delreasontype"), Flag()))
    return Extract(select(cells, columns), "CIZ delistings", lacks=_absent(cells, columns))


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
