"""How a diagnosis is shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.diagnose.compute import Diagnoses
from capaxis._analyses.records import groups
from capaxis._analyses.study.grids import BucketGrid
from capaxis._analyses.study.models import UNNAMED_MODEL
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.source import Source
from capaxis._analyses.wording import capitalized, date_range, listed
from capaxis._render import Chart, Column, Result, Table
from capaxis._stats.verdict import LEVEL, LONG_SAMPLE_MONTHS
from capaxis._store.schedules import SCHEDULES

_GRS_COLUMNS = (
    Column("grs_f", "GRS F", ".2f"),
    Column("p_grs", "p GRS", "p"),
    Column("p_grs_hac", "p robust GRS", "p"),
)
_HAC_NOTE = (
    "GRS, Gibbons, Ross and Shanken's test, assumes independent returns of constant volatility. "
    "Its robust form, with Newey-West errors, does not, so daily results print that one."
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiagnoseResult(Result):
    """The paper's main table, with a record for each model and schedule."""

    curves: pd.DataFrame
    """``model, p, alpha_bp, se_bp``, and the simultaneous band's ``lower_bp`` and ``upper_bp``."""


def result(numbers: Diagnoses) -> DiagnoseResult:
    table, sample = numbers.table, numbers.sample
    is_side_by_side = table["schedule"].nunique() > 1
    setting = sample.source.describe(with_schedule=not is_side_by_side) + sample.split_words
    charts = (
        [schedules_chart(numbers.curves, sample, setting)]
        if is_side_by_side
        else _curve_charts(numbers.curves, sample.source, setting, sample.note)
    )
    return DiagnoseResult(
        **numbers.carried,
        curves=numbers.curves,
        findings=findings(numbers),
        exhibits=(*_tables(numbers, setting), *charts),
    )


def findings(numbers: Diagnoses) -> tuple[str, ...]:
    table = numbers.table
    return (
        *_verdicts(table, numbers.sample),
        *_inside_the_band(table, numbers.curves),
        *_close_calls(table),
    )


def _verdicts(table: pd.DataFrame, sample: Sample) -> list[str]:
    in_words = table.replace({"model": {UNNAMED_MODEL: "the model"}})
    source, by_schedule = sample.source, groups(in_words, "schedule")
    of = f" of {source.subject}" if isinstance(source.grid, BucketGrid) else ""
    dates, later = sample.dates[sample.n_before :], "out of sample " * bool(sample.split)
    data = f"{later}on {len(dates):,} {source.returns_name}{of}, {date_range(dates, 'monthly')}"
    sentences = []
    for schedule, rows in by_schedule:
        under = f" under {SCHEDULES[schedule]}" if len(by_schedule) > 1 else ""
        largest = rows.loc[rows["sa_bp"].abs().idxmax()]
        error = f"{largest['sa_bp']:+,.1f} basis points a year"
        sentences.append(
            f"Along {source.axis_name}{under}, {show.verdict_clause(rows, sample)}. "
            + (
                f"Its pricing error averages {error}, {data}."
                if len(rows) == 1
                else f"The largest average pricing error is {largest['model']}'s, {error}, {data}."
            )
        )
    if "cap_covered" in table:
        covered, tied = table[["cap_covered", "tied_share"]].iloc[0]
        sentences.append(
            f"On average, stocks with a value of {source.axis_name} hold {covered:.1%} of the "
            f"universe's cap, and {tied:.1%} of theirs is in stocks with tied values."
        )
    return sentences


def _inside_the_band(table: pd.DataFrame, curves: pd.DataFrame) -> list[str]:
    keys = ["model", "schedule"]
    outside = curves[(curves["lower_bp"] > 1e-9) | (curves["upper_bp"] < -1e-9)].set_index(keys)
    rejected = table[table["is_rejected"].eq(True)].set_index(keys)
    models = rejected.index[~rejected.index.isin(outside.index)].unique("model")
    if models.empty:
        return []
    return [
        f"For {listed(models)} the confidence band holds zero at every point, because it asks "
        "whether any one point is too far from zero, while the verdict adds up the whole curve."
    ]


def _close_calls(table: pd.DataFrame) -> list[str]:
    is_close = (table["p_verdict"] - LEVEL).abs() < 2 * table["p_verdict_mc_se"]
    if not is_close.any():
        return []
    return [
        f"For {listed(table.loc[is_close, 'model'].unique())} the p-value is within two simulation "
        "errors of 5%, so another seed could change the verdict. Use more --draws."
    ]


