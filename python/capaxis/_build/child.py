"""dbt's command line, in a process that never outlives the `capaxis build` that started it."""

import gc
import os
import threading


def _exit_with_parent() -> None:
    # The parent holds our standard input open. Were it killed, an orphan would go on writing to
    # a draft that the next build uses.
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    gc.set_threshold(100_000)  # dbt makes many small objects, and keeps most of them

    import _capaxis_python_314  # noqa: F401  (`pip install --target` leaves its .pth file unread)

    # isort: split
    # These imports take seconds, in which the parent copies the database.
    import dbt.adapters.duckdb
    import dbt.task.build  # noqa: F401
    from dbt.cli.main import cli

    gc.freeze()
    if os.read(0, 1):  # the draft is ready
        threading.Thread(target=_exit_with_parent, daemon=True).start()
        cli()
