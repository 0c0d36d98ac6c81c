"""`replicate`: the paper's numbers, what may count as a match, and the page that shows it."""

import re
import shutil
from pathlib import Path

import duckdb
import pytest

import capaxis
from analyses.by_hand import only
from capaxis._analyses.replicate import paper, pipeline
from capaxis._analyses.replicate.paper import Published, published
from capaxis._analyses.replicate.tolerances import matches, tolerance
from capaxis._analyses.study.period import Period
from capaxis._store.database import reading
from capaxis._store.folder import Folder

PAGE = Path(__file__).parents[2] / "docs" / "replication.md"
DATES = {"start": 2002, "end": 2005}
REAL = "update build_info set is_synthetic = false;"
TABLES = {
    "Table 4.1": "market-sanity-check",
    "Table 5.1": "daily-bridge",
    "Table 5.2": "monthly-bridge",
    "Table 6.1": "size-nonreducibility",
    "Table 6.2": "frontier-extremes",
    "Table 7.1": "robust-size-power",
    "Table 7.2": "dimson-gate",
    "Table 7.3": "dimson-gate-daily",
    "Table 8.1": "decile-concentration",
}


def copy_of(warehouse_folder, directory, sql):
    with duckdb.connect(shutil.copy(warehouse_folder / "capaxis.duckdb", directory)) as connection:
        connection.execute(sql)
    return capaxis.open(directory)


def test_each_number_is_listed_once():
    keys = [(number.exhibit, number.row, number.statistic) for number in published()]
    assert len(keys) == len(set(keys)) == 437


@pytest.mark.parametrize("exhibit", TABLES)
def test_a_tables_numbers_are_the_papers_in_order(reference_data, exhibit):
    source = (
        (reference_data / "paper.tex").read_text().replace("{,}", "").replace("14,598", "14598")
    )
    body = source.split(f"\\label{{tab:{TABLES[exhibit]}}}")[1].split("\\bottomrule")[0]
    rows = body.split("\\midrule")[1].splitlines()
    printed = re.findall(
        r"<?-?\d[\d.]*", " ".join(row.partition("&")[2] for row in rows).replace("q5", "")
    )
    listed = [number.printed for number in published() if number.exhibit == exhibit]
    assert listed[: len(printed)] == printed
    assert len(listed) - len(printed) == (2 if exhibit == "Table 7.2" else 0)  # from its note


@pytest.mark.parametrize(
    ("statistic", "printed", "inside", "outside"),
    [
        ("n_obs", "696", [696], [695, 697]),
        ("sa_bp", "-39.6", [-41.64, -37.56], [-41.66, -37.54, 39.6]),
        ("rank_alpha_bp", "21", [18.6, 23.4], [18.4, 23.6]),
        ("ise_bp2", "100", [144.4], [144.6]),  # (10 + 2)^2, and rounding
        ("p_sa", "0.050", [0.0785], [0.0795]),  # t falls from 1.96 to 1.76
        ("p_ise", "<0.001", [0.0, 0.003], [0.004]),
        ("market_r2", "0.999500", [0.99941, 0.99959], [0.99939, float("nan")]),
    ],
)
def test_tolerances_by_hand(statistic, printed, inside, outside):
    number = Published("Table 1", "row", statistic, printed, is_public=False)
    assert all(matches(number, ours) for ours in inside)
    assert not any(matches(number, ours) for ours in outside)


def test_no_tolerance_lets_a_clear_verdict_turn():
    for number in published():
        if number.statistic.startswith("p_") and not 0.025 < number.value < 0.1:
            assert abs(number.value - 0.05) > tolerance(number), number


# We have no CRSP. So that its path runs from end to end, a simulated market plays its part: the
# tests clear its mark of being synthetic, and move the paper's sample onto its years.


@pytest.fixture
def short_sample(monkeypatch):
    monkeypatch.setattr(paper, "SAMPLE", Period.between(*DATES.values()))


@pytest.fixture(scope="module")
def disguised(synthetic_warehouse, tmp_path_factory):
    """With 145 more candidates, among them those that the paper names."""
    named = sorted({n.row.removeprefix("jkp.") for n in published() if n.row.startswith("jkp.")})
    names = [*named, *(f"other_{i}" for i in range(145 - len(named)))]
    library = f"""
        create temp table noise as
        select factors.* replace (name as factor, hash(name, date) % 1000 / 1e4 - 0.045 as ret)
        from factors, (select unnest({names}) as name)
        where factor = (select min(factor) from factors where provider = 'jkp');
        delete from factors where provider = 'jkp';
        insert into factors from noise;
    """
    return copy_of(synthetic_warehouse, tmp_path_factory.mktemp("disguised"), REAL + library)


