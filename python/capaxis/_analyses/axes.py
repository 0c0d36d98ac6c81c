"""Many axes at once: what `atlas`, `zoo` and `compare` share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.layout import Basis
from capaxis._analyses.sources.implied import ImpliedSource
from capaxis._analyses.sources.opening import every_axis, open_source, open_studies
from capaxis._analyses.sources.signals import SignalSource
from capaxis._analyses.study.models import Model, parse_models
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.sample import Sample, span_of
from capaxis._analyses.study.source import Source
from capaxis._analyses.study.study import Study, with_samples
from capaxis._analyses.wording import listed_briefly
from capaxis._doubts import Doubt, Scope, Severity
from capaxis._stats.arrays import Array
from capaxis._stats.comparison import CurvePair, ise_difference
from capaxis._stats.sign_flips import Scores, alpha_scores
from capaxis._store.database import Database
from capaxis._store.sorts import REGIONS, US
from capaxis.errors import InputError

_MOST_POOLED = 5_000  # the side of the matrix whose eigenvalues the pooled test takes


@dataclass(frozen=True, eq=False)
class Axes:
    """A study of each axis, all with the same models. ``against`` is one of those."""

    studies: Sequence[Study]
    doubts: Sequence[Doubt] = ()
    against: Model | None = None

    @property
    def samples(self) -> list[Sample]:
        return [study.sample for study in self.studies]

    @property
    def models(self) -> tuple[Model, ...]:
        return self.studies[0].models

    @property
    def inference(self) -> Inference:
        return self.studies[0].inference

    @property
    def longest(self) -> Sample:
        return max(self.samples, key=lambda sample: sample.n_obs)

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """Those that any axis has."""
        return reduce(pd.Index.union, (sample.dates for sample in self.samples))

    @cached_property
    def scores(self) -> dict[str, list[Scores]]:
        """Each model's, for each axis, in blocks that they all share."""
        scores: dict[str, list[Scores]] = {model.name: [] for model in self.models}
        for sample, has_date in zip(self.samples, self._has_dates, strict=True):
            returns = sample.bridge.returns * sample.source.annual_bp  # `bridge_bp` would be kept
            for model in self.models:
                scores[model.name] += [
                    alpha_scores(sample.design(model), returns, sample.grid, has_date)
                ]
        return scores

    def basis(self, *also: Doubt, has_every_gate: bool = False) -> Basis:
        """The axes' markets are nearly one, so by default the longest's gate speaks for all."""
        longest = max(self.studies, key=lambda study: study.sample.n_obs)
        gated = self.studies if has_every_gate else [longest]
        found = [
            doubt
            for study in self.studies
            for doubt in (study.doubts if study in gated else study.data_doubts)
        ]
        if not has_every_gate:
            found = [_of_one_gate(each) if each.kind == "market_gate" else each for each in found]
        scope = Scope.of_all(study.source.scope for study in self.studies)
        doubts = (*also, *self._own_sorts(), *self.doubts, *found)
        basis = Basis(longest.provenance, doubts, scope, longest.sample.factor_frame)
        of_each = (sample.source.provenance.get("implied_weights", {}) for sample in self.samples)
        if weights := {axis: own for each in of_each for axis, own in each.items()}:
            basis.provenance["implied_weights"] = weights
        return basis

    def on_common_dates(self) -> "Axes":
        """On the dates that they all have, with a doubt if that costs much."""
        samples = sorted(self.samples, key=lambda sample: sample.n_obs)
        common = reduce(pd.Index.intersection, (sample.dates for sample in samples))
        shortest, longest = samples[0], samples[-1]
        if common.empty:
            spans = listed_briefly(f"{each.source.axis} has {each.span}" for each in samples)
            raise InputError(
                f"The axes have no date in common: {spans}. Choose some with --axis, or let each "
                "keep its own dates with `capaxis zoo`."
            )
        is_mixed = shortest.source.name != longest.source.name
        doubt = Doubt(
            "shared_sample",
            Severity.WARNING,
            f"All axes share one sample, which {shortest.source.axis_name} cuts to "
            f"{span_of(common, longest.source.frequency)}.",
            f"Alone, {longest.source.axis_name} has {longest.span}. Choose axes with --axis"
            f"{', or take portfolios alone with --bridge public-deciles' * is_mixed}. "
            "In `capaxis zoo`, each keeps its own dates.",
        )
        doubts = [*self.doubts, *[doubt] * (len(common) < 0.9 * longest.n_obs)]
        return Axes([study.on(common) for study in self.studies], doubts, self.against)

    def compare(self, first: Model, second: Model) -> dict[str, Any]:
        """A record's fields for the second model's mean ISE over the axes, less the first's."""
        longest, inference = self.longest, self.inference
        n_points = 2 * sum(len(sample.grid) for sample in self.samples)
        if min(n_points, len(self.dates)) > _MOST_POOLED:
            raise InputError(
                f"Two models' curves on these axes have {n_points:,} points, too many to compare "
                f"on {len(self.dates):,} dates. Use --frequency monthly, or fewer axes."
            )
        pairs = [
            CurvePair(each.design(second), each.design(first), each.bridge_bp, each.grid, has_date)
            for each, has_date in zip(self.samples, self._has_dates, strict=True)
        ]
        lags = inference.lags(longest.source.frequency, longest.n_obs)
        is_small = inference.covariance_suffix(longest.rule) == "_small"
        ise = ise_difference(
            pairs, lags=lags, is_small=is_small, draws=inference.draws, seed=inference.seed
        )
        has_winner = longest.rule.gives_verdict and (ise.lower > 0 or ise.upper < 0)
        has_winner &= not longest.has_one_curve(first, second)
        return {
            "hac_lags": lags,
            "delta_ise_bp2": ise.estimate,
            "delta_ise_lower_bp2": ise.lower,
            "delta_ise_upper_bp2": ise.upper,
            "better": (second if ise.upper < 0 else first).name if has_winner else None,
        }

    @property
    def count(self) -> str:
        return f"{len(self.studies):,} {'axes' if self.studies[1:] else 'axis'}"

    @property
    def setting(self) -> str:
        """For a title."""
        source = self.longest.source
        schedules = Scope.of_all(sample.source.scope for sample in self.samples).schedules
        formed = "each axis's own formation" if schedules[1:] else schedules[0]
        where = [REGIONS[source.region]] * (source.region != US)
        has_schedule = any(sample.source.schedule for sample in self.samples)
        words = [*where, *[formed] * has_schedule, source.returns_name]
        return ", ".join(words) + self.longest.split_words

    @property
    def note(self) -> str:
        """What the axes are made of, and their dates."""
        by_kind: dict[str, list[str]] = {}
        for sample in self.samples:
            by_kind.setdefault(sample.source.made_with, []).append(sample.source.axis_name)
        kinds = [f"{kind} for {listed_briefly(axes, 12)}" for kind, axes in by_kind.items()]
        through = "; ".join(kinds if kinds[1:] else by_kind)
        longest, fewest = self.longest, min(sample.n_obs for sample in self.samples)
        own = f" Each axis keeps its own dates, of which it has at least {fewest:,}."
        return (
            f"Each axis runs from the highest value down, through {through}. "
            f"{longest.note_on(self.dates)}{own * (fewest < len(self.dates))}"
        )

    def _own_sorts(self) -> Iterator[Doubt]:
        sources = (sample.source for sample in self.samples)
        n_theirs = sum(isinstance(s, ImpliedSource) and s.provider == "global-q" for s in sources)
        theirs = tuple(m.name for m in self.models if any(f.provider == "q5" for f in m.factors))
        if n_theirs and theirs:
            yield Doubt(
                "own_sorts",
                Severity.WARNING,
                f"The authors of q5 made {n_theirs:,} of these sorts, which may favour it.",
                "They chose the anomalies and how to sort them.",
                Scope(models=theirs),
            )

    @cached_property
    def _has_dates(self) -> list[Array]:
        return [np.isin(self.dates, sample.dates) for sample in self.samples]


