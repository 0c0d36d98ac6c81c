"""The sections that show the main tables, which are run once and shown in three ways."""

from dataclasses import replace

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import stacked
from capaxis._analyses.diagnose import present
from capaxis._analyses.diagnose.compute import Diagnoses
from capaxis._analyses.inputs.options import FREQUENCIES
from capaxis._analyses.wording import capitalized, listed
from capaxis._render import Chart, Table
from capaxis._report.outline import Block
from capaxis._report.scope import Scope
from capaxis._store.schedules import SCHEDULES

SCHEDULE_NAMES = {key: name.removesuffix(" formation") for key, name in SCHEDULES.items()}


def curves(scope: Scope) -> list[Block]:
    return [replace(block, findings=()) for block in _diagnoses(scope, Chart)]


def tables(scope: Scope) -> list[Block]:
    return _diagnoses(scope, Table)


def schedules(scope: Scope) -> list[Block]:
    blocks = []
    for frequency in FREQUENCIES:
        runs = (run for (_, own), run in scope.diagnoses.items() if own == frequency)
        if len(parts := [run.outcome for run in runs if run.outcome]) > 1:
            blocks.append(_side_by_side(frequency, parts))
    is_one = len(scope.source.schedules()) < 2
    absence = scope.source.why_one_schedule() if is_one else str(scope.failure)
    return blocks or [Block("schedules", absence=absence)]


def _diagnoses(scope: Scope, kind: type) -> list[Block]:
    """Their charts or their tables."""
    blocks = []
    for (schedule, frequency), run in scope.diagnoses.items():
        block = Block(run.name, absence=f"There is no {frequency} test. {run.absence}")
        if run.outcome:
            block = Block.of(run.name, present.result(run.outcome))
        shown = tuple(exhibit for exhibit in block.exhibits if isinstance(exhibit, kind))
        blocks.append(replace(block, exhibits=shown, frequency=frequency, schedule=schedule))
    return sorted(blocks, key=lambda block: bool(block.absence))


def _side_by_side(frequency: str, parts: list[Diagnoses]) -> Block:
    records, sample = stacked([part.table for part in parts]), parts[0].sample
    setting = sample.source.describe(with_schedule=False)
    chart = present.schedules_chart(stacked([part.curves for part in parts]), sample, setting)
    return Block(
        f"schedules-{frequency}",
        exhibits=(chart, _schedule_table(frequency, records)),
        findings=(_schedule_finding(frequency, records),),
        frequency=frequency,
    )


def _schedule_finding(frequency: str, records: pd.DataFrame) -> str:
    verdicts = records.groupby("model", sort=False)["is_rejected"].nunique()
    schedules = f"the {records['schedule'].nunique()} schedules"
    if not verdicts.any():
        return f"On {frequency} returns there is no verdict to compare across {schedules}."
    if (verdicts < 2).all():
        return f"On {frequency} returns, each model's verdict is the same under {schedules}."
    changing = listed(list(verdicts.index[verdicts > 1]))
    return f"On {frequency} returns, the verdict on {changing} differs across {schedules}."


def _schedule_table(frequency: str, records: pd.DataFrame) -> Table:
    records = records.assign(
        formation=[capitalized(SCHEDULE_NAMES[key]) for key in records["schedule"]],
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
        notes=(show.IAE_NOTE, f"It is in basis points a year. {show.STARS_NOTE}"),
    )
