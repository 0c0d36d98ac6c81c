"""A stock file that parses and is wrong all the same. Each refusal or doubt gives its evidence."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from capaxis._ingest.base.account import describe_delistings
from capaxis._ingest.base.shapes import STOCK_SHAPES, StockShape
from capaxis._ingest.base.workspace import Workspace, parquet, union
from capaxis._ingest.checks.census import Census, Tally
from capaxis._ingest.checks.frequency import require_rows_per_month
from capaxis._ingest.layouts.batch import Batch
from capaxis._text import counted
from capaxis.errors import InputError

_SAMPLE_ROWS = 30_000
_ENOUGH_TO_JUDGE = 20
# The median move is near 0.012 in a day, and 0.06 in a month.
_USUAL_RETURN = {"daily": (0.0005, 0.25), "monthly": (0.002, 0.6)}
_USUAL_CAP = (1e6, 5e10)  # CRSP's median cap runs from under $10 million to $1 billion
# An extract of large firms has a higher median, but a usual turnover, and no cap above this one,
# which is about twice the largest firm's in any year.
_LARGEST_CAP, _LEAST_TURNOVER = "1.5e12 * 1.08 ** (year({}) - 2000)", 1e-4
_STOCKS_OF_A_MARKET = 50


@dataclass(frozen=True)
class Inspection:
    """What one stock file holds. ``dates`` are those of its ordinary rows."""

    dates: frozenset[date]
    notes: tuple[str, ...]
    doubts: tuple[str, ...]


def inspect(
    census: Census, batch: Batch, call: Sequence[Batch], stored: Collection[date]
) -> Inspection:
    """Check one of the stock files of a ``call``.

    Where dates are ``stored``, it may be a correction, whose few stocks are not typical.
    """
    shape, name, workspace = STOCK_SHAPES[batch.table], batch.source.name, census.workspace
    tallies = _tallies(census, [batch])
    dates = frozenset(tally.day for tally in tallies if not tally.is_delisting)
    rows = sum(tally.rows for tally in tallies if not tally.is_delisting)
    returns = sum(tally.price if "ret" in batch.lacks else tally.ret for tally in tallies)
    price_changes, caps = sum(t.retx for t in tallies), sum(t.cap for t in tallies)
    is_first = not stored
    is_market = is_first or rows >= _STOCKS_OF_A_MARKET * len(dates)
    require_rows_per_month(census, batch, is_first=is_first)

    if batch.options.may_be_correction and (batch.incomplete or all(d in stored for d in dates)):
        # What it leaves blank stays as it is stored, so only its units can be judged.
        found = _check_values(workspace, batch, is_market=is_market) if dates else []
        return Inspection(dates, (), tuple(found))

    # One stock may have no return or no cap, as it may in a file of many stocks.
    judged = _tallies(census, call) if rows == len(dates) and not (returns and caps) else tallies
    if len(dates) > 1 and not any(
        t.retx or (t.price if "ret" in batch.lacks else t.ret) for t in judged
    ):
        column = "price" if "ret" in batch.lacks else shape.ret
        raise InputError(f"{name}: every {column} is missing. Check the export, and any --map.")
    if dates and is_market and not any(tally.cap for tally in judged):
        raise InputError(
            f"{name}: every market cap is missing or zero. Check the export, and any --map."
        )
    doubts = _check_values(workspace, batch, is_market=is_market) if dates else []
    if shape.is_crsp and returns and not price_changes and shape.retx not in batch.lacks:
        doubts.append(
            f"every {shape.retx.upper()} is missing, so dividends count as price changes."
        )
    has_volume = shape.volume in batch.lacks or any(tally.volume for tally in tallies)
    if shape.is_crsp and dates and is_market and not has_volume:
        doubts.append(f"every {shape.volume.upper()} is missing, which the liquidity screen needs.")
    notes = []
    if missing := batch.row_count - returns:
        noun = "price" if "ret" in batch.lacks else "return"
        notes.append(f"{counted(missing, noun)} missing (empty, or a code for it)")
    if missing := batch.row_count - caps:
        notes.append(f"{counted(missing, 'market cap')} missing or zero")
    if delistings := sum(tally.rows for tally in tallies if tally.is_last):
        valued = sum(tally.ret for tally in tallies if tally.is_last)
        if batch.table == "crsp_ciz_monthly":  # with these flags, MthRet ends at the last trade
            (valued,) = workspace.row(
                f"select count(mthret) from {batch.rows} where mthdelflg not in ('N', 'G', 'M')"
            )
        valued = delistings if "ret" in batch.lacks else valued
        notes.append(describe_delistings(delistings, valued, "delisting row"))
    return Inspection(dates, tuple(notes), tuple(doubts))


def _tallies(census: Census, batches: Sequence[Batch]) -> list[Tally]:
    files = [(batch.table, path) for batch in batches for path in batch.by_year.values()]
    return [tally for table, path in files for tally in census.tallies(table, path)]


def _check_values(workspace: Workspace, batch: Batch, *, is_market: bool) -> list[str]:
    """Judge the units from some rows of the first year and of the last."""
    shape, name = STOCK_SHAPES[batch.table], batch.source.name
    years = {min(batch.by_year), max(batch.by_year)}
    firsts = (f"(from {parquet(batch.by_year[year])} limit {_SAMPLE_ROWS})" for year in years)
    sample = workspace.keep(f"from {union(firsts)}")
    least, most = _USUAL_RETURN[shape.frequency]
    is_percent = batch.options.units == "percent"
    doubts: list[str] = []
    for column in (shape.ret, shape.retx):
        count, size, losses = workspace.row(
            f"select count(*), median(abs({column})), count(*) filter ({column} < 0) "
            f"from {sample} where {column} <> 0"
        )
        if count >= _ENOUGH_TO_JUDGE and size > most:
            if not losses:
                fix = "None is negative, so it holds prices or gross returns. Give net returns."
            elif is_percent:
                fix = "That is after --units percent. Check that it is the column of returns."
            else:
                fix = "If it is in percent, give --units percent."
            raise InputError(
                f"{name}: the median {column} is a move of {size:,.0%} in a {shape.period}. {fix}"
            )
        if count >= _ENOUGH_TO_JUDGE and size < least and not doubts:
            doubts.append(
                f"the median {column} is a move of only {size:.4%} in a {shape.period}. If the "
                "file is in fractions, load it again without "
                f"{'--units percent' if is_percent else 'dividing by 100'}."
            )
    doubts += _doubt_negative_dividends(workspace, sample, shape.ret, shape.retx)
    if batch.table.startswith("crsp_ciz"):
        _require_cap_is_price_times_shares(workspace, sample, name, prefix=shape.date[:3])
    if shape.is_crsp and is_market:
        doubts += _doubt_rescaled_caps(workspace, sample, shape)
    workspace.run(f"drop table {sample}")
    return doubts


def _doubt_rescaled_caps(workspace: Workspace, sample: str, shape: StockShape) -> list[str]:
    cap, is_beyond_any_firm = workspace.row(
        f"""select median({shape.cap}), bool_or({shape.cap} > {_LARGEST_CAP.format(shape.date)})
            or median({shape.staged["dollar_volume"]} / {shape.cap}) < {_LEAST_TURNOVER}
        from {sample}"""
    )
    if not cap or (cap >= _USUAL_CAP[0] and not (cap > _USUAL_CAP[1] and is_beyond_any_firm)):
        return []
    return [
        f"the median market cap is ${cap:,.0f}. CRSP counts shares and caps in thousands; "
        "check that they were not rescaled."
    ]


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


def _require_cap_is_price_times_shares(
    workspace: Workspace, sample: str, name: str, prefix: str
) -> None:
    (ratio,) = workspace.row(
        f"select median({prefix}cap / abs({prefix}prc * shrout)) from {sample} "
        f"where {prefix}cap > 0 and {prefix}prc * shrout <> 0"
    )
    if ratio is not None and not 0.5 < ratio < 2:
        raise InputError(
            f"{name}: {prefix.title()}Cap is about {ratio:,.4g} times price x ShrOut, where CRSP "
            "has them equal, both in thousands. One was rescaled: export it again, or drop that "
            "column."
        )
