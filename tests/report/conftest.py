"""A report on stocks, with names that are hard on every format, and one on many portfolios."""

import shutil
from functools import partial

import duckdb
import numpy as np
import pandas as pd
import pytest

import capaxis
from report.browsers import start
from support.french_files import CRSP, DECILES, Portfolios, factor_file, formed_on, random_percent


@pytest.fixture(scope="session")
def awkward_model():
    return "=<i>50%_$x$ & {{y}}"


@pytest.fixture(scope="session")
def report_options(tmp_path_factory, awkward_model):
    rng = np.random.default_rng(0)
    months = pd.date_range("2000", "2006-12", freq="MS", name="date")
    names = ["<script>alert(1)</script>", *(f"own_{number}" for number in range(25))]
    file = tmp_path_factory.mktemp("factors") / "own factors.csv"
    factors = pd.DataFrame(rng.normal(0, 0.03, (len(months), len(names))), months, names)
    factors.assign(late=factors["own_0"]["2004":] + 0.01).to_csv(file)  # too short for the scan
    return {
        "models": ["CAPM", "q5", f"{awkward_model}=ff3.mkt_rf+mom.mom"],
        "factors": file,
        "units": "fraction",
        "draws": 1000,
    }


@pytest.fixture(scope="session")
def report(synthetic_warehouse, report_options, made_once):
    """Its folder."""
    return made_once("report", partial(_write_report, synthetic_warehouse, report_options))


def _write_report(synthetic_warehouse, report_options, folder):
    with duckdb.connect(shutil.copy(synthetic_warehouse / "capaxis.duckdb", folder)) as connection:
        connection.execute(  # a doubt about the daily schedule alone, which changes no number
            "insert into audit.findings by name select 'cap_spikes' as finding, 'SPIKE' as label, "
            "date '2003-03-03' as date, date as last_date, 'daily' as schedule, 9 as value, "
            "0.1 as weight, '' as description, true as affects_results, false as is_false_return"
        )
    return capaxis.open(folder).report(folder / "report", **report_options).parent


@pytest.fixture(scope="session")
def portfolios(made_once):
    """French's monthly size and value deciles, and three sorts without caps.

    Every model errs along value and along the sort "a&b", and nowhere else.
    """
    return capaxis.open(made_once("report_portfolios", _build_portfolios))


def _build_portfolios(folder):
    months = pd.date_range("1990", "2009", freq="MS")
    factors = random_percent(["Mkt-RF", "SMB", "HML"], months).assign(RF=0.2)

    def returns(seed, alpha):
        noise = random_percent(DECILES, months, seed) / 4 + alpha * np.linspace(-1, 1, 10)
        return noise.sub(noise.mean(axis=1) - factors["Mkt-RF"] - 0.2, axis=0).round(3)

    def french(words, ret):
        firms, sizes = pd.DataFrame(50, months, DECILES), ret * 0 + 100 + np.arange(10)
        return Portfolios(ret, firms, sizes, None).monthly_file(formed_on(words))

    files = {
        "F-F_Research_Data_Factors.csv": factor_file(CRSP, factors),
        "Portfolios_Formed_on_ME.csv": french("ME", returns(1, 0)),
        "Portfolios_Formed_on_BE-ME.csv": french("BE/ME", returns(2, 0.5)),
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    sorts = {"a&b": returns(3, 0.5), "noise": returns(4, 0), "other": returns(5, 0)}
    rows = pd.concat({name: ret.set_axis(range(1, 11), axis=1) for name, ret in sorts.items()})
    rows.stack().rename_axis(["signal", "date", "bucket"]).rename("ret").to_csv(folder / "own.csv")
    warehouse = capaxis.open(folder / "warehouse")
    warehouse.load([folder / name for name in files])
    warehouse.load(folder / "own.csv", portfolios="lab", units="percent")
    warehouse.build()
    return warehouse.path


@pytest.fixture(scope="session")
def portfolios_report(portfolios, made_once):
    write = partial(portfolios.report, axis="value", start=1991, draws=1000)
    return made_once("portfolios_report", write).parent


@pytest.fixture(
    scope="module", params=["chromium", pytest.param("firefox", marks=pytest.mark.slow)]
)
def browser(request, tmp_path_factory):
    browser = start(request.param, tmp_path_factory.mktemp("downloads"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def blank(browser):
    """Any error or request during a test fails it. So does a dialog, through Selenium."""
    browser.complaints.clear()
    yield browser
    assert browser.run("() => performance.getEntriesByType('resource').map(r => r.name)") == []
    assert browser.complaints == []
