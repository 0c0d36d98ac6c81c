"""Count what a file of raw rows holds. Every check of a load shares these counts.

A year of stocks is read twice at most: once by stock, and once by date.
"""

import hashlib
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from capaxis._ingest.base.relations import columns_of, read_raw
from capaxis._ingest.base.shapes import STOCK_SHAPES, date_column_of
from capaxis._ingest.base.workspace import Workspace
from capaxis._store.raw import RAW_TABLES


@dataclass(frozen=True)
class Summary:
    """``sums`` is a table with each `owner` (the first key column) and the `total` of its hashes.

    Only the tables of stock rows have ``stock_months``, and ``repeats`` of a stock and a date.
    """

    checksum: str
    rows: int
    first_date: str | None
    last_date: str | None
    sums: str
    stock_months: int
    repeats: int


class Tally(NamedTuple):
    """The stock rows of one date that are of one kind, and how many of them have each value."""

    day: date
    is_last: bool  # marked as the stock's delisting
    is_delisting: bool  # a row that holds only the delisting, as a daily one does
    is_blank: bool
    rows: int
    ret: int
    retx: int
    either_return: int
    price: int
    volume: int
    cap: int
    sum_of_log_caps: float


class Census:
    """Files never change, so each is counted once."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._summaries: dict[Path, Summary] = {}
        self._tallies: dict[Path, list[Tally]] = {}

    def summary(self, table: str, path: Path) -> Summary:
        if path not in self._summaries:
            sums = self.workspace.keep(_by_owner(table, path))
            count, total, first, last, months, repeats = self.workspace.row(
                f"""select coalesce(sum(n), 0), sum(total), min(first_day)::varchar,
                    max(last_day)::varchar, coalesce(sum(months), 0), coalesce(sum(repeats), 0)
                from {sums}"""
            )
            checksum = hashlib.sha256(f"{count} {total}".encode()).hexdigest()[:24]
            self._summaries[path] = Summary(checksum, count, first, last, sums, months, repeats)
        return self._summaries[path]

    def tallies(self, table: str, path: Path) -> list[Tally]:
        if path not in self._tallies:
            shape = STOCK_SHAPES[table]
            rows = self.workspace.rows(
                f"""select day, is_last, is_last and {shape.frequency == "daily"}, is_blank,
                    count(*), count(ret), count(retx), count(coalesce(ret, retx)), count(price),
                    count(volume), count(cap), coalesce(sum(ln(cap)), 0)
                from (
                    select {shape.date} as day, {shape.marks_delisting} as is_last,
                        {shape.is_blank} as is_blank, {shape.ret} as ret, {shape.retx} as retx,
                        {shape.price} as price, {shape.volume} as volume, {shape.cap} as cap
                    from {read_raw(table, path)}
                ) group by day, is_last, is_blank"""
            )
            self._tallies[path] = [Tally(*row) for row in rows]
        return self._tallies[path]


def _by_owner(table: str, path: Path) -> str:
    day = date_column_of(table) or "null"
    month, repeats = "null", "0"
    if table in STOCK_SHAPES:
        # Each day of the month sets one bit, so a repeated date leaves fewer bits than rows.
        month, repeats = f"month({day})", f"count(*) - bit_count(bit_or(1::bigint << day({day})))"
    return f"""
        select owner, sum(n) as n, sum(total) as total, min(first_day) as first_day,
            max(last_day) as last_day, count(month) as months, sum(repeats) as repeats
        from (
            select {RAW_TABLES[table].key[0]} as owner, {month} as month, count(*) as n,
                sum(hash({columns_of(table)})) as total, min({day}) as first_day,
                max({day}) as last_day, {repeats} as repeats
            from {read_raw(table, path)} group by 1, 2
        ) group by owner"""