@pytest.fixture(scope="module")
def as_if_crsp(disguised):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paper, "SAMPLE", Period.between(*DATES.values()))
        patch.setattr(paper, "DRAWS", 500)
        patch.setattr(paper, "RESAMPLES", 99)
        return disguised.replicate()


@pytest.mark.slow
def test_with_crsp_every_number_has_a_counterpart_and_can_differ(as_if_crsp):
    table = as_if_crsp.table
    assert table.ours.notna().all()
    assert set(table.data) == {"crsp"}
    assert only(table, exhibit="Section 4.10", row="Global Factor Data")["status"] == "matches"
    months = only(table, exhibit="Section 4.5", row="monthly")
    assert (months["paper"], months["ours"], months["status"]) == (696, 48, "differs")
    assert "Table 5.1, from CRSP" in repr(as_if_crsp)
    assert any("Delistings" in finding for finding in as_if_crsp.findings)


@pytest.mark.slow
def test_each_counterpart_is_what_the_exhibits_own_command_gives(as_if_crsp, disguised):
    ours = as_if_crsp.table.set_index(["exhibit", "row", "statistic"]).ours
    wh, ff5 = disguised, {"models": "FF5", **DATES}
    summed = {"aggregation": "sum", **DATES}  # the paper's months
    scan, market = wh.scan(**summed), wh.market(**ff5)
    lagged = {
        s: wh.lead_lag(models="CAPM", schedule=s, **DATES).table for s in ("annual_jul", "daily")
    }
    deciles = wh.deciles(frequency="monthly", draws=20, **ff5).table.set_index("decile")
    power = wh.calibrate(draws=500, resamples=99, **summed).averages
    monthly = wh.diagnose(models="FF5", frequency="monthly", draws=500, **summed).table
    kept = wh.sql("select * from universe_coverage where year(month_end) between 2002 and 2005")
    expected = {
        ("Section 4.1", "mean", "cap_kept"): 100 * kept.cap_kept.mean(),
        ("Section 4.1", "last month-end", "n_members"): kept.n_members[kept.month_end.idxmax()],
        ("Section 4.2", "q5", "rmse_bp"): only(market.comparison, provider="q5")["rmse_bp"],
        ("Table 4.1", "FF5", "market_t"): only(market.table, market="cMKT", frequency="daily")["t"],
        ("Table 5.1", "FF5", "sa_bp"): wh.diagnose(draws=20, **ff5).table.sa_bp.item(),
        ("Table 5.2", "FF5", "p_ise"): monthly.p_ise.item(),
        ("Table 6.1", "SUP", "spearman"): scan.table.sup_bp.corr(scan.table.delta_sr, "spearman"),
        ("Section 6.3", "SA", "size_spearman"): scan.table.sa_bp.corr(
            scan.table.size_beta, "spearman"
        ),
        ("Table 6.2", "jkp.prc", "iae_bp"): only(scan.table, factor="prc")["iae_bp"],
        ("Section 6.4", "q5", "iae_bp"): wh.diagnose(
            models="q5", frequency="monthly", schedule="monthly", draws=20, **summed
        ).table.iae_bp.item(),
        ("Table 7.1", "hac_gp lambda=0.5", "rejection_rate"): 100
        * only(power, critical_values="hac_gp", strength=0.5)["rejection_rate"],
        ("Section 7.2", "q5", "sa_bp"): wh.diagnose(
            models="q5", schedule="daily", draws=20, **DATES
        ).table.sa_bp.item(),
        ("Table 7.2", "CAPM naive", "rank_alpha_bp"): only(lagged["annual_jul"], k=1)["naive_bp"],
        ("Table 7.3", "CAPM k=8", "rank_alpha_bp"): only(lagged["daily"], k=8)["rank_alpha_bp"],
        ("Table 8.1", "decile 3", "max_cap_share"): 100 * deciles.max_cap_share[3],
        ("Section 8.1", "top two deciles", "mean_cap_share"): 100
        * (deciles.mean_cap_share[9] + deciles.mean_cap_share[10]),
    }
    assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
def test_the_output_names_no_stock(as_if_crsp, disguised):
    stocks = {
        str(stock) for stock in disguised.sql("select distinct stock_id from universe").stock_id
    }
    assert stocks.isdisjoint(
        re.findall(r"(?<![\d.])\d{5}(?![\d.])", as_if_crsp.to_text(details=True))
    )


def comparisons(warehouse_folder):
    with reading(Folder(warehouse_folder)) as database:
        return pipeline.beside_french(database).set_index("series")


def test_a_decile_recovered_from_the_bridge_has_its_own_return(synthetic_warehouse, tmp_path):
    # Given a bridge made of French's deciles, the check must find his returns exactly.
    copy_of(
        synthetic_warehouse,
        tmp_path,
        """
        update decile_bridge_monthly as ours
        set compound_realized_share = french.realized_share,
            compound_bridge_return = french.bridge_return,
            compound_market_return = french.market_return
        from public_decile_bridge as french
        where french.frequency = 'monthly' and french.date = ours.month
            and french.largest_deciles = ours.largest_deciles
        """,
    )
    found = comparisons(tmp_path)
    assert set(found.status) == {"matches"}
    assert found.difference_bp[1:].abs().max() < 1e-6
    assert found.correlation[1:].min() > 1 - 1e-12


