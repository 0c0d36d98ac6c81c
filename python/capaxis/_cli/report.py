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
@options.schedule
@options.axis
@options.bridge
@options.region
@options.start
@options.end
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
    """Write every result as a web page and as LaTeX.

    Runs all that the loaded data allow. DIR/index.html works offline; DIR/report.tex compiles
    DIR/tables and DIR/figures, whose numbers lie beside them as CSV.
    """
    print(warehouse.report(**given))
