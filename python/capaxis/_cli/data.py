"""Commands that get data into a warehouse, and look after it."""

import logging
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import capaxis
from capaxis._cli import options
from capaxis._cli.shell import result_command, warehouse_command

if TYPE_CHECKING:
    from capaxis import Result, Warehouse
    from capaxis._api.warehouse import Account

log = logging.getLogger("capaxis")

_directory = click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
_allow_gaps = click.option(
    "--allow-gaps",
    is_flag=True,
    help="Accept a hole in the calendar, or the loss of over a tenth of a period's stocks.",
)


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
    """Try it all on a simulated market, offline.

    Simulates, loads, builds and reports, in a folder of its own.
    """
    from capaxis._cli.output import print_result

    print_result(capaxis.open(directory).demo(), "table")
    _print(f"\nThe report is {directory / 'report' / 'index.html'}")
    _print(f"Try next: capaxis locate --warehouse {shlex.quote(str(directory))}")


@warehouse_command
@_directory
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
    """Write a synthetic market and its factors as files.

    DIR must be new or empty. The files are in CRSP's and the factor providers' layouts.
    """
    files = warehouse.simulate(directory, **given)
    _print(f"Wrote {len(files)} files of SYNTHETIC data to {directory}.")
    log.info("Next: capaxis load %s", shlex.quote(str(directory)))


@warehouse_command
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=click.Path())
@click.option(
    "--map",
    multiple=True,
    metavar="COLUMN=SQL",
    callback=options.assignments,
    help="Make one of our columns from the file's, such as 'ret=pctchange / 100'. Repeatable. "
    "A stock panel needs stock_id, date, ret and market_cap, and may have retx, price, volume, "
    "exchange, is_eligible and is_delisting. An axis needs stock_id, date and value.",
)
@click.option("--where", metavar="SQL", help="Keep only the rows for which this is true.")
@click.option("--provider", metavar="NAME", help="Load your own factors under this name.")
@options.units
@click.option("--axis", metavar="NAME", help="Load a characteristic to order by, under this name.")
@_allow_gaps
@click.option(
    "--date-format",
    type=options.one_of("day-first", "month-first", "year-first", "excel", "sas", "stata", "r"),
    help="How to read dates such as 01/03/99 or 14304, where the file does not settle it.",
)
@click.option(
    "--decimal",
    type=options.one_of("point", "comma"),
    help="The decimal mark, where the file does not settle it.",
)
def load(warehouse: "Warehouse", **given: Any) -> None:
    """Load stock, factor or characteristic files.

    Each file, or each file in a folder, is recognised by its content. The files of one call are
    one vintage, which replaces the dates that it covers.
    """
    _print_account(warehouse.load(**given))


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
    _print_account(warehouse.fetch_factors(**given))


@warehouse_command
@click.option(
    "--layout", type=options.one_of("ciz", "legacy"), help="Default: ciz. Legacy ends with 2024."
)
@click.option("--start", type=int, metavar="YEAR", help="Default: 1965.")
@click.option("--end", type=int, metavar="YEAR", help="Default: the last that WRDS has.")
@click.option("--user", metavar="NAME", help="Default: $PGUSER, or the one in .pgpass.")
@_allow_gaps
def wrds(warehouse: "Warehouse", **given: Any) -> None:
    """Get CRSP's daily data from WRDS.

    Follows .pgpass and the PG* variables. A download that stops resumes when run again.
    """
    _print_account(warehouse.fetch_wrds(**given))


fetch.add_command(factors)
fetch.add_command(wrds)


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
    _print_account(warehouse.build(**given))


def status(warehouse: "Warehouse") -> "Result":
    """Show what is loaded and built."""
    return warehouse.status()


@warehouse_command
def undo(warehouse: "Warehouse") -> None:
    """Take back the last load."""
    _print_account(warehouse.undo())


@warehouse_command
@_directory
def snapshot(warehouse: "Warehouse", directory: Path) -> None:
    """Write a small warehouse for co-authors.

    It holds bridges, factors and provenance, and no stock's row or identifier.
    """
    warehouse.snapshot(directory)
    _print(f"Wrote a snapshot. Read it with --warehouse {shlex.quote(str(directory))}")


def _print_account(account: "Account") -> None:
    _print("\n".join(account.lines))
    for warning in account.warnings:
        log.warning(warning)


def _print(text: str) -> None:
    from capaxis._render.text import printable

    print(*map(printable, text.split("\n")), sep="\n", flush=True)


COMMANDS = (
    demo,
    simulate,
    load,
    fetch,
    build,
    result_command(status, has_plot=False),
    undo,
    snapshot,
)
