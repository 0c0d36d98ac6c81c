"""Settings stay with the warehouse, and --vars lasts for one build."""

import json
import re
import shlex

import numpy as np
import pytest
from click.testing import CliRunner

import capaxis
from capaxis._build import build, dbt_project_dir
from capaxis._cli import cli
from capaxis._store.database import reading
from capaxis._store.folder import Folder
from capaxis._store.settings import default_settings, read_settings
from capaxis.errors import InputError
from support.plain_dbt import plain_dbt
from support.released import unpacked
from support.warehouses import copied, read


def command(root, *arguments):
    arguments = ["settings", *arguments, "--warehouse", str(root)]
    return CliRunner().invoke(cli, arguments, catch_exceptions=False).stdout


def test_the_command_stores_shows_and_resets(tmp_path):
    command(tmp_path, "currency=CNY", "schedules=monthly,daily", "liquidity_exit=1e-5")
    command(tmp_path, "panel_factors=off", "breakpoint_exchanges=[上海, 'A share']")
    assert "CNY" in command(tmp_path)
    assert "days_per_year" in json.dumps(json.loads(command(tmp_path, "--format", "json")))
    command(tmp_path, "--reset", "currency")
    assert read_settings(Folder(tmp_path)) == {
        "schedules": ["monthly", "daily"],
        "liquidity_exit": 1e-5,
        "panel_factors": False,
        "breakpoint_exchanges": ["上海", "A share"],
    }


def test_the_method_takes_keywords_a_dict_and_numpy_numbers(tmp_path):
    table = capaxis.open(tmp_path).settings({"adv_days": np.int64(20)}, schedules="monthly").table
    stored = table[table.is_stored]
    assert dict(zip(stored.name, stored.value, strict=True)) == {
        "adv_days": 20,
        "schedules": ["monthly"],
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("curency=CNY", "no setting 'curency'. The settings are cap_entry"),
        ("years_per_batch=1", "no setting"),
        ("--reset curency", "no setting 'curency'"),
        ("currency", "has no value"),
        ("currency=EUR currency=CNY", "given twice"),
        ("currency=EUR --reset currency", "both set and reset"),
        ("currency={{1}}", "no braces"),
        ("currency=12", "such as CNY"),
        ("currency=EUR days_per_year=12", "days_per_year is 12. Give a whole number"),
        ("adv_days=none", "same kind as its default, 63"),
        ("cap_entry=nan", "Give a fraction"),
        ("cap_entry=most", "Give a fraction"),
        ("--reset cap_entry", "at most cap_exit, which is 0.9"),
        ("schedules=weekly", "annual_jul, annual_jan"),
        ("breakpoint_exchanges=NYSE,", "exchange names"),
        ("panel_factors=1", "true or false"),
        ("risk_free=2", "0.02 for 2%"),
    ],
)
def test_a_bad_change_is_refused_whole(arguments, message, tmp_path):
    command(tmp_path, "cap_entry=0.8", "cap_exit=0.9")
    with pytest.raises(InputError, match=message):
        command(tmp_path, *arguments.split())
    assert read_settings(Folder(tmp_path)) == {"cap_entry": 0.8, "cap_exit": 0.9}


def test_a_damaged_file_is_explained(tmp_path):
    Folder(tmp_path).settings.write_text("[")
    with pytest.raises(InputError, match=r"settings\.json is damaged"):
        build(Folder(tmp_path))


def test_a_build_follows_what_is_stored_and_a_change_makes_it_stale(tiny, tmp_path):
    warehouse = capaxis.open(copied(tiny, tmp_path).root)
    assert read(tiny, "bridge_daily").p.nunique() == 5
    with reading(tiny) as database:
        assert (database.info.currency, database.why_stale()) == ("EUR", None)
    assert "apply the change to currency" in warehouse.settings(reset="currency").findings[0]
    assert "settings have changed since the last build (currency)" in str(warehouse.status())
    with pytest.raises(InputError, match="are out of date"):
        warehouse.snapshot(tmp_path / "snapshot")


@pytest.mark.parametrize(("text", "value"), [("0", 0), ("2.5%", 0.025), ("FF3", "ff3")])
def test_the_risk_free_rate_is_a_provider_or_a_rate(text, value, tmp_path):
    command(tmp_path, f"risk_free={text}")
    assert read_settings(Folder(tmp_path)) == {"risk_free": value}


def test_format_1_knows_its_currency_and_calendar(tmp_path):
    with reading(Folder(unpacked(1, tmp_path).path)) as database:
        info = database.info
    assert (info.currency, info.days_per_year, info.is_monthly_panel) == ("USD", None, False)


def test_an_upgrade_names_only_the_vars_that_it_drops(upgrade):
    [notice] = [warning for warning in upgrade[1].warnings if "--vars" in warning]
    assert "`capaxis settings adv_days=20`" in notice


def test_vars_win_for_one_build_and_the_suggested_command_keeps_them(tiny, tmp_path):
    folder = copied(tiny, tmp_path)
    given = {"grid_points": 3, "schedules": ["monthly", "daily"], "liquidity_exit": 1e-5}
    build(folder, vars=given)
    assert read(folder, "bridge_daily").p.nunique() == 3

    output, results = plain_dbt(folder.root, "build", "--exclude-resource-type", "unit_test")
    assert {r["status"] for r in results.values()} <= {"success", "pass", "warn", "no-op"}, output
    assert read(folder, "bridge_daily").p.nunique() == 5
    command(folder.root, *shlex.split(re.search("`capaxis settings (.*)`", output)[1]))
    assert read_settings(folder) == given | {"currency": "EUR"}


def test_the_manual_lists_every_setting():
    page = (dbt_project_dir() / "docs/warehouse.md").read_text("utf-8")
    names = "".join(line.split("|")[1] for line in page.splitlines() if line.startswith("|"))
    assert [name for name in default_settings() if f"`{name}`" not in names] == []
