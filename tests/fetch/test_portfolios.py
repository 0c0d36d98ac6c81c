"""`fetch portfolios`, against a web server on loopback."""

import io
import zipfile

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import capaxis
from capaxis._fetch import fetch_portfolios
from capaxis._store.folder import Folder
from capaxis._store.manifest import read_manifest
from capaxis._store.sorts import REGIONS
from capaxis.errors import DownloadError, InputError
from support.french_files import BLOOMBERG, MONTHS, Portfolios, factor_file, grid, random_percent
from support.web_server import whole

MONTHLY_ONLY = ("BETA", "NI", "AC", "VAR", "RESVAR", "E-P", "CF-P", "D-P")
Q5 = b"year,month,R_F,R_MKT\n2024,12,0.4,1.0\n"


def zipped(name, body):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(name, body)
    return buffer.getvalue()


def listed_by_the_library():
    """The names that matter here, in the letter case of the library's own page."""
    both = ["Portfolios_Formed_on_" + code for code in ("ME", "BE-ME", "OP", "INV")]
    both += ["10_Portfolios_Prior_" + months for months in ("12_2", "1_0", "60_13")]
    names = [f"Portfolios_Formed_on_{code}" for code in MONTHLY_ONLY]
    for stem in ("Research_Data_Factors", "Research_Data_5_Factors_2x3", "Momentum_Factor"):
        names += [f"F-F_{stem}", f"F-F_{stem}_daily"]
    regions = "Developed Developed_ex_US Europe Japan Asia_Pacific_ex_Japan North_America"
    for region in regions.split():
        momentum = "MOM_Factor" if region.startswith("Asia") else "Mom_Factor"
        both += [f"{region}_{stem}" for stem in ("3_Factors", "5_Factors", momentum)]
        both += [f"{region}_25_Portfolios_ME_{code}" for code in ("OP", "INV")]
        codes = ("BE-ME", "BE-ME_daily", "Prior_12_2", "Prior_250_20_daily")
        names += [f"{region}_25_Portfolios_ME_{code}" for code in codes]
    names += [f"Emerging_Markets_6_Portfolios_ME_{c}" for c in ("BE-ME", "OP", "INV", "Prior_12_2")]
    names += ["Emerging_5_Factors", "Emerging_MOM_Factor", *both, *(f"{n}_Daily" for n in both)]
    return {f"/ftp/{name}_CSV.zip" for name in names}


@pytest.fixture
def library(web):
    reply = whole(zipped("table.csv", "a,b"))
    web.replies.update({path: [reply] for path in listed_by_the_library()})
    web.replies["/q5/q5_factors_daily_2024.csv"] = [whole(Q5)]
    web.replies["/q5/q5_factors_monthly_2024.csv"] = [whole(Q5)]
    return web


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "warehouse")


def stems(paths):
    return [path.stem.removesuffix("_CSV") for path in paths]


def test_every_sort_and_region_is_asked_for_once_under_its_listed_name(folder, library):
    paths = fetch_portfolios(folder, regions=list(REGIONS))
    asked = [path for path in library.requests if path.startswith("/ftp/")]
    assert sorted(asked) == sorted(listed_by_the_library())
    assert len(paths) == len(asked) + 2  # and q5's two files


def test_an_axis_comes_with_its_regions_factors_and_no_others(folder, library):
    assert stems(fetch_portfolios(folder, axes=["size", "value"], regions=["emerging"])) == [
        "Emerging_5_Factors",
        "Emerging_MOM_Factor",
        "Emerging_Markets_6_Portfolios_ME_BE-ME",
    ]
    assert len(library.requests) == 3


def test_what_is_not_essential_may_be_missing(folder, library, caplog):
    reply = library.replies.pop("/ftp/Portfolios_Formed_on_BE-ME_CSV.zip")
    library.replies["/ftp/25_Portfolios_5x5_CSV.zip"] = reply
    del library.replies["/q5/q5_factors_monthly_2024.csv"]
    fetched = stems(fetch_portfolios(folder, axes=["value"]))

    assert [stem for stem in fetched if not stem.startswith("F-F")] == ["25_Portfolios_5x5"]
    assert "25_Portfolios_5x5_CSV.zip stands in" in caplog.text
    assert "Only the monthly file" in caplog.text
    assert "The model q5 cannot be tested" in caplog.text


def test_a_missing_sort_stops_the_fetch_only_if_it_was_asked_for(folder, library, caplog):
    del library.replies["/ftp/Portfolios_Formed_on_AC_CSV.zip"]
    with pytest.raises(DownloadError, match=r"on_AC_CSV\.zip does not exist.*--axis"):
        capaxis.open(folder.root).fetch_portfolios(axes=["accruals", "value"])
    assert not folder.manifest.exists()

    assert "Portfolios_Formed_on_NI" in stems(fetch_portfolios(folder))
    assert "on_AC_CSV.zip does not exist" in caplog.text


