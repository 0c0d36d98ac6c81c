"""Run every topic, and arrange what comes of it into the report's sections."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from capaxis._doubts import Doubt
from capaxis._render import Chart, Result
from capaxis._render.result import charts_of
from capaxis._report.drawing import Drawer
from capaxis._report.opening import opening
from capaxis._report.outline import Block, Outline, Section
from capaxis._report.provenance import provenance_section
from capaxis._report.runs import Run, Runner
from capaxis._report.scope import Scope
from capaxis._report.topics import TOPICS, Topic


def gather(runner: Runner, scope: Scope, drawer: Drawer) -> Outline:
    """The drawer is given each figure of the manuscript as soon as it is known."""
    models, is_synthetic = (
        scope.models,
        bool(scope.main and scope.main.basis.provenance["is_synthetic"]),
    )

    def draw_ahead(exhibits: Iterable[object]) -> None:
        for chart in exhibits:
            if isinstance(chart, Chart):
                drawer.start(chart, is_synthetic, models)

    first_screen, ready = opening(scope), {topic: topic.blocks(scope) for topic in TOPICS}
    for block in chain(first_screen.curves, *ready.values()):
        if block.schedule in (None, scope.source.schedule):
            draw_ahead(block.exhibits)
    runs = _run_topics(runner, scope, then=lambda result: draw_ahead(charts_of(result)))
    results = [run.outcome for own in runs.values() for run in own if run.outcome]
    if not (scope.main or results):
        raise scope.failure
    blocks = {
        topic: [*ready[topic], *(_block(topic, run) for run in runs[topic])] for topic in TOPICS
    }
    said = scope.basis(scope.source.schedule).said
    sections = [_section(topic, own, scope, said) for topic, own in blocks.items() if own]
    provenance = _with_all_models(
        (scope.main.basis if scope.main else results[0]).provenance, scope
    )
    return Outline(
        opening=first_screen,
        sections=(*sections, provenance_section(provenance)),
        models=models,
        schedule=scope.source.schedule,
        provenance=provenance,
    )


def _run_topics(
    runner: Runner, scope: Scope, then: Callable[[Result], None]
) -> dict[Topic, list[Run[Result]]]:
    """A job that two topics share is run once."""
    jobs = {topic: topic.jobs(scope) for topic in TOPICS}
    by_name = {job.name: job for own in jobs.values() for job in own}
    runs = {run.name: run for run in runner.run(by_name.values(), then)}
    return {topic: [runs[job.name] for job in own] for topic, own in jobs.items()}


def _block(topic: Topic, run: Run[Result]) -> Block:
    if run.outcome:
        return topic.arrange(Block.of(run.name, run.outcome), run.outcome)
    return Block(run.name, absence=run.absence)


def _section(topic: Topic, blocks: Sequence[Block], scope: Scope, said: Sequence[Doubt]) -> Section:
    def as_said(doubt: Doubt) -> Doubt:
        """The opening's doubt speaks for another of its kind about the same bridge and models."""
        like = [other for other in said if other.kind == doubt.kind]
        if any(other.short == doubt.short for other in like):
            return doubt
        return next((other for other in like if other.scope.covers(doubt.scope)), doubt)

    def doubts(block: Block) -> tuple[Doubt, ...]:
        """Only the opening, which has all the models, can say that none uses the user's factors."""
        return tuple(dict.fromkeys(as_said(d) for d in block.doubts if d.kind != "unused_factors"))

    own = tuple(replace(block, doubts=doubts(block)) for block in blocks)
    return Section(
        topic.anchor,
        topic.title,
        topic.lead,
        own,
        topic.is_by_model,
        topic.is_in_summary,
        topic.along(scope),
    )


def _with_all_models(provenance: dict[str, Any], scope: Scope) -> dict[str, Any]:
    """A built-in model may have its factors at one frequency only."""
    models = dict(provenance.get("models", {}))
    for run in scope.baseline.values():
        models |= run.outcome.basis.provenance["models"] if run.outcome else {}
    return provenance | {"models": models}
