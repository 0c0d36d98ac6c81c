"""The command `fetch`."""

from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import print_account, warehouse_command

if TYPE_CHECKING:
    from capaxis import Warehouse


@click.group()
def fetch() -> None:
    """Download factors or CRSP, then load them."""


@warehouse_command
@click.option(
    "--provider",
    "providers",
    multiple=True,
    type=options.one_of("french", "q5", "jkp"),
    help="Whose factors to download. Repeatable. Default: all three.",
)
@click.option(
    "--legacy-vintage", is_flag=True, help="French's last release built on CRSP's legacy format."
)
@click.option(
    "--weighting",
    type=options.one_of("vw_cap", "vw", "ew"),
    help="Global Factor Data's weighting. Default: vw_cap.",
)
def factors(warehouse: "Warehouse", **given: Any) -> None:
    """Get French's, global-q's and Global Factor Data's files."""
    print_account(warehouse.fetch_factors(**given))


@warehouse_command
@click.option(
    "--layout", type=options.one_of("ciz", "legacy"), help="Default: ciz. Legacy ends with 2024."
)
@click.option("--start", type=int, metavar="YEAR", help="Default: 1965.")
@click.option("--end", type=int, metavar="YEAR", help="Default: the last that WRDS has.")
@click.option("--user", metavar="NAME", help="Default: $PGUSER, or the one in .pgpass.")
@options.allow_gaps
def wrds(warehouse: "Warehouse", **given: Any) -> None:
    """Get CRSP's daily data from WRDS.

    Follows .pgpass and the PG* variables. A download that stops resumes when run again.
    """
    print_account(warehouse.fetch_wrds(**given))


fetch.add_command(factors)
fetch.add_command(wrds)