def test_global_q_gives_the_newest_zip_of_each_category(folder, library, caplog):
    with pytest.raises(DownloadError, match=r"No sort could be downloaded.*CAPAXIS_Q5_URL"):
        fetch_portfolios(folder, provider="global-q")
    zips = [f"{code}_monthly_2024" for code in ("mom", "vvg", "inv", "prof", "intan")]
    for name in (*zips, "mom_monthly_2023", "me_vvg_monthly_2024", "me_fric_monthly_2023"):
        library.replies[f"/q5/{name}.zip"] = [whole(zipped("table.csv", "a,b"))]
    fetched = stems(fetch_portfolios(folder, provider="global-q"))
    assert [s for s in fetched if "factor" not in s.lower()] == [*zips, "me_fric_monthly_2023"]
    assert {"F-F_Momentum_Factor", "q5_factors_monthly_2024"} < set(fetched)
    assert "me_fric_monthly_2023.zip stands in" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"axes": ["vaule"]}, "no axis 'vaule'. Choose from size, value"),
        ({"axes": ["beta"], "regions": ["japan"]}, "no sort on beta for Japan.*among size, value"),
        ({"provider": "global-q", "regions": ["japan"]}, "Leave out --axis and --region"),
        ({"regions": ["china"]}, "no region 'china'"),
    ],
)
def test_bad_choices_are_refused_before_any_request(options, cause, folder, library):
    with pytest.raises(InputError, match=cause):
        fetch_portfolios(folder, **options)
    assert library.requests == []


@pytest.fixture
def real_library(web, reference_data):
    """Every real file that we have, under the name that its provider gives it."""
    public = reference_data / "public"
    for path in public.glob("*french*/*.csv"):
        stem = path.stem.removesuffix("_excerpt")
        web.replies[f"/ftp/{stem}_CSV.zip"] = [whole(zipped(f"{stem}.csv", path.read_bytes()))]
    for folder, pattern in (("ftp", "french/*.zip"), ("q5", "q5/*"), ("q5", "hxz/*.zip")):
        for path in public.glob(pattern):
            web.replies[f"/{folder}/{path.name}"] = [whole(path.read_bytes())]
    return web


def stored_sets(folder):
    (path,) = (
        file.path for file in read_manifest(folder).current.files if file.table == "portfolios"
    )
    return pd.read_parquet(folder.root / path).drop_duplicates(["portfolio_set", "frequency"])


def test_an_unreadable_sort_does_not_sink_the_others(folder, real_library):
    for path in list(real_library.replies):
        if not any(word in path for word in ("Factors_CSV", "2x3_CSV", "Factor_CSV", "RESVAR")):
            del real_library.replies[path]
    real_library.replies["/ftp/Portfolios_Formed_on_AC_CSV.zip"] = [whole(zipped("a.csv", "a,b"))]
    (warning,) = capaxis.open(folder.root).fetch_portfolios().warnings
    assert warning.startswith("Left out Portfolios_Formed_on_AC_CSV.zip")
    assert list(stored_sets(folder)["axis"]) == ["residual_variance"]


def test_europes_daily_files(folder, real_library):
    """We have no monthly file for Europe, so invented ones stand in."""
    replies = real_library.replies
    factors = whole(zipped("a.csv", factor_file(BLOOMBERG, random_percent(["WML"], MONTHS))))
    for stem in ("3_Factors", "5_Factors", "Mom_Factor"):
        replies[f"/ftp/Europe_{stem}_CSV.zip"] = [factors]
    monthly = Portfolios.invented(grid("ME", "OP", 5, 5).values()).monthly_file(BLOOMBERG)
    replies["/ftp/Europe_25_Portfolios_ME_OP_CSV.zip"] = [whole(zipped("a.csv", monthly))]
    capaxis.open(folder.root).fetch_portfolios(axes=["profitability"], regions=["europe"])
    sets = stored_sets(folder)
    assert set(sets["frequency"]) == {"daily", "monthly"}
    assert set(sets["portfolio_set"]) == {"market_cap x profitability 5x5"}


@pytest.mark.slow
def test_global_qs_real_zips(folder, real_library, reference_data):
    assert capaxis.open(folder.root).fetch_portfolios(provider="global-q").warnings == ()
    sets = stored_sets(folder)
    assert set(sets["axis"]) == set(
        pd.read_csv(reference_data / "expected/zoo_monthly.csv")["axis"]
    )
    assert sets["category"].value_counts().to_dict() == {
        **{"profitability": 48, "momentum": 42, "value": 32, "investment": 32},
        **{"intangibles": 31, "frictions": 9},
    }


@pytest.mark.slow
def test_fetch_build_and_atlas_match_the_reference(folder, real_library, reference_data):
    warehouse = capaxis.open(folder.root)
    assert warehouse.fetch_portfolios().warnings == ()
    warehouse.build()

    table = warehouse.atlas(start=1967, end=2024, draws=1000).table.set_index(["axis", "model"])
    assert len(table.index.unique("axis")) == 15
    assert abs(table.sa_bp["variance"] - table.sa_bp["residual_variance"]).max() > 1
    expected = pd.read_csv(reference_data / "expected/public_axes_monthly.csv")
    expected = expected.set_index(["axis", "model"])
    assert_allclose(table.sa_bp[expected.index], expected.sa_bp, rtol=0, atol=0.001)
