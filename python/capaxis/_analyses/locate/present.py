"""How the increments are shown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.locate.compute import Increments
from capaxis._analyses.records import groups
from capaxis._analyses.study.grids import BinWords, BucketGrid
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.wording import listed
from capaxis._render import Bars, Chart, Column, Panel, Result, Spread, Table
from capaxis._stats.covariance import newey_west_terms

_STOCKS_SHOWN = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LocateResult(Result):
    """The curve's increments, with a record for each model and bin."""

    contributors: pd.DataFrame
    """For each model, the 20 stocks with the largest alpha of w_i (R_i - R_M). Descriptive."""


def result(numbers: Increments) -> LocateResult:
    grid, sample, bins = numbers.sample.source.grid, numbers.sample, numbers.bins
    edges = np.append(0.0, bins["p_to"])
    names = bins[["bin"]].assign(label=grid.bin_names(edges), tick=grid.bin_ticks(edges))
    table, words = numbers.table.merge(names), grid.bin_words
    exhibits: list[Table | Chart]
    exhibits = [_bin_table(table, words, sample, numbers.lags), _bin_chart(table, words, sample)]
    if bins["last_rank"].notna().any():
        exhibits.append(_edge_table(bins.merge(names[["bin", "label"]]), numbers))
    if numbers.by_stock is not None:
        exhibits.append(_stock_table(numbers.by_stock, sample))
    return LocateResult(
        **numbers.carried,
        contributors=numbers.contributors,
        findings=(_finding(table, words, sample),),
        exhibits=tuple(exhibits),
    )


def _finding(table: pd.DataFrame, words: BinWords, sample: Sample) -> str:
    if not sample.rule.gives_verdict:
        return f"On where any pricing error arises, {sample.no_verdict}."
    flagged, level = table[table["is_flagged"].eq(True)], "at 5%, allowing for the number of parts"
    axis = sample.source.axis_name
    if flagged.empty:
        return f"Along {axis}, no part has a significant pricing error under any model ({level})."
    places = [
        f"for {model} {words.preposition} "
        + listed(f"{row.label} ({row.increment_bp:+,.1f} bp)" for row in rows.itertuples())
        for model, rows in groups(flagged, "model")
    ]
    return f"Along {axis}, pricing error arises {'; '.join(places)}. These are significant {level}."


def _edge_table(bins: pd.DataFrame, numbers: Increments) -> Table:
    source, has_stocks = numbers.sample.source, bool(bins["last_stock"].notna().any())
    when = f"formation ({numbers.day})" if has_stocks else f"month ({numbers.day:%Y-%m})"
    # Caps may have been loaded in millions already.
    is_in_units = bins["last_market_cap"].median() >= 1e7
    unit = " of ".join(filter(None, ["millions", numbers.currency])) if is_in_units else "as loaded"
    caps = bins["last_market_cap"] / (1e6 if is_in_units else 1)
    by_stock = (
        Column("last_stock", "Stock"),
        Column("cap", f"Market cap ({unit})", ",.0f" if caps.min() >= 10 else ",.2f"),
    )
    return Table(
        "locate_edges",
        f"Where each bin ends, at the sample's last {when}",
        bins.assign(cap=caps),
        (
            Column("label", source.grid.bin_words.heading),
            # A fixed bin's label is its p already.
            *[Column("p_to", "Ends at p, on average", ".3f")] * isinstance(source.grid, BucketGrid),
            Column("last_rank", "Rank", ",d"),
            *by_stock * has_stocks,
        ),
        notes=("On other dates, the same p falls at other ranks.",),
    )


def _bin_table(table: pd.DataFrame, words: BinWords, sample: Sample, lags: int) -> Table:
    basis = (
        show.small_sample_note(sample.rule)
        if sample.rule.is_short
        else f"tests use {lags} Newey-West lags, read against Student's t with "
        f"{newey_west_terms(sample.n_obs, lags):,.0f} degrees of freedom."
    )
    value = Column("increment_bp", "", ",.1f", stars="p_verdict")
    frame, columns = show.spread(table, rows="label", across="model", value=value)
    return Table(
        "locate",
        f"Increments of the alpha curve, in bp a year: {sample.source.describe()}",
        frame,
        (Column("label", words.heading), *columns),
        notes=(
            "A bin is a stretch of the axis, and p is the share of market cap up to a point on it. "
            "A bin's increment, in basis points (bp), is the alpha curve at its end less that at "
            "its start. A model's increments sum to zero, so error in one bin is offset in others.",
            *show.stars_notes(table),
            f"Holm's method adjusts p-values across a model's bins, and {basis}",
            show.BEYOND_NOTE,
            sample.note,
        ),
    )


def _stock_table(by_stock: pd.DataFrame, sample: Sample) -> Table:
    columns = [
        Column(f"model_{n}", model.name, ",.1f", spread=Spread("alpha_bp", "model"))
        for n, model in enumerate(sample.models)
    ]
    size = by_stock[[column.field for column in columns]].abs().max(axis=1)
    largest = by_stock.loc[size.nlargest(_STOCKS_SHOWN).index]
    return Table(
        "locate_stocks",
        f"The stocks that contribute most, in bp a year: {sample.source.describe()}",
        largest,
        (
            Column("label", "Stock"),
            Column("mean_share", "Mean place p", ".2f"),
            Column("mean_weight", "Mean weight", ".2%"),
            *columns,
        ),
        notes=(
            "Each number is the alpha of the stock's weight times its return over the market's. It "
            "raises the curve at every p past the stock.",
            "The stocks are those with the largest number under any of the models. They were "
            "picked after the fact, so none is tested.",
        ),
    )


def _bin_chart(table: pd.DataFrame, words: BinWords, sample: Sample) -> Chart:
    panels = tuple(
        Panel(
            words.axis_label,
            "Increment (bp a year)",
            (
                Bars(
                    model,
                    tuple(rows["tick"]),
                    rows["increment_bp"],
                    model=model,
                    lower=rows["lower_bp"],
                    upper=rows["upper_bp"],
                ),
            ),
            title=model,
            y_rules=(0,),
        )
        for model, rows in groups(table, "model")
    )
    notes = (
        "Whiskers cover all of a model's bins with 95% confidence.",
        show.BEYOND_NOTE,
        sample.note,
    )
    return Chart("locate", f"Where the error arises: {sample.source.describe()}", panels, notes)
