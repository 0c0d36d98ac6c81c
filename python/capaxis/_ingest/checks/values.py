"""Numbers that parse, and are not what they seem."""

import shlex

import numpy as np

from capaxis._ingest.base.account import Journal, printable
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.layouts.batch import Batch
from capaxis._stats.arrays import Array
from capaxis._text import counted
from capaxis.errors import InputError

_MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, -999999)


def check_values(workspace: Workspace, batch: Batch, journal: Journal) -> None:
    if batch.table.startswith("panel_") and "ret" in batch.lacks:
        _require_positive_prices(workspace, batch)
    if batch.table == "characteristics":
        _require_no_missing_code(workspace, batch)
        if not workspace.rows(f"from {batch.rows} where day(date) > 1 limit 1"):
            journal.lines.append(
                f"Every date in {batch.source.name} is the 1st, so each names a month, and its "
                "value counts as known at that month's end."
            )


def _require_positive_prices(workspace: Workspace, batch: Batch) -> None:
    """Prices that are adjusted by subtracting dividends can fall below zero."""
    for stock, count, first in workspace.rows(
        f"select stock_id, count(*), min(date) from {batch.rows} where price < 0 "
        "group by all order by 2 desc, 1 limit 1"
    ):
        raise InputError(
            f"{batch.source.name}: {printable(stock)} has {counted(count, 'price')} below zero, "
            f"the first on {first}, and such prices give no returns. Export prices that are "
            "adjusted by ratios, or a total return index. If the sign is only a flag, as in CRSP, "
            "give --map 'price=abs(COLUMN)'."
        )


def find_missing_code(values: Array) -> tuple[float, str] | None:
    """A code such as -999 that is more common than all the values around it, and the evidence."""
    low = values[values < -90]
    for code in _MISSING_CODES:
        count, around = np.sum(low == code), np.sum(np.abs(low / code - 1) < 0.03)
        if count >= 3 and count > around / 2:
            return code, (
                f"{count:,} values are {code:g}, which looks like a code for a missing value, and "
                "would put those stocks last on the axis."
            )
    return None


def _require_no_missing_code(workspace: Workspace, batch: Batch) -> None:
    low = workspace.connection.execute(f"select value from {batch.rows} where value < 0")
    if found := find_missing_code(np.asarray(low.fetchnumpy()["value"])):
        (code, evidence), column = found, batch.options.map.get("value", "value")
        raise InputError(
            f"{batch.source.name}: {evidence} If it means missing, give "
            f"--map {shlex.quote(f'value=nullif({column}, {code:g})')}."
        )
