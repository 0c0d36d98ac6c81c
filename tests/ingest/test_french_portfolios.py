"""French's sorts and regions are told by their content, and never taken for one another."""

import io
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from support.french_files import (
    BLOOMBERG,
    CRSP,
    DAYS,
    DECILES,
    MONTHS,
    PRIOR_DECILES,
    Portfolios,
    block,
    factor_file,
    formed_on,
    grid,
    random_percent,
)

CASES = Path(__file__).parent / "cases"
FF3 = ["Mkt-RF", "SMB", "HML", "RF"]
SIZE_BY_VALUE = grid("ME", "BM", 2, 3)


def three_factors(seed, dates=MONTHS):
    return random_percent(FF3, dates, seed).assign(RF=0.01)


def sets(store):
    return set(store.table("portfolios")[["region", "portfolio_set"]].itertuples(index=False))


def assert_stored(store, portfolios, names):
    """``names`` gives the column that each stored pair of buckets should come from."""
    stored = store.table("portfolios").query("frequency == 'monthly'")
    found = stored.groupby(["bucket", "second_bucket"])
    assert set(found.groups) == set(names)
    for cell, rows in found:
        name = names[cell]
        assert_allclose(rows["ret"] * 100, portfolios.ret[name], rtol=1e-14)
        caps = portfolios.firms[name] * portfolios.size[name] * 1e6
        assert_allclose(rows["market_cap"], caps, rtol=1e-14)


