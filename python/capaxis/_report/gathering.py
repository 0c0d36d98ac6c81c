"""Run every topic, and arrange what comes of it into the report's sections."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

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
    first = scope.main or next(iter(results), None)
    if first is None:
        raise scope.failure
    blocks = {
        topic: [*topic.blocks(scope), *(_block(topic, run) for run in runs[topic])]
        for topic in TOPICS
    }
    warnings = _general_warnings(scope, blocks.values())
    sections = [_section(topic, own, warnings) for topic, own in blocks.items() if own]
    provenance = _with_all_models(first.provenance, scope)
    return Outline(
        opening=opening(scope),
        warnings=tuple(warnings.values()),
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


def _section(topic: Topic, blocks: Sequence[Block], said: dict[str, str]) -> Section:
    own = tuple(replace(b, warnings=tuple(w for w in b.warnings if w not in said)) for b in blocks)
    return Section(
        topic.anchor, topic.title, topic.lead, own, topic.is_by_model, topic.is_in_summary
    )


def _general_warnings(scope: Scope, sections: Iterable[Sequence[Block]]) -> dict[str, str]:
    """The verdicts' warnings, and those that several sections share, each as the opening words it.

    Any other stays in its own section.
    """
    by_frequency = {key: run.outcome.warnings for key, run in scope.baseline.items() if run.outcome}
    worded = {}
    for frequency, own in by_frequency.items():
        for text in own:
            is_shared = all(text in other for other in by_frequency.values())
            worded[text] = text if is_shared else f"On {frequency} returns: {text}"
    counts = Counter(
        text
        for blocks in sections
        for text in dict.fromkeys(text for block in blocks for text in block.warnings)
    )
    return worded | {text: text for text, n in counts.items() if n > 1 and text not in worded}


def _with_all_models(provenance: dict[str, Any], scope: Scope) -> dict[str, Any]:
    """A built-in model may have its factors at one frequency only."""
    models = dict(provenance.get("models", {}))
    for run in scope.baseline.values():
        models |= run.outcome.provenance["models"] if run.outcome else {}
    return provenance | {"models": models}
