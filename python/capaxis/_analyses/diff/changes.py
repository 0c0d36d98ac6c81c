"""Everything that differs in the data of two builds, listed and counted."""

from dataclasses import dataclass

import pandas as pd

from capaxis._analyses.diff import data, news
from capaxis._analyses.diff.raw_rows import raw_rows
from capaxis._analyses.study.models import Factor
from capaxis._analyses.wording import listed_briefly
from capaxis._store.database import Database

_COUNT_FIELDS = ["subject", "change", "count", "first_date", "last_date"]
_NOT_OF_STOCKS = ("factors/", "portfolios/", "characteristics/", "stock_labels/")


@dataclass(frozen=True, kw_only=True, eq=False)
class DataChanges:
    """The frames are `DiffResult`'s. ``warnings`` say what could not be compared."""

    counts: pd.DataFrame
    stocks: pd.DataFrame
    membership: pd.DataFrame
    news: pd.DataFrame
    new_findings: pd.DataFrame
    warnings: list[str]
    # Whose inputs changed.
    stock_axes: set[str] | None  # None for every one
    portfolio_axes: set[tuple[str, str]]  # a region and an axis
    factors: set[Factor]


def data_changes(before: Database, after: Database) -> DataChanges:
    old, new = data.labels_of(before), data.labels_of(after)
    if old is not None and (new is None or not _are_numbered_alike(old, new)):
        old = None
    since, last = news.last_date(before), news.last_date(after)
    with raw_rows(before, after, are_ids_shared=old is not None) as raw:
        restated = raw.restated_stocks(since and last and min(since, last))
        axes = raw.axis_changes()

    warnings = []
    if raw.lost:
        warnings.append(
            f"The loaded rows differ in {listed_briefly(raw.lost)}, but the earlier raw files are "
            "gone, so the values that changed there are not counted."
        )
    membership = pd.DataFrame(columns=["month_end", "stock_id", "change"])
    if old is not None:
        membership = data.membership_changes(before, after)
    elif since:
        warnings.append(
            "Removed stocks and past memberships are not compared, which needs a list of the same "
            "stocks in both builds. A snapshot has none."
        )
    events, listed = pd.DataFrame(columns=news.EVENT_FIELDS), pd.Index([], dtype="int64")
    if since and last and last > since:
        if reason := after.why_no_stock_rows():
            warnings.append(f"The stocks that ended, entered or left are not listed. {reason}")
        else:
            events, listed = news.events(after, since), news.listed_since(after, since)
    findings = news.new_findings(before, after, by_stock=old is not None)
    stocks = _stocks(old, new, listed, restated.dropna(subset="stock_id"))
    factors, portfolios = data.factor_changes(before, after), data.portfolio_changes(before, after)
    has_ended = events["event"] == "ended"
    counts = [
        _counted("dates", data.date_changes(before, after), "change", "date"),
        _counted("dates", restated.dropna(subset="date").assign(c="restated"), "c", "date"),
        _counted("stocks", stocks, "change", "first_date", "last_date"),
        _counted("stocks", events[has_ended], "event", "date"),
        _counted("memberships", membership, "change", "month_end"),
        _counted("universe", events[~has_ended], "event", "date"),
        _counted("findings", findings.assign(change="added"), "change", "date"),
        *(own[_COUNT_FIELDS] for own in (axes, portfolios, factors)),
    ]
    is_every_axis = "axes" in raw.lost or _stocks_or_rules_differ(before, after)
    return DataChanges(
        counts=pd.DataFrame([row for own in counts for row in own.values], columns=_COUNT_FIELDS),
        stocks=stocks,
        membership=membership,
        news=events,
        new_findings=findings,
        warnings=warnings,
        stock_axes=None if is_every_axis else set(axes["axis"]),
        portfolio_axes=set(zip(portfolios["region"], portfolios["axis"], strict=True)),
        factors={Factor(row.provider, own) for row in factors.itertuples() for own in row.factors},
    )


def _are_numbered_alike(old: pd.DataFrame, new: pd.DataFrame) -> bool:
    """Two folders may have given their own numbers to the same text identifiers."""
    pairs = pd.concat([old["identifier"], new["identifier"]]).reset_index().drop_duplicates()
    return bool(pairs["stock_id"].is_unique and pairs["identifier"].is_unique)


def _stocks_or_rules_differ(before: Database, after: Database) -> bool:
    old, new = before.info, after.info
    return (old.vars, old.product_version) != (new.vars, new.product_version) or any(
        not name.startswith(_NOT_OF_STOCKS) for name in data.changed_inputs(old, new)
    )


def _stocks(
    old: pd.DataFrame | None, new: pd.DataFrame | None, listed: pd.Index, restated: pd.DataFrame
) -> pd.DataFrame:
    """Those that came, went or were restated. ``listed`` have their first rows on the new dates."""
    restated = restated.astype({"stock_id": "int64"}).set_index("stock_id").drop(columns="date")
    change = dict.fromkeys(restated.index, "restated")
    if old is not None and new is not None:
        listed = new.index.difference(old.index)
        change |= dict.fromkeys(old.index.difference(new.index), "removed")
    change |= dict.fromkeys(listed, "added")
    labels = {id: label for own in (old, new) if own is not None for id, label in own.label.items()}
    stocks = pd.DataFrame(
        [(id, labels.get(id, str(id)), change[id]) for id in sorted(change)],
        columns=["stock_id", "label", "change"],
    )
    return stocks.astype({"stock_id": "int64"}).join(restated, on="stock_id")


def _counted(subject: str, rows: pd.DataFrame, by: str, first: str, last: str = "") -> pd.DataFrame:
    return pd.DataFrame(
        [
            (subject, change, len(own), own[first].min(), own[last or first].max())
            for change, own in rows.groupby(by)
        ]
    )
