"""From a user's options to the source that they name. Only this module knows every kind."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from capaxis._analyses.inputs.options import BASELINE_SCHEDULE, Selection
from capaxis._analyses.sources.base import StoredSource
from capaxis._analyses.sources.portfolios import PortfolioSource, portfolio_axes, portfolios_of
from capaxis._analyses.sources.stocks import StockDeciles, StockSource, stock_axes
from capaxis._store.database import Database
from capaxis._store.sorts import SIZE, SORTS, US

log = logging.getLogger("capaxis")


def open_source(
    database: Database, selection: Selection, schedule: str = BASELINE_SCHEDULE
) -> StoredSource:
    """The source at daily frequency, built or not. ``schedule`` is the analysis's default."""
    region, from_stocks = selection.region, stock_axes(database)
    ready_made = portfolio_axes(database, region)
    if selection.bridge != PortfolioSource.name:
        axis = _as_loaded(selection.axis, from_stocks)
        only_portfolios_have_it = (
            axis not in from_stocks
            and (axis, region) != (SIZE, US)
            and (_as_loaded(axis, ready_made) in ready_made or not from_stocks)
        )
        if not only_portfolios_have_it:
            kind = StockDeciles if selection.bridge == StockDeciles.name else StockSource
            return kind(
                database=database,
                axis=axis,
                schedule=selection.schedule or schedule,
                region=region,
                frequency="daily",
                aggregation="sum",
            )
        log.info("Using sorted portfolios, because no stocks here are ordered on that axis.")
    source = portfolios_of(database, _as_loaded(selection.axis, [*ready_made, *SORTS]), region)
    return source.under(selection.schedule) if selection.schedule else source


def on_what_is_loaded(database: Database, selection: Selection) -> Selection:
    """For commands that need no ``--bridge``: without stock data, they take portfolios."""
    axes = portfolio_axes(database, selection.region)
    if stock_axes(database) or not axes:
        return selection
    axis = axes[0] if selection.axis == SIZE and SIZE not in axes else selection.axis
    return replace(selection, bridge=PortfolioSource.name, axis=axis)


def every_axis(database: Database, selection: Selection, asked: Sequence[str]) -> list[Selection]:
    """A selection for each asked axis, or each loaded one: of stocks if it can be, else portfolios.

    Another region's portfolios are never mixed with the warehouse's own stocks.
    """
    ready_made = portfolio_axes(database, selection.region)
    takes_stocks = selection.bridge != PortfolioSource.name and (
        selection.region == US or not ready_made
    )
    from_stocks = stock_axes(database) if takes_stocks else []
    loaded = list(dict.fromkeys([*from_stocks, *ready_made]))
    selections = []
    for axis in dict.fromkeys(_as_loaded(name, loaded) for name in asked or loaded):
        if axis in from_stocks or (from_stocks and axis not in (*ready_made, *SORTS)):
            bridge = selection.bridge if axis == SIZE else StockSource.name
            selections.append(replace(selection, axis=axis, bridge=bridge))
        else:
            schedule = None if from_stocks else selection.schedule
            selections.append(
                replace(selection, axis=axis, bridge=PortfolioSource.name, schedule=schedule)
            )
    return selections


def _as_loaded(axis: str, loaded: Sequence[str]) -> str:
    """The axis's name in the case that it was loaded with. "size" is market cap."""
    spellings = {"size": SIZE} | {name.lower(): name for name in reversed(loaded)}
    return axis if axis in loaded else spellings.get(axis.lower(), axis)
