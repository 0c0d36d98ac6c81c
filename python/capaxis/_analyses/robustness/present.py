"""How the specifications are shown."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.robustness.compute import CHOICES, Specifications
from capaxis._analyses.wording import capitalized
from capaxis._render import Chart, Column, Panel, Points, Result, Table
from capaxis._store.schedules import SCHEDULES
from capaxis._text import counted

_DESCRIPTIVE = (
    "This is descriptive: the specifications share their data, so the share that reject is no test."
)
_CHOICE_NAMES = {
    "schedule": "formation schedule",
    "frequency": "frequency",
    "aggregation": "aggregation of days into months",
    "lags": "number of Newey-West lags",
    "test": "test",
    "sample": "stretch of dates",
}
_OPTION_NAMES = {
    "schedule": SCHEDULES,
    "frequency": {"daily": "daily returns", "monthly": "monthly returns"},
    "aggregation": {"sum": "summed months", "compound": "compound months"},
    "lags": {"default": "the paper's lags", "half": "half the lags", "double": "twice the lags"},
    "test": {
        "paper": "the paper's test",
        "small-sample": "small-sample test",
        "sign-flip": "sign-flip test",
    },
    "sample": {"whole": "whole sample", "first_half": "first half", "second_half": "second half"},
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RobustnessResult(Result):
    """A record for each specification. ``p_ise`` is from the ``test`` that the record names."""

    choices: pd.DataFrame
    """For each ``option`` of each ``choice``, the ``share_rejected`` and the median p-value."""


def result(numbers: Specifications) -> RobustnessResult:
    choices = numbers.choices
    names = [_OPTION_NAMES[row.choice][row.option] for row in choices.itertuples()]
    choices = choices.assign(name=names)
    parts = [numbers.model, numbers.source.describe(with_schedule=False, with_frequency=False)]
    setting = ", ".join(filter(None, parts))
    months = f"{numbers.period.first:%Y-%m} to {numbers.period.last:%Y-%m}"
    dates = f"{numbers.sample.definitions}Sample: {months}."
    notes = (_DESCRIPTIVE, show.BEYOND_NOTE, dates)
    return RobustnessResult(
        **numbers.carried,
        choices=numbers.choices,
        findings=(_share_finding(numbers), _choice_finding(choices), _DESCRIPTIVE),
        exhibits=(
            _choice_table(choices, setting, notes[1:]),
            _chart(numbers.table, choices, setting, notes),
            _every_specification(numbers.table, setting),
        ),
    )


def _share_finding(numbers: Specifications) -> str:
    table = numbers.table
    verdicts = table["is_rejected"].dropna()
    errors = (
        f"Its average pricing error runs from {table['sa_bp'].min():+,.1f} to "
        f"{table['sa_bp'].max():+,.1f} basis points a year."
    )
    if verdicts.empty:
        return f"{capitalized(numbers.sample.no_verdict)}. {errors}"
    short = len(table) - len(verdicts)
    return (
        f"{numbers.model} is rejected along {numbers.source.axis_name} in "
        f"{int(verdicts.sum()):,} of {counted(len(verdicts), 'specification')} "
        f"({verdicts.mean():.0%})"
        f"{f', and {short:,} more have no verdict' if short else ''}. {errors}"
    )


def _choice_finding(choices: pd.DataFrame) -> str:
    """The choice that moves the share rejected most or, if none does, the p-value."""
    measure = "spread" if choices["spread"].max() > 0 else "p_spread"
    if not choices[measure].max() > 0:
        return "No choice changes the verdict."
    name = choices.loc[choices[measure].idxmax(), "choice"]
    field, form = ("share_rejected", ".0%") if measure == "spread" else ("median_p", ".3f")
    options = choices[choices["choice"] == name].dropna(subset=field).sort_values(field)
    low, high = options.iloc[0], options.iloc[-1]
    what = "the share rejected" if measure == "spread" else "the median p-value"
    return (
        f"The choice that matters most is the {_CHOICE_NAMES[name]}: {what} goes from "
        f"{low[field]:{form}} ({low['name']}) to {high[field]:{form}} ({high['name']})."
    )


def _choice_table(choices: pd.DataFrame, setting: str, notes: tuple[str, ...]) -> Table:
    return Table(
        "robustness",
        f"The result under each choice: {setting}",
        choices,
        (
            Column("name", "With"),
            Column("n_specifications", "Specifications", ",d"),
            Column("share_rejected", "Rejected", ".0%"),
            Column("median_p", "Median p", "p"),
            Column("mean_sa_bp", "Mean SA", ",.1f"),
        ),
        notes=(
            "A specification is one combination of the choices, and tests at 5% that the alpha "
            "curve is zero. Only the paper's test has lags.",
            show.SA_NOTE,
            *notes,
        ),
    )


def _every_specification(table: pd.DataFrame, setting: str) -> Table:
    return Table(
        "robustness_all",
        f"Every specification: {setting}",
        table.assign(sample=table["sample"].map(_OPTION_NAMES["sample"])),
        (
            *(Column(name, name.capitalize()) for name in CHOICES if name != "lags"),
            Column("hac_lags", "Lags", "d"),
            *(show.SA, show.ISE, Column("p_ise", "p", "p", tex="$p$"), show.REJECTED),
        ),
        notes=(show.SA_NOTE, "ISE is the curve's integrated squared error, which p tests."),
        is_detail=True,
    )


def _chart(
    table: pd.DataFrame, choices: pd.DataFrame, setting: str, notes: tuple[str, ...]
) -> Chart:
    """A specification curve: the estimates in order, over a matrix of the choices behind them."""
    table = table.sort_values(["sa_bp", "p_ise"], kind="stable", ignore_index=True)
    table.loc[table["frequency"] == "daily", "aggregation"] = None
    table["rank"] = table.index + 1
    dots = pd.concat(
        table[table[row.choice] == row.option].assign(height=height)
        for height, row in enumerate(choices.itertuples())
    )

    def by_verdict(rows: pd.DataFrame, y: str) -> tuple[Points, ...]:
        verdicts = {
            "Not rejected": rows["is_rejected"].eq(False),
            "Rejected at 5%": rows["is_rejected"].eq(True),
            "No verdict": rows["is_rejected"].isna(),
        }
        return tuple(
            Points(label, rows.loc[has, "rank"], rows.loc[has, y])
            for label, has in verdicts.items()
            if has.any()
        )

    across = "Specifications, from the lowest pricing error to the highest"
    panels = (
        Panel(across, "SA (bp a year)", by_verdict(table, "sa_bp"), y_rules=(0,)),
        Panel(across, "", by_verdict(dots, "height"), y_categories=tuple(choices["name"])),
    )
    key = "Each column is one specification: its estimate above, and its choices below."
    title = f"Specification curve: {setting}"
    return Chart(
        "robustness", title, panels, (key, show.SA_NOTE, *notes), shares_y=False, is_stacked=True
    )
