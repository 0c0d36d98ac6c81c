"""French's sorted portfolios: their value-weighted returns, numbers of firms and average sizes."""

import re
from functools import partial

from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.layouts import french, periods
from capaxis._ingest.layouts.french_sorts import NOT_POSITIVE, Sort, find_sort, unknown_sort
from capaxis._ingest.layouts.layout import Extract, Layout, Returns, series_return
from capaxis._ingest.read.cells.fields import Date, Number, select_stacked
from capaxis._ingest.read.cells.numbers import marks_that_fit
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._ingest.read.table import Header, NotDataError
from capaxis._store.engine import literal
from capaxis._store.sorts import REGIONS, SIZE, SORTS, US
from capaxis._text import counted
from capaxis.errors import InputError

# Patterns for the titles of a file's blocks. A block with none of these holds the returns.
_FIRMS, _SIZES = "number of firms", "average (firm size|market cap)"
_UNUSED = r"equal(ly)?.weight.{0,20}(--|$)|average of|sum of"
_WITHOUT_DIVIDENDS = re.compile(r"wout_div|without div", re.IGNORECASE)
_SIZE_DECILES_SPAN = 20  # the top size decile's firms are far more times the bottom one's


def recognise(header: Header, options: LoadOptions) -> Layout | None:
    sort = find_sort(header, options)
    if sort is None:
        return None
    if _WITHOUT_DIVIDENDS.search(f"{french.names_of(header)} {header.preamble}"):
        raise NotDataError(
            f"{header.file_name} holds returns without dividends. Load French's file of total "
            "returns, whose name lacks Wout_Div."
        )
    region = french.region_of(header, options)
    if (region, sort.axes) == (US, (SIZE,)):
        kind = "French's size portfolios"
    else:
        sorted_on = " and ".join(SORTS[axis] for axis in sort.axes)
        kind = f"French's portfolios on {sorted_on}, for {REGIONS[region]}"
    return Layout(
        kind,
        "portfolios",
        periods.DATE_NAMES,
        partial(_read, sort, region),
        takes=("frequency", "overwrite", "region", "sort"),
    )


def _read(sort: Sort, region: str, cells: CellReader) -> Returns:
    field = series_return(cells, "percent")
    stacked = _stack_blocks(cells, sort, field)
    series = "'bucket ' || bucket" + " || '/' || second_bucket" * (len(sort.axes) == 2)
    stored = f"region = '{region}' and portfolio_set = '{sort.name}'"
    in_fractions = f"(select *, value / {field.per_unit} as ret from {stacked} where block = 'ret')"
    _require_returns(cells, sort, in_fractions)
    at = partial(_extract, sort, region, cells, stacked, field)
    return Returns(in_fractions, series, stored, field, at, is_grid=len(sort.axes) == 2)


def _extract(
    sort: Sort,
    region: str,
    cells: CellReader,
    stacked: str,
    field: Number,
    frequency: str,
) -> Extract:
    rows = _join_blocks(cells, stacked, frequency, field)
    if frequency == "monthly":
        _require_weights(cells, rows)
    if sort.axes == (SIZE,):
        _require_sorted_on_size(cells, sort, rows)

    if frequency == "daily" and sort.is_on_prior_returns:
        cells.notes.append(
            "French forms these portfolios anew each day, so weights from the monthly file are "
            "approximate"
        )
    vintage = french.vintage_of(cells.header)
    is_us_size = (region, sort.axes) == (US, (SIZE,))
    doubts = _doubt_missing_deciles(cells, rows) if len(sort.axes) == 1 else ()
    axes = f"{'axis' if len(sort.axes) == 1 else 'two axes'} {' and '.join(sort.axes)}"
    cells.notes.insert(0, f"{frequency} portfolios, which give the {axes}")
    second = f"'{sort.axes[1]}'" if len(sort.axes) == 2 else "null::varchar"
    return Extract(
        f"""select *, '{region}' as region, '{sort.name}' as portfolio_set,
            '{"one" if len(sort.axes) == 1 else "two"}-way' as origin, '{sort.axes[0]}' as axis,
            {second} as second_axis, n_firms * average_size * 1e6 as market_cap,
            null::varchar as provider, null::varchar as category
        from {rows}""",
        f"{'size' if is_us_size else f'{region} {sort.name}'} portfolios {frequency}",
        vintage,
        doubts=doubts,
    )


