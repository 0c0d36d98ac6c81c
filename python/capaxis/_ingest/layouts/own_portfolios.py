"""A user's own sorted portfolios: a date, a bucket, its return and its opening market cap."""

import re
from collections.abc import Collection
from dataclasses import replace

from capaxis._ingest.base.account import listed, printable, quoted
from capaxis._ingest.layouts import periods
from capaxis._ingest.layouts.layout import (
    Extract,
    Layout,
    Returns,
    mapped_columns,
    return_field,
    series_return,
)
from capaxis._ingest.read.cells.fields import Date, Field, Identifier, Number, select
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._store.engine import literal
from capaxis._store.sorts import SIZE, US
from capaxis._text import counted
from capaxis.errors import InputError

_NUMBERED = re.compile(r"(\D*?)(^-\d{1,9}|\d{1,9})")  # 3, -1, Q3, D03, decile-3
_RANK_WORDS = {
    **dict.fromkeys(("lo", "low", "lowest", "small"), 1),
    **dict.fromkeys(("mid", "med", "medium", "middle", "neutral"), 2),
    **dict.fromkeys(("hi", "high", "highest", "big", "large"), 3),
}


def _read(cells: CellReader) -> Returns:
    axis = (cells.options.portfolios or "").strip()
    axis = SIZE if axis == "size" else axis
    region, name = cells.options.region or US, f"user's {axis}"
    field = replace(return_field(cells), codes=series_return(cells, "fraction").codes)
    rows = _numbered_rows(cells, field)

    def at(frequency: str) -> Extract:
        _require_caps(cells, rows)
        return Extract(
            f"""select '{region}' as region, {literal(name)} as portfolio_set, 'user' as origin,
                '{frequency}' as frequency, {literal(axis)} as axis, null::varchar as second_axis,
                {periods.period_start(frequency)} as date, bucket, 0 as second_bucket, ret,
                null::double as n_firms, market_cap, null::varchar as provider,
                null::varchar as category
            from {rows}""",
            f"{region} {name} portfolios {frequency}",
        )

    family = f"region = '{region}' and portfolio_set = {literal(name)}"
    return Returns(rows, "'bucket ' || bucket", family, field, at, is_users=True)


def _numbered_rows(cells: CellReader, field: Number) -> str:
    cap = Number(minimum=0, too_low="is negative, and a market cap cannot be. Fix the cell.")
    fields: dict[str, Field] = {
        "date": Date(),
        "bucket": Identifier(),
        "ret": field,
        "market_cap": cap,
    }
    columns = mapped_columns(cells, fields, required=("bucket", "ret", "market_cap"))
    columns["date"] = (Date(), periods.period_column(cells))
    rows = cells.workspace.keep(select(cells, columns))
    numbers = _number_buckets(cells, cells.workspace.values(f"select distinct bucket from {rows}"))
    if numbers:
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


def _number_buckets(cells: CellReader, labels: Collection[str]) -> dict[str, int]:
    """Numbers, with or without one prefix; low, middle and high; or low, 2, 3, 4 and high."""
    words = {label: _RANK_WORDS[label.lower()] for label in labels if label.lower() in _RANK_WORDS}
    matches = {label: _NUMBERED.fullmatch(label) for label in labels if label not in words}
    numbers = {label: int(match[2]) for label, match in matches.items() if match}
    prefixes = {match[1].lower() for match in matches.values() if match}
    is_clear = len(numbers) == len(matches) and len(prefixes) < 2
    if words and numbers:
        is_clear &= sorted(words.values()) == [1, 3] and min(numbers.values()) == 2
        top = max(numbers.values()) + 1
        words = {label: 1 if rank == 1 else top for label, rank in words.items()}
    numbers |= words
    if not is_clear or len(set(numbers.values())) < len(numbers):
        odd_first = sorted(labels, key=lambda label: (label in numbers, label))
        raise InputError(
            f"{cells.header.file_name}: the order of the buckets {listed(map(quoted, odd_first))} "
            "is not clear. Give them whole numbers that rise with the value, as in --map "
            "\"bucket=case COLUMN when 'growth' then 1 when 'value' then 2 end\". Leave out a "
            "spread or a total with --where."
        )
    return numbers


def _require_caps(cells: CellReader, rows: str) -> None:
    for day, bucket in cells.workspace.rows(
        f"select date, bucket from {rows} where ret is not null and market_cap is null "
        "order by all limit 1"
    ):
        raise InputError(
            f"{cells.header.file_name}: bucket {bucket} has a return on {day}, but no market_cap "
            "to weight it by. Give its cap at the start of that period, or leave the date out "
            "with --where."
        )
    if not cells.workspace.row(f"select bool_or(market_cap > 0) from {rows}")[0]:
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
