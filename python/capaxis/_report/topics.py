"""The report's sections, in order. An analysis is in the report once it has a line in `TOPICS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Protocol

from capaxis._analyses import (
    atlas,
    calibrate,
    compare,
    deciles,
    diagnose,
    horizon,
    lead_lag,
    locate,
    market,
    robustness,
    rolling,
    scan,
)
from capaxis._analyses.inputs.options import Inference, Selection
from capaxis._analyses.sources.portfolios import PortfolioSource, portfolio_axes
from capaxis._render import Result
from capaxis._report import main_blocks
from capaxis._report.outline import Block
from capaxis._report.runs import Job
from capaxis._report.scope import Scope
from capaxis._store.database import Database
from capaxis._store.sorts import SIZE
from capaxis.errors import InputError

_BEYOND = "This goes beyond the paper."
_MILESTONES = ("CAPM", "FF3", "FF5", "q5")  # compared in turn where no model is named

_Jobs = list[Job[Result]]


class _Analysis(Protocol):
    def __call__(
        self, database: Database, selection: Selection, inference: Inference
    ) -> Result: ...


@dataclass(frozen=True)
class Topic:
    """A section shows the results of its ``jobs``, or ``blocks`` made from the main tables.

    With neither to show, it is left out.
    """

    anchor: str
    title: str
    lead: str
    """What the section asks, and how to read it."""
    jobs: Callable[[Scope], _Jobs] = lambda scope: []
    blocks: Callable[[Scope], Sequence[Block]] = lambda scope: []
    is_by_model: bool = True
    """Whether choosing a model on the page hides the other models here."""
    is_in_summary: bool = True


def _job(name: str, run: _Analysis, scope: Scope, selection: Selection) -> Job[Result]:
    return Job(name, partial(run, selection=selection, inference=scope.inference))


def _once(name: str, run: _Analysis) -> Callable[[Scope], _Jobs]:
    """For an analysis that takes the report's options as they are."""
    return lambda scope: [_job(name, run, scope, scope.selection)]


def _atlas(scope: Scope) -> _Jobs:
    return [_job("atlas", atlas.run, scope, replace(scope.asked, bridge=scope.source.name))]


def _robustness(scope: Scope) -> _Jobs:
    selection = replace(scope.selection, models=scope.asked.models[:1], schedule=None)
    return [_job("robustness", robustness.run, scope, selection)]


def _lead_lag(scope: Scope) -> _Jobs:
    jobs = _once("lead_lag", lead_lag.run)(scope)
    by_day = scope.diagnoses.get(("daily", "daily"))
    if by_day and by_day.outcome and scope.source.schedule != "daily":
        selection = replace(scope.selection, schedule="daily")
        jobs.append(_job("lead_lag-daily_formation", lead_lag.run, scope, selection))
    return jobs


def _scan(scope: Scope) -> _Jobs:
    """The paper's scan is on the monthly schedule."""
    is_papers = "monthly" in scope.source.schedules() and not scope.asked.schedule
    selection = replace(scope.selection, schedule="monthly") if is_papers else scope.selection
    return [_job("scan", scan.run, scope, selection)]


def _public_deciles(scope: Scope) -> _Jobs:
    """Beside a bridge of stocks. Only those who have CRSP are told that they lack them."""
    database = scope.source.database
    is_relevant = database.info.is_crsp or SIZE in portfolio_axes(database, scope.asked.region)
    if not (scope.source.in_stocks() and is_relevant):
        return []
    selection = replace(scope.asked, bridge=PortfolioSource.name, schedule=None, axis=SIZE)
    return [_job("diagnose-public_deciles", diagnose.run, scope, selection)]


def _comparisons(scope: Scope) -> _Jobs:
    """The pairs are fixed in advance, never picked by their results.

    They keep to the main table's dates. Two models alone may share more, and so give other numbers.
    """
    if scope.asked.models:
        first, *rest = scope.asked.models
        pairs = [(first, other) for other in rest]
    else:
        milestones = [model for model in _MILESTONES if model in scope.models]
        pairs = list(pairwise(milestones or scope.models))[-2:]
    if not (pairs and scope.main):
        return [Job("compare", _needs_two_models)]
    sample = scope.main.sample
    selection = replace(scope.selection, period=sample.period, frequency=sample.source.frequency)
    if scope.inference.test == "sign-flip":  # which a comparison does not have
        scope = replace(scope, inference=replace(scope.inference, test=None))
    return [
        _job(f"compare-{number}", compare.run, scope, replace(selection, models=pair))
        for number, pair in enumerate(pairs, start=1)
    ]


def _needs_two_models(database: Database) -> Result:
    raise InputError("A comparison needs two models. Name two with --model, or load more factors.")


TOPICS = (
    Topic(
        "curves",
        "The curves",
        "The bridge at p buys stocks in order along the axis until it holds a share p of the "
        "market's cap, and sells the same amount of the whole market. If a model prices the "
        "market's parts, the bridge's alpha is zero at every p.",
        blocks=main_blocks.curves,
        is_in_summary=False,
    ),
    Topic(
        "tables",
        "The main tables",
        "Four numbers measure a curve: its signed area (SA), its absolute area (IAE), its squared "
        "area (ISE) and its largest distance from zero (SUP).",
        blocks=main_blocks.tables,
        is_in_summary=False,
    ),
    Topic(
        "market",
        "The market gate",
        "A curve shows errors inside the market only if the model prices the whole of it.",
        _once("market", market.run),
    ),
    Topic(
        "atlas",
        "Every axis",
        f"Along which of the loaded axes does each model leave pricing errors? {_BEYOND}",
        _atlas,
    ),
    Topic(
        "schedules",
        "Schedules",
        "Does the result depend on how often the order and the weights are renewed?",
        blocks=main_blocks.schedules,
    ),
    Topic(
        "robustness",
        "Robustness",
        f"Does one model's verdict depend on the choices of method? {_BEYOND}",
        _robustness,
        is_by_model=False,
    ),
    Topic(
        "lead-lag",
        "Leads and lags",
        "Is a daily alpha only stocks reacting late? If so, adding the factors' leads and lags "
        "removes it.",
        _lead_lag,
    ),
    Topic(
        "calibration",
        "Calibration",
        "How often do the tests reject a true zero curve, and how often the estimated one?",
        _once("calibrate", calibrate.run),
    ),
    Topic(
        "factor-map",
        "The factor map",
        "Does a factor that raises the market's Sharpe ratio also flatten the curve?",
        _scan,
        is_by_model=False,
    ),
    Topic(
        "deciles",
        "Deciles",
        "A test on deciles sees the curve at nine points, and nothing inside the top decile.",
        _once("deciles", deciles.run),
    ),
    Topic(
        "public-deciles",
        "Public deciles",
        "The same test on French's size portfolios, which need no stock data.",
        _public_deciles,
    ),
    Topic(
        "compare",
        "Comparing models",
        f"Is one model's curve nearer zero than another's? {_BEYOND}",
        _comparisons,
        is_by_model=False,
    ),
    Topic(
        "locate",
        "Locating the error",
        f"The curve is cumulative: error arises where it is steep, not where it is high. {_BEYOND}",
        _once("locate", locate.run),
    ),
    Topic(
        "horizon",
        "Daily to monthly",
        f"Why do daily and monthly results differ? {_BEYOND}",
        _once("horizon", horizon.run),
    ),
    Topic(
        "rolling",
        "Through time",
        f"Is the curve the work of one episode? {_BEYOND}",
        _once("rolling", rolling.run),
    ),
)
