"""The atlas and the zoo: every model along many axes, each of which the page can open."""

import re
import shlex
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.atlas import compute as atlas
from capaxis._analyses.atlas import present as atlas_shown
from capaxis._analyses.axes import Axes
from capaxis._analyses.records import groups
from capaxis._analyses.sources.implied import ImpliedSource
from capaxis._analyses.sources.opening import every_axis, open_source
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.study import Study
from capaxis._analyses.wording import listed, listed_briefly, p_text
from capaxis._analyses.zoo import compute as zoo
from capaxis._analyses.zoo import present as zoo_shown
from capaxis._render import Bars, Chart, Line, Panel, Result, Table
from capaxis._report.outline import AxisView, Block
from capaxis._report.runs import Job
from capaxis._stats.estimate import estimate_alphas
from capaxis._stats.family import family_test
from capaxis._stats.zero_curve import zero_curve_test
from capaxis._store.database import Database
from capaxis.errors import InputError

_MOST_IN_AN_ATLAS = 20


@dataclass(frozen=True)
class Survey:
    """Its own section, its table of models, and its line on the first screen."""

    block: Block
    models: Block
    verdict: Block


def survey_jobs(database: Database, asked: Selection, inference: Inference) -> list[Job[Survey]]:
    """The atlas is for a few axes with market caps. The zoo takes all, if there are any others."""
    sources = [open_source(database, own) for own in every_axis(database, asked, ())]
    capped = [str(source.axis) for source in sources if not isinstance(source, ImpliedSource)]
    in_atlas = capped if 1 < len(capped) <= _MOST_IN_AN_ATLAS else []
    has_zoo = len(sources) > max(len(in_atlas), 1)

    def run_atlas(database: Database) -> Survey:
        if not in_atlas:
            raise InputError(
                f"An atlas takes 2 to {_MOST_IN_AN_ATLAS} axes that have market caps, and there "
                f"{'is' if len(capped) == 1 else 'are'} {len(capped)}. "
                + ("The zoo has every axis." if has_zoo else _HOW_TO_ADD)
            )
        numbers = atlas.atlas(database, asked, inference, in_atlas if has_zoo else ())
        return _survey("atlas", atlas_shown.result(numbers), numbers.axes, "p_family")

    def run_zoo(database: Database) -> Survey:
        if not has_zoo:
            raise InputError(
                "It is not loaded. Run `capaxis fetch portfolios --provider global-q`, "
                "and then `capaxis build`."
            )
        numbers = zoo.zoo(database, asked, inference)
        return _survey("zoo", zoo_shown.result(numbers), numbers.axes, "p_fdr")

    return [Job("zoo", run_zoo), Job("atlas", run_atlas)]


_HOW_TO_ADD = (
    "Add some with `capaxis fetch portfolios` or `capaxis load FILE --axis NAME`, and run "
    "`capaxis build`."
)
_ALLOWANCES = {
    "p_family": "allowing for the number of tests",
    "p_fdr": "at a 5% false discovery rate",
}


def _survey(name: str, result: Result, axes: Axes, p_field: str) -> Survey:
    """``p_field`` holds the adjusted p-values."""
    names = {sample.source.axis: sample.source.axis_name for sample in axes.samples}
    tests = result.table.assign(name=result.table["axis"].map(names), p=result.table[p_field])
    block, by_axis = Block.of(name, result), dict(groups(tests, "axis"))
    tables = [shown for shown in block.exhibits if isinstance(shown, Table)]
    [models] = [table for table in tables if "mean_iae_bp" in table.frame]
    views = []
    for study in axes.studies:
        axis = str(study.source.axis)
        view = _view(name, study, by_axis[axis], _ALLOWANCES[p_field])
        views.append(AxisView(axis, names[axis], _command(study), view))
    views.sort(key=lambda view: -by_axis[view.axis]["is_rejected"].eq(True).sum())
    return Survey(
        block=replace(
            block,
            exhibits=tuple(shown for shown in block.exhibits if shown is not models),
            searched=(f"{name}_tests",),
            views=tuple(views),
        ),
        models=Block(
            "models",
            (replace(models, name="models", is_detail=False),),
            doubts=block.doubts,
            setting=block.setting,
            searched=("models",),
        ),
        verdict=replace(
            _verdict(tests, axes, _ALLOWANCES[p_field]), setting=block.setting, more=name
        ),
    )


