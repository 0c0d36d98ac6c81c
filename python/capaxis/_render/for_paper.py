"""A table as it goes into a user's paper: their columns and names, and no word about capaxis."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from capaxis._render.tables import Column, Table
from capaxis._text import split_code
from capaxis.errors import InputError


class Aside(str):
    """A note for whoever runs capaxis, which the readers of their paper must not see."""


def without_asides(notes: Iterable[str]) -> list[str]:
    """The sentences that LaTeX prints. One that cites a `command` or an --option is an aside."""
    kept = (note for note in notes if not isinstance(note, Aside))
    sentences = (sentence for note in kept for sentence in re.split(r"(?<=[.?]) (?![a-z]+ )", note))
    return [sentence for sentence in sentences if len(split_code(sentence)) == 1]


def naming_shin(text: str) -> str:
    """In a user's paper, "the paper" would be their own."""
    return re.sub(r"\b[Tt]he paper\b", "Shin", text)


def tables_named(tables: Sequence[Table], names: str | Sequence[str]) -> list[Table]:
    known = {table.name: table for table in tables}
    wanted = _as_list(names)
    if unknown := [name for name in wanted or [""] if name not in known]:
        choices = "; ".join(f"{table.name} ({table.title})" for table in tables)
        raise InputError(f"This result has no table {unknown[0]!r}. Choose from: {choices}.")
    return [known[name] for name in wanted]


def with_columns(table: Table, names: str | Sequence[str]) -> Table:
    """A column goes by its heading or its field. A run of like columns also goes by their field."""

    def names_of(column: Column) -> set[str]:
        return {
            column.heading,
            column.field,
            column.spread.value if column.spread else column.field,
        }

    chosen: list[Column] = []
    for name in _as_list(names) or [""]:
        if not (found := [column for column in table.columns if name in names_of(column)]):
            choices = ", ".join(
                repr(own.heading) if own.spread else f"{own.field} ({own.heading})"
                for own in table.columns
            )
            raise InputError(
                f"The table {table.name} has no column {name!r}. Choose from: {choices}."
            )
        chosen += found
    return replace(table, columns=tuple(chosen))


def relabelled(table: Table, labels: Mapping[str, str]) -> Table:
    """Each name is replaced wherever it stands whole, in one pass. Unused names are no error."""
    if not (
        isinstance(labels, Mapping)
        and all(name and isinstance(name, str) for name in labels)
        and all(isinstance(label, str) for label in labels.values())
    ):
        raise InputError("labels must give a text for each name, as in {'FF5': 'Five factors'}.")
    names = sorted(labels, key=len, reverse=True)
    # A factor's name also stands for provider.name, and an underscore may be shown as a space.
    choices = "|".join(f"({re.escape(name).replace('_', '[_ ]')})" for name in names)
    whole = re.compile(rf"(?<![\w.-])(?:\w+\.)??(?:{choices})(?![\w-]|\.\w)")

    def renamed(text: str) -> str:
        return whole.sub(lambda found: labels[names[(found.lastindex or 1) - 1]], text)

    def in_note(found: re.Match[str]) -> str:
        """In a sentence, "value" names an axis after "along", but not in "market value"."""
        is_plain_word = found[0].isalpha() and found[0].islower()
        is_a_name = not is_plain_word or re.search(r"\b[Aa]long $", found.string[: found.start()])
        return renamed(found[0]) if is_a_name else found[0]

    def with_heading(column: Column) -> Column:
        heading = renamed(column.heading)
        return column if heading == column.heading else replace(column, heading=heading, tex=None)

    frame = table.frame.copy()
    for field in {table.group, *(own.field for own in table.columns if not own.is_numeric)} - {
        None
    }:
        frame[field] = frame[field].map(lambda own: renamed(own) if isinstance(own, str) else own)
    return replace(
        table,
        title=renamed(table.title),
        frame=frame,
        columns=tuple(map(with_heading, table.columns)),
        notes=tuple(whole.sub(in_note, note) for note in without_asides(table.notes)),
    )


def _as_list(names: str | Sequence[str]) -> list[str]:
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
