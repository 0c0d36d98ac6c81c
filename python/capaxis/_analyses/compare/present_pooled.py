"""How a comparison over many axes is shown."""

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.compare import present
from capaxis._analyses.compare.pooled import PooledComparison
from capaxis._analyses.wording import listed_briefly
from capaxis._render import Chart, Panel, Points, Table

_NAMED_POINTS = 6


def result(numbers: PooledComparison) -> present.CompareResult:
    axes, sample = numbers.axes, numbers.axes.longest
    overall = numbers.table.iloc[0]
    each = numbers.table.iloc[1:].assign(name=[own.source.axis_name for own in axes.samples])
    a, b = (model.name for model in axes.models)
    return present.CompareResult(
        **numbers.carried,
        curves=numbers.curves,
        decomposition=pd.DataFrame(),
        terms=pd.DataFrame(),
        spanning=numbers.spanning,
        findings=(
            present.which_is_flatter(overall, sample, f"on average over {axes.count}"),
            *_axis_by_axis(each, a, b),
            present.sharpe_finding(overall, sample),
        ),
        exhibits=(
            present.answer_table(
                numbers.table.iloc[:1],
                sample,
                f"mean over {axes.count}, {axes.setting}",
                axes.note,
            ),
            Table(
                "compare_axes",
                f"{a} against {b}, along each axis: {axes.setting}",
                each,
                (show.AXIS, show.OBSERVATIONS, *present.ise_columns(sample)),
                notes=("These intervals do not allow for the number of axes.",),
                is_headline=True,
            ),
            *present.spanning_tables(numbers.spanning),
            _chart(each, numbers),
        ),
    )


def _axis_by_axis(each: pd.DataFrame, a: str, b: str) -> list[str]:
    wins = [
        f"{model} is better along {listed_briefly(each.loc[each['better'] == model, 'name'], 5)}"
        for model in (a, b)
        if (each["better"] == model).any()
    ]
    return [f"Taken one at a time, {'; '.join(wins)}."] if wins else []


def _chart(each: pd.DataFrame, numbers: PooledComparison) -> Chart:
    a, b = (model.name for model in numbers.axes.models)
    farthest = set(each.loc[each["delta_ise_bp2"].abs().nlargest(_NAMED_POINTS).index, "name"])
    marks = tuple(
        Points(
            label,
            rows["ise_bp2_a"] ** 0.5,
            rows["ise_bp2_b"] ** 0.5,
            names=tuple(rows["name"]),
            annotated=tuple(name for name in rows["name"] if name in farthest),
            is_faint=is_faint,
        )
        for label, rows, is_faint in (
            ("One model is better", each[each["better"].notna()], False),
            ("Neither is shown to be", each[each["better"].isna()], True),
        )
    )
    x_label, y_label = (f"Root of ISE, {model} (bp a year)" for model in (a, b))
    return Chart(
        "compare_axes",
        f"{a} against {b}, along {numbers.axes.count}: {numbers.axes.setting}",
        (Panel(x_label, y_label, marks, has_diagonal=True),),
        (
            f"Each point is one axis. Below the line, {b} has the smaller integrated squared error "
            "(ISE).",
            show.BEYOND_NOTE,
            numbers.axes.note,
        ),
    )
