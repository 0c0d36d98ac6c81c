"""The command `query`."""

from typing import TYPE_CHECKING

import click

from capaxis._cli import options
from capaxis._cli.shell import warehouse_command

if TYPE_CHECKING:
    from capaxis import Warehouse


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
    """What is in the tables? Ask in SQL.

    Runs one read-only select, or a ready-made question by name. With no SQL, lists those questions.
    A long table is cut short on a terminal, and streams as CSV into a file or a pipe.

    Example: capaxis query "select * from universe_coverage limit 5"
    """
    from capaxis._api.query import selecting
    from capaxis._cli.rows import print_questions, print_rows
    from capaxis._store.folder import Folder

    if sql is None:
        print_questions()
        return
    with selecting(Folder(warehouse.path), sql, variables) as pending:
        print_rows(pending, output_format)


query.params.append(options.format_option())
