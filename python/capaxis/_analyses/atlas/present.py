"""How an atlas is shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.atlas.compute import Atlas
from capaxis._analyses.records import groups
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.wording import capitalized, listed, listed_briefly
from capaxis._doubts import Scope
from capaxis._render import Chart, Column, Panel, Result, Table
from capaxis._stats.verdict import LEVEL
from capaxis._store.sorts import REGIONS, US
from capaxis._text import counted


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AtlasResult(Result):
    """A record for each axis and model. ``is_rejected`` rests on ``p_family``."""

    curves: pd.DataFrame
    """``axis, model, p, alpha_bp``, with each curve's own standard errors and band."""


def result(numbers: Atlas) -> AtlasResult:
    samples = numbers.samples
    sample = next(iter(samples.values()))
    names = {axis: own.source.axis_name for axis, own in samples.items()}
    table = numbers.table.assign(name=numbers.table["axis"].map(names))
    region = sample.source.region
    where = "" if region == US else f"{REGIONS[region]}, "
    setting = f"{where}{_schedule(samples)}, {sample.source.returns_name}"
    notes = (_source_note(samples), show.BEYOND_NOTE, sample.note)
    return AtlasResult(
        **numbers.carried,
        curves=numbers.curves,
        findings=(
            _rejections(table, sample),
            *_overshoots(table),
            *_near_overshoots(table),
        ),
        exhibits=(
            _grid(table, setting, notes),
            _chart(numbers, setting, notes),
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
    opening = f"Allowing for having tested {scope}"
    if rejected.empty:
        return f"{opening}, no model is rejected along any axis."
    places = [
        f"{model.name} along {listed(rows['name'])}"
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


def _schedule(samples: dict[str, Sample]) -> str:
    schedules = Scope.of_all(sample.source.scope for sample in samples.values()).schedules
    return "formation as noted" if schedules[1:] else schedules[0]


def _source_note(samples: dict[str, Sample]) -> str:
    by_kind: dict[str, list[str]] = {}
    for source in (sample.source for sample in samples.values()):
        kind = f"{source.made_of} with {source.scope.schedules[0]}"
        by_kind.setdefault(kind, []).append(source.axis_name)
    if len(by_kind) == 1:
        return f"Each axis runs from the highest value down, through {next(iter(by_kind))}."
    kinds = (f"{kind} for {listed_briefly(axes, 12)}" for kind, axes in by_kind.items())
    return f"Each axis runs from the highest value down, through {'; '.join(kinds)}."


def _grid(table: pd.DataFrame, setting: str, notes: tuple[str, ...]) -> Table:
    starred = table.assign(p_stars=table["p_family"].where(table["is_rejected"].notna()))
    value = Column("sa_bp", "", "+,.0f", stars="p_stars")
    frame, columns = show.spread(starred, rows="name", across="model", value=value)
    return Table(
        "atlas",
        f"Average pricing error along each axis, in basis points a year: {setting}",
        frame,
        (Column("name", "Axis"), *columns),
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
            *(Column("name", "Axis"), show.MODEL, show.SA, show.IAE, show.ISE, show.SUP),
            Column("p_ise", "p ISE", "p", tex="$p_{ISE}$"),
            Column("p_ise_flip", "Sign-flip p", "p"),
            Column("p_family", "Adjusted p", "p"),
            grs,
            show.REJECTED,
        ),
        notes=(
            show.FUNCTIONALS_NOTE,
            "p ISE is the paper's test. Only the adjusted p allows for the number of tests, by "
            "Westfall and Young's step-down, and the verdict rests on it.",
            grs_note,
        ),
        is_detail=True,
    )


def _chart(numbers: Atlas, setting: str, notes: tuple[str, ...]) -> Chart:
    panels = tuple(
        Panel(
            "Share of market cap, from the highest value of the sort down",
            show.ALPHA_LABEL,
            tuple(show.model_lines(curves, numbers.samples[axis].source)),
            title=capitalized(numbers.samples[axis].source.axis_name),
            y_rules=(0,),
        )
        for axis, curves in groups(numbers.curves, "axis")
    )
    notes = (
        "A model that prices an axis has a curve of zero. Each panel has its own scale.",
        *notes,
    )
    return Chart("atlas", f"Alpha along each axis: {setting}", panels, notes, shares_y=False)
