"""Size deciles: how concentrated they are, and what their bridge misses (paper, section 8)."""

from dataclasses import dataclass, replace

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import diagnose_sample, stacked
from capaxis._analyses.inputs.bridges import BridgeKey
from capaxis._analyses.inputs.caveats import caveats, data_caveats
from capaxis._analyses.inputs.factors import no_models
from capaxis._analyses.inputs.options import SCHEDULES, Inference, Selection
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.inputs.sample import Sample, span_of
from capaxis._analyses.inputs.study import Study, open_study
from capaxis._analyses.wording import listed
from capaxis._render import Bars, Chart, Column, Panel, Result, Table
from capaxis._store.database import Database
from capaxis.errors import InputError


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DecilesResult(Result):
    """The concentration table, with a record for each decile."""

    curves: pd.DataFrame
    """Each model's alphas on the decile bridge and on the stock bridge, named in ``bridge``."""
    tests: pd.DataFrame
    """`diagnose`'s records for the same bridges."""


def deciles(database: Database, selection: Selection, inference: Inference) -> DecilesResult:
    coarse = "deciles" if selection.bridge == "stocks" else selection.bridge
    study = open_study(database, replace(selection, bridge=coarse))
    key = study.key
    sample = study.sample() if study.models else None
    period = sample.period if sample else selection.period
    months = monthly_deciles(database, key, period)
    table = _concentration(months).assign(bridge=key.bridge, schedule=key.schedule)
    exhibits: list[Table | Chart] = [
        _concentration_table(table, months, key),
        _concentration_chart(table, key),
    ]
    findings = [_top_decile(table.iloc[-1])]

    tests = curves = pd.DataFrame()
    if sample:
        tests, curves = _both_bridges(study, sample, inference)
        exhibits[1:1] = [_test_table(tests, sample), _overlay(curves, sample)]
        findings += _hidden_peaks(tests, table["mean_cap_share"].iloc[-1])
        warnings = caveats(study, sample)
    else:
        warnings = [*data_caveats(database, key, period), f"No curve is drawn. {no_models(None)}"]
    return DecilesResult(
        table=table,
        curves=curves,
        tests=tests,
        findings=tuple(findings),
        warnings=tuple(warnings),
        provenance=study.provenance(inference, sample),
        exhibits=tuple(exhibits),
    )


def monthly_deciles(database: Database, key: BridgeKey, period: Period) -> pd.DataFrame:
    """A row for each month and decile. French's files give no stock's weight, so two are null."""
    source, parameters = "size_deciles where schedule = ? and", [key.schedule]
    by_stock = "effective_n_stocks, top_five_share"
    if key.is_public:
        source, parameters = "public_size_deciles where", []
        by_stock = "null::double as effective_n_stocks, null::double as top_five_share"
    months = database.frame(
        f"select month, decile, n_stocks, cap_share, {by_stock} from {source} "
        "month between ? and ? order by month, decile",
        [*parameters, *period.bounds("monthly")],
    )
    if months.empty:
        raise InputError("There are no size deciles between --start and --end. Widen the dates.")
    return months


def _concentration(months: pd.DataFrame) -> pd.DataFrame:
    return months.groupby("decile", as_index=False).agg(
        mean_cap_share=("cap_share", "mean"),
        median_cap_share=("cap_share", "median"),
        max_cap_share=("cap_share", "max"),
        mean_n_stocks=("n_stocks", "mean"),
        effective_n_stocks=("effective_n_stocks", "mean"),
        top_five_share=("top_five_share", "mean"),
        n_months=("month", "size"),
    )


def _both_bridges(
    study: Study, sample: Sample, inference: Inference
) -> tuple[pd.DataFrame, pd.DataFrame]:
    samples = [sample]
    if not sample.key.is_public:
        samples.append(study.sample(replace(sample.key, bridge="stocks")).on(sample.dates))
    diagnoses = {s.key.bridge: diagnose_sample(s, inference) for s in samples}
    curves = [diagnosis.curves.assign(bridge=bridge) for bridge, diagnosis in diagnoses.items()]
    return stacked([d.table for d in diagnoses.values()]), stacked(
        curves, first=["model", "bridge"]
    )


