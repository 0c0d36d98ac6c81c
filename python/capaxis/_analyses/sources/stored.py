"""What every source in the warehouse shares: its build, and reading its tables as arrays."""

from abc import abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from capaxis._analyses.study.bridge import Bridge
from capaxis._analyses.study.period import Period
from capaxis._analyses.study.source import Source
from capaxis._doubts import Doubt, Severity
from capaxis._store.database import Database
from capaxis._version import VERSION
from capaxis.errors import InputError

_Answer = TypeVar("_Answer")


class Query(NamedTuple):
    sql: str
    parameters: list[object]


@dataclass(frozen=True, kw_only=True)
class WarehouseSource(Source):
    axis: str
    database: Database

    def doubts(self, period: Period) -> list[Doubt]:
        texts = self.database.info.load_warnings
        return [Doubt.from_text("load", Severity.WARNING, text) for text in texts]

    @property
    def provenance(self) -> dict[str, Any]:
        return build_provenance(self.database)

    @cached_property
    def days_per_year(self) -> int:
        return self.database.info.days_per_year or self._counted_days()

    @abstractmethod
    def _counted_days(self) -> int:
        """The trading days in a year of its own calendar."""


@dataclass(frozen=True, kw_only=True)
class StoredSource(WarehouseSource):
    """A bridge that the build has made."""

    @abstractmethod
    def _cells(self) -> Query:
        """``date, point, realized_share, bridge_return``, where points count from 0."""

    @abstractmethod
    def _totals(self) -> Query:
        """``date, rank_area, market``."""

    def once(self, key: Hashable, make: Callable[[], _Answer]) -> _Answer:
        return self.database.once((type(self), *self.fields.items(), key), make)

    def market(self, period: Period) -> pd.Series:
        return self._read_totals(period)["market"]

    def read(self, period: Period) -> Bridge:
        """A report's analyses share what the first of them read."""
        totals = self._read_totals(period)
        dates, earlier = pd.DatetimeIndex(totals.index), self.once("read", list[Bridge])
        for bridge in earlier:
            if dates.isin(bridge.dates).all():
                return bridge.on(dates)
        returns, realized = self._read_cells(dates)
        if not (np.isfinite(returns).all() and np.isfinite(totals.to_numpy()).all()):
            raise InputError(
                f"The bridge ({self.describe()}) has missing values. Run `capaxis build "
                "--full-refresh`."
            )
        bridge = Bridge(dates, returns, realized, *totals[["rank_area", "market"]].to_numpy().T)
        earlier.append(bridge)
        return bridge

    def _read_totals(self, period: Period) -> pd.DataFrame:
        sql, parameters = self._totals()
        totals = self.database.remembered(
            f"from ({sql}) where date between ? and ? order by date",
            [*parameters, *period.bounds(self.frequency)],
        )
        return totals.set_index(pd.DatetimeIndex(totals["date"]).as_unit("us")).drop(columns="date")

    def _read_cells(self, dates: pd.DatetimeIndex) -> np.ndarray:
        """(2, dates, points). Putting each value in its cell is quicker than a sort in DuckDB."""
        # Rows of dates that were not asked for go into a spare last row.
        matrices = np.full((2, len(dates) + 1, len(self.grid)), np.nan)
        if len(dates):
            sql, parameters = self._cells()
            first, last = dates[0].date(), dates[-1].date()
            cells = self.database.connection.execute(
                "select cast(date - ? as integer) as day, point, bridge_return, "
                f"cast(realized_share as double) as share from ({sql}) where date between ? and ?",
                [first, *parameters, first, last],
            ).fetchnumpy()
            days = (dates - dates[0]).days.to_numpy()
            row_of_day = np.full(days[-1] + 1, len(dates))
            row_of_day[days] = np.arange(len(dates))
            place = row_of_day[cells["day"]], cells["point"]
            for matrix, column in zip(matrices, ("bridge_return", "share"), strict=True):
                matrix[place] = np.ma.filled(cells[column], np.nan)
        return matrices[:, :-1]


def build_provenance(database: Database) -> dict[str, Any]:
    info = database.info
    return {
        "version": VERSION,
        "build_version": info.product_version,
        "is_synthetic": info.is_synthetic,
        "vars": info.vars,
        "input_checksums": info.input_checksums,
        "sources": [asdict(source) for source in info.sources],
    }
