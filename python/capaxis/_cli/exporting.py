"""The command `export`."""

from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import print_account, warehouse_command

if TYPE_CHECKING:
    from capaxis import Warehouse


@warehouse_command
@options.directory
@click.option(
    "--table",
    "tables",
    multiple=True,
    metavar="NAME",
    help="A public table to write. Repeatable. Default: every one that has rows, except the very "
    "large stock_days and cap_shares.",
)
@click.option("--format", type=options.one_of("parquet", "csv", "stata"), help="Default: parquet.")
@click.option("--overwrite", is_flag=True, help="Replace files of the same names.")
def export(warehouse: "Warehouse", **given: Any) -> None:
    """Write tables as files for R, Stata or a spreadsheet.

    How do I use the tables in another program? Each becomes one file in DIR. Beside them,
    provenance.json says which data and settings made them, and what each column means.

    \b
    Example:
      capaxis export for_stata --format stata --table bridge_monthly --table factors
    """
    print_account(warehouse.export(**given))
