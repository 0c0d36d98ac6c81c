"""Files and frames for one call: read and checked as `load` does, with nothing stored."""

import hashlib
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.base.options import Given, LoadOptions
from capaxis._ingest.base.spellings import respellings
from capaxis._ingest.base.workspace import Workspace, open_workspace, parquet
from capaxis._ingest.checks import plausibility
from capaxis._ingest.checks.census import Census
from capaxis._ingest.checks.duplicates import collapse_batches
from capaxis._ingest.checks.frequency import odd_stretches
from capaxis._ingest.checks.losses import holes
from capaxis._ingest.checks.values import find_missing_code
from capaxis._ingest.layouts import signals
from capaxis._ingest.layouts.discovery import Finder
from capaxis._ingest.layouts.found import Found, stacked
from capaxis._ingest.layouts.layout import Extract, return_field
from capaxis._ingest.loading import read_batches
from capaxis._ingest.read.cells.attempts import read_sheet
from capaxis._ingest.read.cells.fields import Field, Number, Truth, select
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._store.engine import literal
from capaxis._text import counted
from capaxis.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_OPTION = re.compile(r"--[a-z]{3}")
_OPTION_BESIDES_UNITS = re.compile(r"--(?!units)[a-z]{3}")
_STAGED_CELLS = 2**21  # in a row group, of which each thread holds one
_STOCKS_JUDGED, _DATES_JUDGED = 100, 500


@dataclass(frozen=True)
class SignalFile:
    """``stock``, ``dates`` and each `column` have a value for each row, in the file's order."""

    name: str
    sha256: str
    is_synthetic: bool
    warnings: tuple[str, ...]
    skipped: Mapping[str, str]  # the columns that are no signals, and why
    is_by_month: bool  # the file names months, and ``dates`` are their last days
    identifiers: list[str]
    stock: NDArray[np.int32]  # a position in ``identifiers``
    dates: NDArray[np.datetime64]
    _cells: CellReader
    _columns: Mapping[str, FileColumn]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._columns)

    def column(self, name: str) -> NDArray[np.float64]:
        """One signal, with NaN for a blank. A bad cell raises InputError for this column alone."""
        column = self._columns[name]
        if column.sql_type == "FLOAT":  # only the order matters, so skip the slow exact digits
            column = replace(column, sql_type="DOUBLE")
        values = self._read(column, Truth() if column.sql_type == "BOOLEAN" else Number(per_unit=1))
        if np.isnan(values).all():
            raise InputError(f"{self.name}: every value of {quoted(name)} is missing.")
        if found := find_missing_code(values):
            raise InputError(
                f"{self.name}: in {quoted(name)}, {found[1]} If so, empty those cells."
            )
        return values

    def stock_ids(self, known: Mapping[str, int]) -> NDArray[np.int64]:
        """Each row's stock among the ``known`` identifiers' numbers, or -1."""
        spelt = respellings(self.identifiers, known)
        numbers = np.array([known.get(spelt.get(text, text), -1) for text in self.identifiers])
        if (numbers < 0).all():
            raise InputError(
                f"{self.name}: none of its identifiers, such as {quoted(min(self.identifiers))}, "
                f"matches a loaded stock, such as {listed(map(quoted, sorted(known)[:3]))}. "
                "Give it a column stock_id with the identifiers that the stocks were loaded with."
            )
        return numbers.astype(np.int64)[self.stock]

    def _read(self, column: FileColumn, field: Field) -> NDArray[np.float64]:
        cells = self._cells
        rows = select(cells, {"value": (field, column)})
        query = f"select coalesce(value::double, 'nan') from ({rows})"
        try:
            (values,) = cells.workspace.connection.execute(query).fetchnumpy().values()
        except duckdb.Error as error:
            raise (cells.explain(error) or error) from None
        return np.asarray(values, np.float64)


@dataclass(frozen=True)
class CheckedPanel(SignalFile):
    """A panel whose further columns are signals. A missing or zero market cap is NaN."""

    frequency: str
    ret: NDArray[np.float64]
    market_cap: NDArray[np.float64]


