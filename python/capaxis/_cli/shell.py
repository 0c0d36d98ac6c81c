"""Make a command from a function that takes a warehouse and the options that were given."""

import functools
import logging
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import capaxis
from capaxis._cli import options
from capaxis._text import printable

if TYPE_CHECKING:
    from capaxis._api.account import Account
    from capaxis._build.build import BuildSummary
    from capaxis._render import Result

log = logging.getLogger("capaxis")


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """click keeps the last of a repeated option without a word, so say that it does."""
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        for parameter, times in Counter(order).items():
            is_flag = isinstance(parameter, click.Option) and parameter.is_flag
            if times > 1 and not (parameter.multiple or is_flag):
                log.warning(
                    "%s is given %d times, but takes one value. Only the last, %s, is used.",
                    parameter.opts[0],
                    times,
                    values[str(parameter.name)],
                )
        return super().parse_args(ctx, args)


def given(values: dict[str, Any]) -> dict[str, Any]:
    """Leave out what the user did not give, so that the method's defaults hold."""
    return {name: value for name, value in values.items() if value is not None and value != ()}


def path_command(function: Callable[..., None]) -> click.Command:
    """Add ``--warehouse``, and pass its path first. `lead_lag` becomes `lead-lag`."""

    @functools.wraps(function)
    def run(warehouse: Path | None, **values: Any) -> None:
        function(warehouse, **given(values))

    command = click.command(cls=_Command)(run)
    command.params.append(options.warehouse_option())
    return command


def warehouse_command(function: Callable[..., None]) -> click.Command:
    """The same, but pass the open warehouse."""

    @functools.wraps(function)
    def run(path: Path | None, /, **values: Any) -> None:
        function(capaxis.open(path), **values)

    return path_command(run)


def result_command(function: Callable[..., "Result"], *, has_plot: bool = True) -> click.Command:
    """Also add ``--format``, ``--details`` and ``--plot``, and print the function's result."""

    @functools.wraps(function)
    def run(
        warehouse: "capaxis.Warehouse",
        output_format: str = "table",
        plot: Path | None = None,
        details: bool = False,
        **values: Any,
    ) -> None:
        from capaxis._cli.output import print_result, save_plot

        result = function(warehouse, **values)
        if plot:
            save_plot(result, plot)
        print_result(result, output_format, details=details)

    command = warehouse_command(run)
    command.params.append(options.format_option())
    command.params.append(options.details_option())
    if has_plot:
        command.params.append(options.plot_option())
    return command


def print_account(account: "Account | BuildSummary") -> None:
    print_text("\n".join(account.lines))
    for warning in account.warnings:
        log.warning(warning)


def print_text(text: str) -> None:
    print(*map(printable, text.split("\n")), sep="\n", flush=True)
