"""Commands that work on a simulated market."""

import logging
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import capaxis
from capaxis._cli import options
from capaxis._cli.shell import print_text, warehouse_command

if TYPE_CHECKING:
    from capaxis import Warehouse

log = logging.getLogger("capaxis")


@click.command()
@click.option(
    "--warehouse",
    "directory",
    type=click.Path(path_type=Path),
    default="capaxis-demo",
    metavar="DIR",
    help="A new or empty folder. Default: ./capaxis-demo, whatever $CAPAXIS_WAREHOUSE says.",
)
def demo(directory: Path) -> None:
    """What does capaxis do? See it on a simulated market.

    Simulates, loads, builds and reports, offline and in a folder of its own.

    Example: capaxis demo
    """
    from capaxis._cli.output import print_result

    print_result(capaxis.open(directory).demo(), "table")
    print_text(f"\nThe report is {directory / 'report' / 'index.html'}")
    print_text(f"Try next: capaxis locate --warehouse {shlex.quote(str(directory))}")


@warehouse_command
@options.directory
@click.option("--stocks", type=int, metavar="N", help="Listed on a typical day. Default: 500.")
@click.option("--years", type=int, metavar="N", help="Calendar years. Default: 10.")
@click.option("--start-year", type=int, metavar="YEAR", help="Default: 1980.")
@click.option(
    "--alpha-bp", type=float, metavar="BP", help="Peak of the planted curve, a year. Default: 0."
)
@click.option(
    "--alpha-at", type=float, metavar="P", help="Cumulative cap share of that peak. Default: 0.4."
)
@click.option(
    "--delay",
    type=float,
    metavar="FRACTION",
    help="How much of each market move reaches small stocks a day late. Default: 0.",
)
@click.option("--layout", type=options.one_of("legacy", "ciz"), help="CRSP's. Default: legacy.")
@click.option(
    "--file-format",
    type=options.one_of("csv", "csv.gz", "parquet"),
    help="Of the stock files. Default: csv.gz.",
)
@options.seed
def simulate(warehouse: "Warehouse", directory: Path, **given: Any) -> None:
    """What would data with a known alpha look like?

    Writes a synthetic market and its factors into DIR, which must be new or empty. The files are in
    CRSP's and the factor providers' layouts.

    Example: capaxis simulate files --stocks 100 --years 3 --alpha-bp 200
    """
    files = warehouse.simulate(directory, **given)
    print_text(f"Wrote {len(files)} files of SYNTHETIC data to {directory}.")
    log.info("Next: capaxis load %s", shlex.quote(str(directory)))


COMMANDS = (demo, simulate)
