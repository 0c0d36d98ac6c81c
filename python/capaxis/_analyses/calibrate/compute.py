"""Resample the residuals, and count rejections."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.options import Inference, Selection, require_whole_number
from capaxis._analyses.study.sample import Sample
from capaxis._stats import calibration
from capaxis._stats.arrays import Array
from capaxis._stats.calibration import CRITICAL_VALUES, STRENGTHS, BlockBootstrap
from capaxis._stats.functionals import NORMS
from capaxis._stats.regression import Design
from capaxis._store.database import Database
from capaxis._store.threads import in_threads
from capaxis.errors import InputError

DEFAULT_RESAMPLES = 4_999
_MIN_RESAMPLES = 99


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration(Numbers):
    averages: pd.DataFrame
    sample: Sample
    inference: Inference
    bootstrap: BlockBootstrap


def calibrate(
    database: Database,
    selection: Selection,
    inference: Inference,
    resamples: int = DEFAULT_RESAMPLES,
) -> Calibration:
    require_whole_number("--resamples", resamples, _MIN_RESAMPLES, 100_000)
    study = open_study(database, selection, inference, frequency="monthly")
    sample = study.sample
    bootstrap = _six_month_blocks(sample, resamples, inference.seed)
    table = _cells(sample, bootstrap, inference)
    by_test = table.groupby(["critical_values", "strength"], sort=False, as_index=False)
    basis = Basis.of(study, without=["short_sample"])  # it gives no verdict
    return Calibration(
        table=table,
        averages=by_test["rejection_rate"].mean(),
        sample=sample,
        inference=inference,
        bootstrap=bootstrap,
        basis=replace(basis, provenance=basis.provenance | {"resamples": int(resamples)}),
    )


def _six_month_blocks(sample: Sample, resamples: int, seed: int) -> BlockBootstrap:
    block = sample.source.periods_per_year // 2
    if sample.n_obs < 2 * block:
        raise InputError(
            f"Resampling in six-month blocks needs a year of data, and the sample has "
            f"{sample.span}. Widen the dates."
        )
    return BlockBootstrap(sample.n_obs, block, resamples, seed)


def _cells(sample: Sample, bootstrap: BlockBootstrap, inference: Inference) -> pd.DataFrame:
    lags = inference.lags(sample.source.frequency, sample.n_obs)
    designs = [sample.design(model) for model in sample.models]
    returns, grid = sample.bridge_bp, sample.grid
    fewer = replace(bootstrap, resamples=reestimated_resamples(bootstrap))

    def resample(design: Design) -> tuple[Array, Array]:
        [rates] = calibration.rejection_rates(
            [design], returns, grid, bootstrap, lags=lags, draws=inference.draws
        )
        return rates, calibration.reestimated_size(design, returns, grid, fewer, lags=lags)

    rates, size = map(np.array, zip(*in_threads(resample, designs, most=8), strict=True))

    cells = pd.MultiIndex.from_product(
        [[model.name for model in sample.models], NORMS, CRITICAL_VALUES, STRENGTHS],
        names=["model", "functional", "critical_values", "strength"],
    ).to_frame(index=False)
    cells["rejection_rate"] = rates.transpose(0, 3, 1, 2).ravel()
    is_size = (cells["critical_values"] == "hac_gp") & (cells["strength"] == 0)
    for test, field in enumerate(["reestimated_rate", "reestimated_rate_small"]):
        cells.loc[is_size, field] = size[:, test].ravel()
    return cells.assign(**sample.fields, hac_lags=lags, resamples=bootstrap.resamples)


def reestimated_resamples(bootstrap: BlockBootstrap) -> int:
    """A fifth as many, since each one needs null draws of its own."""
    return max(bootstrap.resamples // 5, _MIN_RESAMPLES)
