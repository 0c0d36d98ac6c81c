"""Portfolios with a row or a column a bucket: a user's, or Open Source Asset Pricing's."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from capaxis._ingest.base.account import listed, printable, quoted
from capaxis._ingest.base.options import require_name
from capaxis._ingest.base.relations import read_raw
from capaxis._ingest.layouts import periods
from capaxis._ingest.layouts.factors import value_columns
from capaxis._ingest.layouts.layout import (
    Extract,
    Layout,
    Returns,
    mapped_columns,
    return_field,
    series_return,
)
from capaxis._ingest.read.cells.expressions import compile_expression
from capaxis._ingest.read.cells.fields import (
    Date,
    Field,
    Identifier,
    Number,
    select,
    select_stacked,
)
from capaxis._ingest.read.cells.numbers import marks_that_fit
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._ingest.read.stacks import from_names
from capaxis._ingest.read.table import Header, Sheet
from capaxis._store.engine import literal
from capaxis._store.sorts import OSAP, SIZE, SORTS, US
from capaxis._text import counted
from capaxis.errors import InputError

_NUMBERED = re.compile(r"(\D*?)(^-\d{1,9}|\d{1,9})")  # 3, -1, Q3, D03, decile-3
_RANK_WORDS = {
    **dict.fromkeys(("lo", "low", "lowest", "small"), 1),
    **dict.fromkeys(("mid", "med", "medium", "middle", "neutral"), 2),
    **dict.fromkeys(("hi", "high", "highest", "big", "large"), 3),
}
_SPREAD = re.compile(r"(port)?(ls|hml|spread|long.?short)|\D*\d+ ?- ?\D*0?1|h\w* ?- ?l\w*", re.I)
_SORT_NAMES = ("axis", "signalname", "signal", "sort", "anomaly")
_OSAP_LONG, _OSAP_WIDE = ("signalname", "port", "date", "ret"), ("date", "port01", "portLS")

KNOWN_NAMES = (*_OSAP_LONG, *_OSAP_WIDE)


def recognise_osap(header: Header) -> Layout | None:
    if not _is_osaps(header):
        return None
    return replace(
        OWN_PORTFOLIOS,
        kind="Open Source Asset Pricing's portfolios",
        takes=("frequency", "overwrite"),
        labels=None if header.has("signalname") else _named_by_file,
    )


def _is_osaps(header: Header) -> bool:
    return header.has(*_OSAP_LONG) or header.has(*_OSAP_WIDE)


def _named_by_file(sheet: Sheet) -> dict[str, str]:
    (stem,) = from_names([sheet], "file_stem")
    if stem.startswith("DataFrame("):
        raise InputError(f"{stem} does not name its signal. Give that with --portfolios NAME.")
    return {"signalname": stem.removesuffix("_ret")}


def _read(cells: CellReader) -> Returns:
    """With --portfolios they are the user's, and otherwise Open Source Asset Pricing's."""
    name, region = (cells.options.portfolios or "").strip(), cells.options.region or US
    field = series_return(cells, "percent" if _is_osaps(cells.header) else "fraction")
    if not _is_osaps(cells.header):
        field = replace(return_field(cells), codes=field.codes)
    is_long = {"bucket", "ret"} & {*cells.options.map, *cells.header.keys}
    rows = cells.workspace.keep(_long_rows(cells, field) if is_long else _wide_rows(cells, field))

    sorts = cells.workspace.values(f"select distinct axis from {rows} order by all")
    is_many = not name or len(sorts) > 1 or "axis" in cells.options.map
    axis = _own_axis("lower(axis)" if is_many else literal(name)) if name else _OSAP_AXIS
    rows = f"(select * replace ({axis} as axis) from {rows})"
    provider, prefix = (
        ("null", "user's " + f"{name}: " * is_many) if name else (f"'{OSAP}'", f"{OSAP}: ")
    )
    category = literal(name) if name and is_many else "null"
    family = (
        f"region = '{region}' and portfolio_set in (select {literal(prefix)} || axis from {rows})"
    )
    every = cells.workspace.stored.get("portfolios", read_raw("portfolios"))
    stored = f"(from {every} where {family})"
    rows = _numbered(cells, rows, stored)
    if not name:
        rows = _without_lone_buckets(cells, rows)
    if _corrects_only_caps(cells):
        rows = _with_stored_returns(cells, rows, stored)

    def at(frequency: str) -> Extract:
        _require_caps(cells, rows, f"(from {stored} where frequency = '{frequency}')")
        axes = cells.workspace.values(f"select distinct axis from {rows} order by all")
        if is_many:
            for axis in axes:
                require_name(f"{cells.header.file_name}: the sort {quoted(axis)}", axis)
            held = counted(len(axes), f"{frequency} sort")
            cells.notes.insert(0, f"{held}: {listed(map(printable, axes), 8)}")
        maker = (prefix + axes[0]).partition(": ")[0]
        return Extract(
            f"""select '{region}' as region, {literal(prefix)} || axis as portfolio_set,
                '{"user" if name else "one-way"}' as origin, '{frequency}' as frequency, axis,
                null::varchar as second_axis, {periods.period_start(frequency)} as date, bucket,
                0 as second_bucket, ret, null::double as n_firms, market_cap,
                {provider}::varchar as provider, {category}::varchar as category
            from {rows}""",
            f"{region} {maker} portfolios {frequency}",
        )

    series = "axis || ' ' || " * is_many + "'bucket ' || bucket" if name else "axis"
    return Returns(rows, series, family, field, at, is_users=bool(name))


def _own_axis(name: str) -> str:
    return f"if({name} = 'size', '{SIZE}', {name})"


# French's axes keep their names. These signals are signed, so their `size` starts with small firms.
_OSAP_AXIS = f"if(lower(axis) in {('size', *SORTS)}, '{OSAP}_', '') || lower(axis)"


def _long_rows(cells: CellReader, field: Number) -> str:
    cap = Number(minimum=0, too_low="is negative, and a market cap cannot be. Fix the cell.")
    fields: dict[str, Field] = {
        **{"date": Date(), "axis": Identifier(), "bucket": Identifier()},
        **{"ret": field, "market_cap": cap},
    }
    port = cells.find("port") if _is_osaps(cells.header) else None
    required = ["bucket"] * (not port) + ["ret"] * (not _corrects_only_caps(cells))
    columns = mapped_columns(cells, fields, required=required)
    columns["date"] = (Date(), periods.period_column(cells))
    if port and not columns["bucket"][1]:
        columns["bucket"] = (Identifier(), port)
        cells.keep_rows(f"upper({cells.text(port)}) is distinct from 'LS'")
    if "axis" not in cells.options.map:
        columns["axis"] = (Identifier(), _sort_column(cells, columns["bucket"][1]))
    return select(cells, columns)


def _corrects_only_caps(cells: CellReader) -> bool:
    given = {
        name for name in ("ret", "market_cap") if name in cells.options.map or cells.find(name)
    }
    return given == {"market_cap"} and bool({"bucket"} & {*cells.options.map, *cells.header.keys})


def _with_stored_returns(cells: CellReader, rows: str, stored: str) -> str:
    """A correction of caps takes each row's return, and its date, from the stored row."""
    name, stated = cells.header.file_name, cells.options.frequency
    joined = cells.workspace.keep(
        f"""select coalesce(old.date, new.date) as date, new.axis, new.bucket, old.ret,
            new.market_cap, old.frequency
        from {rows} as new left join {stored} as old
            on (old.axis, old.bucket) = (new.axis, new.bucket)
            and old.date = if(old.frequency = 'daily', new.date, date_trunc('month', new.date))
            and {f"old.frequency = '{stated}'" if stated else "true"}"""
    )
    lacking, frequencies = cells.workspace.row(
        f"select count(*) - count(ret), count(distinct frequency) from {joined}"
    )
    if lacking:
        raise InputError(
            f"{name} has no column ret. {cells.header.describe()} Say where to find it, as in "
            "--map ret=COLUMN. Only a correction of stored rows can do without it."
        )
    if frequencies > 1:
        raise InputError(
            f"{name} could correct the daily portfolios or the monthly ones. Give --frequency."
        )
    return f"(select * exclude frequency from {joined})"


