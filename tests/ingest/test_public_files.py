"""Real files from the providers, against a plain reading of their text."""

import re
import zipfile

import pandas as pd
import pytest
from numpy.testing import assert_allclose

FRENCH = [
    "F-F_Momentum_Factor_daily_CSV.zip",
    "F-F_Research_Data_5_Factors_2x3.csv",
    "variants/F-F_Momentum_Factor.CSV",
    "variants/F-F_Research_Data_Factors.txt",
    "variants/ff3_monthly_spreadsheet_resave.csv",
]
JKP = [
    "US_factors_SAS.parquet",
    "[usa]_[all_themes]_[monthly]_[vw_cap].csv",
    "usa_betabab_monthly_vwcap.csv",
]


def blocks(path):
    """The runs of lines that begin with a month or a day, as frames of numbers."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            text = archive.read(archive.namelist()[0]).decode()
    else:
        text = path.read_text()
    runs = re.findall(r"(?:^\d{6}.*\n)+", text, re.MULTILINE)
    lines = ([line.replace(",", " ").split() for line in run.splitlines()] for run in runs)
    return [pd.DataFrame(rows).set_index(0).astype(float) for rows in lines]


@pytest.mark.parametrize("name", FRENCH)
def test_frenchs_factors(store, reference_data, name):
    path = reference_data / "public/french" / name
    assert store.load(path).warnings == ()
    (shown,) = blocks(path)
    order = ["mkt_rf", "smb", "hml", "rmw", "cma", "rf", "mom"]
    stored = store.table("factors").pivot(index="date", columns="factor", values="ret")
    assert_allclose(stored[[f for f in order if f in stored]] * 100, shown, rtol=1e-14)
    assert [day[: len(shown.index[0])] for day in stored.index.strftime("%Y%m%d")] == list(
        shown.index
    )


@pytest.mark.parametrize(
    "name",
    [
        "Portfolios_Formed_on_ME.csv",
        "variants/Portfolios_Formed_on_ME.CSV",
        "variants/Portfolios_Formed_on_ME_daily.csv",
    ],
)
def test_frenchs_size_portfolios(store, reference_data, name):
    path = reference_data / "public/french" / name
    assert store.load(path).warnings == ()
    shown = [block.iloc[:, -10:].to_numpy().ravel() for block in blocks(path)]
    stored = store.table("portfolios")
    assert_allclose(stored["ret"] * 100, shown[0], rtol=1e-14)
    if "daily" not in name:
        assert_allclose(stored["n_firms"], shown[-2], rtol=0)
        assert_allclose(stored["market_cap"], shown[-2] * shown[-1] * 1e6, rtol=0)


@pytest.mark.parametrize("frequency", ["daily", "monthly"])
def test_q5(store, reference_data, frequency):
    path = reference_data / f"public/q5/q5_factors_{frequency}_2024.csv"
    assert store.load(path).warnings == ()
    shown = pd.read_csv(path)
    stored = store.table("factors").pivot(index="date", columns="factor", values="ret")
    order = ["rf", "mkt_rf", "me", "ia", "roe", "eg"]
    assert_allclose(stored[order] * 100, shown.iloc[:, -6:], rtol=1e-14)
    days = shown["DATE"] if "DATE" in shown else shown["year"] * 10_000 + shown["month"] * 100 + 1
    assert stored.index.strftime("%Y%m%d").tolist() == days.astype(str).tolist()


@pytest.mark.parametrize("name", JKP)
def test_global_factor_data(store, reference_data, name):
    path = reference_data / "public/jkp" / name
    assert store.load(path).warnings == ()
    shown = (
        pd.read_parquet(path) if "parquet" in name else pd.read_csv(path, converters={"ret": float})
    )
    shown, stored = shown.sort_values(["name", "date"]), store.table("factors")
    assert stored["factor"].tolist() == shown["name"].tolist()
    assert stored["ret"].tolist() == shown["ret"].tolist()
    assert stored["date"].astype(str).tolist() == [f"{str(day)[:7]}-01" for day in shown["date"]]
    assert set(stored["is_theme"]) == {"themes" in name}


@pytest.mark.parametrize(
    "names",
    [
        ("F-F_Momentum_Factor.csv", "variants/F-F_Momentum_Factor.CSV"),
        ("F-F_Research_Data_Factors.csv", "variants/F-F_Research_Data_Factors.txt"),
        ("F-F_Research_Data_Factors.csv", "variants/ff3_monthly_spreadsheet_resave.csv"),
        ("Portfolios_Formed_on_ME.csv", "variants/Portfolios_Formed_on_ME.CSV"),
    ],
)
def test_real_vintages_replace_each_other_quietly(store, reference_data, names):
    for name in (*names, names[0]):
        summary = store.load(reference_data / "public/french" / name)
        assert summary.has_changed
        assert summary.warnings == ()


def test_the_real_world_factors_stripped_of_every_sign_are_refused(store, reference_data):
    store.load(reference_data / "public/french/F-F_Research_Data_Factors.csv")
    (world,) = blocks(reference_data / "public/french_sorts/Developed_3_Factors.csv")
    bare = world.set_axis(["Mkt-RF", "SMB", "HML", "RF"], axis=1).rename_axis("date").reset_index()
    for rows in (bare, bare[200:224], bare[100:104]):
        store.refuses("far beyond a revision", rows)


def test_real_deciles_are_not_taken_for_another_sort(store, reference_data):
    sorts = reference_data / "public/french_sorts"
    store.load(sorts / "Portfolios_Formed_on_OP.csv")
    text = (sorts / "Portfolios_Formed_on_INV.csv").read_text()
    bare = text[text.index(",Lo 30") :]
    store.refuses("Give --sort", bare)
    store.refuses("far beyond a revision", bare, sort="profitability")
