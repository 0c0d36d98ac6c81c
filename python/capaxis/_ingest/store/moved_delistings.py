"""A delisting that is marked on a stock's row takes the place of the stock's stored one."""

from collections.abc import Callable, Sequence

from capaxis._ingest.base.account import Changes, Journal
from capaxis._ingest.base.shapes import STOCK_SHAPES
from capaxis._ingest.base.workspace import parquet, union
from capaxis._ingest.layouts.batch import Batch
from capaxis._ingest.store.draft import Draft

_UNMARKED = {
    "crsp_ciz_daily": "'N' as dlydelflg",
    "crsp_ciz_monthly": "'N' as mthdelflg",
    "panel_daily": "false as is_delisting",
    "panel_monthly": "false as is_delisting",
}
# A PERMNO delists once. A panel's ticker may pass to another company, which delists in its turn.
_MOST_DAYS_MOVED_IN_A_PANEL = 92


def drop_earlier_delistings(
    draft: Draft,
    table: str,
    batches: Sequence[Batch],
    numbered: Callable[[str], str] | None,
    journal: Journal,
) -> None:
    """After a merge. A row that holds only the old delisting goes, and any other loses its mark."""
    shape, workspace = STOCK_SHAPES[table], draft.workspace
    paths = [path for batch in batches for path in batch.by_year.values()]
    marked = [p for p in paths if any(tally.is_last for tally in draft.census.tallies(table, p))]
    if not marked:
        return

    def days(relation: str) -> str:
        rows = numbered(relation) if numbered else relation
        return f"(select * replace (stock::bigint as stock) from ({shape.days(rows)}))"

    every = workspace.keep(
        f"select stock, day from ({shape.days(draft.rows(table))}) where is_last"
    )
    new = f"(from {every} intersect select stock, day from {days(parquet(*marked))} where is_last)"
    is_near = (
        "true" if shape.is_crsp else f"abs(new.day - old.day) <= {_MOST_DAYS_MOVED_IN_A_PANEL}"
    )
    moved = workspace.keep(
        f"""from {every} as old
        where (stock, day) not in (from {new})
            and exists (from {new} as new where new.stock = old.stock and {is_near})"""
    )
    key = f"({shape.stock}, {shape.date})"
    for year, count in workspace.rows(f"select year(day), count(*) from {moved} group by all"):
        rows, given = (
            draft.rows(table, str(year)),
            [b.by_year[year] for b in batches if year in b.by_year],
        )
        stays = "true" if shape.frequency == "monthly" else "false"
        if given:
            stays += f" or {key} in (select stock, day from {days(parquet(*given))})"
        others = f"from {rows} where {key} not in (from {moved})"
        unmarked = f"""select * replace ({_UNMARKED[table]}) from {rows}
            where {key} in (from {moved}) and ({stays})"""
        draft.put(table, str(year), union([others, unmarked]))
        journal.count("delistings", Changes(changed=count))
