"""French's portfolios formed on size: the deciles' value-weighted returns, counts and sizes."""

import re

from capaxis._ingest.cells.fields import Date, Number, select
from capaxis._ingest.cells.reader import CellReader
from capaxis._ingest.files.table import Header
from capaxis._ingest.layouts import periods
from capaxis._ingest.layouts.factors import vintage_of
from capaxis._ingest.layouts.layout import Extract, Layout
from capaxis.errors import InputError

# Excel turned "Dec 2" into "2-Dec", and French distributes that too.
_DECILES = [("Lo 10",), *((f"Dec {n}", f"{n}-Dec", f"0{n}-Dec") for n in range(2, 10)), ("Hi 10",)]
_BLOCKS = {
    "ret": "not regexp_matches(section, 'equal.weight.{0,20}--|number of firms|firm size', 'i')",
    "n_firms": "section ilike '%number of firms%'",
    "average_size": "section ilike '%average firm size%'",
}
_OTHER_SORT = re.compile(
    r"formed[ _]on[ _](?!me(?![a-z])|size)|wout_div|without div", re.IGNORECASE
)

KNOWN_NAMES = [name for spellings in _DECILES for name in spellings]


def recognise(header: Header) -> Layout | None:
    if not header.has("Lo 10", "Hi 10"):
        return None
    if _OTHER_SORT.search(header.file_name + " " + header.preamble):
        raise InputError(
            f"{header.file_name} holds portfolios, but not total returns sorted on size. "
            "Load Portfolios_Formed_on_ME from French's library."
        )
    return Layout("French's size portfolios", "size_portfolios", periods.DATE_NAMES, _read)


def _read(cells: CellReader) -> Extract:
    name = cells.header.file_name
    returns = periods.series_return(cells, "percent")
    as_written = Number(codes=returns.codes)
    fields = {f"d{n}": (as_written, cells.find(*names)) for n, names in enumerate(_DECILES, 1)}
    if any(column is None for _, column in fields.values()):
        raise InputError(
            f"{name} lacks some of the ten size deciles. {cells.header.describe()} "
            "Load the file as French distributes it."
        )
    wide = select(cells, {"date": (Date(), periods.period_column(cells)), **fields})
    stacked = cells.workspace.keep(
        f"select date, section, unnest(range(1, 11))::integer as decile, "
        f"unnest([{', '.join(fields)}]) as value from ({wide})"
    )
    frequency = periods.frequency_of(cells, stacked)
    blocks = {
        column: f"(select distinct {periods.period_start(frequency)} as date, decile, "
        f"value as {column} from {stacked} where {condition})"
        for column, condition in _BLOCKS.items()
    }
    rows = cells.workspace.keep(
        f"""select '{frequency}' as frequency, date, decile, ret / {returns.per_unit} as ret,
            n_firms, average_size
        from {blocks["ret"]}
        left join {blocks["n_firms"]} using (date, decile)
        left join {blocks["average_size"]} using (date, decile)"""
    )
    _require_every_decile(cells, rows)
    if frequency == "monthly":
        _check_weights(cells, rows)
    return Extract(
        f"select * from {rows}",
        f"size portfolios {frequency}",
        vintage_of(cells.header),
        doubts=periods.check_scale(cells, rows, "('decile ' || decile)", frequency)
        + periods.doubt_weekends(cells, rows, frequency),
    )


def _require_every_decile(cells: CellReader, rows: str) -> None:
    for decile in cells.workspace.values(
        f"select decile from {rows} group by all having count(ret) = 0 order by all limit 1"
    ):
        raise InputError(
            f"{cells.header.file_name} has no return for decile {decile}. "
            "Load the file as French distributes it."
        )


def _check_weights(cells: CellReader, rows: str) -> None:
    name = cells.header.file_name
    (unweighted,) = cells.workspace.row(
        f"select min(date) from {rows} where ret is not null and n_firms * average_size is null"
    )
    if unweighted:
        raise InputError(
            f"{name} has returns for {unweighted:%Y-%m}, but no 'Number of Firms in Portfolios' "
            "or no 'Average Firm Size'. It is cut off, or only its first block was saved. "
            "Load the whole file as French distributes it."
        )
    (is_sorted_on_size,) = cells.workspace.row(
        f"select list(size order by decile) = list(size order by size) "
        f"from (select decile, avg(average_size) as size from {rows} group by decile)"
    )
    if is_sorted_on_size is False:
        raise InputError(
            f"{name}: the average firm's size does not rise from decile to decile, so these "
            "portfolios are sorted on something else. Load Portfolios_Formed_on_ME."
        )