def _stack_blocks(cells: CellReader, sort: Sort, field: Number) -> str:
    """A table of date, block, bucket, second_bucket and the value as it is written."""
    cells.keep_rows(f"not regexp_matches(section, '{_UNUSED}', 'i')")
    columns = {cell: cells.columns[position] for cell, position in sort.columns.items()}
    stacked = select_stacked(
        cells,
        {"date": (Date(), periods.period_column(cells))},
        {column.name: column for column in columns.values()},
        Number(codes=field.codes),
    )
    buckets = ", ".join(f"({literal(c.name)}, {a}, {b})" for (a, b), c in columns.items())
    return cells.workspace.keep(
        f"""select date, value, bucket, second_bucket,
            case
                when regexp_matches(section, '{_FIRMS}', 'i') then 'n_firms'
                when regexp_matches(section, '{_SIZES}', 'i') then 'average_size'
                else 'ret'
            end as block
        from ({stacked})
        join (values {buckets}) as buckets (name, bucket, second_bucket) using (name)"""
    )


def _join_blocks(cells: CellReader, stacked: str, frequency: str, field: Number) -> str:
    """Daily weights come from the monthly file, so a daily file's other blocks are left out."""
    key = "date, bucket, second_bucket"
    returns, firms, sizes = (
        f"""(select distinct {periods.period_start(frequency)} as date, bucket, second_bucket,
            value as {block}
        from {stacked} where block = '{block}' and {block == "ret" or frequency == "monthly"})"""
        for block in ("ret", "n_firms", "average_size")
    )
    return cells.workspace.keep(
        f"""select '{frequency}' as frequency, {key}, ret / {field.per_unit} as ret, n_firms,
            average_size
        from {returns} left join {firms} using ({key}) left join {sizes} using ({key})"""
    )


def _require_returns(cells: CellReader, sort: Sort, returns: str) -> None:
    name = cells.header.file_name
    filled = cells.workspace.values(f"select distinct bucket from {returns} where ret is not null")
    if not filled:
        raise InputError(
            f"{name} has no value-weighted returns. Load the whole file as French distributes it."
        )
    if len(sort.axes) == 1 and (empty := sorted(set(range(1, 11)) - set(filled))):
        raise InputError(
            f"{name} has no return for decile {empty[0]}. Load the file as French distributes it."
        )


def _require_weights(cells: CellReader, rows: str) -> None:
    (unweighted,) = cells.workspace.row(
        f"select min(date) from {rows} "
        "where ret is not null and n_firms is distinct from 0 and n_firms * average_size is null"
    )
    if unweighted:
        raise InputError(
            f"{cells.header.file_name} has returns for {unweighted:%Y-%m}, but no 'Number of Firms "
            "in Portfolios' or no 'Average Firm Size'. It is cut off, or only its first block was "
            "saved. Load the whole file as French distributes it."
        )


def _doubt_missing_deciles(cells: CellReader, rows: str) -> tuple[str, ...]:
    count, example = cells.workspace.row(
        f"select count(*), min((date, bucket)) from {rows} "
        "where ret is null and coalesce(n_firms > 0, bucket > 0)"
    )
    if not count:
        return ()
    return (
        f"in {counted(count, 'case')} a portfolio with firms has no return, such as bucket "
        f"{example[1]} on {example[0]}. The others then share its weight. Download the file again.",
    )


def _require_sorted_on_size(cells: CellReader, sort: Sort, rows: str) -> None:
    """Size shows in the firms' average size, and in that no firm's size is zero or less."""
    sizes = cells.workspace.values(
        f"select avg(average_size) from {rows} group by bucket having count(average_size) > 0 "
        "order by bucket"
    )
    is_rising = sizes == sorted(sizes)
    if sort.is_presumed:
        column = cells.find(*NOT_POSITIVE)
        texts = [text.strip() for text in cells.sample(column)] if column else []
        numbers = [text for text in texts if marks_that_fit(text)]
        is_shown = (
            is_rising and sizes[-1] > _SIZE_DECILES_SPAN * sizes[0]
            if sizes
            else bool(numbers) and all(text.startswith("-99") for text in numbers)
        )
        if not is_shown:
            raise unknown_sort(cells.header)
    elif not is_rising:
        raise InputError(
            f"{cells.header.file_name}: the average firm's size does not rise from decile to "
            "decile, so these portfolios are not sorted on size. Say what they are sorted on with "
            "--sort, and rename the file if its name says size."
        )
