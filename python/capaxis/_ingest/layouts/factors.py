"""Factor returns: French's, global-q's, Global Factor Data's, and a user's own."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from capaxis._ingest.account import counted, listed, printable, quoted
from capaxis._ingest.cells.expressions import compile_expression
from capaxis._ingest.cells.fields import Date, Field, Name, select
from capaxis._ingest.cells.names import doubt_lookalikes
from capaxis._ingest.cells.numbers import marks_that_fit
from capaxis._ingest.cells.reader import CellReader, Column
from capaxis._ingest.files.table import Header, name_key
from capaxis._ingest.layouts import periods
from capaxis._ingest.layouts.layout import Extract, Layout
from capaxis._store.engine import literal
from capaxis.errors import InputError

_WIDE_PROVIDERS = {
    "q5": ("global-q's q5 factors", ("R_F", "R_MKT", "R_ME", "R_IA", "R_ROE", "R_EG")),
    "ff5": ("French's five factors", ("Mkt-RF", "SMB", "HML", "RMW", "CMA", "RF")),
    "ff3": ("French's three factors", ("Mkt-RF", "SMB", "HML", "RF")),
    "mom": ("French's momentum factor", ("Mom",)),
}
_Q5_NAMES = {
    "R_F": "rf",
    "R_MKT": "mkt_rf",
    "R_ME": "me",
    "R_IA": "ia",
    "R_ROE": "roe",
    "R_EG": "eg",
}
_JKP_COLUMNS = ("location", "name", "freq", "weighting", "date", "ret")
_FACTOR_NAMES = ("factor", "name", "variable", "signalname", "series")
_RETURN_NAMES = ("ret", "return", "returns", "value")
_PART_OF_A_SET = {"q5": "R_MKT", "ff5": "RMW", "ff3": "Mkt-RF"}

KNOWN_NAMES = (
    *(name for _, names in _WIDE_PROVIDERS.values() for name in names),
    *(*_JKP_COLUMNS, *_FACTOR_NAMES, *_RETURN_NAMES),
)


def recognise(header: Header, provider: str | None) -> Layout | None:
    """A provider's file; with ``provider``, any file of factors, to be stored under that name."""
    known = "jkp" if header.has(*_JKP_COLUMNS) else _wide_provider(header)
    if provider is None and known is None:
        _refuse_part_of_a_set(header)
        return None
    provider = (provider or known or "").strip().lower()
    if provider != known and provider in (*_WIDE_PROVIDERS, "jkp"):
        raise InputError(
            f"--provider {provider} is kept for that provider's own file, which "
            f"{header.file_name} is not. Choose another name."
        )
    if known == "jkp":
        kind = f"Global Factor Data's {'themes' if header.has('n_factors') else 'factors'}"
        return Layout(kind, "factors", ("date",), partial(_read_jkp, provider))
    if known == provider:
        return Layout(
            _WIDE_PROVIDERS[provider][0],
            "factors",
            periods.DATE_NAMES,
            partial(_read_distributed, provider),
        )
    read = partial(_read_own, provider, "percent" if _is_frenchs(header) or known == "q5" else None)
    return Layout("a user's factors", "factors", periods.DATE_NAMES, read, takes_map=True)


def vintage_of(header: Header) -> str | None:
    found = re.search(r"(\d{6}) (CRSP|Bloomberg)", header.preamble)
    return f"{found[2]} {found[1]}" if found else None


def _is_frenchs(header: Header) -> bool:
    return "This file was created" in header.preamble


def _wide_provider(header: Header) -> str | None:
    # French's files for other regions have the same columns.
    if "Bloomberg" in header.preamble or re.search(
        "developed|emerging|europe|japan|asia_pacific|north_america", header.file_name.lower()
    ):
        return None
    for provider in ("q5", "ff5"):
        if header.has(*_WIDE_PROVIDERS[provider][1]):
            return provider
    if header.has(*_WIDE_PROVIDERS["ff3"][1]) and not (header.has("RMW") or header.has("CMA")):
        return "ff3"
    # Anyone may call a factor mom, so French's must stand alone or under his preamble.
    is_alone = set(header.keys) <= {"mom", "synthetic", *periods.DATE_NAMES, *periods.INDEX_KEYS}
    return "mom" if header.has("Mom") and (is_alone or _is_frenchs(header)) else None


def _refuse_part_of_a_set(header: Header) -> None:
    for provider, sign in _PART_OF_A_SET.items():
        if header.has(sign):
            kind, names = _WIDE_PROVIDERS[provider]
            missing = [name for name in names if not header.has(name)]
            why = f"has no column {listed(missing)}" if missing else "is not for the US"
            raise InputError(
                f"{header.file_name} looks like {kind}, but {why}. Load the US file as it is "
                "distributed, or load this one with --provider NAME --units percent|fraction."
            )


def _read_distributed(provider: str, cells: CellReader) -> Extract:
    names = _WIDE_PROVIDERS[provider][1]
    columns = {_Q5_NAMES.get(name, name): column for name in names if (column := cells.find(name))}
    known = set(map(name_key, names))
    if others := [quoted(name) for name in _factor_columns(cells) if name_key(name) not in known]:
        cells.notes.append(f"left out {listed(others)}, which --provider NAME would load")
    rows = _wide_rows(cells, columns, periods.series_return(cells, "percent"))
    return replace(_finish(cells, provider, rows), vintage=vintage_of(cells.header))


