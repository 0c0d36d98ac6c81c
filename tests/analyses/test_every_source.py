"""Every analysis and the report, on every kind of source: a result, or a refusal that says why."""

import numpy as np
import pytest

from analyses.calls import NAMES, run
from capaxis._version import FORMAT_VERSION
from capaxis.errors import InputError
from support.released import unpacked

_OF_CRSP, _OF_A_PANEL = ("FF3", "CAPM"), ("size", "market")
_OF_A_RELEASE = ("m=lab.market", "n=lab.market+file.idea")
SOURCES = {
    "stocks": ("warehouse", _OF_CRSP, {"start": 2005}),
    "deciles": ("warehouse", _OF_CRSP, {"bridge": "deciles"}),
    "portfolios": ("warehouse", _OF_CRSP, {"bridge": "public-deciles"}),
    "implied weights": ("uncapped", _OF_CRSP, {"axis": "bm"}),
    "a tied axis by month": ("monthly_market", _OF_A_PANEL, {"axis": "dummy"}),
    "a signal by month": ("monthly_market", _OF_A_PANEL, {"signals": "panel", "axis": "beta"}),
    "a signal by day": ("daily_market", _OF_A_PANEL, {"signals": "panel", "axis": "momentum"}),
}
# What a source cannot give: the analyses, and words of their refusal.
_NO_DECILES = {"deciles": "ordered by market cap"}
_NO_DAYS = dict.fromkeys(["lead_lag", "horizon"], "stock data are monthly")
REFUSED = {
    "a tied axis by month": _NO_DECILES | _NO_DAYS,
    "a signal by month": _NO_DECILES | _NO_DAYS,
    "a signal by day": _NO_DECILES,
}


@pytest.mark.parametrize("frequency", ["daily", "monthly"])
@pytest.mark.parametrize("kind", SOURCES)
def test_every_analysis_gives_a_result_or_says_why_not(request, kind, frequency):
    fixture, models, options = SOURCES[kind]
    warehouse = request.getfixturevalue(fixture)
    refused = {"lead_lag": "Drop --frequency monthly"} if frequency == "monthly" else {}
    if frequency == "daily" and "by month" in kind:
        refused = dict.fromkeys(NAMES, "stock data are monthly")
    refused |= REFUSED.get(kind, {})
    for name in NAMES:
        if name in refused:
            with pytest.raises(InputError, match=refused[name]):
                run(warehouse, name, models, frequency=frequency, **options)
        else:
            result = run(warehouse, name, models, frequency=frequency, **options)
            assert len(result.table), name
            assert " nan" not in result.to_text(details=True), name


@pytest.mark.slow
@pytest.mark.parametrize("kind", SOURCES)
def test_so_does_the_report(request, kind, tmp_path):
    fixture, models, options = SOURCES[kind]
    page = request.getfixturevalue(fixture).report(tmp_path, models=models, draws=20, **options)
    assert "Pricing errors and tests" in page.read_text("utf-8")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION))
def test_a_warehouse_of_an_earlier_release_needs_no_build(version, tmp_path):
    """It has four months of days, which is too few for two analyses."""
    warehouse, rng = unpacked(version, tmp_path), np.random.default_rng(0)
    factors = warehouse.sql("select distinct date from factors")
    stocks = warehouse.sql("select distinct stock_id, last_day(date) as date from stock_days")
    factors["idea"], stocks["noise"] = rng.normal(0, 0.01, len(factors)), rng.random(len(stocks))
    options = {"factors": factors, "units": "fraction", "frequency": "daily"}
    too_few = {"calibrate": "needs a year of data", "horizon": "monthly"}
    for axis in ({"axis": "size"}, {"signals": stocks, "axis": "noise"}):
        for name in NAMES:
            if why := (too_few | (_NO_DECILES if "signals" in axis else {})).get(name):
                with pytest.raises(InputError, match=why):
                    run(warehouse, name, _OF_A_RELEASE, **options, **axis)
            else:
                assert len(run(warehouse, name, _OF_A_RELEASE, **options, **axis).table), name
