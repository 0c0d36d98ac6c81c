"""Size and power of the functional tests on the sample's own residuals (paper, 4.8 and 7.1)."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.inputs.caveats import caveats
from capaxis._analyses.inputs.options import FREQUENCIES, Inference, Selection, require_whole_number
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import open_study
from capaxis._render import Chart, Column, Line, Panel, Result, Table
from capaxis._stats import calibration
from capaxis._stats.calibration import CRITICAL_VALUES, STRENGTHS, BlockBootstrap
from capaxis._stats.functionals import NORMS
from capaxis._stats.verdict import LEVEL
from capaxis._store.database import Database
from capaxis._store.resources import thread_limit
from capaxis.errors import InputError

_SOURCES = {"hac_gp": "HAC-GP", "block_bootstrap": "Block bootstrap"}
_MIN_RESAMPLES = 99
_RATE = Column("rejection_rate", "", ".1%")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CalibrateResult(Result):
    """Rejection rates, with a record for each model, functional, critical value and strength."""

    averages: pd.DataFrame
    """The paper's table: the rates averaged over models and functionals."""


def calibrate(
    database: Database, selection: Selection, inference: Inference, resamples: int
) -> CalibrateResult:
    require_whole_number("--resamples", resamples, _MIN_RESAMPLES, 100_000)
    study = open_study(database, selection, frequency="monthly")
    sample = study.sample()
    bootstrap = _six_month_blocks(sample, resamples, inference.seed)
    table = _cells(sample, bootstrap, inference)
    averages = table.groupby(["critical_values", "strength"], sort=False, as_index=False)[
        "rejection_rate"
    ].mean()
    size = table.dropna(subset="reestimated_rate")[
        ["model", "rejection_rate", "reestimated_rate", "reestimated_rate_small"]
    ]
    setting = sample.key.describe()
    return CalibrateResult(
        table=table,
        averages=averages,
        findings=_findings(averages, size),
        warnings=tuple(caveats(study, sample)),
        provenance=study.provenance(inference, sample) | {"resamples": int(resamples)},
        exhibits=(
            _average_table(averages, sample, bootstrap, inference),
            _size_table(size, setting, bootstrap),
            _cell_table(table, setting),
            _power_chart(table, sample),
        ),
    )


def _six_month_blocks(sample: Sample, resamples: int, seed: int) -> BlockBootstrap:
    block = FREQUENCIES[sample.key.frequency].periods_per_year // 2
    if sample.n_obs < 2 * block:
        raise InputError(
            f"Resampling in six-month blocks needs a year of data, and the sample has "
            f"{sample.span}. Widen the dates."
        )
    return BlockBootstrap(sample.n_obs, block, resamples, seed)


def _cells(sample: Sample, bootstrap: BlockBootstrap, inference: Inference) -> pd.DataFrame:
    lags = inference.lags(sample.key.frequency, sample.n_obs)
    designs = [sample.design(model) for model in sample.models]
    returns, grid = sample.bridge_bp, sample.bridge.grid
    fewer = replace(bootstrap, resamples=_reestimated_resamples(bootstrap))
    with ThreadPoolExecutor(thread_limit()) as pool:  # each job seeds its own draws
        inputs = (designs, returns, grid, bootstrap)
        fixed = pool.submit(calibration.rejection_rates, *inputs, lags=lags, draws=inference.draws)
        reestimated = pool.map(
            lambda design: calibration.reestimated_size(design, returns, grid, fewer, lags=lags),
            designs,
        )
        rates, size = fixed.result(), np.array(list(reestimated))

    cells = pd.MultiIndex.from_product(
        [[model.name for model in sample.models], NORMS, CRITICAL_VALUES, STRENGTHS],
        names=["model", "functional", "critical_values", "strength"],
    ).to_frame(index=False)
    cells["rejection_rate"] = rates.transpose(0, 3, 1, 2).ravel()
    is_size = (cells["critical_values"] == "hac_gp") & (cells["strength"] == 0)
    for test, field in enumerate(["reestimated_rate", "reestimated_rate_small"]):
        cells.loc[is_size, field] = size[:, test].ravel()
    return cells.assign(**sample.fields, hac_lags=lags, resamples=bootstrap.resamples)


def _reestimated_resamples(bootstrap: BlockBootstrap) -> int:
    """A fifth as many, since each one needs null draws of its own."""
    return max(bootstrap.resamples // 5, _MIN_RESAMPLES)


def _findings(averages: pd.DataFrame, size: pd.DataFrame) -> tuple[str, ...]:
    rate = averages.set_index(["critical_values", "strength"])["rejection_rate"]
    return (
        f"At a nominal 5%, a true zero curve is rejected {rate['hac_gp', 0]:.1%} of the time with "
        f"HAC-GP critical values and {rate['block_bootstrap', 0]:.1%} with the block bootstrap's. "
        f"Against the estimated curves, power is {rate['hac_gp', 1]:.1%} and "
        f"{rate['block_bootstrap', 1]:.1%}.",
        "With the covariance re-estimated in each resample, the size of the paper's test is "
        f"{size['reestimated_rate'].mean():.1%}, and that of the small-sample test "
        f"{size['reestimated_rate_small'].mean():.1%}.",
    )


def _by_strength(frame: pd.DataFrame, rows: str) -> tuple[pd.DataFrame, tuple[Column, ...]]:
    labelled = frame.assign(strength=frame["strength"].map("λ = {:g}".format))
    return show.spread(labelled, rows=rows, across="strength", value=_RATE)


def _average_table(
    averages: pd.DataFrame, sample: Sample, bootstrap: BlockBootstrap, inference: Inference
) -> Table:
    frame, columns = _by_strength(averages.replace(_SOURCES), "critical_values")
    return Table(
        "calibration",
        f"Size and power of the functional tests: {sample.key.describe()}",
        frame,
        (Column("critical_values", "Critical values"), *columns),
        notes=(
            "Rejection rates at 5%, averaged over the models and over IAE, ISE and SUP.",
            f"Each of {bootstrap.resamples:,} resamples draws whole residual curves in circular "
            "six-month blocks, and adds λ times the estimated curve.",
            f"Critical values come from {inference.draws:,} Gaussian draws, or from "
            f"{bootstrap.resamples:,} other resamples.",
            sample.note,
        ),
    )


def _size_table(size: pd.DataFrame, setting: str, bootstrap: BlockBootstrap) -> Table:
    error = np.sqrt(LEVEL * (1 - LEVEL) / _reestimated_resamples(bootstrap))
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
            f"In the last two columns, each of {_reestimated_resamples(bootstrap):,} resamples is "
            f"tested against {calibration.NULL_CURVES_PER_RESAMPLE} draws from its own covariance.",
            f"Near 5%, their simulation error is {100 * error:.1f} percentage points.",
        ),
    )


def _cell_table(table: pd.DataFrame, setting: str) -> Table:
    test = table["functional"] + ", " + table["critical_values"].map(_SOURCES)
    parts = [
        (model, *_by_strength(rows, "test"))
        for model, rows in show.groups(table.assign(test=test), "model")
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
                for model, rows in show.groups(cells, "model")
            ),
            title=_SOURCES[source],
            y_rules=(100 * LEVEL,),
        )
        for source, cells in show.groups(table, "critical_values")
    )
    notes = ("Rates are averaged over IAE, ISE and SUP. The rule marks 5%.", sample.note)
    return Chart("power", f"Size and power: {sample.key.describe()}", panels, notes)
