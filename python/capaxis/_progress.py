"""A progress bar in a terminal or a notebook, and nowhere else."""

import html
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Update = Callable[[str, float], None]
"""Takes what is running, and the fraction of the whole job that is done."""


@contextmanager
def progress_bar() -> Iterator[Update]:
    """Show what is running, how far it is and the time left, until the block ends."""
    if type(sys.stderr).__module__.startswith("ipykernel"):
        with _notebook_bar() as update_notebook:
            yield update_notebook
        return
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


@contextmanager
def _notebook_bar() -> Iterator[Update]:
    """A plain HTML bar, which needs no ipywidgets, and leaves nothing in the saved notebook."""
    from IPython.display import display

    handle, shown = display({"text/plain": ""}, raw=True, display_id=True), None

    def update(step: str, done: float) -> None:
        nonlocal shown
        bar = f'<progress max="100" value="{100 * done:.0f}"></progress> {html.escape(step)}'
        if bar != shown:
            handle.update({"text/html": bar, "text/plain": f"{done:.0%} {step}"}, raw=True)
            shown = bar

    try:
        yield update
    finally:
        handle.update({"text/plain": ""}, raw=True)
