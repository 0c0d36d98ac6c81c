"""Doubts about a sample and its factors, and how those of several studies are said together."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from capaxis._analyses.study.factors import FILE_PROVIDER, FactorLibrary
from capaxis._analyses.study.models import PANEL_MODELS, PANEL_PROVIDER, factors_of
from capaxis._analyses.study.options import BASELINE_SCHEDULE, FREQUENCIES, Inference, OwnFactors
from capaxis._analyses.study.sample import BRIDGE, Sample, dates_with
from capaxis._analyses.study.source import FalseReturn
from capaxis._analyses.wording import capitalized, date_range, listed, listed_briefly
from capaxis._doubts import Doubt, Scope, Severity
from capaxis._stats.null_curves import independent_draws
from capaxis._stats.sign_flips import MIN_BLOCKS, block_count
from capaxis._stats.verdict import LEVEL, LONG_SAMPLE_MONTHS, MIN_OBS_FOR_VERDICT
from capaxis._store.schedules import SCHEDULES
from capaxis._text import counted

_LONGEST_STEP_IN_DAYS = {"daily": 14, "monthly": 31}
_MOST_VARIANTS = 2  # of one kind of doubt, before they are said as one


def of_sample(sample: Sample, inference: Inference) -> Iterator[Doubt]:
    source = sample.source
    unit = FREQUENCIES[source.frequency].unit
    if len(lost := sample.lost[BRIDGE]):
        lacking = [name for name, dates in sample.lost.items() if not lost.isin(dates).all()]
        is_inside = len(sample.period.holds(lost, source.frequency))
        yield Doubt(
            "lost_dates",
            Severity.WARNING if is_inside or len(lost) > sample.n_obs / 10 else Severity.NOTE,
            f"The common sample leaves out {counted(len(lost), unit)} of the bridge, on which "
            f"there are no factors from {listed_briefly(lacking)}.",
            f"It has {sample.span}.",
        )
    dates = sample.common_dates
    steps = np.diff(dates) / np.timedelta64(1, "D")
    if len(gaps := np.flatnonzero(steps > _LONGEST_STEP_IN_DAYS[source.frequency])):
        spans = (date_range(dates[gap : gap + 2], source.frequency) for gap in gaps)
        yield Doubt(
            "gaps",
            Severity.WARNING,
            f"The sample jumps from {listed_briefly(spans, 3)}.",
            f"Lags and blocks treat the {unit}s on either side as neighbours. Load the missing "
            "dates, or set --start or --end.",
        )
    if sample.n_obs < MIN_OBS_FOR_VERDICT:
        yield Doubt(
            "short_sample",
            Severity.WARNING,
            f"With {counted(sample.n_obs, unit)}, under {MIN_OBS_FOR_VERDICT} observations, the "
            "p-values are only a guide: there are no stars and no verdict.",
        )
    if source.is_summed:
        yield Doubt(
            "summed_months",
            Severity.WARNING,
            "Summed days, set against compounded factors, show an alpha even under a true model.",
            "That is the paper's method. Without --aggregation sum, both are compounded.",
        )
    yield from of_test(sample, inference)


def of_test(sample: Sample, inference: Inference) -> Iterator[Doubt]:
    if inference.test == "paper" and sample.rule.is_short:
        yield Doubt(
            "papers_test",
            Severity.WARNING,
            f"The paper's test rejects true models too often on under {LONG_SAMPLE_MONTHS} months.",
            "--test sign-flip and --test small-sample do not.",
        )


def of_false_returns(sample: Sample, cases: Sequence[FalseReturn]) -> Iterator[Doubt]:
    """Those that were left out or, with --keep-suspect, kept."""
    frequency, is_kept = sample.source.frequency, sample.left_out.empty
    dates = dates_with(cases, sample.dates if is_kept else sample.left_out, frequency)
    if dates.empty:
        return
    stocks = dict.fromkeys(c.label for c in cases if len(dates_with([c], dates, frequency)))
    whose = f" of {listed_briefly(filter(None, stocks), 3)}" if any(stocks) else ""
    periods = listed_briefly((date_range(dates[[n]], frequency) for n in range(len(dates))), 3)
    what = f"{counted(len(dates), FREQUENCIES[frequency].unit)} with a false return{whose}"
    yield Doubt(
        "false_returns",
        Severity.WARNING,
        f"The sample keeps {what} ({periods})."
        if is_kept
        else f"The sample leaves out {what} ({periods}), unless you give --keep-suspect.",
        "That is over a tenth of it."
        if sample.rule.is_withheld
        else "The table audit.findings has each case and its fix.",
    )


def of_factors(sample: Sample, library: FactorLibrary, own: OwnFactors | None) -> Iterator[Doubt]:
    source, usual = sample.source, factors_of(PANEL_MODELS)
    of_axes = [f for f in sample.factors if f.provider == PANEL_PROVIDER and f not in usual]
    if library.has_panel and of_axes and source.schedule not in (None, BASELINE_SCHEDULE):
        yield Doubt(
            "factor_schedule",
            Severity.WARNING,
            f"{listed(map(str, of_axes))} {'are' if of_axes[1:] else 'is'} formed each July, but "
            f"this axis has {SCHEDULES[str(source.schedule)]}.",
            "A factor that is sorted at other times need not price its own axis. Use --schedule "
            f"{BASELINE_SCHEDULE} to sort both at once.",
            Scope(models=tuple(m.name for m in sample.models if set(m.factors) & set(of_axes))),
        )
    if not own:
        return
    for text in own.rows.attrs["warnings"]:
        yield Doubt.from_text("factor_file", Severity.WARNING, text)
    if all(factor.provider != FILE_PROVIDER for factor in sample.factors):
        given = [f for f in library.factors() if f.provider == FILE_PROVIDER and f.name != "rf"]
        example = f", as in --model mine={sample.models[0].name}+{given[0]}" if given else ""
        yield Doubt(
            "unused_factors",
            Severity.ALARM,
            f"No model uses {own.rows.attrs['name']}.",
            f"Name its factors{example}.",
        )


def of_family(sample: Sample, n_tests: int, inference: Inference) -> Iterator[Doubt]:
    """Sign flips have a smallest p-value, and a large family can need a smaller one."""
    blocks = block_count(sample.n_obs)
    patterns, draws = 2 ** (blocks - 1), independent_draws(inference.draws)
    has_tests = blocks >= MIN_BLOCKS and sample.rule.gives_verdict
    if has_tests and n_tests / min(patterns, draws) > LEVEL:
        yield Doubt(
            "large_family",
            Severity.WARNING,
            f"With {counted(n_tests, 'test')} and only {min(patterns, draws):,} patterns of signs, "
            "an adjusted p-value may be unable to fall under 5%, however large the error.",
            "Use more --draws." if draws < patterns else "Test fewer at once, or widen the dates.",
        )


def gathered(doubts: Iterable[Doubt], whole: Scope) -> list[Doubt]:
    """Each doubt once, the gravest first. One that bears on part of the ``whole`` says which."""
    same: dict[tuple[str, str], list[Doubt]] = {}
    for doubt in sorted(doubts, key=lambda doubt: -doubt.severity):
        same.setdefault((doubt.kind, doubt.short), []).append(doubt)
    general, variants = [], dict[str, list[Doubt]]()
    for (kind, _), copies in same.items():
        doubt = replace(copies[0], scope=Scope.of_all(copy.scope for copy in copies))
        if _where(doubt.scope, whole):
            variants.setdefault(kind, []).append(doubt)
        else:
            general.append(doubt)
    placed = [doubt for own in variants.values() for doubt in _placed(own, whole)]
    return sorted([*general, *placed], key=lambda doubt: -doubt.severity)


def _placed(variants: Sequence[Doubt], whole: Scope) -> list[Doubt]:
    """With many variants, as when each of 200 axes has its own, the first speaks for the rest."""
    placed = [replace(doubt, where=capitalized(_where(doubt.scope, whole))) for doubt in variants]
    first, *others = placed
    if len(variants) <= _MOST_VARIANTS:
        return placed
    elsewhere = _where(Scope.of_all(doubt.scope for doubt in others), whole) or "elsewhere"
    short = f"{first.short} A similar warning holds {elsewhere}."
    return [replace(first, short=short, scope=Scope.of_all(doubt.scope for doubt in variants))]


def _where(scope: Scope, whole: Scope) -> str:
    """Such as "along value, on daily returns". The models are named by the doubt itself."""
    parts = (
        ("along {}", scope.axes, whole.axes),
        # Each axis of portfolios has its own schedule, which would only repeat the axes.
        ("under {}", scope.schedules, () if whole.axes[1:] else whole.schedules),
        ("on {} returns", scope.frequencies, whole.frequencies),
    )
    return ", ".join(
        words.format(listed_briefly(own, 3))
        for words, own, every in parts
        if own and {*every} - {*own}
    )
