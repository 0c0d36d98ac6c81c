"""Estimate the curve in each window, and test it in each subperiod."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses.curves import diagnose_sample, functional_fields
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import records_frame, stacked
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.doubts import of_test
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.options import Inference, Selection, require_whole_number
from capaxis._analyses.study.period import Period, month_of
from capaxis._analyses.study.sample import Sample, design_of, span_of
from capaxis._stats.arrays import Array
from capaxis._stats.family import holm
from capaxis._stats.functionals import summarize
from capaxis._store.database import Database
from capaxis._text import counted
from capaxis.errors import InputError

_DEFAULT_WINDOW = 120


@dataclass(frozen=True, kw_only=True, eq=False)
class Windows(Numbers):
    """``table`` holds ``periods`` and then ``windows``. ``samples`` are the subperiods', by name.

    Attributes
    ----------
    alphas : each model's curves (windows, L). Each window has its row of ``grids`` and ``ends``.
    """

    periods: pd.DataFrame
    windows: pd.DataFrame
    curves: pd.DataFrame
    alphas: dict[str, Array]
    grids: Array
    ends: pd.DatetimeIndex
    window_months: int
    sample: Sample
    samples: dict[str, Sample]
    inference: Inference


def rolling(
    database: Database,
    selection: Selection,
    inference: Inference,
    window: int | None = None,
    periods: Sequence[str] = (),
) -> Windows:
    if window is not None:
        require_whole_number("--window", window, 1, 12_000)
    named = {text: _parse_period(text) for text in periods}
    study = open_study(database, selection, inference)
    sample = study.sample
    window = window or max(min(_DEFAULT_WINDOW, sample.rule.n_months // 2), 1)
    spans = _windows(sample, window)
    alphas = {model.name: _rolling_alphas(sample, model, spans) for model in sample.models}
    # The grid of a bridge of portfolios depends on the dates, so each window has its own.
    grids = np.array([sample.source.grid.shares(sample.bridge.realized[span]) for span in spans])
    windows = _window_records(sample, spans, grids, alphas).assign(window_months=window)
    samples = {text: _subsample(sample, text, period) for text, period in named.items()}
    tests = _period_tests(samples, inference)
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
    return Windows(
        table=records_frame([*tests.to_dict("records"), *windows.to_dict("records")]),
        periods=tests,
        windows=windows,
        curves=stacked(curves),
        alphas=alphas,
        grids=grids,
        ends=ends,
        window_months=window,
        sample=sample,
        samples=samples,
        inference=inference,
        basis=Basis.of(
            study,
            also=(doubt for part in samples.values() for doubt in of_test(part, inference)),
            without=("short_sample", "papers_test"),  # only the subperiods are tested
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
    factors, frequency = sample.matrix(model.factors), sample.source.frequency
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
            **sample.source.fields,
            "n_obs": int(span.stop - span.start),
            "sample_start": dates[span.start],
            "sample_end": dates[span.stop - 1],
            **functional_fields(summarize(curve, grid)),
        }
        for name, curves in alphas.items()
        for span, grid, curve in zip(spans, grids, curves, strict=True)
    )


def _subsample(sample: Sample, text: str, period: Period) -> Sample:
    dates = period.holds(sample.dates, sample.source.frequency)
    if dates.empty:
        raise InputError(f"--period {text} is outside the sample ({sample.span}). Change it.")
    return sample.on(dates)


def _period_tests(samples: dict[str, Sample], inference: Inference) -> pd.DataFrame:
    if not samples:
        return pd.DataFrame(columns=["model", "period"])
    tables = [
        diagnose_sample(part, inference).table.assign(kind="period", period=text)
        for text, part in samples.items()
    ]
    tests = stacked(tables, first=["model", "kind", "period"])
    tests["p_holm"] = tests.groupby("model")["p_verdict"].transform(lambda p: holm(p.to_numpy()))
    return tests
