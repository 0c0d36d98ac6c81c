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
from capaxis._analyses.sources.opening import in_stocks
from capaxis._analyses.sources.portfolios import PortfolioSource, portfolio_axes
from capaxis._analyses.study.options import Inference, Selection
from capaxis._render import Result, Table
from capaxis._report import main_blocks
from capaxis._report.outline import Block, Lookup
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
    arrange: Callable[[Block], Block] = lambda block: block
    """Any change to how a job's result is shown."""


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
    is_papers = "monthly" in scope.source.schedules and not scope.asked.schedule
    selection = replace(scope.selection, schedule="monthly") if is_papers else scope.selection
    return [_job("scan", scan.run, scope, selection)]


def _searchable_scan(block: Block) -> Block:
    """The full list goes just under the figure, so that a search is seen to mark it."""
    exhibits = sorted(block.exhibits, key=lambda own: (isinstance(own, Table), own.name != "scan"))
    skipped = [own for own in exhibits if isinstance(own, Table) and own.name == "scan_left_out"]
    lookup = Lookup(
        "scan",
        {row.name: row.reason for table in skipped for row in table.frame.itertuples()},
        "Either no such factor is loaded, or it is not a candidate: by default the scan skips "
        "markets, risk-free rates, themes, duplicates and some providers. "
        "See capaxis scan --help.",
    )
    return replace(block, exhibits=tuple(exhibits), lookup=lookup)


def _public_deciles(scope: Scope) -> _Jobs:
    """Beside a bridge of stocks. Only those who have CRSP are told that they lack them."""
    database = scope.database
    is_relevant = database.info.is_crsp or SIZE in portfolio_axes(database, scope.asked.region)
    if not (in_stocks(scope.source) and is_relevant):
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
        "Confidence bands",
        "The curve at p is the alpha of a portfolio that the paper calls the bridge. It buys "
        "stocks in order until it holds a share p of the market's value, and sells the same amount "
        "of the whole market. Where a band excludes zero, the error is more than chance.",
        blocks=main_blocks.bands,
        is_in_summary=False,
    ),
    Topic(
        "tables",
        "The main tables",
        "How large is each model's pricing error, and is it more than chance?",
        blocks=main_blocks.tables,
        is_in_summary=False,
    ),
    Topic(
        "market",
        "The whole market",
        "The curves show only errors inside the market. Does each model also price the market as "
        "a whole? The paper calls this check the market gate.",
        _once("market", market.run),
    ),
    Topic(
        "atlas",
        "Every axis",
        "An axis is an order of the stocks, such as by size. Along which of the loaded axes does "
        f"each model leave pricing errors? {_BEYOND}",
        _atlas,
    ),
    Topic(
        "schedules",
        "Formation schedules",
        "Does the result depend on how often the stocks are sorted and weighted again?",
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
        "Size and power",
        "How often does the test reject a model that is true, and how often does it detect errors "
        "as large as those estimated?",
        _once("calibrate", calibrate.run),
    ),
    Topic(
        "factor-map",
        "The factor map",
        "Does a factor that raises the market's Sharpe ratio also flatten the curve?",
        _scan,
        is_by_model=False,
        arrange=_searchable_scan,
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
        f"Does the error come from one period, or does it last? {_BEYOND}",
        _once("rolling", rolling.run),
    ),
)
