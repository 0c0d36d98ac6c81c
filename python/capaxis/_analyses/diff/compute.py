"""Set the last build beside the one before it."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from capaxis._analyses.curves import diagnose_sample
from capaxis._analyses.diff import data
from capaxis._analyses.layout import Basis, Numbers
from capaxis._analyses.records import groups, records_frame
from capaxis._analyses.sources.opening import on_what_is_loaded, open_study
from capaxis._analyses.sources.stored import build_provenance
from capaxis._analyses.study.options import Inference, Selection
from capaxis._analyses.study.sample import Sample
from capaxis._analyses.study.source import Source
from capaxis._doubts import Doubt, Severity
from capaxis._store.database import BuildInfo, Database, reading
from capaxis.errors import InputError

_FIELDS = ("n_obs", "sa_bp", "iae_bp", "p_verdict", "is_rejected")
_CHANGE_FIELDS = ["subject", "change", "count", "first_date", "last_date"]


@dataclass(frozen=True, kw_only=True, eq=False)
class BuildChanges(Numbers):
    """``source`` is the bridge on which the models were compared, if they could be."""

    changes: pd.DataFrame
    stocks: pd.DataFrame
    membership: pd.DataFrame
    before: BuildInfo
    after: BuildInfo
    source: Source | None


def diff(database: Database, selection: Selection, inference: Inference) -> BuildChanges:
    folder = database.folder
    if not folder.previous_database.exists():
        raise InputError(
            f"There is no previous build in {folder.root} to compare with. `capaxis build` keeps "
            "one whenever it changes something: load new data and build again."
        )
    with reading(folder, file=folder.previous_database) as before:
        return _compare(before, database, selection, inference)


def _compare(
    before: Database, after: Database, selection: Selection, inference: Inference
) -> BuildChanges:
    stocks, membership, changes, data_warnings = _data_changes(before, after)
    table, source, model_warnings = _model_changes(before, after, selection, inference)
    counts = changes[changes["subject"].isin(["dates", "stocks", "memberships"])]
    counts = counts.set_index(["subject", "change"])["count"]
    for subject in ("dates", "stocks", "memberships"):
        for change in ("added", "removed", "restated")[: 2 if subject == "memberships" else 3]:
            table[f"{subject}_{change}"] = counts.get((subject, change), 0)
    provenance = build_provenance(after) | {"seed": inference.seed, "draws": inference.draws}
    provenance["previous"] = build_provenance(before)
    provenance["is_synthetic"] |= before.info.is_synthetic
    return BuildChanges(
        table=table,
        changes=changes,
        stocks=stocks,
        membership=membership,
        before=before.info,
        after=after.info,
        source=source,
        basis=Basis(
            provenance,
            tuple(
                Doubt.from_text("not_compared", Severity.WARNING, text)
                for text in (*after.info.load_warnings, *data_warnings, *model_warnings)
            ),
        ),
    )


def _data_changes(
    before: Database, after: Database
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, list[str]]:
    """The stocks and memberships that changed, a summary of all changes, and what was skipped."""
    stocks = pd.DataFrame(columns=["stock_id", "label", "change", "first_date", "last_date"])
    membership = pd.DataFrame(columns=["month_end", "stock_id", "change"])
    dates = data.date_changes(before, after)
    reason = before.why_no_stock_rows() or after.why_no_stock_rows()
    if not reason:
        stocks, restated = data.stock_changes(before, after)
        membership = data.membership_changes(before, after)
        dates = pd.concat([dates, pd.DataFrame({"date": restated, "change": "restated"})])
    summary = [
        *_summarize("dates", dates, "date", "date"),
        *_summarize("stocks", stocks, "first_date", "last_date"),
        *_summarize("memberships", membership, "month_end", "month_end"),
        *(
            (
                f"{row.provider} {row.frequency} dates",
                row.change,
                row.n_dates,
                row.first_date,
                row.last_date,
            )
            for row in data.factor_changes(before, after).itertuples()
        ),
    ]
    warnings = [f"Stocks and membership are not compared. {reason}"] if reason else []
    return stocks, membership, pd.DataFrame(summary, columns=_CHANGE_FIELDS), warnings


def _summarize(subject: str, rows: pd.DataFrame, first: str, last: str) -> list[tuple[Any, ...]]:
    return [
        (
            subject,
            change,
            len(part),
            pd.to_datetime(part[first]).min(),
            pd.to_datetime(part[last]).max(),
        )
        for change, part in groups(rows, "change")
    ]


def _model_changes(
    before: Database, after: Database, selection: Selection, inference: Inference
) -> tuple[pd.DataFrame, Source | None, list[str]]:
    """Each side is what `diagnose` gives on that build, with the same options."""
    columns = ["model", "dates", *(f"{f}_{side}" for f in _FIELDS for side in ("before", "after"))]
    try:
        study = open_study(
            after,
            on_what_is_loaded(after, selection) if selection.is_default else selection,
            inference,
        )
        new = study.sample
    except InputError as error:
        if not selection.is_default:
            raise
        return pd.DataFrame(columns=columns), None, [f"No model is compared. {error}"]

    source, warnings = study.source, []
    scopes: dict[str, tuple[Sample | None, Sample]] = {"all": (None, new)}
    try:
        same = replace(study.selection, bridge=source.name, frequency=source.frequency)
        old = open_study(before, same, inference).sample
        scopes = {"all": (old, new)}
        if len(shared := old.dates.intersection(new.dates)):
            scopes = {"shared": (old.on(shared), new.on(shared))} | scopes
    except InputError as error:
        warnings.append(f"The earlier build gives no result to compare. {error}")

    records = []
    for scope, samples in scopes.items():
        was, now = (_results(sample, inference) for sample in samples)
        for model in now | was:
            record: dict[str, Any] = {"model": model, "dates": scope}
            for field in _FIELDS:
                record[f"{field}_before"] = was.get(model, {}).get(field)
                record[f"{field}_after"] = now.get(model, {}).get(field)
            records.append(record | source.fields)
    return records_frame(records), source, warnings


def _results(sample: Sample | None, inference: Inference) -> dict[str, dict[str, Any]]:
    records = diagnose_sample(sample, inference).table.to_dict("records") if sample else []
    return {record["model"]: record for record in records}
