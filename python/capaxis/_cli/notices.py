"""Show the package's log on standard error."""

import io
import logging
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_PREFIXES = {logging.WARNING: "Warning: ", logging.ERROR: "Error: "}


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from capaxis._render.terminal import WIDTH, paragraph
        from capaxis._render.text import printable

        lines = (_PREFIXES.get(record.levelno, "") + record.getMessage()).split("\n")
        width = min(shutil.get_terminal_size().columns, WIDTH)
        # Looked up each time: a progress bar replaces sys.stderr while it runs.
        for line in lines:
            shown = paragraph(line, width) if sys.stderr.isatty() else printable(line)
            print(shown, file=sys.stderr)


@contextmanager
def show_notices() -> Iterator[None]:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console that lacks a character still prints
        sys.stdout.reconfigure(errors="backslashreplace")
    log, handler = logging.getLogger("capaxis"), _Notices()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
