"""Build the SQL that turns one table's cells into typed values, and explain its refusals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from capaxis._ingest.account import quoted
from capaxis._ingest.cells.dates import EARLIEST, LATEST, read_dates
from capaxis._ingest.cells.numbers import (
    MISSING_WORDS,
    decimal_mark_of,
    is_missing,
    marks_that_fit,
    number_sql,
)
from capaxis._ingest.files.table import Table
from capaxis._ingest.limits import MAX_DISTINCT_DATES
from capaxis._ingest.options import LoadOptions
from capaxis._ingest.workspace import Workspace
from capaxis.errors import InputError

_SAMPLE_ROWS = 1_000
_NUMERIC_TYPE = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL\(.*\)")
_REFUSAL = re.compile(r"capaxis\|(\d+)\|(.*?)\|(.*)\|capaxis", re.DOTALL)
_MISSING = ", ".join(f"'{word}'" for word in MISSING_WORDS)


@dataclass(frozen=True)
class Column:
    """A column of the file, or an expression over them. ``name`` is for messages."""

    name: str
    sql: str
    sql_type: str

    @property
    def is_numeric(self) -> bool:
        return bool(_NUMERIC_TYPE.fullmatch(self.sql_type))

    @property
    def is_temporal(self) -> bool:
        return self.sql_type.startswith(("DATE", "TIMESTAMP"))

    @property
    def as_text(self) -> str:
        return self.sql if self.sql_type == "VARCHAR" else f"({self.sql})::varchar"


class CellReader:
    """Gives SQL for a column as a number, a date, a text or a truth value.

    A cell that is none stops the query through `error()`, so a good file is read only once.
    """

    def __init__(self, table: Table, workspace: Workspace, options: LoadOptions) -> None:
        self.header, self.workspace, self.options = table.header, workspace, options
        self.notes = list(table.notes)
        self.rows = table.relation
        self.columns = [
            Column(name or f"column {position + 1}", f"c{position}", sql_type)
            for position, (name, sql_type) in enumerate(
                zip(self.header.names, table.types, strict=True)
            )
        ]
        self.has_month_dates = False
        self._complaints: list[tuple[str, str]] = []
        self._dates: dict[Column, str] = {}
        self._samples: dict[Column, list[str]] = {}
        self._first_rows = f"select * from {table.relation} limit {_SAMPLE_ROWS}"

    def find(self, *spellings: str) -> Column | None:
        position = self.header.find(*spellings)
        return None if position is None else self.columns[position]

    def derive(self, name: str, sql: str) -> Column:
        described = self.workspace.row(f"describe select {sql} from {self.rows}")
        return Column(name, f"({sql})", described[1])

    def keep_rows(self, condition: str) -> None:
        self.rows = f"(select * from {self.rows} where {condition})"

    def sample(self, column: Column) -> list[str]:
        """The column's distinct texts near the top of the file, missing values aside."""
        if column not in self._samples:
            texts = self.workspace.values(
                f"select distinct try({column.as_text}) from {self._sample}"
            )
            self._samples[column] = sorted(text for text in texts if text and not is_missing(text))
        return self._samples[column]

    def refusal(self, column: Column, value: str, problem: str) -> str:
        """SQL that stops the query, for `explain` to say that ``value`` has this ``problem``."""
        self._complaints.append((column.name, problem))
        return (
            f"error(concat('capaxis|{len(self._complaints) - 1}|', place, '|', "
            f"left(({value})::varchar, 100), '|capaxis'))"
        )

    def explain(self, error: Exception) -> InputError | None:
        """The message for an error that a `refusal` raised."""
        found = _REFUSAL.search(str(error))
        if not found:
            return None
        column, problem = self._complaints[int(found[1])]
        where = ", ".join(filter(None, [self.header.file_name, found[2]]))
        value = quoted(found[3]) if found[3] else "an empty cell"
        return InputError(f"{where}: {value} in {quoted(column)} {problem}")

    def number(
        self, column: Column, *, missing: Sequence[str] = (), percent: float | None = None
    ) -> str:
        """A double, which may be NaN or infinite. ``percent`` is the value of "1%", if any."""
        if column.sql_type == "FLOAT":  # 0.1, and not 0.10000000149
            return f"{column.as_text}::double"
        if column.is_numeric:
            return f"{column.sql}::double"
        problem = (
            "is not a number. Mend the cell, or empty it if the value is missing. "
            "(--decimal point|comma sets the decimal mark.)"
        )
        if percent is None and any("%" in text for text in self.sample(column)):
            problem = "is not a plain number. In --map, write replace(COLUMN, '%', '')::double."
        otherwise = self.refusal(column, column.sql, problem)
        mark = self._decimal_mark(column)
        return number_sql(
            column.as_text, mark, missing=missing, percent=percent, otherwise=otherwise
        )

    def text(self, column: Column) -> str:
        """Trimmed, and null only if empty: `NA` is a ticker."""
        if column.is_numeric:
            return f"nullif(regexp_replace({column.as_text}, '\\.0+$', ''), 'nan')"
        return f"nullif(trim({column.as_text}), '')"

    def boolean(self, column: Column) -> str:
        if column.sql_type == "BOOLEAN":
            return column.sql
        word = f"upper(trim({column.as_text}))"
        problem = "is neither true nor false. Use true/false, yes/no or 1/0, or a comparison."
        return f"""case
            when {word} in ('TRUE', 'T', 'YES', 'Y', '1', '1.0') then true
            when {word} in ('FALSE', 'F', 'NO', 'N', '0', '0.0') then false
            when {word} not in ({_MISSING}) then {self.refusal(column, column.sql, problem)}
        end"""

    def date(self, column: Column) -> str:
        """A date, of any year. A month is its first day, and sets `has_month_dates`."""
        if column not in self._dates:
            self.settle_dates([column])
        return self._dates[column]

    def settle_dates(self, columns: Sequence[Column]) -> None:
        """Choose one reading for these columns together, from all their rows."""
        undecided = []
        for column in columns:
            if column.is_temporal:
                self._dates[column] = f"{column.sql}::date"
            elif cast := self._year_first_cast(column):
                self._dates[column] = self._date_or_refusal(column, cast, None)
            else:
                undecided.append(column)
        if undecided:
            self._look_dates_up(undecided)

    def _year_first_cast(self, column: Column) -> str | None:
        """The two spellings of large exports need no second pass, as no other reading fits them."""
        sample = self.sample(column)
        if sample and all(re.fullmatch(r"\d{4}-\d\d-\d\d", text) for text in sample):
            return f"try_cast({column.as_text} as date)"
        if sample and all(re.fullmatch(r"\d{8}", text) for text in sample):
            text = column.as_text
            return f"if(strlen({text}) = 8, try_strptime({text}, '%Y%m%d')::date, null)"
        return None

    def _look_dates_up(self, columns: Sequence[Column]) -> None:
        name, workspace = self.header.file_name, self.workspace
        texts = workspace.values(
            f"select distinct unnest([{', '.join(column.as_text for column in columns)}]) "
            f"from {self.rows} limit {MAX_DISTINCT_DATES + 1}"
        )
        if len(texts) > MAX_DISTINCT_DATES:
            raise InputError(
                f"{name} has over {MAX_DISTINCT_DATES:,} different dates in "
                f"{quoted(columns[0].name)}, which is the limit. Give days, without times."
            )
        reading = read_dates([text for text in texts if text], self.options.date_format, name)
        if reading.date_format:
            self.notes.append(f"read dates as {reading.date_format}")
        self.has_month_dates |= any(day.is_month for day in reading.days.values())

        # An enum finds a text's position by hashing, with no join in the caller's query.
        lookup = workspace.new_name("dates")
        days = {"": None} | {text: day.first for text, day in reading.days.items()}
        workspace.run(f"set variable {lookup} = ?::date[]", list(days.values()))
        workspace.run(f"set variable {lookup}_texts = ?::varchar[]", list(days))
        workspace.run(
            f"create type {lookup} as enum (select unnest(getvariable('{lookup}_texts')))"
        )
        for column in columns:
            position = f"enum_code(try_cast({column.as_text} as {lookup}))::bigint + 1"
            cast = f"getvariable('{lookup}')[{position}]"
            self._dates[column] = self._date_or_refusal(column, cast, reading.date_format)

    def _date_or_refusal(self, column: Column, cast: str, date_format: str | None) -> str:
        problem = (
            f"is not a date from {EARLIEST.year} to {LATEST.year} that is written like the file's "
            f"others{f' ({date_format})' if date_format else ''}. Write all dates as YYYY-MM-DD."
        )
        return f"""coalesce({cast}, case
            when upper(trim({column.as_text})) not in ({_MISSING})
            then {self.refusal(column, column.sql, problem)}
        end)"""

    def _decimal_mark(self, column: Column) -> str | None:
        """A cell that the chosen mark does not fit is refused, so a sample may choose."""
        sample = self.sample(column)
        mark = self.options.decimal or decimal_mark_of(sample) or self._decimal_mark_of_file
        # "1.234" is an ordinary number, except where semicolons hint at decimal commas.
        doubtful = "[.,]" if self.header.delimiter == ";" else ","
        unsettled = [text for text in sample if re.search(doubtful, text) and marks_that_fit(text)]
        if mark is None and unsettled:
            raise InputError(
                f"{self.header.file_name}: {quoted(unsettled[0])} in {quoted(column.name)} is "
                "ambiguous, as its mark could part thousands or decimals. "
                "Give --decimal point or --decimal comma."
            )
        return mark

    @cached_property
    def _decimal_mark_of_file(self) -> str | None:
        texts = [column for column in self.columns if column.sql_type == "VARCHAR"]
        return decimal_mark_of(text for column in texts for text in self.sample(column))

    @cached_property
    def _sample(self) -> str:
        return self.workspace.keep(self._first_rows)