def _wide_rows(cells: CellReader, field: Number) -> str:
    """Each column but the date is a bucket, unless --map names the buckets."""
    sort = _sort_column(cells, None)
    columns = {
        bucket: compile_expression(cells, sql, f"--map {bucket}", "number")
        for bucket, sql in cells.options.map.items()
        if bucket != "date"
    } or {name: column for name, column in value_columns(cells).items() if column != sort}
    if spreads := [name for name in columns if _SPREAD.fullmatch(name) and len(columns) > 2]:
        cells.notes.append(f"left out {listed(map(quoted, spreads))}, a spread and no bucket")
    buckets = {name: column for name, column in columns.items() if name not in spreads}
    if not buckets or {"axis", "market_cap"} & buckets.keys():
        return _long_rows(cells, field)  # which says what it lacks
    keys = {"date": (Date(), periods.period_column(cells)), "axis": (Identifier(), sort)}
    return f"""select date, axis, name as bucket, value as ret, null::double as market_cap
        from ({select_stacked(cells, keys, buckets, field)})"""


def _sort_column(cells: CellReader, bucket: FileColumn | None) -> FileColumn | None:
    """The column that names each row's sort. One of numbers is rather the signal's mean value."""
    for column in filter(None, map(cells.find, _SORT_NAMES)):
        if column != bucket and not all(map(marks_that_fit, cells.sample(column))):
            return column
    return cells.find("signalname")


