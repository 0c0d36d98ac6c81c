"""Choose the candidates, and measure each one."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from capaxis._analyses.curves import functional_fields
from capaxis._analyses.exhibits import groups
from capaxis._analyses.inputs.caveats import caveats
from capaxis._analyses.inputs.factors import FILE_PROVIDER, HOW_TO_LOAD, PROVIDER_FILES
from capaxis._analyses.inputs.models import BUILT_IN, Factor, Model
from capaxis._analyses.inputs.options import FREQUENCIES, Inference, Selection
from capaxis._analyses.inputs.sample import Sample
from capaxis._analyses.inputs.study import Study, open_study
from capaxis._analyses.scan.associations import associations
from capaxis._analyses.scan.result import ScanResult, exhibits, findings
from capaxis._analyses.wording import counted, date_range, listed, listed_briefly, suggestion
from capaxis._stats.arrays import Array
from capaxis._stats.factor_map import max_sharpe, on_frontier
from capaxis._stats.functionals import summarize
from capaxis._stats.regression import CollinearError, Design
from capaxis._store.database import Database
from capaxis.errors import InputError

MARKET, SIZE = BUILT_IN["ff3"].factors[:2]
_PAPER_PROVIDERS = ("ff3", "ff5", "mom", "q5", "jkp")
_MARKETS = ("mkt_rf", "mkt")
_REASONS_SHOWN = 10


def scan(
    database: Database, selection: Selection, providers: Sequence[str], with_themes: bool
) -> ScanResult:
    study = open_study(database, selection, frequency="monthly", schedule="monthly")
    sample = study.sample(also=[MARKET, SIZE])
    benchmark = sample.design(Model("the scan's benchmark", (MARKET, SIZE)))
    candidates = _candidates(study, providers, with_themes)
    returns = study.library.returns(candidates, sample.key.frequency)

    records, left_out = [], []
    for factor, history in returns.items():
        series = history.reindex(sample.dates)
        if reason := _why_unusable(sample, series):
            left_out.append((*factor, reason))
        else:
            records.append(_record(sample, factor, series.to_numpy(), benchmark))
    skipped = pd.DataFrame(left_out, columns=["provider", "factor", "reason"])
    if not records:
        raise InputError(
            f"No candidate can be scanned over {sample.span}. {_left_out(skipped)[0]} "
            "Narrow the dates with --start and --end."
        )
    table = pd.DataFrame(records)
    table["is_on_frontier"] = on_frontier(table["iae_bp"].to_numpy(), table["delta_sr"].to_numpy())
    correlations, assembled = associations(table), _assembled(sample)
    warnings = caveats(_without_file(study), sample, has_verdict=False)
    return ScanResult(
        table=table.assign(**sample.fields),
        left_out=skipped,
        correlations=correlations,
        assembled=assembled,
        findings=findings(table, correlations),
        warnings=(*warnings, *_left_out(skipped), *_absent_library(study, providers)),
        provenance=study.provenance(Inference(), sample),
        exhibits=exhibits(table, skipped, correlations, assembled, sample),
    )


def _candidates(study: Study, providers: Sequence[str], with_themes: bool) -> list[Factor]:
    frequency, library = study.key.frequency, study.library
    loaded = library.factors(frequency)
    known = sorted({factor.provider for factor in loaded})
    for provider in providers:
        if provider.lower() not in known:
            source = PROVIDER_FILES.get(provider.lower())
            raise InputError(
                f"No {frequency} factors of {provider!r} are loaded.{suggestion(provider, known)} "
                + (f"Get {source}. {HOW_TO_LOAD}" if source else f"There are {listed(known)}.")
            )
    chosen = [*(map(str.lower, providers) if providers else _PAPER_PROVIDERS), FILE_PROVIDER]
    candidates = [
        factor
        for factor in loaded
        if factor.provider in chosen
        and factor.name not in ("rf", *_MARKETS)
        and (with_themes or factor not in library.themes)
        # The paper counts French's HML once, but both of his SMBs.
        and not (factor == Factor("ff5", "hml") and "ff3" in chosen)
    ]
    if not candidates:
        raise InputError(
            f"{listed(providers)} has no candidate but a market or themes. Add --themes, or name "
            "another --provider."
        )
    return sorted(candidates, key=lambda factor: chosen.index(factor.provider))


def _why_unusable(sample: Sample, series: pd.Series) -> str | None:
    missing = series.index[series.isna()]
    if len(missing):
        unit = FREQUENCIES[sample.key.frequency].unit
        return f"lacks {counted(len(missing), unit)}, {date_range(missing, sample.key.frequency)}"
    try:
        Design(np.column_stack([sample.matrix([MARKET]), series]))
    except CollinearError as error:
        return "collinear with the market" if len(error.columns) > 1 else "constant"
    return None


def _record(sample: Sample, factor: Factor, series: Array, benchmark: Design) -> dict[str, Any]:
    market = sample.matrix([MARKET])
    pair = np.column_stack([market, series])
    periods = FREQUENCIES[sample.key.frequency].periods_per_year
    return {
        "provider": factor.provider,
        "factor": factor.name,
        "delta_sr": max_sharpe(pair, periods) - max_sharpe(market, periods),
        "size_beta": np.nan if factor == SIZE else benchmark.betas(series)[1],
        **_footprint(sample, Design(pair)),
    }


def _footprint(sample: Sample, design: Design) -> dict[str, float]:
    return functional_fields(summarize(design.alphas(sample.bridge_bp), sample.bridge.grid))


def _assembled(sample: Sample) -> pd.DataFrame:
    """Each model whole, and then each of its factors added alone to the scan's market."""
    records = []
    for model in sample.models:
        whole = _footprint(sample, sample.design(model))
        records.append({"model": model.name, "part": "assembled", **whole})
        for factor in model.factors:
            if factor.name not in _MARKETS and not _why_unusable(sample, sample.factors[factor]):
                alone = _footprint(sample, Design(sample.matrix([MARKET, factor])))
                records.append({"model": model.name, "part": str(factor), **alone})
    return pd.DataFrame(records)


def _without_file(study: Study) -> Study:
    """A file's factors are candidates, so no model need name them."""
    return replace(study, selection=replace(study.selection, factor_file=None))


def _left_out(skipped: pd.DataFrame) -> list[str]:
    if skipped.empty:
        return []
    reasons = (
        f"{listed_briefly(rows['provider'] + '.' + rows['factor'])} "
        f"({'each ' * (len(rows) > 1)}{reason})"
        for reason, rows in groups(skipped, "reason")
    )
    return [
        f"The scan leaves out {counted(len(skipped), 'candidate')}: "
        f"{'; '.join(islice(reasons, _REASONS_SHOWN))}"
        f"{'; and others' * (skipped['reason'].nunique() > _REASONS_SHOWN)}."
    ]


def _absent_library(study: Study, providers: Sequence[str]) -> list[str]:
    library = study.library
    loaded = {f.provider for f in library.factors(study.key.frequency) if f not in library.themes}
    if providers or "jkp" in loaded:
        return []
    return [
        f"Most of the paper's candidates are not loaded: {PROVIDER_FILES['jkp']}. {HOW_TO_LOAD}"
    ]
