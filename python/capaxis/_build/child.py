"""dbt's command line, in a process that never outlives the `capaxis build` that started it."""

import faulthandler
import gc
import os
import threading


def _take_pipe_from_parent() -> int:
    """Move the parent's pipe off standard input, and return its new descriptor.

    On Windows, loading a library such as NumPy touches standard input, and so would wait for ever
    behind a thread that is reading it.
    """
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return pipe


def _exit_with_parent(pipe: int) -> None:
    # The parent holds the pipe open. Were it killed, an orphan would go on writing to a draft that
    # the next build uses.
    os.read(pipe, 1)
    os._exit(1)


if __name__ == "__main__":
    faulthandler.enable(all_threads=False)  # a crash in compiled code then says where it happened
    gc.set_threshold(100_000)  # dbt makes many small objects, and keeps most of them
    from_parent = _take_pipe_from_parent()

    # These imports take seconds, in which the parent copies the database.
    import dbt.adapters.duckdb
    import dbt.task.build  # noqa: F401
    from dbt.cli.main import cli

    gc.freeze()
    if os.read(from_parent, 1):  # the draft is ready
        threading.Thread(target=_exit_with_parent, args=[from_parent], daemon=True).start()
        cli()
