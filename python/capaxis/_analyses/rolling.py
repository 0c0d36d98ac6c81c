"""The curve through time: rolling windows to look at, and named subperiods to test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import diagnose_sample, functional_fields, records_frame, stacked
from capaxis._analyses.diagnose.result import verdict_sentence
from capaxis._analyses.inputs.caveats import caveats
from capaxis._analyses.inputs.models import Model
from capaxis._analyses.inputs.options import Inference, Selection, require_whole_number
from capaxis._analyses.inputs.period import Period, month_of
from capaxis._analyses.inputs.sample import Sample, design_of, span_of
from capaxis._analyses.inputs.study import open_study
from capaxis._analyses.wording import counted, listed
from capaxis._render import Chart, Column, HeatMap, Line, Panel, Result, Table
from capaxis._stats.arrays import Array
from capaxis._stats.family import holm
from capaxis._stats.functionals import summarize
from capaxis._stats.verdict import LEVEL, LONG_SAMPLE_MONTHS, MIN_OBS_FOR_VERDICT
from capaxis._store.database import Database
from capaxis.errors import InputError

_DEFAULT_WINDOW = 120
_SHOWN_ONLY = ["span", "p_shown"]
_DESCRIPTIVE = "The windows overlap, and are descriptive: none is tested."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RollingResult(Result):
    """A record for each model and named subperiod, and then for each model and window."""

    curves: pd.DataFrame
    """``model, sample_end, p, alpha_bp``: each window's curve. Descriptive."""