def _read_jkp(provider: str, cells: CellReader) -> Extract:
    """The returns are fractions, and already signed by `direction`."""
    fields = {"factor": (Name(), cells.find("name")), "date": (Date(), cells.find("date"))}
    fields |= {name: (Name(), cells.find(name)) for name in ("location", "weighting", "freq", "pf")}
    fields["ret"] = (periods.series_return(cells, "fraction"), cells.find("ret"))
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
    extract = _finish(cells, provider, rows, is_theme=cells.header.has("n_factors"))
    doubts = extract.doubts
    if selection["location"] != "usa":
        doubts += (f"these factors are for {quoted(selection['location'])}, not for the US.",)
    return replace(
        extract,
        vintage=printable(f"{selection['location']} {selection['weighting']}"),
        doubts=doubts,
    )


def _read_own(provider: str, units: str | None, cells: CellReader) -> Extract:
    """Long if there are columns for the factor's name and its return, and otherwise wide."""
    field = periods.series_return(cells, units)
    mapped = {
        name: compile_expression(
            cells, sql, f"--map {name}", "text" if name == "factor" else "number"
        )
        for name, sql in cells.options.map.items()
        if name != "date"
    }
    factor = mapped.get("factor") or cells.find(*_FACTOR_NAMES)
    if factor and ("factor" in mapped or not _holds_numbers(cells, factor)):
        ret = mapped.get("ret") or cells.find(*_RETURN_NAMES)
        if ret is None:
            raise InputError(
                f"{cells.header.file_name} names factors in {quoted(factor.name)}, but has no "
                f"column ret. {cells.header.describe()} Name it with --map ret=COLUMN."
            )
        dated = (Date(), periods.period_column(cells))
        rows = select(cells, {"date": dated, "factor": (Name(), factor), "ret": (field, ret)})
        rows = cells.workspace.keep(rows)
    else:
        rows = _wide_rows(cells, mapped or _numeric_columns(cells), field)
    return replace(_finish(cells, provider, rows), vintage=vintage_of(cells.header))


def _factor_columns(cells: CellReader) -> dict[str, Column]:
    """A wide file's columns, less those that date or number its rows."""
    header, columns = cells.header, {}
    date_position = periods.date_position(header)
    for position, (name, key) in enumerate(zip(header.names, header.keys, strict=True)):
        if not name or position == date_position or key in (*periods.DATE_NAMES, "synthetic"):
            continue
        column = cells.find(name)  # which refuses a name that two columns have
        if column and not (key in periods.INDEX_KEYS and _holds_row_numbers(cells, column)):
            columns[name] = column
    return columns


def _holds_row_numbers(cells: CellReader, column: Column) -> bool:
    return all(re.fullmatch(r"\d+([.,]0+)?", text.strip()) for text in cells.sample(column))


def _numeric_columns(cells: CellReader) -> dict[str, Column]:
    columns = _factor_columns(cells)
    numeric = {name: column for name, column in columns.items() if _holds_numbers(cells, column)}
    if not numeric:
        raise InputError(
            f"{cells.header.file_name} has no column of returns. {cells.header.describe()} "
            "Give a date and a column for each factor, or the columns date, factor and ret."
        )
    if texts := [name for name in columns if name not in numeric]:
        cells.notes.append(f"left out {listed(map(quoted, texts))}, which holds no numbers")
    return numeric


def _holds_numbers(cells: CellReader, column: Column) -> bool:
    sample = cells.sample(column)
    return not sample or any(map(marks_that_fit, sample))


def _wide_rows(cells: CellReader, columns: Mapping[str, Column], field: Field) -> str:
    """Stack the columns into a table of date, factor and ret."""
    fields = {f"r{number}": (field, column) for number, column in enumerate(columns.values())}
    rows = select(cells, {"date": (Date(), periods.period_column(cells)), **fields})
    return cells.workspace.keep(
        f"select date, unnest([{', '.join(map(literal, columns))}]) as factor, "
        f"unnest([{', '.join(fields)}]) as ret from ({rows})"
    )


def _finish(cells: CellReader, provider: str, rows: str, *, is_theme: bool = False) -> Extract:
    """Name the factors as --model can spell them, and check their dates and scale."""
    frequency = periods.frequency_of(cells, rows)
    factor = r"regexp_replace(trim(nfc_normalize(lower(factor)), ' .'), '[\s.+-]+', '_', 'g')"
    named = cells.workspace.keep(
        f"""select {literal(provider)} as provider, '{frequency}' as frequency,
            {periods.period_start(frequency)} as date, {factor} as factor, ret,
            {is_theme} as is_theme
        from {rows}"""
    )
    doubts = periods.check_scale(cells, named, "factor", frequency)
    doubts += periods.doubt_weekends(cells, named, frequency)
    extents = cells.workspace.rows(
        f"select factor, count(ret), max(date) filter (ret is not null) "
        f"- min(date) filter (ret is not null) from {named} group by all order by all"
    )
    for name, count, days in extents:
        if frequency == "daily" and count > 3 and days / count > 20:
            raise InputError(
                f"{cells.header.file_name} is daily, but {quoted(name)} has about one value a "
                "month or fewer. Load monthly factors from a file of their own."
            )
    if empty := [quoted(name) for name, count, _ in extents if not count]:
        doubts += (f"every value of {listed(empty)} is missing.",)
    names = [printable(name) for name, count, _ in extents if count]
    doubts += doubt_lookalikes(names, "factors")
    held = counted(len(names), f"{frequency} factor")
    cells.notes.insert(0, f"{held} of provider {provider}: {listed(names, 8)}")
    return Extract(f"from {named}", f"{provider} {frequency}", doubts=doubts)
