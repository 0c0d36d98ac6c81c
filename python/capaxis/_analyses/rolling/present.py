"""How windows and subperiods are shown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.records import groups
from capaxis._analyses.rolling.compute import Windows
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.wording import listed
from capaxis._render import Chart, Column, HeatMap, Line, Panel, Result, Table
from capaxis._stats.arrays import Array
from capaxis._stats.verdict import LEVEL, LONG_SAMPLE_MONTHS, MIN_OBS_FOR_VERDICT

_DESCRIPTIVE = "The windows overlap, and are descriptive: none is tested."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RollingResult(Result):
    """A record for each model and named subperiod, and then for each model and window."""

    curves: pd.DataFrame
    """``model, sample_end, p, alpha_bp``: each window's curve. Descriptive."""


def result(numbers: Windows) -> RollingResult:
    sample, windows, tests = numbers.sample, numbers.windows, _labelled_tests(numbers)
    title = f"{numbers.window_months}-month windows: {sample.source.describe()}"
    return RollingResult(
        **numbers.carried,
        curves=numbers.curves,
        findings=(
            *_period_findings(tests, numbers),
            _window_finding(windows, numbers.window_months),
        ),
        exhibits=(
            *([_period_table(tests, numbers)] if numbers.samples else []),
            _window_table(windows, title, sample),
            _heat_maps(numbers.alphas, numbers.ends, numbers.grids, title, sample),
            _area_chart(windows, title, sample),
        ),
    )


def _labelled_tests(numbers: Windows) -> pd.DataFrame:
    """Each subperiod's dates in words, and the p-value of the test that suits its length."""
    records = numbers.periods.to_dict("records")
    parts = [numbers.samples[record["period"]] for record in records]
    return numbers.periods.assign(
        span=[part.span for part in parts],
        p_shown=[
            record[f"p_ise{numbers.inference.suffix(part.rule)}"]
            for record, part in zip(records, parts, strict=True)
        ],
    )


def _period_findings(tests: pd.DataFrame, numbers: Windows) -> list[str]:
    """Each names the dates that were tested, which may be fewer than the user asked for."""
    findings = []
    for span, rows in groups(tests.drop_duplicates(["model", "span"]), "span"):
        part = numbers.samples[rows["period"].iloc[0]]
        finding = f"Over {span}, {show.verdict_clause(rows, part)}."
        fragile = rows.loc[rows["is_rejected"].eq(True) & (rows["p_holm"] >= LEVEL), "model"]
        if len(fragile):
            finding += f" Adjusted for the subperiods, it does not reject {listed(fragile, 'or')}."
        findings.append(finding)
    return findings


def _window_finding(windows: pd.DataFrame, window: int) -> str:
    peak = windows.loc[windows["iae_bp"].idxmax()]
    return (
        f"Among {window}-month windows, the curve is largest for {peak['model']} in the one ending "
        f"{peak['sample_end']:%Y-%m} ({peak['iae_bp']:,.1f} bp a year from zero, on average). That "
        "is descriptive: only subperiods named in advance can be tested."
    )


def _period_table(tests: pd.DataFrame, numbers: Windows) -> Table:
    sample, test = numbers.sample, numbers.inference.test
    basis = (
        f"The p-values are those of the {test} test."
        if test
        else f"A subperiod of under {LONG_SAMPLE_MONTHS} months gets the small-sample test."
    )
    return Table(
        "subperiods",
        f"Tests on named subperiods: {sample.source.describe()}",
        tests,
        (
            *(show.MODEL, show.SA, show.IAE, show.ISE, show.SUP),
            Column("p_shown", "p ISE", "p", tex="$p_{ISE}$"),
            show.REJECTED,
            Column("p_holm", "Holm's p", "p"),
        ),
        notes=(
            show.FUNCTIONALS_NOTE,
            f"{basis} A subperiod of under {MIN_OBS_FOR_VERDICT} observations gets no verdict.",
            "Holm's p adjusts for the number of subperiods. The tests hold only for subperiods "
            "chosen before seeing the data.",
        ),
        group="span",
    )


def _window_table(windows: pd.DataFrame, title: str, sample: Sample) -> Table:
    def summary(model: str, rows: pd.DataFrame) -> dict[str, object]:
        area = rows.set_index("sample_end")["sa_bp"]
        return {
            "model": model,
            "lowest": area.min(),
            "lowest_end": f"{area.idxmin():%Y-%m}",
            "median": area.median(),
            "highest": area.max(),
            "highest_end": f"{area.idxmax():%Y-%m}",
            "positive": (area > 0).mean(),
        }

    return Table(
        "rolling",
        f"Signed area in {title}",
        pd.DataFrame([summary(*group) for group in groups(windows, "model")]),
        (
            show.MODEL,
            Column("lowest", "Lowest", ",.1f"),
            Column("lowest_end", "Ending"),
            Column("median", "Median", ",.1f"),
            Column("highest", "Highest", ",.1f"),
            Column("highest_end", "Ending"),
            Column("positive", "Windows above zero", ".0%"),
        ),
        notes=(show.SA_NOTE, _DESCRIPTIVE, show.BEYOND_NOTE, sample.note),
    )


def _heat_maps(
    alphas: dict[str, Array], ends: pd.DatetimeIndex, grids: Array, title: str, sample: Sample
) -> Chart:
    # Portfolios' boundaries move from window to window, so their curves are put on one even grid.
    heights = np.linspace(0, 1, 101) if np.ptp(grids, axis=0).any() else grids[0]

    def cells(curves: Array) -> Array:
        return np.transpose([np.interp(heights, *own) for own in zip(grids, curves, strict=True)])

    panels = tuple(
        Panel(
            "End of window",
            sample.source.share_label,
            (HeatMap(show.ALPHA_LABEL, ends, heights, cells(curves)),),
            title=model,
        )
        for model, curves in alphas.items()
    )
    return Chart(
        "rolling", f"Curves in {title}", panels, (_DESCRIPTIVE, show.BEYOND_NOTE, sample.note)
    )


def _area_chart(windows: pd.DataFrame, title: str, sample: Sample) -> Chart:
    lines = tuple(
        Line(model, rows["sample_end"], rows["sa_bp"], model=model)
        for model, rows in groups(windows, "model")
    )
    panel = Panel("End of window", "SA (bp a year)", lines, y_rules=(0,))
    return Chart("rolling_area", f"Signed area in {title}", (panel,), (_DESCRIPTIVE, sample.note))
