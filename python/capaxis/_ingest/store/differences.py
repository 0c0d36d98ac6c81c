"""How a load's stock rows differ from the stored ones, date by date."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from capaxis._ingest.base.relations import columns_of
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import parquet, union
from capaxis._ingest.store.draft import Draft

_OTHER_CAP = 1.25  # a ratio that no revision of a stock's cap comes near


@dataclass(frozen=True)
class Difference:
    """Numbers of one date's rows."""

    added: int = 0
    lacking: int = 0  # stored, and not in the load
    lacking_with_cap: int = 0
    lacking_delistings: int = 0
    lacking_in_other_layout: int = 0
    changed: int = 0
    emptied: int = 0  # changed rows that lose their return or their cap
    # Evidence, from the changed rows, that the load holds something else than a revision.
    opposite_returns: int = 0
    other_caps: int = 0
    size_of_new_returns: float = 0
    size_of_old_returns: float = 0


def compare(draft: Draft, table: str, new_files: Mapping[int, Path]) -> dict[date, Difference]:
    """The differences in the years of ``new_files``. Any other date has an empty one."""
    differences: dict[date, Difference] = defaultdict(Difference)
    for year, path in new_files.items():
        part = str(year)
        stored = [name for name in STOCK_SHAPES if part in draft.parts(name)]
        if stored == [table] and draft.has_rows_of(table, part, path):
            continue
        if not stored:
            added: Counter[date] = Counter()
            for tally in draft.census.tallies(table, path):
                added[tally.day] += tally.rows
            differences.update((day, Difference(added=count)) for day, count in added.items())
            continue
        # A vintage revises few stocks in a year, and only those need the costly join.
        stocks = draft.differing_stocks(table, part, path) if stored == [table] else None
        old = union(
            f"select *, {name != table} as is_other_layout "
            f"from {_days(name, draft.rows(name, part), stocks)}"
            for name in stored
        )
        query = _by_date(old, _days(table, parquet(path), stocks))
        differences.update((day, Difference(*row)) for day, *row in draft.workspace.rows(query))
    return differences


def _days(table: str, rows: str, stocks: str | None) -> str:
    shape = STOCK_SHAPES[table]
    if stocks:
        rows = f"(from {rows} where {shape.stock} in ({stocks}))"
    return f"({shape.days(rows, content=f'hash({columns_of(table)})')})"


def _by_date(old: str, new: str) -> str:
    is_lacking, is_changed = "new.content is null", "old.content <> new.content"
    return f"""
        select day,
            count(*) filter (old.content is null),
            count(*) filter ({is_lacking}),
            count(old.cap) filter ({is_lacking} and not old.is_delisting),
            count(*) filter ({is_lacking} and old.is_delisting),
            count(*) filter ({is_lacking} and is_other_layout and not old.is_delisting),
            count(*) filter ({is_changed}),
            count(*) filter (
                new.is_delisting = old.is_delisting and (
                    (new.ret is null and old.ret is not null)
                    or (new.cap is null and old.cap is not null)
                )
            ),
            count(*) filter (new.ret * old.ret < 0),
            count(*) filter (new.cap / old.cap not between {1 / _OTHER_CAP} and {_OTHER_CAP}),
            coalesce(sum(abs(new.ret)) filter (new.ret <> old.ret), 0),
            coalesce(sum(abs(old.ret)) filter (new.ret <> old.ret), 0)
        from {old} as old full join {new} as new using (stock, day)
        where old.content is distinct from new.content
        group by day
    """
