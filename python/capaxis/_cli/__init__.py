"""The command line: parse, call, print."""

import gc
import logging
import os
import sys
from typing import NoReturn

import click

from capaxis._cli import analyses, building, demo
from capaxis._cli.exporting import export
from capaxis._cli.fetching import fetch
from capaxis._cli.interrupts import noting_ctrl_c
from capaxis._cli.loading import load, redo, undo, unload
from capaxis._cli.notices import show_notices
from capaxis._cli.query import query
from capaxis._cli.replicating import replicate
from capaxis._cli.report import report
from capaxis._version import VERSION
from capaxis.errors import CapaxisError

_INTERRUPTED = 130  # as a shell reports SIGINT

log = logging.getLogger("capaxis")


class _Commands(click.Group):
    """Lists commands in the order in which they are used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands,
    commands=[
        *demo.COMMANDS,
        load,
        fetch,
        unload,
        undo,
        redo,
        *building.COMMANDS,
        *analyses.COMMANDS,
        replicate,
        report,
        query,
        export,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 1 a build or a download failed, 2 bad input, 3 another writer is busy.",
)
@click.version_option(VERSION, prog_name="capaxis", message="%(prog)s %(version)s")
def cli() -> None:
    """Find where in the market a factor model leaves pricing errors.

    capaxis orders the market by size, or by another characteristic, and tests for alpha at every
    point along that axis. The method is Shin's cap-axis diagnostic.

    \b
    With no data:         capaxis demo
    With free data:       capaxis fetch portfolios; capaxis build; capaxis atlas
    With your own files:  capaxis load FILE...; capaxis build; capaxis diagnose
    """


def main() -> NoReturn:
    """Run a command, and turn any failure into a message and an exit code."""
    # Our matrices are small. On a busy machine, BLAS threads that wait on each other make the
    # statistics several times slower. This must come before NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # imports and figures make many objects, and little garbage
    with show_notices(), noting_ctrl_c() as ctrl_c:
        try:
            cli(prog_name="capaxis", standalone_mode=False)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has left. Without this, Python complains when it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("CAPAXIS_DEBUG"):
                raise
            if ctrl_c.is_set() or isinstance(error, click.Abort):
                log.info("Interrupted.")
                sys.exit(_INTERRUPTED)
            sys.exit(_explain(error))
    sys.exit(0)


def _explain(error: BaseException) -> int:
    if isinstance(error, click.ClickException):
        error.show()
        return error.exit_code
    if isinstance(error, CapaxisError):
        log.error(error)
        return error.exit_code
    if isinstance(error, OSError):
        log.error("%s. Check the path, its permissions and the disk's free space.", error)
    else:
        log.error(
            "capaxis failed in a way that it should not (%s: %s). Run the command again with "
            "CAPAXIS_DEBUG=1, and report what it prints.",
            type(error).__name__,
            error,
        )
    return 1
