"""The analyses behind one report are all there, and agree with each other."""

import os
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import capaxis
from capaxis._analyses import diagnose
from capaxis._analyses.study.options import Inference, bind
from capaxis._report import gathering
from capaxis._report.opening import opening
from capaxis._report.outline import Block
from capaxis._report.runs import Runner
from capaxis._report.scope import open_scope
from capaxis._report.topics import TOPICS
from capaxis._store.database import reading
from capaxis._store.folder import Folder

BY_ANCHOR = {topic.anchor: topic for topic in TOPICS}


def test_every_topic_is_a_section_with_something_to_show(report):
    page = (report / "index.html").read_text(encoding="utf-8")
    sections = dict(re.findall(r'<section id="([\w-]+)"(.*?)</section>', page, re.DOTALL))
    document = (report / "report.tex").read_text(encoding="utf-8")

    assert list(sections) == ["opening", "summary", *BY_ANCHOR, "provenance"]
    for topic in TOPICS:
        assert ("<figure" in sections[topic.anchor]) != (topic.anchor == "zoo"), topic.anchor
        assert rf"\section{{{topic.title}" in document


def test_a_warning_is_given_once_and_opens_the_report_only_if_it_is_general(report):
    document = (report / "report.tex").read_text(encoding="utf-8")
    front, _, sections = document.partition(r"\section{")
    for warning, counts in [("The sample starts within", [1, 0]), ("The scan leaves out", [0, 1])]:
        assert [part.count(warning) for part in (front, sections)] == counts


def test_a_doubt_about_the_daily_schedule_is_in_the_manuscript_once_and_says_so(report):
    front, _, sections = (report / "report.tex").read_text("utf-8").partition(r"\section{")
    assert "SPIKE" not in front
    [paragraph] = [line for line in sections.splitlines() if "SPIKE" in line]
    assert paragraph.startswith(r"\emph{Warning:} Under daily formation: ")


def test_factors_of_another_market_raise_an_alarm_for_their_model_alone(
    synthetic_warehouse, report_options
):
    models = ("CAPM", "noise=file.own_0")
    asked, _ = bind({"models": models, "factors": report_options["factors"], "units": "fraction"})
    with reading(Folder(synthetic_warehouse)) as database:
        runner = Runner(database, announce=lambda step: None)
        scope = open_scope(runner, asked, Inference(draws=100), is_default=False)
        blocks = opening(scope).doubts
        [located] = runner.run(BY_ANCHOR["locate"].jobs(scope))
    block = Block.of("locate", located.outcome)

    assert len(blocks) == 5  # one for each schedule
    for [alarm] in (own.alarms for own in (*blocks, block)):
        assert alarm.text.startswith("Do not rely on the result for noise")
        assert alarm.scope.models == ("noise",)
    assert block.findings[0].startswith("Along size")


def test_analyses_that_share_a_bridge_give_what_they_would_alone(synthetic_warehouse):
    """One build is open, so the later calls find the first one's bridge, gate and tests."""
    calls = [
        {"models": "CAPM"},
        {"models": "CAPM", "start": 2003, "end": 2005},
        {"models": "CAPM", "hac_lags": 2},
        {"models": "mine=ff3.mkt_rf+ff3.hml"},
        {"models": "mine=ff3.mkt_rf+ff3.smb"},
        {"models": "CAPM", "axis": "turnover"},
    ]
    warehouse = capaxis.open(synthetic_warehouse)
    with reading(Folder(synthetic_warehouse)) as database:
        for call in ({**own, "draws": 100} for own in calls):
            shared, alone = diagnose.run(database, *bind(call)), warehouse.diagnose(**call)
            pd.testing.assert_frame_equal(shared.table, alone.table, rtol=1e-9)
            assert shared.warnings == alone.warnings


def test_a_comparison_keeps_to_the_main_tables_dates(synthetic_warehouse, tmp_path):
    months = pd.date_range("2002", "2006-12", freq="MS", name="date")
    late = pd.Series(np.random.default_rng(0).normal(0, 0.03, len(months)), months, name="late")
    late.to_csv(file := tmp_path / "late.csv")
    models = ("CAPM", "FF3", "late=CAPM+file.late")
    asked, _ = bind({"models": models, "factors": file, "units": "fraction"})
    with reading(Folder(synthetic_warehouse)) as database:
        runner = Runner(database, announce=lambda step: None)
        scope = open_scope(runner, asked, Inference(draws=1000), is_default=False)
        [capm_with_ff3] = runner.run(BY_ANCHOR["compare"].jobs(scope)[:1])

    assert set(capm_with_ff3.outcome.table["n_obs"]) == {len(months)}


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot replace an open file")
def test_a_report_reads_one_build_throughout(synthetic_warehouse, tmp_path, monkeypatch):
    """A build ends by moving a new database over the old one, here after the main tables."""
    folder = Folder(shutil.copytree(synthetic_warehouse, tmp_path / "warehouse"))
    market = BY_ANCHOR["market"]

    def replace_and_plan(scope):
        (tmp_path / "new").write_text("Any query on this would fail.")
        (tmp_path / "new").replace(folder.database)
        return market.jobs(scope)

    monkeypatch.setattr(gathering, "TOPICS", [replace(market, jobs=replace_and_plan)])
    options = {"models": "CAPM", "draws": 1000}
    out = capaxis.open(folder.root).report(tmp_path / "report", **options).parent

    expected = capaxis.open(synthetic_warehouse).market(models="CAPM").table
    written = pd.read_csv(out / "tables/market-gate.csv")
    np.testing.assert_allclose(written["alpha_bp"], expected["alpha_bp"])


def test_the_papers_summed_months_can_be_asked_for(synthetic_warehouse):
    asked, inference = bind({"models": "CAPM", "aggregation": "sum", "draws": 20})
    with reading(Folder(synthetic_warehouse)) as database:
        scope = open_scope(Runner(database, lambda step: None), asked, inference, is_default=False)
    names = [run.outcome.sample.source.returns_name for run in scope.baseline.values()]
    assert names == ["daily returns", "summed monthly returns"]
