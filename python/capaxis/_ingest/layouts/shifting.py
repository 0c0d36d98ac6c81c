"""`--shift`: move a column's values, or whole rows, to the period that they belong to."""

from dataclasses import replace

from capaxis._ingest.base.account import quoted
from capaxis._ingest.layouts.layout import Extract
from capaxis._ingest.read.cells.reader import CellReader
from capaxis._store.raw import RAW_TABLES
from capaxis._text import counted
from capaxis.errors import InputError

_OF_A_PANEL = ("date", "ret", "retx", "market_cap", "price", "volume")
_MOVABLE = {
    "panel_daily": _OF_A_PANEL,
    "panel_monthly": _OF_A_PANEL,
    "portfolios": ("date", "ret", "market_cap"),
    "factors": ("date",),
}


def shifted(cells: CellReader, table: str, extract: Extract) -> Extract:
    """A period is a calendar month, or in daily data the step to the file's next date.

    A date at either end that is left without a shifted column's values is dropped, so that a load
    never stores half of a date.
    """
    name, workspace = cells.header.file_name, cells.workspace
    if table not in _MOVABLE:
        raise InputError(
            f"--shift is for stock panels, factors and portfolios. Load {name} without it."
        )
    movable = [column for column in _MOVABLE[table] if column not in extract.lacks]
    if unknown := sorted(cells.options.shift.keys() - movable):
        raise InputError(
            f"--shift has no column {quoted(unknown[0])} in {name}. "
            f"Choose from: {', '.join(movable)}."
        )
    shifts = {column: periods for column, periods in cells.options.shift.items() if periods}
    if not shifts:
        return extract

    rows = workspace.keep(extract.select)
    is_panel = table.startswith("panel_")
    frequency = f"'{table.removeprefix('panel_')}'" if is_panel else "frequency"
    is_monthly = workspace.values(f"select {frequency} from {rows} limit 1") == ["monthly"]
    dates = workspace.keep(f"select distinct date from {rows}")

    def moved(relation: str, periods: int) -> str:
        new_date = f"lead(date, {periods}) over (order by date)"
        if is_monthly:
            new_date = f"{'last_day' if is_panel else ''}(date + to_months({periods}))::date"
        return f"""(
            select * exclude new_date replace (new_date as date) from {relation}
            join (select date, {new_date} as new_date from {dates}) using (date)
            where new_date is not null
        )"""

    key, result = ", ".join(RAW_TABLES[table].key), rows
    for column, periods in shifts.items():
        period = counted(abs(periods), "month" if is_monthly else "day")
        what = "every row" if column == "date" else column
        cells.notes.append(f"moved {what} {period} {'later' if periods > 0 else 'earlier'}")
        if column != "date":
            result = f"""(
                from (select * exclude {column} from {result})
                full join {moved(f"(select {key}, {column} from {rows})", periods)} using ({key})
                where date in (from {dates}) and date in (from {moved(dates, periods)})
            )"""
    if shifts.keys() - {"date"}:
        cells.notes.append("left out the date at the end or start that now lacks those values")
    if "date" in shifts:
        result = moved(result, shifts["date"])
    if "is_eligible" in extract.lacks:  # also in the rows that a moved value has added
        result = f"(select * replace (true as is_eligible) from {result})"
    columns = ", ".join(RAW_TABLES[table].columns)
    extras = f", * exclude ({columns})" if is_panel else ""
    return replace(extract, select=f"select {columns}{extras} from {result}")
