"""A source turns a period into a bridge, and says what to call it."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar

import pandas as pd

from capaxis._analyses.study.bridge import Bridge
from capaxis._analyses.study.grids import Grid
from capaxis._analyses.study.options import FREQUENCIES
from capaxis._analyses.study.period import US_DAYS_PER_YEAR, Period
from capaxis._doubts import Doubt, Scope
from capaxis._store.schedules import SCHEDULES
from capaxis._store.sorts import SIZE, US
from capaxis._version import VERSION
from capaxis.errors import InputError

LOW_COVERAGE = 0.9  # of the universe's cap
_Answer = TypeVar("_Answer")


class Form(NamedTuple):
    """One way to measure an order of the market. A day's aggregation is always "sum"."""

    schedule: str | None
    frequency: str
    aggregation: str | None


class FalseReturn(NamedTuple):
    """Days on which the data give a return that nobody earned. ``label`` names the stock."""

    label: str | None
    first: datetime.date
    last: datetime.date


class Holdings(Protocol):
    """The single stocks behind a bridge."""

    def at_last_formation(self, period: Period) -> tuple[datetime.date, pd.DataFrame]:
        """Its date, and each stock's ``label, market_cap, cum_share`` in the axis's order."""

    def contributions(self, weights: pd.DataFrame) -> pd.DataFrame:
        """Each stock's sum over dates of w_i (R_i - R_M) times each column of ``weights``.

        With its ``stock_id``, ``label`` and ``mean_weight``, and ``mean_share``, its mean place on
        the axis when it is bought.
        """


@dataclass(frozen=True, kw_only=True)
class Source(ABC):
    """One order of a market, in one `Form`. ``region`` is whose factors the built-in models use."""

    name: ClassVar[str]
    """As ``--bridge`` and a record's ``bridge`` spell it."""
    made_of: ClassVar[str]
    has_quick_days: ClassVar[bool] = True
    """Whether a monthly result can afford the daily half of the market gate."""

    axis: str | None = None
    schedule: str | None = None
    frequency: str = "daily"
    aggregation: str | None = "sum"
    region: str = US
    category: str | None = None
    """Its provider's kind of anomaly, such as momentum."""

    # What every kind of source must give.

    @property
    @abstractmethod
    def forms(self) -> Sequence[Form]:
        """Those in which this order can be read. Its own need not be among them."""

    @property
    @abstractmethod
    def grid(self) -> Grid: ...

    @abstractmethod
    def read(self, period: Period) -> Bridge:
        """Incomplete months are left out."""

    # What it may add.

    def market(self, period: Period) -> pd.Series:
        """The market's total return by date, where that is quicker to get than the bridge."""
        return self.read(period).market_by_date

    def fitted_to(self, dates: pd.DatetimeIndex) -> Self:
        """With whatever it must estimate, such as implied weights, fitted on these dates."""
        return self

    def doubts(self, period: Period) -> list[Doubt]:
        return []

    def false_returns(self) -> list[FalseReturn]:
        return []

    def coverage(self, period: Period) -> pd.DataFrame | None:
        """By formation date, the shares of cap that have a value of the axis and that are tied.

        They are ``cap_covered`` and ``tied_share``, and ``n_values`` counts the distinct values.
        None where the order is complete and strict.
        """
        return None

    def part_of_market(self, period: Period) -> str | None:
        """What the bridge's market is, where it is far from what a market factor holds."""
        coverage = self.coverage(period)
        is_part = coverage is not None and coverage["cap_covered"].mean() < LOW_COVERAGE
        return "only the stocks that have a value of the axis" if is_part else None

    def holdings(self) -> Holdings:
        raise InputError(f"A bridge of {self.made_of} holds no stock's row. Load a stock panel.")

    def once(self, key: Hashable, make: Callable[[], _Answer]) -> _Answer:
        """A source may keep what ``make`` gives, for other analyses of the same bridge."""
        return make()

    def why_missing(self) -> str:
        """Why its own form cannot be read, and how to get it."""
        return f"There are no {self.frequency} returns of {self.made_of}."

    @property
    def provenance(self) -> dict[str, Any]:
        return {"version": VERSION, "is_synthetic": False}

    @property
    def days_per_year(self) -> int:
        return US_DAYS_PER_YEAR

    # Its other forms.

    @property
    def exists(self) -> bool:
        return (self.schedule, self.frequency, self.aggregation) in self.forms

    @property
    def frequencies(self) -> list[str]:
        return [each for each in FREQUENCIES if any(f.frequency == each for f in self.forms)]

    @property
    def schedules(self) -> list[str]:
        return [each for each in SCHEDULES if any(f.schedule == each for f in self.forms)]

    def require(self) -> Self:
        if not self.exists:
            raise InputError(self.why_missing())
        return self

    def at(self, frequency: str, aggregation: str | None = None) -> Self:
        """Months are compound, unless sums are asked for and can be had."""
        is_summed = frequency == "daily" or (
            aggregation == "sum" and (self.schedule, frequency, "sum") in self.forms
        )
        return replace(self, frequency=frequency, aggregation="sum" if is_summed else "compound")

    def under(self, schedule: str) -> Self:
        return replace(self, schedule=schedule)

    # Its units and its names.

    @property
    def is_compound(self) -> bool:
        return self.aggregation == "compound"

    @property
    def is_summed(self) -> bool:
        """Whether its months are sums of days, as in the paper."""
        return (self.frequency, self.aggregation) == ("monthly", "sum")

    @property
    def periods_per_year(self) -> int:
        return self.days_per_year if self.frequency == "daily" else 12

    @property
    def annual_bp(self) -> int:
        """What turns a fraction per period into basis points a year."""
        return self.periods_per_year * 10_000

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
    def scope(self) -> Scope:
        schedule = SCHEDULES[self.schedule] if self.schedule else "their own schedule"
        return Scope((self.axis_name,), (schedule,), (self.frequency,))

    @property
    def returns_name(self) -> str:
        return f"{'summed ' * self.is_summed}{self.frequency} returns"

    @property
    def axis_name(self) -> str:
        """For a sentence, as in "rejected along size"."""
        return "size" if self.axis == SIZE else self.axis or "the axis"

    @property
    def share_label(self) -> str:
        order = "" if self.axis in (None, SIZE) else f", by {self.axis_name}"
        return f"Cumulative cap share p{order}"

    @property
    def subject(self) -> str:
        """What is in the bridge, such as "stocks by size"."""
        return self.made_of

    @property
    def made_with(self) -> str:
        """For a note on many axes, such as "stocks with monthly formation"."""
        return f"{self.made_of} with {self.scope.schedules[0]}"

    @property
    def note(self) -> str:
        """What a table's note must say of it, and a space."""
        return ""

    def describe(self, *, with_schedule: bool = True, with_frequency: bool = True) -> str:
        """For a title, such as "stocks by size, annual July formation, daily returns"."""
        schedule = [SCHEDULES[self.schedule]] if with_schedule and self.schedule else []
        return ", ".join([self.subject, *schedule, *[self.returns_name] * with_frequency])
