"""Test one model in each specification: a bridge, a stretch of dates and a test."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.curves import functional_fields
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import records_frame, stacked
from capaxis._analyses.sources.opening import open_study
from capaxis._analyses.study.models import Model
from capaxis._analyses.study.options import FREQUENCIES, Inference, Selection
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.sample import Sample, min_observations
from capaxis._analyses.study.source import Form, Source
from capaxis._analyses.study.study import Study
from capaxis._analyses.wording import listed
from capaxis._stats.estimate import estimates_by_lags
from capaxis._stats.functionals import summarize
from capaxis._stats.sign_flips import alpha_scores, flip_family
from capaxis._stats.zero_curve import ise_p_value
from capaxis._store.database import Database
from capaxis._store.threads import in_threads
from capaxis.errors import InputError

CHOICES = ("schedule", "frequency", "aggregation", "lags", "test", "sample")
"""The fields that tell specifications apart."""
_FEWEST_DATES = 12
_PREFERRED = ("FF5", "FF3", "CAPM", "size", "market")  # where no model is named


@dataclass(frozen=True, kw_only=True, eq=False)
class Specifications(Numbers):
    """``choices`` sums up the specifications that share each option of each choice."""

    choices: pd.DataFrame
    model: str
    source: Source
    period: Period
    sample: Sample


def robustness(database: Database, selection: Selection, inference: Inference) -> Specifications:
    """A schedule, frequency or aggregation that the selection names is held fixed."""
    study = open_study(database, selection, inference)
    study = replace(study, models=(_one_model(study),))
    study.sample.design(study.models[0])  # refuses a model that cannot be estimated, by name
    studies = list(_variants(study))
    # Every bridge keeps to the same months, so that a change of frequency is not also one of dates.
    samples = [each.sample for each in studies]
    period = Period(
        max(sample.period.whole_months().first for sample in samples),
        min(sample.period.whole_months().last for sample in samples),
    )

    def test(sample: Sample) -> list[dict[str, Any]]:
        """One part at a time, since each takes a copy of the bridge."""
        parts = _halves(sample, period)
        return [record for name, part in parts for record in _records(name, part, inference)]

    table = records_frame([record for records in in_threads(test, samples) for record in records])
    if table.empty:
        raise InputError(f"The sample ({samples[0].span}) is too short to test. Widen the dates.")
    return Specifications(
        table=table,
        choices=_by_choice(table),
        model=study.models[0].name,
        source=study.source,
        period=period,
        sample=study.sample,
        # Summed months and short halves are among its choices.
        basis=Basis.of(*studies, without=("summed_months", "short_sample")),
    )


def _one_model(study: Study) -> Model:
    by_name = {model.name: model for model in study.models}
    if not by_name:
        raise study.library.no_models(study.selection.frequency)
    if not study.selection.models:
        return by_name[next((name for name in _PREFERRED if name in by_name), study.models[0].name)]
    if len(by_name) > 1:
        raise InputError(
            f"robustness takes one model at a time, not {listed(by_name)}. Give one --model."
        )
    return study.models[0]


def _variants(study: Study) -> Iterator[Study]:
    """Each bridge that is built, and for which the model has factors."""
    selection, source = study.selection, study.source
    for form in sorted(source.forms, key=lambda form: _place(form, source)):
        variant = replace(source, **form._asdict())
        is_asked = selection.frequency in (None, variant.frequency)
        is_asked &= selection.schedule in (None, variant.schedule)
        is_asked &= selection.aggregation is None or variant.aggregation == source.aggregation
        if is_asked and study.library.has(study.models[0].factors, variant.frequency):
            yield study.of(variant)


def _place(form: Form, source: Source) -> tuple[object, ...]:
    """The source's own schedule comes first, and in each schedule the days and then their sums."""
    schedule = (
        -1 if form.schedule == source.schedule else source.schedules.index(str(form.schedule))
    )
    return schedule, form.frequency, form.aggregation != "sum"


def _halves(sample: Sample, period: Period) -> Iterator[tuple[str, Sample]]:
    """The whole period, and its halves, which split between months."""
    dates = period.holds(sample.dates, sample.source.frequency)
    months = pd.date_range(period.first, period.last, freq="MS")
    is_late = dates >= months[len(months) // 2] if len(months) else np.zeros(len(dates), bool)
    parts = {"whole": dates, "first_half": dates[~is_late], "second_half": dates[is_late]}
    for name, own in parts.items():
        if len(own) >= max(min_observations(1 + len(sample.factors)), _FEWEST_DATES):
            yield name, sample.on(own)


def _records(name: str, sample: Sample, inference: Inference) -> Iterator[dict[str, Any]]:
    """Only the paper's test has lags to choose. The default, half and twice as many are tried."""
    design, returns, grid = sample.design(sample.models[0]), sample.bridge_bp, sample.grid
    usual = FREQUENCIES[sample.source.frequency].hac_lags
    lags = {"default": usual, "half": usual // 2, "double": 2 * usual}
    lags = {option: count for option, count in lags.items() if count < sample.n_obs}
    estimates = estimates_by_lags(design, returns, lags.values())
    draws, seed = inference.draws, inference.seed
    paper = [ise_p_value(each, grid, is_small=False, draws=draws, seed=seed) for each in estimates]
    small = ise_p_value(estimates[0], grid, is_small=True, draws=draws, seed=seed)
    flips = flip_family([alpha_scores(design, returns, grid)], draws=draws, seed=seed)
    tests = [("paper", *pair, p) for pair, p in zip(lags.items(), paper, strict=True)]
    others = [("small-sample", None, None, small), ("sign-flip", None, None, flips.p[0])]
    functionals = functional_fields(summarize(estimates[0].alpha, grid))
    for test, option, count, p_value in [*tests, *others]:
        yield {
            "model": sample.models[0].name,
            **sample.fields,
            "sample": name,
            "test": test,
            "lags": option,
            "hac_lags": count,
            **functionals,
            "p_ise": float(p_value),
            "is_rejected": sample.rule.rejects(p_value),
        }


def _by_choice(table: pd.DataFrame) -> pd.DataFrame:
    """How far a choice moves the share rejected is ``spread``, and the p-value ``p_spread``."""
    table = table.assign(rejected=table["is_rejected"].astype(float))
    if table["rejected"].notna().any():  # a p-value that gives no verdict would only mislead
        table["p_ise"] = table["p_ise"].where(table["rejected"].notna())
    # Aggregation is a choice only for months.
    table.loc[table["frequency"] == "daily", "aggregation"] = None
    frames = []
    for name in CHOICES:
        options = table.groupby(name, sort=False).agg(
            n_specifications=("model", "size"),
            share_rejected=("rejected", "mean"),
            median_p=("p_ise", "median"),
            mean_sa_bp=("sa_bp", "mean"),
        )
        if len(options) > 1:
            spreads = options.max() - options.min()
            options = options.assign(spread=spreads["share_rejected"], p_spread=spreads["median_p"])
            frames.append(options.rename_axis("option").reset_index().assign(choice=name))
    return stacked(frames, first="choice")
