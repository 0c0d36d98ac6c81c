"""Count what a merge does to a table that is small enough to compare whole."""

from collections.abc import Sequence

from capaxis._ingest.base.account import Changes
from capaxis._ingest.base.workspace import Workspace


def count_changes(
    workspace: Workspace, before: str, after: str, key: Sequence[str], values: Sequence[str]
) -> Changes:
    """Compare two relations, each with one row a key."""
    keys = ", ".join(key)
    hashed = f"select {keys}, hash({', '.join(values)}) as content from"
    return Changes(
        *workspace.row(
            f"""select count(*) - count(old.content), count(*) filter (old.content <> new.content),
                count(*) - count(new.content)
            from ({hashed} {before}) as old full join ({hashed} {after}) as new using ({keys})"""
        )
    )
