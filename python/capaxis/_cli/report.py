"""The command `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import warehouse_command

if TYPE_CHECKING:
    from capaxis import Warehouse


@warehouse_command
@options.models
@options.factors
@options.units
@options.signals
@options.signal_lag
@options.aggregation
@options.schedule
@options.axis
@options.bridge
@options.region
@options.start
@options.end
@options.keep_suspect
@options.draws
@options.seed
@options.test
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Where to write. Default: ./report.",
)
def report(warehouse: "Warehouse", **given: Any) -> None:
    """What do all the analyses say, on one page?

    Runs every analysis that the loaded data allow. DIR/index.html is a web page that works offline.
    DIR/report.tex is the same in LaTeX, with its tables and figures in separate files.

    Example: capaxis report --model FF3 --model FF5 --out report
    """
    print(warehouse.report(**given))
