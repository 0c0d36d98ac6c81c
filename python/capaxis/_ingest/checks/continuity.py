"""Check the stock rows as they will be stored: the new ones together with their neighbours."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

from capaxis._ingest.base.account import Journal, listed
from capaxis._ingest.base.cover import Span, is_one_of
from capaxis._ingest.base.shapes import DELISTING_TABLES, StockShape
from capaxis._ingest.base.workspace import union
from capaxis._ingest.checks import losses
from capaxis._ingest.checks.calendar import Calendar, thin_dates, trading_dates
from capaxis._ingest.checks.stored import StoredRows
from capaxis._ingest.read.cells.dates import is_weekend
from capaxis._store.raw import STOCK_TABLES
from capaxis._text import counted

_CAP_JUMP = 20
_SCATTERED_CAPS = 0.3  # the median stock's log change of cap, apart from the market's


@dataclass(frozen=True)
class Continuity:
    """The calendar ``before`` and ``after`` a load of the files ``names``, with dates ``held``."""

    draft: StoredRows
    shape: StockShape
    names: Sequence[str]
    before: Calendar
    after: Calendar
    held: Collection[date]

    @cached_property
    def holes(self) -> set[Span]:
        return self._holes(self._days)

    def require_no_gap(self, *, had_holes: bool) -> None:
        old_holes = self._holes(trading_dates(self.before)) if had_holes else set()
        losses.require_no_hole(self.holes - old_holes, "the calendar")
        for seam in self._seams:
            losses.require_stocks_go_on(
                self.draft,
                seam,
                is_new_first=seam[1] in self.before,
                longest=self.shape.longest_gap,
            )

    def warn_of_stray_dates(self, journal: Journal) -> None:
        thin = sorted(thin_dates(self.draft.workspace, self.after).intersection(self.held))
        fix = (
            "Load the file again without such rows (--where) and with --mode replace, or take it "
            "back with `capaxis undo`."
        )
        if thin:
            dates = (f"{day} ({counted(self.after[day].ordinary, 'row')})" for day in thin)
            journal.warnings.append(
                "Dates with under half their neighbours' rows are stray or cut off, and will stop "
                f"the build: {listed(dates)}. {fix}"
            )
        weekends = [day for day in self._days if day in self.held and is_weekend(day)]
        if weekends and self.shape.frequency == "daily":
            journal.warnings.append(
                f"Rows are dated on a weekend: {listed(weekends)}. If the market was closed then, "
                f"they are stray or a time zone has moved them. {fix}"
            )

    def warn_of_cap_jumps(self, journal: Journal) -> None:
        """Caps in other units show as a jump in the typical cap, in the load or at its edges."""
        levels = [(d, level) for d in self._days if (level := self.after[d].typical_cap)]
        for (day, level), (next_day, next_level) in pairwise(levels):
            if (
                (day in self.held or next_day in self.held)
                and max(level / next_level, next_level / level) > _CAP_JUMP
                and 0.5 <= self.after[next_day].with_cap / self.after[day].with_cap <= 2
            ):
                journal.warnings.append(
                    f"The typical market cap goes from {level:,.0f} on {day} to {next_level:,.0f} "
                    f"on {next_day}. One side was rescaled: load all in the same units."
                )
                return

    def warn_of_other_stocks(self, journal: Journal) -> None:
        """Another market under the same identifiers, which begins where the stored one ends."""
        for before, after in self._seams if not self.shape.is_crsp else ():
            if before in self.held and after in self.held:
                continue
            position = self._days.index(before)
            days = self._days[max(position - 1, 0) : position + 3]
            scatter = dict(
                self.draft.workspace.rows(
                    f"""select day, mad(growth) from (
                        select day, ln(cap / lag(cap) over (partition by stock order by day))
                            as growth
                        from {self.draft.days(*(day.year for day in days))}
                        where {is_one_of("day", days)} and cap is not null
                    ) group by day having count(growth) >= 5"""
                )
            )
            at_seam = scatter.pop(after, 0)
            if scatter and at_seam > _SCATTERED_CAPS > 3 * max(scatter.values()):
                journal.doubt(
                    self.names[0],
                    f"from {before} to {after}, where it meets the stored rows, most stocks' "
                    "market caps jump, some up and some down. If it is another market under the "
                    "same identifiers, run `capaxis undo` and load it into another --warehouse.",
                )

    def warn_of_missing_delistings(self, journal: Journal) -> None:
        """The usual common-stock filter removes every delisting row, and so the worst returns."""
        events = union(f"select permno from {self.draft.rows(t)}" for t in DELISTING_TABLES)
        ended, unexplained = self.draft.workspace.row(
            f"""
            with stocks as (
                select stock, max(day) as last_day, bool_or(is_last) as is_delisted
                from {self.draft.days()} group by stock
            )
            select count(*), count(*) filter (not is_delisted and stock not in {events})
            from stocks
            where {is_one_of("last_day", self.held)} and last_day < date '{self._days[-1]}' - 5
            """
        )
        if unexplained >= 3 and unexplained > ended / 2:
            journal.warnings.append(
                f"NO DELISTING RETURNS for {unexplained:,} of the {ended:,} stocks that end early, "
                f"which biases small stocks' returns upwards. {self.shape.delisting_advice}"
            )

    @cached_property
    def _days(self) -> list[date]:
        return trading_dates(self.after)

    @cached_property
    def _seams(self) -> list[Span]:
        """Where new dates go on from the end of the stored ones, or lead up to their start."""
        longest, stored = self.shape.longest_gap, trading_dates(self.before)
        if not stored:
            return []
        gaps = losses.holes(stored, longest)
        ends, starts = {stored[-1], *(a for a, _ in gaps)}, {stored[0], *(b for _, b in gaps)}
        return [
            (a, b)
            for a, b in pairwise(self._days)
            if b - a <= timedelta(longest) and (a in ends or b in starts)
        ]

    def _holes(self, days: Collection[date]) -> set[Span]:
        """A year whose raw file is lost is no hole: the manifest still names it."""
        lost = {int(file.part) for file in self.draft.still_lost if file.table in STOCK_TABLES}
        return {
            (a, b)
            for a, b in losses.holes(days, self.shape.longest_gap)
            if not any(a.year <= year <= b.year for year in lost)
        }
