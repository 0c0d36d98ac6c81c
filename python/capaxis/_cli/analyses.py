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


_factors = _with(options.factors, options.units)
_models = _with(options.models, _factors)
_frequency = _with(options.frequency, options.aggregation)
_dates = _with(options.start, options.end)
_bridge = _with(options.schedule, options.axis, options.bridge, _dates)
_draws = _with(options.draws, options.seed)
_inference = _with(options.hac_lags, _draws)


@result_command
@_with(_models, _frequency, options.schedules, options.axis, options.bridge, _dates, _inference)
def diagnose(warehouse: "Warehouse", **given: Any) -> "Result":
    """Test each model's alpha curve: the paper's main table."""
    return warehouse.diagnose(**given)


@result_command
@_with(_models, _frequency, _bridge, options.hac_lags)
def market(warehouse: "Warehouse", **given: Any) -> "Result":
    """Check the universe, the market return and the market gate."""
    return warehouse.market(**given)


@result_command
@_with(_models, _frequency, _bridge, _inference)
@click.option("--resamples", type=int, metavar="N", help="Block resamples. Default: 4,999.")
def calibrate(warehouse: "Warehouse", **given: Any) -> "Result":
    """Measure the tests' size and power on resampled residuals."""
    return warehouse.calibrate(**given)


@result_command
@_with(_models, options.frequency, _bridge, options.hac_lags)
def lead_lag(warehouse: "Warehouse", **given: Any) -> "Result":
    """Correct daily alphas for non-synchronous trading."""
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
@_with(_models, _frequency, _bridge)
def scan(warehouse: "Warehouse", **given: Any) -> "Result":
    """Map each factor's footprint against its Sharpe gain.

    Each candidate is added to the market alone. The models fix the sample, and are shown
    assembled, beside their own factors.
    """
    return warehouse.scan(**given)


@result_command
@_with(_models, _frequency, options.schedule, options.bridge, _dates, _inference)
def deciles(warehouse: "Warehouse", **given: Any) -> "Result":
    """Show what a test on size deciles cannot see."""
    return warehouse.deciles(**given)


@result_command
@click.argument("a")
@click.argument("b")
@_with(_factors, _frequency, _bridge, _inference)
def compare(warehouse: "Warehouse", a: str, b: str, **given: Any) -> "Result":
    """Test whether one model's curve is nearer zero than another's.

    A and B are models, such as FF5 or mine=FF5+lab.quality. Differences are B less A.
    """
    return warehouse.compare(a, b, **given)


@result_command
@click.option(
    "--edges",
    callback=_numbers,
    metavar="P,P,...",
    help="Where the bins end, chosen before looking at the curve. Default: every tenth.",
)
@_with(_models, _frequency, _bridge, options.hac_lags)
def locate(warehouse: "Warehouse", **given: Any) -> "Result":
    """Find where along the axis the error arises."""
    return warehouse.locate(**given)


@result_command
@_with(_models, _bridge, _draws)
def horizon(warehouse: "Warehouse", **given: Any) -> "Result":
    """Walk from the daily result to the monthly one, in steps."""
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
    """Follow the curve through time, and test subperiods."""
    return warehouse.rolling(**given)


@partial(result_command, has_plot=False)
@_with(_models, _frequency, _bridge, _inference)
def diff(warehouse: "Warehouse", **given: Any) -> "Result":
    """Show what the last build changed, in the data and the results."""
    return warehouse.diff(**given)


COMMANDS = (
    diagnose,
    market,
    calibrate,
    lead_lag,
    scan,
    deciles,
    compare,
    locate,
    horizon,
    rolling,
    diff,
)
