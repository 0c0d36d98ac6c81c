"""`query` and `report`."""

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
@options.start
@options.end
@options.draws
@options.seed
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


@warehouse_command
@click.argument("sql", required=False)
@click.option(
    "--set",
    "variables",
    multiple=True,
    metavar="NAME=VALUE",
    callback=options.assignments,
    help="A variable of the question, which SQL reads with getvariable('NAME'). Repeatable.",
)
def query(
    warehouse: "Warehouse",
    variables: dict[str, str],
    sql: str | None = None,
    output_format: str = "table",
) -> None:
    """Run one read-only select, or a ready-made question.

    With no SQL, lists the questions. A long table is cut short on a terminal, and streams as CSV
    into a file or a pipe.
    """
    from capaxis._api.query import selecting
    from capaxis._cli.rows import print_questions, print_rows
    from capaxis._store.folder import Folder

    if sql is None:
        print_questions()
        return
    with selecting(Folder(warehouse.path), sql, variables) as selection:
        print_rows(selection, output_format)


query.params.append(options.format_option())

COMMANDS = (report, query)