def open_axes(
    database: Database,
    selection: Selection,
    inference: Inference,
    asked: Sequence[str] = (),
    *,
    against: str | None = None,
    frequency: str = "daily",
) -> Axes:
    """The axes that were asked for, or else every loaded one that can be tested.

    ``frequency`` is the analysis's default. The model ``against`` joins the others, if it is new.
    """
    opened = (open_source(database, own) for own in every_axis(database, selection, asked))
    sources = list({source.axis: source for source in opened}.values())  # size has two names
    if not sources:
        region = "" if selection.region == US else f" --region {selection.region}"
        raise InputError(
            f"This needs sorted portfolios or stock data, and none are built for "
            f"{REGIONS[selection.region]}. Run `capaxis fetch portfolios{region}`, and then "
            "`capaxis build`."
        )
    sources, doubts = (sources, []) if asked else _at_one_frequency(sources, selection, frequency)
    if all(source.frequencies == ["daily"] for source in sources):
        frequency = "daily"
    studies = open_studies(database, sources, selection, inference, frequency=frequency)
    rival = None if against is None else _model_named(against, studies[0])
    if rival and rival not in studies[0].models:
        studies = [replace(study, models=(*study.models, rival)) for study in studies]
    if not asked:
        studies, untested = with_samples(studies)
        studies, peeking = _without_look_ahead(studies)
        doubts = [*doubts, *peeking, *untested]
    return Axes(studies, doubts, rival)