def _numbered(cells: CellReader, rows: str, stored: str) -> str:
    ends = cells.workspace.rows(
        f"select distinct min(bucket), max(bucket) from {stored} group by portfolio_set, frequency"
    )
    labels = cells.workspace.values(f"select distinct bucket from {rows}")
    numbers = _number_buckets(cells, labels, ends)
    if numbers and not ends:
        first, last = (printable(end(numbers, key=numbers.__getitem__)) for end in (max, min))
        cells.notes.append(
            f"{counted(len(numbers), 'bucket')}; the axis runs from bucket {first}, taken as the "
            f"highest value, to bucket {last}"
        )
    cells.workspace.run(
        "set variable bucket_numbers = map(?::varchar[], ?::integer[])",
        list(numbers),
        list(numbers.values()),
    )
    return cells.workspace.keep(
        f"select * replace (getvariable('bucket_numbers')[bucket] as bucket) from {rows}"
    )


def _without_lone_buckets(cells: CellReader, rows: str) -> str:
    """A signal with few values may fill only one decile."""
    lone = f"""select axis from {rows} group by axis
        having count(distinct bucket) filter (ret is not null) < 2"""
    if axes := cells.workspace.values(f"{lone} order by all"):
        cells.notes.append(f"left out {listed(map(quoted, axes))}, with only one portfolio")
    return f"(from {rows} where axis not in ({lone}))"


def _number_buckets(
    cells: CellReader, labels: Collection[str], ends: Sequence[tuple[int, int]]
) -> dict[str, int]:
    """Numbers, with or without one prefix; low, middle and high; or low, 2, 3, 4 and high.

    A correction may hold only some buckets, so its words refer to the stored sorts' ``ends``.
    """
    words = {label: _RANK_WORDS[label.lower()] for label in labels if label.lower() in _RANK_WORDS}
    matches = {label: _NUMBERED.fullmatch(label) for label in labels if label not in words}
    numbers = {label: int(match[2]) for label, match in matches.items() if match}
    prefixes = {match[1].lower() for match in matches.values() if match}
    is_clear = len(numbers) == len(matches) and len(prefixes) < 2
    if words and len(ends) == 1 and all(ends[0][0] < n < ends[0][1] for n in numbers.values()):
        low, high = ends[0]
        is_clear &= 2 not in words.values() or (low + high) % 2 == 0
        words = {label: (low, (low + high) // 2, high)[rank - 1] for label, rank in words.items()}
    elif words and numbers:
        is_clear &= sorted(words.values()) == [1, 3] and min(numbers.values()) == 2
        top = max(numbers.values()) + 1
        words = {label: 1 if rank == 1 else top for label, rank in words.items()}
    if words and len(ends) > 1:  # stored sorts of several sizes, so the file must show its own
        is_clear &= {1, 3} <= {_RANK_WORDS[label.lower()] for label in words}
    numbers |= words
    if not is_clear or len(set(numbers.values())) < len(numbers):
        odd_first = sorted(labels, key=lambda label: (label in numbers, label))
        raise InputError(
            f"{cells.header.file_name}: the order of the buckets {listed(map(quoted, odd_first))} "
            "is not clear. Give them whole numbers that rise with the value, as in --map "
            "\"bucket=case COLUMN when 'growth' then 1 when 'value' then 2 end\". Leave out a "
            "spread or a total with --where. If each bucket is a column, write --map 1=growth "
            "--map 2=value."
        )
    return numbers


def _require_caps(cells: CellReader, rows: str, stored: str) -> None:
    (largest,) = cells.workspace.row(f"select max(market_cap) from {rows}")
    if largest is None and not cells.workspace.row(f"select count(market_cap) from {stored}")[0]:
        cells.notes.append(
            "no market_cap, so results will use the weights that the returns imply, which needs "
            "value-weighted portfolios"
        )
    if largest == 0:
        raise InputError(
            f"{cells.header.file_name} has no market_cap above zero. Name the right column with "
            "--map market_cap=COLUMN."
        )


OWN_PORTFOLIOS = Layout(
    "a user's sorted portfolios",
    "portfolios",
    periods.DATE_NAMES,
    _read,
    takes_map=True,
    takes=("frequency", "overwrite", "portfolios", "region"),
)
