"""A table whose like columns are numbered, such as rank_alpha_bp_4, with names in their place."""

import re

import pandas as pd

from capaxis._render.tables import Column, Table

_ASSIGNMENT = re.compile(r"\w ?= ?([\d.]+)")  # a heading such as "k=5"


def tidy_frame(table: Table) -> pd.DataFrame | None:
    """A record for each row and spread column. None if no column is spread."""
    spread = {column: column.spread for column in table.columns if column.spread}
    if not spread:
        return None
    frame = table.frame.reset_index(drop=True)
    shared = frame.drop(columns=[field for column in spread for field in _unnumbered(column)])
    parts = []
    for column, (_, across) in spread.items():
        number = across != "model" and _ASSIGNMENT.fullmatch(column.heading)
        values = {name: frame[field] for field, name in _unnumbered(column).items()}
        parts.append(shared.assign(**{across: number[1] if number else column.heading}, **values))
    return pd.concat(parts).sort_index(kind="stable")


def field_names(column: Column) -> dict[str, str]:
    """A name for the column's field and for its stars' field, such as "rank_alpha_bp (k=5)"."""
    suffix = f" ({column.heading})" if column.spread else ""
    return {field: name + suffix for field, name in _unnumbered(column).items()}


def _unnumbered(column: Column) -> dict[str, str]:
    names = {column.field: column.spread.value if column.spread else column.field}
    if column.stars:
        names[column.stars] = column.stars.rpartition("_")[0] if column.spread else column.stars
    return names
