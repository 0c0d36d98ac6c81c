"""Arrange the runs into the report's sections and its summary."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from typing import Any

from capaxis._analyses.inputs.options import FREQUENCIES, SCHEDULES
from capaxis._render import Chart, Result, Table
from capaxis._render.result import exhibits_of
from capaxis._report.outline import Block, Outline, Section
from capaxis._report.plan import Runs, models_of
from capaxis._report.provenance import provenance_block
from capaxis._report.runs import Run
from capaxis._report.schedules import schedules_block

_BEYOND = "This goes beyond the paper."
_SECTIONS = {
    "curves": (
        "The curves",
        "The bridge at p buys stocks in order along the axis until it holds a share p of the "
        "market's cap, and sells the same amount of the whole market. If a model prices the "
        "market's parts, the bridge's alpha is zero at every p.",
    ),
    "tables": (
        "The main tables",
        "Four numbers measure a curve: its signed area (SA), its absolute area (IAE), its squared "
        "area (ISE) and its largest distance from zero (SUP).",
    ),
    "market": (
        "The market gate",
        "A curve shows errors inside the market only if the model prices the whole of it.",
    ),
    "schedules": (
        "Schedules",
        "Does the result depend on how often the order and the weights are renewed?",
    ),
    "lead-lag": (
        "Leads and lags",
        "Is a daily alpha only stocks reacting late? If so, adding the factors' leads and lags "
        "removes it.",
    ),
    "calibration": (
        "Calibration",
        "How often do the tests reject a true zero curve, and how often the estimated one?",
    ),
    "factor-map": (
        "The factor map",
        "Does a factor that raises the market's Sharpe ratio also flatten the curve?",
    ),
    "deciles": (
        "Size deciles",
        "A test on size deciles sees the curve at nine points, and nothing inside the top decile.",
    ),
    "public-deciles": (
        "Public deciles",
        "The same test on French's size portfolios, which need no stock data.",
    ),
    "compare": ("Comparing models", f"Is one model's curve nearer zero than another's? {_BEYOND}"),
    "locate": (
        "Locating the error",
        f"The curve is cumulative: error arises where it is steep, not where it is high. {_BEYOND}",
    ),
    "horizon": ("Daily to monthly", f"Why do daily and monthly results differ? {_BEYOND}"),
    "rolling": ("Through time", f"Is the curve the work of one episode? {_BEYOND}"),
    "provenance": ("Provenance", "The same inputs and settings give the same numbers."),
}
_FOR_ALL_MODELS = ("factor-map", "compare", "provenance")


def outline_of(runs: Runs, first: Result) -> Outline:
    """``first`` is the first result that could be had, whose provenance stands for all."""
    warnings = _opening_warnings(runs)
    provenance = _with_all_models(first.provenance, runs)
    blocks = {
        "curves": _diagnosis_blocks(runs, Chart, warnings),
        "tables": _diagnosis_blocks(runs, Table, warnings),
        "schedules": _schedule_blocks(runs),
        "provenance": [provenance_block(provenance)],
        **{key: [_block(run, warnings) for run in own] for key, own in runs.others.items()},
    }
    sections = tuple(
        Section(anchor, title, lead, tuple(blocks[anchor]), anchor not in _FOR_ALL_MODELS)
        for anchor, (title, lead) in _SECTIONS.items()
        if anchor in blocks
    )
    return Outline(
        subject=_subject(runs),
        summary=tuple(_summary(runs, sections)),
        warnings=tuple(warnings.values()),
        sections=sections,
        models=models_of(runs.baseline.values()),
        schedule=runs.scope.schedule,
        provenance=provenance,
    )


def _with_all_models(provenance: dict[str, Any], runs: Runs) -> dict[str, Any]:
    """A built-in model may have its factors at one frequency only."""
    models = dict(provenance.get("models", {}))
    for run in runs.baseline.values():
        models |= run.result.provenance["models"] if run.result else {}
    return provenance | {"models": models}


def _opening_warnings(runs: Runs) -> dict[str, str]:
    """Each warning of the results that the summary quotes, under its topic if it has only one."""
    quoted = {_test_topic(frequency): run for frequency, run in runs.baseline.items()}
    quoted |= {_SECTIONS[key][0]: runs.others[key][0] for key in _SECTIONS if key in runs.others}
    topics: dict[str, list[str]] = {}
    for topic, run in quoted.items():
        for warning in run.result.warnings if run.result else ():
            topics.setdefault(warning, []).append(topic)
    return {text: f"{own[0]}: {text}" if len(own) == 1 else text for text, own in topics.items()}


def _test_topic(frequency: str) -> str:
    return f"{frequency.capitalize()} test"


def _block(run: Run, warned_of: Container[str]) -> Block:
    if run.result is None:
        return Block(run.name, absence=run.absence)
    warnings = tuple(warning for warning in run.result.warnings if warning not in warned_of)
    return Block(run.name, exhibits_of(run.result), run.result.findings, warnings)


def _diagnosis_blocks(runs: Runs, kind: type, warned_of: Container[str]) -> list[Block]:
    """Their charts or their tables. The sentences go with the tables."""
    blocks = []
    for (schedule, frequency), run in runs.diagnoses.items():
        block = _block(run, warned_of)
        shown = tuple(exhibit for exhibit in block.exhibits if isinstance(exhibit, kind))
        block = replace(block, exhibits=shown, frequency=frequency, schedule=schedule)
        if block.absence:
            block = replace(block, absence=f"There is no {frequency} test. {block.absence}")
        blocks.append(block if kind is Table else replace(block, findings=()))
    return sorted(blocks, key=lambda block: bool(block.absence))


def _schedule_blocks(runs: Runs) -> list[Block]:
    blocks = []
    for frequency in FREQUENCIES:
        results = {
            schedule: run.result
            for (schedule, own), run in runs.diagnoses.items()
            if run.result and own == frequency
        }
        if len(results) > 1:
            blocks.append(schedules_block(frequency, results))
    if runs.scope.is_public:
        mend = "French's portfolios have one schedule. For others, load CRSP's daily stock file."
    elif len(runs.scope.schedules) == 1:
        mend = "Only one schedule is built. Run `capaxis build` without the `schedules` var."
    else:
        mend = runs.baseline["daily"].absence or ""
    return blocks or [Block("schedules", absence=mend)]


def _summary(runs: Runs, sections: Sequence[Section]) -> Iterator[tuple[str, str, str]]:
    for frequency, run in sorted(runs.baseline.items(), key=lambda pair: not pair[1].result):
        sentence = run.result.findings[0] if run.result else f"Not run. {run.absence}"
        yield "tables", _test_topic(frequency), sentence
    for section in sections:
        if section.anchor not in ("curves", "tables") and section.blocks[0].findings:
            yield section.anchor, section.title, section.blocks[0].findings[0]


def _subject(runs: Runs) -> str:
    scope = runs.scope
    subject = {
        "stocks": f"The stock-level bridge, {SCHEDULES[scope.schedule]}",
        "deciles": f"The nine-boundary bridge of size deciles, {SCHEDULES[scope.schedule]}",
        "public-deciles": "The nine-boundary bridge of French's size deciles",
    }[scope.bridge]
    for run in runs.baseline.values():
        if run.result:
            record = run.result.table.iloc[0]
            order = f", ordered by {record.axis}" if record.axis != "market_cap" else ""
            return f"{subject}{order}, {record.sample_start:%B %Y} to {record.sample_end:%B %Y}."
    return f"{subject}."
