"""Build the SQL that turns one table's cells into typed values, and explain its refusals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from capaxis._ingest.base.account import quoted
from capaxis._ingest.base.limits import MAX_CELL_CHARACTERS, MAX_DISTINCT_DATES
from capaxis._ingest.base.options import LoadOptions
from capaxis._ingest.base.workspace import Workspace
from capaxis._ingest.read.cells import midnights
from capaxis._ingest.read.cells.dates import EARLIEST, LATEST, YEAR_LAST, read_dates
from capaxis._ingest.read.cells.numbers import (
    decimal_mark_of,
    is_missing,
    is_missing_sql,
    marks_that_fit,
    number_sql,
)
from capaxis._ingest.read.table import SheetRows
from capaxis.errors import InputError

_SAMPLE_ROWS, _SAMPLE_CELLS = 1_000, 100_000
_STACKED_SAMPLE = 10_000
_NUMERIC_TYPE = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT|DECIMAL\(.*\)")
_REFUSAL = re.compile(r"capaxis\|(\d+)\|(.*?)\|name\|(.*?)\|value\|(.*)\|capaxis", re.DOTALL)


@dataclass(frozen=True)
class FileColumn:
    """A column of the file, or an expression over them. ``name`` is for messages."""

    name: str
    sql: str
    sql_type: str
    name_sql: str | None = None  # in place of the name, where it differs from row to row

    @property
    def is_numeric(self) -> bool:
        return bool(_NUMERIC_TYPE.fullmatch(self.sql_type))

    @property
    def is_integer(self) -> bool:
        return self.sql_type in ("INTEGER", "BIGINT")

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

    def __init__(self, table: SheetRows, workspace: Workspace, options: LoadOptions) -> None:
        self.header, self.workspace, self.options = table.header, workspace, options
        self.notes = list(table.notes)
        self.notices: list[str] = []  # of guesses that the user should check
        self.rows, self._place, self.is_columnar = table.relation, table.place, table.is_columnar
        self.columns = [
            FileColumn(name or f"column {position + 1}", f"c{position}", sql_type)
            for position, (name, sql_type) in enumerate(
                zip(self.header.names, table.types, strict=True)
            )
        ]
        self.has_month_dates = False
        self.incomplete: str | None = None  # names the columns that only a correction may lack
        self._complaints: list[tuple[str, str]] = []
        self._dates: dict[FileColumn, str] = {}
        self._samples: dict[FileColumn, list[str]] = {}
        sampled = min(_SAMPLE_ROWS, max(_SAMPLE_CELLS // len(self.columns), 10))
        self._first_rows = f"(select * from {table.relation} limit {sampled})"

    def find(self, *spellings: str) -> FileColumn | None:
        position = self.header.find(*spellings)
        return None if position is None else self.columns[position]

    def derive(self, name: str, sql: str) -> FileColumn:
        described = self.workspace.row(f"describe select {sql} from {self.rows}")
        return FileColumn(name, f"({sql})", described[1])

    def keep_rows(self, condition: str) -> None:
        self.rows = f"(select * from {self.rows} where {condition})"

    def sample(self, column: FileColumn) -> list[str]:
        """The column's distinct texts near the top of the file, missing values aside."""
        if column not in self._samples:
            if column.sql in self._first_texts:
                texts = set(self._first_texts[column.sql])
            elif "error(" in column.sql:  # `try` cannot hold a refusal
                query = f"select {column.as_text} from {self.rows} limit {_SAMPLE_ROWS}"
                texts = set(self.workspace.values(query))
            else:
                query = f"select try({column.as_text}) from {self._sample}"
                texts = set(self.workspace.values(query))
            self._samples[column] = sorted(text for text in texts if text and not is_missing(text))
        return self._samples[column]

    def all_texts(self, column: FileColumn, most: int) -> list[str] | None:
        """The column's distinct texts, if it has few and they cost little to find."""
        if not self.is_columnar or column.sql_type != "VARCHAR":
            return None
        texts = self.workspace.values(f"select distinct {column.sql} from {self.rows} limit {most}")
        return sorted(text for text in texts if text is not None) if len(texts) < most else None

    def stack(
        self, columns: Sequence[FileColumn], sql: str, name_sql: str
    ) -> tuple[FileColumn, str]:
        """One column, ``sql``, for the cells of many; and SQL for a list of those cells."""
        is_plain = all(column.is_numeric and column.sql_type != "FLOAT" for column in columns)
        stacked = FileColumn("", sql, "DOUBLE" if is_plain else "VARCHAR", name_sql)
        each = _STACKED_SAMPLE // len(columns) + 1
        samples = [] if is_plain else map(self.sample, columns)
        self._samples[stacked] = [t for texts in samples for t in texts[:: len(texts) // each + 1]]
        cells = (f"{column.sql}::double" if is_plain else column.as_text for column in columns)
        return stacked, f"[{', '.join(cells)}]"

    def stack_texts(self, texts: Sequence[str], sql: str) -> tuple[FileColumn, str]:
        """As `stack`, for texts of the header."""
        stacked, variable = (
            FileColumn("the header", sql, "VARCHAR"),
            self.workspace.new_name("texts"),
        )
        self.workspace.run(f"set variable {variable} = ?::varchar[]", list(texts))
        self._samples[stacked] = list(texts)
        return stacked, f"getvariable('{variable}')"

    def refusal(self, column: FileColumn, value: str, problem: str) -> str:
        """SQL that stops the query, for `explain` to say that ``value`` has this ``problem``."""
        self._complaints.append((column.name, problem))
        return (
            f"error(concat('capaxis|{len(self._complaints) - 1}|', {self._place}, '|name|', "
            f"{column.name_sql or 'null'}, '|value|', "
            f"left(({value})::varchar, 100), '|capaxis'))"
        )

    def explain(self, error: Exception) -> InputError | None:
        """The message for an error that a `refusal` raised."""
        found = _REFUSAL.search(str(error))
        if not found:
            return None
        column, problem = self._complaints[int(found[1])]
        where = ", ".join(filter(None, [self.header.file_name, found[2]]))
        value = quoted(found[4]) if found[4] else "an empty cell"
        return InputError(f"{where}: {value} in {quoted(found[3] or column)} {problem}")

    def number(
        self, column: FileColumn, *, missing: Sequence[str] = (), percent: float | None = None
    ) -> str:
        """A double, which may be NaN or infinite. ``percent`` is the value of "1%", if any."""
        if column.sql_type == "FLOAT":  # 0.1, and not 0.10000000149
            return f"{column.as_text}::double"
        if column.is_numeric:
            return f"{column.sql}::double"
        mark = self._decimal_mark(column)
        otherwise = self.refusal(column, column.sql, self._why_no_number(column, mark, percent))
        return number_sql(
            column.as_text, mark, missing=missing, percent=percent, otherwise=otherwise
        )

    def text(self, column: FileColumn) -> str:
        """Trimmed, and null only if empty: `NA` is a ticker."""
        if column.is_integer:
            return column.as_text
        if column.is_numeric:
            return f"nullif(regexp_replace({column.as_text}, '\\.0+$', ''), 'nan')"
        return f"nullif(trim({column.as_text}), '')"

    def boolean(self, column: FileColumn) -> str:
        if column.sql_type == "BOOLEAN":
            return column.sql
        word = f"upper(trim({column.as_text}))"
        problem = "is neither true nor false. Use true/false, yes/no or 1/0, or a comparison."
        return f"""case
            when {word} in ('TRUE', 'T', 'YES', 'Y', '1', '1.0') then true
            when {word} in ('FALSE', 'F', 'NO', 'N', '0', '0.0') then false
            when not {is_missing_sql(word)} then {self.refusal(column, column.sql, problem)}
        end"""

    def date(self, column: FileColumn) -> str:
        """A date, of any year. A month is its first day, and sets `has_month_dates`."""
        if column not in self._dates:
            self.settle_dates([column])
        return self._dates[column]

    def settle_dates(self, columns: Sequence[FileColumn]) -> None:
        """Choose one reading for these columns together, from all their rows."""
        undecided = []
        for column in columns:
            if column.is_temporal and not self._may_be_a_day_early(column):
                self._dates[column] = f"{column.sql}::date"
            elif cast := self._year_first_cast(column):
                self._dates[column] = self._date_or_refusal(column, cast, None)
            else:
                undecided.append(column)
        if undecided:
            self._look_dates_up(undecided)

    def _why_no_number(self, column: FileColumn, mark: str | None, percent: float | None) -> str:
        if percent is None and any("%" in text for text in self.sample(column)):
            if self.options.map:
                return "is not a plain number. In --map, write replace(COLUMN, '%', '')::double."
            return "is not a plain number. Remove the percent signs from the column."
        problem = "is not a number. Fix the cell, or empty it if the value is missing."
        if self.options.decimal:
            return f"{problem} Or check --decimal {mark}, which holds for every file of the call."
        if mark:
            return f"{problem} The file's other numbers have a decimal {mark}."
        return f"{problem} If it has a comma, give --decimal point or --decimal comma."

    def _may_be_a_day_early(self, column: FileColumn) -> bool:
        is_own_timestamp = column.sql_type != "DATE" and column in self.columns
        return is_own_timestamp and midnights.has_late_times(self.sample(column))

    def _year_first_cast(self, column: FileColumn) -> str | None:
        """The two spellings of large exports need no second pass, as no other reading fits them."""
        sample = self.sample(column)
        if sample and all(re.fullmatch(r"\d{4}-\d\d-\d\d", text) for text in sample):
            return f"try_cast({column.as_text} as date)"
        if sample and all(re.fullmatch(r"\d{8}", t) and not YEAR_LAST.match(t) for t in sample):
            text = column.as_text
            return f"if(strlen({text}) = 8, try_strptime({text}, '%Y%m%d')::date, null)"
        return None

    def _look_dates_up(self, columns: Sequence[FileColumn]) -> None:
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
        meant, notice = midnights.settle(reading.days, self.options.date_format, name)
        self.notices += [notice] if notice else []

        # An enum finds a text's position by hashing, with no join in the caller's query.
        lookup = workspace.new_name("dates")
        days = {"": None} | {text: day.first for text, day in meant.items()}
        workspace.run(f"set variable {lookup} = ?::date[]", list(days.values()))
        workspace.run(f"set variable {lookup}_texts = ?::varchar[]", list(days))
        workspace.run(
            f"create type {lookup} as enum (select unnest(getvariable('{lookup}_texts')))"
        )
        for column in columns:
            position = f"enum_code(try_cast({column.as_text} as {lookup}))::bigint + 1"
            cast = f"getvariable('{lookup}')[{position}]"
            self._dates[column] = self._date_or_refusal(column, cast, reading.date_format)

    def _date_or_refusal(self, column: FileColumn, cast: str, date_format: str | None) -> str:
        problem = (
            f"is not a date from {EARLIEST.year} to {LATEST.year} that is written like the file's "
            f"others{f' ({date_format})' if date_format else ''}. Write all dates as YYYY-MM-DD."
        )
        return f"""coalesce({cast}, case
            when not {is_missing_sql(f"trim({column.as_text})")}
            then {self.refusal(column, column.sql, problem)}
        end)"""

    def _decimal_mark(self, column: FileColumn) -> str | None:
        """A cell that the chosen mark does not fit is refused, so a sample may choose."""
        sample = self.sample(column)
        mark = self.options.decimal or decimal_mark_of(sample) or self._decimal_mark_of_file
        # "1.234" is an ordinary number, except where semicolons hint at decimal commas.
        doubtful = "[.,]" if self.header.delimiter == ";" else ","
        unsettled = [text for text in sample if re.search(doubtful, text) and marks_that_fit(text)]
        if mark is None and unsettled:
            within = f" in {quoted(column.name)}" if column.name else ""
            raise InputError(
                f"{self.header.file_name}: {quoted(unsettled[0])}{within} is "
                "ambiguous, as its mark could separate thousands or decimals. "
                "Give --decimal point or --decimal comma."
            )
        return mark

    @cached_property
    def _decimal_mark_of_file(self) -> str | None:
        texts = [column for column in self.columns if column.sql_type == "VARCHAR"]
        return decimal_mark_of(text for column in texts for text in self.sample(column))

    @cached_property
    def _first_texts(self) -> dict[str, list[str | None]]:
        """The first cells of all the file's own columns, from one query."""
        texts = ", ".join(f"left({c.as_text}, {MAX_CELL_CHARACTERS})" for c in self.columns)
        rows = self.workspace.values(f"select [{texts}] from {self._first_rows}")
        return {column.sql: [row[n] for row in rows] for n, column in enumerate(self.columns)}

    @cached_property
    def _sample(self) -> str:
        return self.workspace.keep(f"from {self._first_rows}")
