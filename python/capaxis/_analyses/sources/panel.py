"""A market in one DataFrame, formed anew each period from the period before, with no warehouse."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from capaxis._analyses.sources import stock_doubts
from capaxis._analyses.sources.frames import GivenBridge, factors_of_frame
from capaxis._analyses.sources.reordering import Formation, reordered
from capaxis._analyses.study.grids import FixedGrid
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.period import days_in_a_year
from capaxis._analyses.study.study import Study
from capaxis._analyses.wording import as_spelt, listed_briefly, suggestion
from capaxis._doubts import Doubt, Severity
from capaxis._stats.arrays import Array
from capaxis._store.project import project_config
from capaxis._store.sorts import SIZE
from capaxis.errors import InputError

if TYPE_CHECKING:
    from capaxis._ingest import CheckedPanel


def study_of_panel(
    stocks: pd.DataFrame,
    factors: pd.DataFrame | pd.Series,
    selection: Selection,
    inference: Inference,
) -> Study:
    from capaxis._ingest import check_panel

    with check_panel(stocks) as panel:
        axis, frequency = _axis(panel, selection.axis), panel.frequency
        values = panel.column(axis)
    library, model = factors_of_frame(factors, frequency, takes_rate=True)
    grid = FixedGrid.even(project_config()["vars"]["grid_points"])
    made = reordered(_valued(panel, values), np.array(grid.points), has_ties=axis != SIZE)
    if made is None:
        raise InputError(
            f"No stock has a market_cap and a value of {axis} in one period and a row in the next. "
            "Give at least two periods, with the same stock_id in both."
        )
    doubts = [Doubt.from_text("load", Severity.WARNING, text) for text in panel.warnings]
    if axis != SIZE:
        stock_doubts.require_an_order(axis, made.formations)
        doubts += stock_doubts.look_ahead(axis, made.formations["correlation"])
        doubts += stock_doubts.of_coverage(axis, made.formations)
    source = GivenBridge(
        axis=axis,
        schedule=frequency,
        frequency=frequency,
        aggregation="sum" if frequency == "daily" else "compound",
        bridge=made.bridge,
        points=grid,
        found=doubts,
        year=days_in_a_year(pd.DatetimeIndex(np.unique(panel.dates))),
        formations=None if axis == SIZE else made.formations,
        facts={"is_synthetic": panel.is_synthetic, "panel": {"sha256": panel.sha256}},
    )
    return Study(source, library, (model,), selection, inference)


def _axis(panel: "CheckedPanel", asked: str) -> str:
    axis = as_spelt(asked, [*panel.names, *panel.skipped])
    if axis not in panel.names:
        why = panel.skipped.get(axis) or f"it has no such column.{suggestion(axis, panel.names)}"
        raise InputError(
            f"The stocks cannot be ordered by {axis!r}: {why.rstrip('.')}. Give axis= one of "
            f"{listed_briefly(panel.names)}."
        )
    return axis


def _valued(panel: "CheckedPanel", values: Array) -> Iterator[tuple[Formation, Array]]:
    """A stock with no row is left out of that period, and a missing return counts as zero."""
    dates = panel.dates.astype("datetime64[M]") if panel.frequency == "monthly" else panel.dates
    by_date = np.argsort(dates, kind="stable")
    periods = np.split(by_date, np.flatnonzero(np.diff(dates[by_date])) + 1)
    identifiers = pd.Series(panel.identifiers)
    are_numbers = identifiers.str.fullmatch(r"\d{1,18}").all()
    ranks = (identifiers.astype(int) if are_numbers else identifiers).rank().to_numpy()
    values = np.where(np.isfinite(values), values, np.nan)
    for before, now in pairwise(periods):
        rows = before[panel.market_cap[before] > 0]
        rows = rows[np.lexsort((ranks[panel.stock[rows]], -panel.market_cap[rows]))]
        stocks, caps = panel.stock[rows], panel.market_cap[rows]
        has_row, returns = np.zeros((2, len(ranks)))
        has_row[panel.stock[now]], returns[panel.stock[now]] = 1, np.nan_to_num(panel.ret[now])
        date = dates[now[:1]].astype("datetime64[D]")
        held = (caps * has_row[stocks])[None], returns[stocks][None]
        yield Formation(date[0], stocks, caps, date, *held), values[rows]