def test_an_extract_without_dividends_is_found_before_any_table(edited):
    lower = "update rank_area_daily set market_return = market_return - 0.02 / 252"
    result = edited(REAL + lower).replicate()
    market = only(result.pipeline, series="market")
    assert (market["status"], market["difference_bp"]) == ("differs", pytest.approx(-200, abs=30))
    assert "Check the extract" in result.findings[1]
    assert "Our returns beside French's" in repr(result)


def unchecked_because(result):
    """The one reason for which no number that needs CRSP is checked."""
    needs_crsp = result.table[[not number.is_public for number in published()]]
    assert set(needs_crsp.status) == {"not_checked"}
    assert needs_crsp.ours.isna().all()
    assert "None of its results on CRSP has been checked" in result.findings[0]
    (reason,) = set(needs_crsp.reason)
    return reason


def test_synthetic_data_never_match(warehouse, short_sample):
    result = warehouse.replicate()
    assert "synthetic" in unchecked_because(result)
    assert set(result.table.status) == {"not_checked"}
    assert result.pipeline.empty


@pytest.mark.parametrize(
    ("sql", "reason"),
    [
        (
            "update build_info set input_checksums = replace(input_checksums, 'crsp_', 'panel_')",
            "CRSP's daily stock data are not loaded",
        ),
        (
            "update rank_area_daily set market_return = hash(date) % 100 / 1e4",
            "have CRSP's layout but are not CRSP's whole market",
        ),
        ("delete from factors where frequency = 'daily'", "nothing shows that those are CRSP's"),
        ("delete from rank_area_monthly where year(month) > 2004", "to 2004-12, and the paper's"),
        ("update build_info set vars = replace(vars, '0.995', '0.9')", "used cap_entry = 0.9,"),
    ],
)
def test_other_stock_data_or_settings_never_match(edited, short_sample, sql, reason):
    assert reason in unchecked_because(edited(REAL + sql).replicate())


def test_the_papers_settings_are_the_defaults(warehouse):
    built = warehouse.market(models="CAPM").provenance["vars"]
    assert {name: built[name] for name in paper.SETTINGS} == paper.SETTINGS


@pytest.fixture(scope="module")
def public(reference_data, tmp_path_factory):
    """A built warehouse of the public files."""
    files, folder = reference_data / "public", tmp_path_factory.mktemp("replicate")
    french = [file for file in (files / "french").iterdir() if file.is_file()]
    warehouse = capaxis.open(folder)
    warehouse.load([*french, files / "q5", files / "jkp" / "US_factors_SAS.parquet"])
    warehouse.build()
    return folder


def test_public_files_match_what_they_can_check_and_the_page_shows_it(public):
    result = capaxis.open(public).replicate()
    assert "CRSP's daily stock data are not loaded" in unchecked_because(result)
    checked = result.table[result.table.status != "not_checked"]
    assert set(checked.status) == {"matches"}
    assert checked.ours.tolist() == pytest.approx(
        [14_598, 696, 145, 6, 4, 1.241, -0.237, 0.026, 0.950, 0.007, 0.985, 60.2, 60.6, 75.9],
        rel=0.001,
        abs=0.0005,
    )
    shown = re.search(r"```text\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    assert shown.split() == repr(result).split()


def test_a_revised_factor_differs(public, tmp_path):
    sql = "update factors set ret = ret - 0.0002 where provider = 'q5' and factor = 'eg'"
    result = copy_of(public, tmp_path, sql).replicate()
    differing = only(result.table, status="differs")
    assert (differing["row"], differing["statistic"]) == ("q5.eg", "delta_sr")
    assert any("Vintage" in finding for finding in result.findings)


@pytest.mark.parametrize(
    ("rows", "n_matches", "reason"),
    [
        ("provider = 'jkp' and factor != 'prc'", 13, "Global Factor Data's monthly US factors"),
        ("provider = 'q5' and frequency = 'daily'", 12, "daily factors of q5 are not loaded"),
        ("provider = 'mom' and year(date) > 2020", 0, "to 2020-12, and the paper's sample"),
    ],
)
def test_a_missing_file_is_not_a_difference(public, tmp_path, rows, n_matches, reason):
    result = copy_of(public, tmp_path, f"delete from factors where {rows}").replicate()
    statuses = result.table.status.tolist()
    assert (statuses.count("matches"), statuses.count("differs")) == (n_matches, 0)
    assert reason in " ".join(result.findings)