@pytest.mark.parametrize(
    ("preamble", "axis", "below"),
    [
        (formed_on("BE/ME"), "value", {"<= 0": None}),
        (formed_on("OP"), "profitability", {}),
        (formed_on("INV"), "investment", {}),
        (formed_on("BETA"), "beta", {}),
        (formed_on("NI"), "net_issues", {"< 0": -1, "ZERO": 0}),
        (formed_on("AC/B"), "accruals", {}),
        (formed_on("VAR"), "variance", {}),
        (formed_on("RESVAR"), "residual_variance", {}),
        (formed_on("E/P"), "earnings_yield", {"<= 0": None}),
        (formed_on("CF/P"), "cash_flow_yield", {"<= 0": None}),
        (formed_on("D/P"), "dividend_yield", {"<= 0": 0}),
        (CRSP + "PRIOR_RET is from -12 to - 2.\n", "momentum", {}),
        (CRSP + "PRIOR_RET is from - 1 to - 1.\n", "short_reversal", {}),
        (CRSP + "PRIOR_RET is from -60 to -13.\n", "long_reversal", {}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_every_one_way_sort_by_its_content(store, preamble, axis, below):
    deciles = PRIOR_DECILES if "PRIOR" in preamble else DECILES
    portfolios = Portfolios.invented([*below, "Lo 20", *deciles])
    misnamed = store.write(portfolios.monthly_file(preamble), "Portfolios_Formed_on_ME.csv")
    assert store.load(misnamed, portfolios.daily_file(preamble)).warnings == ()
    assert sets(store) == {("us", axis)}
    names = dict(enumerate(deciles, 1)) | {b: name for name, b in below.items() if b is not None}
    assert_stored(store, portfolios, {(bucket, 0): name for bucket, name in names.items()})
    daily = store.table("portfolios").query("frequency == 'daily' and bucket == 10")
    assert_allclose(daily["ret"] * 100, portfolios.daily[deciles[-1]], rtol=1e-14)
    assert daily["market_cap"].isna().all()


NET_ISSUES_GRID = {
    (a, b): f"{size} {issues}"
    for a, size in ((1, "SMALL"), (2, "ME2"), (3, "BIG"))
    for b, issues in ((-1, "NegNI"), (0, "ZeroNI"), (1, "LoNI"), (2, "NI2"), (3, "HiNI"))
}


@pytest.mark.parametrize(
    ("names", "preamble", "expected"),
    [
        (SIZE_BY_VALUE, CRSP, "market_cap x value 2x3"),
        (grid("ME", "OP", 5, 5), CRSP, "market_cap x profitability 5x5"),
        (grid("ME", "BM", 10, 10), CRSP, "market_cap x value 10x10"),
        (grid("OP", "INV", 5, 5), CRSP, "profitability x investment 5x5"),
        (grid("BM", "INV", 2, 2), CRSP, "value x investment 2x2"),
        (grid("ME", "CFP", 2, 3), CRSP, "market_cap x cash_flow_yield 2x3"),
        (NET_ISSUES_GRID, CRSP, "market_cap x net_issues 3x5"),
        (grid("ME", "VAR", 2, 3), formed_on("ME, and VAR"), "market_cap x variance 2x3"),
        (
            grid("ME", "VAR", 2, 3),
            formed_on("ME, and RESVAR"),
            "market_cap x residual_variance 2x3",
        ),
        (grid("ME", "PRIOR", 2, 3), "It is from - 20 to - 1.\n", "market_cap x short_reversal 2x3"),
    ],
    ids=lambda value: value if isinstance(value, str) and " x " in value else "",
)
def test_two_way_sorts(store, names, preamble, expected):
    portfolios = Portfolios.invented(reversed(names.values()))
    assert store.load(portfolios.monthly_file(preamble)).warnings == ()
    assert sets(store) == {("us", expected)}
    assert_stored(store, portfolios, names)


@pytest.mark.parametrize(
    ("names", "preamble", "message"),
    [
        (list(grid("ME", "BM", 5, 5).values())[1:], CRSP, "lacks some"),
        (DECILES[:3] + DECILES[4:], formed_on("OP"), "lacks the portfolio 'Dec 4'"),
        (DECILES, formed_on("D/P"), "lacks the portfolio '<= 0'"),
        (DECILES, formed_on("OP") + "Returns are without dividends.\n", "without dividends"),
        (DECILES, formed_on("ME"), "does not rise"),
        (DECILES, CRSP, "Give --sort"),
        (PRIOR_DECILES, CRSP, "one of: momentum, short_reversal, long_reversal"),
        (grid("ME", "VAR", 2, 3).values(), CRSP, "one of: variance, residual_variance"),
        ([f"{name} LoOP" for name in SIZE_BY_VALUE.values()], CRSP, "three-way"),
        (SIZE_BY_VALUE.values(), BLOOMBERG, "Give --region"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_portfolios_that_are_refused(store, names, preamble, message):
    store.refuses(message, Portfolios.invented(names).monthly_file(preamble))


def test_a_decile_with_no_return_is_doubted_and_a_bad_cell_is_named(store):
    portfolios = Portfolios.invented(DECILES)
    portfolios.empty("Dec 2", "1999-01")
    portfolios.ret.loc["1999-03", "Dec 4"] = None
    text = portfolios.monthly_file(formed_on("OP"))
    (warning,) = store.load(text).warnings
    assert "in 1 case a portfolio with firms has no return, such as bucket 4 on 1999-03" in warning
    store.refuses("'x' in 'Dec 2' is not a number", text.replace("-99.99", "x", 1))


def test_equal_weighted_returns_alone_are_refused(store):
    returns = block(random_percent(DECILES, DAYS), "%Y%m%d", "Equal Weighted Returns -- Daily")
    store.refuses("no value-weighted returns", formed_on("OP") + returns)


def test_deciles_wait_until_their_sort_is_named(store):
    path = CASES / "beme_deciles_daily.csv"
    store.refuses("does not say what they are sorted on. Give --sort", path)
    summary = store.load(path, sort="value")
    assert sets(store) == {("us", "value")}
    assert store.table("portfolios")["ret"][0] == pytest.approx(-0.0165)
    assert any("Load French's monthly file" in line for line in summary.lines)
    store.load(path, sort="size")
    assert len(store.table("portfolios").query("axis == 'market_cap'")) == 150


def test_a_sort_shows_in_frenchs_file_name_or_in_the_sizes(store):
    text = Portfolios.invented(DECILES).monthly_file("")
    store.load(store.write(text, "Portfolios_Formed_on_BE_ME.csv"))
    store.refuses(
        "not sorted on market beta", store.directory / "Portfolios_Formed_on_BE_ME.csv", sort="beta"
    )
    assert sets(store) == {("us", "value")}
    sizes = Portfolios.invented(["<= 0", *DECILES], is_on_size=True)
    sizes.daily["<= 0"] = None
    store.load(sizes.monthly_file(""), sizes.daily_file(""))
    assert len(store.table("portfolios").query("axis == 'market_cap'")) == 10 * (
        len(MONTHS) + len(DAYS)
    )


def test_another_sort_under_a_stored_ones_name(store):
    store.load(Portfolios.invented(DECILES).monthly_file(formed_on("OP")))
    other = Portfolios.invented(DECILES, seed=1).monthly_file("")
    store.refuses("far beyond a revision.*check --sort", other, sort="profitability")


@pytest.mark.parametrize(
    ("name", "region"),
    [
        ("Developed", "developed"),
        ("Developed_ex_US", "developed_ex_us"),
        ("Global_ex_US", "developed_ex_us"),
        ("Europe", "europe"),
        ("Japan", "japan"),
        ("Asia_Pacific_ex_Japan", "asia_pacific_ex_japan"),
        ("North_America", "north_america"),
        ("Emerging_Markets", "emerging"),
    ],
)
def test_every_region_keeps_to_itself(store, name, region):
    five = random_percent([*FF3[:3], "RMW", "CMA"], DAYS).assign(RF=0.01)
    named_inside = f"{BLOOMBERG}2 ME portfolios\nand 3 BE/ME portfolios in {name}.\n"
    summary = store.load(
        store.write(factor_file(BLOOMBERG, three_factors(0)), f"{name}_3_Factors.csv"),
        store.write(factor_file(BLOOMBERG, five, "%Y%m%d"), f"{name}_5_Factors_Daily.csv"),
        store.write(factor_file(BLOOMBERG, random_percent(["WML"], MONTHS)), f"{name}_MOM.csv"),
        store.write(
            Portfolios.invented(SIZE_BY_VALUE.values()).monthly_file(named_inside), "japan.csv"
        ),
    )
    assert summary.warnings == ()
    factors = store.table("factors").groupby("provider")["factor"].nunique().to_dict()
    assert factors == {f"{region}_ff3": 4, f"{region}_ff5": 6, f"{region}_mom": 1}
    assert "mom" in set(store.table("factors")["factor"])
    assert sets(store) == {(region, "market_cap x value 2x3")}


def test_the_region_may_be_in_the_name_inside_an_archive(store):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("Japan_3_Factors.csv", factor_file(BLOOMBERG, three_factors(0)))
    store.load(store.write(packed.getvalue(), "download.zip"))
    assert set(store.table("factors")["provider"]) == {"japan_ff3"}


@pytest.mark.parametrize(
    ("preamble", "name", "months", "message"),
    [
        (BLOOMBERG, "F-F_Research_Data_Factors.csv", 30, "Give --region"),
        ("", "world.csv", 30, "Give --region"),
        ("", "developed_ex_japan.csv", 30, "Give --region"),
        ("", "europe_and_japan.csv", 30, "Give --region"),
        ("", "F-F_Research_Data_Factors.csv", 30, "far beyond a revision.*--region"),
        ("", "factors.csv", 3, "far beyond a revision.*--region"),
    ],
)
def test_a_world_file_in_disguise_never_changes_us_values(store, preamble, name, months, message):
    store.load(factor_file(CRSP, three_factors(0)))
    us = store.table("factors")
    path = store.write(factor_file(preamble, three_factors(1)[:months]), name)
    store.refuses(message, path)
    store.load(path, region="europe")
    pd.testing.assert_frame_equal(
        store.table("factors").query("provider == 'ff3'").reset_index(drop=True), us
    )


def test_the_global_file_with_no_preamble(store):
    text = (CASES / "Global_3_Factors.csv").read_text()
    store.refuses("Give --region", text)
    store.load(CASES / "Global_3_Factors.csv")
    assert set(store.table("factors")["provider"]) == {"developed_ff3"}


def test_region_cannot_overrule_the_file(store):
    store.refuses("is for the US", factor_file(CRSP, three_factors(0)), region="japan")
    store.refuses("not for the US", factor_file(BLOOMBERG, three_factors(0)), region="us")
    store.load(store.write(factor_file(CRSP, three_factors(0)), "compared_with_europe.csv"))
    assert set(store.table("factors")["provider"]) == {"ff3"}


def test_unlabelled_factors_that_start_as_the_world_files_do(store):
    text = factor_file("", three_factors(0, pd.date_range("1990-07", periods=30, freq="MS")))
    assert store.load(text, region="us").warnings == ()
    (warning,) = store.load(text).warnings
    assert "start in 1990-07" in warning


@pytest.mark.parametrize(
    ("line", "name", "axis"),
    [
        ("The residual return variance is measured over 60 days.", "a.csv", "residual_variance"),
        ("", "Portfolios_Formed_on_RESVAR.csv", "residual_variance"),
        ("The total return variance is measured over 60 days.", "not_resvar.csv", "variance"),
    ],
)
def test_both_sorts_on_variance_say_formed_on_var(store, line, name, axis):
    store.load(
        store.write(Portfolios.invented(DECILES).monthly_file(formed_on("VAR") + line), name)
    )
    assert set(store.table("portfolios")["axis"]) == {axis}
