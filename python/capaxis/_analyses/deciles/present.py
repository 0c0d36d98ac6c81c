"""How deciles are shown."""

from dataclasses import dataclass, replace

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.deciles.compute import Deciles
from capaxis._analyses.records import groups
from capaxis._analyses.sources.opening import Buckets
from capaxis._analyses.study.sample import Sample, span_of
from capaxis._analyses.study.source import Source
from capaxis._analyses.wording import listed
from capaxis._render import Bars, Chart, Column, Line, Panel, Result, Table


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DecilesResult(Result):
    """The concentration table, with a record for each decile."""

    curves: pd.DataFrame
    """Each model's alphas on the decile bridge and on the stock bridge, named in ``bridge``."""
    tests: pd.DataFrame
    """`diagnose`'s records for the same bridges."""


def result(numbers: Deciles) -> DecilesResult:
    table, source = numbers.table, numbers.source
    findings = [_top_bucket(table.iloc[-1], source)]
    tested: list[Table | Chart] = []
    if sample := numbers.sample:
        tested = [_test_table(numbers, sample), _overlay(numbers.curves, source, sample)]
        findings += _hidden_peaks(numbers, table["mean_cap_share"].iloc[-1])
    return DecilesResult(
        **numbers.carried,
        curves=numbers.curves,
        tests=numbers.tests,
        findings=tuple(findings),
        exhibits=(_concentration_table(numbers), *tested, _concentration_chart(table, source)),
    )


def _top_bucket(top: pd.Series, source: Source) -> str:
    count = "" if pd.isna(top["mean_n_stocks"]) else f", in {top['mean_n_stocks']:,.0f} stocks"
    sentence = (
        f"The top {source.grid.bin_words.heading.lower()} by {source.axis_name} holds "
        f"{top['mean_cap_share']:.1%} of market cap on average{count}."
    )
    if pd.isna(top["top_five_share"]):
        return sentence
    return (
        f"{sentence} It is as concentrated as {top['effective_n_stocks']:,.0f} equal stocks, and "
        f"its five largest hold {top['top_five_share']:.1%} of the market."
    )


def _hidden_peaks(numbers: Deciles, top_share: float) -> list[str]:
    full = numbers.tests[numbers.tests["bridge"] != numbers.source.name]
    hidden = full[full["sup_at"] < top_share]
    if hidden.empty:
        return []
    return [
        f"The full curve of {listed(hidden['model'])} peaks inside the top decile, where the "
        "decile bridge has no point."
    ]


def _concentration_table(numbers: Deciles) -> Table:
    table, source = numbers.table, numbers.source
    has_weights = bool(table["top_five_share"].notna().any())
    by_stock = (
        Column("effective_n_stocks", "Effective stocks", ",.0f"),
        Column("top_five_share", "Five largest", ".1%"),
    )
    ends = {table["decile"].min(): " (lowest)", table["decile"].max(): " (highest)"}
    return Table(
        "decile_concentration",
        f"Concentration of market cap: {source.buckets_name}",
        table.assign(name=[f"{decile}{ends.get(decile, '')}" for decile in table["decile"]]),
        (
            Column("name", source.grid.bin_words.heading),
            Column("mean_cap_share", "Mean share", ".1%"),
            Column("median_cap_share", "Median", ".1%"),
            Column("max_cap_share", "Maximum", ".1%"),
            *[Column("mean_n_stocks", "Stocks", ",.0f")]
            * bool(table["mean_n_stocks"].notna().any()),
            *by_stock * has_weights,
        ),
        notes=(
            f"Shares of the market's cap, over {span_of(numbers.months, 'monthly')}.",
            "The effective count is the inverse Herfindahl index of weights within the decile. The "
            "last column is its five largest stocks' share of the whole market."
            if has_weights
            else "Effective counts and the largest firms' share need stock data.",
        ),
    )


def _concentration_chart(table: pd.DataFrame, source: Buckets) -> Chart:
    bars = Bars("", tuple(map(str, table["decile"])), 100 * table["mean_cap_share"])
    label = f"{source.grid.bin_words.heading} by {source.axis_name}, lowest first"
    panel = Panel(label, "Mean share of market cap (%)", (bars,))
    return Chart("decile_shares", f"Shares of market cap: {source.buckets_name}", (panel,))


def _bridge_name(source: Source, bridge: str) -> str:
    heading = source.grid.bin_words.heading
    return f"{heading} bridge" if bridge == source.name else "Stock bridge"


def _test_table(numbers: Deciles, sample: Sample) -> Table:
    tests, source = numbers.tests, numbers.source
    panels = [
        f"{_bridge_name(source, row.bridge)}, {row.grid_points} points"
        for row in tests.itertuples()
    ]
    return Table(
        "decile_tests",
        f"Pricing errors and tests: {source.buckets_name}, {source.returns_name}",
        tests.assign(panel=panels),
        (
            *(show.MODEL, show.SA, show.IAE, show.ISE, show.SUP),
            Column("sup_at", "SUP at p", ".3f"),
            *show.p_columns(numbers.inference.suffix(sample.rule)),
            show.REJECTED,
        ),
        notes=(show.FUNCTIONALS_NOTE, show.basis_note(sample, numbers.inference), sample.note),
        group="panel",
    )


def _overlay(curves: pd.DataFrame, source: Source, sample: Sample) -> Chart:
    def line(bridge: str, curve: pd.DataFrame) -> Line:
        own = show.curve_line(_bridge_name(source, bridge), curve, source)
        return own if bridge == source.name else replace(own, style="solid")

    panels = tuple(
        show.curve_panel(source, (line(*own) for own in reversed(groups(rows, "bridge"))), model)
        for model, rows in groups(curves, "model")
    )
    notes = ("Each boundary is drawn at its mean share of the market.", sample.note)
    return Chart("decile_curves", f"Bridge-alpha curves: {source.describe()}", panels, notes)
