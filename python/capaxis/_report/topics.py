"""The report's sections, in order. An analysis is in the report once it has a line in `TOPICS`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Protocol

from capaxis._analyses import (
    alphas,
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
from capaxis._analyses.locate.present import LocateResult
from capaxis._analyses.sources.opening import in_stocks
from capaxis._analyses.sources.portfolios import PortfolioSource, portfolio_axes
from capaxis._analyses.study.options import Inference, Selection
from capaxis._render import Column, Result, Table
from capaxis._report import main_blocks
from capaxis._report.outline import Block, Lookup, Setting
from capaxis._report.runs import Job
from capaxis._report.scope import Scope
from capaxis._report.surveys import Survey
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
    arrange: Callable[[Block, Result], Block] = lambda block, result: block
    """Any change to how a job's result is shown."""
    along: Callable[[Scope], str] = lambda scope: scope.source.axis_name
    """The axis that its heading names, if it has one."""


def _job(name: str, run: _Analysis, scope: Scope, selection: Selection) -> Job[Result]:
    return Job(name, partial(run, selection=selection, inference=scope.inference))


def _once(name: str, run: _Analysis) -> Callable[[Scope], _Jobs]:
    """For an analysis that takes the report's options as they are."""
    return lambda scope: [_job(name, run, scope, scope.selection)]


def _survey(name: str) -> Callable[[Scope], list[Block]]:
    def blocks(scope: Scope) -> list[Block]:
        run = scope.surveys[name]
        return [run.outcome.block if run.outcome else Block(name, absence=run.absence)]

    return blocks


def _counted_axes(survey: Survey | None) -> str:
    return f"{len(survey.block.views):,} axes" if survey else ""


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


def _searchable_scan(block: Block, result: Result) -> Block:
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


def _stocks_by_model(block: Block, result: Result) -> Block:
    """With a model chosen, the contributing stocks are that model's own, the largest first."""
    assert isinstance(result, LocateResult)
    shown = [own for own in block.exhibits if own.name == "locate_stocks"]
    if not (shown and isinstance(table := shown[0], Table)):
        return block
    columns = [column for column in table.columns if not column.spread]
    by_model = replace(
        table,
        name="locate_stocks_by_model",
        frame=result.contributors,
        columns=(*columns, Column("alpha_bp", "Alpha", ",.1f")),
        notes=(*table.notes[:-1], "The stocks were picked after the fact, so none is tested."),
    )
    return replace(block, tables_by_model={table.name: by_model})


def _portfolios(block: Block, result: Result) -> Block:
    exhibits = tuple(own for own in block.exhibits if own.name.startswith("alphas"))
    return replace(block, exhibits=exhibits, searched=("alphas",))


def _factors(block: Block, result: Result) -> Block:
    exhibits = tuple(own for own in block.exhibits if not own.name.startswith("alphas"))
    setting = Setting(block.setting.frequencies)
    return Block(block.name, exhibits, setting=setting, searched=("factors",))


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
        "atlas",
        "The atlas",
        "An axis is an order of the stocks, such as by size. Along which of the loaded axes does "
        f"each model leave pricing errors? {_BEYOND}",
        blocks=_survey("atlas"),
        is_in_summary=False,
        along=lambda scope: _counted_axes(scope.surveys["atlas"].outcome),
    ),
    Topic(
        "zoo",
        "The zoo",
        "The zoo is the many sorts, or anomalies, that have been published. How many of them does "
        f"each model fail to price? {_BEYOND}",
        blocks=_survey("zoo"),
        is_in_summary=False,
        along=lambda scope: _counted_axes(scope.surveys["zoo"].outcome),
    ),
    Topic(
        "models",
        "The table of models",
        f"Which model leaves the least error over all the axes? {_BEYOND}",
        blocks=lambda scope: [scope.survey.models] if scope.survey else [],
        is_by_model=False,
        is_in_summary=False,
        along=lambda scope: _counted_axes(scope.survey),
    ),
    Topic(
        "alphas",
        "Portfolio alphas",
        "The usual table: what does each of the axis's portfolios earn, and how much of that does "
        "each model leave unexplained?",
        _once("alphas", alphas.run),
        arrange=_portfolios,
    ),
    Topic(
        "factors",
        "The factors",
        "What did each factor earn in this sample, and how well do a model's factors do together?",
        _once("alphas", alphas.run),
        arrange=_factors,
        along=lambda scope: "",
    ),
    Topic(
        "market",
        "The whole market",
        "The curves show only errors inside the market. Does each model also price the market as "
        "a whole? The paper calls this check the market gate.",
        _once("market", market.run),
        along=lambda scope: "",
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
        along=lambda scope: "size",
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
        arrange=_stocks_by_model,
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
