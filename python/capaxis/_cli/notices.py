"""Show the package's log on standard error."""

import io
import logging
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from capaxis._text import printable

_PREFIXES = {logging.WARNING: "Warning: ", logging.ERROR: "Error: "}


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        lines = (_PREFIXES.get(record.levelno, "") + record.getMessage()).split("\n")
        # Looked up each time: a progress bar replaces sys.stderr while it runs.
        for line in lines:
            shown = _fitted(line) if sys.stderr.isatty() else printable(line)
            print(shown, file=sys.stderr)


def _fitted(line: str) -> str:
    from capaxis._render.terminal import WIDTH, paragraph

    return paragraph(line, min(shutil.get_terminal_size().columns, WIDTH))


@contextmanager
def show_notices() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8, even on Windows. A terminal keeps its own encoding, and
            # shows the code of a character that it lacks.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    log, handler = logging.getLogger("capaxis"), _Notices()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
