"""Commands that build a warehouse's tables, and look after them."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import (
    path_command,
    print_account,
    print_text,
    result_command,
    warehouse_command,
)

if TYPE_CHECKING:
    from capaxis import Result, Warehouse


def _yaml_mapping(_: click.Context, __: click.Parameter, text: str | None) -> object:
    if text is None:
        return None
    import yaml

    try:
        mapping = yaml.safe_load(text)
    except yaml.YAMLError:
        mapping = None
    if not isinstance(mapping, dict):
        raise click.BadParameter(
            f"{text!r} is not a YAML mapping. Write it as '{{grid_points: 101, cap_entry: 0.99}}'."
        )
    return mapping


@path_command
@click.option(
    "--vars",
    metavar="YAML",
    callback=_yaml_mapping,
    help="Settings for this build only, such as '{grid_points: 101, schedules: [annual_jul]}'. "
    "Use `capaxis settings` to keep them.",
)
@click.option(
    "--full-refresh",
    is_flag=True,
    help="Rebuild every table, changed or not. Tables that you made yourself are kept.",
)
@click.option("--target", type=options.one_of("duckdb", "spark"), help="Default: duckdb.")
def build(path: Path | None, **given: Any) -> None:
    """Turn the loaded data into tested tables.

    Which stocks does each portfolio hold, what do they earn, and do the data pass their checks? Run
    this after every `load`, `undo` or change of settings. It rebuilds only what depends on a
    change, and a build that stops leaves the last good one in place.

    \b
    Example:
      capaxis build
    """
    # `capaxis.open` would import pandas and SciPy, which would double a build with nothing new.
    from capaxis import _build
    from capaxis._store.folder import Folder

    print_account(_build.build(Folder.locate(path), **given))


@click.argument("assignments", metavar="[NAME=VALUE]...", nargs=-1)
@click.option("--reset", metavar="NAME", multiple=True, help="Return to the default. Repeatable.")
def settings(
    warehouse: "Warehouse", assignments: Sequence[str] = (), reset: Sequence[str] = ()
) -> "Result":
    """Show or change this warehouse's settings.

    Which screens, schedules, currency and calendar does a build use? What you set here is stored
    with the warehouse, and holds for every later build, by `capaxis build` or by plain dbt.
    Separate the items of a list with commas.

    \b
    Examples:
      capaxis settings
      capaxis settings currency=CNY days_per_year=244 schedules=annual_jul,monthly
      capaxis settings --reset schedules
    """
    from capaxis._store.settings import parse_assignments

    return warehouse.settings(parse_assignments(assignments), reset=reset)


def status(warehouse: "Warehouse") -> "Result":
    """Show what is loaded and built.

    Which files are in the warehouse, are they intact, and is the build up to date with them?

    \b
    Example:
      capaxis status
    """
    return warehouse.status()


@warehouse_command
@options.directory
def snapshot(warehouse: "Warehouse", directory: Path) -> None:
    """Write a small warehouse for co-authors.

    How can I share results without licensed data? A snapshot holds bridges, factors and provenance,
    and no stock's row or identifier.

    \b
    Example:
      capaxis snapshot for-coauthors
    """
    warehouse.snapshot(directory)
    print_text(f"Wrote a snapshot. Read it with --warehouse {shlex.quote(str(directory))}")


COMMANDS = (
    build,
    result_command(settings, has_plot=False),
    result_command(status, has_plot=False),
    snapshot,
)
