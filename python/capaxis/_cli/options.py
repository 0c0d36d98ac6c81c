"""Options that several commands share. Each one's name is its method's keyword.

None has a default here: an option that is not given is not passed on, so that the command line
and Python cannot disagree.
"""

from pathlib import Path

import click

from capaxis._store.schedules import SCHEDULES
from capaxis._store.sorts import REGIONS


def one_of(*values: str) -> "click.Choice[str]":
    return click.Choice(values, case_sensitive=False)


models = click.option(
    "--model",
    "models",
    multiple=True,
    metavar="MODEL",
    help="CAPM, FF3, Carhart, FF5, FF6, q5, or your own, such as mine=FF5+lab.quality or "
    "FF5-ff5.hml. Repeatable. Default: each built-in model whose factors are loaded.",
)
factors = click.option(
    "--factors",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Factors for this call alone, which models name as file.COLUMN. Nothing is stored.",
)
units = click.option(
    "--units", type=one_of("percent", "fraction"), help="What your own returns are in."
)
signals = click.option(
    "--signals",
    metavar="FILE",
    help="Stocks' characteristics for this call alone, or the word panel for eight that are made "
    "from the stock data. --axis picks one, and models name its factor as signal.COLUMN.",
)
signal_lag = click.option(
    "--signal-lag",
    type=int,
    metavar="MONTHS",
    help="Delay the signals, if they are dated by a fiscal period.",
)
frequency = click.option(
    "--frequency",
    type=one_of("daily", "monthly"),
    help="Of the returns. Default: daily; monthly for zoo, scan and calibrate, and where an input "
    "has no daily form.",
)
aggregation = click.option(
    "--aggregation",
    type=one_of("sum", "compound"),
    help="How days make a month. Default: compound. The paper uses sum.",
)
schedule = click.option(
    "--schedule",
    type=one_of(*SCHEDULES),
    help="When portfolios are formed. Default: annual_jul (monthly for signals and scan).",
)
schedules = click.option(
    "--schedule",
    type=one_of(*SCHEDULES),
    multiple=True,
    help="When portfolios are formed. Repeat it to set schedules side by side. "
    "Default: annual_jul (monthly for signals).",
)
axis = click.option(
    "--axis",
    metavar="NAME",
    help="What to order the market by: a signal, a characteristic that you loaded, or a sort of "
    "portfolios, such as value. Default: market_cap, or the one signal.",
)
axes = click.option(
    "--axis",
    multiple=True,
    metavar="NAME",
    help="An axis to test. Repeatable. Default: all that are loaded.",
)
bridge = click.option(
    "--bridge",
    type=one_of("stocks", "deciles", "public-deciles"),
    help="What to order: stocks, their size deciles, or ready-made portfolios (public-deciles). "
    "Default: stocks, or portfolios where no stocks have the axis.",
)
region = click.option(
    "--region",
    type=one_of(*REGIONS),
    metavar="NAME",
    help=f"Whose portfolios and built-in factors to use: {', '.join(REGIONS)}. Default: us.",
)
test = click.option(
    "--test",
    type=one_of("paper", "small-sample", "sign-flip"),
    help="Which test gives the verdict. Default: the paper's on 240 months or more, and otherwise "
    "small-sample.",
)
start = click.option("--start", metavar="DATE", help="First year, month or day, such as 1967-01.")
end = click.option("--end", metavar="DATE", help="Last year, month or day, inclusive.")
split = click.option(
    "--split",
    metavar="DATE",
    help="Test out of sample: estimate betas before this date, and measure the error from it on.",
)
against = click.option(
    "--against", metavar="MODEL", help="Test each model against this one, over all the axes."
)
keep_suspect = click.option(
    "--keep-suspect",
    is_flag=True,
    help="Keep the periods that hold a false return, such as an unadjusted split.",
)
hac_lags = click.option(
    "--hac-lags", type=int, metavar="N", help="Newey-West lags. Default: 21 daily, 6 monthly."
)
draws = click.option(
    "--draws", type=int, metavar="N", help="Curves simulated for p-values. Default: 50,000."
)
seed = click.option("--seed", type=int, metavar="N", help="Seed of the random draws. Default: 0.")
directory = click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
allow_gaps = click.option(
    "--allow-gaps",
    is_flag=True,
    help="Accept a hole in the calendar, sparse dates, or many stocks that vanish at once.",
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


def details_option() -> click.Option:
    return click.Option(
        ["--details"], is_flag=True, help="Show every table, and every warning in full."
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