def rolling(
    database: Database,
    selection: Selection,
    inference: Inference,
    window: int | None,
    periods: Sequence[str],
) -> RollingResult:
    if window is not None:
        require_whole_number("--window", window, 1, 12_000)
    named = {text: _parse_period(text) for text in periods}
    study = open_study(database, selection)
    sample = study.sample()
    window = window or max(min(_DEFAULT_WINDOW, sample.rule.n_months // 2), 1)
    spans = _windows(sample, window)
    alphas = {model.name: _rolling_alphas(sample, model, spans) for model in sample.models}
    # A decile bridge's grid depends on the dates, so each window has its own.
    grids = np.array([sample.bridge.grid_over(span) for span in spans])
    windows = _window_records(sample, spans, grids, alphas).assign(window_months=window)
    tests = _period_tests(sample, named, inference)
    ends = sample.dates[[span.stop - 1 for span in spans]]
    curves = [
        pd.DataFrame(
            {
                "model": name,
                "sample_end": ends.repeat(grids.shape[1]),
                "p": grids.ravel(),
                "alpha_bp": by_window.ravel(),
            }
        )
        for name, by_window in alphas.items()
    ]
    period_records = tests.drop(columns=_SHOWN_ONLY).to_dict("records")
    title = f"{window}-month windows: {sample.key.describe()}"
    return RollingResult(
        table=records_frame([*period_records, *windows.to_dict("records")]),
        curves=stacked(curves),
        findings=(*_period_findings(tests), _window_finding(windows, window)),
        warnings=tuple(caveats(study, sample, has_verdict=False)),
        provenance=study.provenance(inference, sample),
        exhibits=(
            *([_period_table(tests, sample)] if named else []),
            _window_table(windows, title, sample),
            _heat_maps(alphas, ends, grids, title, sample),
            _area_chart(windows, title, sample),
        ),
    )


def _parse_period(text: str) -> Period:
    start, colon, end = (part.strip() for part in text.partition(":"))
    if not colon:
        end = start
    try:
        return Period.between(start or None, end or None)
    except InputError as error:
        raise InputError(
            f"--period {text!r} should be START:END, as in 1967:1995. {error}"
        ) from error


def _windows(sample: Sample, window: int) -> list[slice]:
    """The rows of each run of ``window`` months that the sample has."""
    _, starts = np.unique(month_of(sample.dates), return_index=True)
    if window > len(starts):
        raise InputError(
            f"A window of {counted(window, 'month')} is longer than the sample ({sample.span}). "
            f"Give --window {len(starts)} or less."
        )
    bounds = [*starts, sample.n_obs]
    return [slice(a, b) for a, b in zip(bounds, bounds[window:], strict=False)]


def _rolling_alphas(sample: Sample, model: Model, spans: Sequence[slice]) -> Array:
    """(windows, L)."""
    factors, frequency = sample.matrix(model.factors), sample.key.frequency
    sample.design(model)  # so that a fault of the whole sample is not blamed on a window
    try:
        designs = (design_of(model, factors[s], span_of(sample.dates[s], frequency)) for s in spans)
        return np.array(
            [d.alphas(sample.bridge_bp[s]) for d, s in zip(designs, spans, strict=True)]
        )
    except InputError as error:
        raise InputError(f"A window is too short: give a longer --window. {error}") from error


def _window_records(
    sample: Sample, spans: Sequence[slice], grids: Array, alphas: dict[str, Array]
) -> pd.DataFrame:
    dates = sample.dates.to_numpy()
    return pd.DataFrame(
        {
            "model": name,
            "kind": "window",
            **vars(sample.key),
            "n_obs": int(span.stop - span.start),
            "sample_start": dates[span.start],
            "sample_end": dates[span.stop - 1],
            **functional_fields(summarize(curve, grid)),
        }
        for name, curves in alphas.items()
        for span, grid, curve in zip(spans, grids, curves, strict=True)
    )


def _period_tests(sample: Sample, named: dict[str, Period], inference: Inference) -> pd.DataFrame:
    if not named:
        return pd.DataFrame(columns=["model", "period", *_SHOWN_ONLY])
    tables = []
    for text, period in named.items():
        dates = period.holds(sample.dates, sample.key.frequency)
        if dates.empty:
            raise InputError(f"--period {text} is outside the sample ({sample.span}). Change it.")
        part = sample.on(dates)
        table = diagnose_sample(part, inference).table
        shown = table[f"p_ise{show.suffix_of(part.rule)}"]
        tables.append(table.assign(kind="period", period=text, span=part.span, p_shown=shown))
    tests = stacked(tables, first=["model", "kind", "period"])
    tests["p_holm"] = tests.groupby("model")["p_verdict"].transform(lambda p: holm(p.to_numpy()))
    return tests


def _period_findings(tests: pd.DataFrame) -> list[str]:
    """Each names the dates that were tested, which may be fewer than the user asked for."""
    findings = []
    for span, rows in show.groups(tests.drop_duplicates(["model", "span"]), "span"):
        finding = f"Over {span}, {verdict_sentence(rows)}."
        fragile = rows.loc[rows["is_rejected"].eq(True) & (rows["p_holm"] >= LEVEL), "model"]
        if len(fragile):
            finding += (
                f" Adjusted for the subperiods, it does not reject for {listed(fragile, 'or')}."
            )
        findings.append(finding)
    return findings


def _window_finding(windows: pd.DataFrame, window: int) -> str:
    peak = windows.loc[windows["iae_bp"].idxmax()]
    return (
        f"Among {window}-month windows, the curve is largest for {peak['model']} in the one ending "
        f"{peak['sample_end']:%Y-%m} (IAE {peak['iae_bp']:,.1f} bp a year). That is descriptive: "
        "only subperiods named in advance can be tested."
    )


def _period_table(tests: pd.DataFrame, sample: Sample) -> Table:
    return Table(
        "subperiods",
        f"Tests on named subperiods: {sample.key.describe()}",
        tests,
        (
            *(show.MODEL, show.SA, show.IAE, show.ISE, show.SUP),
            Column("p_shown", "p ISE", "p", tex="$p_{ISE}$"),
            show.REJECTED,
            Column("p_holm", "Holm's p", "p"),
        ),
        notes=(
            show.UNITS_NOTE,
            f"A subperiod of under {LONG_SAMPLE_MONTHS} months gets the small-sample test, and one "
            f"of under {MIN_OBS_FOR_VERDICT} observations no verdict.",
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
        pd.DataFrame([summary(*group) for group in show.groups(windows, "model")]),
        (
            show.MODEL,
            Column("lowest", "Lowest", ",.1f"),
            Column("lowest_end", "Ending"),
            Column("median", "Median", ",.1f"),
            Column("highest", "Highest", ",.1f"),
            Column("highest_end", "Ending"),
            Column("positive", "Windows above zero", ".0%"),
        ),
        notes=("SA is in basis points a year.", _DESCRIPTIVE, show.BEYOND_NOTE, sample.note),
    )


def _heat_maps(
    alphas: dict[str, Array], ends: pd.DatetimeIndex, grids: Array, title: str, sample: Sample
) -> Chart:
    # Decile boundaries crowd together near 1, so their cells would be of very unequal height.
    heights = np.linspace(0, 1, 101) if sample.key.is_coarse else grids[0]

    def cells(curves: Array) -> Array:
        return np.transpose([np.interp(heights, *own) for own in zip(grids, curves, strict=True)])

    panels = tuple(
        Panel(
            "End of window",
            show.share_label(sample.key),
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
        for model, rows in show.groups(windows, "model")
    )
    panel = Panel("End of window", "SA (bp a year)", lines, y_rules=(0,))
    return Chart("rolling_area", f"Signed area in {title}", (panel,), (_DESCRIPTIVE, sample.note))
