"""Commands that build a warehouse's tables, and look after them."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import print_account, print_text, result_command, warehouse_command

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


@warehouse_command
@click.option(
    "--vars",
    metavar="YAML",
    callback=_yaml_mapping,
    help="dbt vars for this build, such as '{grid_points: 101, schedules: [annual_jul]}'.",
)
@click.option("--full-refresh", is_flag=True, help="Rebuild everything, changed or not.")
@click.option("--target", type=options.one_of("duckdb", "spark"), help="Default: duckdb.")
def build(warehouse: "Warehouse", **given: Any) -> None:
    """Build and test the tables with dbt.

    Only what follows a change is rebuilt. A build that stops leaves the last good one.
    """
    print_account(warehouse.build(**given))


def status(warehouse: "Warehouse") -> "Result":
    """Show what is loaded and built."""
    return warehouse.status()


@warehouse_command
def undo(warehouse: "Warehouse") -> None:
    """Take back the last load."""
    print_account(warehouse.undo())


@warehouse_command
@options.directory
def snapshot(warehouse: "Warehouse", directory: Path) -> None:
    """Write a small warehouse for co-authors.

    It holds bridges, factors and provenance, and no stock's row or identifier.
    """
    warehouse.snapshot(directory)
    print_text(f"Wrote a snapshot. Read it with --warehouse {shlex.quote(str(directory))}")


COMMANDS = (build, result_command(status, has_plot=False), undo, snapshot)
