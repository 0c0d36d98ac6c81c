"""Small pieces of English that messages and findings share."""

import difflib
from collections.abc import Iterable, Sequence

import pandas as pd

from capaxis._store.sorts import SIZE


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """Such as "CAPM, FF3 and q5"."""
    *first, last = items
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def listed_briefly(items: Iterable[str], shown: int = 8) -> str:
    """The same, but counting the items past the first few."""
    names = list(items)
    return listed([*names[:shown], f"{len(names) - shown:,} more"] if names[shown:] else names)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A question that names the nearest known word, with a space before it, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.7)
    return f" Did you mean {by_lower_case[nearest[0]]}?" if nearest else ""


def as_spelt(axis: str, known: Sequence[str]) -> str:
    """The axis's name in the case that it is known by. Unless one is called so, "size" is cap."""
    spellings = {"size": SIZE} | {name.lower(): name for name in reversed(known)}
    return axis if axis in known else spellings.get(axis.lower(), axis)


def date_range(dates: pd.DatetimeIndex, frequency: str) -> str:
    width = len("1967-01") if frequency == "monthly" else len("1967-01-03")
    first, last = (date.date().isoformat()[:width] for date in (dates.min(), dates.max()))
    return first if first == last else f"{first} to {last}"


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
