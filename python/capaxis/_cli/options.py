"""Options that several commands share. Each one's name is its method's keyword.

None has a default here: an option that is not given is not passed on, so that the command line
and Python cannot disagree.
"""

from pathlib import Path

import click

SCHEDULES = click.Choice(
    ["annual_jul", "annual_jan", "quarterly", "monthly", "daily"], case_sensitive=False
)


def one_of(*values: str) -> "click.Choice[str]":
    return click.Choice(values, case_sensitive=False)


models = click.option(
    "--model",
    "models",
    multiple=True,
    metavar="MODEL",
    help="CAPM, FF3, Carhart, FF5, FF6, q5, or your own, such as mine=ff3.mkt_rf+lab.quality. "
    "Repeatable. Default: each built-in model whose factors are loaded.",
)
factors = click.option(
    "--factors",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Factors for this call alone, as provider `file`. Nothing is written.",
)
units = click.option(
    "--units", type=one_of("percent", "fraction"), help="What your own returns are in."
)
frequency = click.option(
    "--frequency",
    type=one_of("daily", "monthly"),
    help="Of the returns. Default: daily; monthly for scan and calibrate, and where an input has "
    "no daily form.",
)
aggregation = click.option(
    "--aggregation",
    type=one_of("sum", "compound"),
    help="How days make a month. Default: sum, the paper's.",
)
schedule = click.option(
    "--schedule",
    type=SCHEDULES,
    help="When portfolios are formed. Default: annual_jul (monthly for scan).",
)
schedules = click.option(
    "--schedule",
    type=SCHEDULES,
    multiple=True,
    help="When portfolios are formed. Repeat it to set schedules side by side. "
    "Default: annual_jul.",
)
axis = click.option(
    "--axis", metavar="NAME", help="A loaded characteristic to order by. Default: market_cap."
)
bridge = click.option(
    "--bridge",
    type=one_of("stocks", "deciles", "public-deciles"),
    help="What the bridge is made of. Default: stocks. public-deciles needs no stock data.",
)
start = click.option("--start", metavar="DATE", help="First year, month or day, such as 1967-01.")
end = click.option("--end", metavar="DATE", help="Last year, month or day, inclusive.")
hac_lags = click.option(
    "--hac-lags", type=int, metavar="N", help="Newey-West lags. Default: 21 daily, 6 monthly."
)
draws = click.option(
    "--draws", type=int, metavar="N", help="Simulated null curves. Default: 50,000."
)
seed = click.option("--seed", type=int, metavar="N", help="Seed of the random draws. Default: 0.")
directory = click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
allow_gaps = click.option(
    "--allow-gaps",
    is_flag=True,
    help="Accept a hole in the calendar, or the loss of over a tenth of a period's stocks.",
)


def warehouse_option() -> click.Option:
    return click.Option(
        ["--warehouse"],
        type=click.Path(path_type=Path),
        metavar="DIR",
        help="The data folder. Default: $CAPAXIS_WAREHOUSE, else ./warehouse.",
    )


def format_option() -> click.Option:
    return click.Option(
        ["--format", "output_format"],
        type=one_of("table", "csv", "json", "latex"),
        help="Default: table. CSV and JSON hold every field, unrounded.",
    )


def plot_option() -> click.Option:
    return click.Option(
        ["--plot"],
        type=click.Path(dir_okay=False, path_type=Path),
        metavar="FILE",
        help="Also save the main figure, as .pdf, .png or .svg.",
    )


def assignments(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    """Read a repeatable NAME=VALUE option."""
    values: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals and value):
            raise click.BadParameter(f"{pair!r} is not of the form NAME=VALUE.")
        if name in values:
            raise click.BadParameter(f"{name!r} is given twice. Give it once.")
        values[name] = value
    return values
