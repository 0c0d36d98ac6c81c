"""How an atlas is shown."""

from dataclasses import dataclass, replace

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.atlas.compute import Atlas
from capaxis._analyses.model_table import against_findings, models_table
from capaxis._analyses.records import groups
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.wording import capitalized, listed, listed_briefly
from capaxis._render import Chart, Column, Panel, Result, Table
from capaxis._stats.verdict import LEVEL
from capaxis._text import counted

_MOST_PANELS = 20  # on one page; with more axes than this, the zoo is the better tool


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AtlasResult(Result):
    """A record for each axis and model. ``is_rejected`` rests on ``p_family``."""

    models: pd.DataFrame
    """Each ``model``'s mean error, its counts of rejections, and ``sharpe``."""
    curves: pd.DataFrame
    """``axis, model, p, alpha_bp``, with each curve's own standard errors and band."""


def result(numbers: Atlas) -> AtlasResult:
    axes, sample, setting = numbers.axes, numbers.axes.longest, numbers.axes.setting
    names = {own.source.axis: own.source.axis_name for own in axes.samples}
    table = numbers.table.assign(name=numbers.table["axis"].map(names))
    notes = (show.BEYOND_NOTE, axes.note)
    zoo = (
        "With so many axes, `capaxis zoo` says more: it keeps each axis's own dates, and holds "
        "the share of false rejections at 5%, where the atlas guards against even one."
    )
    adjusted = (Column("n_rejected", "Adjusted", ",.0f"),)
    adjusted_note = "Adjusted counts those that remain when all the tests are allowed for."
    return AtlasResult(
        **numbers.carried,
        models=numbers.models,
        curves=numbers.curves,
        findings=(
            _rejections(table, sample),
            *against_findings(numbers.models),
            *([zoo] if len(names) > _MOST_PANELS else _overshoots(table) + _near_overshoots(table)),
        ),
        exhibits=(
            _grid(table, setting, notes),
            _chart(table, numbers, notes),
            models_table("atlas_models", axes, numbers.models, adjusted, adjusted_note),
            _every_test(table, setting, sample),
        ),
    )


def _rejections(table: pd.DataFrame, sample: Sample) -> str:
    if table["is_rejected"].isna().all():
        return f"On {sample.span}, {sample.no_verdict}."
    rejected = table[table["is_rejected"].eq(True)]
    n_axes = table["axis"].nunique()
    scope = (
        f"{counted(len(sample.models), 'model')} along {n_axes} {'axis' if n_axes == 1 else 'axes'}"
    )
    opening = f"Allowing for having tested {scope}{sample.split_words}"
    if rejected.empty:
        return f"{opening}, no model is rejected along any axis."
    places = [
        f"{model.name} along {listed_briefly(rows['name'], 14)}"
        for model in sample.models
        if len(rows := rejected[rejected["model"] == model.name])
    ]
    kept = [model.name for model in sample.models if model.name not in set(rejected["model"])]
    others = f" No axis rejects {listed(kept, 'or')}." if kept else ""
    return f"{opening}, the test rejects {'; '.join(places)}.{others}"


def _overshoots(table: pd.DataFrame) -> list[str]:
    return [
        f"Along {name}, "
        + listed(f"{row.model} ({row.sa_bp:+,.0f})" for row in rows.itertuples())
        + f" {'overshoots' if len(rows) == 1 else 'overshoot'}: the pricing error has the opposite "
        f"sign to the CAPM's ({rows['capm_sa_bp'].iloc[0]:+,.0f} bp a year)."
        for name, rows in groups(table[table["is_overshoot"].eq(True)], "name")
    ]


def _near_overshoots(table: pd.DataFrame) -> list[str]:
    """Those that someone who had planned a single test would find."""
    is_opposite = table["sa_bp"] * table["capm_sa_bp"] < 0
    near = table[is_opposite & table["is_rejected"].eq(False) & (table["p_ise_flip"] < LEVEL)]
    places = [f"{listed(rows['model'])} along {name}" for name, rows in groups(near, "name")]
    weaker = "There are weaker signs of overshooting, significant only if tested alone, for"
    return [f"{weaker} {'; '.join(places)}."] if places else []


def _grid(table: pd.DataFrame, setting: str, notes: tuple[str, ...]) -> Table:
    starred = table.assign(p_stars=table["p_family"].where(table["is_rejected"].notna()))
    value = Column("sa_bp", "", "+,.0f", stars="p_stars")
    frame, columns = show.spread(starred, rows="name", across="model", value=value)
    return Table(
        "atlas",
        f"Average pricing error along each axis, in basis points a year: {setting}",
        frame,
        (show.AXIS, *columns),
        notes=(
            "Each number is the signed area under a model's alpha curve. It is positive if high "
            "values of the sort earn more than the model says.",
            f"{show.STARS_NOTE} They test that the whole curve is zero, by sign flips, and are "
            f"adjusted for all {counted(len(table), 'test')}.",
            *notes,
        ),
    )


def _every_test(table: pd.DataFrame, setting: str, sample: Sample) -> Table:
    grs, grs_note = show.grs_column(sample.source)
    return Table(
        "atlas_tests",
        f"Every test of the atlas: {setting}",
        table,
        (
            *(show.AXIS, show.MODEL, show.SA, show.IAE),
            Column("p_ise", "p ISE", "p", tex="$p_{ISE}$"),
            Column("p_ise_flip", "Sign-flip p", "p", tex="$p_{flip}$"),
            Column("p_family", "Adjusted p", "p", tex="$p_{adj}$"),
            replace(grs, tex="$p_{GRS}$"),
            show.REJECTED,
        ),
        notes=(
            show.SA_NOTE,
            show.IAE_NOTE,
            "p ISE is the paper's test of the squared error, and the next is by sign flips. Only "
            "the adjusted p allows for the number of tests, by "
            "Westfall and Young's step-down, and the verdict rests on it.",
            grs_note,
        ),
        is_detail=True,
    )


def _chart(table: pd.DataFrame, numbers: Atlas, notes: tuple[str, ...]) -> Chart:
    shown = table.groupby("axis")["iae_bp"].max().nlargest(_MOST_PANELS).index
    curves, tests, panels = dict(groups(numbers.curves, "axis")), dict(groups(table, "axis")), []
    for source in (sample.source for sample in numbers.axes.samples if sample.source.axis in shown):
        axis = str(source.axis)
        verdicts = tests[axis].set_index("model")["is_rejected"]
        lines = show.model_lines(curves[axis], source)
        n_rejected = verdicts.eq(True).sum()
        panels.append(
            Panel(
                "Share of market cap, from the highest value of the sort down",
                show.ALPHA_LABEL,
                tuple(
                    replace(line, is_faint=bool(verdicts.eq(False)[line.model])) for line in lines
                ),
                title=capitalized(source.axis_name) + f": {n_rejected} rejected" * bool(n_rejected),
                y_rules=(0,),
            )
        )
    which = "each axis" if len(shown) == len(curves) else f"the {len(shown)} worst-priced axes"
    notes = (
        "A model that prices an axis has a curve of zero. All panels have one scale. A curve is "
        "pale where its model is not rejected, after allowing for the number of tests.",
        *notes,
    )
    return Chart("atlas", f"Alpha along {which}: {numbers.axes.setting}", tuple(panels), notes)
