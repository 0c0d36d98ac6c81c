"""Run every topic, and arrange what comes of it into the report's sections and its summary."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from capaxis._analyses.diagnose import present
from capaxis._render import Result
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
    blocks = {topic: [*topic.blocks(scope), *map(_block, runs[topic])] for topic in TOPICS}
    quoted = _quoted(scope, blocks)
    warnings = _opening_warnings(quoted)
    sections = [
        Section(
            topic.anchor,
            topic.title,
            topic.lead,
            tuple(
                replace(b, warnings=tuple(w for w in b.warnings if w not in warnings)) for b in own
            ),
            topic.is_by_model,
        )
        for topic, own in blocks.items()
        if own
    ]
    provenance = _with_all_models(first.provenance, scope)
    return Outline(
        subject=_subject(scope),
        summary=tuple((anchor, title, block.findings[0]) for anchor, title, block in quoted),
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


def _block(run: Run[Result]) -> Block:
    return Block.of(run.name, run.outcome) if run.outcome else Block(run.name, absence=run.absence)


def _quoted(scope: Scope, blocks: Mapping[Topic, Sequence[Block]]) -> list[tuple[str, str, Block]]:
    """What the summary quotes: a section's anchor, a heading, and the block whose finding it is."""
    tests = [
        (
            "tables",
            f"{frequency.capitalize()} test",
            Block.of(run.name, present.result(run.outcome))
            if run.outcome
            else Block(run.name, findings=(f"Not run. {run.absence}",)),
        )
        for frequency, run in sorted(scope.baseline.items(), key=lambda pair: not pair[1].outcome)
    ]
    return tests + [
        (topic.anchor, topic.title, own[0])
        for topic, own in blocks.items()
        if topic.is_in_summary and own and own[0].findings
    ]


def _opening_warnings(quoted: Sequence[tuple[str, str, Block]]) -> dict[str, str]:
    """Each warning of the results that the summary quotes, under its heading if it has only one."""
    headings: dict[str, list[str]] = {}
    for _, heading, block in quoted:
        for warning in block.warnings:
            headings.setdefault(warning, []).append(heading)
    return {text: f"{own[0]}: {text}" if len(own) == 1 else text for text, own in headings.items()}


def _with_all_models(provenance: dict[str, Any], scope: Scope) -> dict[str, Any]:
    """A built-in model may have its factors at one frequency only."""
    models = dict(provenance.get("models", {}))
    for run in scope.baseline.values():
        models |= run.outcome.provenance["models"] if run.outcome else {}
    return provenance | {"models": models}


def _subject(scope: Scope) -> str:
    if not scope.main:
        return "No model could be tested."
    dates = scope.main.sample.dates
    source = scope.source.at(scope.main.sample.source.frequency)
    return f"{source.subject}, {dates[0]:%B %Y} to {dates[-1]:%B %Y}."