def _tables(numbers: Diagnoses, setting: str) -> list[Table]:
    table, sample, inference = numbers.table, numbers.sample, numbers.inference
    suffix, group = inference.suffix(sample.rule), None
    if table["schedule"].nunique() > 1:
        group = "formation"
        table = table.assign(formation=[capitalized(SCHEDULES[s]) for s in table["schedule"]])
    grs, grs_note = show.grs_column(sample.source)
    has_grs, shows_grs = (bool(table[field].notna().any()) for field in ("p_grs", grs.field))
    main = Table(
        "diagnose",
        f"Pricing errors and tests: {setting}",
        table,
        (
            *(show.MODEL, show.SA, show.IAE, show.ISE, show.SUP),
            *show.p_columns(suffix),
            *[grs] * shows_grs,
            show.REJECTED,
        ),
        notes=(
            show.FUNCTIONALS_NOTE,
            "A model is rejected if p ISE is under 5%.",
            show.basis_note(sample, inference),
            *[grs_note] * shows_grs,
            sample.note,
        ),
        group=group,
    )
    rank_t = "rank_t_small" if suffix == "_small" else "rank_t"
    checks = Table(
        "diagnose_checks",
        f"The rank-area portfolio, and checks: {setting}",
        table,
        (
            show.MODEL,
            Column("rank_alpha_bp", "Rank alpha", ",.1f"),
            Column(rank_t, "t", ".2f", tex="$t$"),
            Column("rank_r2", "R²", ".3f", tex="Rank $R^2$"),
            Column("quantization_bp", "Quantization", ",.2f"),
            Column("coherence", "Coherence", ".2f"),
            Column("sup_at", "SUP at p", ".3f"),
            Column("passes_gate", "Market gate"),
        ),
        notes=(
            "The rank-area portfolio is the one portfolio whose alpha is the area under the curve, "
            "and p SA is its alpha's p-value. Quantization is SA less that alpha. Both are in "
            "basis points a year.",
            "Coherence is the size of SA over IAE: it is 1 if the curve never changes sign. The "
            "market gate is passed if the model prices the whole market.",
        ),
        group=group,
        is_detail=True,
    )
    every_test = Table(
        "diagnose_tests",
        f"The p-values of every test: {setting}",
        table,
        (
            show.MODEL,
            Column("p_ise", "ISE, paper's", "p"),
            Column("p_ise_small", "ISE, small-sample", "p"),
            Column("p_ise_flip", "ISE, sign-flip", "p"),
            *_GRS_COLUMNS * has_grs,
        ),
        notes=(
            "The first three test the curve's integrated squared error (ISE).",
            f"The paper's test rejects too often on under {LONG_SAMPLE_MONTHS} months. Choose the "
            "test before you look at these, with --test.",
            *[_HAC_NOTE] * has_grs,
        ),
        group=group,
        is_detail=True,
    )
    return [main, checks, every_test]


def _curve_charts(curves: pd.DataFrame, source: Source, setting: str, note: str) -> list[Chart]:
    by_model = groups(curves, "model")
    overlay = show.curve_panel(source, show.model_lines(curves, source))
    bands = [
        show.curve_panel(source, [show.banded_line(m, rows, source, m)], m) for m, rows in by_model
    ]
    charts = [
        Chart("curves", f"Bridge-alpha curves: {setting}", (overlay,), (note,)),
        Chart(
            "bands",
            f"Curves with simultaneous bands: {setting}",
            tuple(bands),
            (show.BAND_NOTE, note),
        ),
    ]
    return charts if len(by_model) > 1 else charts[1:]


def schedules_chart(curves: pd.DataFrame, sample: Sample, setting: str) -> Chart:
    source = sample.source
    panels = tuple(
        show.curve_panel(
            source,
            (
                show.curve_line(SCHEDULES[schedule].removesuffix(" formation"), curve, source)
                for schedule, curve in groups(rows, "schedule")
            ),
            title=model,
        )
        for model, rows in groups(curves, "model")
    )
    return Chart(
        "schedules", f"Bridge-alpha curves by formation: {setting}", panels, (sample.note,)
    )
