"""The report's first screen: what is tested, the verdicts and the curves, in plain words."""

from dataclasses import replace

from capaxis._analyses import exhibits as show
from capaxis._analyses.records import groups
from capaxis._analyses.study.source import Source
from capaxis._render import Chart
from capaxis._report.main_blocks import main_charts
from capaxis._report.outline import Block, Opening
from capaxis._report.scope import Scope
from capaxis._store.sorts import SIZE

_KEY = (
    "Each curve adds up a model's pricing error (alpha) from one end of the market to the other, "
    "in basis points a year (100 bp is 1%). A model that explains returns has a flat curve at "
    "zero. It is rejected if its curve is too far from zero to be chance (p under 0.05)."
)


def opening(scope: Scope) -> Opening:
    schedules = list(dict.fromkeys(schedule for schedule, _ in scope.diagnoses))
    return Opening(
        question=_question(scope),
        axis=scope.source.axis_name,
        subjects={schedule: _subject(scope.source, schedule) for schedule in schedules},
        doubts=tuple(_doubts(scope, schedule) for schedule in schedules),
        verdicts=(
            *([scope.survey.verdict] if scope.survey else []),
            *(
                _verdict(scope, *key)
                for key in sorted(scope.diagnoses, key=lambda key: not scope.diagnoses[key].outcome)
            ),
        ),
        curves=tuple(
            replace(block, exhibits=(_in_plain_words(first, scope.source, block),), doubts=())
            for block, (first, *_) in main_charts(scope)
        ),
        key=_KEY if scope.main else "",
    )


def _question(scope: Scope) -> str:
    models, source = scope.models, scope.source
    subject = f"{models[0]} explains" if len(models) == 1 else "factor models explain"
    order = f"the stocks with the highest {source.axis_name} to those with the lowest"
    if source.axis == SIZE:
        order = "the largest stocks to the smallest"
    others = ", and along other axes (orders of the stocks)" * bool(scope.survey)
    return (
        f"This report tests whether {subject} the returns of every part of the stock market, "
        f"from {order}{others}."
    )


def _subject(source: Source, schedule: str | None) -> str:
    scheduled = source.under(schedule) if schedule else source
    return f"Data: {scheduled.describe(with_frequency=False)}."


def _doubts(scope: Scope, schedule: str | None) -> Block:
    """Those about one schedule's verdicts, and then any others about the verdict across axes."""
    own = scope.basis(schedule).said
    kinds = {doubt.kind for doubt in own}
    across = [d for d in scope.survey.block.doubts if d.kind not in kinds] if scope.survey else []
    doubts = sorted([*own, *across], key=lambda doubt: -doubt.severity)
    return Block("doubts", doubts=tuple(doubts), schedule=schedule)


def _verdict(scope: Scope, schedule: str | None, frequency: str) -> Block:
    run = scope.diagnoses[schedule, frequency]
    block = Block("verdict", frequency=frequency, schedule=schedule)
    returns = f"Along {scope.source.axis_name}, {frequency} returns"
    if not run.outcome:
        reason = "The main tables say why." if scope.main else run.absence
        return replace(block, heading=f"{returns}:", findings=(f"not tested. {reason}",))
    table, sample = run.outcome.table, run.outcome.sample
    dates = sample.dates
    by_model = {model: (f"{model} is not tested.",) for model in scope.models}
    by_model |= {m: (f"{show.verdict_clause(own, sample)}.",) for m, own in groups(table, "model")}
    return replace(
        block,
        heading=f"{returns}, {dates[0]:%b %Y} to {dates[-1]:%b %Y}:",
        findings=(f"{show.verdict_clause(table, sample)}.",),
        findings_by_model=by_model,
    )


def _in_plain_words(chart: Chart, source: Source, block: Block) -> Chart:
    first = "largest stocks" if source.axis == SIZE else f"highest {source.axis_name}"
    labels = (f"Share of market value, {first} first", "Alpha (bp a year)")
    panels = tuple(replace(own, x_label=labels[0], y_label=labels[1]) for own in chart.panels)
    title = f"Cumulative pricing error along {source.axis_name}: {block.frequency} returns"
    subject = _subject(source, block.schedule)
    return replace(chart, title=title, panels=panels, notes=(subject, *chart.notes))
