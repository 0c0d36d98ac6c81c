"""Run every topic, and arrange what comes of it into the report's sections."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from capaxis._doubts import Doubt
from capaxis._render import Result
from capaxis._report.opening import opening
from capaxis._report.outline import Block, Outline, Section
from capaxis._report.provenance import provenance_section
from capaxis._report.runs import Run, Runner
from capaxis._report.scope import Scope
from capaxis._report.topics import TOPICS, Topic


def gather(runner: Runner, scope: Scope) -> Outline:
    runs = _run_topics(runner, scope)
    results = [run.outcome for own in runs.values() for run in own if run.outcome]
    if not (scope.main or results):
        raise scope.failure
    blocks = {
        topic: [*topic.blocks(scope), *(_block(topic, run) for run in runs[topic])]
        for topic in TOPICS
    }
    doubts = scope.basis(scope.source.schedule).said
    sections = [_section(topic, own, doubts) for topic, own in blocks.items() if own]
    provenance = _with_all_models(
        (scope.main.basis if scope.main else results[0]).provenance, scope
    )
    return Outline(
        opening=opening(scope),
        doubts=doubts,
        sections=(*sections, provenance_section(provenance)),
        models=scope.models,
        schedule=scope.source.schedule,
        provenance=provenance,
    )


def _run_topics(runner: Runner, scope: Scope) -> dict[Topic, list[Run[Result]]]:
    jobs = {topic: topic.jobs(scope) for topic in TOPICS}
    runs = iter(runner.run(job for own in jobs.values() for job in own))
    return {topic: [next(runs) for _ in own] for topic, own in jobs.items()}


def _block(topic: Topic, run: Run[Result]) -> Block:
    if run.outcome:
        return topic.arrange(Block.of(run.name, run.outcome))
    return Block(run.name, absence=run.absence)


def _section(topic: Topic, blocks: Sequence[Block], said: Sequence[Doubt]) -> Section:
    def is_new(doubt: Doubt) -> bool:
        like = (other for other in said if other.kind == doubt.kind)
        return not any(o.short == doubt.short or o.scope.covers(doubt.scope) for o in like)

    own = tuple(replace(block, doubts=tuple(filter(is_new, block.doubts))) for block in blocks)
    return Section(
        topic.anchor, topic.title, topic.lead, own, topic.is_by_model, topic.is_in_summary
    )


def _with_all_models(provenance: dict[str, Any], scope: Scope) -> dict[str, Any]:
    """A built-in model may have its factors at one frequency only."""
    models = dict(provenance.get("models", {}))
    for run in scope.baseline.values():
        models |= run.outcome.basis.provenance["models"] if run.outcome else {}
    return provenance | {"models": models}
