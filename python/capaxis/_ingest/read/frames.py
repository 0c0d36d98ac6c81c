"""A pandas DataFrame or Series as a sheet, so that it passes the same checks as a file."""

import hashlib
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from capaxis._ingest.base.account import listed, printable
from capaxis._ingest.base.limits import MAX_COLUMNS
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.read.dialect import dates_across, is_long_enough_for_a_date, is_plainly_a_date
from capaxis._ingest.read.table import Sheet, name_key, require_few_columns
from capaxis._ingest.read.typed import ParquetSheet
from capaxis._store.raw import RAW_TABLES
from capaxis.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from capaxis._ingest.base.options import Frame

_MONTH_OR_DAY = r"(18|19|20|21)\d\d(0[1-9]|1[0-2])([0-3]\d)?(\.0)?"
_INSPECTED_LABELS = 1_000
_OTHER_DATE_NAMES = {
    name
    for table_name, table in RAW_TABLES.items()
    for name, sql_type in table.columns.items()
    if table_name.startswith("crsp_") and sql_type == "date"
}


def open_frame(
    given: "Frame",
    workspace: Workspace,
    options: LoadOptions,
    name: str | None = None,
    most_columns: int = MAX_COLUMNS,
) -> tuple[Sheet, str]:
    """The frame as a sheet, and a checksum of its column names and values.

    Messages and provenance call it by its type and ``name``, or else its first columns.
    """
    import pandas as pd

    if not isinstance(given, pd.DataFrame | pd.Series):
        raise InputError(
            f"capaxis reads paths, and pandas DataFrames and Series, and this is a "
            f"{type(given).__name__}. Convert it to a pandas DataFrame."
        )
    frame = given.to_frame(_series_name(given, options)) if isinstance(given, pd.Series) else given
    shown = name or listed(map(str, frame.columns), 3)
    name = printable(f"{type(given).__name__}({shown if len(shown) < 80 else shown[:77] + '...'})")
    if frame.empty:
        raise InputError(f"{name} has no rows of data. Check how it was filtered.")
    if frame.columns.nlevels > 1:
        raise InputError(
            f"{name} has {frame.columns.nlevels} levels of column names, and needs one. "
            "Select one group of columns, or use droplevel or stack."
        )
    require_few_columns(name, frame.shape[1], most_columns)
    is_across = dates_across(["", *map(str, frame.columns)], [[str(frame.index[0])]])
    if is_across and frame.index.names == [None] and is_plainly_a_date(str(frame.columns[0])):
        frame = frame.rename_axis("code")
    labels = [str(label).strip() for label in frame.columns]
    named = _index_columns(frame.index, labels, options)
    named += [(label, frame.iloc[:, position]) for position, label in enumerate(labels)]
    names = tuple(label for label, _ in named)
    arrays = [_as_arrow(pd.Series(values)) for _, values in named]
    path = workspace.new_path("frame")
    pq.write_table(pa.table({f"c{n}": array for n, array in enumerate(arrays)}), path)
    sheet = ParquetSheet([path], name, name, workspace, names=names, most_columns=most_columns)
    return sheet, _checksum(names, arrays)


def _series_name(series: "pd.Series[Any]", options: LoadOptions) -> str:
    if options.axis and "value" not in options.map:
        return "value"
    if series.name is not None:
        return str(series.name)
    if series.index.nlevels > 1:
        return "ret"
    raise InputError("The Series has no name. Name its factor, as in series.rename('quality').")


