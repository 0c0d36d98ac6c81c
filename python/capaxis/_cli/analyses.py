"""The commands that run an analysis. Each passes its options to the method of its name."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from capaxis._cli import options
from capaxis._cli.shell import result_command

if TYPE_CHECKING:
    from capaxis import Warehouse
    from capaxis._render import Result


_Function = Callable[..., "Result"]


def _with(*decorators: Callable[[Any], Any]) -> Callable[[_Function], _Function]:
    """Several options as one decorator, in the order that help lists them."""

    def decorate(function: _Function) -> _Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _numbers(_: click.Context, __: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError as error:
        raise click.BadParameter("give numbers between commas, such as 0.25,0.5,0.9.") from error


_factors = _with(options.factors, options.units, options.signals, options.signal_lag)
_models = _with(options.models, _factors)
_frequency = _with(options.frequency, options.aggregation)
_dates = _with(options.start, options.end, options.keep_suspect)
_bridge = _with(options.schedule, options.axis, options.bridge, options.region, _dates)
_draws = _with(options.draws, options.seed)
_inference = _with(options.hac_lags, _draws, options.test)
_many_axes = _with(
    *(_models, options.against, _frequency, options.schedule, options.axes, options.bridge),
    *(options.region, _dates, options.split, options.hac_lags, _draws),
)


@result_command
@_with(
    _models,
    _frequency,
    options.schedules,
    options.axis,
    options.bridge,
    options.region,
    _dates,
    options.split,
    _inference,
)
def diagnose(warehouse: "Warehouse", **given: Any) -> "Result":
    """Does a model leave pricing errors along the size axis?

    Orders the market by size, or by --axis, and tests that each model's alpha curve is zero. This
    is the paper's main table.

    Example: capaxis diagnose --model FF3 --model FF5 --frequency monthly
    """
    return warehouse.diagnose(**given)


@result_command
@_many_axes
def atlas(warehouse: "Warehouse", **given: Any) -> "Result":
    """Along which axes does each model fail?

    Tests every model along every loaded axis, on one sample, and allows for the number of tests.
    Get French's sorts with `capaxis fetch portfolios`.

    Example: capaxis atlas --frequency monthly --plot atlas.png
    """
    return warehouse.atlas(**given)


@result_command
@_many_axes
def zoo(warehouse: "Warehouse", **given: Any) -> "Result":
    """Which model prices the most axes?

    Tests every model along every loaded axis, by month and on that axis's own dates, at a 5% false
    discovery rate. Get about 200 anomalies with `capaxis fetch portfolios --provider global-q`.

    Example: capaxis zoo --against FF5 --plot zoo.png
    """
    return warehouse.zoo(**given)


@result_command
@click.option("--model", "models", multiple=True, metavar="MODEL", help="One model. Default: FF5.")
@_with(_factors, _frequency, _bridge, _draws)
def robustness(warehouse: "Warehouse", **given: Any) -> "Result":
    """Does one model's verdict depend on the method?

    Repeats the test under each schedule, frequency, aggregation, number of lags and test, and on
    each half of the sample. Naming a schedule, frequency or aggregation holds it fixed.

    Example: capaxis robustness --model FF3 --plot choices.pdf
    """
    return warehouse.robustness(**given)


@result_command
@_with(_models, _frequency, _bridge, options.hac_lags)
def market(warehouse: "Warehouse", **given: Any) -> "Result":
    """Does a model price the market as a whole?

    The alpha curve shows only errors within the market, so check this first. It also shows what
    share of the stocks the universe keeps.

    Example: capaxis market --model FF5
    """
    return warehouse.market(**given)


@result_command
@_with(_models, _frequency, _bridge, options.hac_lags, _draws)
@click.option("--resamples", type=int, metavar="N", help="Block resamples. Default: 4,999.")
def calibrate(warehouse: "Warehouse", **given: Any) -> "Result":
    """How often is the test wrong on data like these?

    Resamples the residuals, and counts how often a true model is rejected (size) and how often an
    error is found (power).

    Example: capaxis calibrate --model FF3 --resamples 199
    """
    return warehouse.calibrate(**given)


@result_command
@_with(_models, options.frequency, _bridge, options.hac_lags)
def lead_lag(warehouse: "Warehouse", **given: Any) -> "Result":
    """Is a daily alpha only stocks reacting late?

    Estimates it again with 1 to 21 days of leads and lags of each factor.

    Example: capaxis lead-lag --model CAPM
    """
    return warehouse.lead_lag(**given)


@result_command
@click.option(
    "--provider",
    "providers",
    multiple=True,
    metavar="NAME",
    help="Whose factors to scan. Repeatable. Default: French's, q5 and Global Factor Data's.",
)
@click.option("--themes", is_flag=True, help="Also scan Global Factor Data's themes.")
@click.option(
    "--base", metavar="MODEL", help="Add each candidate to this model, and test the change."
)
@click.option(
    "--market",
    metavar="FACTOR",
    help="Such as panel.mkt_rf. Default: French's, unless the models have another.",
)
@_with(_models, _frequency, _bridge, _draws)
def scan(warehouse: "Warehouse", **given: Any) -> "Result":
    """Which of many factors change the pricing errors?

    Adds each candidate to the market, and sets its pricing errors against its gain in Sharpe ratio.
    With --base, adds each to that model and tests the change. The models of --model fix the sample.

    Example: capaxis scan --base FF3 --provider q5
    """
    return warehouse.scan(**given)


@result_command
@_with(_models, _frequency, _bridge, _inference)
def deciles(warehouse: "Warehouse", **given: Any) -> "Result":
    """What can a test on deciles not see?

    Shows each decile's share of the market, and sets the deciles' alpha curve beside that of the
    stocks in them.

    Example: capaxis deciles --model FF3
    """
    return warehouse.deciles(**given)


@result_command
@click.argument("a")
@click.argument("b")
@click.option(
    "--axis",
    multiple=True,
    metavar="NAME",
    help="What to order the market by. Repeat it, or give all, for one verdict over many axes. "
    "Default: market_cap.",
)
@_with(_factors, _frequency, options.schedule, options.bridge, options.region, _dates)
@_with(options.split, _inference)
def compare(warehouse: "Warehouse", a: str, b: str, **given: Any) -> "Result":
    """Is one model better than another?

    Tests whether B's alpha curve is nearer zero than A's, and whether its Sharpe ratio is higher. A
    and B are models, such as FF5 or mine=FF5+lab.quality.

    Example: capaxis compare FF3 FF5 --frequency monthly
    """
    return warehouse.compare(a, b, **given)


@result_command
@_with(_models, options.frequency, _bridge, options.hac_lags)
def alphas(warehouse: "Warehouse", **given: Any) -> "Result":
    """What is each portfolio's alpha, and that of high less low?

    The portfolios are a sort's own, or the tenths of a stock axis. --details adds each regression's
    t and betas, and the factors' means, correlations and tangency weights.

    Example: capaxis alphas --model FF3 --model FF5 --frequency monthly
    """
    return warehouse.alphas(**given)


@result_command
@click.option(
    "--edges",
    callback=_numbers,
    metavar="P,P,...",
    help="Where the bins end, chosen before looking at the curve. Default: every tenth.",
)
@_with(_models, _frequency, _bridge, options.hac_lags)
def locate(warehouse: "Warehouse", **given: Any) -> "Result":
    """Where along the axis does the error arise?

    Tests each tenth of the market, or the bins of --edges, and names the stocks that contribute
    most.

    Example: capaxis locate --model FF3 --edges 0.25,0.5,0.9
    """
    return warehouse.locate(**given)


@result_command
@_with(_models, _bridge, _draws, options.test)
def horizon(warehouse: "Warehouse", **given: Any) -> "Result":
    """Why do daily and monthly results differ?

    Goes from the daily result to the monthly one, in steps that add up exactly.

    Example: capaxis horizon --model FF3
    """
    return warehouse.horizon(**given)


@result_command
@click.option(
    "--window",
    type=int,
    metavar="MONTHS",
    help="Length of each window. Default: 120, or half the sample if that is less.",
)
@click.option(
    "--period",
    "periods",
    multiple=True,
    metavar="START:END",
    help="A subperiod to test, such as 1967:1995, chosen in advance. Repeatable.",
)
@_with(_models, _frequency, _bridge, _inference)
def rolling(warehouse: "Warehouse", **given: Any) -> "Result":
    """Is the error the work of one episode?

    Follows the alpha curve through overlapping windows, and tests the subperiods that you name.

    Example: capaxis rolling --model FF3 --window 36 --period 2001:2003
    """
    return warehouse.rolling(**given)


@partial(result_command, has_plot=False)
@click.option(
    "--against",
    metavar="DIR",
    help="A snapshot to compare with, in place of the previous build.",
)
@_with(options.models, options.factors, options.units, _frequency, _bridge, _inference)
def diff(warehouse: "Warehouse", **given: Any) -> "Result":
    """What did the last build change?

    Compares it with the build before: dates, stocks, membership, the values of axes and
    portfolios, and what happened on the new dates. Without --axis, it compares each model's result
    along size and along every axis whose inputs changed.

    Example: capaxis diff --model FF3
    """
    return warehouse.diff(**given)


COMMANDS = (
    diagnose,
    atlas,
    zoo,
    robustness,
    market,
    calibrate,
    lead_lag,
    scan,
    deciles,
    compare,
    alphas,
    locate,
    horizon,
    rolling,
    diff,
)
