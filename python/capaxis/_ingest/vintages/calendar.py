"""The dates of the stock rows, and what each holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import duckdb
import jinja2
import pyarrow as pa

from capaxis._ingest.vintages.draft import Draft
from capaxis._ingest.workspace import Workspace
from capaxis._store.project import dbt_project_dir
from capaxis._store.raw import STOCK_TABLES


@dataclass(frozen=True)
class DateCount:
    rows: int
    ordinary: int  # those that are no delisting rows; none on a date that is no trading day
    with_cap: int
    with_return: int
    typical_cap: float | None


Calendar = Mapping[date, DateCount]


class CalendarReader:
    """Counts a draft's rows by date, and reads again only the years that have changed."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._counted: dict[tuple[str, ...], list[tuple[date, DateCount]]] = {}

    def read(self) -> Calendar:
        files = [file for file in self._draft.whole_files if file.table in STOCK_TABLES]
        calendar: dict[date, DateCount] = {}
        for year in sorted({file.part for file in files}):
            paths = tuple(file.path for file in files if file.part == year)
            if paths not in self._counted:
                self._counted[paths] = self._count(int(year))
            calendar.update(self._counted[paths])
        return calendar

    def _count(self, year: int) -> list[tuple[date, DateCount]]:
        try:
            rows = self._draft.workspace.rows(
                f"""select day, count(*),
                    if(bool_and(is_blank), 0, count(*) filter (not is_delisting)),
                    count(cap) filter (not is_delisting), count(ret) filter (not is_delisting),
                    geomean(cap)
                from {self._draft.days(year)} group by day order by day"""
            )
        except duckdb.Error:
            self._draft.require_readable(STOCK_TABLES, str(year))
            raise
        return [(day, DateCount(*counts)) for day, *counts in rows]


def trading_dates(calendar: Calendar) -> list[date]:
    return [day for day, count in calendar.items() if count.ordinary]


def thin_dates(workspace: Workspace, calendar: Calendar) -> set[date]:
    """The dates with far fewer rows than their neighbours, by the macro that stops a build."""
    days = trading_dates(calendar)
    columns = {
        "date": pa.array(days, pa.date32()),
        "n_rows": pa.array([calendar[day].ordinary for day in days], pa.int64()),
    }
    name = workspace.new_name("calendar")
    workspace.connection.register(name, pa.table(columns))
    macros = jinja2.Template((dbt_project_dir() / "macros/thin_dates.sql").read_text("utf-8"))
    return set(workspace.values(getattr(macros.module, "thin_dates")(name)))  # noqa: B009
