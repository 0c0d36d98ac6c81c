"""Signs that a text file is cut off. Unlike an archive, it has no checksum to say so."""

import re
from pathlib import Path

from capaxis.errors import InputError

_WITNESSES = 60  # rows that must agree before a short last cell counts as cut off
_TOO_LONG_TO_TYPE = 2**20
_FIX = "Download or export it again."


def check(path: Path, name: str, delimiter: str, longest_line: int) -> tuple[str, ...]:
    """Refuse a file that is plainly cut off, and give a warning for one that may be."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        stream.seek(max(size - longest_line - 1, 0))
        tail = stream.read().decode("latin-1")
    if tail.endswith("\0" * 8):
        raise InputError(f"{name} ends in zero bytes, so its download never finished. {_FIX}")
    lines = tail.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if len(lines[-1]) > longest_line:  # DuckDB drops a huge last line without a word
        raise InputError(
            f"{name}, last line: over {longest_line:,} characters, which is the limit. "
            "Save it as CSV, with one row a line."
        )
    _require_whole_last_cell(lines[-_WITNESSES - 1 :], name, delimiter)
    if size > _TOO_LONG_TO_TYPE and lines[-1].strip("\0\x1a"):
        return (f"{name} stops with no line end, so it may be cut off. Check its last row.",)
    return ()


def _require_whole_last_cell(lines: list[str], name: str, delimiter: str) -> None:
    """A file cut off in its last cell still has every cell, but fewer decimals than all above."""
    *above, last = (line.rpartition(delimiter)[2].strip() for line in lines)
    decimals = {len(cell.partition(".")[2]) for cell in above}
    if (
        len(above) == _WITNESSES
        and len(decimals) == 1
        and re.fullmatch(r"-|-?\d+\.?\d*", last)
        and len(last.partition(".")[2]) < decimals.pop()
    ):
        raise InputError(
            f"{name} ends in the middle of a number ({last!r}), so it is cut off. {_FIX} "
            "If it is whole, end its last line."
        )
