"""Draw the manuscript's figures in a second process, while this one runs the analyses.

matplotlib is a third of a report's work, and in a thread it would hold up all the others.
`multiprocessing` would run a user's script a second time, so the child is this module.
"""

import gc
import io
import logging
import logging.handlers
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import IO

from capaxis._render import Chart
from capaxis._render.colours import Palette
from capaxis.errors import BuildError

_log = logging.getLogger("capaxis")


class Drawer:
    """Draws each chart once, in the order asked."""

    def __init__(
        self, child: "subprocess.Popen[bytes]", queue: ThreadPoolExecutor, errors: IO[bytes]
    ) -> None:
        self._child, self._queue, self._errors = child, queue, errors
        self._started: dict[tuple[object, ...], Future[bytes]] = {}

    def start(self, chart: Chart, is_synthetic: bool, models: tuple[str, ...]) -> Future[bytes]:
        """The chart as a PDF file's bytes, without its title."""
        request = chart, is_synthetic, models
        if request not in self._started:
            self._started[request] = self._queue.submit(self._ask, request)
        return self._started[request]

    def _ask(self, request: tuple[object, ...]) -> bytes:
        assert self._child.stdin and self._child.stdout
        try:
            self._child.stdin.write(pickle.dumps(request))
            self._child.stdin.flush()
            pdf, warnings = pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            status = self._child.wait()
            self._errors.seek(0)
            last_words = self._errors.read().decode(errors="replace")[-2000:]
            raise BuildError(
                f"The process that draws the figures ended (status {status}), so no report was "
                f"written. If memory ran out, close other programs.\n{last_words}"
            ) from error
        for warning in warnings:
            _log.warning(warning)
        return bytes(pdf)


@contextmanager
def drawing() -> Iterator[Drawer]:
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    with tempfile.TemporaryFile() as errors, ThreadPoolExecutor(1) as queue:
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors)
        try:
            yield Drawer(child, queue, errors)
        finally:
            child.kill()
            queue.shutdown(cancel_futures=True)
            with suppress(OSError), child:  # closes the pipes, whatever is left in them
                pass


def _serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    from capaxis._render.figures import draw, save

    _log.addHandler(said := logging.handlers.BufferingHandler(sys.maxsize))
    while True:  # until the parent ends, and its pipe with it
        chart, is_synthetic, models = pickle.load(requests)
        figure = draw(chart, is_synthetic, palette=Palette(models), has_title=False)
        save(figure, pdf := io.BytesIO())
        pickle.dump((pdf.getvalue(), [record.getMessage() for record in said.buffer]), answers)
        answers.flush()
        said.flush()


if __name__ == "__main__":
    gc.set_threshold(50_000)  # a figure is many small objects
    _serve(sys.stdin.buffer, sys.stdout.buffer)
