"""What each column of a layout may hold, and the query that reads and checks them all."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from capaxis._ingest.base.limits import MAX_CELL_CHARACTERS
from capaxis._ingest.read.cells.dates import EARLIEST, LATEST
from capaxis._ingest.read.cells.reader import CellReader, FileColumn
from capaxis._store.engine import literal

_MOST_CODES = 200
_PLACE = ("part", "line")  # which a refusal needs
_NEEDED = "is missing, and every row needs it. Fix the row, or leave it out with --where."


class Field:
    """Text, as it stands. Subclasses read and check other kinds of value."""

    sql_type = "varchar"

    def read(self, cells: CellReader, column: FileColumn) -> str:
        if column.is_numeric:
            return cells.text(column)
        text = column.as_text
        too_long = f"has over {MAX_CELL_CHARACTERS:,} characters, which is the limit. Fix the cell."
        return f"""case
            when length({text}) > {MAX_CELL_CHARACTERS} then {cells.refusal(column, text, too_long)}
            when contains({text}, chr(0))
                then {cells.refusal(column, text, "holds a NUL byte (0x00). Remove it.")}
            else {cells.text(column)}
        end"""

    def check(self, cells: CellReader, column: FileColumn, value: str) -> str:
        """SQL for the final value, given the name of the one that was read.

        Test for the odd cells, and leave the usual ones to `else`: DuckDB then passes a block
        with no odd cell through without copying it.
        """
        return value


@dataclass(frozen=True)
class Number(Field):
    """``letters`` and ``codes`` stand for missing. ``per_unit`` is 100 for returns in percent."""

    minimum: float = -1e300
    too_low: str = "is out of range. Fix the cell."
    letters: str = ""
    codes: tuple[float, ...] = ()
    per_unit: int | None = None
    sql_type = "double"

    def read(self, cells: CellReader, column: FileColumn) -> str:
        percent = self.per_unit / 100 if self.per_unit else None
        return cells.number(column, missing=self.letters, percent=percent)

    def check(self, cells: CellReader, column: FileColumn, value: str) -> str:
        is_code = f"{value} in ({', '.join(map(str, self.codes))})" if self.codes else "false"
        lowest = self.minimum * (self.per_unit or 1)
        is_odd = f"{value} not between {lowest} and 1e300"
        if any(code >= lowest for code in self.codes):
            is_odd += f" or {is_code}"
        refusal = cells.refusal(column, value, self.too_low)
        return f"""case
            when {is_odd} then if(isfinite({value}) and not {is_code}, {refusal}, null)
            else {value}{" / 100" if self.per_unit == 100 else ""}
        end"""


@dataclass(frozen=True)
class Whole(Field):
    is_key: bool = False

    @property
    def sql_type(self) -> str:  # type: ignore[override]
        return "bigint" if self.is_key else "integer"

    def read(self, cells: CellReader, column: FileColumn) -> str:
        return column.sql if column.is_integer else cells.number(column)

    def check(self, cells: CellReader, column: FileColumn, value: str) -> str:
        return f"""case
            when {value} = trunc({value}) and {value} between -1999999999 and 1999999999
                then {value}::{self.sql_type}
            when isfinite({value})
                then {cells.refusal(column, value, "is not a whole code. Fix the cell.")}
            else {cells.refusal(column, "''", _NEEDED) if self.is_key else "null"}
        end"""


@dataclass(frozen=True)
class Date(Field):
    """A spell's end ``is_open_ended``: it may be empty or far in the future."""

    is_open_ended: bool = False
    is_required: bool = True
    sql_type = "date"

    def read(self, cells: CellReader, column: FileColumn) -> str:
        return cells.date(column)

    def check(self, cells: CellReader, column: FileColumn, value: str) -> str:
        if self.is_open_ended:
            return f"least({value}, date '{LATEST}')"
        problem = f"is not a date from {EARLIEST.year} to {LATEST.year - 1}. Fix the cell."
        return f"""case
            when {value} >= date '{EARLIEST}' and {value} < date '{LATEST.year}-01-01' then {value}
            when {value} is not null then {cells.refusal(column, value, problem)}
            else {cells.refusal(column, "''", _NEEDED) if self.is_required else "null"}
        end"""


