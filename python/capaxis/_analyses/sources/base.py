"""What every source of a bridge can say and do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self

import pandas as pd

from capaxis._analyses.inputs.options import FREQUENCIES
from capaxis._analyses.inputs.period import Period
from capaxis._analyses.sources.grids import Grid
from capaxis._store.database import Database
from capaxis._store.sorts import SIZE, US
from capaxis.errors import InputError

AUDIT_FIELDS = [
    *("schedule", "axis", "max_weight_residual", "max_recombination_residual"),
    *("min_share_excess", "mean_share_excess", "max_share_excess"),
]


class Query(NamedTuple):
    sql: str
    parameters: list[object]


@dataclass(frozen=True, kw_only=True)
class BridgeSource:
    """Which bridge a result is about, and what to call it. A user's own frames need no more.

    ``region`` is whose factors the built-in models use.
    """

    name: ClassVar[str] = "user"
    """As ``--bridge`` and a record's ``bridge`` spell it."""

    made_of: ClassVar[str] = "your own returns"

    frequency: str
    aggregation: str | None = None
    axis: str | None = None
    schedule: str | None = None
    region: str = US

    @property
    def fields(self) -> dict[str, Any]:
        """What a record says of its bridge."""
        return {
            "axis": self.axis,
            "bridge": self.name,
            "schedule": self.schedule,
            "frequency": self.frequency,
            "aggregation": self.aggregation,
            **({} if self.region == US else {"region": self.region}),
        }

    @property
    def is_compound(self) -> bool:
        return self.aggregation == "compound"

    @property
    def periods_per_year(self) -> int:
        return FREQUENCIES[self.frequency].periods_per_year

    @property
    def annual_bp(self) -> int:
        """What turns a fraction per period into basis points a year."""
        return self.periods_per_year * 10_000

    @property
    def returns_name(self) -> str:
        return f"{'compound ' * self.is_compound}{self.frequency} returns"

    @property
    def qualifier(self) -> str:
        """What a verdict adds to "daily returns", if they are not the paper's bridge's."""
        return ""

    @property
    def axis_name(self) -> str:
        """For a sentence, as in "rejected along size"."""
        return "size" if self.axis == SIZE else self.axis or "the axis"

    @property
    def share_label(self) -> str:
        order = "" if self.axis in (None, SIZE) else f", by {self.axis}"
        return f"Cumulative cap share p{order}"

    @property
    def line_style(self) -> Literal["solid", "markers"]:
        return "solid"

    def describe(self, *, with_schedule: bool = True, with_frequency: bool = True) -> str:
        """For a title, such as "annual July formation, daily returns"."""
        parts = [*self._description(with_schedule), *[self.returns_name] * with_frequency]
        return ", ".join(parts)

    def _description(self, with_schedule: bool) -> list[str]:
        return []


@dataclass(frozen=True, kw_only=True)
class StoredSource(BridgeSource, ABC):
    """A bridge in the warehouse. Where a method has a default, the default is "there is none"."""

    database: Database

    # Its returns.

    @property
    @abstractmethod
    def grid(self) -> Grid: ...

    @property
    def line_style(self) -> Literal["solid", "markers"]:
        return self.grid.line_style

    @abstractmethod
    def curve_query(self) -> Query:
        """``date, point, realized_share, bridge_return``, where points count from 0."""

    @abstractmethod
    def totals_query(self) -> Query:
        """``date, rank_area, market``."""

    def exists(self) -> bool:
        sql, parameters = self.totals_query()
        return bool(self.database.rows(f"{sql} limit 1", parameters))

    def require(self) -> None:
        if not self.exists():
            raise InputError(self.why_missing())

    @abstractmethod
    def why_missing(self) -> str:
        """Why the warehouse lacks this bridge, and how to get it."""

    def why_no_days(self) -> str | None:
        """Why only monthly returns can be had, as a clause."""
        return None

    def incomplete_months(self, period: Period) -> list[str]:
        return []

    # Its relatives.

    @property
    @abstractmethod
    def aggregations(self) -> tuple[str, ...]:
        """The ways in which it can make a month, the default first."""

    def at(self, frequency: str, aggregation: str | None = None) -> Self:
        """The same portfolios at a frequency, with that aggregation if they allow it."""
        allowed = ("sum",) if frequency == "daily" else self.aggregations
        chosen = aggregation if aggregation in allowed else allowed[0]
        return replace(self, frequency=frequency, aggregation=chosen)

    @abstractmethod
    def schedules(self) -> list[str]:
        """The formation schedules that one can choose among here."""

    @abstractmethod
    def under(self, schedule: str) -> Self:
        """The same order under another schedule."""

    @abstractmethod
    def why_one_schedule(self) -> str: ...

    @abstractmethod
    def in_buckets(self) -> "StoredSource":
        """The same market as deciles or other portfolios, which may be this source itself."""

    def in_stocks(self) -> "StoredSource | None":
        """The paper's bridge of the stocks that make it up."""
        return None

    @abstractmethod
    def markets(self) -> dict[str, "StoredSource"]:
        """The markets whose pricing is worth checking, by name. The bridge's own comes last."""

    # What it holds.

    @property
    def buckets_name(self) -> str:
        """What `bucket_months` describes, such as "French's size deciles"."""
        return self.in_buckets().buckets_name

    def bucket_months(self, period: Period) -> pd.DataFrame:
        """``month, decile, n_stocks, cap_share, effective_n_stocks, top_five_share``.

        ``decile`` counts buckets from the axis's far end, as size deciles count from the smallest.
        """
        return self.in_buckets().bucket_months(period)

    def bucket_ranks(self, period: Period) -> pd.Series | None:
        """The rank of each bucket's last stock in a month, if the bins are buckets."""
        return None

    @abstractmethod
    def why_no_stock_rows(self) -> str | None: ...

    def universe_coverage(self, period: Period) -> pd.DataFrame:
        return pd.DataFrame()

    def axis_coverage(self, period: Period) -> pd.Series | None:
        """The share of members' cap that has a value of the axis, at each formation."""
        return None

    def audits(self, period: Period) -> pd.DataFrame:
        return pd.DataFrame(columns=AUDIT_FIELDS)

    # Its doubts.

    @abstractmethod
    def caveats(self, period: Period) -> list[str]:
        """What bears on any result from these dates."""

    def market_caveats(self) -> list[str]:
        """What bears on `markets` alone."""
        return []