def _index_columns(
    index: "pd.Index[Any]", labels: list[str], options: LoadOptions
) -> list[tuple[str, Any]]:
    """The index's levels that hold data, each with the column name that a file would give it."""
    taken = set(map(name_key, labels))
    levels = [index.get_level_values(number) for number in range(index.nlevels)]
    dated = [level for level in levels if name_key(str(level.name)) == "date"]
    dated = dated or [level for level in levels if _is_of_a_date_type(level)]
    dated = dated or [level for level in levels if _is_written_as_dates(level)]
    date_level = dated[0] if len(dated) == 1 and "date" not in taken else None
    columns = []
    for level in levels:
        label = None if level.name is None else str(level.name).strip()
        if level is date_level:
            # CRSP's layouts and --map know a column by its own name.
            is_needed = "date" in options.map or (label or "").lower() in _OTHER_DATE_NAMES
            label = label if label and is_needed else "date"
        elif date_level is not None and len(levels) == 2:
            label = _name_beside_the_date(label, taken, options)
        if label and name_key(label) not in taken:
            columns.append((label, level))
    return columns


def _name_beside_the_date(label: str | None, taken: set[str], options: LoadOptions) -> str | None:
    """What the other level of a two-level index is: a factor, a portfolio or a stock."""
    role = "factor" if options.provider else "bucket" if options.portfolios else "stock_id"
    if role in options.map or name_key(role) in taken:
        return label
    is_crsp = name_key(label or "") == "permno" and not (
        options.axis or options.map or "marketcap" in taken
    )
    return label if is_crsp else role


def _is_of_a_date_type(level: "pd.Index[Any]") -> bool:
    return level.inferred_type in ("datetime64", "datetime", "date", "period")


def _is_written_as_dates(level: "pd.Index[Any]") -> bool:
    """Whether the labels read like 199903, 19990301 or 1999-03-01, unlike codes and row numbers."""
    step = max(len(level) // _INSPECTED_LABELS, 1)
    texts = level[::step].dropna().astype(str)
    is_compact = np.asarray(texts.str.fullmatch(_MONTH_OR_DAY))
    is_spelled = [not text.replace(".", "", 1).isdigit() for text in texts]
    return len(texts) > 0 and all(
        compact or (spelled and is_long_enough_for_a_date(text))
        for text, compact, spelled in zip(texts, is_compact, is_spelled, strict=True)
    )


def _as_arrow(values: "pd.Series[Any]") -> pa.Array:
    """Numbers, truth values and dates keep their type. Anything else is text, as in a CSV file."""
    import pandas as pd

    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object).infer_objects()
    if values.dtype == object and pd.api.types.infer_dtype(values) == "decimal":
        numbers = values.astype(float)  # as Parquet files and databases give them
        values = values if numbers.abs().max() > 2**53 else numbers
    if isinstance(values.dtype, pd.PeriodDtype):
        # A quarter's or a year's value is known only at its end.
        is_month = values.dtype == pd.PeriodDtype("M")
        values = values.dt.strftime("%Y-%m" if is_month else "%Y-%m-%d")
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        array = None
    kinds = (pa.types.is_integer, pa.types.is_boolean, pa.types.is_timestamp, pa.types.is_date32)
    if array is None or not (
        array.type in (pa.float32(), pa.float64(), pa.string(), pa.large_string())
        or any(is_kind(array.type) for is_kind in kinds)
    ):
        texts = [printable(str(value)) for value in values]
        array = pa.array(texts, pa.large_string(), mask=values.isna().to_numpy())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _checksum(names: tuple[str, ...], arrays: list[pa.Array]) -> str:
    """The same for the same values, whichever types a version of pandas stores them in."""
    digest = hashlib.sha256(repr(names).encode())
    for array in arrays:
        digest.update(array.is_null().to_numpy(zero_copy_only=False).tobytes())
        values = array.drop_null()
        if values.type in (pa.string(), pa.large_string()):
            for start in range(0, len(values), 2**18):
                digest.update(repr(values[start : start + 2**18].to_pylist()).encode())
            continue
        if pa.types.is_temporal(values.type):
            zone = getattr(values.type, "tz", None)
            digest.update(str(zone).encode())
            values = pc.cast(values, pa.timestamp("us", zone), safe=False).cast(pa.int64())
        digest.update(values.to_numpy(zero_copy_only=False).astype("<f8").tobytes())
    return digest.hexdigest()