def without_excel_marks(text: str) -> str:
    """SQL that turns `'000001` or `="000001"`, which make Excel keep the zeros, into 000001."""
    return f"""regexp_replace({text}, $$^(?:'|=")(\\d\\w*)"?\\z$$, '\\1')"""


class Identifier(Field):
    """Text that every row needs. `10001.0` and `10,001` are 10001; `010001` and `1E5` stay."""

    def check(self, cells: CellReader, column: FileColumn, value: str) -> str:
        return f"""case
            when {value} is null then {cells.refusal(column, "''", _NEEDED)}
            when contains({value}, ',') and regexp_full_match({value}, '[1-9]\\d?\\d?(,\\d{{3}})+')
                then replace({value}, ',', '')
            when starts_with({value}, '''') or starts_with({value}, '="')
                then {without_excel_marks(value)}
            when ends_with({value}, '0') then regexp_replace({value}, '^(\\d+)[.,]0+$', '\\1')
            else {value}
        end"""


@dataclass(frozen=True)
class Flag(Field):
    """One of CIZ's codes. `N/A` is a value, not a missing one. The ``usual`` ones pass quickly."""

    usual: tuple[str, ...] = ("N/A",)
    pattern: str = "[A-Z0-9/]+"

    def listed(self, cells: CellReader, column: FileColumn | None) -> Field:
        """This field as an enum, if the column's few codes can all be checked beforehand."""
        codes = cells.all_texts(column, _MOST_CODES) if column else None
        if not codes or not all(re.fullmatch(self.pattern, code) for code in codes):
            return self
        return _Listed(f"enum({', '.join(map(literal, codes))})")

    def read(self, cells: CellReader, column: FileColumn) -> str:
        code = f"upper({cells.text(column)})"
        problem = "is not one of CRSP's codes. Fix the cell, or export the file again."
        return f"""case
            when {column.as_text} in ({", ".join(map(literal, self.usual))}) then {column.as_text}
            when regexp_full_match({code}, '{self.pattern}') then {code}
            when {code} not in ('.', 'NA', 'NAN') then {cells.refusal(column, column.sql, problem)}
        end"""


@dataclass(frozen=True)
class _Listed(Field):
    """Text that is known to be right. As an enum, it is copied and stored as small numbers."""

    sql_type: str

    def read(self, cells: CellReader, column: FileColumn) -> str:
        return f"try_cast({column.sql} as {self.sql_type})"  # `cast` is 7 times slower


class Truth(Field):
    sql_type = "boolean"

    def read(self, cells: CellReader, column: FileColumn) -> str:
        return cells.boolean(column)


Fields = Mapping[str, tuple[Field, FileColumn | None]]


def select(cells: CellReader, fields: Fields) -> str:
    """A query for the fields by name, and for `section`. A field with no column is null."""
    return _select(cells, fields, cells.rows, carried=["section"])


def select_stacked(
    cells: CellReader, keys: Fields, columns: Mapping[str, FileColumn], field: Field
) -> str:
    """A row for each cell of ``columns``: the ``keys``, the column's `name`, `value` and `section`.

    The cells are stacked first and then read as one column. An expression for each of 2,000
    columns would take DuckDB many seconds to plan.
    """
    cell, listed_cells = cells.stack(list(columns.values()), "cell", "column_name")
    _, names = cells.stack_texts(list(columns), "column_name")
    keyed = _select(
        cells,
        keys,
        f"(select *, {listed_cells} as cells from {cells.rows})",
        ["cells", "section", *_PLACE],
    )
    stacked = f"""(
        select * exclude cells, unnest(cells) as cell, unnest({names}) as column_name
        from ({keyed})
    )"""
    carried = [*(f'"{name}"' for name in keys), "column_name", "section"]
    values = _select(cells, {"value": (field, cell)}, stacked, carried)
    return f"select * rename (column_name as name) from ({values})"


def _select(cells: CellReader, fields: Fields, rows: str, carried: Sequence[str]) -> str:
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
    passed = dict.fromkeys([*carried, *_PLACE])
    return (
        f"select {', '.join([*checked, *carried])} "
        f"from (select {', '.join([*read, *passed])} from {rows})"
    )
