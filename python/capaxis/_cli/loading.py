"""The command `load`."""

from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import print_account, warehouse_command
from capaxis._store.sorts import REGIONS, SIZE, SORTS

if TYPE_CHECKING:
    from capaxis import Warehouse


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
@click.option(
    "--portfolios",
    metavar="AXIS",
    help="Load your own sorted portfolios as this axis. They need date, bucket, ret and the "
    "bucket's opening market_cap.",
)
@click.option(
    "--frequency",
    type=options.one_of("daily", "monthly"),
    help="Whether a row of a stock file is a day or a month. Default: daily.",
)
@click.option(
    "--sort",
    metavar="NAME",
    help="What French-style deciles are sorted on, if the file does not say: "
    f"{', '.join('size' if name == SIZE else name for name in SORTS)}.",
)
@click.option(
    "--region",
    metavar="NAME",
    help=f"The region of factors or portfolios, if the file does not say: {', '.join(REGIONS)}.",
)
@click.option(
    "--overwrite",
    is_flag=True,
    help="Store a series although it disagrees with the stored one of the same name.",
)
@options.allow_gaps
@click.option("--sheet", metavar="NAME", help="The sheet to read from an Excel workbook.")
@click.option(
    "--encoding",
    metavar="NAME",
    help="The encoding of text files, such as gb18030, shift-jis, euc-kr or big5. "
    "Default: UTF-8, or else a guess, which is reported.",
)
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
    print_account(warehouse.load(**given))
