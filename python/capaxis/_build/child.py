"""dbt's command line, in a process that never outlives the `capaxis build` that started it."""

import os
import threading


def _exit_with_parent() -> None:
    # The parent holds our standard input open. Were it killed, an orphan would go on writing to
    # a draft that the next build uses.
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_exit_with_parent, daemon=True).start()

    from dbt.cli.main import cli

    cli()
