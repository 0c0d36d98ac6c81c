"""From a warehouse and a user's options to a study. Only this module knows every kind of source."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from capaxis._analyses.sources import findings
from capaxis._analyses.sources.implied import ImpliedSource
from capaxis._analyses.sources.portfolios import (
    SORTED_MONTHLY,
    PortfolioSource,
    portfolio_axes,
    sorts_in,
)
from capaxis._analyses.sources.stocks import StockDeciles, StockSource, stock_axes
from capaxis._analyses.study.factors import FILE_PROVIDER, FactorLibrary, PanelFactors
from capaxis._analyses.study.models import Factor
from capaxis._analyses.study.options import BASELINE_SCHEDULE, Inference, Selection
from capaxis._analyses.study.source import Source
from capaxis._analyses.study.study import Study, studies_of
from capaxis._analyses.wording import listed
from capaxis._store.database import Database
from capaxis._store.schedules import SCHEDULES
from capaxis._store.sorts import SIZE, SORTS, US

log = logging.getLogger("capaxis")

Buckets = StockDeciles | PortfolioSource
"""The sources whose bins are portfolios. Each has `buckets_name` and `bucket_months`."""


def open_study(
    database: Database,
    selection: Selection,
    inference: Inference,
    *,
    frequency: str = "daily",
    schedule: str = BASELINE_SCHEDULE,
) -> Study:
    """``frequency`` and ``schedule`` are the analysis's defaults."""
    source = open_source(database, selection, schedule)
    return open_studies(database, [source], selection, inference, frequency=frequency)[0]


def open_studies(
    database: Database,
    sources: Sequence[Source],
    selection: Selection,
    inference: Inference,
    *,
    frequency: str = "daily",
) -> list[Study]:
    studies = studies_of(sources, _library(database, selection), selection, inference, frequency)
    first = studies[0].source
    if isinstance(first, StockSource) and (months := first.incomplete_months(selection.period)):
        log.info("Left out as incomplete: %s.", listed(months))
    return studies


def open_source(
    database: Database, selection: Selection, schedule: str = BASELINE_SCHEDULE
) -> Source:
    """The source at daily frequency, built or not. ``schedule`` is the analysis's default."""
    region, from_stocks = selection.region, stock_axes(database)
    ready_made = portfolio_axes(database, region)
    if selection.bridge != PortfolioSource.name:
        axis = _as_loaded(selection.axis, from_stocks)
        only_portfolios_can_have_it = axis not in from_stocks and (
            _as_loaded(axis, ready_made) in ready_made
            or (not from_stocks and (bool(ready_made) or (axis, region) != (SIZE, US)))
        )
        if not only_portfolios_can_have_it:
            kind = StockDeciles if selection.bridge == StockDeciles.name else StockSource
            stocks = kind(database=database, axis=axis, schedule=schedule, region=region)
            return stocks.under(selection.schedule) if selection.schedule else _as_built(stocks)
        log.info("Using sorted portfolios, because no stocks here are ordered on that axis.")
    source = portfolios_of(database, _as_loaded(selection.axis, [*ready_made, *SORTS]), region)
    return source.under(selection.schedule) if selection.schedule else source


def portfolios_of(database: Database, axis: str, region: str) -> PortfolioSource:
    """Daily ones, whether or not they are loaded. A user's come first, and then those with caps."""
    sorts = sorts_in(database, region)
    rows = list(sorts[sorts["axis"] == axis].itertuples())
    first = max(rows, key=lambda row: (row.is_users, pd.isna(row.provider)), default=None)
    has_caps = first is None or pd.isna(first.provider)
    rows = [row for row in rows if pd.isna(row.provider) == has_caps]
    counts = {row.frequency: int(row.n_buckets) for row in rows}
    if first and not has_caps:
        return ImpliedSource(
            database=database,
            axis=axis,
            region=region,
            counts=counts,
            provider=first.provider,
            category=None if pd.isna(first.category) else first.category,
        )
    schedule = "monthly" if axis in SORTED_MONTHLY else "annual_jul"
    return PortfolioSource(
        database=database,
        axis=axis,
        region=region,
        schedule=None if first and first.is_users else schedule,
        counts=counts,
    )


def in_buckets(source: Source) -> Buckets:
    """The same market as deciles or other portfolios, which may be the source itself."""
    if isinstance(source, Buckets):
        return source
    assert isinstance(source, StockSource)
    return StockDeciles.like(source)


def in_stocks(source: Source) -> StockSource | None:
    """The paper's bridge of the stocks that make it up."""
    if isinstance(source, StockDeciles):
        return StockSource.like(source)
    return source if isinstance(source, StockSource) else None


def size_of(stocks: StockSource) -> StockSource:
    """The whole universe, under the same schedule."""
    return replace(StockSource.like(stocks), axis=SIZE)


def on_what_is_loaded(database: Database, selection: Selection) -> Selection:
    """For commands that cover the whole warehouse: what is not there gives way to what is."""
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


def _as_built(source: StockSource) -> StockSource:
    """If the default schedule was not built, the first that was."""
    if not source.schedules or source.schedule in source.schedules:
        return source
    built = source.schedules[0]
    log.info("Using %s, because %s was not built.", SCHEDULES[built], SCHEDULES[source.schedule])
    return source.under(built)


def _as_loaded(axis: str, loaded: Sequence[str]) -> str:
    """The axis's name in the case that it was loaded with. "size" is market cap."""
    spellings = {"size": SIZE} | {name.lower(): name for name in reversed(loaded)}
    return axis if axis in loaded else spellings.get(axis.lower(), axis)


def _library(database: Database, selection: Selection) -> FactorLibrary:
    def read(factors: Sequence[Factor], frequency: str) -> pd.DataFrame:
        return database.frame(
            "select provider, factor, frequency, date, ret from factors semi join "
            "(select unnest(?) as provider, unnest(?) as factor) using (provider, factor) "
            "where frequency = ?",
            [*map(list, zip(*factors, strict=True)), frequency],
        )

    own = selection.own_factors
    catalog = database.rows(
        "select distinct provider, factor, frequency, is_theme, is_from_stocks from factors "
        "where provider is distinct from ? order by all",
        [FILE_PROVIDER if own else None],
    )
    panel = None
    if any(is_from_stocks for *_, is_from_stocks in catalog):
        false_returns = findings.false_returns(database, BASELINE_SCHEDULE, SIZE)
        panel = PanelFactors(false_returns, has_rate=database.info.risk_free is not None)
    library = FactorLibrary(
        selection.region,
        stored=((Factor(*row[:2]), row[2]) for row in catalog),
        read=read,
        themes={Factor(*row[:2]) for row in catalog if row[3]},
        panel=panel,
    )
    if own:
        library.add(own.rows)
    return library
