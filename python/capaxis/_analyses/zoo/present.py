"""How the zoo is shown."""

import shlex
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.axes import Axes
from capaxis._analyses.model_table import against_findings, models_table, narrow
from capaxis._analyses.records import groups
from capaxis._analyses.study.models import PANEL_MODELS, Model, built_in_models
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.study import Study
from capaxis._analyses.wording import capitalized, listed, p_text
from capaxis._analyses.zoo.compute import Zoo
from capaxis._render import Chart, Column, Panel, Points, Result, Table
from capaxis._stats.verdict import LEVEL
from capaxis._store.sorts import US

_WORST = 5
_TEST_COLUMNS = (
    *(show.OBSERVATIONS, show.SA, show.IAE, Column("p_ise_flip", "p", "p", tex="$p$")),
    *(Column("p_fdr", "p FDR", "p", tex="$p_{FDR}$"), show.REJECTED),
)
_AXIS_NOTE = (
    "SA is the average pricing error, in bp a year: positive if high values of the sort earn more "
    "than the model says. p FDR adjusts the sign-flip p to a false discovery rate."
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ZooResult(Result):
    """A record for each axis and model. ``is_rejected`` rests on ``p_fdr``."""

    models: pd.DataFrame
    """Each ``model``'s mean error, its counts of rejections, ``p_joint`` and ``sharpe``."""
    curves: pd.DataFrame
    """``axis, model, p, alpha_bp``."""


def result(numbers: Zoo) -> ZooResult:
    axes, models = numbers.axes, numbers.models
    sources = {sample.source.axis: sample.source for sample in axes.samples}
    table = numbers.table.assign(
        name=[sources[axis].axis_name for axis in numbers.table["axis"]],
        kind=[sources[axis].category or sources[axis].made_of for axis in numbers.table["axis"]],
    )
    ranked = models.sort_values(["n_rejected", "mean_iae_bp"], kind="stable")
    by_name = {model.name: model for model in axes.models}
    own = [model for model in axes.models if not _is_built_in(model, axes.studies[0])]
    focus = own[0] if own else by_name[ranked["model"].iloc[0]]
    rows = table[table["model"] == focus.name]
    worst = rows.sort_values(["is_rejected", "iae_bp"], ascending=False).head(_WORST)
    first = next(study for study in axes.studies if study.source.axis == worst["axis"].iloc[0])
    category = [Column("category", "Category")] * bool(table["category"].notna().any())
    rejected = (narrow("n_rejected", "At 5% FDR", ",.0f"), narrow("p_joint", "Joint p", "p"))
    rejected_note = (
        "At 5% FDR counts those that remain at that false discovery rate, by Benjamini and "
        "Hochberg. Joint p tests that the model prices every axis."
    )
    return ZooResult(
        **numbers.carried,
        models=models,
        curves=numbers.curves,
        findings=(
            *_answer(axes, ranked),
            *against_findings(models),
            f"To look into {focus.name}'s worst axis, run `{_command(first, focus)}`.",
        ),
        exhibits=(
            models_table("zoo", axes, models, rejected, rejected_note),
            Table(
                "zoo_worst",
                f"The axes that {focus.name} prices worst: {axes.setting}",
                worst,
                (show.AXIS, *category, *_TEST_COLUMNS),
                notes=("Rejected axes come first, and then those of the largest IAE.", _AXIS_NOTE),
                is_headline=True,
            ),
            _chart(table, axes),
            Table(
                "zoo_tests",
                f"Every test of the zoo: {axes.setting}",
                table,
                (show.AXIS, show.MODEL, *category, *_TEST_COLUMNS),
                notes=(show.IAE_NOTE, _AXIS_NOTE, axes.note),
                is_detail=True,
            ),
        ),
    )


def _answer(axes: Axes, ranked: pd.DataFrame) -> list[str]:
    if ranked["n_rejected"].isna().all():
        return [f"On {axes.longest.span}, {axes.longest.no_verdict}."]
    best, *others = ranked.itertuples()
    tied = list(ranked.loc[ranked["n_rejected"] == best.n_rejected, "model"])
    later = axes.longest.split_words.replace(", o", "O", 1)
    opening = f"{later}, at" if later else "At"
    count = f"{best.n_rejected:,.0f}" if best.n_rejected else "none"
    sentence = (
        f"{opening} a 5% false discovery rate, {listed(tied)} {'are each' if tied[1:] else 'is'} "
        f"rejected along {count} of {axes.count}"
    )
    rest = [f"{row.n_rejected:,.0f} for {row.model}" for row in others if row.model not in tied]
    sentences = [f"{sentence}, against {listed(rest)}." if rest else f"{sentence}."]
    kept = ranked[ranked["p_joint"] >= LEVEL]
    if len(kept):
        named = listed((f"{row.model} ({p_text(row.p_joint)})" for row in kept.itertuples()), "or")
        sentences.append(f"Taken together, the axes do not reject {named}.")
    else:
        sentences.append(f"Taken together, the axes reject {'every model' if others else 'it'}.")
    return sentences


def _is_built_in(model: Model, study: Study) -> bool:
    return model in (*built_in_models(study.source.region), *PANEL_MODELS)


def _command(study: Study, model: Model) -> str:
    """The call of `diagnose` that gives this axis's curve again."""
    selection, source, own = study.selection, study.source, study.selection.own_factors
    given = (text for text in selection.models if text.split("=")[0].strip() == model.name)
    formula = f"{model.name}={'+'.join(map(str, model.factors))}"
    first, last, signals = selection.period.first, selection.period.last, selection.own_signals
    options = {
        "axis": source.axis,
        "model": next(given, model.name if _is_built_in(model, study) else formula),
        "factors": own and (own.given if isinstance(own.given, Path) else "FILE"),
        "units": own and own.units,
        "signals": signals and (signals.given if isinstance(signals.given, Path) else "FILE"),
        "signal-lag": signals and signals.lag,
        "frequency": source.frequency,
        "aggregation": selection.aggregation,
        "schedule": selection.schedule and source.schedule,
        "bridge": selection.bridge != "stocks" and source.name,
        "region": source.region != US and source.region,
        "start": first != Period.first and first,
        "end": last != Period.last and last,
        "split": selection.split,
        "test": not selection.split and "sign-flip",
    }
    words = [word for name, value in options.items() if value for word in (f"--{name}", str(value))]
    return shlex.join(["capaxis", "diagnose", *words, *["--keep-suspect"] * selection.keep_suspect])


def _chart(table: pd.DataFrame, axes: Axes) -> Chart:
    kinds = sorted(table["kind"].unique())
    # Within its category's row, an axis has the same height in every panel.
    order = table.groupby(["kind", "model"]).cumcount()
    heights = table["kind"].map(kinds.index) + 0.66 * ((order * 0.618 + 0.5) % 1 - 0.5)

    def points(label: str, rows: pd.DataFrame, *, is_faint: bool) -> Points:
        y = np.asarray(heights[rows.index], dtype=float)
        return Points(label, rows["sa_bp"], y, names=tuple(rows["name"]), is_faint=is_faint)

    panels = []
    for model, rows in groups(table, "model"):
        is_rejected = rows["is_rejected"].eq(True)
        marks = (
            points("Rejected at a 5% false discovery rate", rows[is_rejected], is_faint=False),
            points("Not rejected", rows[~is_rejected], is_faint=True),
        )
        has_verdict = rows["is_rejected"].notna().any()
        panels.append(
            Panel(
                "Average pricing error (bp a year)",
                "",
                marks,
                title=f"{model}: {is_rejected.sum():,} rejected" if has_verdict else model,
                x_rules=(0,),
                y_categories=tuple(map(capitalized, kinds)),
            )
        )
    notes = (
        "Each point is one axis, at the signed area under the model's alpha curve: positive if "
        "high values of the sort earn more than the model says. All panels have one scale.",
        show.BEYOND_NOTE,
        axes.note,
    )
    title = f"Pricing errors along {axes.count}: {axes.setting}"
    return Chart("zoo", title, tuple(panels), notes, shares_x=True)
