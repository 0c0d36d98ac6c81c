"""Stock data that parse and are wrong all the same. Each refusal or doubt gives its evidence."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from capaxis._ingest.account import Journal, counted, listed
from capaxis._ingest.cells.dates import is_weekend
from capaxis._ingest.layouts.periods import typical_gap
from capaxis._ingest.shapes import DAILY_SHAPES
from capaxis._ingest.staging import Batch
from capaxis._ingest.vintages.cover import MAX_GAP_DAYS, Cover, Span
from capaxis._ingest.vintages.draft import Draft
from capaxis._ingest.workspace import Workspace, parquet, union
from capaxis.errors import InputError

_SAMPLE_ROWS = 30_000
_ENOUGH_TO_JUDGE = 20
_USUAL_RETURN = (0.0005, 0.25)  # a real median daily move is near 0.012
_USUAL_CAP = (1e6, 5e10)  # CRSP's median cap runs from under $10 million to $1 billion
_CAP_JUMP = 20


@dataclass(frozen=True)
class Inspection:
    """What one daily file holds. ``span`` is that of its ordinary rows, if it has any."""

    span: Span | None
    rows_by_day: dict[date, int]
    notes: tuple[str, ...]
    doubts: tuple[str, ...]


def inspect(workspace: Workspace, batch: Batch) -> Inspection:
    shape, name = DAILY_SHAPES[batch.table], batch.source.name
    by_day = workspace.rows(
        f"""select {shape.date}, count(*) filter (not {shape.is_delisting}), count({shape.ret}),
            count({shape.retx}), count({shape.volume}),
            count(*) filter ({shape.cap_in_dollars} > 0)
        from {batch.rows} group by all"""
    )
    rows_by_day = {day: count for day, count, *_ in by_day if count}
    returns, price_changes, volumes, caps = map(sum, list(zip(*by_day, strict=True))[2:])
    if len(rows_by_day) >= 4 and (gap := typical_gap(rows_by_day)) > 5:
        raise InputError(
            f"{name} has dates about {gap:.0f} days apart ({listed(sorted(rows_by_day), 3)}), so "
            f"its rows are {'monthly' if gap > 20 else 'weekly'}, not daily. Export the daily file."
        )
    if not returns and not price_changes and len(rows_by_day) > 1:
        raise InputError(f"{name}: every {shape.ret} is missing. Check the export, and any --map.")
    if rows_by_day and not caps:
        raise InputError(
            f"{name}: every market cap is missing or zero. Check the export, and any --map."
        )
    doubts = _check_values(workspace, batch) if rows_by_day else []
    if batch.table != "panel_daily" and returns and not price_changes:
        doubts.append(
            f"every {shape.retx.upper()} is missing, so dividends count as price changes."
        )
    if batch.table != "panel_daily" and rows_by_day and not volumes:
        doubts.append(f"every {shape.volume.upper()} is missing, which the liquidity screen needs.")
    notes = []
    if missing := batch.row_count - returns:
        notes.append(f"{counted(missing, 'return')} missing (empty, or a code for it)")
    if missing := batch.row_count - caps:
        notes.append(f"{counted(missing, 'market cap')} missing or zero")
    if delistings := batch.row_count - sum(rows_by_day.values()):
        notes.append(counted(delistings, "delisting row"))
    span = (min(rows_by_day), max(rows_by_day)) if rows_by_day else None
    return Inspection(span, rows_by_day, tuple(notes), tuple(doubts))


def _check_values(workspace: Workspace, batch: Batch) -> list[str]:
    """Judge the units from some rows of the first year and of the last."""
    shape, name = DAILY_SHAPES[batch.table], batch.source.name
    years = {min(batch.by_year), max(batch.by_year)}
    sample = union(f"(from {parquet(batch.by_year[year])} limit {_SAMPLE_ROWS})" for year in years)
    doubts: list[str] = []
    for column in (shape.ret, shape.retx):
        count, size, losses = workspace.row(
            f"select count(*), median(abs({column})), count(*) filter ({column} < 0) "
            f"from {sample} where {column} <> 0"
        )
        if count >= _ENOUGH_TO_JUDGE and size > _USUAL_RETURN[1]:
            mend = (
                "If it is in percent, give --units percent."
                if losses
                else "None is negative, so it holds prices or gross returns. Give net returns."
            )
            raise InputError(
                f"{name}: the median {column} is a move of {size:,.0%} in a day. {mend}"
            )
        if count >= _ENOUGH_TO_JUDGE and size < _USUAL_RETURN[0] and not doubts:
            doubts.append(
                f"the median {column} is a move of only {size:.4%} in a day. If the file is in "
                "fractions, load it again without dividing by 100."
            )
    doubts += _doubt_negative_dividends(workspace, sample, shape.ret, shape.retx)
    if batch.table == "crsp_ciz_daily":
        _require_cap_is_price_times_shares(workspace, sample, name)
    (cap,) = workspace.row(f"select median(cap) from ({shape.days(sample)})")
    if cap and batch.table != "panel_daily" and not _USUAL_CAP[0] <= cap <= _USUAL_CAP[1]:
        doubts.append(
            f"the median market cap is ${cap:,.0f}. CRSP counts shares and caps in thousands; "
            "check that they were not rescaled."
        )
    return doubts


def _doubt_negative_dividends(workspace: Workspace, sample: str, ret: str, retx: str) -> list[str]:
    below, above = workspace.row(
        f"select count(*) filter ({ret} < {retx} - 1e-5), count(*) filter ({ret} > {retx} + 1e-5) "
        f"from {sample}"
    )
    if below < 3 or below <= 3 * above:
        return []
    return [
        f"{ret} is below {retx} in {below:,} of the {below + above:,} sampled rows where they "
        f"differ, as if dividends were negative. Check that the two are not swapped."
    ]


def _require_cap_is_price_times_shares(workspace: Workspace, sample: str, name: str) -> None:
    (ratio,) = workspace.row(
        f"select median(dlycap / abs(dlyprc * shrout)) from {sample} "
        "where dlycap > 0 and dlyprc * shrout <> 0"
    )
    if ratio is not None and not 0.5 < ratio < 2:
        raise InputError(
            f"{name}: DlyCap is about {ratio:,.4g} times price x ShrOut, where CRSP has them "
            "equal, both in thousands. One was rescaled: export it again, or drop that column."
        )


def warn_of_stray_dates(inspections: Sequence[Inspection], journal: Journal) -> None:
    rows: dict[date, int] = {}
    for inspection in inspections:
        for day, count in inspection.rows_by_day.items():
            rows[day] = rows.get(day, 0) + count
    days = sorted(rows)
    counts = [rows[day] for day in days]
    thin = [
        f"{day} ({counted(count, 'row')})"
        for i, (day, count) in enumerate(zip(days, counts, strict=True))
        if count < statistics.median(counts[max(i - 5, 0) : i + 6]) / 2
    ]
    mend = "Load the file again without such rows (--where), or take it back with `capaxis undo`."
    if thin:
        journal.warnings.append(
            f"Dates with under half their neighbours' rows are stray or cut off, and will stop the "
            f"build: {listed(thin)}. {mend}"
        )
    if weekends := [day for day in days if is_weekend(day)]:
        journal.warnings.append(
            f"Rows are dated on a weekend: {listed(weekends)}. If they are stray: {mend}"
        )


def warn_of_cap_jumps(draft: Draft, cover: Cover, journal: Journal) -> None:
    """Caps in other units show as a jump in the typical cap, in the load or at its edges."""
    first, last = cover.spans[0][0], cover.spans[-1][1]
    jumps = draft.workspace.rows(
        f"""
        with levels as (
            select day, geomean(cap) as level, count(*) as stocks from {draft.days()}
            where day between date '{first}' - {MAX_GAP_DAYS} and date '{last}' + {MAX_GAP_DAYS}
                and cap is not null
            group by day
        )
        select lag(day) over days, lag(level) over days as earlier, day, level from levels
        window days as (order by day)
        qualify greatest(level / earlier, earlier / level) > {_CAP_JUMP}
            and stocks / lag(stocks) over days between 0.5 and 2
        order by day limit 1
        """
    )
    for day, level, next_day, next_level in jumps:
        journal.warnings.append(
            f"The typical market cap goes from {level:,.0f} on {day} to {next_level:,.0f} on "
            f"{next_day}. One side was rescaled: load all in the same units."
        )


def warn_of_missing_delistings(draft: Draft, table: str, cover: Cover, journal: Journal) -> None:
    """The usual common-stock filter removes every delisting row, and with it the worst returns."""
    ended, unexplained = draft.workspace.row(
        f"""
        with stocks as (
            select stock, max(day) as last_day, bool_or(is_delisting) as is_delisted
            from {draft.days()} group by stock
        ),
        delisted as (
            select permno from {draft.rows("crsp_legacy_delistings")}
            union select permno from {draft.rows("crsp_ciz_delistings")}
        )
        select count(*), count(*) filter (not is_delisted and stock not in (from delisted))
        from stocks
        where {cover.holds("last_day")} and last_day < (select max(last_day) - 5 from stocks)
        """
    )
    if unexplained < 3 or unexplained <= ended / 2:
        return
    mend = {
        "crsp_legacy_daily": "Export DLSTCD, DLRET and DLRETX with no filter, or load dsedelist.",
        "crsp_ciz_daily": "A filter on share type or exchange removes those rows: export with no "
        "filter, or load stkdelists.",
        "panel_daily": "If the data have them, mark their rows with --map is_delisting=SQL.",
    }[table]
    journal.warnings.append(
        f"NO DELISTING RETURNS for {unexplained:,} of the {ended:,} stocks that end early, which "
        f"biases small stocks' returns upwards. {mend}"
    )
