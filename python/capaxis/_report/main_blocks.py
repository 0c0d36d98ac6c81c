"""The sections that show the main tables, which are run once and shown in three ways."""

from dataclasses import replace

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.diagnose import present
from capaxis._analyses.diagnose.compute import Diagnoses
from capaxis._analyses.layout import Basis
from capaxis._analyses.records import groups, stacked
from capaxis._analyses.sources.opening import in_stocks
from capaxis._analyses.study.options import FREQUENCIES
from capaxis._analyses.wording import capitalized, listed
from capaxis._render import Chart, Table
from capaxis._render.result import charts_of, exhibits_of
from capaxis._report.outline import Block, Setting, plain_findings
from capaxis._report.runs import Run
from capaxis._report.scope import Scope
from capaxis._store.schedules import SCHEDULES

SCHEDULE_NAMES = {key: name.removesuffix(" formation") for key, name in SCHEDULES.items()}


def main_charts(scope: Scope) -> list[tuple[Block, list[Chart]]]:
    """An empty block for each main table, with its charts. The opening shows the first."""
    return [
        (_empty(run, *key), charts_of(scope.results[key]))
        for key, run in scope.diagnoses.items()
        if run.outcome
    ]


def bands(scope: Scope) -> list[Block]:
    return [replace(own, exhibits=tuple(rest)) for own, (_, *rest) in main_charts(scope) if rest]


def tables(scope: Scope) -> list[Block]:
    blocks = [_tables(scope, *key) for key in scope.diagnoses]
    return sorted(blocks, key=lambda block: bool(block.absence))


def schedules(scope: Scope) -> list[Block]:
    blocks = []
    for frequency in FREQUENCIES:
        runs = (run for (_, own), run in scope.diagnoses.items() if own == frequency)
        if len(parts := [run.outcome for run in runs if run.outcome]) > 1:
            blocks.append(_side_by_side(frequency, parts))
    if scope.source.schedules[1:]:
        absence = str(scope.failure)
    elif in_stocks(scope.source):
        absence = (
            "Only one schedule is built. Add others to the `schedules` setting, and run "
            "`capaxis build`."
        )
    else:
        absence = "These portfolios come ready-made, with one schedule. Others need stock data."
    return blocks or [Block("schedules", absence=absence)]


def _empty(run: Run[Diagnoses], schedule: str | None, frequency: str) -> Block:
    setting = Setting.of(run.outcome.table) if run.outcome else Setting()
    doubts = run.outcome.basis.said if run.outcome else ()
    return Block(run.name, frequency=frequency, schedule=schedule, setting=setting, doubts=doubts)


def _tables(scope: Scope, schedule: str | None, frequency: str) -> Block:
    run = scope.diagnoses[schedule, frequency]
    block = _empty(run, schedule, frequency)
    if not (numbers := run.outcome):
        return replace(block, absence=f"There is no {frequency} test. {run.absence}")
    result = scope.results[schedule, frequency]
    return replace(
        block,
        exhibits=tuple(shown for shown in exhibits_of(result) if isinstance(shown, Table)),
        findings=plain_findings(result),
        findings_by_model={
            model: present.findings(replace(numbers, table=own))
            for model, own in groups(numbers.table, "model")
        },
    )


def _side_by_side(frequency: str, parts: list[Diagnoses]) -> Block:
    records, sample = stacked([part.table for part in parts]), parts[0].sample
    setting = sample.source.describe(with_schedule=False)
    chart = present.schedules_chart(stacked([part.curves for part in parts]), sample, setting)
    return Block(
        f"schedules-{frequency}",
        exhibits=(chart, _schedule_table(frequency, records)),
        findings=(_schedule_finding(frequency, records),),
        doubts=Basis.of_all([part.basis for part in parts]).said,
        frequency=frequency,
        setting=Setting.of(records),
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
