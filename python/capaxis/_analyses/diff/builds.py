"""Set the last build beside the one before it."""

from dataclasses import dataclass, fields, replace
from typing import Any

import pandas as pd

from capaxis._analyses import exhibits as show
from capaxis._analyses.curves import diagnose_sample, records_frame
from capaxis._analyses.diff import data
from capaxis._analyses.inputs.bridges import BridgeKey, has_bridge
from capaxis._analyses.inputs.caveats import build_caveats
from capaxis._analyses.inputs.options import Inference, Selection, select
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study, build_provenance, open_study
from capaxis._analyses.wording import counted, listed, listed_briefly
from capaxis._render import Column, Result, Table
from capaxis._store.database import BuildInfo, Database, reading
from capaxis.errors import InputError

_FIELDS = ("n_obs", "sa_bp", "iae_bp", "p_verdict", "is_rejected")
_SCOPES = {"shared": "On the dates that both builds have", "all": "On all of each build's dates"}
_CHANGE_FIELDS = ["subject", "change", "count", "first_date", "last_date"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiffResult(Result):
    """Each model's result before and after, on the ``shared`` dates and on ``all``."""

    changes: pd.DataFrame
    """How many dates, stocks, memberships and factor dates were added, removed or restated."""
    stocks: pd.DataFrame
    """Each stock that was added, removed or restated."""
    membership: pd.DataFrame
    """Each stock that joined or left the universe of a month-end that both builds have."""


def diff(database: Database, selection: Selection, inference: Inference) -> DiffResult:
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
) -> DiffResult:
    stocks, membership, changes, data_warnings = _data_changes(before, after)
    table, model_warnings = _model_changes(before, after, selection, inference)
    counts = changes[changes["subject"].isin(["dates", "stocks", "memberships"])]
    counts = counts.set_index(["subject", "change"])["count"]
    for subject in ("dates", "stocks", "memberships"):
        for change in ("added", "removed", "restated")[: 2 if subject == "memberships" else 3]:
            table[f"{subject}_{change}"] = counts.get((subject, change), 0)
    provenance = build_provenance(after) | {"seed": inference.seed, "draws": inference.draws}
    provenance["previous"] = build_provenance(before)
    provenance["is_synthetic"] |= before.info.is_synthetic
    exhibits = [_change_table(changes)] if len(changes) else []
    exhibits += [_model_table(table)] if len(table) else []
    return DiffResult(
        table=table,
        changes=changes,
        stocks=stocks,
        membership=membership,
        findings=(
            _model_finding(table),
            *_input_findings(before.info, after.info),
            *_stock_findings(stocks),
        ),
        warnings=(*build_caveats(after), *data_warnings, *model_warnings),
        provenance=provenance,
        exhibits=tuple(exhibits),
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
        for change, part in show.groups(rows, "change")
    ]


def _model_changes(
    before: Database, after: Database, selection: Selection, inference: Inference
) -> tuple[pd.DataFrame, list[str]]:
    """Each side is what `diagnose` gives on that build, with the same options."""
    columns = ["model", "dates", *(f"{f}_{side}" for f in _FIELDS for side in ("before", "after"))]
    try:
        study = _open(after, selection)
        new = study.sample()
    except InputError as error:
        if not _is_plain(selection):
            raise
        return pd.DataFrame(columns=columns), [f"No model is compared. {error}"]

    key, warnings = study.key, []
    scopes: dict[str, tuple[Sample | None, Sample]] = {"all": (None, new)}
    try:
        same = replace(selection, bridge=key.bridge, frequency=key.frequency)
        old = open_study(before, same).sample()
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
            records.append(record | vars(key))
    return records_frame(records), warnings


def _open(database: Database, selection: Selection) -> Study:
    """A warehouse with no stock data is compared on its public deciles."""
    try:
        return open_study(database, selection)
    except InputError:
        public = BridgeKey("market_cap", "public-deciles", "annual_jul", "monthly", "compound")
        if not _is_plain(selection) or not has_bridge(database, public):
            raise
        return open_study(database, replace(selection, bridge=public.bridge))


def _is_plain(selection: Selection) -> bool:
    """Whether the user asked for nothing, so that missing models are no fault of theirs."""
    return selection == select()


def _results(sample: Sample | None, inference: Inference) -> dict[str, dict[str, Any]]:
    records = diagnose_sample(sample, inference).table.to_dict("records") if sample else []
    return {record["model"]: record for record in records}


def _model_finding(table: pd.DataFrame) -> str:
    both = table[table["dates"] == "all"].dropna(subset=["sa_bp_before", "sa_bp_after"])
    if both.empty:
        return "No model has a result in both builds."
    moves = (both["sa_bp_after"] - both["sa_bp_before"]).abs()
    words = {True: "rejected", False: "not rejected", None: "no verdict"}
    changed = [
        f"{row.model} ({words[row.is_rejected_before]} to {words[row.is_rejected_after]})"
        for row in both.itertuples()
        if row.is_rejected_before != row.is_rejected_after
    ]
    verdicts = f"The verdict changed for {listed(changed)}." if changed else "No verdict changed."
    if moves.max() < 1e-6:
        return f"{verdicts} No model's SA moved."
    model = both.loc[moves.idxmax(), "model"]
    return f"{verdicts} SA moved most for {model}, by {moves.max():,.2f} bp a year."


def _input_findings(before: BuildInfo, after: BuildInfo) -> list[str]:
    old, new = ({source.sha256: source.name for source in b.sources} for b in (before, after))
    came = [new[checksum] for checksum in new if checksum not in old]
    went = [old[checksum] for checksum in old if checksum not in new]
    settings = [
        f"{name} from {before.vars.get(name)} to {value}"
        for name, value in after.vars.items()
        if before.vars.get(name) != value
    ]
    changes = {"Files now in use": came, "Files no longer in use": went, "Vars changed": settings}
    return [f"{what}: {listed_briefly(names)}." for what, names in changes.items() if names]


def _stock_findings(stocks: pd.DataFrame) -> list[str]:
    return [
        f"{counted(len(rows), 'stock')} {change}: "
        f"{listed_briefly(rows['label'].fillna(rows['stock_id'].astype(str)))}."
        for change, rows in show.groups(stocks, "change")
    ]


def _change_table(changes: pd.DataFrame) -> Table:
    return Table(
        "diff_data",
        "What the last build changed in the data",
        changes,
        (
            Column("subject", "What"),
            Column("change", "Change"),
            Column("count", "Count", ",d"),
            Column("first_date", "First"),
            Column("last_date", "Last"),
        ),
        notes=(
            "A date or a stock is restated if a stock's row differs on a date that both builds "
            "have. A membership is one stock at a month-end that both have.",
        ),
    )


def _model_table(table: pd.DataFrame) -> Table:
    def pair(column: Column) -> list[Column]:
        return [
            Column(f"{column.field}_before", f"{column.heading} before", column.format),
            Column(f"{column.field}_after", "after", column.format),
        ]

    shown = (show.OBSERVATIONS, show.SA, show.IAE, show.REJECTED)
    key = BridgeKey(*(table[field.name].iloc[0] for field in fields(BridgeKey)))
    return Table(
        "diff_models",
        f"How each model moved: {key.describe()}",
        table.assign(panel=table["dates"].map(_SCOPES)),
        (show.MODEL, *(column for each in shown for column in pair(each))),
        notes=("SA and IAE are in basis points a year. The verdict is the ISE test at 5%.",),
        group="panel",
    )
