"""Set the main results of several schedules side by side, without running them again."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.inputs.options import SCHEDULES
from capaxis._analyses.wording import listed
from capaxis._render import Chart, Line, Result, Table
from capaxis._render.result import charts_of
from capaxis._report.outline import Block

SCHEDULE_NAMES = {key: name.removesuffix(" formation") for key, name in SCHEDULES.items()}


def schedules_block(frequency: str, results: Mapping[str, Result]) -> Block:
    """``results`` holds `diagnose` under each schedule, at one frequency."""
    records = pd.concat([result.table for result in results.values()], ignore_index=True)
    return Block(
        f"schedules-{frequency}",
        exhibits=(_chart(frequency, results), _table(frequency, records)),
        findings=(_finding(frequency, records),),
        frequency=frequency,
    )


def _finding(frequency: str, records: pd.DataFrame) -> str:
    verdicts = records.groupby("model", sort=False)["is_rejected"].nunique()
    schedules = f"the {records['schedule'].nunique()} schedules"
    if not verdicts.any():
        return f"On {frequency} returns there is no verdict to compare across {schedules}."
    if (verdicts < 2).all():
        return f"On {frequency} returns, each model's verdict is the same under {schedules}."
    changing = listed(list(verdicts.index[verdicts > 1]))
    return f"On {frequency} returns, the verdict on {changing} differs across {schedules}."


def _table(frequency: str, records: pd.DataFrame) -> Table:
    records = records.assign(
        formation=[
            SCHEDULE_NAMES[key][0].upper() + SCHEDULE_NAMES[key][1:] for key in records["schedule"]
        ],
        p_stars=records["p_verdict"].where(records["is_rejected"].notna()),
    )
    frame, columns = show.spread(
        records, rows="model", across="formation", value=replace(show.IAE, stars="p_stars")
    )
    return Table(
        "schedules",
        f"Integrated absolute error by formation: {frequency} returns",
        frame,
        (show.MODEL, *columns),
        notes=(f"IAE is in basis points a year. Stars are the ISE test's: {show.STARS_NOTE}",),
    )


def _chart(frequency: str, results: Mapping[str, Result]) -> Chart:
    """Overlay each model's panel of the results' last charts, which show one model in each."""
    charts = {schedule: charts_of(result)[-1] for schedule, result in results.items()}
    first = next(iter(charts.values()))
    panels = tuple(
        replace(
            panel,
            marks=tuple(
                Line(SCHEDULE_NAMES[schedule], line.x, line.y, style=line.style)
                for schedule, chart in charts.items()
                for line in chart.panels[index].marks
                if isinstance(line, Line)
            ),
        )
        for index, panel in enumerate(first.panels)
    )
    title = f"Bridge-alpha curves by formation: {frequency} returns"
    return Chart("schedules", title, panels, notes=first.notes[-1:])
