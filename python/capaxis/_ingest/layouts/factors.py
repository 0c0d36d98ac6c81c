"""Factor returns: French's, global-q's, Global Factor Data's, and a user's own."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from capaxis._ingest.base.account import listed, printable, quoted
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.layouts import french, periods
from capaxis._ingest.layouts.layout import Extract, Layout, Returns, series_return
from capaxis._ingest.read.cells.expressions import column_names, compile_expression
from capaxis._ingest.read.cells.fields import (
    Date,
    Field,
    Identifier,
    Number,
    select,
    select_stacked,
)
from capaxis._ingest.read.cells.names import doubt_lookalikes
from capaxis._ingest.read.cells.numbers import marks_that_fit
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.table import Header, NotDataError, name_key
from capaxis._store.engine import literal
from capaxis._store.sorts import REGIONS, US, regional_provider
from capaxis._text import counted
from capaxis.errors import InputError

_WIDE_PROVIDERS = {
    "q5": ("global-q's q5 factors", ("R_F", "R_MKT", "R_ME", "R_IA", "R_ROE", "R_EG")),
    "ff5": ("French's five factors", ("Mkt-RF", "SMB", "HML", "RMW", "CMA", "RF")),
    "ff3": ("French's three factors", ("Mkt-RF", "SMB", "HML", "RF")),
    "mom": ("French's momentum factor", ("Mom",)),
}
_FRENCHS = ("ff5", "ff3", "mom")
_RENAMED = {
    "R_F": "rf",
    "R_MKT": "mkt_rf",
    "R_ME": "me",
    "R_IA": "ia",
    "R_ROE": "roe",
    "R_EG": "eg",
    "WML": "mom",
}
_JKP_COLUMNS = ("location", "name", "freq", "weighting", "date", "ret")
_FACTOR_NAMES = ("factor", "name", "variable", "signalname", "series")
_RETURN_NAMES = ("ret", "return", "returns", "value")
_PART_OF_A_SET = {"q5": "R_MKT", "ff5": "RMW", "ff3": "Mkt-RF"}
_TAKES: tuple[str, ...] = ("frequency", "overwrite")

KNOWN_NAMES = (
    *(name for _, names in _WIDE_PROVIDERS.values() for name in names),
    *(*_JKP_COLUMNS, *_FACTOR_NAMES, *_RETURN_NAMES, "WML"),
)


def recognise(header: Header, options: LoadOptions) -> Layout | None:
    """A provider's file; with --provider, any file of factors, to be stored under that name."""
    known = "jkp" if header.has(*_JKP_COLUMNS) else _wide_provider(header)
    if options.provider:
        provider = options.provider.strip().lower()
        if known in _FRENCHS and french.is_abroad(header):
            known = None
        if provider != known and provider in (*_WIDE_PROVIDERS, "jkp"):
            raise InputError(
                f"--provider {provider} is kept for that provider's own file for the US, which "
                f"{header.file_name} is not. Choose another name."
            )
    elif known:
        provider = known
    else:
        _refuse_part_of_a_set(header)
        return None
    if known == "jkp":
        kind = f"Global Factor Data's {'themes' if header.has('n_factors') else 'factors'}"
        return Layout(kind, "factors", ("date",), partial(_read_jkp, provider), takes=_TAKES)
    if known == provider:
        return _distributed(header, options, provider)
    units = "percent" if french.is_frenchs(header) or known == "q5" else None
    read = partial(_read_own, provider, units)
    return Layout(
        "a user's factors",
        "factors",
        periods.DATE_NAMES,
        read,
        takes_map=True,
        takes=(*_TAKES, "rf_per"),
    )


def _wide_provider(header: Header) -> str | None:
    for provider in ("q5", "ff5"):
        if header.has(*_WIDE_PROVIDERS[provider][1]):
            return provider
    if header.has(*_WIDE_PROVIDERS["ff3"][1]) and not (header.has("RMW") or header.has("CMA")):
        return "ff3"
    # Anyone may call a factor mom, so French's must stand alone or under his preamble.
    others = set(header.keys) - {"synthetic", *periods.DATE_NAMES, *periods.INDEX_KEYS}
    is_momentum = len(others & {"mom", "wml"}) == 1
    return "mom" if is_momentum and (len(others) == 1 or french.is_frenchs(header)) else None