def read_factor_file(source: "Given | str", *, units: str | None) -> "pd.DataFrame":
    """A user's factors in the raw `factors` columns, as provider `file`.

    The frame's ``attrs`` hold the source's `name`, `sha256` and `is_synthetic`, and a list of
    `warnings`.
    """
    journal, options = Journal(), LoadOptions(provider="file", units=units)
    with _scratch() as workspace:
        try:
            batches = read_batches([_given(source)], workspace, options, journal)
            if other := next((b.source for b in batches if b.table != "factors"), None):
                raise InputError(f"{other.name} is {other.kind}, and not a file of factors.")
            rows = collapse_batches(workspace, batches, journal)
        except InputError as error:
            raise InputError(_pointing_to_load(str(error))) from error
        frame = workspace.connection.execute(f"from {rows} where ret is not null order by all").df()
    doubts = [f"{batch.source.name}: {doubt}" for batch in batches for doubt in batch.doubts]
    checksums = list(dict.fromkeys(batch.source.sha256 for batch in batches))
    joint_checksum = hashlib.sha256("".join(checksums).encode()).hexdigest()
    frame.attrs = {
        "name": listed((batch.source.name for batch in batches), 3),
        "sha256": checksums[0] if len(checksums) == 1 else joint_checksum,
        "is_synthetic": any(batch.source.is_synthetic for batch in batches),
        "warnings": list(map(_pointing_to_load, [*journal.warnings, *doubts])),
    }
    return frame


@contextmanager
def read_signals(source: "Given | str") -> Iterator[SignalFile]:
    """Open a table of signals. Only one column is ever in memory, however many there are."""
    with _scratch() as workspace:
        file = _open(_given(source), workspace)
        if not file.names:
            reasons = (f"{quoted(name)} ({why})" for name, why in file.skipped.items())
            raise InputError(
                f"{file.name} has no column of numbers beside the stock and the date"
                f"{f': {listed(reasons)}' if file.skipped else ''}. Give each signal a column."
            )
        yield file


@contextmanager
def check_panel(frame: "pd.DataFrame") -> Iterator[CheckedPanel]:
    """Open a panel of `date`, `stock_id`, `ret` and `market_cap`, and make `load`'s checks."""
    with _scratch() as workspace:
        file = _open(frame, workspace)
        cells = file._cells
        ret, cap = cells.find("ret"), cells.find("market_cap")
        if not (ret and cap):
            raise InputError(
                f"{file.name} has no column {'market_cap' if ret else 'ret'}. "
                f"{cells.header.describe()} A panel needs date, stock_id, ret and market_cap."
            )
        frequency, dates = _calendar(file)
        try:
            returns = file._read(ret, return_field(cells))
            caps = file._read(cap, Number(minimum=0, too_low="is negative. Fix the cell."))
            signal_columns = {name: c for name, c in file._columns.items() if c != ret}
            panel = CheckedPanel(
                **vars(file) | {"dates": dates, "_columns": signal_columns},
                frequency=frequency,
                ret=returns,
                market_cap=np.where(caps > 0, caps, np.nan),
            )
            _require_one_row_a_key(panel)
            doubts = _judge_a_sample(panel, workspace)
        except InputError as error:
            raise InputError(_without_options(str(error))) from error
        yield replace(panel, warnings=(*file.warnings, *map(_without_options, doubts)))


def _given(source: "Given | str") -> Given:
    return Path(source) if isinstance(source, str) else source


@contextmanager
def _scratch() -> Iterator[Workspace]:
    with (
        tempfile.TemporaryDirectory(prefix="capaxis-") as scratch,
        open_workspace(Path(scratch)) as workspace,
    ):
        yield workspace


def _open(given: Given, workspace: Workspace) -> SignalFile:
    workspace.run("set preserve_insertion_order = true")  # so that the columns line up
    finder = Finder(workspace, LoadOptions(), recognise=lambda header, _: signals.recognise(header))
    try:
        with finder.explaining():
            found = _as_one_table(finder.find([given]), workspace)
            file = read_sheet(
                *(found.sheet, signals.date_position(found.sheet.header), workspace, LoadOptions()),
                read=lambda cells: _read_keys(found, cells),
            )
    except InputError as error:
        raise InputError(_without_options(str(error))) from error
    _require_one_row_a_key(file)
    return replace(
        file, warnings=tuple(map(_without_options, (*finder.warnings(), *file.warnings)))
    )


def _as_one_table(found: list[Found], workspace: Workspace) -> Found:
    if len({item.sheet.shape for item in found}) > 1:
        raise InputError(
            f"{listed(item.sheet.header.file_name for item in found)} have different columns, and "
            "signals come in one table. Name one of the files, or join them."
        )
    return found[0] if len(found) == 1 else stacked(found, {}, workspace)


