"""Set the last build beside the one before it, or beside a snapshot."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from capaxis._analyses.curves import diagnose_sample
from capaxis._analyses.diff.changes import DataChanges, data_changes
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import records_frame
from capaxis._analyses.sources.opening import on_what_is_loaded, open_source, open_study
from capaxis._analyses.sources.portfolios import PortfolioSource, portfolio_axes
from capaxis._analyses.sources.stocks import StockSource, stock_axes
from capaxis._analyses.sources.stored import build_provenance
from capaxis._analyses.study.models import factors_of
from capaxis._analyses.study.options import DEFAULT_AXIS, Inference, Selection
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.source import Source
from capaxis._analyses.study.study import Study
from capaxis._analyses.wording import listed_briefly
from capaxis._doubts import Doubt, Severity
from capaxis._store.database import BuildInfo, Database, reading
from capaxis._store.folder import Folder
from capaxis.errors import InputError

_FIELDS = ("n_obs", "sa_bp", "iae_bp", "p_verdict", "is_rejected")
_SIDES = ("before", "after")


@dataclass(frozen=True, kw_only=True, eq=False)
class BuildChanges(Numbers):
    """``sources`` has, for each record, the bridge on which its model was compared."""

    data: DataChanges
    before: BuildInfo
    after: BuildInfo
    against: Folder | None
    sources: list[Source]
    n_unchanged_axes: int


def diff(
    database: Database,
    selection: Selection,
    inference: Inference,
    *,
    against: str | os.PathLike[str] | None = None,
) -> BuildChanges:
    """Unless an axis is chosen, models are compared along size and each axis that has changed."""
    other = None if against is None else Folder.locate(against)
    file = other.database if other else database.folder.previous_database
    if not file.exists():
        raise InputError(
            f"There is no build in {other.root} to compare with. Name a folder that `capaxis "
            "snapshot` wrote."
            if other
            else f"There is no previous build in {database.folder.root} to compare with. `capaxis "
            "build` keeps one whenever it changes something: load new data and build again."
        )
    with reading(other or database.folder, file=file) as before:
        data = data_changes(before, database)
        models = _Models(before, database, inference)
        models.compare_first(selection)
        if selection.axis is DEFAULT_AXIS:
            models.compare_others(selection, data)
        provenance = build_provenance(database) | {"seed": inference.seed, "draws": inference.draws}
        provenance["previous"] = build_provenance(before)
        provenance["is_synthetic"] |= before.info.is_synthetic

    columns = ["model", "dates", *(f"{field}_{side}" for field in _FIELDS for side in _SIDES)]
    table = records_frame(models.records) if models.records else pd.DataFrame(columns=columns)
    counts = {(row[0], row[1]): row[2] for row in data.counts.values}
    for subject in ("dates", "stocks", "memberships"):
        for change in ("added", "removed", "restated")[: 2 if subject == "memberships" else 3]:
            table[f"{subject}_{change}"] = counts.get((subject, change), 0)
    warnings = (*database.info.load_warnings, *data.warnings, *models.warnings())
    doubts = (Doubt.from_text("not_compared", Severity.WARNING, text) for text in warnings)
    return BuildChanges(
        table=table,
        data=data,
        before=before.info,
        after=database.info,
        against=other,
        sources=models.sources,
        n_unchanged_axes=models.n_unchanged_axes,
        basis=Basis(provenance, tuple(doubts)),
    )


class _Models:
    """Gathers records. Each side is what `diagnose` gives on that build, with the same options."""

    def __init__(self, before: Database, after: Database, inference: Inference) -> None:
        self._before, self._after, self._inference = before, after, inference
        self._failures: list[tuple[str, str]] = []  # the axis, and why it is not compared
        self._first: Source | None = None
        self.records: list[dict[str, Any]] = []
        self.sources: list[Source] = []
        self.n_unchanged_axes = 0

    def compare_first(self, selection: Selection) -> None:
        try:
            loaded = (
                on_what_is_loaded(self._after, selection) if selection.is_default else selection
            )
            study = open_study(self._after, loaded, self._inference)
            self._first = study.source
            self._compare(study)
        except InputError as error:
            if not selection.is_default:
                raise
            self._failures.append(("", f"No model is compared. {error}"))

    def compare_others(self, selection: Selection, data: DataChanges) -> None:
        if self._first is None:
            return
        for own, has_changed in self._axes(selection, data):
            source = open_source(self._after, own)
            if _same_axis(source, self._first):
                continue
            try:
                frequency = "daily" if "daily" in source.frequencies else "monthly"
                study = open_study(self._after, own, self._inference, frequency=frequency)
                if has_changed or not data.factors.isdisjoint(factors_of(study.models)):
                    self._compare(study)
                else:
                    self.n_unchanged_axes += 1
            except InputError as error:
                self._failures.append((source.axis_name, str(error)))

    def warnings(self) -> list[str]:
        axes = [(axis, why) for axis, why in self._failures if axis]
        names = listed_briefly(dict(axes)) if axes else ""
        return [why for axis, why in self._failures if not axis] + [
            f"No result is compared along {names}. {why}" for _, why in axes[:1]
        ]

    def _axes(self, selection: Selection, data: DataChanges) -> Iterator[tuple[Selection, bool]]:
        """Every axis, and whether its own inputs have changed."""
        if selection.bridge != PortfolioSource.name:
            for axis in stock_axes(self._after):
                own = replace(selection, axis=axis, bridge=StockSource.name)
                yield own, data.stock_axes is None or axis in data.stock_axes
        for region in sorted({selection.region, *(own for own, _ in data.portfolio_axes)}):
            ready_made = replace(selection, bridge=PortfolioSource.name, schedule=None)
            for axis in portfolio_axes(self._after, region):
                own = replace(ready_made, axis=axis, region=region)
                yield own, (region, axis) in data.portfolio_axes

    def _compare(self, study: Study) -> None:
        source, new = study.source, study.sample
        scopes: dict[str, tuple[Sample | None, Sample]] = {"all": (None, new)}
        try:
            same = replace(
                study.selection,
                bridge=source.name,
                frequency=source.frequency,
                schedule=source.schedule,
            )
            old = open_study(self._before, same, self._inference).sample
            if not _same_axis(old.source, source):
                raise InputError(f"It has no {source.subject}.")
        except InputError:
            self._failures.append((source.axis_name, "The earlier build gives none."))
            if source is not self._first:
                return
        else:
            scopes = {"all": (old, new)}
            if len(shared := old.dates.intersection(new.dates)):
                whole = [own if own.n_obs == len(shared) else own.on(shared) for own in (old, new)]
                scopes = {"shared": (whole[0], whole[1])} | scopes

        samples = {id(sample): sample for pair in scopes.values() for sample in pair}
        results = {key: self._results(sample) for key, sample in samples.items()}
        for scope, pair in scopes.items():
            was, now = (results[id(sample)] for sample in pair)
            for model in now | was:
                record: dict[str, Any] = {"model": model, "dates": scope}
                for field in _FIELDS:
                    record[f"{field}_before"] = was.get(model, {}).get(field)
                    record[f"{field}_after"] = now.get(model, {}).get(field)
                self.records.append(record | source.fields)
                self.sources.append(source)

    def _results(self, sample: Sample | None) -> dict[str, dict[str, Any]]:
        if sample is None:
            return {}
        records = diagnose_sample(sample, self._inference).table.to_dict("records")
        return {record["model"]: record for record in records}


def _same_axis(one: Source, other: Source) -> bool:
    return (one.name, one.region, one.axis) == (other.name, other.region, other.axis)