def _top_decile(top: pd.Series) -> str:
    sentence = (
        f"The top decile holds {top['mean_cap_share']:.1%} of market cap on average, in "
        f"{top['mean_n_stocks']:,.0f} stocks."
    )
    if pd.isna(top["top_five_share"]):
        return sentence
    return (
        f"{sentence} Its effective number of stocks is {top['effective_n_stocks']:,.0f}, and its "
        f"five largest hold {top['top_five_share']:.1%} of the market."
    )


def _hidden_peaks(tests: pd.DataFrame, top_share: float) -> list[str]:
    hidden = tests[(tests["bridge"] == "stocks") & (tests["sup_at"] < top_share)]
    if hidden.empty:
        return []
    return [
        f"The full curve of {listed(hidden['model'])} peaks inside the top decile, where the "
        "decile bridge has no point."
    ]


def _source(key: BridgeKey) -> str:
    if key.is_public:
        return "French's size deciles"
    return f"NYSE size deciles, {SCHEDULES[str(key.schedule)]}"


def _concentration_table(table: pd.DataFrame, months: pd.DataFrame, key: BridgeKey) -> Table:
    by_stock = (
        Column("effective_n_stocks", "Effective stocks", ",.0f"),
        Column("top_five_share", "Five largest", ".1%"),
    )
    names = table["decile"].map(lambda d: {1: "1 (small)", 10: "10 (large)"}.get(d, str(d)))
    return Table(
        "decile_concentration",
        f"Concentration of market cap: {_source(key)}",
        table.assign(name=names),
        (
            Column("name", "Decile"),
            Column("mean_cap_share", "Mean share", ".1%"),
            Column("median_cap_share", "Median", ".1%"),
            Column("max_cap_share", "Maximum", ".1%"),
            Column("mean_n_stocks", "Stocks", ",.0f"),
            *(() if key.is_public else by_stock),
        ),
        notes=(
            f"Statistics over {span_of(pd.DatetimeIndex(months['month'].unique()), 'monthly')}.",
            "Effective counts and the largest firms' share need stock data."
            if key.is_public
            else "The effective count is the inverse Herfindahl index of weights within the "
            "decile. The last column is its five largest stocks' share of the whole market.",
        ),
    )


def _concentration_chart(table: pd.DataFrame, key: BridgeKey) -> Chart:
    bars = Bars("", tuple(map(str, table["decile"])), 100 * table["mean_cap_share"])
    panel = Panel("Size decile, smallest first", "Mean share of market cap (%)", (bars,))
    return Chart("decile_shares", f"Market cap by decile: {_source(key)}", (panel,))


def _test_table(tests: pd.DataFrame, sample: Sample) -> Table:
    full = f"Stock bridge, {tests['grid_points'].max()} points"
    panel = tests["bridge"].map(lambda b: full if b == "stocks" else "Nine-boundary decile bridge")
    return Table(
        "decile_tests",
        f"Bridge-alpha functionals: {_source(sample.key)}, {sample.key.returns_name}",
        tests.assign(panel=panel),
        (
            *(show.MODEL, show.SA, show.IAE, show.ISE, show.SUP),
            Column("sup_at", "SUP at p", ".3f"),
            *show.p_columns(show.suffix_of(sample.rule)),
            show.REJECTED,
        ),
        notes=(
            show.UNITS_NOTE,
            show.basis_note(sample.rule, tests["hac_lags"].iloc[0]),
            sample.note,
        ),
        group="panel",
    )


def _overlay(curves: pd.DataFrame, sample: Sample) -> Chart:
    key = sample.key
    labels = {"stocks": "Stock bridge", key.bridge: "Nine-boundary decile bridge"}
    panels = tuple(
        show.curve_panel(
            key,
            (
                show.curve_line(labels[bridge], curve, replace(key, bridge=bridge))
                for bridge, curve in reversed(show.groups(rows, "bridge"))
            ),
            title=model,
        )
        for model, rows in show.groups(curves, "model")
    )
    notes = ("Each decile boundary is drawn at its mean realized share.", sample.note)
    return Chart("decile_curves", f"Bridge-alpha curves: {key.describe()}", panels, notes)