def _verdict(tests: pd.DataFrame, axes: Axes, allowance: str) -> Block:
    heading = f"Across {axes.count}, {axes.longest.source.frequency} returns:"
    if tests["is_rejected"].isna().all():
        return Block("verdict", heading=heading, findings=(f"{axes.longest.no_verdict}.",))
    rejected = {
        model: rows[rows["is_rejected"].eq(True)].sort_values("iae_bp", ascending=False)["name"]
        for model, rows in groups(tests, "model")
    }
    counts = [f"{model} along {len(own)}" for model, own in rejected.items() if len(own)]
    kept = listed([model for model, own in rejected.items() if own.empty] or [""], "or")
    words = f"the test rejects {listed(counts)}." if counts else f"no axis rejects {kept}."
    words += f" No axis rejects {kept}." * bool(counts and kept)
    by_model = {
        model: (
            f"{allowance}, {model} is rejected along "
            + (f"{len(own)}: {listed_briefly(own, 4)}." if len(own) else "none."),
        )
        for model, own in rejected.items()
    }
    findings = (f"{allowance}, {words}",) if len(rejected) > 1 else next(iter(by_model.values()))
    return Block("verdict", heading=heading, findings=findings, findings_by_model=by_model)


def _view(survey: str, study: Study, tests: pd.DataFrame, allowance: str) -> Block:
    """What `diagnose` and `locate` draw for this axis, on the survey's own sample."""
    sample, source, inference = study.sample, study.sample.source, study.inference
    lags, edges = inference.lags(source.frequency, sample.n_obs), source.grid.bin_edges()
    ticks, by_bin = source.grid.bin_ticks(sample.grid[edges]), np.diff(sample.bridge_bp[:, edges])
    designs = {model.name: sample.design(model) for model in sample.models}
    bands, increments = [], []
    for model, design in designs.items():
        curve = estimate_alphas(design, sample.bridge_bp, lags)
        # Only the band is used, and it has draws of its own.
        test = zero_curve_test(curve, sample.grid, draws=1, seed=inference.seed)
        alpha, half = test.estimate.alpha, test.half_width
        line = Line(model, sample.grid, alpha, model, alpha - half, alpha + half)
        bands.append(show.curve_panel(source, [replace(line, style=source.grid.line_style)], model))
        steps = estimate_alphas(design, by_bin, lags)
        alpha, half = steps.alpha, family_test(steps, sample.rule, lags).half_width
        bars = Bars(model, tuple(ticks), alpha, model, alpha - half, alpha + half)
        x_label = source.grid.bin_words.axis_label
        increments.append(Panel(x_label, "Increment (bp a year)", (bars,), model, y_rules=(0,)))
    setting, alone = source.describe(), "That does not allow for the other axes."
    whiskers = "Whiskers cover all of a model's bins with 95% confidence."
    said = {row["model"]: _said_of(row) for row in tests.to_dict("records")}
    return Block(
        f"{survey}-{re.sub('[^a-z0-9]+', '_', str(source.axis).lower())}",
        (
            Chart(
                "bands",
                f"Curves with simultaneous bands: {setting}",
                tuple(bands),
                (show.BAND_NOTE, alone, sample.note),
            ),
            Chart(
                "increments",
                f"Where the error arises: {setting}",
                tuple(increments),
                (whiskers, alone, sample.note),
            ),
        ),
        heading=f"Along {source.axis_name}, {allowance}:",
        findings=(f"{'; '.join(said.values())}.",),
        findings_by_model={model: (f"{words}.",) for model, words in said.items()},
        doubts=tuple(study.doubts),
    )


def _said_of(test: dict[Hashable, Any]) -> str:
    if pd.isna(test["is_rejected"]):
        return f"{test['model']} has no verdict"
    verdict = "is rejected" if test["is_rejected"] else "is not rejected"
    return f"{test['model']} {verdict} (adjusted {p_text(test['p'])})"


def _command(study: Study) -> str:
    """With those of the user's options that choose the data and the test."""
    asked, source, own = study.selection, study.source, study.selection.own_factors
    first, last, signals = asked.period.first, asked.period.last, asked.own_signals
    options: Sequence[tuple[str, object]] = [
        ("axis", source.axis),
        *(("model", model) for model in asked.models),
        ("factors", own and (own.given if isinstance(own.given, Path) else "FILE")),
        ("units", own and own.units),
        ("signals", signals and (signals.given if isinstance(signals.given, Path) else "FILE")),
        ("signal-lag", signals and signals.lag),
        ("schedule", asked.schedule == source.schedule and asked.schedule),
        ("bridge", asked.bridge != Selection.bridge and source.name),
        ("region", asked.region != Selection.region and asked.region),
        ("start", first != Period.first and first),
        ("end", last != Period.last and last),
        ("test", study.inference.test),
        ("out", "report-" + re.sub(r"\W+", "_", source.axis_name)),
    ]
    words = [word for name, value in options if value for word in (f"--{name}", str(value))]
    return shlex.join(["capaxis", "report", *words, *["--keep-suspect"] * asked.keep_suspect])
