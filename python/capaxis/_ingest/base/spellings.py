"""When two spellings are one identifier."""

import re
from collections import defaultdict
from collections.abc import Collection


def respellings(given: Collection[str], known: Collection[str]) -> dict[str, str]:
    """The ``known`` identifier for each ``given`` one that differs from it only as Excel's do.

    Excel drops leading zeros, so 9001 is 009001, and the reverse. A pair is made only where
    neither side has a second candidate, so no two stocks ever become one.
    """
    found: dict[str, str] = {}
    for plain in (_without_marks, _without_zeros):
        sides: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for text in set(given).difference(known, found):
            sides[plain(text)][0].append(text)
        for text in set(known).difference(given, found.values()):
            sides[plain(text)][1].append(text)
        found |= {new[0]: old[0] for new, old in sides.values() if len(new) == len(old) == 1}
    return found


def _without_marks(text: str) -> str:
    """The first release stored `'600004` and `="600004"` as they stood."""
    return re.sub(r"""^(?:'|=")(\d\w*)"?$""", r"\1", text)


def _without_zeros(text: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", _without_marks(text))
