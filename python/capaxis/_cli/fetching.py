"""The command `fetch`."""

from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import print_account, warehouse_command
from capaxis._store.sorts import REGIONS, SIZE, SORTS

if TYPE_CHECKING:
    from capaxis import Warehouse

_regions = click.option(
    "--region",
    "regions",
    multiple=True,
    metavar="NAME",
    help=f"One of {', '.join(REGIONS)}. Repeatable. Default: us.",
)
_overwrite = click.option(
    "--overwrite",
    is_flag=True,
    help="Store a series although it disagrees with the stored one of the same name.",
)


@click.group()
def fetch() -> None:
    """Download portfolios, factors or CRSP, then load them."""


@warehouse_command
@click.option(
    "--axis",
    "axes",
    multiple=True,
    metavar="NAME",
    help=f"What the portfolios are sorted on: {', '.join(SORTS).replace(SIZE, 'size')}. Only the "
    "first five exist outside the US. Repeatable. Default: all.",
)
@click.option(
    "--provider",
    type=options.one_of("french", "global-q"),
    help="Kenneth French's 15 sorts, or Hou, Xue and Zhang's 200 or so. Default: french.",
)
@_regions
@_overwrite
def portfolios(warehouse: "Warehouse", **given: Any) -> None:
    """Get all that you need to test models without CRSP.

    What can I test with free data? This downloads sorted portfolios, and the factors of the
    built-in models in the same region.

    \b
    Example:
      capaxis fetch portfolios
      capaxis build
      capaxis atlas
    """
    print_account(warehouse.fetch_portfolios(**given))


@warehouse_command
@click.option(
    "--provider",
    "providers",
    multiple=True,
    type=options.one_of("french", "q5", "jkp"),
    help="Whose factors to download. Repeatable. Default: all three; French alone outside the US.",
)
@_regions
@click.option(
    "--legacy-vintage", is_flag=True, help="French's last release built on CRSP's legacy format."
)
@click.option(
    "--weighting",
    type=options.one_of("vw_cap", "vw", "ew"),
    help="Global Factor Data's weighting. Default: vw_cap.",
)
@_overwrite
def factors(warehouse: "Warehouse", **given: Any) -> None:
    """Get the factors of French, global-q and Global Factor Data.

    Where do the built-in models' factors come from? From these three free sources.

    \b
    Example:
      capaxis fetch factors --region us --region japan
    """
    print_account(warehouse.fetch_factors(**given))


@warehouse_command
@click.option("--frequency", type=options.one_of("daily", "monthly"), help="Default: daily.")
@click.option(
    "--layout", type=options.one_of("ciz", "legacy"), help="Default: ciz. Legacy ends with 2024."
)
@click.option(
    "--schema",
    metavar="NAME",
    help="crsp_q_stock or crsp_m_stock, if your subscription has quarterly or monthly updates. "
    "Default: crsp.",
)
@click.option("--start", type=int, metavar="YEAR", help="Default: 1965.")
@click.option("--end", type=int, metavar="YEAR", help="Default: the last that WRDS has.")
@click.option("--user", metavar="NAME", help="Default: $PGUSER, or the one in the password file.")
@options.allow_gaps
def wrds(warehouse: "Warehouse", **given: Any) -> None:
    """Get CRSP's stock data from WRDS, with names and delistings.

    How do I get the paper's data? You need a WRDS account. Your password comes from ~/.pgpass, or
    on Windows from %APPDATA%\\postgresql\\pgpass.conf, and the PG* variables are followed too. A
    download that stops resumes when run again.

    \b
    Example:
      capaxis fetch wrds --start 1990 --schema crsp_q_stock
    """
    print_account(warehouse.fetch_wrds(**given))


fetch.add_command(portfolios)
fetch.add_command(factors)
fetch.add_command(wrds)
