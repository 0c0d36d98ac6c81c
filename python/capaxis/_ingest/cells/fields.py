"""What each column of a layout may hold, and the query that reads and checks them all."""

from collections.abc import Mapping
from dataclasses import dataclass

from capaxis._ingest.cells.dates import EARLIEST, LATEST
from capaxis._ingest.cells.reader import CellReader, Column
from capaxis._store.engine import literal

_NEEDED = "is missing, and every row needs it. Mend the row, or leave it out with --where."


class Field:
    """Text, as it stands. Subclasses read and check other kinds of value."""

    sql_type = "varchar"

    def read(self, cells: CellReader, column: Column) -> str:
        return cells.text(column)

    def check(self, cells: CellReader, column: Column, value: str) -> str:
        """SQL for the final value, given the name of the one that was read."""
        return value


@dataclass(frozen=True)
class Number(Field):
    """``letters`` and ``codes`` stand for missing. ``per_unit`` is 100 for returns in percent."""

    minimum: float = -1e300
    too_low: str = "is out of range. Mend the cell."
    letters: str = ""
    codes: tuple[float, ...] = ()
    per_unit: int | None = None
    sql_type = "double"

    def read(self, cells: CellReader, column: Column) -> str:
        percent = self.per_unit / 100 if self.per_unit else None
        return cells.number(column, missing=self.letters, percent=percent)

    def check(self, cells: CellReader, column: Column, value: str) -> str:
        is_code = f"{value} in ({', '.join(map(str, self.codes))})" if self.codes else "false"
        lowest = self.minimum * (self.per_unit or 1)
        # The first test settles nearly every cell, so it is kept cheap.
        is_plain = f"{value} between {lowest} and 1e300"
        if any(code >= lowest for code in self.codes):
            is_plain += f" and not {is_code}"
        return f"""case
            when {is_plain} then {value}{" / 100" if self.per_unit == 100 else ""}
            when isfinite({value}) and not {is_code}
                then {cells.refusal(column, value, self.too_low)}
        end"""


@dataclass(frozen=True)
class Whole(Field):
    is_key: bool = False

    @property
    def sql_type(self) -> str:  # type: ignore[override]
        return "bigint" if self.is_key else "integer"

    def read(self, cells: CellReader, column: Column) -> str:
        return cells.number(column)

    def check(self, cells: CellReader, column: Column, value: str) -> str:
        return f"""case
            when {value} = trunc({value}) and abs({value}) < 2e9 then {value}::{self.sql_type}
            when isfinite({value})
                then {cells.refusal(column, value, "is not a whole code. Mend the cell.")}
            else {cells.refusal(column, "''", _NEEDED) if self.is_key else "null"}
        end"""


@dataclass(frozen=True)
class Date(Field):
    """A spell's end ``is_open_ended``: it may be empty or far in the future."""

    is_open_ended: bool = False
    is_required: bool = True
    sql_type = "date"

    def read(self, cells: CellReader, column: Column) -> str:
        return cells.date(column)

    def check(self, cells: CellReader, column: Column, value: str) -> str:
        if self.is_open_ended:
            return f"least({value}, date '{LATEST}')"
        problem = f"is not a date from {EARLIEST.year} to {LATEST.year - 1}. Mend the cell."
        return f"""case
            when {value} >= date '{EARLIEST}' and {value} < date '{LATEST.year}-01-01' then {value}
            when {value} is not null then {cells.refusal(column, value, problem)}
            else {cells.refusal(column, "''", _NEEDED) if self.is_required else "null"}
        end"""


class Name(Field):
    """Text that every row needs. `10001.0` and `10,001` are 10001; `010001` and `1E5` stay."""

    def check(self, cells: CellReader, column: Column, value: str) -> str:
        return f"""case
            when {value} is null then {cells.refusal(column, "''", _NEEDED)}
            when contains({value}, ',') and regexp_full_match({value}, '[1-9]\\d?\\d?(,\\d{{3}})+')
                then replace({value}, ',', '')
            when ends_with({value}, '0') then regexp_replace({value}, '^(\\d+)[.,]0+$', '\\1')
            else {value}
        end"""


@dataclass(frozen=True)
class Flag(Field):
    """One of CIZ's codes. `N/A` is a value, not a missing one. The ``usual`` ones pass quickly."""

    usual: tuple[str, ...] = ("N/A",)
    pattern: str = "[A-Z0-9/]+"

    def read(self, cells: CellReader, column: Column) -> str:
        code = f"upper({cells.text(column)})"
        problem = "is not one of CRSP's codes. Mend the cell, or export the file again."
        return f"""case
            when {column.as_text} in ({", ".join(map(literal, self.usual))}) then {column.as_text}
            when regexp_full_match({code}, '{self.pattern}') then {code}
            when {code} not in ('.', 'NA', 'NAN') then {cells.refusal(column, column.sql, problem)}
        end"""


class Truth(Field):
    sql_type = "boolean"

    def read(self, cells: CellReader, column: Column) -> str:
        return cells.boolean(column)


def select(cells: CellReader, fields: Mapping[str, tuple[Field, Column | None]]) -> str:
    """A query for the fields by name, and for `section`. A field with no column is null."""
    present = {name: (field, column) for name, (field, column) in fields.items() if column}
    cells.settle_dates([column for field, column in present.values() if isinstance(field, Date)])
    read = [
        f"{field.read(cells, column)} as read_{name}" for name, (field, column) in present.items()
    ]
    checked = [
        f"({field.check(cells, column, f'read_{name}') if column else 'null'})::{field.sql_type} "
        f'as "{name}"'
        for name, (field, column) in fields.items()
    ]
    return (
        f"select {', '.join(checked)}, section "
        f"from (select {', '.join(read)}, place, section from {cells.rows})"
    )