def _read_keys(found: Found, cells: CellReader) -> SignalFile:
    workspace, name = cells.workspace, cells.header.file_name
    columns, skipped = signals.signal_columns(cells)
    if not cells.is_columnar:  # read the text once, and let each column be parsed alone
        path, rows = workspace.new_path("signals"), max(_STAGED_CELLS // len(cells.columns), 2048)
        workspace.run(
            f"copy (from {cells.rows}) to {literal(path)} "
            f"(format parquet, row_group_size {min(rows, 2**17)})"
        )
        cells.rows = parquet(path)
    extract = found.layout.read(cells)
    assert isinstance(extract, Extract)
    keys = workspace.connection.sql(
        f"select stock_id, date from ({extract.select})"
    ).to_arrow_table()
    if not len(keys):
        raise InputError(f"{name} has no rows of data. Export it again.")
    stocks = pc.dictionary_encode(keys["stock_id"].cast(pa.large_string()).combine_chunks())
    dates = keys["date"].to_numpy().astype("datetime64[D]")
    # A month's first day would look ahead.
    is_by_month = cells.has_month_dates or all(
        day.day == 1 for day in keys["date"].unique().to_pylist()
    )
    return SignalFile(
        name=name,
        sha256=found.origin.sha256,
        is_synthetic=cells.header.is_synthetic,
        warnings=tuple(cells.notices),
        skipped=skipped,
        is_by_month=is_by_month,
        identifiers=stocks.dictionary.to_pylist(),
        stock=stocks.indices.to_numpy(),
        dates=_month_ends(dates) if is_by_month else dates,
        _cells=cells,
        _columns=columns,
    )


def _month_ends(dates: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    return (dates.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1


def _require_one_row_a_key(file: SignalFile) -> None:
    first = file.dates.min()
    keys = np.sort(file.stock.astype(np.int64) << 32 | (file.dates - first).astype(np.int64))
    if len(repeats := keys[1:][keys[1:] == keys[:-1]]):
        stock, day = divmod(int(repeats[0]), 2**32)
        raise InputError(
            f"{file.name} has more than one row for stock {quoted(file.identifiers[stock])} on "
            f"{first + day} ({counted(len(repeats), 'repeated row')} in all). Keep one row for "
            "each stock and date."
        )


def _calendar(file: SignalFile) -> tuple[str, NDArray[np.datetime64]]:
    """Whether a panel is daily or monthly, and its dates as `load` would store them."""
    months = file.dates.astype("datetime64[M]").astype(np.int64)
    stock_months = np.sort(file.stock.astype(np.int64) << 32 | (months - months.min()))
    is_monthly = np.mean(stock_months[1:] == stock_months[:-1]) < 0.5 if len(months) > 1 else True
    frequency, dates = ("monthly", _month_ends(file.dates)) if is_monthly else ("daily", file.dates)
    days = pa.array(dates).unique().to_pylist()
    for stretch in odd_stretches(days, frequency):
        raise InputError(f"{file.name}: {stretch}. Give daily rows throughout, or monthly ones.")
    for before, after in sorted(holes(days, 31) if is_monthly else holes(days)):
        raise InputError(
            f"{file.name} has no date between {before} and {after}, so the returns in between "
            "would count nowhere. Add those rows, or keep to one side of the hole."
        )
    return frequency, dates


def _judge_a_sample(panel: CheckedPanel, workspace: Workspace) -> list[str]:
    """`load` judges units and timing from a sample, so a sample is all that is staged."""
    import pandas as pd

    is_whole = ~np.isnan(panel.ret + panel.market_cap)
    if not is_whole.any():
        raise InputError(f"{panel.name} has no row with both a return and a market cap.")
    days = np.sort(pd.unique(panel.dates[is_whole]))
    is_late = is_whole & (panel.dates >= days[-_DATES_JUDGED:][0])
    longest = np.argsort(-np.bincount(panel.stock[is_late]), kind="stable")[:_STOCKS_JUDGED]
    rows = is_late & np.isin(panel.stock, longest)
    sample = pd.DataFrame({"stock_id": panel.stock[rows], "date": panel.dates[rows]})
    sample = sample.assign(ret=panel.ret[rows], market_cap=panel.market_cap[rows])
    (batch,) = read_batches([sample], workspace, LoadOptions(frequency=panel.frequency), Journal())
    batch = replace(batch, source=replace(batch.source, name=panel.name))
    doubts = plausibility.inspect(Census(workspace), batch, [batch], ()).doubts
    return [f"{panel.name}: {doubt}" for doubt in doubts]


def _pointing_to_load(message: str) -> str:
    """An analysis has --units, but none of the other options that our advice may name."""
    if not _OPTION_BESIDES_UNITS.search(message):
        return message
    return (
        f"{message} --factors takes only --units. For any other option, store the factors with "
        "`capaxis load FILE --provider NAME` and run `capaxis build`."
    )


def _without_options(message: str) -> str:
    if not _OPTION.search(message) or message.endswith("yourself."):
        return message
    return f"{message} Only `capaxis load` has such options, so here change the data yourself."
