"""Names that were probably meant to be one."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from capaxis._ingest.base.account import listed, quoted


def doubt_lookalikes(names: Iterable[str], noun: str) -> tuple[str, ...]:
    """They are never merged: `BCpC` and `BCPC` are two stocks."""
    spellings = defaultdict(list)
    for name in sorted(names):
        spellings[unicodedata.normalize("NFKC", name).casefold().rstrip(". ")].append(name)
    alike = [" and ".join(map(quoted, group)) for group in spellings.values() if len(group) > 1]
    if not alike:
        return ()
    return (f"{listed(alike, 3)} count as different {noun}. If they are one, spell them alike.",)
