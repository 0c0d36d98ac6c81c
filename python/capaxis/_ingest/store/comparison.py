"""A load's rows beside the stored ones: how they differ, and what a merge makes of them.

Stocks, delistings, axes, factors and portfolios all pass through here. A merge adds and changes,
and removes nothing. Only --mode replace removes. With no mode a load merges, unless it could as
well be a new export.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date

from capaxis._ingest.base.account import Changes, Journal, printable
from capaxis._ingest.base.workspace import Workspace
from capaxis._text import counted
from capaxis.errors import InputError


class NeedsModeError(InputError):
    """A load could be a correction or a new export. `load` adds the command for each."""


@dataclass(frozen=True)
class Comparison:
    """Numbers of rows, except for ``blanks``. A load's "own dates" are those that it has."""

    added: int = 0
    shared: int = 0
    changed: int = 0  # by a merge
    differing: int = 0  # and so changed by a replacement
    blanks: int = 0  # cells that are blank in the load, and have a stored value
    lacking: int = 0  # stored on the load's own dates, and not in the load
    skipped: int = 0  # stored on dates that lie between the load's own
    strangers: int = 0  # added on stored dates, under identifiers that are not stored
    leftover_dates: tuple[date, ...] = ()  # on which a merge keeps something of what is stored
    first_blank: str = ""
    first_lacking: str = ""
    first_skipped: str = ""

    def __add__(self, other: "Comparison") -> "Comparison":
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))
        return Comparison(*((a or b) if isinstance(a, str) else a + b for a, b in pairs))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Pairing:
    """Two relations with the same columns, and one row for each ``key``."""

    old: str
    new: str
    key: Sequence[str]
    values: Sequence[str]
    date: str
    member: str | None = None  # SQL that names a row among those of its date, such as its stock
    absent: Collection[str] = ()  # values for which the load's files have no column
    zero_is_blank: Collection[str] = ()
    derived: Mapping[str, str] = field(default_factory=dict)  # for absent values that follow others

    def merged(self, *, only_new: bool = False) -> str:
        """A relation of the rows after a merge, or of just those that the load has."""
        values = (f"{self._merged(name)} as {name}" for name in self.values)
        key = ", ".join(self.key)
        return f"""(select {key}, {", ".join(values)} from {self.new} as new
            {"left" if only_new else "full"} join {self.old} as old using ({key}))"""

    def compare(
        self, workspace: Workspace, *, family: str = "''", is_own_date: str = "n_new > 0"
    ) -> dict[str, Comparison]:
        """A comparison for each ``family`` of rows. ``is_own_date`` is SQL over `day`."""
        old, new = (
            f"(select *, {family} as family, {self.member or 'null'} as member from {rows})"
            for rows in (self.old, self.new)
        )
        blanks = {name: self._is_blank(name) for name in self.values if name not in self.absent}
        count_blanks = " + ".join(f"({test})::int" for test in blanks.values()) or "0"
        a_blank = ", ".join(f"if({test}, '{name}', null)" for name, test in blanks.items())
        is_shared = "is_old and is_new"
        rows = workspace.rows(
            f"""with pairs as (
                select coalesce(new.family, old.family) as family,
                    coalesce(new.member, old.member) as member,
                    coalesce(new.{self.date}, old.{self.date}) as day,
                    old.family is not null as is_old, new.family is not null as is_new,
                    {self._differs(self._merged_row, "old")} as is_changed,
                    {self._differs(self._merged_row, "new")} as is_completed,
                    {self._differs(self._row("new"), "old")} as is_different,
                    {count_blanks} as blanks, coalesce({a_blank or "null"}) as blank
                from {old} as old full join {new} as new using ({", ".join(self.key)})
            ),
            members as (select distinct family, member, true as is_known from {old}),
            days as (
                select family, day,
                    count(*) filter (is_old) as n_old, count(*) filter (is_new) as n_new,
                    count(*) filter ({is_shared}) as shared,
                    count(*) filter ({is_shared} and is_changed) as changed,
                    count(*) filter ({is_shared} and is_different) as differing,
                    sum(if({is_shared}, blanks, 0)) as blanks,
                    count(member) filter (is_known is null) as strangers,
                    bool_or(is_old and (is_completed or not is_new)) as has_leftovers,
                    min(concat_ws(' of ', blank, member)) filter ({is_shared} and blanks > 0)
                        as blank,
                    min(member) filter (not is_new) as absentee
                from pairs left join members using (family, member) group by family, day
            ),
            placed as (
                select *, n_old - shared as lacking,
                    not is_own and day > min(if(is_own, day, null)) over (partition by family)
                        and day < max(if(is_own, day, null)) over (partition by family)
                        as is_skipped
                from (select *, {is_own_date} as is_own from days)
            )
            select family, sum(n_new - shared), sum(shared), sum(changed), sum(differing),
                sum(blanks), sum(if(is_own, lacking, 0)), sum(if(is_skipped, lacking, 0)),
                sum(if(n_old > 0, strangers, 0)), list(day) filter (has_leftovers),
                arg_min(blank || ' on ' || day, day),
                arg_min(concat_ws(' on ', absentee, day), day) filter (is_own and lacking > 0),
                min(day::varchar) filter (is_skipped and lacking > 0)
            from placed group by family order by family"""
        )
        return {
            row[0]: Comparison(*row[1:9], tuple(row[9] or ()), *(text or "" for text in row[10:]))  # type: ignore[call-arg]
            for row in rows
        }

    def _merged(self, name: str) -> str:
        if name in self.absent:
            kept = self.derived.get(name, f"old.{name}")
            return f"if(old.{self.key[0]} is null, new.{name}, {kept})"
        return f"if({self._is_blank(name)}, old.{name}, coalesce(new.{name}, old.{name}))"

    def _is_blank(self, name: str) -> str:
        if name in self.zero_is_blank:
            return f"(coalesce(new.{name}, 0) = 0 and coalesce(old.{name}, 0) <> 0)"
        return f"(new.{name} is null and old.{name} is not null)"

    @property
    def _merged_row(self) -> list[str]:
        return [self._merged(name) for name in self.values]

    def _row(self, side: str) -> list[str]:
        return [f"{side}.{name}" for name in self.values]

    def _differs(self, row: Sequence[str], side: str) -> str:
        return " or ".join(
            f"({a} is distinct from {b})" for a, b in zip(row, self._row(side), strict=True)
        )


