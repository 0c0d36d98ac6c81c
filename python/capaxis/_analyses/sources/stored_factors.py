"""The factors that a call can use: the warehouse's, those of --factors, and each signal's own."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from capaxis._analyses.sources.findings import Bearing, false_returns
from capaxis._analyses.sources.signal_values import open_signals
from capaxis._analyses.sources.stocks import StockSource
from capaxis._analyses.study.factors import FILE_PROVIDER, FactorLibrary
from capaxis._analyses.study.models import PANEL_PROVIDER, SIGNAL_PROVIDER, Factor
from capaxis._analyses.study.options import BASELINE_SCHEDULE, OwnSignals, Selection
from capaxis._store.database import Database
from capaxis._store.sorts import SIZE


def open_library(database: Database, selection: Selection, schedule: str | None) -> FactorLibrary:
    """A signal's factor is formed on the ``schedule``."""

    def read(factors: Sequence[Factor], frequency: str) -> pd.DataFrame:
        return database.remembered(
            "select provider, factor, frequency, date, ret from factors semi join "
            "(select unnest(?) as provider, unnest(?) as factor) using (provider, factor) "
            "where frequency = ?",
            [*map(list, zip(*factors, strict=True)), frequency],
        )

    own, signals = selection.own_factors, selection.own_signals
    catalog = database.rows(
        "select distinct provider, factor, frequency, is_theme, is_from_stocks from factors "
        "where not list_contains(?::varchar[], provider) order by all",
        [[FILE_PROVIDER] * bool(own) + [SIGNAL_PROVIDER] * bool(signals)],
    )
    has_panel = any(is_from_stocks for *_, is_from_stocks in catalog)
    from_stocks = [PANEL_PROVIDER] * has_panel + [SIGNAL_PROVIDER] * bool(signals)
    cases = false_returns(database, Bearing(BASELINE_SCHEDULE, SIZE)) if from_stocks else []
    library = FactorLibrary(
        selection.region,
        loaded=dict.fromkeys((Factor(*row[:2]), row[2]) for row in catalog),
        read=read,
        schedule=schedule,
        themes={Factor(*row[:2]) for row in catalog if row[3]},
        from_stocks=dict.fromkeys(from_stocks, cases),
        needs_rate=has_panel and database.info.risk_free is None,
    )
    if own:
        library.add(own.rows)
    return _with_signals(library, database, signals) if signals else library


def _with_signals(library: FactorLibrary, database: Database, own: OwnSignals) -> FactorLibrary:
    signals = open_signals(database, own)
    names = {name.replace("+", "_"): name for name in signals.names}  # a model adds with "+"
    size = StockSource(database=database, axis=SIZE, schedule="monthly")

    def form(name: str, schedule: str | None, frequency: str) -> pd.Series:
        """Along an axis that is formed daily, or on a schedule of its own, it is formed monthly."""
        stocks = size.under(schedule) if schedule and schedule != "daily" else size
        schedule = stocks.at(frequency).require().schedule
        return signals.factor(database, names[name], schedule, frequency)

    formed = ((Factor(SIGNAL_PROVIDER, name), each) for name in names for each in size.frequencies)
    return replace(library, loaded=library.loaded | dict.fromkeys(formed), form=form)
