"""From a warehouse and a user's options to a study. Only this module knows every kind of source."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from capaxis._analyses.sources.implied import ImpliedSource
from capaxis._analyses.sources.portfolios import (
    SORTED_MONTHLY,
    PortfolioSource,
    portfolio_axes,
    sorts_in,
)
from capaxis._analyses.sources.signal_values import Signals, open_signals
from capaxis._analyses.sources.signals import SignalSource
from capaxis._analyses.sources.stocks import StockDeciles, StockSource, stock_axes
from capaxis._analyses.sources.stored_factors import open_library
from capaxis._analyses.study.options import BASELINE_SCHEDULE, DEFAULT_AXIS, Inference, Selection
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.source import Source
from capaxis._analyses.study.study import Study, studies_of
from capaxis._analyses.wording import as_spelt, listed, listed_briefly, suggestion
from capaxis._doubts import Doubt, Severity
from capaxis._store.database import Database
from capaxis._store.schedules import SCHEDULES
from capaxis._store.sorts import SIZE, SORTS, US
from capaxis.errors import InputError

log = logging.getLogger("capaxis")

_MOST_SIGNAL_DAYS = 300_000  # about 1.5 GB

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
    library = open_library(database, selection, sources[0].schedule)
    selection = _within_memory(sources, selection, frequency)
    studies = studies_of(sources, library, selection, inference, frequency)
    if own := selection.own_signals:
        signals = open_signals(database, own)
        found = tuple(_doubts_of(signals, names_skipped=len(sources) > 1))
        facts = {"signal_file": signals.facts} | (
            {"is_synthetic": True} if signals.is_synthetic else {}
        )
        studies = [replace(study, found=found, facts=facts) for study in studies]
    first = studies[0].source
    if isinstance(first, StockSource) and (months := first.incomplete_months(selection.period)):
        log.info("Left out as incomplete: %s.", listed(months))
    return studies


def open_source(
    database: Database, selection: Selection, schedule: str = BASELINE_SCHEDULE
) -> Source:
    """The source at daily frequency, built or not. ``schedule`` is the analysis's default."""
    region = selection.region
    if own := selection.own_signals:
        signals = open_signals(database, own)
        if axis := _signal_named(database, signals, selection):
            by_signal = SignalSource(
                database=database, axis=axis, schedule="monthly", region=region, signals=signals
            )
            return _scheduled(by_signal, selection)
    from_stocks = stock_axes(database)
    ready_made = portfolio_axes(database, region)
    if selection.bridge != PortfolioSource.name:
        axis = as_spelt(selection.axis, from_stocks)
        only_portfolios_can_have_it = axis not in from_stocks and (
            as_spelt(axis, ready_made) in ready_made
            or (not from_stocks and (bool(ready_made) or (axis, region) != (SIZE, US)))
        )
        if not only_portfolios_can_have_it:
            kind = StockDeciles if selection.bridge == StockDeciles.name else StockSource
            stocks = kind(database=database, axis=axis, schedule=schedule, region=region)
            return _scheduled(stocks, selection)
        log.info("Using sorted portfolios, because no stocks here are ordered on that axis.")
    source = portfolios_of(database, as_spelt(selection.axis, [*ready_made, *SORTS]), region)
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

    With --signals, the default is every signal, unless the bridge is not of stocks. Another
    region's portfolios are never mixed with the warehouse's own stocks.
    """
    if (own := selection.own_signals) and selection.bridge == StockSource.name:
        names = open_signals(database, own).names
        chosen = dict.fromkeys(as_spelt(name, names) for name in asked or names)
        return [replace(selection, axis=axis) for axis in chosen]
    ready_made = portfolio_axes(database, selection.region)
    takes_stocks = selection.bridge != PortfolioSource.name and (
        selection.region == US or not ready_made
    )
    from_stocks = stock_axes(database) if takes_stocks else []
    loaded = list(dict.fromkeys([*from_stocks, *ready_made]))
    selections = []
    for axis in dict.fromkeys(as_spelt(name, loaded) for name in asked or loaded):
        if axis in from_stocks or (from_stocks and axis not in (*ready_made, *SORTS)):
            bridge = selection.bridge if axis == SIZE else StockSource.name
            selections.append(replace(selection, axis=axis, bridge=bridge))
        else:
            schedule = None if from_stocks else selection.schedule
            selections.append(
                replace(selection, axis=axis, bridge=PortfolioSource.name, schedule=schedule)
            )
    return selections


def _signal_named(database: Database, signals: Signals, selection: Selection) -> str | None:
    """The signal that is the axis, or None if the axis is one of the warehouse's own."""
    if selection.bridge != StockSource.name:
        return None
    file, names = signals.facts["name"], signals.names
    if selection.axis is DEFAULT_AXIS:
        if names[1:]:
            raise InputError(
                f"There are {len(names):,} signals in {file}: {listed_briefly(names)}. Choose one "
                "with --axis, or test them all with `capaxis atlas` or `capaxis zoo`."
            )
        return names[0]
    axis = as_spelt(selection.axis, [*names, *signals.skipped])
    if axis in signals.skipped:
        raise InputError(f"In {file}, {axis} is no signal: {signals.skipped[axis].rstrip('.')}.")
    if axis in names:
        return axis
    stored = [*stock_axes(database), *portfolio_axes(database, selection.region)]
    if as_spelt(axis, stored) not in stored:
        raise InputError(
            f"There is no signal {axis!r} in {file}.{suggestion(axis, names)} Choose "
            f"{listed_briefly(names)}, or one of the warehouse's axes."
        )
    return None


def _doubts_of(signals: Signals, *, names_skipped: bool) -> Iterator[Doubt]:
    for text in signals.warnings:
        yield Doubt.from_text("signal_file", Severity.WARNING, text)
    if skipped := signals.skipped:
        reasons = (f"{name} ({why.rstrip('.')})" for name, why in skipped.items())
        yield Doubt(
            "skipped_signals",
            Severity.WARNING if names_skipped else Severity.NOTE,
            f"Left out of {signals.facts['name']}: {listed_briefly(skipped)}.",
            f"The reasons: {listed_briefly(reasons)}.",
        )


def _within_memory(sources: Sequence[Source], selection: Selection, frequency: str) -> Selection:
    """Each signal's bridge is held in memory, and by day that takes 20 times as much."""
    signals = [source for source in sources if isinstance(source, SignalSource)]
    if not signals[1:] or (selection.frequency or frequency) != "daily":
        return selection
    n_days = len(size_of(signals[0]).at("daily").market(Period()))
    if len(signals) * n_days <= _MOST_SIGNAL_DAYS:
        return selection
    most = f"at most {_MOST_SIGNAL_DAYS // n_days} signals fit in memory by day"
    if selection.frequency:
        raise InputError(f"Here {most}. Choose some with --axis, or use --frequency monthly.")
    log.info("Using monthly returns, because %s.", most)
    return replace(selection, frequency="monthly")


def _scheduled(source: StockSource, selection: Selection) -> StockSource:
    """Under the schedule that was asked for, or the default, or else the first that was built."""
    if selection.schedule:
        return source.under(selection.schedule)
    if not source.schedules or source.schedule in source.schedules:
        return source
    built = source.schedules[0]
    log.info("Using %s, because %s was not built.", SCHEDULES[built], SCHEDULES[source.schedule])
    return source.under(built)