def keeping_the_dividend(ret: str, retx: str) -> dict[str, str]:
    """For `Pairing.derived`: the return without dividends moves as the corrected return does."""
    moved = f"old.{retx} + new.{ret} - old.{ret}"
    return {retx: f"if(new.{ret} <> old.{ret} and {moved} >= -1, {moved}, old.{retx})"}


def require_mode(
    found: Comparison, what: str, *, replaced: int, is_other_series: bool = False
) -> None:
    """Refuse a load with no mode that could be a new export of ``what``, such as "stock-days".

    ``replaced`` is how many stored rows --mode replace would remove.
    """
    stored = found.shared + found.lacking
    faults = []
    if found.lacking:
        faults.append(f"lacks {found.lacking:,} of them, such as {found.first_lacking}")
    if found.blanks:
        faults.append(
            f"is blank in {counted(found.blanks, 'cell')} with a stored value, such as "
            f"{found.first_blank}"
        )
    if faults and (found.shared > stored / 2 or is_other_series):
        evidence = f"It has {found.shared:,} of the {stored:,} stored {what} on its dates, but "
        evidence += ", and ".join(faults)
    elif found.lacking and found.strangers > stored / 2:
        evidence = (
            f"It lacks {found.lacking:,} of the {stored:,} stored {what} on its dates, such as "
            f"{found.first_lacking}, and brings {found.strangers:,} under other identifiers. If "
            "those are the same ones spelt anew, a merge would count each twice"
        )
    else:
        return
    raise NeedsModeError(
        printable(
            f"Nothing was stored, because this load could be a correction or a new export. "
            f"{evidence}. A merge keeps all that is stored; a replacement would "
            + (f"remove {replaced:,} stored {what}." if replaced else "empty those cells.")
        )
    )


def report_merge(found: Comparison, noun: str, journal: Journal, *, of: str = "") -> None:
    """``noun`` is plural, such as "factor returns", and ``of`` names one series among them."""
    journal.count(noun, Changes(found.added, found.changed))
    what = f"stored {noun}{of}"
    kept = (
        found.blanks
        and f"Kept the stored value of {counted(found.blanks, 'blank cell')}, such as "
        f"{found.first_blank}.",
        found.lacking and f"Kept {found.lacking:,} other {what} on this load's dates.",
        0 < found.skipped < found.shared
        and f"Kept {found.skipped:,} {what} on dates that this load skips, such as "
        f"{found.first_skipped}. To remove such dates, load a whole export with --mode replace.",
    )
    journal.lines += [printable(line) for line in kept if line]


def report_replacement(
    found: Comparison, noun: str, journal: Journal, *, removed: int, of: str = ""
) -> None:
    journal.count(noun, Changes(found.added, found.differing, removed))
    losses = []
    if removed:
        example = found.first_lacking or found.first_skipped
        losses.append(f"removed {removed:,} stored {noun}{of}{_such_as(example)}")
    if found.blanks:
        cells = counted(found.blanks, "stored value")
        losses.append(f"emptied {cells}{_such_as(found.first_blank)}")
    if losses:
        journal.warnings.append(
            printable(f"This load {', and '.join(losses)}. To take it back, run `capaxis undo`.")
        )


def _such_as(example: str) -> str:
    return f", such as {example}" if example else ""