def _refuse_part_of_a_set(header: Header) -> None:
    for provider, sign in _PART_OF_A_SET.items():
        if header.has(sign):
            kind, names = _WIDE_PROVIDERS[provider]
            missing = [name for name in names if not header.has(name)]
            raise InputError(
                f"{header.file_name} looks like {kind}, but has no column {listed(missing)}. Load "
                "the file as it is distributed, or load this one with --provider NAME and "
                "--units percent or --units fraction."
            )


def _distributed(header: Header, options: LoadOptions, provider: str) -> Layout:
    kind, names = _WIDE_PROVIDERS[provider]
    region, takes = US, _TAKES
    if provider in _FRENCHS:
        region, takes = french.region_of(header, options), (*_TAKES, "region")
    if provider == "mom" and header.has("WML"):  # its name outside the US
        if region == US and not options.region:
            raise NotDataError(
                f"{french.unknown_region(header)} If the factor is your own, give --provider NAME "
                "and --units."
            )
        names = ("WML",)
    read = partial(_read_distributed, regional_provider(provider, region), names)
    kind += f", for {REGIONS[region]}" * (region != US)
    return Layout(kind, "factors", periods.DATE_NAMES, read, takes=takes)


def _read_distributed(provider: str, names: Collection[str], cells: CellReader) -> Returns:
    columns = {_RENAMED.get(name, name): column for name in names if (column := cells.find(name))}
    known = set(map(name_key, names))
    if others := [quoted(name) for name in value_columns(cells) if name_key(name) not in known]:
        cells.notes.append(f"left out {listed(others)}, which --provider NAME would load")
    field = series_return(cells, "percent")
    rows = _wide_rows(cells, columns, field)
    vintage, doubts = french.vintage_of(cells.header), []
    if provider in _FRENCHS and not (vintage or cells.options.region):
        (first,) = cells.workspace.row(f"select strftime(min(date), '%Y-%m') from {rows}")
        if first == ("1990-11" if provider == "mom" else "1990-07"):
            doubts.append(
                f"taken as US factors, but they start in {first}, as French's factors for other "
                "regions do. To settle it, run `capaxis undo` and load them with --region, "
                "such as --region japan or --region us."
            )
    return _finish(cells, provider, rows, field, vintage, doubts)


def _read_jkp(provider: str, cells: CellReader) -> Returns:
    """The returns are fractions, and already signed by `direction`."""
    fields = {"factor": (Identifier(), cells.find("name")), "date": (Date(), cells.find("date"))}
    fields |= {
        name: (Identifier(), cells.find(name)) for name in ("location", "weighting", "freq", "pf")
    }
    field = series_return(cells, "fraction")
    fields["ret"] = (field, cells.find("ret"))
    rows = cells.workspace.keep(select(cells, fields))
    selection = {}
    for name in ("location", "weighting", "freq", "pf"):
        values = cells.workspace.values(
            f"select distinct nfc_normalize(lower({name})) from {rows} order by all"
        )
        if len(values) > 1:
            raise InputError(
                f"{cells.header.file_name} has several values of {name} "
                f"({listed(map(quoted, values))}). "
                f'Choose one, as in --where "{name} = {quoted(values[0])}".'
            )
        selection[name] = values[0] if values else ""
    doubts = []
    if selection["location"] != "usa":
        doubts.append(f"these factors are for {quoted(selection['location'])}, not for the US.")
    vintage = printable(f"{selection['location']} {selection['weighting']}")
    is_theme = cells.header.has("n_factors")
    return _finish(cells, provider, rows, field, vintage, doubts, is_theme=is_theme)


def _read_own(provider: str, units: str | None, cells: CellReader) -> Returns:
    """Long if there are columns for the factor's name and its return, and otherwise wide."""
    field = series_return(cells, units)
    mapped = {
        name: compile_expression(
            cells, sql, f"--map {name}", "text" if name == "factor" else "number"
        )
        for name, sql in cells.options.map.items()
        if name != "date"
    }
    factor = mapped.get("factor") or cells.find(*_FACTOR_NAMES)
    if factor and ("factor" in mapped or not holds_numbers(cells, factor)):
        ret = mapped.get("ret") or cells.find(*_RETURN_NAMES)
        if ret is None:
            raise InputError(
                f"{cells.header.file_name} names factors in {quoted(factor.name)}, but has no "
                f"column ret. {cells.header.describe()} Name it with --map ret=COLUMN."
            )
        dated = (Date(), periods.period_column(cells))
        rows = select(cells, {"date": dated, "factor": (Identifier(), factor), "ret": (field, ret)})
        rows = cells.workspace.keep(rows)
    else:
        rows = _wide_rows(cells, mapped or _numeric_columns(cells), field)
    return _finish(cells, provider, rows, field, french.vintage_of(cells.header), is_users=True)


