"""How a calibration is shown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.calibrate.compute import Calibration, reestimated_resamples
from capaxis._analyses.records import groups
from capaxis._analyses.study.options import Inference
from capaxis._analyses.study.sample import Sample
from capaxis._render import Chart, Column, Line, Panel, Result, Table
from capaxis._stats import calibration
from capaxis._stats.calibration import STRENGTHS, BlockBootstrap
from capaxis._stats.verdict import LEVEL

_METHODS = {"hac_gp": "HAC-GP", "block_bootstrap": "Block bootstrap"}
_RATE = Column("rejection_rate", "", ".1%")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CalibrateResult(Result):
    """Rejection rates, with a record for each model, functional, critical value and strength."""

    averages: pd.DataFrame
    """The paper's table: the rates averaged over models and functionals."""


def result(numbers: Calibration) -> CalibrateResult:
    table, averages, sample = numbers.table, numbers.averages, numbers.sample
    size = table.dropna(subset="reestimated_rate")[
        ["model", "rejection_rate", "reestimated_rate", "reestimated_rate_small"]
    ]
    setting = sample.source.describe()
    return CalibrateResult(
        **numbers.carried,
        averages=averages,
        findings=_findings(averages, size, sample),
        exhibits=(
            _average_table(averages, sample, numbers.bootstrap, numbers.inference),
            _size_table(size, setting, numbers.bootstrap),
            _cell_table(table, setting),
            _power_chart(table, sample),
        ),
    )


def _findings(averages: pd.DataFrame, size: pd.DataFrame, sample: Sample) -> tuple[str, ...]:
    rate = averages.set_index(["critical_values", "strength"])["rejection_rate"]
    return (
        f"On {sample.source.frequency} returns, the paper's 5% test rejects a true model "
        f"{rate['hac_gp', 0]:.1%} of the time (its size). It detects errors as large as the "
        f"estimated ones {rate['hac_gp', 1]:.1%} of the time (its power).",
        "If the covariance is estimated again in each resample, as it is in practice, the size is "
        f"{size['reestimated_rate'].mean():.1%}. That of the small-sample test is then "
        f"{size['reestimated_rate_small'].mean():.1%}.",
    )


def _by_strength(frame: pd.DataFrame, rows: str) -> tuple[pd.DataFrame, tuple[Column, ...]]:
    labelled = frame.assign(strength=frame["strength"].map("λ = {:g}".format))
    return show.spread(labelled, rows=rows, across="strength", value=_RATE)


def _average_table(
    averages: pd.DataFrame, sample: Sample, bootstrap: BlockBootstrap, inference: Inference
) -> Table:
    frame, columns = _by_strength(averages.replace(_METHODS), "critical_values")
    return Table(
        "calibration",
        f"Size and power of the functional tests: {sample.source.describe()}",
        frame,
        (Column("critical_values", "Critical values"), *columns),
        notes=(
            "Rejection rates at 5%, averaged over the models and over three measures of the curve: "
            "its integrated absolute error (IAE), integrated squared error (ISE) and largest "
            "distance from zero (SUP).",
            f"Each of {bootstrap.resamples:,} resamples draws whole residual curves in circular "
            "six-month blocks, and adds λ times the estimated curve. So λ = 0 gives the "
            "size, and the others the power.",
            f"HAC-GP, the paper's test, draws {inference.draws:,} Gaussian curves with Newey and "
            f"West's covariance. The block bootstrap uses {bootstrap.resamples:,} other resamples.",
            sample.note,
        ),
    )


def _size_table(size: pd.DataFrame, setting: str, bootstrap: BlockBootstrap) -> Table:
    error = np.sqrt(LEVEL * (1 - LEVEL) / reestimated_resamples(bootstrap))
    means = size.groupby("model", sort=False, as_index=False).mean(numeric_only=True)
    return Table(
        "calibration_size",
        f"Size with the covariance fixed and re-estimated: {setting}",
        means,
        (
            show.MODEL,
            Column("rejection_rate", "HAC-GP, fixed", ".1%"),
            Column("reestimated_rate", "HAC-GP, re-estimated", ".1%"),
            Column("reestimated_rate_small", "Small-sample, re-estimated", ".1%"),
        ),
        notes=(
            "Rejection rates at λ = 0, averaged over IAE, ISE and SUP. The paper holds the "
            "covariance fixed, which hides its sampling error.",
            f"In the last two columns, each of {reestimated_resamples(bootstrap):,} resamples is "
            f"tested against {calibration.NULL_CURVES_PER_RESAMPLE} draws from its own covariance.",
            f"Near 5%, their simulation error is {100 * error:.1f} percentage points.",
        ),
    )


def _cell_table(table: pd.DataFrame, setting: str) -> Table:
    test = table["functional"] + ", " + table["critical_values"].map(_METHODS)
    parts = [
        (model, *_by_strength(rows, "test"))
        for model, rows in groups(table.assign(test=test), "model")
    ]
    return Table(
        "calibration_cells",
        f"Rejection rates by model and functional: {setting}",
        pd.concat(frame.assign(model=model) for model, frame, _ in parts),
        (Column("test", "Test"), *parts[0][2]),
        group="model",
        is_detail=True,
    )


def _power_chart(table: pd.DataFrame, sample: Sample) -> Chart:
    def power(rows: pd.DataFrame) -> pd.Series:
        return 100 * rows.groupby("strength")["rejection_rate"].mean()

    panels = tuple(
        Panel(
            "Strength λ of the alternative",
            "Rejection rate (%)",
            tuple(
                Line(model, STRENGTHS, power(rows), model=model, style="markers")
                for model, rows in groups(cells, "model")
            ),
            title=_METHODS[method],
            y_rules=(100 * LEVEL,),
        )
        for method, cells in groups(table, "critical_values")
    )
    notes = ("Rates are averaged over IAE, ISE and SUP. The rule marks 5%.", sample.note)
    return Chart("power", f"Size and power: {sample.source.describe()}", panels, notes)
