"""The commands `load`, `unload`, `undo` and `redo`."""

from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import print_account, warehouse_command
from capaxis._store.sorts import REGIONS, SIZE, SORTS

if TYPE_CHECKING:
    from capaxis import Warehouse


@warehouse_command
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=click.Path())
@click.option(
    "--map",
    multiple=True,
    metavar="COLUMN=SQL",
    callback=options.assignments,
    help="Make one of our columns from the file's, such as 'ret=pctchange / 100'. Repeatable. "
    "A stock panel needs stock_id, date, market_cap, and ret or an adjusted price. It may have "
    "name, retx, volume, exchange, is_eligible and is_delisting. An axis needs stock_id, date and "
    "value. To use a file's name, write file_stem, file_date or filename.",
)
@click.option(
    "--wide",
    multiple=True,
    metavar="COLUMN=FILE",
    callback=options.assignments,
    help="Take one of our columns from a sheet with a row for each date and a column for each "
    "stock, such as price=prices.csv or market_cap=book.xlsx/Caps. Repeatable.",
)
@click.option(
    "--field",
    multiple=True,
    metavar="COLUMN=NAME",
    callback=options.assignments,
    help="Which field of a --wide sheet to take, if it has several, such as price=RI. Repeatable.",
)
@click.option(
    "--shift",
    multiple=True,
    metavar="COLUMN=N",
    callback=options.assignments,
    help="Move a column's values N periods later, or earlier if N is negative, such as ret=1 for "
    "next month's returns. date=N moves whole rows. Repeatable.",
)
@click.option("--where", metavar="SQL", help="Keep only the rows for which this is true.")
@click.option("--provider", metavar="NAME", help="Load your own factors under this name.")
@options.units
@click.option(
    "--rf-per",
    type=options.one_of("year", "month", "day"),
    help="What period your risk-free rate rf is for. A year's is divided by 12, or by 252.",
)
@click.option("--axis", metavar="NAME", help="Load a characteristic to order by, under this name.")
@click.option(
    "--portfolios",
    metavar="AXIS",
    help="Load your own sorted portfolios as this axis. They need date, bucket and ret, or a "
    "column for each bucket, and may have market_cap at the start of the period. A higher bucket "
    "number means a higher value. A column axis names several sorts, and AXIS is their category.",
)
@click.option(
    "--frequency",
    type=options.one_of("daily", "monthly"),
    help="Whether a row is a day or a month. Default: daily for stocks; other files show it.",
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
    help="The region of your --portfolios, or of French's files that do not name it: "
    f"{', '.join(REGIONS)}.",
)
@click.option(
    "--mode",
    type=options.one_of("merge", "replace"),
    help="merge adds and changes values, and removes nothing. After replace, each series in the "
    "load, or the stocks' span of dates, holds only what the load has. Default: merge, but stop "
    "and ask if the load could be a new export.",
)
@click.option(
    "--overwrite",
    is_flag=True,
    help="Merge a series or a panel although it disagrees with the stored one of the same name.",
)
@options.allow_gaps
@click.option("--sheet", metavar="NAME", help="The sheet to read from a workbook.")
@click.option(
    "--header-line",
    type=int,
    metavar="N",
    help="The line, or the worksheet's row, that holds the column names. Default: it is found.",
)
@click.option(
    "--encoding",
    metavar="NAME",
    help="The encoding of text files, such as gb18030, shift-jis, euc-kr or big5. "
    "Default: UTF-8, or else a guess, which is reported.",
)
@click.option(
    "--date-format",
    type=options.one_of(
        *("day-first", "month-first", "year-first", "excel", "sas", "stata", "r"),
        *("same-day", "next-day"),
    ),
    metavar="NAME",
    help="How to read dates that the file leaves ambiguous: day-first, month-first or year-first "
    "for 01/03/99; excel, sas, stata or r for 14304; same-day or next-day for a time in UTC that "
    "may be the next day's local midnight.",
)
@click.option(
    "--decimal",
    type=options.one_of("point", "comma"),
    help="The decimal mark, where the file does not settle it.",
)
def load(warehouse: "Warehouse", **given: Any) -> None:
    """How do I get my stock, factor, portfolio or characteristic files in?

    Give files, folders or zips. CRSP's and the factor providers' files are recognized by their
    content; your own need --map, --provider, --portfolios or --axis. Load all the parts of one
    download in one call, and then run `capaxis build`.

    \b
    Examples:
      capaxis load crsp_daily.csv.gz F-F_Research_Data_Factors_daily_CSV.zip
      capaxis load my_factors.xlsx --sheet Monthly --provider lab --units percent
      capaxis load by_day.zip --map date=file_date --map stock_id=code --map market_cap=mv
      capaxis load --wide price=prices.csv --wide market_cap=caps.csv
    """
    print_account(warehouse.load(**given))


@warehouse_command
@click.option("--axis", metavar="NAME", help="Remove this characteristic.")
@click.option("--provider", metavar="NAME", help="Remove this provider's factors.")
@click.option("--portfolios", metavar="AXIS", help="Remove the sorted portfolios of this axis.")
def unload(warehouse: "Warehouse", **given: Any) -> None:
    """Remove an axis, a provider's factors or sorted portfolios.

    How do I get rid of a series that I no longer want? The tables follow at the next build, and
    `capaxis undo` takes it back.

    \b
    Example:
      capaxis unload --axis quality
      capaxis build
    """
    print_account(warehouse.unload(**given))


@warehouse_command
def undo(warehouse: "Warehouse") -> None:
    """Take back the last load or unload.

    How do I get rid of a file that I loaded by mistake? The tables follow at the next build. A load
    that was refused stored nothing, and needs no undoing.

    \b
    Example:
      capaxis undo
      capaxis build
    """
    print_account(warehouse.undo())


@warehouse_command
def redo(warehouse: "Warehouse") -> None:
    """Bring back what `undo` took back.

    What if I took back the wrong load? Its rows are kept until the next load.

    \b
    Example:
      capaxis redo
    """
    print_account(warehouse.redo())