def value_columns(cells: CellReader) -> dict[str, FileColumn]:
    """A wide file's columns, less those that date or number its rows."""
    header, columns = cells.header, {}
    date_position = periods.date_position(header)
    in_date = column_names(cells.options.map.get("date", "date"), "--map date")
    left_out = {*periods.DATE_NAMES, *map(name_key, in_date), "synthetic"}
    for position, (name, key) in enumerate(zip(header.names, header.keys, strict=True)):
        if not name or position == date_position or key in left_out:
            continue
        column = cells.find(name)  # which refuses a name that two columns have
        if column and not (key in periods.INDEX_KEYS and _holds_codes(cells, column)):
            columns[name] = column
    return columns


def _holds_codes(cells: CellReader, column: FileColumn) -> bool:
    """Whether it holds only whole numbers, as a row's number or a market's code is."""
    return all(re.fullmatch(r"\d+([.,]0+)?", text.strip()) for text in cells.sample(column))


def _numeric_columns(cells: CellReader) -> dict[str, FileColumn]:
    columns = value_columns(cells)
    before_date = cells.columns[: periods.date_position(cells.header)]
    numeric = {
        name: column
        for name, column in columns.items()
        if holds_numbers(cells, column)
        and not (column in before_date and cells.sample(column) and _holds_codes(cells, column))
    }
    if not numeric:
        raise InputError(
            f"{cells.header.file_name} has no column of returns. {cells.header.describe()} "
            "Give a date and a column for each factor, or the columns date, factor and ret."
        )
    if others := [name for name in columns if name not in numeric]:
        cells.notes.append(f"left out {listed(map(quoted, others))}, which holds no returns")
    return numeric


def holds_numbers(cells: CellReader, column: FileColumn) -> bool:
    sample = cells.sample(column)
    return not sample or any(map(marks_that_fit, sample))


def _wide_rows(cells: CellReader, columns: Mapping[str, FileColumn], field: Field) -> str:
    """Stack the columns into a table of date, factor and ret."""
    rows = select_stacked(cells, {"date": (Date(), periods.period_column(cells))}, columns, field)
    return cells.workspace.keep(f"select date, name as factor, value as ret from ({rows})")


def _finish(
    cells: CellReader,
    provider: str,
    rows: str,
    field: Number,
    vintage: str | None,
    doubts: Sequence[str] = (),
    *,
    is_theme: bool = False,
    is_users: bool = False,
) -> Returns:
    """Name the factors as --model can spell them."""
    factor = r"regexp_replace(trim(nfc_normalize(lower(written)), ' .'), '[\s.+-]+', '_', 'g')"
    named = cells.workspace.keep(
        f"""select date, names.factor, ret from {rows} as rows
        join (
            select written, {factor} as factor from (select distinct factor as written from {rows})
        ) as names on rows.factor = written"""
    )
    counts = cells.workspace.rows(
        f"select factor, count(ret) from {named} group by all order by all"
    )
    if empty := [quoted(name) for name, count in counts if not count]:
        doubts = (*doubts, f"every value of {listed(empty)} is missing.")
    names = [printable(name) for name, count in counts if count]

    def at(frequency: str) -> Extract:
        held = counted(len(names), f"{frequency} factor")
        cells.notes.insert(0, f"{held} of provider {provider}: {listed(names, 8)}")
        ret = periods.rate_per_period(cells, "factor", frequency) if is_users else "ret"
        if is_users and cells.options.rf_per == "year" and "rf" in names:
            cells.notes.append(f"divided rf by {periods.PERIODS_IN_A_YEAR[frequency]}")
        return Extract(
            f"""select {literal(provider)} as provider, '{frequency}' as frequency,
                {periods.period_start(frequency)} as date, factor, {ret} as ret,
                {is_theme} as is_theme
            from {named}""",
            f"{provider} {frequency}",
            vintage,
            doubts=(*doubts, *doubt_lookalikes(names, "factors")),
        )

    return Returns(named, "factor", f"provider = {literal(provider)}", field, at, is_users=is_users)
