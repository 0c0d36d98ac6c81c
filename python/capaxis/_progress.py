"""A progress bar on standard error, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Update = Callable[[str, float], None]
"""Takes what is running, and the fraction of the whole job that is done."""


@contextmanager
def progress_bar() -> Iterator[Update]:
    """Show what is running, how far it is and the time left, until the block ends."""
    if not sys.stderr.isatty():
        yield lambda step, done: None
        return

    from rich import progress
    from rich.console import Console
    from rich.table import Column

    with progress.Progress(
        progress.TextColumn(
            "{task.description}", markup=False, table_column=Column(width=44, no_wrap=True)
        ),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as bar:
        task = bar.add_task("Starting", total=1.0)

        def update(step: str, done: float) -> None:
            printable = "".join(char for char in step if char.isprintable())
            bar.update(task, description=printable, completed=done)

        yield update