def _without_look_ahead(studies: list[Study]) -> tuple[list[Study], list[Doubt]]:
    """A column of later returns rejects every model, and so would decide the joint tests."""
    peeking = [
        study
        for study in studies
        if isinstance(study.source, SignalSource)
        and any(study.source.look_ahead(study.sample.period))
    ]
    if len(peeking) in (0, len(studies)):
        return studies, []
    doubt = Doubt(
        "look_ahead",
        Severity.WARNING,
        f"This leaves out {listed_briefly(study.source.axis_name for study in peeking)}, as too "
        "close to the next period's returns to have been known before them.",
        "Delay the signals with --signal-lag, or name such a one with --axis to test it anyway.",
    )
    return [study for study in studies if study not in peeking], [doubt]


def _of_one_gate(doubt: Doubt) -> Doubt:
    """One axis's failure cannot move a result over all of them, as an unrelated market would."""
    return replace(doubt, severity=Severity.NOTE, more=f"{doubt.more} No other axis was checked.")


def _at_one_frequency(
    sources: list[Source], selection: Selection, default: str
) -> tuple[list[Source], list[Doubt]]:
    """Without those that lack the frequency, unless all do."""
    is_monthly = default == "monthly" or any(each.frequencies == ["monthly"] for each in sources)
    frequency = selection.frequency or ("monthly" if is_monthly else "daily")
    kept = [source for source in sources if frequency in source.frequencies]
    if len(kept) in (0, len(sources)):
        return sources, []
    names = listed_briefly(s.axis_name for s in sources if frequency not in s.frequencies)
    text = f"This leaves out {names}, for which no {frequency} returns are loaded."
    return kept, [Doubt("skipped_axes", Severity.WARNING, text)]


def _model_named(text: str, study: Study) -> Model:
    by_name = {model.name.lower(): model for model in study.models}
    if text.strip().lower() in by_name:
        return by_name[text.strip().lower()]
    given = [*study.selection.models, text.strip()]  # together, so that a clash of names is refused
    parse_models(given, study.library.factors(), study.selection.region)
    return parse_models(given[-1:], study.library.factors(), study.selection.region)[0]
